package core

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/chipform/chipform/core/internal/store"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

// ApplyRequest asks for one part.
type ApplyRequest struct {
	Request
	// Saved may be nil. If it is not, the spec must still be what it was made from.
	Saved *formats.Plan
	// Approve sees the plan, and refuses it with an error. Nil approves.
	Approve func(plan *formats.Plan) error
}

// MaxSeed is the largest seed: every reader of JSON holds it exactly.
const MaxSeed = 1<<53 - 1

// Apply plans, asks for approval, and makes the part on the simulator. It
// returns the run's result, whose Run is nil if no run was begun. A plan that
// fails a limit can be applied, since no metal is at stake.
func (e *Engine) Apply(ctx context.Context, request ApplyRequest) *formats.Plan {
	w, diagnostics := e.prepareApply(&request)
	if w == nil {
		return e.emptyPlan(diagnostics)
	}
	lock, diagnostics := lockRuns(request.Dir)
	if lock == nil {
		return e.emptyPlan(diagnostics)
	}
	defer lock.Release()

	plan := w.proposeAsSaved(ctx, request)
	if formats.HasErrors(plan.Diagnostics) {
		return plan
	}
	if request.Approve != nil {
		if err := request.Approve(plan); err != nil {
			return e.emptyPlan(failed("Not approved", "%v", err))
		}
	}
	seed := rand.Uint64N(MaxSeed)
	if request.Seed != nil {
		seed = *request.Seed
	}
	return e.execute(ctx, w, plan, lock, seed)
}

func lockRuns(dir string) (*store.Lock, []formats.Diagnostic) {
	lock, err := store.Beside(dir).Lock()
	if busy := new(store.Busy); errors.As(err, &busy) {
		return nil, failed("Runs are locked", "%s is applying this spec. Wait for it to end; the lock goes with its process.", busy.Holder)
	} else if err != nil {
		return nil, (&recordError{err}).diagnostics()
	}
	return lock, nil
}

// proposeAsSaved has an error if there is a saved plan, and this one differs from it.
func (w *walk) proposeAsSaved(ctx context.Context, request ApplyRequest) *formats.Plan {
	plan := w.propose(ctx, request.Request)
	if request.Saved == nil || formats.HasErrors(plan.Diagnostics) {
		return plan
	}
	plan.SeedFixed = request.Saved.SeedFixed
	if differences := staleInputs(request.Saved, plan); differences != nil {
		return w.engine.emptyPlan(stale(differences))
	}
	return plan
}

func (e *Engine) prepareApply(request *ApplyRequest) (*walk, []formats.Diagnostic) {
	request.ToSave = true
	saved := request.Saved
	if saved == nil {
		return e.prepare(request.Request, false)
	}
	if saved.Origin == nil {
		return nil, failed("Not a saved plan", "This file can be shown, but does not say what it was made from. Save a plan with \"chipform plan -out FILE\".")
	}
	request.Assignments = slices.Concat(saved.Origin.Assignments, request.Assignments)
	if saved.SeedFixed {
		if request.Seed != nil && *request.Seed != saved.Seed {
			return nil, failed("Seed differs from the plan's", "The plan was saved with -seed %d. Leave -seed out, or make a new plan.", saved.Seed)
		}
		request.Seed = &saved.Seed
	}
	// The plan is made again as it was saved; a seed given now is the run's alone.
	asSaved := request.Request
	asSaved.Seed = &saved.Seed
	w, diagnostics := e.prepare(asSaved, false)
	if w == nil {
		return nil, append(diagnostics, stale([]string{"the spec has changed, or this is another folder"})...)
	}
	if differences := differing("the file", fileHashes(saved.Origin.Spec), fileHashes(w.evaluation.Files())); differences != nil {
		return nil, stale(differences)
	}
	return w, nil
}

// execute walks the graph again, with the files and variables as the plan read them.
func (e *Engine) execute(ctx context.Context, planning *walk, plan *formats.Plan, lock *store.Lock, seed uint64) *formats.Plan {
	w := &walk{engine: e, graph: planning.graph, evaluation: planning.evaluation.Again(), seed: seed, planned: map[string][]schemas.Design{}}
	for _, b := range plan.Blocks {
		w.planned[b.Address] = b.Designs
	}
	var err error
	if w.recorder, err = lock.Begin(plan, formats.Run{Mode: formats.Simulated, Seed: w.seed}); err != nil {
		return e.emptyPlan((&recordError{err}).diagnostics())
	}
	result := w.plan(ctx)
	result.Comparison, result.Origin, result.SeedFixed = plan.Comparison, plan.Origin, plan.SeedFixed
	if !formats.HasErrors(result.Diagnostics) {
		if err := w.recorder.Finish(result); err != nil {
			reject(result, (&recordError{err}).diagnostics())
		}
	}
	if at := slices.IndexFunc(result.Diagnostics, func(d formats.Diagnostic) bool { return d.Severity == schemas.Error }); at >= 0 {
		status, reason := formats.Failed, result.Diagnostics[at].Summary+": "+result.Diagnostics[at].Detail
		if ctx.Err() != nil {
			status, reason = formats.Interrupted, "it was stopped by a signal, such as Ctrl-C"
		}
		result.Run = w.recorder.Abandon(status, reason)
	}
	return result
}

// recordError is a failure to write under runs/.
type recordError struct{ cause error }

func (e *recordError) Error() string { return e.cause.Error() }

func (e *recordError) diagnostics() []formats.Diagnostic {
	return failed("Cannot write the record", "%s", advised(e.cause, "Free some disk space, or check the permissions of runs/, and apply again. Earlier runs are untouched."))
}
