package loop

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

// The loop's own columns of a trace.
const (
	TimeColumn = "time"
	// OperatorColumn is 1 while the operator pauses or turns an override down, and until the load has settled.
	OperatorColumn = "operator"
	LatenessColumn = "lateness"
)

// Circuit is all that lies between the readings and the commands.
type Circuit struct {
	bus
	// Code computes one sample of a controller that is code. A circuit that has one needs it before its first step.
	Code func(program string, inputs []float64) (outputs []float64, _ error)

	setup        Setup
	step         float64
	ends         []end
	sense, drive *stage
	sensors      []wire
	controllers  []*controller
	actuators    []wire
	// commands are the slots that controllers add to.
	commands, retracts                      []int
	running, paused, override, abort, owner int
	// overrideScale takes the override to a ratio.
	overrideScale float64
	// settling counts down after the operator has let go.
	settling float64
}

// end is a device's part of the bus.
type end struct {
	Device
	// first is the slot of its first reading.
	first   int
	writes  []signal.Port
	written []int
}

// wire copies one signal to another.
type wire struct {
	from   tie
	to     int
	offset float64
}

// Wire returns a circuit, or sentences that say why there can be none.
func Wire(s Setup) (*Circuit, []string) {
	c := &Circuit{setup: s, step: s.Step()}
	if obstacles := slices.Concat(s.Supervision.Obstacles, c.checkRates()); obstacles != nil {
		return nil, obstacles
	}
	for _, part := range []func() error{c.wireReadings, c.wireSensors, c.wireControllers, c.wireCommands} {
		if err := part(); err != nil {
			return nil, []string{err.Error()}
		}
	}
	c.owner = c.add(OperatorColumn, "1")
	c.add(LatenessColumn, "s")
	return c, nil
}

func (c *Circuit) checkRates() (obstacles []string) {
	for _, d := range c.setup.Controllers {
		if period := d.Program.Period; period > 0 && period*HighestRate < 1-1e-9 {
			obstacles = append(obstacles, fmt.Sprintf(`%s samples at %s Hz, and the loop at %d Hz at the most. Lower its sample_rate, or run it on a real-time target, from "chipform export %[1]s -format c".`,
				d.Address, units.Format(1/period), HighestRate))
		}
	}
	for _, d := range c.setup.Devices {
		if d.Recorded && !c.setup.Devices[0].Recorded && !c.setup.Observing {
			obstacles = append(obstacles, d.Address+" is a record, and the machine is not. A machine must not follow readings that are not its own.")
		}
	}
	return obstacles
}

func (c *Circuit) wireReadings() (err error) {
	c.add(TimeColumn, "s")
	for _, d := range c.setup.Devices {
		c.ends = append(c.ends, end{Device: d, first: len(c.values)})
		for _, port := range d.Channels.Outputs {
			c.add(schemas.ChannelAddress(d.Address, port.Name), port.Unit)
		}
	}
	machine := c.setup.Devices[0].Address
	c.running, c.paused = c.slotOf(schemas.ChannelAddress(machine, schemas.RunningChannel)), c.slotOf(schemas.ChannelAddress(machine, schemas.PausedChannel))
	if c.running < 0 {
		return fmt.Errorf("%s does not tell when a program runs. Give it a channel named %q.", machine, schemas.RunningChannel)
	}
	if c.override, c.overrideScale = c.slotOf(schemas.ChannelAddress(machine, schemas.OverrideChannel)), 1; c.override >= 0 {
		var ratio tie
		ratio, err = c.tie(c.columns[c.override].Name, "1")
		c.overrideScale = ratio.factor
	}
	if err == nil {
		c.sense, err = c.publish(c.setup.Supervision.Sense, c.step)
	}
	return sentence(err)
}

func sentence(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("The signals do not fit: %w.", err)
}

func (c *Circuit) wireSensors() error {
	for _, d := range c.setup.Sensors {
		port, found := signal.Plant{Outputs: d.Program.Outputs}.Output(d.Address)
		if d.Binding == nil || !found {
			continue
		}
		from, err := c.tie(d.Binding.Channel, port.Unit)
		if err != nil {
			return sentence(err)
		}
		c.sensors = append(c.sensors, wire{from, c.add(d.Address, port.Unit), -d.Binding.Idle})
	}
	return nil
}

func (c *Circuit) wireControllers() error {
	for _, d := range c.setup.Controllers {
		own, err := c.wireController(d)
		if gap := new(missing); errors.As(err, &gap) && schemas.KindOf(gap.name) == schemas.Sensor {
			return fmt.Errorf("%s reads %s, which has no channel. Give it one.", d.Address, gap.name)
		} else if errors.As(err, &gap) {
			return fmt.Errorf("%s reads %s through an ideal sensor, and no machine has one. Give it a sensor with a channel.", d.Address, gap.name)
		} else if err != nil {
			return sentence(err)
		}
		c.controllers = append(c.controllers, own)
	}
	if machine := c.setup.Devices[0]; c.retracts != nil && !machine.RunsPrograms && !machine.Recorded && !c.setup.Observing {
		return fmt.Errorf("%s cannot retract the tool. Choose another reaction to an overload.", machine.Address)
	}
	c.abort = c.slotOf(schemas.AbortPort + schemas.CommandSuffix)
	return nil
}

