package control

import (
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/circuit"
	"github.com/chipform/chipform/plugins/internal/linear"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

var tensionInfo = sdk.Info{
	Name: "tension",
	Description: "Holds the deflection at the tool by the tailstock's pull. It preloads before each pass, follows a programmed force with a PI above it, " +
		"and releases after the pass.",
	Example: `controller "tension" "pull" {
  sensor       = sensor.probe
  actuator     = actuator.quill
  eccentricity = 2
  max_force    = "3 kN"
}`,
}

type tension struct {
	wiring
	Setpoint        any      `json:"setpoint" default:"0" doc:"The reading to hold: a quantity, or a curve over position. An axial pull can only shrink a deflection, so with 0 it pulls its hardest."`
	Eccentricity    *float64 `json:"eccentricity" unit:"mm" range:"[0,1000]" doc:"How far off the axis it pulls, in place of the process's own."`
	MaxForce        *float64 `json:"max_force" unit:"N" range:"(0,)" doc:"The highest pull. Needed unless the actuator has one."`
	ProgrammedForce any      `json:"programmed_force" doc:"The pull before feedback: a quantity, or a curve over position. Left out, it is the one that holds the setpoint in the plan."`
	Preload         *float64 `json:"preload" unit:"N" range:"[0,)" doc:"The pull to reach before the feed starts. Left out, it is the programmed force there."`
	ForceRate       *float64 `json:"force_rate" unit:"N/s" range:"(0,)" doc:"The fastest change of the command. Left out, it is max_force in a second."`
	Feedback        bool     `json:"feedback" default:"true" doc:"false leaves the programmed force alone."`
	Factor          float64  `json:"factor" default:"2" range:"[0.01,1e4]" doc:"The factor in the integral time. More is slower and safer."`
}

// tensionLoop is the controller, tuned for one process.
type tensionLoop struct {
	tension
	*loop
	top      float64
	setpoint schedule
	// side is −1 where more pull raises the reading, and modulus says that only its size counts.
	side    float64
	modulus bool
	working []point
	gains   []gains // by pass
}

func (t tension) prepareFor(call *sdk.Call, target sdk.Target) (l *tensionLoop, err error) {
	l = &tensionLoop{tension: t, side: 1}
	if l.loop, err = t.join(call, target, tensionPort, tensionPort); err != nil {
		return nil, err
	}
	if l.top = min(optional.Or(t.MaxForce, math.Inf(1)), optional.Or(l.command.Max, math.Inf(1))); math.IsInf(l.top, 1) {
		return nil, sdk.Invalid("max_force", "Pull has no limit", "Without a limit the controller could pull the shaft apart. Give max_force, here or on the actuator.")
	}
	if l.setpoint, err = l.scheduleOf(t.Setpoint, "setpoint", l.measured.Unit); err != nil {
		return nil, err
	}
	points := l.finer(l.nominal())
	arm := optional.Or(t.Eccentricity, points[0].Operating[eccentricityPort])
	if l.modulus = arm == 0; t.Eccentricity != nil && arm > 0 {
		if _, err := inputOf(target, eccentricityPort, "eccentricity"); err != nil {
			return nil, err
		}
	}
	if _, settable := target.Model.Plant.Input(eccentricityPort); settable {
		points = allWith(points, map[string]float64{eccentricityPort: arm})
	}
	if points, err = l.settle(allWith(points, map[string]float64{tensionPort: 0}), nil); err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(points, func(p point) bool { return l.reading(p.Station) > 0 }) {
		l.side = -1
	}
	if l.working, err = l.regulate(points); err != nil {
		return nil, err
	}
	if l.working = slices.DeleteFunc(l.working, func(p point) bool { return p.lost }); len(l.working) == 0 {
		return nil, l.unresponsive()
	}
	return l, l.tune()
}

// finer adds places between the stations and out to the ends, for a smooth programmed force.
func (l *loop) finer(points []point) (all []point) {
	const places = 48
	position, _ := l.Model.Plant.Output(positionPort)
	if position.Min == nil || position.Max == nil || *position.Min == *position.Max {
		return points
	}
	for pass := range l.passes() {
		own := ofPass(points, pass)
		all = append(all, own...)
		for i := range places + 1 {
			p := own[0]
			p.Place.Position = *position.Max - (*position.Max-*position.Min)*float64(i)/places
			all = append(all, p)
		}
	}
	return all
}

func (l *tensionLoop) excess(p point) float64 {
	if l.modulus {
		return math.Abs(l.reading(p.Station)) - math.Abs(l.setpoint.at(p))
	}
	return l.side * (l.reading(p.Station) - l.setpoint.at(p))
}

func (l *tensionLoop) regulate(points []point) ([]point, error) {
	points, err := l.solve(points, search{tensionPort, func(int) (float64, float64) { return 0, l.top }, func(_ int, s schemas.Station) float64 { return l.excess(point{Station: s}) }})
	if err != nil {
		return nil, err
	}
	return l.settle(points, nil, tensionPort)
}

// grip is how much of the excess a newton of pull takes away at a point.
func (l *tensionLoop) grip(p point) float64 {
	if l.modulus && l.reading(p.Station)*l.side < 0 {
		return l.side * l.gain(p.Station)
	}
	return -l.side * l.gain(p.Station)
}

// tune sets a PI for a plant that answers at once: the hardware's lag is all that limits it.
func (l *tensionLoop) tune() error {
	for pass := range l.passes() {
		g := gains{Pass: pass + 1}
		for _, p := range ofPass(l.working, pass) {
			if grip := l.grip(p); grip > -g.Plant {
				lag := l.hardwareLag(p.Station) + l.period
				g.Plant, g.Proportional, g.Integral = -grip, 0.2/(l.Factor*grip), 1/(l.Factor*lag*grip)
			}
		}
		l.gains = append(l.gains, g)
	}
	if !slices.ContainsFunc(l.gains, func(g gains) bool { return g.Plant != 0 }) {
		return l.unresponsive()
	}
	return nil
}

// Near a support the pull does little, or even the opposite. Below this share of
// its best grip, the feedback is off, and an eccentric pull fades out.
const leastGrip = 0.15

func (l *tensionLoop) gripShare(p point) float64 {
	if best := -l.gains[p.pass()].Plant; best > 0 {
		return l.grip(p) / best
	}
	return 0
}

// boost raises the gains where the grip is less, so that the loop is alike all along.
func (l *tensionLoop) boost(p point) float64 {
	if !l.Feedback || l.gripShare(p) < leastGrip {
		return 0
	}
	return 1 / l.gripShare(p)
}

func (l *tensionLoop) programmed(p point) float64 {
	if l.modulus {
		return p.Operating[tensionPort]
	}
	return p.Operating[tensionPort] * math.Pow(min(max(l.gripShare(p)/leastGrip, 0), 1), 2)
}

func (t tension) Design(call *sdk.Call, target sdk.Target) (schemas.Design, error) {
	l, err := t.prepareFor(call, target)
	if err != nil {
		return schemas.Design{}, err
	}
	g := l.newLogic()
	programmed := g.along(l.working, l.programmed)
	if t.ProgrammedForce != nil {
		given, err := l.scheduleOf(t.ProgrammedForce, "programmed_force", "N")
		if err != nil {
			return schemas.Design{}, err
		}
		programmed = g.follow(given)
	}
	preload, sent := g.Clamp(programmed, zero, circuit.Const(l.top)), g.Later()
	if t.Preload != nil {
		preload = circuit.Const(min(*t.Preload, l.top))
	}
	// The process tells the real pull under the name that an ideal actuator is driven by.
	pull := g.Delay(sent, 0, 0)
	if l.actuator != nil {
		pull = g.told(tensionPort, pull)
	}
	ready := g.Op(signal.Latch, nil, g.AtLeast(pull, g.Scale(preload, 0.98, 0)), g.starting())
	// Until the force has built up, the shaft is bent by the pull alone.
	closed := g.Times(ready, g.AtLeast(g.Timer(g.Not(ready)), g.perPass(func(pass int) float64 { return 2 * ofPass(l.working, pass)[0].Period })))
	reading, goal := g.Input(l.measured), g.follow(l.setpoint)
	miss := g.Plus(reading, -1, goal)
	excess := g.Scale(miss, l.side, 0)
	if l.modulus {
		excess = g.Plus(g.Op(signal.Abs, nil, reading), -1, g.Op(signal.Abs, nil, goal))
	}
	boost := g.Times(closed, g.along(l.working, l.boost))
	excess = g.Times(excess, boost)
	rate := optional.Or(t.ForceRate, l.top)
	command, _ := g.integrate(
		g.Times(excess, g.perPass(func(pass int) float64 { return l.gains[pass].Integral })),
		g.Plus(g.If(ready, programmed, preload), 1, g.Times(excess, g.perPass(func(pass int) float64 { return l.gains[pass].Proportional }))),
		g.AtLeast(zero, boost), zero, func(x circuit.Signal) circuit.Signal {
			return g.Op(signal.RateLimit, circuit.Params{"rise": rate, "fall": rate}, g.Clamp(g.Times(x, g.inPass), zero, circuit.Const(l.top)))
		})
	g.Define(sent, signal.Node{Op: signal.Sum}, command)
	if port, waits := target.Model.Plant.Input(holdPort); waits {
		g.Output(port.Bare(), g.If(g.inPass, g.Not(ready), g.AtLeast(pull, circuit.Const(0.005*l.top))))
	}
	if port, settable := target.Model.Plant.Input(eccentricityPort); settable && t.Eccentricity != nil {
		g.Output(signal.Port{Name: port.Name, Unit: "mm"}, circuit.Const(*t.Eccentricity))
	}
	return schemas.Design{Program: g.finish(command, goal, g.Times(miss, closed)), Summary: l.summary(l.setpoint) + ", up to " + text(l.top, "N")}, nil
}

type tensionReport struct {
	report
	ProgrammedForce schemas.Curve `json:"programmed_force" unit:"N" xunit:"mm" doc:"The pull that holds the setpoint in the last pass, by the plan."`
	PeakTension     *float64      `json:"peak_tension" unit:"N" doc:"The highest pull of the simulation."`
}

func (t tension) Assess(call *sdk.Call, trial sdk.Trial) (result tensionReport, err error) {
	l, err := t.prepareFor(call, trial.Target)
	if err != nil {
		return result, err
	}
	r := regulator{
		working: slices.DeleteFunc(slices.Clone(l.working), func(p point) bool { return l.boost(p) == 0 }), regulate: l.regulate, setpoint: l.setpoint, gains: l.gains,
		slower: func(times float64) string { return "Set factor = " + text(times*t.Factor, "1") + "." },
		response: func(p point) linear.Response {
			g, sign := l.gains[p.pass()], math.Copysign(l.boost(nearest(l.working, p)), l.gain(p.Station))
			return func(s complex128) complex128 {
				return l.sampledPI(sign*g.Proportional, sign*g.Integral, l.oneSample(s))
			}
		},
	}
	if len(r.working) == 0 {
		r.working, r.nonlinear = l.working, "it has no feedback"
	}
	if result.report, err = l.assess(trial, r); err != nil {
		return result, err
	}
	for _, p := range slices.SortedFunc(slices.Values(ofPass(l.working, l.working[len(l.working)-1].pass())), byPosition) {
		result.ProgrammedForce.X, result.ProgrammedForce.Y = append(result.ProgrammedForce.X, p.Place.Position), append(result.ProgrammedForce.Y, l.programmed(p))
	}
	if pull, traced := digestOf(trial.ControlledTrace, tensionPort); traced {
		result.PeakTension = new(slices.Max(pull.Max))
		call.Show(schemas.Figure{Name: "peak_tension", Label: "peak pull", Value: result.PeakTension, Unit: "N", Curve: "programmed_force"})
	}
	return result, nil
}
