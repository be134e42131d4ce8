package turning

import (
	"errors"
	"math"
	"reflect"
	"slices"

	"github.com/chipform/chipform/plugins/internal/beam"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/plugins/turning/internal/cut"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

// timing returns the time step, and how many steps make a row of the trace. A
// short cut gets more rows to a revolution, since its transients are the point.
func (o *operation) timing(programs []signal.Program) (step float64, stepsInRow int, err error) {
	const wantedRows, fewest, most = 30_000, 20, 200
	lowest, highest := o.job.SpeedRange()
	revolutions := o.job.Revolutions()
	row := 1 / (highest * math.Round(min(max(wantedRows/revolutions, fewest), most)))
	step = signal.StepFor(programs, row)
	time := revolutions / lowest
	if o.job.RapidRate > 0 {
		time += revolutions * o.job.Feed / o.job.RapidRate * float64(min(len(o.job.Passes)-1, 1))
	}
	return step, int(row/step + 1e-9), sdk.CheckSteps(time / step)
}

func (o *operation) buckled() bool { return -o.job.Setup.Beam.Tension >= 0.999*o.job.BucklingLoad() }

// run simulates the cut. For a shaft that buckles before it is touched, or a
// cut that a controller stops, it returns no outcome and no error, fails the
// plan, and makes the results null.
func (o *operation) run(simulation *sdk.Simulation, results any) (*cut.Outcome, error) {
	step, stepsInRow, err := o.timing(simulation.Programs)
	if err != nil {
		return nil, err
	}
	o.showConditions()
	if o.buckled() {
		// Just below the load, the shaft is as good as buckled.
		push := -o.job.Setup.Beam.Tension
		o.showBuckling(push, min(o.job.BucklingLoad(), 0.999*push))
		o.call.Unknown("the shaft buckles", namesBut(reflect.TypeOf(results).Elem(), "part")...)
		return nil, nil
	}
	l, err := o.newLoop(simulation, step, stepsInRow)
	if err != nil {
		return nil, err
	}
	outcome, err := o.job.Simulate(step, l)
	if stopped := new(cut.Stopped); errors.As(err, &stopped) {
		o.call.Unknown(o.showStop(stopped), namesBut(reflect.TypeOf(results).Elem(), "part")...)
		return nil, l.trace.Flush()
	}
	if err = errors.Join(explain(err), l.trace.Flush()); err != nil {
		return nil, err
	}
	return &outcome, nil
}

func namesBut(results reflect.Type, kept string) (names []string) {
	for _, field := range reflect.VisibleFields(results) {
		if name := field.Tag.Get("json"); name != "" && name != kept {
			names = append(names, name)
		}
	}
	return names
}

func explain(err error) error {
	switch {
	case errors.Is(err, cut.ErrDigsIn):
		return sdk.Invalid("tool", "Tool digs in",
			"The force pulls the tool into the cut faster than the set-up can hold it back, so there is no steady cut. Use an entering angle of 90° or less, cut less deep, or support the shaft better.")
	case errors.Is(err, beam.ErrBuckled):
		return sdk.Invalid("", "Shaft buckles", "The push on the shaft reaches its buckling load during the cut. Lower it, or add a steady rest.")
	}
	return err
}

// loop joins the simulation to its programs and to its trace.
type loop struct {
	call     *sdk.Call
	outputs  []output
	programs *signal.Interpreter // nil when there are none
	driven   []drivenInput
	sensed   []int // the outputs that a program reads

	trace             *sdk.Trace
	row               []float64
	step              float64
	steps, stepsInRow int
}

type drivenInput struct {
	input
	index int
	// traced is false for an input that is an output too.
	traced bool
}

func (o *operation) newLoop(simulation *sdk.Simulation, step float64, stepsInRow int) (_ *loop, err error) {
	l, inputs := &loop{call: o.call, outputs: o.outputs(), step: step, stepsInRow: stepsInRow}, o.inputs()
	columns := []schemas.Column{{Name: "time", Unit: "s"}}
	for _, port := range l.outputs {
		columns = append(columns, schemas.Column{Name: port.Name, Unit: port.Unit})
	}
	if len(simulation.Programs) > 0 {
		if l.programs, err = signal.Compile(simulation.Programs, plantOf(inputs, l.outputs), step, simulation.Seed); err != nil {
			return nil, err
		}
		for i, port := range inputs {
			column := schemas.Column{Name: port.Name, Unit: port.Unit}
			if traced := !slices.Contains(columns, column); l.programs.Drives(i) {
				if l.driven = append(l.driven, drivenInput{port, i, traced}); traced {
					columns = append(columns, column)
				}
			}
		}
		for i := range l.outputs {
			if l.programs.Reads(i) {
				l.sensed = append(l.sensed, i)
			}
		}
		o.prepareFor(l.driven, simulation.Programs, step)
		for _, tap := range l.programs.Taps() {
			columns = append(columns, schemas.Column{Name: tap.Name, Unit: tap.Unit})
		}
	}
	l.trace, l.row = simulation.Trace(columns), make([]float64, 0, len(columns))
	return l, nil
}

func (o *operation) prepareFor(driven []drivenInput, programs []signal.Program, step float64) {
	for _, port := range driven {
		switch port.Name {
		case "wear":
			o.assumeWearConstants()
		case "hold":
			for _, program := range programs {
				o.job.Notice = max(o.job.Notice, program.Period, step)
			}
		}
	}
}

func (l *loop) Progress(fraction float64) error { return l.call.Progress(fraction, "cutting") }

func (l *loop) Step(state *cut.State, next *cut.Inputs) error {
	if l.programs != nil {
		for _, i := range l.sensed {
			l.programs.Sensed[i] = l.outputs[i].read(state) / l.outputs[i].unit
		}
		if err := l.programs.Step(); err != nil {
			return err
		}
		for i := range l.driven {
			port := &l.driven[i]
			*port.field(next) = l.programs.Driven[port.index] * port.unit
		}
	}
	if l.steps++; l.trace == nil || (l.steps-1)%l.stepsInRow != 0 {
		return nil
	}
	row := append(l.row, float64(l.steps-1)*l.step)
	for i := range l.outputs {
		row = append(row, l.outputs[i].read(state)/l.outputs[i].unit)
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
