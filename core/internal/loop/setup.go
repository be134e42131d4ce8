// Package loop runs a process's controllers against devices. A [Circuit] computes
// one step, and knows no time; [Run] steps it on a steady clock, and stops at the first fault.
package loop

import (
	"math"
	"slices"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

// HighestRate is the most samples a second that the loop takes.
const HighestRate = 2000

// Device is one that the loop reads.
type Device struct {
	Address string
	schemas.Hardware
}

// Setup is a planned process, with the devices that it is bound to.
type Setup struct {
	// Devices has the machine's first.
	Devices                         []Device
	Plant                           signal.Plant
	Sensors, Actuators, Controllers []schemas.Design
	Supervision                     schemas.Supervision
	// Peaks has the highest value of each signal in the simulation.
	Peaks map[string]float64
	// Settling is how long the load takes to come back after a pause, in seconds.
	Settling  float64
	Observing bool
	Seed      uint64
}

// route is the way from an output of a controller to an input of the process.
type route struct {
	// signal is the command's name on the bus, and input the process's name for it.
	signal, input string
	// limits has the command's unit too.
	limits signal.Port
	// binding is nil if the machine's device takes the command.
	binding *schemas.Binding
}

func narrowed(port, by signal.Port) signal.Port {
	factor, _ := units.Convert(1, by.Unit, port.Unit)
	if by.Min != nil && (port.Min == nil || *by.Min*factor > *port.Min) {
		port.Min = new(*by.Min * factor)
	}
	if by.Max != nil && (port.Max == nil || *by.Max*factor < *port.Max) {
		port.Max = new(*by.Max * factor)
	}
	return port
}

// routeOf is false for an output that drives nothing.
func (s Setup) routeOf(output signal.Port) (r route, drives bool) {
	r.input = output.Name
	at := slices.IndexFunc(s.Actuators, func(d schemas.Design) bool { return d.Address == output.Name })
	if at >= 0 && len(s.Actuators[at].Program.Outputs) > 0 {
		r.input, r.binding = s.Actuators[at].Program.Outputs[0].Name, s.Actuators[at].Binding
	}
	if r.limits, drives = s.Plant.Input(r.input); !drives {
		return r, false
	}
	if r.signal, r.limits = r.input+schemas.CommandSuffix, narrowed(r.limits, output); at >= 0 {
		own, _ := signal.Plant{Inputs: s.Actuators[at].Program.Inputs}.Input(output.Name)
		r.limits = narrowed(r.limits, own)
	}
	if peak, simulated := s.Peaks[r.input]; r.binding != nil {
		r.signal = output.Name
	} else if simulated && output.Max == nil && paces(r.input) {
		// A controller that declares no top may go as fast as the plan showed it to.
		r.limits = narrowed(r.limits, signal.Port{Unit: r.limits.Unit, Max: &peak})
	}
	return r, true
}

// Limited gives each command of a controller the limits of its actuator and of the process.
func (s Setup) Limited(program signal.Program) signal.Program {
	program.Outputs = slices.Clone(program.Outputs)
	for i, output := range program.Outputs {
		if r, drives := s.routeOf(output); drives {
			program.Outputs[i] = narrowed(output, r.limits)
		}
	}
	return program
}

// paces is true of the inputs that the operator's overrides work on too.
func paces(input string) bool { return input == schemas.FeedRatePort || input == schemas.SpeedPort }

// Commands lists the inputs of the process that the machine's device must follow.
func (s Setup) Commands() (commands []signal.Port) {
	for _, controller := range s.Controllers {
		for _, output := range controller.Program.Outputs {
			r, drives := s.routeOf(output)
			if drives && r.binding == nil && !slices.ContainsFunc(commands, func(p signal.Port) bool { return p.Name == r.input }) {
				commands = append(commands, r.limits)
			}
		}
	}
	return commands
}

// Step is the loop's period, in seconds.
func (s Setup) Step() float64 {
	step := s.Devices[0].Period
	for _, d := range s.Devices {
		step = min(step, d.Period)
	}
	var programs []signal.Program
	for _, controller := range s.Controllers {
		programs = append(programs, controller.Program)
	}
	// Twice the steps would buy nothing where a device is only a little faster than a controller.
	if fine := signal.StepFor(programs, step); fine*HighestRate >= 1-1e-9 {
		return fine
	}
	return signal.StepFor(programs, 2*step)
}

// Patience is the least of the ages that its readings may have, in seconds.
func (s Setup) Patience() float64 {
	least := math.Inf(1)
	for _, d := range s.Devices {
		for _, port := range d.Channels.Outputs {
			least = min(least, patienceOf(port))
		}
	}
	return least
}
