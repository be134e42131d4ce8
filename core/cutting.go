package core

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/chipform/chipform/core/internal/loop"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

// stop is why a real run ended early.
type stop struct {
	status          formats.Status
	summary, detail string
}

func (r *realRun) execute(ctx context.Context) *formats.Plan {
	records := map[string]*formats.Record{}
	if r.earlier != nil {
		records = r.earlier.Records
	}
	var stopped *stop
	var before *installation
	for i := 0; i < len(r.cuts) && stopped == nil; i++ {
		if address := r.cuts[i].block.Block.Address; records[address] == nil || !records[address].Whole {
			stopped, before = r.perform(ctx, r.cuts[i], before, records), r.cuts[i]
		}
	}
	if stopped == nil {
		stopped = r.begin()
	}
	if r.recorder == nil {
		return r.engine.emptyPlan(failed(stopped.summary, "%s Nothing was moved.", stopped.detail))
	}
	result := *r.plan
	result.Blocks, result.Drift = withRecords(r.plan.Blocks, records), nil
	if stopped == nil {
		if err := r.recorder.Finish(&result); err != nil {
			stopped = unrecorded(err)
		}
	}
	if stopped != nil {
		result.Run = r.recorder.Abandon(stopped.status, stopped.detail)
		if stopped.status == formats.Interrupted && r.mode == formats.Real {
			stopped.detail += "\n" + `Go on with "chipform apply -real -resume", or give the run up with "chipform apply -real -abandon".`
		}
		reject(&result, failed(stopped.summary, "%s", stopped.detail))
	}
	return &result
}

func withRecords(blocks []formats.Block, records map[string]*formats.Record) []formats.Block {
	blocks = slices.Clone(blocks)
	for i, b := range blocks {
		blocks[i].Record = records[b.Address]
	}
	return blocks
}

func unrecorded(err error) *stop {
	d := (&recordError{err}).diagnostics()[0]
	return &stop{formats.Interrupted, d.Summary, d.Detail}
}

func stopFor(ctx context.Context, summary string, err error) *stop {
	if ctx.Err() != nil {
		return &stop{formats.Interrupted, interrupted, "It was stopped by a signal, such as Ctrl-C."}
	}
	return &stop{formats.Interrupted, summary, err.Error()}
}

// begin makes the run's record, which must exist before anything moves.
func (r *realRun) begin() *stop {
	var err error
	if r.recorder == nil && r.earlier != nil {
		r.recorder, err = r.lock.Reopen(r.earlier)
	} else if r.recorder == nil {
		r.recorder, err = r.lock.Begin(r.plan, formats.Run{Mode: r.mode, Seed: r.plan.Seed, SavedPlan: identityOf(r.Saved)})
	}
	if err != nil {
		return unrecorded(err)
	}
	return nil
}

func (in *installation) readiness() string {
	return fmt.Sprintf("%s on %s needs %s.", in.block.Block.Address, in.machine, in.setup.Supervision.SetUp)
}

// approach asks whatever the operator must be asked, and opens the devices. before is nil for the first process that this command runs.
func (r *realRun) approach(ctx context.Context, in, before *installation, circuit *loop.Circuit) (openDevices, *stop) {
	const unready, refused = "Machine is not ready", "Not approved"
	purpose := schemas.Command
	if r.Observe {
		purpose = schemas.Observe
	} else if r.Resume && before == nil {
		purpose = schemas.Resume
	}
	if r.mode == formats.Real && before != nil && !in.continues(before) {
		if err := r.Operator.Confirm(ctx, in.readiness()+" Is it set up, and may it start?"); err != nil {
			return nil, stopFor(ctx, refused, err)
		}
	}
	devices, err := in.openAll(ctx, circuit, purpose)
	if err == nil && r.mode == formats.Real && before == nil && (r.Saved == nil || r.Resume) {
		// A person may take long, and may touch the machine meanwhile, so it is checked again.
		intent := devices[0].note
		devices.close()
		r.Operator.Review(r.plan)
		if err := r.Operator.Confirm(ctx, strings.Join(strings.Fields(in.readiness()+" "+intent+" Cut metal on the real machine?"), " ")); err != nil {
			return nil, stopFor(ctx, refused, err)
		}
		if devices, err = in.openAll(ctx, circuit, purpose); err == nil && devices[0].note != intent {
			devices.close()
			err = errors.New("The machine has changed since the question was asked. Try again.")
		}
	}
	if err != nil {
		return nil, stopFor(ctx, unready, err)
	}
	return devices, nil
}

