// Package report writes a plan or a sweep as one HTML page that needs no other file, no
// script and no network.
package report

import (
	_ "embed"
	"html/template"
	"io"
	"slices"

	"github.com/chipform/chipform/cmd/chipform/internal/present"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	styleSheet string
)

func layoutFor(system present.System) (*template.Template, error) {
	return template.New("page").Funcs(template.FuncMap{"pictures": func(plots []schemas.Plot) pictures { return sortOut(plots, system) }}).Parse(pageSource)
}

// Write lays out a plan and its page. The name is that of the spec.
func Write(w io.Writer, name string, plan *formats.Plan, page *present.Page, system present.System) error {
	layout, err := layoutFor(system)
	if err != nil {
		return err
	}
	return layout.Execute(w, struct {
		*present.Page
		Name  string
		Plan  *formats.Plan
		Style template.CSS
	}{page, name, plan, template.CSS(styleSheet)})
}

// pictures is a section's plots, by their place on the page.
type pictures struct {
	Diagrams         []diagram
	Drawings, Curves []chart
	Groups           []group
}

type group struct {
	Name   string
	Curves []chart
}

func sortOut(plots []schemas.Plot, system present.System) (p pictures) {
	for _, plot := range plots {
		switch {
		case len(plot.Boxes) > 0:
			p.Diagrams = append(p.Diagrams, newDiagram(plot, system))
		case plot.Drawing || plot.Wide:
			p.Drawings = append(p.Drawings, newChart(plot, system))
		case plot.Group == "":
			p.Curves = append(p.Curves, newChart(plot, system))
		default:
			at := slices.IndexFunc(p.Groups, func(g group) bool { return g.Name == plot.Group })
			if at < 0 {
				at, p.Groups = len(p.Groups), append(p.Groups, group{Name: plot.Group})
			}
			p.Groups[at].Curves = append(p.Groups[at].Curves, newChart(plot, system))
		}
	}
	return p
}
