package core

import (
	"cmp"
	"context"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chipform/chipform/lang"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/atomicfile"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/protocol"
	"github.com/chipform/chipform/schemas/suggest"
)

// AdviseRequest asks what would cure a spec.
type AdviseRequest struct {
	Request
	// Address names one process. If it is empty, every one that has a problem is advised on.
	Address string
	// Write, if above 0, is the number of a remedy to put into the spec's file.
	Write int
}

// adviser plans the remedies for one process.
type adviser struct {
	*study
	request Request
	address string
	// before holds the problems that the spec has already.
	before []formats.Limit
	shown  []string
}

// attempt is the spec after some edits.
type attempt struct {
	formats.Remedy
	edits []schemas.Edit
	walk  *walk
}

func (a attempt) cures() bool { return a.Reason == "" && a.Problems == nil }

func problemsOf(plan *formats.Plan) []formats.Limit {
	return slices.DeleteFunc(limitsOf(plan), func(l formats.Limit) bool { return l.Passed || !bars(l) })
}

func belongs(l formats.Limit, address string) bool {
	return strings.HasPrefix(l.Name, address+": ") || strings.HasPrefix(l.Name, address+".")
}

// Advise returns a response with the Advice and Passed, or with an error. Every remedy in it has been planned.
func (e *Engine) Advise(ctx context.Context, request AdviseRequest) formats.Response {
	base, diagnostics := e.prepare(request.Request, false)
	if base == nil {
		return formats.Response{Diagnostics: diagnostics}
	}
	s := &study{engine: e, base: base}
	w, plan := s.plan(ctx, base.graph, base.evaluation, base.seed)
	response := formats.Response{Diagnostics: plan.Diagnostics, Outputs: plan.Outputs, Passed: &plan.Passed, Advice: []formats.Advice{}}
	if request.Address != "" && !formats.HasErrors(plan.Diagnostics) {
		request.Address, diagnostics = processNamed(plan, request.Address)
		response.Diagnostics = append(response.Diagnostics, diagnostics...)
	}
	problems, number := problemsOf(plan), 0
	for _, b := range plan.Blocks {
		own := slices.DeleteFunc(slices.Clone(problems), func(l formats.Limit) bool { return !belongs(l, b.Address) })
		if formats.HasErrors(response.Diagnostics) || b.Kind != schemas.Process || len(own) == 0 || cmp.Or(request.Address, b.Address) != b.Address {
			continue
		}
		advice, diagnostics := (&adviser{study: s, request: request.Request, address: b.Address, before: problems}).advise(ctx, w, own)
		for i := range advice.Remedies {
			number++
			advice.Remedies[i].Number = number
		}
		response.Advice, response.Diagnostics = append(response.Advice, advice), append(response.Diagnostics, diagnostics...)
	}
	if request.Write > 0 && !formats.HasErrors(response.Diagnostics) {
		response.Files, diagnostics = writeRemedy(base.graph.spec, request, response.Advice)
		response.Diagnostics = append(response.Diagnostics, diagnostics...)
	}
	return response
}

// processNamed also takes a name without its kind.
func processNamed(plan *formats.Plan, address string) (string, []formats.Diagnostic) {
	var all []string
	for _, b := range plan.Blocks {
		if b.Kind == schemas.Process && (b.Address == address || b.Address == string(schemas.Process)+"."+address) {
			return b.Address, nil
		} else if b.Kind == schemas.Process {
			all = append(all, b.Address)
		}
	}
	if all == nil {
		return "", failed("No such process", "The spec has no process. Add one.")
	}
	return "", failed("No such process", "The spec has no process %q.%s Use %s.", address, suggest.DidYouMean(address, all), suggest.Or(all[:min(len(all), 20)]))
}

func (a *adviser) ideas(ctx context.Context, w *walk) (schemas.Advice, []formats.Diagnostic) {
	b := w.blockAt(a.address)
	if !b.schema.Can(schemas.CanAdvise) {
		return schemas.Advice{}, nil
	}
	reply, diagnostics := w.ask(ctx, b, asking(protocol.Plugin.Advise, protocol.AdviseRequest{Process: b.Block, Outcome: b.record.Outcome}))
	// Its warnings are those of the plan.
	return reply.Advice, slices.DeleteFunc(diagnostics, func(d formats.Diagnostic) bool { return d.Severity == schemas.Warning })
}

