package core

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/chipform/chipform/core/internal/axis"
	"github.com/chipform/chipform/core/internal/leastsquares"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/table"
	"github.com/chipform/chipform/schemas/units"
)

// FitRequest asks for the variables with which the outputs match a table of measurements.
type FitRequest struct {
	Request
	// Data is the table's path.
	Data    string
	Options table.Options
	// Variables holds each as NAME, or as NAME=FROM:TO.
	Variables []string
}

// unknown is a fitted variable. It is searched as asinh(value/scale), which moves it by factors, and still lets it pass 0.
type unknown struct {
	name string
	// suffix is the unit of one whose value is text, with a space before it.
	suffix           string
	start, low, high float64
	scale            float64
}

func (u unknown) valueAt(place float64) float64 {
	return min(max(units.Round(u.scale*math.Sinh(place), 10), u.low), u.high)
}

// signed is true of a variable that is no size, such as an offset.
func (u unknown) signed(place float64) bool { return u.start <= 0 || place <= 0 }

// interval is even in factors for a size, and in differences for any other variable.
func (u unknown) interval(place, reach float64) (low, high float64) {
	if half := reach * u.scale * math.Cosh(place); u.signed(place) {
		return max(u.valueAt(place)-half, u.low), min(u.valueAt(place)+half, u.high)
	}
	return u.valueAt(place - reach), u.valueAt(place + reach)
}

func (u unknown) text(value float64) string {
	return strconv.FormatFloat(value, 'g', -1, 64) + u.suffix
}

type fitter struct {
	*study
	unknowns []unknown
	*measurements
	plans int
	// refusal says why the first point that was refused was.
	refusal []formats.Diagnostic
}

// Fit returns a response with the Fit and the fitted variables, or with an error. It makes the sum of the squared relative errors least.
func (e *Engine) Fit(ctx context.Context, request FitRequest) formats.Response {
	base, diagnostics := e.prepare(request.Request, false)
	if base == nil {
		return formats.Response{Diagnostics: diagnostics}
	}
	f := &fitter{study: &study{engine: e, base: base, frugal: true}}
	if diagnostics = f.prepare(ctx, request); formats.HasErrors(diagnostics) {
		return formats.Response{Diagnostics: diagnostics}
	}
	defer f.engine.report("fit", 1)
	problem := leastsquares.Problem{Errors: func(points [][]float64) ([][]float64, error) { return f.errorsAt(ctx, points) }}
	for _, u := range f.unknowns {
		// A million times the start stands for no bound.
		const farthest = 14
		start := math.Asinh(u.start / u.scale)
		problem.Start = append(problem.Start, start)
		problem.Low, problem.High = append(problem.Low, max(math.Asinh(u.low/u.scale), -math.Abs(start)-farthest)), append(problem.High, min(math.Asinh(u.high/u.scale), math.Abs(start)+farthest))
	}
	solution, err := problem.Solve()
	if errors.Is(err, leastsquares.ErrRefused) {
		return formats.Response{Diagnostics: slices.Concat(diagnostics, f.refusal)}
	} else if err != nil {
		return formats.Response{Diagnostics: failed(interrupted, "The fit was stopped before its end.")}
	}
	response := f.respond(solution)
	response.Diagnostics = append(diagnostics, response.Diagnostics...)
	return response
}

func (f *fitter) prepare(ctx context.Context, request FitRequest) []formats.Diagnostic {
	var names []string
	for _, text := range request.Variables {
		u, err := parseUnknown(text)
		if err == nil && slices.Contains(names, u.name) {
			err = errors.New("it is named twice")
		}
		if err != nil {
			return failed("Invalid -fit", "In %.80q, %s. Write NAME, or NAME=FROM:TO.", text, strings.TrimRight(err.Error(), "."))
		}
		f.unknowns, names = append(f.unknowns, u), append(names, u.name)
	}
	file, err := table.Open(ctx, request.Data, request.Options)
	if err != nil {
		return failed("Unreadable data", "In %s, %v.", request.Data, err)
	}
	f.measurements = &measurements{path: request.Data}
	if diagnostics := f.match(file, f.base.graph, names); diagnostics != nil {
		return diagnostics
	}
	outline, diagnostics := f.outline(ctx, slices.Concat(f.inputNames(), names))
	if outline == nil {
		return diagnostics
	}
	if fault := f.start(); fault != "" {
		return failed("No value to start from", "%s", fault)
	}
	if diagnostics := f.read(file, outline); diagnostics != nil {
		return diagnostics
	}
	if len(f.points) < len(f.unknowns) {
		return failed("Too few measurements", "%s has %d, for %d variables. Measure more, or fit fewer.", f.path, len(f.points), len(f.unknowns))
	}
	return f.warnings
}

