// Package report writes a plan as one HTML page that needs no other file, no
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

// Write writes the page. The name is that of the spec.
func Write(w io.Writer, name string, plan *formats.Plan, system present.System) error {
	chartsOf := func(drawings bool) func([]schemas.Plot) []chart {
		return func(plots []schemas.Plot) (charts []chart) {
			for _, plot := range slices.DeleteFunc(slices.Clone(plots), func(p schemas.Plot) bool { return p.Drawing != drawings }) {
				charts = append(charts, newChart(plot, system))
			}
			return charts
		}
	}
	page, err := template.New("page").Funcs(template.FuncMap{"drawings": chartsOf(true), "curves": chartsOf(false)}).Parse(pageSource)
	if err != nil {
		return err
	}
	return page.Execute(w, struct {
		*present.Page
		Name  string
		Plan  *formats.Plan
		Style template.CSS
	}{present.NewPage(plan, system), name, plan, template.CSS(styleSheet)})
}
