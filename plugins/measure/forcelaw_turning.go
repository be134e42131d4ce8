package measure

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/measure/internal/regress"
	"github.com/chipform/chipform/schemas"
)

var (
	cuttingForceNames = []string{"cutting_force", "Fc", "tangential_force", "main_force"}
	depthNames        = []string{"depth", "ap", "depth_of_cut", "axial_depth"}
)

// fitTurning fits a straight line to ln(F/b) over ln h.
func (f forceLaw) fitTurning(l *lawFit) error {
	feed, err := l.setting(nil, []string{"feed", "f", "fn", "feed_per_revolution"}, "mm/rev", "mm")
	if err != nil || feed.values == nil {
		return cmp.Or(err, l.lacks("feed", false))
	}
	depth, depthErr := l.setting(f.Depth, depthNames, "mm")
	angle, angleErr := l.setting(f.EnteringAngle, []string{"entering_angle", "kappa", "κ"}, "deg")
	force, err := l.read(cuttingForceNames, "N")
	switch err = cmp.Or(depthErr, angleErr, err); {
	case err != nil:
		return err
	case force.values == nil:
		return l.lacks("cutting_force", false)
	case depth.values == nil:
		return l.lacks("depth", true)
	case angle.values == nil:
		return l.lacks("entering_angle", true)
	case angle.known && slices.Max(angle.values) >= 180 || !angle.known && slices.Min(angle.values) != slices.Max(angle.values):
		return l.fault("Impossible cut", "the entering angles must be in a known unit, and under 180°. Correct them.")
	}
	// A dynamometer's axis may point either way.
	sign := math.Copysign(1, floats.Sum(force.values))
	n := len(l.rows)
	terms, logs, thickness, widths, specific := make([][]float64, n), make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range n {
		sin := 1.0
		if angle.known {
			sin = math.Sin(angle.values[i] * si.Degree)
		}
		if force.values[i] *= sign; force.values[i] <= 0 {
			return l.fault("Impossible cut", "the cutting force in %s is 0, or has another sign than the rest. Correct it, or remove the row.", l.place(i))
		}
		thickness[i], widths[i] = feed.values[i]*sin, depth.values[i]/sin
		specific[i] = force.values[i] / widths[i]
		terms[i], logs[i] = []float64{1, -math.Log(thickness[i])}, math.Log(specific[i]/thickness[i])
	}
	fit := regress.Linear(terms, logs)
	if fit == nil || slices.Max(thickness) < 1.05*slices.Min(thickness) {
		return l.oneFeed()
	}
	if feed.known && depth.known && angle.known && force.known {
		l.set("kc", "MPa", fit.Term(0).Map(func(log float64) float64 { return math.Exp(min(log, 100)) }))
	}
	l.set("mc", "", fit.Term(1))
	if mc := fit.Terms[1]; mc < 0 || mc > 0.8 {
		l.warn("Unusual exponent", "mc comes out as %.2g, and a force block takes 0 to 0.8. Check the feeds, and that the dynamometer was zeroed.", mc)
	}
	fitted := make([]float64, n)
	for i := range n {
		fitted[i] = thickness[i] * math.Exp(floats.Dot(terms[i], fit.Terms))
	}
	l.plot = schemas.Plot{Title: "Forces and their law", X: schemas.Axis{Label: "chip thickness", Unit: "mm"}, Y: schemas.Axis{Label: "force over the chip's width", Unit: "N/mm"}}
	l.draw("cutting", thickness, specific, fitted)
	for _, other := range [][]string{{"radial_ratio", "radial", "radial_force", "Fp", "passive_force", "Fr"}, {"axial_ratio", "axial", "axial_force", "Ff", "feed_force", "Fa"}} {
		part, err := l.read(other[2:], "N")
		if err != nil {
			return err
		} else if part.values == nil || !part.known || !force.known {
			continue
		}
		if other[1] == "axial" && floats.Sum(part.values) < 0 || sign < 0 && floats.Sum(part.values) < 0 {
			floats.Scale(-1, part.values)
		}
		ratio := regress.Linear(slices.Repeat([][]float64{{1}}, n), floats.DivTo(make([]float64, n), part.values, force.values))
		if l.set(other[0], "", ratio.Term(0)); ratio.Terms[0] < 0 {
			l.warn("Force pulls the tool in", "the %s force is negative, which pulls the tool into the cut. If its sensor faces the other way, give its column scale = -1.", other[1])
		}
		l.draw(other[1], thickness, floats.DivTo(make([]float64, n), part.values, widths), floats.ScaleTo(make([]float64, n), ratio.Terms[0], fitted))
	}
	return nil
}
