package control

import (
	"cmp"
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/circuit"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

// logic is a controller's program while it is written.
type logic struct {
	*circuit.Builder
	loop *loop
	// These three are constants where the process does not tell them.
	pass, position, inPass circuit.Signal
}

var (
	zero = circuit.Const(0)
	one  = circuit.Const(1)
)

func (l *loop) newLogic() *logic {
	g := &logic{Builder: circuit.New(l.period), loop: l}
	g.pass, g.position, g.inPass = g.told(passPort, one), g.told(positionPort, zero), g.told(inPassPort, one)
	if l.passes() == 1 {
		g.pass = one
	}
	return g
}

func (g *logic) told(name string, otherwise circuit.Signal) circuit.Signal {
	if port, found := g.loop.Model.Plant.Output(name); found {
		return g.Input(port.Bare())
	}
	return otherwise
}

// starting is true between passes, and at the first sample of each.
func (g *logic) starting() circuit.Signal {
	return g.Or(g.Not(g.inPass), g.AtLeast(g.pass, g.Scale(g.Delay(g.pass, 0, 0), 1, 0.5)))
}

func (g *logic) perPass(value func(pass int) float64) circuit.Signal {
	x, y := make([]float64, g.loop.passes()), make([]float64, g.loop.passes())
	for pass := range x {
		x[pass], y[pass] = float64(pass+1), value(pass)
	}
	return g.Table(g.pass, x, y)
}

// along follows a value from point to point, in one table that gives each pass a
// stretch of its own. In a plunge, whose points share one position, it takes the least.
func (g *logic) along(points []point, value func(point) float64) circuit.Signal {
	const stretch = 1e6 // mm
	points = slices.SortedStableFunc(slices.Values(points), func(a, b point) int {
		return cmp.Or(a.pass()-b.pass(), byPosition(a, b))
	})
	var x, y []float64
	for i, p := range points {
		middle := float64(p.pass()+1) * stretch
		if i == 0 || points[i-1].pass() != p.pass() {
			x, y = append(x, middle-stretch/2), append(y, value(p))
		}
		if x[len(x)-1] == middle+p.Place.Position {
			y[len(y)-1] = min(y[len(y)-1], value(p))
		} else {
			x, y = append(x, middle+p.Place.Position), append(y, value(p))
		}
		if i == len(points)-1 || points[i+1].pass() != p.pass() {
			x, y = append(x, middle+stretch/2), append(y, y[len(y)-1])
		}
	}
	return g.Table(g.Plus(g.position, stretch, g.pass), x, y)
}

// schedule is a value over position, for each pass.
type schedule []schemas.Curve

func (s schedule) at(p point) float64 {
	curve := s[min(p.pass(), len(s)-1)]
	return signal.Interpolate(curve.X, curve.Y, p.Place.Position)
}

// follow takes a schedule of one curve, or of one constant for each pass.
func (g *logic) follow(s schedule) circuit.Signal {
	if len(s) == 1 {
		return g.Table(g.position, s[0].X, s[0].Y)
	}
	return g.perPass(func(pass int) float64 { return s[pass].Y[0] })
}

// integrate adds the integral of rate to direct, and limits the sum. The integral
// stands still while it would push further past the limit, and is set to
// initial while reset is true. It also returns the sum before the limit.
func (g *logic) integrate(rate, direct, reset, initial circuit.Signal, limit func(circuit.Signal) circuit.Signal) (sent, wanted circuit.Signal) {
	integral := g.Later()
	wanted = g.Plus(direct, 1, g.If(reset, initial, integral))
	sent = limit(wanted)
	g.Define(integral, signal.Node{Op: signal.Integrator}, rate, g.Times(g.Plus(wanted, -1, sent), rate), reset, initial)
	return sent, wanted
}

// shareOf is how far a lag with that time constant moves in one sample.
func (l *loop) shareOf(timeConstant float64) float64 { return -math.Expm1(-l.period / timeConstant) }

// The signals that a controller adds to the trace, after its address.
const (
	setpointTap = schemas.SetpointSuffix
	errorTap    = ".error"
	alarmTap    = schemas.AlarmSuffix
)

// finish publishes the command, the setpoint, and the reading less the setpoint.
func (g *logic) finish(command, setpoint, miss circuit.Signal) signal.Program {
	l := g.loop
	g.Output(signal.Port{Name: l.command.Name, Unit: l.command.Unit, Max: l.highest}, command)
	g.Output(signal.Port{Name: l.call.Address + setpointTap, Unit: l.measured.Unit}, setpoint)
	g.Output(signal.Port{Name: l.call.Address + errorTap, Unit: l.measured.Unit}, miss)
	return g.Program()
}
