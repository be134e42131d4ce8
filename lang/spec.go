package lang

import (
	"errors"
	"maps"
	"path/filepath"
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/suggest"
)

// Spec is the .hcl files of one folder, and those of the modules that they call. It does not change once loaded.
type Spec struct {
	dir   string
	fetch Fetch
	// texts holds files by name that are not to be read from disk, and listings the names in each folder.
	texts        map[string]string
	listings     map[string][]string
	top          *module
	requirements []*Requirement
	modules      int
	files        []formats.File
	sources      sources
	declarations []*Declaration
	byAddress    map[string]*Declaration
	blocks       int
}

// Declaration is one thing that a spec names.
type Declaration struct {
	// Address is as in var.feed, local.stock, machine.shop, output.worst or check.fit.
	// In a module it is as in module.shop.machine.lathe.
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
	// module holds it, and called is what a module block calls.
	module, called *module
}

// Fault returns an error at the declaration's type, or else at its first line.
func (d *Declaration) Fault(summary, detail string) formats.Diagnostic {
	return d.sources.report(d.Address, fault(d.typeSpan, summary, "%s", detail))[0]
}

// Declarations lists the spec's declarations as they are written.
func (s *Spec) Declarations() []*Declaration { return s.declarations }

// Load reads the spec in a folder. The spec is nil when there are diagnostics.
func Load(dir string, fetch Fetch) (*Spec, []formats.Diagnostic) {
	return (&Spec{dir: dir, fetch: fetch, listings: map[string][]string{}}).report()
}

// LoadText reads a spec of one file that is not on disk. Its data files are in the folder.
func LoadText(dir, name, text string) (*Spec, []formats.Diagnostic) {
	fetch := func(Git) (string, error) { return "", errors.New("no module from git can be called here") }
	return (&Spec{dir: dir, fetch: fetch, listings: map[string][]string{dir: {name}}, texts: map[string]string{name: text}}).report()
}

func (s *Spec) report() (*Spec, []formats.Diagnostic) {
	if diagnostics := s.load(); diagnostics != nil {
		return nil, s.sources.report("", diagnostics)
	}
	return s, nil
}

func (s *Spec) load() (diagnostics hcl.Diagnostics) {
	s.top, s.sources, s.byAddress = &module{dir: s.dir}, sources{}, map[string]*Declaration{}
	if diagnostics = s.loadModule(s.top, hcl.Range{}); diagnostics != nil {
		return diagnostics
	} else if len(s.declarations)+len(s.requirements) == 0 {
		return fault(hcl.Range{}, "Empty spec", "The .hcl files here declare nothing. Run \"chipform describe\" to see the blocks that you can add.")
	}
	for _, d := range s.declarations {
		diagnostics = append(diagnostics, s.link(d)...)
	}
	s.prune()
	return diagnostics
}

func (s *Spec) loadModule(m *module, calledAt hcl.Range) (diagnostics hcl.Diagnostics) {
	names, listed := s.listings[m.dir]
	if !listed {
		var err error
		if names, err = filesIn(m.dir, ".hcl"); err != nil {
			return unreadable(m.dir, err)
		}
		s.listings[m.dir] = names
	}
	if len(names) == 0 && m.parent != nil {
		return fault(calledAt, "Module is empty", "That folder has no .hcl file. Name the one that holds the module; in a git source it follows a //.")
	} else if len(names) == 0 {
		return fault(hcl.Range{}, "No spec here", `This folder has no .hcl file. Go to the spec's folder, name it with -chdir=DIR, or start one with "chipform init -example slender-shaft".`)
	}
	for _, name := range names {
		file, faults := s.read(m, name)
		if faults == nil {
			faults = s.addFile(m, file)
		}
		diagnostics = append(diagnostics, faults...)
	}
	for i := 0; i < len(m.declarations) && diagnostics == nil; i++ {
		if d := m.declarations[i]; d.root == moduleRoot {
			diagnostics = s.loadCalled(d)
		}
	}
	return diagnostics
}

func (s *Spec) read(m *module, name string) (formats.File, hcl.Diagnostics) {
	shown := m.nameOf(name)
	if text, known := s.texts[shown]; known {
		return fileOf(shown, text), nil
	}
	file, diagnostics := readText(m.dir, name)
	file.Path = filepath.ToSlash(shown)
	return file, diagnostics
}

