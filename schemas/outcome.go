package schemas

// Severity says how much a diagnostic or a failed verdict weighs.
type Severity string

// An Error stops the work or fails the plan. A Warning is only shown.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
)

// Diagnostic is a fault that a plugin found in a block. The engine adds the
// source line.
type Diagnostic struct {
	Severity Severity `json:"severity"`
	// Summary is a short fixed phrase; Detail gives the cause and the cure.
	Summary string `json:"summary"`
	Detail  string `json:"detail"`
	// Path leads to the argument at fault, as in "depth" or
	// "steady_rest[1].position". It is empty for the block as a whole.
	Path string `json:"path,omitempty"`
}

// Outcome is what a plugin has to say about one block.
//
// In its texts, a number followed by a space and a unit ("193 mm") is shown in
// the reader's system of units.
type Outcome struct {
	// Title sums the block up in a few words.
	Title string `json:"title,omitempty"`
	// Results holds a JSON value for each result of the schema.
	Results map[string]any `json:"results,omitempty"`
	// Reasons says, by the name of a result, why it is null.
	Reasons     map[string]string `json:"reasons,omitempty"`
	Figures     []Figure          `json:"figures,omitempty"`
	Verdicts    []Verdict         `json:"verdicts,omitempty"`
	Assumptions []Assumption      `json:"assumptions,omitempty"`
	Plots       []Plot            `json:"plots,omitempty"`
}

// Figure is one line of a plan.
type Figure struct {
	// Name pairs the figure with the verdicts of that name, and with the same
	// figure of an earlier run.
	Name  string `json:"name"`
	Label string `json:"label"`
	// Value is nil when the Note says it all.
	Value *float64 `json:"value,omitempty"`
	Unit  string   `json:"unit,omitempty"`
	// Display is a handier metric unit to show the value in, such as µm for mm.
	Display string `json:"display,omitempty"`
	// Curve names a result to sketch beside the value.
	Curve string `json:"curve,omitempty"`
	Note  string `json:"note,omitempty"`
}

// Verdict holds a value against a limit.
type Verdict struct {
	// Name is that of the figure which is judged, if there is one.
	Name string `json:"name"`
	// Label names the value ("diameter error"), and LimitLabel the limit
	// ("tolerance").
	Label      string `json:"label"`
	LimitLabel string `json:"limit_label"`
	// Value is nil when it is unbounded or unknown.
	Value   *float64 `json:"value" jsonschema:"nullable"`
	Limit   float64  `json:"limit"`
	Unit    string   `json:"unit,omitempty"`
	Display string   `json:"display,omitempty"`
	// AtLeast makes the limit a lower one.
	AtLeast bool `json:"at_least,omitempty"`
	Passed  bool `json:"passed"`
	// Severity and ForbidsReal apply when the verdict has not passed.
	Severity    Severity `json:"severity"`
	ForbidsReal bool     `json:"forbids_real,omitempty"`
	// Cure says what to change when it has not passed.
	Cure string `json:"cure,omitempty"`
}

// Assumption is a value that a result rests on and the spec did not give.
type Assumption struct {
	// Name is where the user can give it: machine.shop.carriage_stiffness.
	Name string `json:"name"`
	// Value is text with its unit: "210000 MPa", "rigid".
	Value  string `json:"value"`
	Source string `json:"source"`
	// Notice puts it in every plan, once, and not only in the full list.
	Notice bool `json:"notice,omitempty"`
}

// Progress is how far a long call has come.
type Progress struct {
	// Fraction runs from 0 to 1.
	Fraction float64 `json:"fraction"`
	Stage    string  `json:"stage,omitempty"`
}

// Column is one signal of a trace. The unit of a ratio is "1".
type Column struct {
	Name string `json:"name"`
	Unit string `json:"unit"`
}

// Samples is a batch of whole rows of a trace, row after row. Only the first
// batch has Columns.
type Samples struct {
	Columns []Column  `json:"columns,omitempty"`
	Values  []float64 `json:"values,omitempty"`
}

// Digest is one column of a trace, in a few hundred bins of equal time. The last
// bin may be shorter.
type Digest struct {
	Name       string    `json:"name"`
	Unit       string    `json:"unit"`
	Min        []float64 `json:"min"`
	Max        []float64 `json:"max"`
	Mean       []float64 `json:"mean"`
	MeanSquare []float64 `json:"mean_square"`
}
