package core

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/chipform/chipform/core/internal/store"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

// RealRequest asks for one part on the devices that a spec's machines name.
type RealRequest struct {
	Request
	// Saved may be nil. If it is not, it needs no confirmation, and can be used once.
	Saved *formats.Plan
	// Observe commands nothing. Resume goes on with the run that was interrupted.
	Observe, Resume bool
	Operator        Operator
}

// Operator is the person at the machine.
type Operator interface {
	// Review shows the plan, before the first question.
	Review(plan *formats.Plan)
	// Confirm refuses with an error.
	Confirm(ctx context.Context, question string) error
	Tell(news string)
	// Watch is called a few times a second, from a goroutine of its own, and last with nil.
	Watch(live *Live)
}

// realRun is one apply on devices.
type realRun struct {
	RealRequest
	*walk
	lock     *store.Lock
	plan     *formats.Plan
	mode     formats.Mode
	cuts     []*installation
	recorder *store.Recorder
	// earlier is the run that is resumed.
	earlier *store.Run
}

// ApplyReal plans, checks the devices, asks the operator, and runs each process in turn.
// It returns the plan with the records, whose Run is nil if nothing was begun.
func (e *Engine) ApplyReal(ctx context.Context, request RealRequest) *formats.Plan {
	r := &realRun{RealRequest: request}
	var diagnostics []formats.Diagnostic
	if r.lock, diagnostics = lockRuns(request.Dir); r.lock == nil {
		return e.emptyPlan(diagnostics)
	}
	defer r.lock.Release()
	interrupted, diagnostics := r.findEarlier()
	if diagnostics != nil {
		return e.emptyPlan(diagnostics)
	}
	apply := ApplyRequest{Request: r.Request, Saved: r.Saved}
	if r.walk, diagnostics = e.prepareApply(&apply); r.walk == nil {
		return e.emptyPlan(diagnostics)
	}
	r.observing = r.Observe
	if r.plan = r.proposeAsSaved(ctx, apply); formats.HasErrors(r.plan.Diagnostics) {
		return r.plan
	}
	if diagnostics = r.admit(interrupted); diagnostics != nil {
		r.plan.Diagnostics = slices.DeleteFunc(r.plan.Diagnostics, func(d formats.Diagnostic) bool { return d.Summary == notReady })
		reject(r.plan, diagnostics)
		return r.plan
	}
	return r.execute(ctx)
}

// lastInterrupted returns the last real run, if it waits to be resumed or abandoned.
func lastInterrupted(dir string) (interrupted *store.Run, all []*store.Run, _ []formats.Diagnostic) {
	runs := store.Beside(dir)
	numbers, err := runs.Numbers()
	if err != nil {
		return nil, nil, unreadableRuns(err)
	}
	for _, number := range numbers {
		// One that cannot be read might be the one that a machine is paused in.
		run, err := runs.Open(number)
		if err != nil {
			return nil, nil, damaged(number, err)
		} else if run.Mode == formats.Real {
			all = append(all, run)
		}
	}
	if len(all) > 0 && all[len(all)-1].Status == formats.Interrupted {
		interrupted = all[len(all)-1]
	}
	return interrupted, all, nil
}

func nothingInterrupted() []formats.Diagnostic {
	return failed("No interrupted run", `The last real run here is not waiting to be resumed or abandoned. "chipform runs" lists them.`)
}

// identityOf tells one saved plan from any other, whatever its file is called.
func identityOf(plan *formats.Plan) string {
	if plan == nil {
		return ""
	}
	sum := sha256.Sum256([]byte(asJSON([]any{plan.Created, plan.Origin})))
	return hex.EncodeToString(sum[:])
}

func (r *realRun) findEarlier() (*store.Run, []formats.Diagnostic) {
	interrupted, all, diagnostics := lastInterrupted(r.Dir)
	used := slices.IndexFunc(all, func(run *store.Run) bool { return r.Saved != nil && run.SavedPlan == identityOf(r.Saved) })
	switch {
	case diagnostics != nil:
	case r.Resume && interrupted == nil:
		diagnostics = nothingInterrupted()
	case r.Resume:
		var err error
		if r.Saved, err = interrupted.Plan(); err != nil {
			diagnostics = damaged(interrupted.Number, err)
		}
		r.earlier = interrupted
	case used >= 0 && !r.Observe:
		diagnostics = failed("Saved plan is used", `Run %d has used it on a machine, and each real part needs an approval of its own. Make a new one with "chipform plan -out".`, all[used].Number)
	}
	return interrupted, diagnostics
}