func (a *adviser) advise(ctx context.Context, w *walk, problems []formats.Limit) (formats.Advice, []formats.Diagnostic) {
	defer a.engine.report(a.address, 1)
	ideas, diagnostics := a.ideas(ctx, w)
	outcome := w.blockAt(a.address).record.Outcome
	for _, v := range outcome.Verdicts {
		if !v.Passed && (v.Severity == schemas.Error || v.ForbidsReal) {
			a.shown = append(a.shown, v.Name)
		}
	}
	a.shown = append(a.shown, ideas.Figures...)
	advice := formats.Advice{Address: a.address, Problems: problems, Figures: a.figuresOf(outcome), Remedies: []formats.Remedy{}, Rejected: []formats.Remedy{}}
	attempts := a.tryAll(ctx, attempt{}, ideas.Remedies)
	if !slices.ContainsFunc(attempts, attempt.cures) {
		attempts = append(attempts, a.combine(ctx, attempts, problems)...)
	}
	for _, tried := range attempts {
		if tried.cures() {
			advice.Remedies = append(advice.Remedies, tried.Remedy)
		} else {
			tried.Text = ""
			advice.Rejected = append(advice.Rejected, tried.Remedy)
		}
	}
	rankBy(advice.Remedies, ideas.RankBy)
	if ctx.Err() != nil {
		diagnostics = failed(interrupted, "The work was stopped before its end.")
	}
	return advice, diagnostics
}

func rankBy(remedies []formats.Remedy, figure string) {
	valueOf := func(r formats.Remedy) *float64 {
		if at := slices.IndexFunc(r.Figures, func(f schemas.Figure) bool { return f.Name == figure }); at >= 0 {
			return r.Figures[at].Value
		}
		return nil
	}
	if !slices.ContainsFunc(remedies, func(r formats.Remedy) bool { return valueOf(r) == nil }) {
		slices.SortStableFunc(remedies, func(a, b formats.Remedy) int { return cmp.Compare(*valueOf(a), *valueOf(b)) })
	}
}

func (a *adviser) figuresOf(outcome schemas.Outcome) []schemas.Figure {
	figures := []schemas.Figure{}
	for i, name := range a.shown {
		if at := slices.IndexFunc(outcome.Figures, func(f schemas.Figure) bool { return f.Name == name }); at >= 0 && slices.Index(a.shown, name) == i {
			figures = append(figures, outcome.Figures[at])
		}
	}
	return figures
}

// shortfall sums how far an attempt is from a cure, with 1 for a limit that is broken without end.
func shortfall(problems []formats.Limit) (sum float64) {
	for _, l := range problems {
		if sum += 2; l.Value != nil {
			sum -= 1 + marginOf(l)/max(math.Abs(*l.Value), math.Abs(l.Limit), 1e-300)
		}
	}
	return sum
}

func nearer(a, b attempt) int {
	return cmp.Or(cmp.Compare(min(len(a.Reason), 1), min(len(b.Reason), 1)), cmp.Compare(shortfall(a.Problems), shortfall(b.Problems)))
}

// tryAll plans each remedy on top of an earlier attempt, and keeps its first try that cures, or else its nearest.
func (a *adviser) tryAll(ctx context.Context, earlier attempt, remedies []schemas.Remedy) (attempts []attempt) {
	remedies = slices.DeleteFunc(slices.Clone(remedies), func(r schemas.Remedy) bool { return len(r.Tries) == 0 || r.Name == earlier.Name })
	joined := func(first, by, second string) string {
		if first == "" || second == "" {
			return first + second
		}
		return first + by + second
	}
	// An interruption is reported by the caller.
	_ = inOrder(ctx, len(remedies), func(i int) (best attempt) {
		for n, try := range remedies[i].Tries {
			tried := a.replan(ctx, slices.Concat(earlier.edits, try.Edits))
			tried.Name, tried.Title, tried.Equipment = joined(earlier.Name, "+", remedies[i].Name), joined(earlier.Title, ", and ", try.Title), joined(earlier.Equipment, "; ", remedies[i].Equipment)
			if n == 0 || nearer(tried, best) < 0 {
				best = tried
			}
			if best.cures() {
				break
			}
		}
		return best
	}, func(tried attempt) error {
		attempts = append(attempts, tried)
		a.engine.report(a.address, float64(len(attempts))/float64(len(remedies)+1))
		return nil
	})
	return attempts
}

