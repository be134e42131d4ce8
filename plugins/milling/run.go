package milling

import (
	"gonum.org/v1/gonum/floats"

	"errors"
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/chatter"
	"github.com/chipform/chipform/plugins/internal/coupling"
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/lobes"
	"github.com/chipform/chipform/plugins/internal/modal"
	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/milling/internal/mill"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas/signal"
)

// timing returns the pace, and how many steps make a row of the trace.
func (o *operation) timing(programs []signal.Program) (pace mill.Pace, stepsInRow int, err error) {
	const rowsInTooth, stepsInLongRow, mostMemory = 24, 6, 50e6
	toothPeriod := 1 / (o.job.Speed * float64(o.Tool.Teeth))
	// With a whole number of steps to a tooth, the old surface needs no blending.
	longest := toothPeriod / math.Ceil(toothPeriod*(1+o.job.Variation.Amplitude)/o.job.LongestStep())
	pace = mill.Pace{Step: signal.StepFor(programs, longest), Slowest: o.job.Speed * (1 - o.job.Variation.Amplitude)}
	for _, program := range programs {
		if slices.ContainsFunc(program.Outputs, func(port signal.Port) bool { return port.Name == "speed" }) {
			pace.Slowest = slowest * o.job.Speed
		}
	}
	if o.job.Memory(pace) > mostMemory {
		return pace, 0, sdk.Invalid("speed", "Spindle too slow for the modes", "A tooth period takes %.3g steps, too many to remember its surface. Check the speed and its unit, or drop the highest modes.", toothPeriod/pace.Step)
	}
	from, to := o.job.Span()
	stepsInRow = max(int(min(toothPeriod/rowsInTooth, stepsInLongRow*longest)/pace.Step+1e-9), 1)
	return pace, stepsInRow, sdk.CheckSteps((to - from) / o.job.Programmed().FeedRate / pace.Step)
}

func (m milling) Simulate(call *sdk.Call, simulation *sdk.Simulation) (r results, err error) {
	o, err := m.layOut(call)
	if err != nil {
		return r, err
	}
	if err := coupling.Mount(o.job.Structure, simulation.Attachments); err != nil {
		return r, err
	}
	r.Part = m.Workpiece
	o.showConditions()
	outcome, err := o.run(simulation)
	var stopped *mill.Stopped
	if err != nil && !errors.As(err, &stopped) {
		return r, err
	}
	if stopped == nil {
		r.cutResults = o.report(outcome)
	} else {
		call.Unknown(o.showStop(stopped), sheet.Names(r.cutResults)...)
	}
	study, err := o.study(simulation)
	if err == nil {
		r.Results, err = study.Judge(call)
	}
	if stopped == nil && err == nil {
		o.judgeSimulated(r)
		o.plot(r, outcome)
	}
	return r, err
}

func (o *operation) run(simulation *sdk.Simulation) (*mill.Outcome, error) {
	pace, stepsInRow, err := o.timing(simulation.Programs)
	if err != nil {
		return nil, err
	}
	loop, err := o.ports().Start(o.call, simulation, pace.Step, stepsInRow)
	if err != nil {
		return nil, err
	}
	outcome, err := o.job.Simulate(pace, loop)
	if flushing := loop.Flush(); flushing != nil {
		return nil, flushing
	}
	return outcome, err
}

func (o *operation) study(simulation *sdk.Simulation) (*lobes.Study, error) {
	const leastTop = 100
	study := &lobes.Study{
		Teeth: o.Tool.Teeth, Top: max(10*o.Tool.Diameter, leastTop) * si.MM, Variation: o.job.Variation, Chart: o.Chart, Allowed: o.AllowChatter, Spindle: o.Machine.Spindle, Path: alongThePath.Label,
		Rubs: o.job.Strokes[0].Law.Rubbing > 0,
	}
	if len(o.job.Structure.Modes) == 0 {
		return study, nil
	}
	dynamics, err := coupling.Close(o.job.Structure, simulation.Linear)
	if err != nil {
		return nil, err
	}
	coupling.WarnOfOpenLoops(o.call, o.job.Structure, dynamics, simulation.Programs)
	study.Controlled = dynamics.Controlled
	ladders, ofTool := map[*mill.Cut]*chatter.Ladder{}, equipment.Departures(o.Tool.Measured)
	for _, station := range o.job.Stations() {
		if ladders[station.Cut] == nil {
			ladders[station.Cut] = station.Ladder()
		}
		place := lobes.Place{
			Position: station.Position + station.Along, Depth: o.job.Depth, Speed: o.job.Speed, Rings: !dynamics.Stable(),
			Poles: dynamics.Poles(o.job.Shapes(station.Stroke, station.Along)), Ladder: ladders[station.Cut],
			Torque: func(depth float64) float64 { return station.Steady(depth).Torque },
		}
		if !dynamics.Controlled {
			place.Departures = append(turned(ofTool, station.OfTool), turned(o.Workpiece.Departures, station.OfWorkpiece)...)
		}
		if least, greatest := station.Pitches(); greatest-least < 1e-9 {
			place.Mean = place.Ladder.Mean
		}
		study.Places = append(study.Places, place)
	}
	return study, nil
}

// turned puts departures into the cutter's frame, and into SI units.
func turned(departures []equipment.Departure, turn func(modal.Vector) modal.Vector) (all []chatter.Departure) {
	scaled := func(values []float64, unit float64) []float64 {
		return floats.ScaleTo(make([]float64, len(values)), unit, values)
	}
	for _, d := range departures {
		var along modal.Vector
		along[equipment.Axis(d.Direction)] = 1
		all = append(all, chatter.Departure{Along: turn(along), Omega: scaled(d.Real.X, si.Hertz), Real: scaled(d.Real.Y, si.Micron), Imaginary: scaled(d.Imaginary.Y, si.Micron)})
	}
	return all
}
