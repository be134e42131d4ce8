package control

import (
	"math"

	"github.com/chipform/chipform/plugins/internal/circuit"
	"github.com/chipform/chipform/plugins/internal/linear"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

var pidInfo = sdk.Info{
	Name: "pid",
	Description: "A plain PID between any output and any input of a process, with your own gains. " +
		"Its command is the bias plus the three terms of the setpoint less the reading.",
	Example: `controller "pid" "by_hand" {
  measure  = "cutting_force"
  output   = "feed_rate"
  setpoint = "800 N"
  kp       = 0.1
  ki       = 4
  min      = 30
  max      = 600
}`,
}

type pid struct {
	wiring
	Output   *string       `json:"output" doc:"The input of the process to drive through an ideal actuator, such as \"feed_rate\", \"speed\" or \"tension\". Give this or actuator."`
	Setpoint any           `json:"setpoint" doc:"The reading to hold: a quantity, or a curve over position."`
	KP       float64       `json:"kp" default:"0" doc:"The proportional gain, in the command's unit over the reading's. Gains below 0 suit a command that lowers the reading."`
	KI       float64       `json:"ki" default:"0" doc:"The integral gain: that unit, each second."`
	KD       float64       `json:"kd" default:"0" doc:"The derivative gain: that unit, times a second."`
	Filter   *float64      `json:"filter" unit:"s" range:"[0,1000]" doc:"The time constant of the derivative's filter. Left out, it is a tenth of kd/kp, or five samples."`
	Bias     *sdk.Quantity `json:"bias" doc:"The command at no error. Left out, it is the programmed value."`
	Min      *sdk.Quantity `json:"min" doc:"The lowest command. The integral does not wind up past it."`
	Max      *sdk.Quantity `json:"max" doc:"The highest command."`
}

func (c pid) Validate(call *sdk.Call) error {
	switch {
	case (c.Output == nil) == (c.Actuator == nil):
		return sdk.Invalid("output", "Controller needs one command", `Give either an actuator, or output, such as "feed_rate", for an ideal one.`)
	case c.Setpoint == nil:
		return sdk.Invalid("setpoint", "No setpoint", "Give the reading to hold, as a quantity or as a curve over position.")
	case c.KP == 0 && c.KI == 0 && c.KD == 0:
		return sdk.Invalid("kp", "No gains", "With every gain at 0 the controller does nothing. Give kp, ki or kd.")
	}
	return c.wiring.Validate(call)
}

type pidLoop struct {
	pid
	*loop
	setpoint  schedule
	low, high float64
}

func (c pid) prepareFor(call *sdk.Call, target sdk.Target) (l *pidLoop, err error) {
	l = &pidLoop{pid: c}
	if l.loop, err = c.join(call, target, optional.Or(c.Output, "")); err != nil {
		return nil, err
	}
	low, high := l.limits()
	if l.low, err = quantityOr(c.Min, l.command.Unit, "min", low); err != nil {
		return nil, err
	}
	if l.high, err = quantityOr(c.Max, l.command.Unit, "max", high); err != nil {
		return nil, err
	}
	if l.low, l.high = max(l.low, low), min(l.high, high); l.low >= l.high {
		return nil, sdk.Invalid("min", "Limits leave no room", "The command would have to be above %s and below %s. Widen min and max.", text(l.low, l.command.Unit), text(l.high, l.command.Unit))
	}
	l.setpoint, err = l.scheduleOf(c.Setpoint, "setpoint", l.measured.Unit)
	return l, err
}

func (l *pidLoop) filterShare() float64 {
	usual := 5 * l.period
	if l.KP != 0 {
		usual = math.Abs(l.KD/l.KP) / 10
	}
	return l.shareOf(optional.Or(l.Filter, usual))
}

func (c pid) Design(call *sdk.Call, target sdk.Target) (schemas.Design, error) {
	l, err := c.prepareFor(call, target)
	if err != nil {
		return schemas.Design{}, err
	}
	g := l.newLogic()
	if c.Max != nil {
		l.reach(l.high)
	}
	bias := g.along(l.nominal(), func(p point) float64 { return p.Operating[l.input.Name] })
	if c.Bias != nil {
		value, err := quantityOr(c.Bias, l.command.Unit, "bias", 0)
		if bias = circuit.Const(value); err != nil {
			return schemas.Design{}, err
		}
	}
	goal, starting := g.follow(l.setpoint), g.starting()
	miss := g.Times(g.Plus(g.Input(l.measured), -1, goal), g.inPass)
	now, before := g.Lag(miss, circuit.Const(l.filterShare()), zero)
	direct := g.Plus(g.Plus(bias, -c.KP, miss), -c.KD/l.period, g.Plus(now, -1, before))
	command, _ := g.integrate(g.Scale(miss, -c.KI, 0), direct, starting, zero, func(x circuit.Signal) circuit.Signal {
		return g.Clamp(x, circuit.Const(l.low), circuit.Const(l.high))
	})
	return schemas.Design{Program: g.finish(command, goal, miss), Summary: l.summary(l.setpoint)}, nil
}

// regulate searches a fiftyfold range where a limit is open.
func (l *pidLoop) regulate(points []point) (_ []point, err error) {
	nominal := points
	if l.KI != 0 {
		points, err = l.solve(points, search{l.input.Name, func(i int) (float64, float64) {
			programmed := nominal[i].Operating[l.input.Name]
			if programmed > 0 {
				return min(max(l.low, programmed/50), l.high), max(min(l.high, programmed*50), l.low)
			}
			return optional.Or(finite(l.low), programmed), optional.Or(finite(l.high), programmed)
		}, func(_ int, s schemas.Station) float64 { return l.reading(s) - l.setpoint.at(point{Station: s}) }})
	}
	if err != nil {
		return nil, err
	}
	return l.settle(points, nil, l.input.Name)
}

func (c pid) Assess(call *sdk.Call, trial sdk.Trial) (report, error) {
	l, err := c.prepareFor(call, trial.Target)
	if err != nil {
		return report{}, err
	}
	share := l.filterShare()
	r := regulator{
		regulate: l.regulate, setpoint: l.setpoint, deaf: l.input.Name == feedRatePort,
		slower: func(times float64) string { return "Divide the gains by " + text(times, "1") + "." },
		response: func(point) linear.Response {
			return func(s complex128) complex128 {
				delay := l.oneSample(s)
				return l.sampledPI(c.KP, c.KI, delay) + complex(c.KD/l.period, 0)*(1-delay)*sampledLag(share, delay)
			}
		},
	}
	if r.working, err = l.regulate(l.nominal()); err != nil {
		return report{}, err
	}
	for pass := range l.passes() {
		_, gain := l.steepest(r.working, pass)
		r.gains = append(r.gains, gains{Pass: pass + 1, Plant: gain, Proportional: c.KP, Integral: c.KI, Derivative: c.KD})
	}
	return l.assess(trial, r)
}
