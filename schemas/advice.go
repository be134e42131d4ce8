package schemas

// Advice is what might cure a process that fails.
type Advice struct {
	// Remedies stand in the order in which an engineer would try them.
	Remedies []Remedy `json:"remedies,omitempty"`
	// Figures names those to compare the remedies by, beside any that fail.
	Figures []string `json:"figures,omitempty"`
	// RankBy names a figure of which less is better. Where every remedy has it, it overrides their order.
	RankBy string `json:"rank_by,omitempty"`
}

// Remedy is one kind of change. The engine plans its tries in order, up to the first that passes.
type Remedy struct {
	// Name is a fixed word, such as "steady_rest".
	Name string `json:"name"`
	// Equipment is what the shop must have for it, or empty.
	Equipment string `json:"equipment,omitempty"`
	Tries     []Try  `json:"tries"`
}

// Try is a remedy at one strength.
type Try struct {
	// Title says what it does, as in "feed at 0.1 mm/rev".
	Title string `json:"title"`
	Edits []Edit `json:"edits"`
}

// Edit changes the text of a process's block.
type Edit struct {
	Action EditAction `json:"action"`
	// Path is as in "feed" or "stage[1].infeed".
	Path string `json:"path,omitempty"`
	HCL  string `json:"hcl,omitempty"`
}

// EditAction says what an Edit does with its HCL.
type EditAction string

// The actions.
const (
	SetArgument    EditAction = "set"     // HCL is the argument's expression
	RemoveArgument EditAction = "remove"  // it need not be there
	AddElement     EditAction = "include" // HCL is one more element of a list
	AddBlock       EditAction = "add"     // HCL is the body of a nested block, which Path names
	DeclareBlock   EditAction = "declare" // HCL is a whole block, to stand beside the process
)
