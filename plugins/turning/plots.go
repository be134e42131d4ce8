package turning

import (
	"fmt"
	"slices"

	"github.com/chipform/chipform/plugins/internal/contour"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/turning/internal/cut"
	"github.com/chipform/chipform/schemas"
)

// along is the axis of a plot over a pass, and where on it a travel lies.
func (o *operation) along(pass *cut.Pass) (schemas.Axis, func(travel float64) float64) {
	if o.job.Plunge {
		return schemas.Axis{Label: "diameter at the tool", Unit: "mm"}, func(travel float64) float64 { return si.In(si.MM, 2*(pass.Stretches[0].Radius-travel)) }
	}
	return contour.AlongTheShaft, func(travel float64) float64 { return si.In(si.MM, o.job.Position(pass, travel)) }
}

// plotLoads draws the forces of the heaviest pass, and what gives way under them.
func (o *operation) plotLoads(out *cut.Outcome) {
	pass := &o.job.Passes[out.HeaviestPass]
	x, place := o.along(pass)
	series := []schemas.Series{{Label: "cutting"}, {Label: "radial"}, {Label: "axial"}}
	for _, load := range slices.Backward(out.Loads) {
		for i, force := range []float64{load.Forces.Cutting, load.Forces.Radial, load.Forces.Axial} {
			series[i].Style, series[i].X, series[i].Y = schemas.Line, append(series[i].X, place(load.Travel)), append(series[i].Y, si.In(1, force))
		}
	}
	series = append(series, schemas.Series{Style: schemas.Reference, X: []float64{place(pass.End()), place(pass.Start())}, Y: []float64{0, 0}})
	forces := schemas.Plot{Title: "Forces", X: x, Y: schemas.Axis{Label: "force", Unit: "N"}, Series: series}
	if len(o.job.Passes) > 1 {
		forces.Caption = fmt.Sprintf("Pass %d of %d, which has the highest force.", out.HeaviestPass+1, len(o.job.Passes))
	}
	o.call.Plot(forces)

	profile := out.Survey.Compliance
	if slices.Max(profile.Value) == 0 {
		return
	}
	compliance := schemas.Series{Style: schemas.Line}
	for i, travel := range slices.Backward(profile.Travel) {
		compliance.X, compliance.Y = append(compliance.X, place(travel)), append(compliance.Y, si.In(si.Micron, profile.Value[i]))
	}
	o.call.Plot(schemas.Plot{
		Title: "Compliance at the tool", Caption: "Shaft, supports and tool together, across the axis.",
		X: x, Y: schemas.Axis{Label: "compliance", Unit: "µm/N"}, Series: []schemas.Series{compliance},
	})
}
