package core

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/chipform/chipform/core/internal/axis"
	"github.com/chipform/chipform/core/internal/search"
	"github.com/chipform/chipform/lang"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/suggest"
)

// OptimizeRequest asks for the best values of some variables.
type OptimizeRequest struct {
	Request
	// Vary holds the text of each -vary flag.
	Vary []string
	// Objective names an output, of which less is better unless Maximize is set.
	Objective string
	Maximize  bool
	// Spread is how many plans are tried over the whole space first. 0 picks a number.
	Spread int
	// IgnoreWarnings lets the result have a warning that forbids a real run.
	IgnoreWarnings bool
}

type optimizer struct {
	*study
	OptimizeRequest
	// plans keeps what is shown of each plan, by its point.
	plans map[string]*formats.Plan
	// limits keeps their limits.
	limits map[string][]formats.Limit
}

// Optimize returns a response with the Optimum, the varied variables and the outputs, or with an error.
func (e *Engine) Optimize(ctx context.Context, request OptimizeRequest) formats.Response {
	study, outline, diagnostics := e.newStudy(ctx, request.Request, request.Vary)
	if study == nil {
		return formats.Response{Diagnostics: diagnostics}
	}
	if _, found := outline.Outputs[request.Objective]; !found {
		names := slices.Sorted(maps.Keys(outline.Outputs))
		return formats.Response{Diagnostics: failed("No such output", "The spec has no output %q.%s Declare what is to be best as an output.", request.Objective, suggest.DidYouMean(request.Objective, names))}
	}
	o := &optimizer{study, request, map[string]*formats.Plan{}, map[string][]formats.Limit{}}
	var dimensions []search.Dimension
	for _, a := range o.axes {
		if a.Distribution != "" {
			return formats.Response{Diagnostics: failed("Invalid -vary", "%s has a distribution, which only \"sweep -samples\" draws from. Give a range, as FROM:TO.", a.Name)}
		}
		dimensions = append(dimensions, search.Dimension{Last: cmp.Or(a.Count, latticeOf(a).count) - 1, Smooth: a.Count == 0})
	}
	defer o.engine.report("optimize", 1)
	best, problem, err := o.solve(ctx, dimensions)
	var warnings []formats.Diagnostic
	// A result that passes with a warning is of more use than none.
	if err == nil && !best.Passes() && !o.IgnoreWarnings && slices.ContainsFunc(o.limits[fmt.Sprint(best.At)], func(l formats.Limit) bool { return l.ForbidsReal && !l.Passed }) {
		o.IgnoreWarnings = true
		best, problem, err = o.solve(ctx, dimensions)
		warnings = []formats.Diagnostic{{Severity: schemas.Warning, Summary: "No values are free of warnings",
			Detail: "None was found that passes without a warning that forbids a real run, so such warnings were left out. Plan with the result to see them, and run \"chipform advise\"."}}
	}
	if err != nil {
		return formats.Response{Diagnostics: failed(interrupted, "The search was stopped before its end.")}
	}
	response := o.respond(best, problem)
	response.Diagnostics = append(response.Diagnostics, warnings...)
	return response
}

func (o *optimizer) solve(ctx context.Context, dimensions []search.Dimension) (search.Sample, *search.Problem, error) {
	const spreadInDimension = 16
	problem := &search.Problem{Dimensions: dimensions, Spread: cmp.Or(o.Spread, spreadInDimension*len(dimensions))}
	problem.Evaluate = func(points [][]int, done float64) (results []search.Result, err error) {
		fresh := slices.DeleteFunc(slices.Clone(points), func(point []int) bool { return o.plans[fmt.Sprint(point)] != nil })
		planned := 0
		err = inOrder(ctx, len(fresh), func(i int) *formats.Plan {
			_, plan := o.try(ctx, o.valuesAt(fresh[i]), o.base.seed)
			return plan
		}, func(plan *formats.Plan) error {
			key := fmt.Sprint(fresh[planned])
			o.limits[key], o.plans[key] = limitsOf(plan), &formats.Plan{Diagnostics: plan.Diagnostics, Variables: plan.Variables, Outputs: plan.Outputs}
			planned++
			o.engine.report("optimize", max(done, 0.2*float64(planned)/float64(len(fresh))))
			return nil
		})
		for i := 0; i < len(points) && err == nil; i++ {
			results = append(results, o.resultAt(fmt.Sprint(points[i])))
		}
		return results, err
	}
	best, err := problem.Solve()
	return best, problem, err
}