// combine asks afresh about the remedies that came nearest, and keeps the pairs that cure.
func (a *adviser) combine(ctx context.Context, attempts []attempt, problems []formats.Limit) (pairs []attempt) {
	const mostFirsts = 3
	attempts = slices.SortedStableFunc(slices.Values(attempts), nearer)
	seen := map[string]bool{}
	for _, first := range attempts[:min(len(attempts), mostFirsts)] {
		if first.Reason != "" || shortfall(first.Problems) >= shortfall(problems) {
			break
		}
		ideas, _ := a.ideas(ctx, first.walk)
		for _, pair := range a.tryAll(ctx, first, ideas.Remedies) {
			if names := strings.Join(slices.Sorted(strings.SplitSeq(pair.Name, "+")), "+"); pair.cures() && !seen[names] {
				pairs, seen[names] = append(pairs, pair), true
			}
		}
	}
	return pairs
}

// replan loads the edited text as a spec of its own, so that what is planned is what the user is given.
func (a *adviser) replan(ctx context.Context, edits []schemas.Edit) (tried attempt) {
	rewrite, err := a.base.graph.spec.Edit(a.address, edits)
	if tried.edits = edits; err != nil {
		tried.Reason = err.Error()
		return tried
	}
	tried.File, tried.Line, tried.Replaces, tried.HCL, tried.Text = rewrite.File, rewrite.Line, rewrite.Before, rewrite.After, rewrite.Spec.Text(rewrite.File)
	g, diagnostics := graphOf(rewrite.Spec, a.base.graph.lock)
	var evaluation *lang.Evaluation
	if g != nil {
		evaluation, diagnostics = g.spec.Evaluate(lang.Inputs{Assignments: a.request.Assignments, Environ: a.request.Environ})
	}
	if tried.Reason = firstError(diagnostics); tried.Reason != "" {
		return tried
	}
	w, plan := a.plan(ctx, g, evaluation, a.base.seed)
	if tried.walk, tried.Reason, tried.Passed = w, firstError(plan.Diagnostics), plan.Passed; tried.Reason != "" {
		return tried
	}
	for _, l := range problemsOf(plan) {
		if belongs(l, a.address) || !slices.ContainsFunc(a.before, func(old formats.Limit) bool { return old.Name == l.Name }) {
			tried.Problems = append(tried.Problems, l)
		}
	}
	outcome := w.blockAt(a.address).record.Outcome
	tried.Figures, tried.Results = a.figuresOf(outcome), map[string]any{}
	for name, value := range outcome.Results {
		switch value.(type) {
		case float64, bool:
			tried.Results[name] = value
		}
	}
	return tried
}

func writeRemedy(spec *lang.Spec, request AdviseRequest, all []formats.Advice) ([]string, []formats.Diagnostic) {
	for _, advice := range all {
		for _, remedy := range advice.Remedies {
			if remedy.Number != request.Write {
				continue
			}
			data, diagnostics := spec.Encoded(remedy.File, remedy.Text)
			if diagnostics != nil {
				return nil, diagnostics
			}
			if err := atomicfile.WriteBytes(inFolder(request.Dir, remedy.File), data); err != nil {
				return nil, failed("Cannot write file", "%s", advised(err, "Check its permissions, and that the disk has room."))
			}
			return []string{remedy.File}, nil
		}
	}
	return nil, failed("No such remedy", "There is no remedy %d, so nothing was written. Run the command without -write to list them.", request.Write)
}

func inFolder(dir, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}
