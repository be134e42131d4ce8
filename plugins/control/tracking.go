package control

import (
	"fmt"
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/circuit"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

var gainTrackingInfo = sdk.Info{
	Name: "gain_tracking",
	Description: "Holds a load by the feed when the plant's gain moves by as much as 1:50. It estimates that gain against a model as it cuts. " +
		"The feed falls at once, and rises only after a quiet revolution.",
	Example: `controller "gain_tracking" "scale" {
  measure  = "cutting_force"
  setpoint = "800 N"
  max_feed = 0.4
}`,
}

type gainTracking struct {
	feeding
	ModelOrder        *int     `json:"model_order" range:"[1,2]" doc:"Makes the model one lag, or two. Left out, it is a full copy of drive, cut and sensor."`
	ModelTimeConstant *float64 `json:"model_time_constant" unit:"s" range:"[1e-5,1000]" doc:"The model's mean lag, to which its times are scaled. Left out, it is the plant's. Too slow makes it sluggish; too fast makes it undershoot, and then ring."`
}

const leastHasNoModel = "sending the least command of a revolution has no linear equivalent"

func (t gainTracking) prepareFor(call *sdk.Call, target sdk.Target) (*feedLoop, error) {
	base, err := t.join(call, target, feedRatePort, feedRatePort)
	if err != nil {
		return nil, err
	}
	// The load is seen only as it builds up over a revolution, so about a third gets through.
	return t.prepare(base, func(*feedLoop, point) float64 { return 1.0 / 3 })
}

// lagOf is the mean lag from the command to the reading.
func (l *loop) lagOf(p point) float64 { return meanLag(l.plant(p.Station, p.Responses), p.Period) }

// model is the plant at a gain of 1, fed with the command.
func (t gainTracking) model(g *logic, p point, command circuit.Signal) circuit.Signal {
	l, own := g.loop, max(g.loop.lagOf(p), g.loop.period)
	lag := optional.Or(t.ModelTimeConstant, own)
	b, regenerates := p.Parameters[relativeStiffness]
	switch order := optional.Or(t.ModelOrder, 0); {
	case order == 1:
		return g.Filter(command, circuit.AllPole(1, 0, lag), 0)
	case order == 2 || !regenerates:
		// Padé's form of the cut, with the other lags taken into its mean lag.
		return g.Filter(command, circuit.AllPole(1, 0, lag, math.Pow(p.Period*lag/own, 2)/12), 0)
	}
	scale := lag / own
	period := scale * p.Period
	travel := g.Op(signal.Integrator, nil, g.Filter(command, stretched(l.drive, scale), l.Model.Stations[0].Operating[feedRatePort]))
	// The chip is the last revolution's travel, less what a change in deflection took back.
	before := g.Later()
	chip := g.Scale(g.Plus(g.Scale(g.Plus(travel, -1, g.Delay(travel, period, 0)), 1/period, 0), b, before), 1/(1+b), 0)
	g.Define(before, signal.Node{Op: signal.Delay, Params: circuit.Params{"time": period}}, chip)
	sensor := stretched(l.paths[0].Transfer, scale)
	sensor.Numerator[0].Delay += scale * travelTime(l.paths[0], p.Station)
	return g.Filter(chip, sensor, 0)
}

// stretched is the delay and the poles of a response, that many times slower.
func stretched(response signal.Transfer, times float64) signal.Transfer {
	c := slices.Clone(response.Denominator[0].Coefficients)
	for i := len(c) - 1; i >= 0; i-- {
		c[i] *= math.Pow(times, float64(i)) / c[0]
	}
	return circuit.AllPole(1, times*response.Numerator[0].Delay, c[1:]...)
}

// shareModels gives, for each pass, the pass whose model it uses, or −1 if it has
// no load. A model's delays are fixed, so only passes of nearly one speed share it.
func (l *loop) shareModels(tuned []point, loaded []float64) []int {
	modelOf := slices.Repeat([]int{-1}, len(tuned))
	for pass, p := range tuned {
		if loaded[pass] == 0 || modelOf[pass] >= 0 {
			continue
		}
		modelOf[pass] = pass
		for other, q := range tuned {
			if loaded[other] != 0 && modelOf[other] < 0 && math.Abs(q.Period/p.Period-1) < 0.02 && math.Abs(l.lagOf(q)-l.lagOf(p)) < 0.05*p.Period {
				modelOf[other] = pass
			}
		}
	}
	return modelOf
}

func (t gainTracking) Design(call *sdk.Call, target sdk.Target) (schemas.Design, error) {
	l, err := t.prepareFor(call, target)
	if err != nil {
		return schemas.Design{}, err
	}
	g := l.newLogic()
	reading, goal, working, sent := g.Input(l.measured), g.follow(l.setpoint), l.workingCommand(g), g.Later()
	low, high := l.feedLimits(g)
	tuned, loaded := make([]point, l.passes()), make([]float64, l.passes())
	for pass := range tuned {
		tuned[pass], loaded[pass] = l.steepest(l.working, pass)
	}
	least, modelOf := working, l.shareModels(tuned, loaded)
	for pass, p := range tuned {
		if modelOf[pass] != pass {
			continue
		}
		expected := t.model(g, p, g.Delay(g.Times(sent, g.inPass), 0, 0))
		// Sending goal/gain, with gain = reading/expected. Until the model has a load, the gain is unknown.
		wanted := g.Over(g.Times(goal, expected), g.Op(signal.Max, nil, reading, g.Scale(goal, 1e-9, 0)))
		wanted = g.If(g.AtLeast(expected, g.Scale(low, 0.5, 0)), wanted, working)
		inUse := g.perPass(func(other int) float64 {
			if modelOf[other] == pass {
				return 1
			}
			return 0
		})
		least = g.If(inUse, g.Op(signal.WindowMin, circuit.Params{"time": p.Period}, wanted), least)
	}
	// A new pass empties the chip but not the model, so the first estimates run high.
	entering := g.AtLeast(g.perPass(func(pass int) float64 { return tuned[pass].Period + 2*l.lagOf(tuned[pass]) }), g.Timer(g.starting()))
	command := g.Clamp(least, low, g.If(g.Or(entering, g.Not(g.inPass)), g.Op(signal.Max, nil, working, low), high))
	g.Define(sent, signal.Node{Op: signal.Sum}, command)
	miss, idle := g.Plus(reading, -1, goal), g.Or(g.Not(g.inPass), g.AtLeast(zero, g.perPass(func(pass int) float64 { return loaded[pass] })))
	g.Output(signal.Port{Name: call.Address + alarmTap, Unit: "1"}, g.AtLeast(
		g.Timer(g.Not(g.Times(g.AtLeast(low, least), g.AtLeast(reading, g.Scale(goal, 1.05, 0))))), g.perPass(func(pass int) float64 { return 2 * tuned[pass].Period })))
	return schemas.Design{
		Program:   g.finish(command, goal, g.If(g.Or(entering, idle), g.Clamp(miss, zero, circuit.Const(math.Inf(1))), miss)),
		Nonlinear: leastHasNoModel, Summary: fmt.Sprintf("%s, against a model with a lag of %s", l.summary(l.setpoint), text(optional.Or(t.ModelTimeConstant, l.lagOf(tuned[0])), "s")),
	}, nil
}

func (t gainTracking) Assess(call *sdk.Call, trial sdk.Trial) (feedReport, error) {
	l, err := t.prepareFor(call, trial.Target)
	if err != nil {
		return feedReport{}, err
	}
	r := regulator{working: l.working, setpoint: l.setpoint, nonlinear: leastHasNoModel, overOnly: true}
	for pass := range l.passes() {
		p, gain := l.steepest(l.working, pass)
		r.gains = append(r.gains, gains{Pass: pass + 1, Plant: gain, LagTime: new(optional.Or(t.ModelTimeConstant, l.lagOf(p)))})
	}
	return l.assessFeed(trial, r)
}