// admit gathers the processes, and all that forbids running them.
func (r *realRun) admit(interrupted *store.Run) (diagnostics []formats.Diagnostic) {
	recorded := 0
	for _, planned := range r.plan.Blocks {
		b := r.blockAt(planned.Address)
		if planned.Kind != schemas.Process {
			continue
		} else if b.installation == nil {
			return []formats.Diagnostic{b.Locate(schemas.Diagnostic{Severity: schemas.Error, Path: "machine", Summary: "Machine has no device",
				Detail: "A real run needs the machine's control. Declare a device block, and name it in the machine, as in device = device.cnc."})}
		}
		for _, obstacle := range b.installation.obstacles {
			diagnostics = append(diagnostics, b.Locate(schemas.Diagnostic{Severity: schemas.Error, Summary: notReady, Detail: obstacle}))
		}
		if r.cuts = append(r.cuts, b.installation); b.installation.setup.Devices[0].Recorded {
			recorded++
		}
	}
	switch r.mode = formats.Real; {
	case diagnostics != nil:
	case len(r.cuts) == 0:
		diagnostics = failed("No process", "The spec has nothing to run. Add a process.")
	case recorded == len(r.cuts):
		r.mode = formats.Replayed
	case recorded > 0:
		diagnostics = failed("Records and machines are mixed", "One process would run on a record, and another on a machine. Bind them all to one or the other.")
	case r.Observe:
		r.mode = formats.Observed
	case interrupted != nil && !r.Resume:
		diagnostics = failed("A run is interrupted", `Run %d stopped part-way, and the machine may still be in it. Go on with "chipform apply -real -resume", or give it up with "chipform apply -real -abandon".`, interrupted.Number)
	default:
		diagnostics = forbidden(r.plan)
	}
	return diagnostics
}

func forbidden(plan *formats.Plan) []formats.Diagnostic {
	var names []string
	for _, l := range problemsOf(plan) {
		if bars(l) {
			names = append(names, l.Name)
		}
	}
	if names == nil && plan.Passed {
		return nil
	}
	return failed("Plan forbids a real run", `These do not hold: %s. Nothing was opened. "chipform advise" tries the remedies; a process may also allow what it only warns of.`, strings.Join(names, ", "))
}

// Abandon gives up the real run that was interrupted. With devices, it also aborts that run's program, where a control is still in it.
func (e *Engine) Abandon(ctx context.Context, request Request, devices bool) (*formats.Run, []formats.Diagnostic) {
	lock, diagnostics := lockRuns(request.Dir)
	if lock == nil {
		return nil, diagnostics
	}
	defer lock.Release()
	run, _, diagnostics := lastInterrupted(request.Dir)
	if diagnostics != nil {
		return nil, diagnostics
	} else if run == nil {
		return nil, nothingInterrupted()
	}
	doubt := "Without -real, no device was opened."
	if devices {
		doubt = e.abortIn(ctx, request, run)
	}
	if ctx.Err() != nil {
		return nil, failed(interrupted, "Run %d is not abandoned yet.", run.Number)
	} else if doubt != "" {
		diagnostics = append(diagnostics, warning("Program may still be loaded", "%s If the control is still in the run's program, abort it there.", doubt))
	}
	recorder, err := lock.Reopen(run)
	if err != nil {
		return nil, (&recordError{err}).diagnostics()
	}
	return recorder.Abandon(formats.Abandoned, run.Reason), diagnostics
}

// abortIn returns a sentence if it could not.
func (e *Engine) abortIn(ctx context.Context, request Request, run *store.Run) string {
	const changed = "The spec no longer says which control ran it."
	saved, err := run.Plan()
	if err != nil || saved.Origin == nil {
		return changed
	}
	request.Assignments = slices.Concat(saved.Origin.Assignments, request.Assignments)
	w, _ := e.prepare(request, true)
	if w == nil {
		return changed
	}
	w.plan(ctx)
	at := slices.IndexFunc(saved.Blocks, func(b formats.Block) bool {
		return b.Kind == schemas.Process && (run.Records[b.Address] == nil || !run.Records[b.Address].Whole)
	})
	if at < 0 {
		return ""
	}
	var device *block
	if b := w.blockAt(saved.Blocks[at].Address); b != nil {
		_, device = (&process{walk: w, block: b}).machineDevice()
	}
	if device == nil {
		return changed
	} else if !device.hardware.RunsPrograms {
		return fmt.Sprintf("%s cannot abort a program.", device.Block.Address)
	}
	d, err := e.open(ctx, device, schemas.Opening{Purpose: schemas.Abandon})
	if err == nil {
		defer d.Close()
		_, err = d.order(ctx, schemas.Order{Action: schemas.Abort})
	}
	if err != nil {
		return err.Error()
	}
	return ""
}
