package grinding

import (
	"errors"
	"fmt"
	"math"

	"github.com/chipform/chipform/plugins/grinding/internal/grind"
	"github.com/chipform/chipform/plugins/internal/fixture"
	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas/signal"
)

// timing sets how many steps make a revolution, and returns how many make a row of the trace.
func (o *operation) timing(programs []signal.Program) (stepsInRow int, _ error) {
	const wantedRows, fewestRows, mostPieces = 30_000, 20, 1e7
	job, slots := &o.job, 120.0
	if job.Traverse {
		slots = 40
	}
	pieces := float64(len(job.Stock) + 4)
	for _, stage := range job.Stages {
		pieces = max(pieces, 2*(job.Tail-job.Head)*job.Speed/stage.Rate)
	}
	// The gauge's jaws stand at quarter turns.
	slots = 4 * math.Ceil(1/(4*job.Speed*signal.StepFor(programs, 1/(job.Speed*slots)))-1e-9)
	if slots*pieces > mostPieces {
		return 0, sdk.Invalid("", "Surface too fine", "It would take %.0f lines round the shaft, of %.0f pieces each, and the limit is 10 million pieces. Raise the feed or the speed, or lower the controllers' sample_rate.", slots, pieces)
	}
	job.Slots = int(slots)
	revolutions := job.Duration() * job.Speed
	return int(max(slots/max(wantedRows/revolutions, fewestRows), 1)), sdk.CheckSteps(revolutions * slots)
}

func (o *operation) buckled() bool { return o.held.Buckles(o.job.BucklingLoad()) }

// run simulates the cut. For a shaft that buckles before it is touched, or a cut that
// is stopped, it returns no outcome and no error, fails the plan, and makes all the results null.
func (o *operation) run(simulation *sdk.Simulation, all any, shared *results) (*grind.Outcome, error) {
	job := &o.job
	stepsInRow, err := o.timing(simulation.Programs)
	if err != nil {
		return nil, err
	}
	shared.Part = o.Workpiece.WithSections(o.groundTo(o.diameter))
	if o.showConditions(); o.buckled() {
		o.call.Unknown(o.held.ShowBuckled(o.call, job.BucklingLoad()), sheet.Names(all, "part")...)
		return nil, nil
	}
	step := 1 / (job.Speed * float64(job.Slots))
	l, err := o.ports().Start(o.call, simulation, step, stepsInRow)
	if err != nil {
		return nil, err
	}
	job.Scans, job.Gauged = l.Drives("allowance") || l.Drives("runout"), l.Drives("end_pass")
	for i := 0; i < len(simulation.Programs) && (job.Gauged || l.Drives("hold")); i++ {
		job.Notice = max(job.Notice, simulation.Programs[i].Period+step)
	}
	outcome, err := job.Simulate(l, o.enough())
	if stopped := new(grind.Stopped); errors.As(err, &stopped) {
		o.call.Unknown(o.showStop(stopped), sheet.Names(all, "part")...)
		return nil, l.Flush()
	}
	if errors.Is(err, grind.ErrNoMetal) {
		err = sdk.Invalid("disturbances", "Nothing to grind", "Gaps take the whole surface under the wheel. Narrow them, or remove them from this process.")
	}
	if err = errors.Join(fixture.Explain(err), l.Flush()); err != nil {
		return nil, err
	}
	return &outcome, nil
}

// showStop returns why there are no results.
func (o *operation) showStop(stopped *grind.Stopped) string {
	where := fmt.Sprintf("in stage %d", stopped.State.Pass)
	if stopped.Overran {
		return sheet.ShowUnfinished(o.call, stopped.Done, "the gauge never ends the stage", where, "The slide went "+si.Text(si.In(si.MM, grind.Overtravel), "mm")+
			" past the stage's end. Check the gauge and its switch points, and lower the infeed if the shaft lags by that much.")
	}
	if o.job.Traverse {
		where = "at " + si.Text(si.Rounded(stopped.State.Position/si.MM), "mm") + " " + where
	}
	return sheet.ShowStop(o.call, stopped.Aborted, stopped.Done, where)
}
