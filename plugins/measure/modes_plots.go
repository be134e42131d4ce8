package measure

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/measure/internal/poles"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

// thinned keeps the lowest and the highest point of each stretch, so that no peak is lost.
func thinned(x, y []float64) (curve schemas.Curve) {
	const stretches = 600
	size := 1 + len(x)/stretches
	for from := 0; from < len(x); from += size {
		part := y[from:min(from+size, len(y))]
		for _, i := range slices.Compact(slices.Sorted(slices.Values([]int{floats.MinIdx(part), floats.MaxIdx(part)}))) {
			curve.X, curve.Y = append(curve.X, units.Round(x[from+i], 9)), append(curve.Y, tidy(part[i]))
		}
	}
	return curve
}

func (t *test) hertz() []float64 {
	return floats.ScaleTo(make([]float64, len(t.Omega)), 1/si.Hertz, t.Omega)
}

// lag is the phase, within a turn that no response at the point of the force comes near the ends of.
func (t *test) lag(h complex128) float64 {
	middle := 90 * float64(t.orders[0]-1)
	if t.orders[0] < 0 {
		middle = 90
	}
	return middle + math.Remainder(cmplx.Phase(h)/si.Degree-middle, 360)
}

func (t *test) plot(call *sdk.Call, fit *poles.Model, kept []poles.Mode, r modesResults) {
	x, over := t.hertz(), schemas.Axis{Label: "frequency", Unit: "Hz"}
	size := schemas.Axis{Label: "size", Log: true}
	if t.untimed {
		over.Unit = ""
	} else if t.unscaled == "" && !t.decay {
		size.Label = []string{"receptance, m/N", "mobility, m/s/N", "accelerance, m/s²/N"}[t.orders[0]]
	}
	least := 1e-6 * cmplx.Abs(fit.At(0, complex(t.Decay, imag(kept[0].Pole))))
	both := func(part func(complex128) float64) []schemas.Series {
		measured, fitted := make([]float64, len(x)), make([]float64, len(x))
		for i, omega := range t.Omega {
			measured[i], fitted[i] = part(t.H[0][i]), part(fit.At(0, complex(t.Decay, omega)))
		}
		return []schemas.Series{sheet.Series("measured", schemas.Line, thinned(x, measured)), sheet.Series("fit", schemas.Line, thinned(x, fitted))}
	}
	response := schemas.Plot{Title: "Measured response and fit", Wide: true, X: over, Y: size, Series: both(func(h complex128) float64 { return max(cmplx.Abs(h), least, 1e-100) })}
	if t.Decay > 0 {
		response.Caption = "Both are under an exponential window, which blunts the peaks. The modes are free of it."
	}
	stable, others := schemas.Series{Label: "stable", Style: schemas.Points}, schemas.Series{Label: "new or moved", Style: schemas.Dots}
	for _, p := range fit.Diagram {
		into := &others
		if p.Stable {
			into = &stable
		}
		into.X, into.Y = append(into.X, tidy(cmplx.Abs(p.Pole)/si.Hertz)), append(into.Y, float64(p.Order))
	}
	diagram := schemas.Plot{
		Title: "Stabilisation diagram", Caption: "A mode stays in place as the order rises.", X: over, Y: schemas.Axis{Label: "pairs of poles"},
		Series: []schemas.Series{{Style: schemas.Reference, X: []float64{x[0], x[len(x)-1]}, Y: []float64{0, 0}}, others, stable},
	}
	for _, m := range kept {
		hertz := tidy(m.Omega() / si.Hertz)
		response.Marks = append(response.Marks, schemas.Mark{X: hertz, Y: max(cmplx.Abs(fit.At(0, complex(t.Decay, imag(m.Pole)))), 1e-100), Label: units.Format(hertz)})
	}
	call.Plot(response, diagram, schemas.Plot{Title: "Phase", X: over, Y: schemas.Axis{Label: "phase", Unit: "deg"}, Series: both(t.lag)})
	if len(r.Coherence.X) > 0 {
		call.Plot(schemas.Plot{Title: "Coherence", X: over, Y: schemas.Axis{Label: "coherence"}, Series: []schemas.Series{sheet.Series("", schemas.Line, r.Coherence)}})
	}
	if t.force != nil && !t.untimed {
		end := len(t.force)
		for end > 2 && t.force[end-1] == 0 {
			end--
		}
		pulse := thinned(floats.Span(make([]float64, end), 0, float64(end-1)*t.step), t.force[:end])
		force := schemas.Axis{Label: "force", Unit: map[bool]string{true: "N"}[t.unscaled == ""]}
		call.Plot(schemas.Plot{Title: "The first hit", X: schemas.Axis{Label: "time", Unit: "s", Display: "ms"}, Y: force, Series: []schemas.Series{sheet.Series("", schemas.Line, pulse)}})
	}
}