func parseUnknown(text string) (unknown, error) {
	u := unknown{name: strings.TrimPrefix(strings.TrimSpace(text), "var."), low: math.Inf(-1), high: math.Inf(1)}
	if !strings.Contains(text, "=") {
		return u, nil
	}
	a, err := axis.Parse(u.name)
	if err == nil && (a.Count != 0 || a.Distribution != "" || a.Text(1) != "1") {
		err = errors.New("its bounds must be two bare numbers, in the variable's own unit")
	}
	u.name, u.low, u.high = a.Name, a.From, a.To
	return u, err
}

// start takes each variable's own value, or else the middle of its bounds. It returns what is wrong.
func (f *fitter) start() string {
	evaluation, _ := f.base.evaluation.Without(nil)
	for _, d := range f.base.graph.declarations {
		if strings.HasPrefix(d.Address, "var.") {
			// A value that is refused here is not one to start from.
			_ = evaluation.Resolve(d)
		}
	}
	variables, _, _ := evaluation.Results()
	for i := range f.unknowns {
		u := &f.unknowns[i]
		value, isNumber := variables[u.name].Value.(float64)
		if text, isText := variables[u.name].Value.(string); isText {
			q, err := units.Parse(text)
			if err != nil {
				return fmt.Sprintf("%s is %.40q, and only a number can be fitted. Sweep over it instead.", u.name, text)
			}
			value, isNumber, u.suffix = q.Value, true, strings.TrimRight(" "+q.Unit, " ")
		}
		bounded := !math.IsInf(u.high, 1)
		if u.start = value; bounded && (!isNumber || value < u.low || value > u.high) {
			u.start = (u.low + u.high) / 2
		} else if !isNumber {
			return fmt.Sprintf("%s is no number. Give a first guess with -var %[1]s=VALUE, or bounds with -fit %[1]s=FROM:TO.", u.name)
		}
		if u.scale = math.Abs(u.start) / 30; u.start == 0 && bounded {
			u.scale = (u.high - u.low) / 30
		} else if u.start == 0 {
			u.scale = 0.03
		}
	}
	return ""
}

// errorsAt plans every row at every point.
func (f *fitter) errorsAt(ctx context.Context, places [][]float64) ([][]float64, error) {
	all, refused, job := make([][]float64, len(places)), make([]bool, len(places)), 0
	err := inOrder(ctx, len(places)*len(f.trials), func(job int) *formats.Plan {
		given := maps.Clone(f.trials[job%len(f.trials)].inputs)
		for i, u := range f.unknowns {
			given[u.name] = u.text(u.valueAt(places[job/len(f.trials)][i]))
		}
		evaluation, diagnostics := f.base.evaluation.With(given, ", from the fit")
		if evaluation == nil {
			return &formats.Plan{Diagnostics: diagnostics}
		}
		_, plan := f.plan(ctx, f.base.graph, evaluation, f.base.seed)
		return &formats.Plan{Diagnostics: plan.Diagnostics, Outputs: plan.Outputs}
	}, func(plan *formats.Plan) error {
		at, trial := job/len(f.trials), f.trials[job%len(f.trials)]
		if all[at] == nil {
			all[at] = make([]float64, len(f.points))
		}
		for _, i := range trial.points {
			p := f.points[i]
			value, isNumber := plan.Outputs[p.Output].Value.(float64)
			if all[at][i] = (value - p.Measured) / p.size; !isNumber || formats.HasErrors(plan.Diagnostics) || !(math.Abs(all[at][i]) < 1e50) {
				refused[at] = true
				f.refuse(p, plan)
			}
		}
		job, f.plans = job+1, f.plans+1
		usual := float64(len(f.trials) * (20*len(f.unknowns) + 10))
		f.engine.report("fit", 0.99*(1-math.Exp(-float64(f.plans)/usual)))
		return nil
	})
	for at := range refused {
		if refused[at] {
			all[at] = nil
		}
	}
	return all, err
}

