package loop

import (
	"cmp"
	"slices"
	"strings"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

// controller is a planned program, and what keeps it from fighting the operator.
//
// When the operator slows or stops the feed, the load falls. So that a controller of the feed or the speed
// neither makes up for that nor winds up, it is then shown no load below its setpoint: it can still slow
// down, and still sees an overload. Any other controller stands still in a pause.
type controller struct {
	*stage
	// limits has a port for each output that is a command.
	limits []*signal.Port
	paces  bool
	loads  []load
	// holds is the index of its output for a hold, or -1.
	holds int
}

type load struct {
	input int
	// setpoint has a slot of -1 if the controller tells none. The usual load then stands in for it.
	setpoint     tie
	usual, share float64
}

func (c *Circuit) wireController(d schemas.Design) (_ *controller, err error) {
	own := &controller{holds: -1}
	d.Program.Step = func(inputs, outputs []float64) error {
		answer, err := c.Code(d.Address, inputs)
		return cmp.Or(err, signal.Fill(outputs, answer))
	}
	if own.stage, err = c.compile(d.Program, c.step, c.setup.Seed); err != nil {
		return nil, err
	}
	for i, port := range d.Program.Outputs {
		name, limits := port.Name, (*signal.Port)(nil)
		if r, drives := c.setup.routeOf(port); drives {
			name, limits, own.paces = r.signal, &r.limits, own.paces || paces(r.input)
			if c.commands = append(c.commands, c.add(name, limits.Unit)); r.input == schemas.HoldPort {
				own.holds = i
			}
		} else if slot := c.add(name, port.Unit); strings.HasSuffix(name, schemas.RetractSuffix) {
			c.retracts = append(c.retracts, slot)
		}
		out, err := c.tie(name, port.Unit)
		if err != nil {
			return nil, err
		}
		own.out, own.limits = append(own.out, out), append(own.limits, limits)
	}
	for i, port := range d.Program.Inputs {
		if own.paces && slices.ContainsFunc(c.sensors, func(w wire) bool { return w.to == own.in[i].slot }) {
			l := load{input: i, share: min(3*c.step/max(c.setup.Settling, c.step), 1)}
			if l.setpoint, err = c.tie(d.Address+schemas.SetpointSuffix, port.Unit); err != nil {
				l.setpoint.slot = -1
			}
			own.loads = append(own.loads, l)
		}
	}
	return own, nil
}

func (c *controller) step(values []float64, yielding, paused bool) (err error) {
	c.load(values)
	// A controller that holds the feed itself is waiting for the true load to fall.
	holding := c.holds >= 0 && c.Driven[c.holds] > 0
	for i := range c.loads {
		l := &c.loads[i]
		switch reading := &c.Sensed[l.input]; {
		case !yielding:
			l.usual += l.share * (*reading - l.usual)
		case holding:
		case l.setpoint.slot >= 0:
			*reading = max(*reading, l.setpoint.factor*values[l.setpoint.slot])
		default:
			*reading = max(*reading, l.usual)
		}
	}
	if c.paces || !paused {
		err = c.Step()
	}
	for i, out := range c.out {
		if value := c.Driven[i] / out.factor; c.limits[i] == nil {
			values[out.slot] = value
		} else {
			values[out.slot] = c.limits[i].Clamp(values[out.slot] + value)
		}
	}
	return err
}
