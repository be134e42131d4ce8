// Package contour words and draws the shape that a process leaves on a shaft, in a spec's units.
package contour

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

// Size is the results for the size of a diameter.
type Size struct {
	DiameterError    schemas.Curve `json:"diameter_error" unit:"mm" xunit:"mm" doc:"The real diameter less the programmed one, over position."`
	MaxDiameterError float64       `json:"max_diameter_error" unit:"mm" doc:"The largest diameter error, either way."`
	WorstPosition    float64       `json:"worst_position" unit:"mm" doc:"Where that is."`
}

// Form is the results for the form of a cylinder.
type Form struct {
	FormError float64 `json:"form_error" unit:"mm" doc:"The largest less the smallest diameter error."`
	FormShape string  `json:"form_shape" doc:"\"straight\", \"taper\", \"barrel\", \"hourglass\" or \"wavy\"."`
	Barrel    float64 `json:"barrel" unit:"mm" doc:"The middle less the mean of the ends, on a parabola fitted to the diameter error."`
	Taper     float64 `json:"taper" unit:"mm" doc:"The tail end less the head end, on that parabola."`
}

// SizeOf takes the errors of what was cut, in order of position.
func SizeOf(cuts []schemas.Curve) (size Size) {
	size.WorstPosition = cuts[0].X[0]
	for _, curve := range cuts {
		size.DiameterError.X, size.DiameterError.Y = append(size.DiameterError.X, curve.X...), append(size.DiameterError.Y, curve.Y...)
		for i, value := range curve.Y {
			if math.Abs(value) > size.MaxDiameterError {
				size.MaxDiameterError, size.WorstPosition = math.Abs(value), curve.X[i]
			}
		}
	}
	return size
}

// FormOf fits a parabola to the errors, at places spread evenly over what was cut.
func FormOf(cuts []schemas.Curve) (form Form) {
	const places = 200
	last := cuts[len(cuts)-1]
	from, to := cuts[0].X[0], last.X[len(last.X)-1]
	lowest, highest := math.Inf(1), math.Inf(-1)
	var powers, values []float64
	for _, curve := range cuts {
		lowest, highest = min(lowest, slices.Min(curve.Y)), max(highest, slices.Max(curve.Y))
		start, length := curve.X[0], curve.X[len(curve.X)-1]-curve.X[0]
		count := 3 + math.Floor(places*length/(to-from))
		for i := 0.5; i < count; i++ {
			position := start + length*i/count
			t := (2*position - from - to) / (to - from)
			powers, values = append(powers, 1, t, t*t), append(values, signal.Interpolate(curve.X, curve.Y, position))
		}
	}
	design, errors := mat.NewDense(len(values), 3, powers), mat.NewVecDense(len(values), values)
	var fit, rest mat.VecDense
	// The only error is a warning of poor conditioning, and the fit still stands.
	_ = fit.SolveVec(design, errors)
	rest.MulVec(design, &fit)
	rest.SubVec(errors, &rest)

	form = Form{FormError: si.In(1, highest-lowest), Barrel: si.Nanometres(-fit.AtVec(2)), Taper: si.Nanometres(2 * fit.AtVec(1))}
	switch {
	case form.FormError < 1e-4:
		form.FormShape = "straight"
	case mat.Max(&rest)-mat.Min(&rest) > 0.6*form.FormError:
		form.FormShape = "wavy"
	case math.Abs(form.Barrel) < 0.6*math.Abs(form.Taper):
		form.FormShape = "taper"
	case form.Barrel > 0:
		form.FormShape = "barrel"
	default:
		form.FormShape = "hourglass"
	}
	return form
}

// Wall is the surface that is cut. Its value is how the diameter changes with
// the metal on it.
type Wall float64

// The walls.
const (
	Outside Wall = 1
	Inside  Wall = -1
)

// Of returns the wall's nominal diameter and its error in a section.
func (w Wall) Of(s *equipment.Section) (*float64, **schemas.Curve) {
	if w == Inside {
		return &s.Bore, &s.BoreError
	}
	return &s.Diameter, &s.DiameterError
}

// Size is the wall's nominal diameter in a section.
func (w Wall) Size(s equipment.Section) float64 {
	size, _ := w.Of(&s)
	return *size
}

// AlongTheShaft is the axis of a plot over position.
var AlongTheShaft = schemas.Axis{Label: "position from the headstock", Unit: "mm"}

// PlotError draws errors against their tolerance.
func PlotError(call *sdk.Call, title string, x schemas.Axis, cuts []schemas.Curve, tolerance *float64) {
	plot := schemas.Plot{Title: title, X: x, Y: schemas.Axis{Label: "error", Unit: "mm", Display: "µm"}}
	last := cuts[len(cuts)-1]
	from, to := cuts[0].X[0], last.X[len(last.X)-1]
	if tolerance != nil {
		plot.Series = append(plot.Series, schemas.Series{
			Label: "tolerance", Style: schemas.Band, X: []float64{from, to, to, from}, Y: []float64{*tolerance, *tolerance, -*tolerance, -*tolerance},
		})
	}
	plot.Series = append(plot.Series, schemas.Series{Style: schemas.Reference, X: []float64{from, to}, Y: []float64{0, 0}})
	for _, curve := range cuts {
		plot.Series = append(plot.Series, schemas.Series{Label: "error", Style: schemas.Line, X: curve.X, Y: curve.Y})
	}
	call.Plot(plot)
}

// Show adds the diameter error to the plan.
func (s Size) Show(call *sdk.Call, tolerance *float64, note, cure string) {
	sheet.Show(call, schemas.Figure{Name: "diameter_error", Label: "diameter error", Value: &s.MaxDiameterError, Unit: "mm", Display: "µm", Curve: "diameter_error", Note: note}, sheet.AtMost("tolerance", tolerance, cure))
}

// Worst puts the form and the worst place into words.
func (f Form) Worst(size Size) string {
	return f.FormShape + ", worst at " + si.Text(si.Rounded(size.WorstPosition), "mm")
}