func (c *Circuit) wireCommands() (err error) {
	if c.setup.Observing {
		return nil
	}
	var targets []string
	for _, d := range c.setup.Actuators {
		if slot := c.slotOf(d.Address); d.Binding != nil && slot >= 0 {
			if slices.Contains(targets, d.Binding.Channel) {
				return fmt.Errorf("Two actuators write %s. Give each a channel of its own.", d.Binding.Channel)
			}
			targets = append(targets, d.Binding.Channel)
		}
	}
	for _, port := range c.setup.Supervision.Drive.Outputs {
		if slices.Contains(targets, port.Name) {
			return fmt.Errorf("%s is the machine's own. Leave the actuator's channel out.", port.Name)
		}
		targets = append(targets, port.Name)
	}
	for i := range c.ends {
		if err := c.wireEnd(&c.ends[i], targets); err != nil {
			return err
		}
	}
	for _, d := range c.setup.Actuators {
		if d.Binding != nil && c.slotOf(d.Address) >= 0 && err == nil {
			w := wire{to: c.slotOf(d.Binding.Channel)}
			if w.to < 0 {
				return sentence(&missing{d.Binding.Channel})
			}
			w.from, err = c.tie(d.Address, c.columns[w.to].Unit)
			c.actuators = append(c.actuators, w)
		}
	}
	if err == nil {
		c.drive, err = c.publish(c.setup.Supervision.Drive, c.step)
	}
	return sentence(err)
}

func (c *Circuit) wireEnd(e *end, targets []string) error {
	for _, port := range e.Channels.Inputs {
		address := schemas.ChannelAddress(e.Address, port.Name)
		if !slices.Contains(targets, address) {
			continue
		}
		switch machine := c.setup.Devices[0]; {
		case port.Safe == nil:
			return fmt.Errorf("%s has no safe value. Give it one.", address)
		case e.Watchdog <= 0 && !e.Recorded:
			return fmt.Errorf("%s is commanded, and nothing on it would notice if Chipform died. Give it a heartbeat.", e.Address)
		case machine.Recorded && !e.Recorded:
			return fmt.Errorf("%s would be commanded from the record %s. Give the actuator an output of the record.", e.Address, machine.Address)
		}
		e.writes, e.written = append(e.writes, port), append(e.written, c.add(address, port.Unit))
	}
	return nil
}

// Columns are those of the trace.
func (c *Circuit) Columns() []schemas.Column { return c.columns }

// Writes names the channels of a device that are commanded.
func (c *Circuit) Writes(device int) (names []string) {
	for _, port := range c.ends[device].writes {
		names = append(names, port.Name)
	}
	return names
}

// Yield starts the circuit as if the operator had just let go, for a cut that goes on from a pause.
func (c *Circuit) Yield() { c.settling = 2 * c.setup.Settling }

// Follow takes a device's readings. Value then gives the process's outputs too.
func (c *Circuit) Follow(device int, readings []float64) error {
	copy(c.values[c.ends[device].first:], readings)
	return c.sense.run(c.values)
}

// Value is false if there is no such signal.
func (c *Circuit) Value(name string) (float64, bool) {
	slot := c.slotOf(name)
	return c.valueOf(slot, 0), slot >= 0
}

// compute is one step, from the readings on the bus to the commands on it.
func (c *Circuit) compute() error {
	if err := c.sense.run(c.values); err != nil {
		return err
	}
	c.copy(c.sensors)
	paused := c.valueOf(c.paused, 0) > 0
	if c.settling -= c.step; paused || c.valueOf(c.override, 1)*c.overrideScale < 0.995 {
		c.settling = max(c.settling, c.setup.Settling, c.step)
	}
	c.values[c.owner] = math.Ceil(min(max(c.settling, 0), 1))
	for _, slot := range c.commands {
		c.values[slot] = 0
	}
	for _, own := range c.controllers {
		if err := own.step(c.values, c.settling > 0, paused); err != nil {
			return err
		}
	}
	if c.copy(c.actuators); c.drive == nil {
		return nil
	}
	if err := c.drive.run(c.values); err != nil {
		return err
	}
	for _, e := range c.ends {
		for i, slot := range e.written {
			c.values[slot] = e.writes[i].Clamp(c.values[slot])
		}
	}
	return nil
}

func (c *Circuit) copy(wires []wire) {
	for _, w := range wires {
		c.values[w.to] = w.from.factor*c.values[w.from.slot] + w.offset
	}
}

// makeSafe is for the time before the program runs.
func (c *Circuit) makeSafe() {
	for _, e := range c.ends {
		for i, slot := range e.written {
			c.values[slot] = *e.writes[i].Safe
		}
	}
}