func (f *fitter) refuse(p point, plan *formats.Plan) {
	if f.refusal != nil {
		return
	} else if formats.HasErrors(plan.Diagnostics) {
		f.refusal = append(failed("No values can be planned", "The spec refuses line %d of %s at the start, and some line at all values near it. Correct the line, or give a better first guess with -var.", p.Line, f.path),
			slices.DeleteFunc(slices.Clone(plan.Diagnostics), func(d formats.Diagnostic) bool { return d.Severity == schemas.Warning })...)
		return
	}
	f.refusal = failed("Output is not a number", `The output %q is null, text or a list for line %d of %s. "chipform plan" with that line's variables shows why.`, p.Output, p.Line, f.path)
}

func meanSize(errors []float64) (mean float64) {
	for _, e := range errors {
		mean += math.Abs(e) / float64(len(errors))
	}
	return mean
}

func (f *fitter) respond(s leastsquares.Solution) formats.Response {
	const digits = 6
	fit := &formats.Fit{Intervals: map[string]formats.Estimate{}, Entangled: [][]string{}, Plans: f.plans, MeanError: meanSize(s.Errors), MeanErrorBefore: meanSize(s.First.Errors)}
	response := formats.Response{Fit: fit, Variables: map[string]formats.Value{}}
	warn := func(summary, detail string, args ...any) {
		response.Diagnostics = append(response.Diagnostics, warning(summary, detail, args...))
	}
	for i, p := range f.points {
		p.Error, p.Predicted = units.Round(s.Errors[i], digits), units.Round(p.Measured+s.Errors[i]*p.size, 9)
		fit.Residuals, fit.RMSError = append(fit.Residuals, p.Residual), math.Hypot(fit.RMSError, s.Errors[i]/math.Sqrt(float64(len(f.points))))
	}
	for i, u := range f.unknowns {
		value := min(max(units.Round(u.valueAt(s.At[i]), digits), u.low), u.high)
		if response.Variables[u.name] = (formats.Value{Value: value, Unit: f.variableUnits[u.name]}); u.suffix != "" {
			response.Variables[u.name] = formats.Value{Value: u.text(value)}
		}
		if reach := s.Reach[i]; reach < 3 || reach >= 3 && u.signed(s.At[i]) {
			low, high := u.interval(s.At[i], reach)
			fit.Intervals[u.name] = formats.Estimate{Value: value, Low: units.Round(low, digits), High: units.Round(high, digits)}
		} else if reach >= 3 && !slices.ContainsFunc(s.Entangled, func(group []int) bool { return slices.Contains(group, i) }) {
			warn("Variable is hardly determined", "%s changes the outputs by less than the measurements scatter. Add cuts in which it matters more, or leave it out of -fit.", u.name)
		}
	}
	for _, group := range s.Entangled {
		var names []string
		for _, i := range group {
			names = append(names, f.unknowns[i].name)
		}
		if fit.Entangled = append(fit.Entangled, names); len(names) == 1 {
			warn("Variable has no effect", "Near its fitted value, %s changes none of the measured outputs. Leave it out of -fit, or measure something that depends on it.", names[0])
		} else {
			warn("Variables cannot be told apart", "The data cannot tell %s apart: a change in one can be made up for by the rest, so only their joint effect is known. Fix one, or add cuts in which they act differently.", strings.Join(names, " and "))
		}
	}
	for _, i := range s.Walled {
		warn("Variable is at a bound", "%s would go on, but for its bounds or a value that the spec refuses. Widen them, or look for another cause of the misfit.", f.unknowns[i].name)
	}
	if len(f.points) == len(f.unknowns) {
		warn("No measurements to spare", "With as many variables as measurements, a perfect fit proves nothing, and there are no intervals. Measure more.")
	}
	if !s.Settled {
		warn("Fit has not settled", "The error was still falling when the search ended. Run it again from these values, with -out and -var-file.")
	}
	return response
}
