package control

import (
	"cmp"
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

// derive sets each pass's setpoint from the tolerance. At the weakest place and
// the top feed, it finds the stock at which the deflection exceeds that of the
// least stock by its share of the tolerance. The reading there, less the loop's
// peak deviation, is the setpoint.
//
// peak gives that deviation as a ratio, for a step that doubles the load.
func (l *feedLoop) derive(share float64, peak func(*feedLoop, point) float64) error {
	at := slices.IndexFunc(l.Model.Bounds, func(b schemas.Bound) bool { return b.Output == deflection })
	if _, takesStock := l.Model.Plant.Input(allowancePort); at < 0 || !takesStock {
		return sdk.Invalid("setpoint", "No setpoint", "%s has no tolerance on a diameter to derive one from. Give a setpoint here, or a tolerance there.", l.Process.Address)
	}
	allowed := l.Model.Bounds[at].Value
	least, greatest := l.extremes()
	bent := func(s schemas.Station) float64 { return math.Abs(s.Operating[deflection]) }
	var weakest []point
	for pass := range l.passes() {
		p := slices.MaxFunc(ofPass(l.nominal(), pass), func(a, b point) int { return cmp.Compare(bent(a.Station), bent(b.Station)) })
		weakest = append(weakest, p.with(l.input.Name, l.commandFor(l.ranges[pass].high, p)).with(allowancePort, least[allowancePort]))
	}
	lightest, err := l.settle(weakest, nil)
	if err != nil {
		return err
	}
	goal := func(i int) float64 { return min(bent(lightest[i].Station)+share*allowed, 0.98*allowed) }
	if bent(lightest[0].Station) == 0 {
		return sdk.Invalid("setpoint", "No setpoint", "Nothing gives way in %s, so its tolerance sets no load. Give a setpoint, or the machine's stiffness.", l.Process.Address)
	}
	var heaviest []point
	for i := 0; i < len(lightest) && err == nil; i++ {
		depth := weakest[i].Parameters[programmedDepth]
		load := search{allowancePort, func(int) (float64, float64) { return -depth, 20 * depth }, func(_ int, s schemas.Station) float64 { return bent(s) - goal(i) }}
		if i > 0 {
			// Only the first pass meets an allowance, so harder metal stands in for it.
			load.input, load.ends = hardnessPort, func(int) (float64, float64) { return -0.99, 20 }
		}
		var found []point
		found, err = l.solve(lightest[i:i+1], load)
		heaviest = append(heaviest, found...)
	}
	if err == nil {
		heaviest, err = l.settle(heaviest, nil, l.input.Name, hardnessPort)
	}
	if err != nil {
		return err
	}
	for pass, p := range heaviest {
		// The largest step that the disturbances can bring, as a ratio of the load.
		step := greatest[hardnessPort] - least[hardnessPort]
		if pass == 0 && p.Operating[depthPort] > 0 {
			step += max(greatest[allowancePort]-max(p.inputs[allowancePort], least[allowancePort]), 0) / p.Operating[depthPort]
		}
		// A spring pass has no load of its own to hold.
		setpoint := l.reading(p.Station) / (1 + min(step, 1)*peak(l, p))
		if setpoint <= 0 && pass > 0 {
			setpoint = l.setpoint[pass-1].Y[0]
		}
		l.setpoint = append(l.setpoint, schemas.Curve{X: []float64{0}, Y: []float64{setpoint}})
	}
	l.call.Assume(schemas.Assumption{Name: l.call.Address + ".setpoint", Value: text(l.setpoint[len(l.setpoint)-1].Y[0], l.measured.Unit), Source: "derived from the tolerance of " + l.Process.Address})
	return nil
}