// lattice cuts a range into round numbers, so that a result is short, and is just what was planned.
type lattice struct {
	first, step float64
	count       int
}

func latticeOf(a axis.Axis) lattice {
	if a.Count > 0 {
		return lattice{}
	}
	step := math.Pow(10, math.Floor(math.Log10((a.To-a.From)/1e4)))
	first := math.Floor(a.From / step)
	return lattice{first, step, int(math.Ceil(a.To/step)-first) + 1}
}

func (o *optimizer) valuesAt(point []int) (values []string) {
	for i, a := range o.axes {
		if l := latticeOf(a); a.Count == 0 {
			values = append(values, a.Text(min(max((l.first+float64(point[i]))*l.step, a.From), a.To)))
		} else {
			values = append(values, a.At(point[i]))
		}
	}
	return values
}

func (o *optimizer) resultAt(key string) search.Result {
	plan, r := o.plans[key], search.Result{Objective: math.Inf(1), Margins: map[string]float64{}}
	if formats.HasErrors(plan.Diagnostics) {
		return r
	}
	if value, isNumber := plan.Outputs[o.Objective].Value.(float64); isNumber && o.Maximize {
		r.Objective = -value
	} else if isNumber {
		r.Objective = value
	}
	for _, l := range o.limits[key] {
		if !bars(l) || l.Warning && o.IgnoreWarnings {
			continue
		}
		if l.Value != nil {
			r.Margins[l.Name] = marginOf(l) / cmp.Or(math.Abs(l.Limit), 1)
		}
		if !l.Passed {
			r.Broken = append(r.Broken, l.Name)
		}
	}
	return r
}

func (o *optimizer) respond(best search.Sample, problem *search.Problem) formats.Response {
	key := fmt.Sprint(best.At)
	plan := o.plans[key]
	if formats.HasErrors(plan.Diagnostics) {
		return formats.Response{Diagnostics: append(failed("No values can be planned", "The spec refuses all %d that were tried. Check the ranges; one of its errors follows.", len(o.plans)), plan.Diagnostics...)}
	}
	if !best.Passes() && best.Broken == nil {
		return formats.Response{Diagnostics: failed("Objective is not a number", "The output %q is null, text or a list in every plan that passes. Name one that is a number.", o.Objective)}
	}
	optimum, names := &formats.Optimum{Passed: best.Passes(), Objective: o.Objective, Binding: []formats.Limit{}, AtEnd: []string{}, Plans: len(o.plans)}, best.Broken
	if best.Passes() {
		names = problem.Binding(best)
	}
	for _, name := range names {
		l := formats.Limit{Name: name, Passed: true}
		if at := slices.IndexFunc(o.limits[key], func(l formats.Limit) bool { return l.Name == name }); at >= 0 {
			l = o.limits[key][at]
		}
		optimum.Binding = append(optimum.Binding, l)
	}
	for i, a := range o.axes {
		if a.To > a.From && (best.At[i] == 0 || best.At[i] == problem.Dimensions[i].Last) {
			optimum.AtEnd = append(optimum.AtEnd, a.Name)
		}
	}
	return formats.Response{Diagnostics: plan.Diagnostics, Optimum: optimum, Variables: o.varied(plan, o.valuesAt(best.At)), Outputs: plan.Outputs}
}

// VariableFile gives values as the text of a .vars file.
func VariableFile(values map[string]formats.Value) []byte { return lang.VariableFile(values) }
