package text

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/chipform/chipform/cmd/chipform/internal/present"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/suggest"
)

func heading(t schemas.BlockType) string { return fmt.Sprintf("%s %q", t.Kind, t.Name) }

// Types prints one line for each block type.
func (p Printer) Types(types []schemas.BlockType) {
	var rows [][]cell
	for _, t := range types {
		first, _, _ := strings.Cut(t.Description, ". ")
		rows = append(rows, []cell{{heading(t), bold}, {text: strings.TrimSuffix(first, ".") + "."}})
	}
	p.table("", rows, nil)
	p.line()
	p.line(cell{`"chipform describe KIND TYPE" gives a type's arguments and results.`, dim})
}

// entry is an attribute, with the path to it.
type entry struct{ path, kind, description string }

type group struct {
	title   string
	entries []entry
}

func groupsOf(t schemas.BlockType) []group {
	groups := []group{{"Arguments", flatten("", t.Arguments)}, {"Results", flatten("", t.Results)}, {"Reports on each process", flatten("", t.Assessment)}}
	return slices.DeleteFunc(groups, func(g group) bool { return g.entries == nil })
}

func flatten(prefix string, attributes []schemas.Attribute) (entries []entry) {
	for _, a := range attributes {
		entries = append(entries, entry{prefix + a.Name, kindOf(a), a.Description})
		// A part's attributes are the results of the type that it stands for.
		if a.Type != schemas.PartType {
			entries = append(entries, flatten(prefix+a.Name+".", a.Attributes)...)
		}
	}
	return entries
}

func kindOf(a schemas.Attribute) string {
	kind := string(a.Type)
	switch {
	case a.Type == schemas.ReferenceType || a.Type == schemas.PartType:
		kind = strings.TrimSpace(string(a.Kind) + " " + suggest.Or(a.Types))
	case a.Type == schemas.CurveType && a.Unit != "":
		kind = "curve of " + a.Unit + " over " + a.XUnit
	case a.Type == schemas.NumberType && a.Unit != "":
		kind = a.Unit
	case len(a.Choices) > 0:
		kind = suggest.Or(a.Choices)
	}
	if a.List && a.Type == schemas.BlockValueType {
		kind += ", may repeat"
	} else if a.List {
		kind = "list of " + kind
	}
	if a.Unit = ""; a.Range() != "" {
		kind += ", " + a.Range()
	}
	if a.Required {
		kind += ", required"
	} else if a.Default != nil {
		kind += ", default " + present.Metric.Value(a.Default, "")
	}
	return kind
}

// Type prints the reference of one block type.
func (p Printer) Type(t schemas.BlockType) {
	p.line(cell{heading(t), bold})
	p.paragraph("", t.Description, plain)
	p.line()
	for line := range strings.Lines(t.Example) {
		p.line(cell{text: "  " + strings.TrimSuffix(line, "\n")})
	}
	for _, g := range groupsOf(t) {
		p.line()
		p.line(cell{g.title, bold})
		for _, e := range g.entries {
			p.line(cell{"  " + e.path, bold}, cell{"  " + e.kind, dim})
			p.paragraph("      ", e.description, plain)
		}
	}
}

// Markdown prints the reference of the block types as one page.
func (p Printer) Markdown(types []schemas.BlockType) {
	escaped := strings.NewReplacer("|", `\|`, "<", "&lt;", "*", `\*`, "\n", " ").Replace
	link := func(t schemas.BlockType) string { return fmt.Sprintf("[`%s`](#%s-%s)", heading(t), t.Kind, t.Name) }
	fmt.Fprint(p.Out, "# Blocks\n\nGenerated from the plugins' schemas by `make generate`. `chipform describe KIND TYPE` prints the same.\n",
		"A unit in the second column is that of a bare number.\n\n")
	for _, t := range types {
		fmt.Fprintf(p.Out, "- %s\n", link(t))
	}
	for i, t := range types {
		fmt.Fprintf(p.Out, "\n## %s\n\n%s\n\n```hcl\n%s\n```\n", heading(t), escaped(t.Description), t.Example)
		for _, g := range groupsOf(t) {
			if twin := slices.IndexFunc(types[:i], func(other schemas.BlockType) bool {
				return slices.ContainsFunc(groupsOf(other), func(h group) bool { return reflect.DeepEqual(g, h) })
			}); twin >= 0 {
				fmt.Fprintf(p.Out, "\n%s: as for %s.\n", g.title, link(types[twin]))
				continue
			}
			fmt.Fprintf(p.Out, "\n| %s | Type | Meaning |\n|---|---|---|\n", g.title)
			for _, e := range g.entries {
				fmt.Fprintf(p.Out, "| `%s` | %s | %s |\n", e.path, escaped(e.kind), escaped(e.description))
			}
		}
	}
}