func (s *Spec) addFile(m *module, file formats.File) (diagnostics hcl.Diagnostics) {
	name := file.Path
	if _, read := s.sources[name]; !read {
		s.files = append(s.files, file)
	}
	var top *hclsyntax.Body
	if top, s.sources[name], diagnostics = parse(name, file.Text); diagnostics != nil {
		return diagnostics
	}
	for _, a := range inOrder(top.Attributes) {
		diagnostics = append(diagnostics, fault(a.NameRange, "Argument outside a block",
			"%q stands alone. Move it into a block; a variable's value belongs in a .vars file.", a.Name)...)
	}
	for _, block := range top.Blocks {
		if diagnostics = append(diagnostics, s.declare(m, block)...); s.blocks > maxInstances {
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

func (s *Spec) declare(m *module, block *hclsyntax.Block) hcl.Diagnostics {
	switch block.Type {
	case "locals":
		return s.declareLocals(m, block)
	case "variable":
		return s.declareOwn(m, block, varRoot, readVariable)
	case outputRoot:
		return s.declareOwn(m, block, outputRoot, func(d *Declaration, _ *hclsyntax.Body) hcl.Diagnostics {
			return d.body.allow("An output", []string{"value"}, []string{"description", "unit"}, nil)
		})
	case checkRoot:
		return s.declareOwn(m, block, checkRoot, readCheck)
	case moduleRoot:
		return s.declareOwn(m, block, moduleRoot, readCall)
	case "plugin":
		return s.declarePlugin(m, block)
	}
	if kind := schemas.Kind(block.Type); slices.Contains(schemas.Kinds(), kind) {
		return s.declareBlock(m, block, kind)
	}
	words := append(kindNames(), "variable", "locals", outputRoot, checkRoot, moduleRoot, "plugin")
	return fault(block.TypeRange, "Unknown kind of block", "%q does not start a block.%s Use %s.", block.Type, suggest.DidYouMean(block.Type, words), suggest.Or(words))
}

func kindNames() []string {
	var names []string
	for _, kind := range schemas.Kinds() {
		names = append(names, string(kind))
	}
	return names
}

func (s *Spec) declareLocals(m *module, block *hclsyntax.Block) (diagnostics hcl.Diagnostics) {
	if len(block.Labels) > 0 || len(block.Body.Blocks) > 0 {
		return fault(block.DefRange(), "Malformed locals", "A locals block has no name and holds only lines like NAME = VALUE.")
	}
	for _, a := range inOrder(block.Body.Attributes) {
		value, faults := newExpression(a)
		d := &Declaration{header: a.NameRange, typeSpan: a.NameRange, body: &body{arguments: []argument{{"value", a.NameRange, value}}}}
		diagnostics = append(append(diagnostics, faults...), s.add(m, d, localRoot, a.Name)...)
	}
	return diagnostics
}

func (s *Spec) declareOwn(m *module, block *hclsyntax.Block, root string, read func(*Declaration, *hclsyntax.Body) hcl.Diagnostics) hcl.Diagnostics {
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
	return append(diagnostics, s.add(m, d, root, block.Labels[0])...)
}

func (s *Spec) declareBlock(m *module, block *hclsyntax.Block, kind schemas.Kind) hcl.Diagnostics {
	if len(block.Labels) != 2 {
		return fault(block.DefRange(), "Wrong number of labels", "Write this block as %s \"TYPE\" \"NAME\" { … }. \"chipform describe\" lists the types.", kind)
	}
	d := &Declaration{Kind: kind, Type: block.Labels[0], header: block.DefRange(), typeSpan: block.LabelRanges[0]}
	var diagnostics hcl.Diagnostics
	d.body, diagnostics = newBody(block)
	if d.forEach = d.body.take("for_each"); d.forEach == nil {
		s.blocks++
	}
	return append(diagnostics, s.add(m, d, string(kind), block.Labels[1])...)
}

func (s *Spec) add(m *module, d *Declaration, root, name string) hcl.Diagnostics {
	d.root, d.name, d.Address, d.sources, d.module = root, name, m.prefix+root+"."+name, s.sources, m
	if !hclsyntax.ValidIdentifier(name) {
		return fault(d.header, "Invalid name", "%q cannot be referred to. A name starts with a letter, and has only letters, digits, _ and -.", name)
	}
	if other, taken := s.byAddress[d.Address]; taken {
		return fault(d.header, "Duplicate name", "%s is declared already, in %s. Rename one of the two.", d.Address, place(other.header))
	}
	s.declarations, m.declarations, s.byAddress[d.Address] = append(s.declarations, d), append(m.declarations, d), d
	return nil
}
