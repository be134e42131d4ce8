package control

import (
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/circuit"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

// adaptiveLogic writes the program. It approaches in open loop, switches hard
// to the working feed on contact, and closes the loop once the load has built up.
type adaptiveLogic struct {
	*logic
	*adaptiveLoop
	reading, goal, period circuit.Signal
}

func (l *adaptiveLoop) program() (signal.Program, error) {
	g := adaptiveLogic{logic: l.newLogic(), adaptiveLoop: l}
	g.reading, g.goal, g.period = g.Input(l.measured), g.follow(l.setpoint), g.tuned(func(t lead) float64 { return t.at.Period })
	limit, err := g.overloadLimit()
	if err != nil {
		return signal.Program{}, err
	}
	if l.Overload != nil {
		g.Output(signal.Port{Name: l.call.Address + schemas.LimitSuffix, Unit: l.measured.Unit}, circuit.Const(limit))
	}
	held, err := g.holdOrStop(limit)
	if err != nil {
		return signal.Program{}, err
	}
	engaged, closed, err := g.phases(held)
	if err != nil {
		return signal.Program{}, err
	}
	open, miss := g.Not(closed), g.Plus(g.reading, -1, g.goal)
	shaped := g.shape(g.Times(miss, closed), open)
	working, drop := l.workingCommand(g.logic), g.relayDrop(open)
	low, high := l.feedLimits(g.logic)
	floor, ceiling, wanted := low, high, g.Later()
	// The end of the range that lightens the load, and whether the loop asks for more than it.
	beyond := g.AtLeast(low, wanted)
	if l.bySpeed() {
		beyond = g.AtLeast(wanted, high)
	}
	if l.Overload != nil && l.Overload.Reaction == "slow" {
		floor, ceiling = g.widened(low, high, g.Op(signal.Latch, nil, g.AtLeast(g.reading, circuit.Const(limit)), g.Times(g.Not(beyond), g.AtLeast(g.goal, g.reading))))
	}
	command, unlimited := g.integrate(
		g.Times(shaped, g.tuned(func(t lead) float64 { _, integral := t.gains(); return -integral })),
		g.Times(shaped, g.tuned(func(t lead) float64 { proportional, _ := t.gains(); return -proportional })),
		open, working, func(x circuit.Signal) circuit.Signal { return g.Clamp(x, floor, ceiling) })
	if g.Define(wanted, signal.Node{Op: signal.Sum}, unlimited); l.Relay != nil {
		command = g.Clamp(g.Times(command, g.Not(drop)), floor, ceiling)
	}
	pressed := g.Times(beyond, g.AtLeast(g.reading, g.Scale(g.goal, 1.05, 0)))
	g.Output(signal.Port{Name: l.call.Address + alarmTap, Unit: "1"}, g.Or(held, g.AtLeast(g.Timer(g.Not(pressed)), g.period)))

	if !l.bySpeed() {
		_, top := l.limits()
		command = g.If(engaged, command, g.Clamp(g.Scale(working, l.Approach, 0), zero, circuit.Const(top)))
		for _, p := range l.working {
			l.reach(l.Approach * p.Operating[feedRatePort])
		}
	} else if l.Overload != nil && l.Overload.Reaction == "slow" {
		l.reach(math.MaxFloat32)
	}
	// A pass with no load of its own, as a spring pass, runs as it is programmed.
	loaded := g.tuned(func(t lead) float64 { return math.Abs(t.plant) })
	return g.finish(g.If(loaded, command, working), g.goal, g.If(g.Times(closed, loaded), miss, g.Clamp(miss, zero, circuit.Const(math.Inf(1))))), nil
}

func (g adaptiveLogic) tuned(value func(lead) float64) circuit.Signal {
	return g.perPass(func(pass int) float64 { return value(g.tunings[pass]) })
}

// phases says whether the tool is in the metal, and whether the loop is closed.
func (g adaptiveLogic) phases(held circuit.Signal) (engaged, closed circuit.Signal, err error) {
	l := g.adaptiveLoop
	given, err := quantityOr(l.Contact, l.measured.Unit, "contact", 0)
	if err == nil && l.Contact != nil && (given <= 0 || given >= slices.Min(l.setpoint[0].Y)) {
		err = sdk.Invalid("contact", "Value out of range", "The contact reading must lie between zero and the setpoint. Correct it, or leave it out.")
	}
	contact := g.perPass(func(pass int) float64 {
		least := math.Inf(1)
		for _, p := range ofPass(l.working, pass) {
			least = min(least, l.reading(p.Station), l.setpoint.at(p))
		}
		if l.Contact != nil {
			return given
		}
		return least / 10
	})
	lags := g.tuned(func(t lead) float64 { return l.hardwareLag(t.at.Station) })
	restart := g.Or(g.starting(), held)
	quiet := g.Timer(g.Or(restart, g.AtLeast(g.reading, g.Scale(contact, 0.5, 0))))
	touched, inGap := g.AtLeast(g.reading, contact), g.AtLeast(quiet, g.Plus(lags, 1.25, g.period))
	// With no clearance, and after a hold, the tool stands at the metal already.
	if l.working[0].Parameters["clearance"] == 0 {
		engaged = g.Or(restart, g.Op(signal.Latch, nil, g.Or(touched, restart), g.Times(inGap, g.Not(restart))))
	} else {
		engaged = g.Op(signal.Latch, nil, g.Or(touched, held), g.Or(inGap, g.starting()))
	}
	outside := g.Or(g.Not(engaged), restart)
	since := g.Timer(outside)
	builtUp := g.AtLeast(since, g.tuned(func(t lead) float64 { return t.at.Period + 3*t.slowDelay + 2*l.hardwareLag(t.at.Station) }))
	loaded := g.Times(g.AtLeast(g.reading, g.goal), g.AtLeast(since, g.Scale(g.period, 0.25, 0)))
	return engaged, g.Op(signal.Latch, nil, g.Or(builtUp, loaded), outside), err
}

// shape puts the excess through the error-dependent gain, the lag and the second lead.
func (g adaptiveLogic) shape(excess, open circuit.Signal) circuit.Signal {
	l := g.adaptiveLoop
	if l.ErrorGain > 0 {
		excess = g.Times(excess, g.Clamp(g.Scale(g.Over(excess, g.goal), -l.ErrorGain, 1), circuit.Const(0.25), circuit.Const(2)))
	}
	excess, _ = g.Lag(excess, g.tuned(func(t lead) float64 { return l.shareOf(t.lag) }), open)
	if !l.CancelDriveLag {
		return excess
	}
	rest, _ := g.Lag(excess, g.tuned(func(t lead) float64 { return l.shareOf(driveRoot * t.drive) }), open)
	return g.Plus(rest, 1, g.Times(g.Plus(excess, -1, rest), g.tuned(func(t lead) float64 { return t.boost(l.loop) })))
}

// relayDrop is the share of the command to take off. When the load doubles, it
// stops rising once the feed has halved; the step is sized for the drive to get
// there within one revolution.
func (g adaptiveLogic) relayDrop(open circuit.Signal) circuit.Signal {
	l := g.adaptiveLoop
	if l.Relay == nil {
		return zero
	}
	above := func(share float64) circuit.Signal {
		return g.AtLeast(g.reading, g.Scale(g.goal, 1+share*l.Relay.Threshold, 0))
	}
	return g.Times(g.Op(signal.Latch, nil, above(1), g.Or(open, g.Not(above(0.8)))), g.tuned(func(t lead) float64 {
		dead := l.drive.Numerator[0].Delay
		reached := -math.Expm1(-max(t.at.Period-dead, 0) / max(meanLag(l.drive.At, t.at.Period)-dead, 1e-9))
		return 0.5 / max(reached, 0.5)
	}))
}

func (g adaptiveLogic) overloadLimit() (float64, error) {
	l := g.adaptiveLoop
	if l.Overload == nil {
		return 0, nil
	}
	limit, err := quantityOr(&l.Overload.Limit, l.measured.Unit, "overload.limit", 0)
	for _, curve := range l.setpoint {
		if highest := slices.Max(curve.Y); err == nil && limit <= highest {
			err = sdk.Invalid("overload.limit", "Limit below the setpoint", "The setpoint reaches %s, so the cut would always be an overload. Raise the limit.", text(highest, l.measured.Unit))
		}
	}
	return limit, err
}

// holdOrStop returns whether the feed is on hold.
func (g adaptiveLogic) holdOrStop(limit float64) (circuit.Signal, error) {
	l := g.adaptiveLoop
	if l.Overload == nil || l.Overload.Reaction == "slow" {
		return zero, nil
	}
	over := g.AtLeast(g.reading, circuit.Const(limit))
	port, reacting, held := abortPort, over, zero
	if l.Overload.Reaction == "hold" {
		held = g.Op(signal.Latch, nil, over, g.AtLeast(g.Scale(g.goal, 0.5, 0), g.reading))
		port, reacting = holdPort, held
	}
	if l.Overload.Reaction == "retract" {
		g.Output(signal.Port{Name: l.call.Address + schemas.RetractSuffix, Unit: "1"}, over)
	}
	input, err := inputOf(l.Target, port, "overload.reaction")
	g.Output(input.Bare(), reacting)
	return held, err
}

// widened opens the end of the range that lightens the load, while released is true.
func (g adaptiveLogic) widened(low, high, released circuit.Signal) (floor, ceiling circuit.Signal) {
	if _, top := g.limits(); g.bySpeed() {
		return low, g.If(released, circuit.Const(min(top, math.MaxFloat32)), high)
	}
	return g.If(released, g.Scale(low, 0.05, 0), low), high
}
