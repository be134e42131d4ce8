package turning

import (
	"errors"
	"math"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/fixture"
	"github.com/chipform/chipform/plugins/internal/lobes"
	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/plugins/sdk/harness"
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
	longest := row
	if o.job.Vibrates {
		// With a whole number of steps to a revolution, the old surface needs no blending.
		const stepsInLongRow = 6
		longest = row / math.Ceil(row/o.job.LongestStep(o.modes, o.reach()))
		row = min(row, stepsInLongRow*longest)
	}
	step = signal.StepFor(programs, longest)
	time := revolutions / lowest
	if o.job.RapidRate > 0 {
		time += revolutions * o.job.Feed / o.job.RapidRate * float64(min(len(o.job.Passes)-1, 1))
	}
	return step, int(row/step + 1e-9), sdk.CheckSteps(time / step)
}

// prepare follows the layout of the passes, and finds what vibrates.
func (o *operation) prepare(attachments []schemas.Attachment) error {
	lowest, highest := o.job.SpeedRange()
	if err := o.Check(o.Machine.Spindle, lowest, highest); err != nil || o.buckled() {
		return err
	}
	if err := o.findModes(attachments); err != nil {
		return err
	}
	if o.job.Vibrates = o.Vibration && len(o.modes.Modes) > 0; o.job.Vibrates {
		o.job.Points = len(o.modes.Points)
	} else if o.Vibration {
		o.call.Warn("vibration", "Nothing can vibrate", "The shaft has no mode below %s, and the tool has none. Give the tool a mode block.", si.Text(equipment.HighestFrequency, "Hz"))
	}
	return nil
}

func (o *operation) buckled() bool { return o.held.Buckles(o.job.BucklingLoad()) }

// run simulates the cut. For a shaft that buckles before it is touched, or a
// cut that a controller stops, it returns no outcome and no error, fails the
// plan, and makes the results null.
func (o *operation) run(simulation *sdk.Simulation, results any) (*cut.Outcome, error) {
	if err := o.prepare(simulation.Attachments); err != nil {
		return nil, err
	}
	step, stepsInRow, err := o.timing(simulation.Programs)
	if err != nil {
		return nil, err
	}
	o.showConditions()
	if o.buckled() {
		o.call.Unknown(o.held.ShowBuckled(o.call, o.job.BucklingLoad()), sheet.Names(results, "part")...)
		return nil, nil
	}
	l, err := o.ports().Start(o.call, simulation, step, stepsInRow)
	if err != nil {
		return nil, err
	}
	o.prepareFor(l, simulation.Programs, step)
	outcome, err := o.job.Simulate(step, l)
	if stopped := new(cut.Stopped); errors.As(err, &stopped) {
		o.call.Unknown(o.showStop(stopped), sheet.Names(results, append(sheet.Names(lobes.Results{}), "part")...)...)
		return nil, l.Flush()
	}
	if err = errors.Join(explain(err), l.Flush()); err != nil {
		return nil, err
	}
	return &outcome, nil
}

func explain(err error) error {
	if errors.Is(err, cut.ErrDigsIn) {
		return sdk.Invalid("tool", "Tool digs in",
			"The force pulls the tool into the cut faster than the set-up can hold it back, so there is no steady cut. Use an entering angle of 90° or less, cut less deep, or support the shaft better.")
	}
	return fixture.Explain(err)
}

func (o *operation) prepareFor(l *harness.Loop[cut.State, cut.Inputs], programs []signal.Program, step float64) {
	if l.Drives("wear") {
		o.assumeWearConstants()
	}
	for i := 0; i < len(programs) && l.Drives("hold"); i++ {
		o.job.Notice = max(o.job.Notice, programs[i].Period, step)
	}
}