func (r *realRun) perform(ctx context.Context, in, before *installation, records map[string]*formats.Record) *stop {
	address := in.block.Block.Address
	codes, fault := in.startCodes(ctx, in.setup.Controllers)
	if fault != nil {
		return stopFor(ctx, "Controller did not start", fault)
	}
	defer codes.close()
	circuit, _ := loop.Wire(in.setup)
	circuit.Code = in.stepCodes(ctx, codes)
	devices, stopped := r.approach(ctx, in, before, circuit)
	if stopped != nil {
		return stopped
	} else if stopped = r.begin(); stopped != nil {
		devices.close()
		return stopped
	}
	trace, err := r.recorder.Continue(address, circuit.Columns())
	if err != nil {
		devices.close()
		return unrecorded(err)
	}
	resumed := trace.Rows > 0
	if resumed {
		circuit.Yield()
	}
	job := &loop.Job{Circuit: circuit}
	scribe := newScribe(trace, circuit.Columns(), in.setup.Step(), r.mode == formats.Replayed)
	unwatch := r.watch(in, scribe)
	stopped = r.drive(ctx, in, job, devices, scribe)
	devices.close()
	unwatch()
	if err := scribe.close(); err != nil && stopped == nil {
		return unrecorded(err)
	}
	records[address] = r.recordOf(ctx, in, job.Timing, stopped == nil, resumed)
	if err := r.recorder.Note(address, records[address]); err != nil && stopped == nil {
		return unrecorded(err)
	}
	return stopped
}

// drive starts the program and runs the loop. However that ends, it holds the machine before it does anything else.
func (r *realRun) drive(ctx context.Context, in *installation, job *loop.Job, devices openDevices, scribe *scribe) *stop {
	machine := devices[0]
	var err error
	if machine.RunsPrograms && !r.Observe {
		_, err = machine.order(ctx, schemas.Order{Action: schemas.Start})
	} else if !machine.Recorded {
		r.Operator.Tell(fmt.Sprintf("Start the program of %s at the control. Ctrl-C gives up.", in.block.Block.Address))
	}
	if err == nil {
		err = run(ctx, job, devices, scribe)
	}
	doubts := devices.hold()
	overload := new(loop.Overload)
	switch {
	case err == nil && doubts == nil:
		return nil
	case err == nil:
		r.plan.Diagnostics = append(r.plan.Diagnostics, warning("Outputs may not be safe", "%s", strings.Join(doubts, " ")))
		return nil
	case errors.As(err, &overload) && (machine.RunsPrograms || machine.Recorded):
		return r.react(in, machine, overload, doubts)
	}
	stopped := stopFor(ctx, "Run was stopped", err)
	if r.mode == formats.Real && !strings.HasPrefix(strings.Join(doubts, ""), machine.Address+" ") {
		doubts = append(doubts, "The feed is held, but the spindle may still turn.")
	}
	stopped.detail = strings.Join(append([]string{stopped.detail}, doubts...), " ")
	return stopped
}

func run(ctx context.Context, job *loop.Job, devices openDevices, scribe *scribe) error {
	if job.Row, job.Clock = scribe.add, new(loop.Virtual); slices.ContainsFunc(devices, func(d *openDevice) bool { return !d.Recorded }) {
		var release func()
		job.Clock, release = loop.Steady()
		defer release()
	}
	for _, d := range devices {
		job.Links = append(job.Links, d.Link)
	}
	return job.Run(ctx)
}

// react follows the hold. An abort stops the spindle, so the tool first gets time to cut itself free.
func (r *realRun) react(in *installation, machine *openDevice, overload *loop.Overload, doubts []string) *stop {
	stopped, outcome := &stop{status: formats.Failed, summary: "Overload"}, "Look at the tool and the stock before the next part."
	if !machine.Recorded {
		time.Sleep(time.Duration(min(in.setup.Settling, 2) * float64(time.Second)))
		_, err := machine.order(context.Background(), schemas.Order{Action: schemas.Abort})
		if err != nil {
			stopped.status = formats.Interrupted
		} else if outcome = "The program is aborted. " + outcome; overload.Retract {
			_, err = machine.order(context.Background(), schemas.Order{Action: schemas.Retract, Moves: in.setup.Supervision.Retract})
			outcome = "The tool is retracted. " + outcome
		}
		if err != nil {
			outcome = err.Error()
		}
	}
	stopped.detail = strings.Join(slices.Concat([]string{overload.Error()}, doubts, []string{outcome}), " ")
	return stopped
}
