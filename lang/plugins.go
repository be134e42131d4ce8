package lang

import (
	"slices"
	"strings"

	"github.com/hashicorp/go-version"
	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

// Requirement is what the plugin blocks of one name ask for, in a spec and in its modules.
type Requirement struct {
	Name string
	// Source is a URL, or a folder as seen from the spec's. It is empty for a built-in plugin.
	Source string
	// Git is that source, if it is a repository.
	Git *Git
	// Versions allows any when it is empty.
	Versions version.Constraints
	// Supplies names, as in "process.drilling", the types that it wins over other plugins.
	Supplies []string

	block *Declaration
}

// Fault returns an error at the first of its blocks.
func (r *Requirement) Fault(summary, detail string) formats.Diagnostic {
	return r.block.Fault(summary, detail)
}

// Requirements lists the plugins that the spec names.
func (s *Spec) Requirements() []*Requirement { return s.requirements }

func (s *Spec) declarePlugin(m *module, block *hclsyntax.Block) hcl.Diagnostics {
	if len(block.Labels) != 1 || !schemas.IsPluginName(block.Labels[0]) {
		return fault(block.DefRange(), "Invalid name", `Write this block as plugin "NAME" { … }, with a name of small letters, digits, _ and -.`)
	}
	r := &Requirement{Name: block.Labels[0], block: &Declaration{Address: "plugin." + block.Labels[0], header: block.DefRange(), typeSpan: block.DefRange(), sources: s.sources}}
	b, diagnostics := newBody(block)
	if diagnostics == nil {
		diagnostics = b.allow("A plugin", nil, []string{"source", "version", "supplies"}, nil)
	}
	if diagnostics != nil {
		return diagnostics
	}
	if diagnostics = slices.Concat(r.readSource(m, b.get("source")), r.readVersions(b.get("version")), r.readSupplies(b.get("supplies"))); diagnostics != nil {
		return diagnostics
	}
	at := slices.IndexFunc(s.requirements, func(other *Requirement) bool { return other.Name == r.Name })
	if at < 0 {
		s.requirements = append(s.requirements, r)
		return nil
	}
	first := s.requirements[at]
	if first.Source == "" {
		first.Source, first.Git = r.Source, r.Git
	} else if r.Source != "" && r.Source != first.Source {
		return fault(r.block.header, "Two sources for one plugin", "%s takes %q from %s, and this block from %s. Leave the source out of one of them.", place(first.block.header), r.Name, first.Source, r.Source)
	}
	first.Versions, first.Supplies = append(first.Versions, r.Versions...), append(first.Supplies, r.Supplies...)
	return nil
}

func (r *Requirement) readSource(m *module, written *expression) hcl.Diagnostics {
	if written == nil {
		return nil
	}
	source, diagnostics := constantText(written, "source")
	if diagnostics != nil {
		return diagnostics
	}
	var err error
	switch r.Git, err = m.gitOf(source); {
	case err != nil:
		return fault(written.span(), "Invalid source", "%s", sentence(err))
	case r.Git != nil:
		r.Source = r.Git.String()
	case strings.Contains(source, "://"):
		r.Source = source
	default:
		r.Source = cleanPath(m.nameOf(source))
	}
	return nil
}

func (r *Requirement) readVersions(written *expression) hcl.Diagnostics {
	if written == nil {
		return nil
	}
	text, diagnostics := constantText(written, "version")
	var err error
	if r.Versions, err = version.NewConstraint(text); diagnostics == nil && err != nil {
		return fault(written.span(), "Invalid version", `%.60q allows no version. Write "1.2.0" for that one, "~> 1.2" for any 1.x from 1.2 on, or ">= 1.2, < 3".`, text)
	}
	return diagnostics
}

func (r *Requirement) readSupplies(written *expression) hcl.Diagnostics {
	if written == nil {
		return nil
	}
	value, diagnostics := constant(written)
	list, valid := toJSON(value).([]any)
	for _, element := range list {
		text, _ := element.(string)
		kind, name, _ := strings.Cut(text, ".")
		r.Supplies, valid = append(r.Supplies, text), valid && name != "" && slices.Contains(kindNames(), kind)
	}
	if diagnostics == nil && !valid {
		return fault(written.span(), "Invalid value", `supplies is a list of kinds with their types, as in ["process.drilling"].`)
	}
	return diagnostics
}
