package lang

import (
	"maps"
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/suggest"
)

// Spec is the .hcl files of one folder. It does not change once loaded.
type Spec struct {
	dir          string
	files        []formats.File
	sources      sources
	declarations []*Declaration
	byAddress    map[string]*Declaration
	blocks       int
}

// Declaration is one thing that a spec names.
type Declaration struct {
	// Address is as in var.feed, local.stock, machine.shop, output.worst or check.fit.
	Address string
	// Kind and Type are those of a block that a plugin supplies, and are
	// otherwise empty.
	Kind schemas.Kind
	Type string
	// Needs holds the addresses of the declarations that it refers to.
	Needs []string

	root, name       string
	header, typeSpan hcl.Range
	sources          sources
	body             *body
	forEach          *expression
	variable         *variable
	readBy           []hcl.Traversal
}

// Fault returns an error at the declaration's type, or else at its first line.
func (d *Declaration) Fault(summary, detail string) formats.Diagnostic {
	return d.sources.report(d.Address, fault(d.typeSpan, summary, "%s", detail))[0]
}

// Declarations lists the spec's declarations as they are written.
func (s *Spec) Declarations() []*Declaration { return s.declarations }

// Load reads the spec in a folder. The spec is nil when there are diagnostics.
func Load(dir string) (*Spec, []formats.Diagnostic) {
	s := &Spec{dir: dir, sources: sources{}, byAddress: map[string]*Declaration{}}
	if diagnostics := s.load(); diagnostics != nil {
		return nil, s.sources.report("", diagnostics)
	}
	return s, nil
}

func (s *Spec) load() (diagnostics hcl.Diagnostics) {
	names, err := filesIn(s.dir, ".hcl")
	if err != nil {
		return unreadable(s.dir, err)
	}
	if len(names) == 0 {
		return fault(hcl.Range{}, "No spec here", "This folder has no .hcl file. Go to the spec's folder, or name it with -chdir=DIR.")
	}
	for _, name := range names {
		file, faults := readText(s.dir, name)
		if faults == nil {
			faults = s.addFile(file)
		}
		diagnostics = append(diagnostics, faults...)
	}
	if diagnostics != nil {
		return diagnostics
	}
	if len(s.declarations) == 0 {
		return fault(hcl.Range{}, "Empty spec", "The .hcl files here declare nothing. Run \"chipform describe\" to see the blocks that you can add.")
	}
	return s.linkAll()
}

func (s *Spec) linkAll() (diagnostics hcl.Diagnostics) {
	for _, d := range s.declarations {
		diagnostics = append(diagnostics, s.link(d)...)
	}
	return diagnostics
}

func (s *Spec) addFile(file formats.File) (diagnostics hcl.Diagnostics) {
	name := file.Path
	s.files = append(s.files, file)
	var top *hclsyntax.Body
	if top, s.sources[name], diagnostics = parse(name, file.Text); diagnostics != nil {
		return diagnostics
	}
	for _, a := range inOrder(top.Attributes) {
		diagnostics = append(diagnostics, fault(a.NameRange, "Argument outside a block",
			"%q stands alone. Move it into a block; a variable's value belongs in a .vars file.", a.Name)...)
	}
	for _, block := range top.Blocks {
		if diagnostics = append(diagnostics, s.declare(block)...); s.blocks > maxInstances {
			return append(diagnostics, tooManyInstances(block.DefRange())...)
		}
	}
	return diagnostics
}

func tooManyInstances(at hcl.Range) hcl.Diagnostics {
	return fault(at, "Too many blocks", "The limit is 10,000 block instances in one spec. Split the spec, or shorten the for_each.")
}

func inOrder(attributes hclsyntax.Attributes) []*hclsyntax.Attribute {
	return slices.SortedFunc(maps.Values(attributes), func(a, b *hclsyntax.Attribute) int { return a.NameRange.Start.Byte - b.NameRange.Start.Byte })
}

// The first word of each address that the language itself supplies.
const (
	varRoot    = "var"
	localRoot  = "local"
	outputRoot = "output"
	checkRoot  = "check"
)

