// Package harness joins a process's simulation to its signal programs and to its
// trace. S is the process's state at one instant, and I what may be driven.
package harness

import (
	"slices"

	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

// Input is a port that a program may drive.
type Input[I any] struct {
	signal.Port
	// Scale is one of the port's units in those of the field: 0.001 for a port in mm and a field in m.
	Scale float64
	Field func(*I) *float64
}

// Output is a port that a program may read.
type Output[S any] struct {
	signal.Port
	Scale    float64
	Read     func(*S) float64
	Untraced bool
}

// In makes an input.
func In[I any](port signal.Port, scale float64, field func(*I) *float64) Input[I] {
	return Input[I]{port, scale, field}
}

// Out makes an output that is also a column of the trace.
func Out[S any](port signal.Port, scale float64, read func(*S) float64) Output[S] {
	return Output[S]{Port: port, Scale: scale, Read: read}
}

// Ports is all that a process offers.
type Ports[S, I any] struct {
	Inputs  []Input[I]
	Outputs []Output[S]
}

// Plant lists the ports.
func (p Ports[S, I]) Plant() (plant signal.Plant) {
	for _, port := range p.Inputs {
		plant.Inputs = append(plant.Inputs, port.Port)
	}
	for _, port := range p.Outputs {
		plant.Outputs = append(plant.Outputs, port.Port)
	}
	return plant
}

// Values reads the inputs and the traced outputs, in their own units.
func (p Ports[S, I]) Values(state *S, inputs *I) map[string]float64 {
	values := map[string]float64{}
	for _, port := range p.Inputs {
		values[port.Name] = *port.Field(inputs) / port.Scale
	}
	for _, port := range p.Outputs {
		if !port.Untraced {
			values[port.Name] = port.Read(state) / port.Scale
		}
	}
	return values
}

// Set changes the inputs that a question names. It returns the first that the process lacks.
func (p Ports[S, I]) Set(inputs *I, values map[string]float64) (missing string) {
	for name, value := range values {
		at := slices.IndexFunc(p.Inputs, func(port Input[I]) bool { return port.Name == name })
		if at < 0 {
			return name
		}
		*p.Inputs[at].Field(inputs) = value * p.Inputs[at].Scale
	}
	return ""
}

// Loop is called at every step of a simulation.
type Loop[S, I any] struct {
	call     *sdk.Call
	outputs  []Output[S]
	programs *signal.Interpreter // nil when there are none
	driven   []driven[I]
	sensed   []int // the outputs that a program reads

	trace      *sdk.Trace
	row        []float64
	step       float64
	stepsInRow int
	// rows counts those that were written, and wait the steps until the next.
	rows, wait int
}

type driven[I any] struct {
	Input[I]
	index int
	// traced is false for an input that is an output too.
	traced bool
}

// Start compiles the programs and opens the trace.
func (p Ports[S, I]) Start(call *sdk.Call, simulation *sdk.Simulation, step float64, stepsInRow int) (_ *Loop[S, I], err error) {
	l := &Loop[S, I]{call: call, outputs: p.Outputs, step: step, stepsInRow: stepsInRow}
	columns := []schemas.Column{{Name: "time", Unit: "s"}}
	for _, port := range l.outputs {
		if !port.Untraced {
			columns = append(columns, schemas.Column{Name: port.Name, Unit: port.Unit})
		}
	}
	if len(simulation.Programs) > 0 {
		if l.programs, err = signal.Compile(simulation.Programs, p.Plant(), step, simulation.Seed); err != nil {
			return nil, err
		}
		for i, port := range p.Inputs {
			column := schemas.Column{Name: port.Name, Unit: port.Unit}
			if traced := !slices.Contains(columns, column); l.programs.Drives(i) {
				if l.driven = append(l.driven, driven[I]{port, i, traced}); traced {
					columns = append(columns, column)
				}
			}
		}
		for i := range l.outputs {
			if l.programs.Reads(i) {
				l.sensed = append(l.sensed, i)
			}
		}
		for _, tap := range l.programs.Taps() {
			columns = append(columns, schemas.Column{Name: tap.Name, Unit: tap.Unit})
		}
	}
	l.trace, l.row = simulation.Trace(columns), make([]float64, 0, len(columns))
	return l, nil
}

// Drives reports whether a program drives the input of that name.
func (l *Loop[S, I]) Drives(name string) bool {
	return slices.ContainsFunc(l.driven, func(port driven[I]) bool { return port.Name == name })
}

// Progress passes on how far the cut has come.
func (l *Loop[S, I]) Progress(fraction float64) error { return l.call.Progress(fraction, "cutting") }

// Flush must follow the last Step.
func (l *Loop[S, I]) Flush() error { return l.trace.Flush() }

// Step shows the programs the state, and lets them change the next step's inputs.
func (l *Loop[S, I]) Step(state *S, next *I) error {
	if l.programs != nil {
		for _, i := range l.sensed {
			l.programs.Sensed[i] = l.outputs[i].Read(state) / l.outputs[i].Scale
		}
		if err := l.programs.Step(); err != nil {
			return err
		}
		for i := range l.driven {
			port := &l.driven[i]
			*port.Field(next) = l.programs.Driven[port.index] * port.Scale
		}
	}
	if l.wait--; l.trace == nil || l.wait > 0 {
		return nil
	}
	row := append(l.row, float64(l.rows*l.stepsInRow)*l.step)
	l.rows, l.wait = l.rows+1, l.stepsInRow
	for i := range l.outputs {
		if port := &l.outputs[i]; !port.Untraced {
			row = append(row, port.Read(state)/port.Scale)
		}
	}
	if l.programs != nil {
		for i := range l.driven {
			if port := &l.driven[i]; port.traced {
				row = append(row, l.programs.Driven[port.index])
			}
		}
		row = l.programs.AppendTaps(row)
	}
	return l.trace.Add(row)
}
