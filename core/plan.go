package core

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/chipform/chipform/lang"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

// Request names a spec and its inputs.
type Request struct {
	// Dir is the spec's folder. Relative paths start there.
	Dir         string
	Assignments []formats.Assignment
	// Environ is as os.Environ gives it.
	Environ []string
	// Seed is nil unless the user chose one. Plans then share a fixed seed, so
	// that they can be compared, and each run draws its own.
	Seed *uint64
	// ToSave adds the plan's Origin, without which it cannot be applied later.
	ToSave bool
}

const planSeed = 1

// Validate checks all that can be known without a simulation. Variables need no value.
func (e *Engine) Validate(ctx context.Context, request Request) []formats.Diagnostic {
	w, diagnostics := e.prepare(request, true)
	if w == nil {
		return diagnostics
	}
	return w.plan(ctx).Diagnostics
}

// Plan predicts the spec's results, and compares them with the last finished
// run. A plan with errors holds the blocks that they did not touch.
func (e *Engine) Plan(ctx context.Context, request Request) *formats.Plan {
	w, diagnostics := e.prepare(request, false)
	if w == nil {
		return e.emptyPlan(diagnostics)
	}
	return w.propose(ctx, request)
}

func (e *Engine) prepare(request Request, checking bool) (*walk, []formats.Diagnostic) {
	g, diagnostics := e.loadGraph(request.Dir)
	if g == nil {
		return nil, diagnostics
	}
	evaluation, diagnostics := g.spec.Evaluate(lang.Inputs{Assignments: request.Assignments, Environ: request.Environ, Checking: checking})
	if evaluation == nil {
		return nil, diagnostics
	}
	w := &walk{engine: e, graph: g, evaluation: evaluation, checking: checking, seed: planSeed}
	if request.Seed != nil {
		w.seed = *request.Seed
	}
	return w, nil
}

func (e *Engine) emptyPlan(diagnostics []formats.Diagnostic) *formats.Plan {
	return &formats.Plan{
		FormatVersion: formats.Version, ChipformVersion: e.config.Version, Created: time.Now().UTC(),
		Diagnostics: append([]formats.Diagnostic{}, diagnostics...), Blocks: []formats.Block{}, Checks: []formats.Check{},
		Outputs: map[string]formats.Value{}, Variables: map[string]formats.Value{},
	}
}

func (w *walk) propose(ctx context.Context, request Request) *formats.Plan {
	plan := w.plan(ctx)
	if plan.SeedFixed = request.Seed != nil; formats.HasErrors(plan.Diagnostics) {
		return plan
	}
	var diagnostics []formats.Diagnostic
	plan.Comparison, diagnostics = compareWithLastRun(request.Dir, plan, func(address string) []schemas.Attribute {
		return w.blockAt(address).schema.Arguments
	})
	plan.Drift = w.lastDrift(request.Dir, plan)
	if plan.Diagnostics = append(plan.Diagnostics, diagnostics...); request.ToSave {
		var err error
		if plan.Origin, err = w.origin(ctx, request); err != nil {
			reject(plan, failed("Cannot read file", "%s", advised(err, "Check that the file can be read.")))
		}
	}
	return plan
}

func reject(plan *formats.Plan, diagnostics []formats.Diagnostic) {
	plan.Diagnostics, plan.Passed = append(plan.Diagnostics, diagnostics...), false
}

// plan walks the graph, and gathers what came of it in the order of the spec.
func (w *walk) plan(ctx context.Context) *formats.Plan {
	w.run(ctx)
	defer w.cancel(nil)
	plan := w.engine.emptyPlan(w.general)
	plan.Seed = w.seed
	plan.Variables, plan.Outputs, plan.Checks = w.evaluation.Results()
	consumers := map[string]string{}
	for _, index := range w.graph.order {
		n := w.nodes[index]
		plan.Diagnostics = append(plan.Diagnostics, n.diagnostics...)
		// One fault in a for_each is enough; the others are most often the same.
		silenced := false
		for _, b := range n.blocks {
			faults := b.consume(consumers)
			if diagnostics := append(faults, b.diagnostics...); !silenced {
				plan.Diagnostics, silenced = append(plan.Diagnostics, diagnostics...), formats.HasErrors(diagnostics)
			}
			if b.record != nil && faults == nil {
				plan.Blocks = append(plan.Blocks, *b.record)
			}
		}
	}
	var unwritable *recordError
	if cause := context.Cause(w.ctx); errors.As(cause, &unwritable) {
		plan.Diagnostics = append(plan.Diagnostics, unwritable.diagnostics()...)
	} else if cause != nil {
		plan.Diagnostics = append(plan.Diagnostics, failed(interrupted, "The work was stopped before its end. Earlier runs are untouched.")...)
	}
	plan.Passed = passed(plan)
	return plan
}

// consume notes what the block uses up, and objects to what is gone already.
func (b *block) consume(consumers map[string]string) (diagnostics []formats.Diagnostic) {
	for _, reference := range b.References {
		if !reference.Consumes {
			continue
		}
		if first, taken := consumers[reference.Address]; taken {
			diagnostics = append(diagnostics, b.Locate(schemas.Diagnostic{
				Severity: schemas.Error, Path: reference.Path, Summary: "Used up already",
				Detail: fmt.Sprintf("%[1]s uses up %[2]s, so %[3]s cannot start from it too. Start from the part that %[1]s leaves, as in %[1]s.part, or declare a second %[4]s.",
					first, reference.Address, b.Block.Address, reference.Kind),
			}))
			continue
		}
		consumers[reference.Address] = b.Block.Address
	}
	return diagnostics
}

func passed(plan *formats.Plan) bool {
	fails := func(v schemas.Verdict) bool { return !v.Passed && v.Severity == schemas.Error }
	for _, b := range plan.Blocks {
		if slices.ContainsFunc(b.Outcome.Verdicts, fails) ||
			slices.ContainsFunc(b.Control, func(a formats.Assessment) bool { return slices.ContainsFunc(a.Outcome.Verdicts, fails) }) {
			return false
		}
	}
	return !formats.HasErrors(plan.Diagnostics) && !slices.ContainsFunc(plan.Checks, func(c formats.Check) bool { return !c.Passed })
}
