package report

import (
	"math"
	"strconv"
	"strings"

	"github.com/chipform/chipform/cmd/chipform/internal/present"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

// axis maps values to one direction of the picture.
type axis struct {
	Label string
	Ticks []tick
	// From and To are its ends in the picture.
	From, To float64

	factor    float64
	log       bool
	low, high float64 // as shown; their logarithms on a log axis
}

type tick struct {
	At    float64
	Label string
}

// newAxis spans the values, with a margin that is a share of their range.
func newAxis(spec schemas.Axis, system present.System, values []float64, from, to, margin float64) axis {
	a := axis{Label: spec.Label, From: from, To: to, log: spec.Log, low: math.Inf(1), high: math.Inf(-1)}
	var unit string
	if unit, a.factor = system.Scale(spec.Unit, spec.Display); unit != "" {
		a.Label = strings.TrimSpace(a.Label + " [" + unit + "]")
	}
	for _, value := range values {
		if shown, ok := a.shown(value); ok {
			a.low, a.high = min(a.low, shown), max(a.high, shown)
		}
	}
	size := max(math.Abs(a.low), math.Abs(a.high))
	switch {
	case a.low > a.high || size < 1e-100:
		a.low, a.high = -1, 1
	case a.high-a.low < 1e-3*size:
		// A level line must not be blown up until its rounding shows.
		a.low, a.high = a.low-size/10, a.high+size/10
	}
	margin *= a.high - a.low
	a.low, a.high = a.low-margin, a.high+margin
	a.addTicks()
	return a
}

func (a *axis) shown(value float64) (float64, bool) {
	if value *= a.factor; a.log {
		value = math.Log10(value)
	}
	return value, math.Abs(value) < 1e100
}

func (a *axis) place(value float64) (float64, bool) {
	shown, ok := a.shown(value)
	return a.placeShown(shown), ok
}

func (a *axis) placeShown(shown float64) float64 {
	return math.Round((a.From+(a.To-a.From)*(shown-a.low)/(a.high-a.low))*10) / 10
}

func (a *axis) addTicks() {
	const spacing = 48 // the least, in the picture's units
	least := (a.high - a.low) * spacing / math.Abs(a.To-a.From)
	if a.From < a.To {
		least *= 1.25
	} else {
		least *= 0.6
	}
	step := math.Pow(10, math.Floor(math.Log10(least)))
	for _, multiple := range []float64{1, 2, 5, 10} {
		if step*multiple >= least {
			step *= multiple
			break
		}
	}
	if a.log && a.high-a.low >= 1 {
		step = max(step, 1)
	}
	for n := math.Ceil(a.low/step - 1e-9); n*step <= a.high+1e-9*step; n++ {
		value, digits := n*step, 10
		if a.log {
			value, digits = math.Pow(10, value), 3
		}
		if value = units.Round(value, digits); value == 0 {
			value = 0 // not −0
		}
		label := strconv.FormatFloat(value, 'f', -1, 64)
		if len(label) > 8 {
			label = strconv.FormatFloat(value, 'g', -1, 64)
		}
		a.Ticks = append(a.Ticks, tick{a.placeShown(n * step), label})
	}
}