func (s *Spec) declare(block *hclsyntax.Block) hcl.Diagnostics {
	switch block.Type {
	case "locals":
		return s.declareLocals(block)
	case "variable":
		return s.declareOwn(block, varRoot, readVariable)
	case outputRoot:
		return s.declareOwn(block, outputRoot, func(d *Declaration, _ *hclsyntax.Body) hcl.Diagnostics {
			return d.body.allow("An output", []string{"value"}, []string{"description", "unit"}, nil)
		})
	case checkRoot:
		return s.declareOwn(block, checkRoot, readCheck)
	}
	if kind := schemas.Kind(block.Type); slices.Contains(schemas.Kinds(), kind) {
		return s.declareBlock(block, kind)
	}
	words := append(kindNames(), "variable", "locals", outputRoot, checkRoot)
	return fault(block.TypeRange, "Unknown kind of block", "%q does not start a block.%s Use %s.", block.Type, suggest.DidYouMean(block.Type, words), suggest.Or(words))
}

func kindNames() []string {
	var names []string
	for _, kind := range schemas.Kinds() {
		names = append(names, string(kind))
	}
	return names
}

func (s *Spec) declareLocals(block *hclsyntax.Block) (diagnostics hcl.Diagnostics) {
	if len(block.Labels) > 0 || len(block.Body.Blocks) > 0 {
		return fault(block.DefRange(), "Malformed locals", "A locals block has no name and holds only lines like NAME = VALUE.")
	}
	for _, a := range inOrder(block.Body.Attributes) {
		value, faults := newExpression(a)
		d := &Declaration{header: a.NameRange, typeSpan: a.NameRange, body: &body{arguments: []argument{{"value", a.NameRange, value}}}}
		diagnostics = append(append(diagnostics, faults...), s.add(d, localRoot, a.Name)...)
	}
	return diagnostics
}

func (s *Spec) declareOwn(block *hclsyntax.Block, root string, read func(*Declaration, *hclsyntax.Body) hcl.Diagnostics) hcl.Diagnostics {
	if len(block.Labels) != 1 {
		return fault(block.DefRange(), "Wrong number of labels", "Write this block as %s \"NAME\" { … }.", block.Type)
	}
	d := &Declaration{header: block.DefRange(), typeSpan: block.DefRange()}
	var unevaluated []string
	if root == varRoot {
		unevaluated = []string{"type"}
	}
	var diagnostics hcl.Diagnostics
	if d.body, diagnostics = newBody(block, unevaluated...); diagnostics == nil {
		diagnostics = read(d, block.Body)
	}
	return append(diagnostics, s.add(d, root, block.Labels[0])...)
}

func (s *Spec) declareBlock(block *hclsyntax.Block, kind schemas.Kind) hcl.Diagnostics {
	if len(block.Labels) != 2 {
		return fault(block.DefRange(), "Wrong number of labels", "Write this block as %s \"TYPE\" \"NAME\" { … }. \"chipform describe\" lists the types.", kind)
	}
	d := &Declaration{Kind: kind, Type: block.Labels[0], header: block.DefRange(), typeSpan: block.LabelRanges[0]}
	var diagnostics hcl.Diagnostics
	d.body, diagnostics = newBody(block)
	if d.forEach = d.body.take("for_each"); d.forEach == nil {
		s.blocks++
	}
	return append(diagnostics, s.add(d, string(kind), block.Labels[1])...)
}

func (s *Spec) add(d *Declaration, root, name string) hcl.Diagnostics {
	d.root, d.name, d.Address, d.sources = root, name, root+"."+name, s.sources
	if !hclsyntax.ValidIdentifier(name) {
		return fault(d.header, "Invalid name", "%q cannot be referred to. A name starts with a letter, and has only letters, digits, _ and -.", name)
	}
	if other, taken := s.byAddress[d.Address]; taken {
		return fault(d.header, "Duplicate name", "%s is declared already, in %s. Rename one of the two.", d.Address, place(other.header))
	}
	s.declarations, s.byAddress[d.Address] = append(s.declarations, d), d
	return nil
}
