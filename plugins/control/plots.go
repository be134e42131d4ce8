package control

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/chipform/chipform/plugins/internal/linear"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

var (
	timeAxis      = schemas.Axis{Label: "time", Unit: "s"}
	frequencyAxis = schemas.Axis{Label: "frequency", Unit: "Hz", Log: true}
)

// line keeps five digits, which is more than a picture shows, and drops what is not finite.
func line(label string, style schemas.Style, x, y []float64) schemas.Series {
	series := schemas.Series{Label: label, Style: style}
	for i := range min(len(x), len(y)) {
		if value := units.Round(y[i], 5); finite(value) != nil {
			series.X, series.Y = append(series.X, units.Round(x[i], 5)), append(series.Y, value)
		}
	}
	return series
}

func level(x []float64, y float64) schemas.Series {
	return line("", schemas.Reference, []float64{x[0], x[len(x)-1]}, []float64{y, y})
}

func mapped[T any](values []T, f func(T) float64) []float64 {
	results := make([]float64, len(values))
	for i, value := range values {
		results[i] = f(value)
	}
	return results
}

func (l *loop) drawLoop() {
	part := func(design *schemas.Design, ideal string, column, row int) schemas.Box {
		if design == nil {
			return schemas.Box{Label: ideal, Column: column, Row: row}
		}
		return schemas.Box{Label: design.Address, Note: design.Summary, Column: column, Row: row}
	}
	plot := schemas.Plot{
		Title: "The loop",
		Boxes: []schemas.Box{
			{Label: l.call.Address, Note: "samples at " + text(1/l.period, "Hz"), Row: 1}, part(l.actuator, "ideal actuator", 1, 1),
			{Label: l.Process.Address, Note: l.Process.Type, Column: 2, Row: 1}, part(l.sensor, "ideal sensor", 1, 2),
		},
		Arrows: []schemas.Arrow{
			{From: 0, To: 1, Label: "command"}, {From: 1, To: 2, Label: spoken(l.input.Name)}, {From: 2, To: 3, Label: spoken(l.paths[0].Input)}, {From: 3, To: 0, Label: "reading"},
		},
	}
	disturbances := slices.DeleteFunc(slices.Clone(l.Designs), func(d schemas.Design) bool { return !isDisturbance(d) })
	if len(disturbances) == 0 {
		for i := range plot.Boxes {
			plot.Boxes[i].Row--
		}
	} else {
		box := part(&disturbances[0], "", 2, 0)
		if len(disturbances) > 1 {
			box.Note = fmt.Sprintf("and %d more", len(disturbances)-1)
		}
		plot.Boxes, plot.Arrows = append(plot.Boxes, box), append(plot.Arrows, schemas.Arrow{From: 4, To: 2})
	}
	l.call.Plot(plot)
}

// frequencies are in Hz, with more of them where the spindle's dips lie.
func frequencies(low, high, spindle float64) []float64 {
	hertz := floats.LogSpan(make([]float64, 90), low, high)
	for f := 0.51 * spindle; f < min(high, 4*spindle); f += spindle / 25 {
		hertz = append(hertz, f)
	}
	slices.Sort(hertz)
	return hertz
}

func atHertz(r linear.Response, hertz []float64) []complex128 {
	values := make([]complex128, len(hertz))
	for i, f := range hertz {
		values[i] = r.At(2 * math.Pi * f)
	}
	return values
}

// phases are in degrees, unwrapped. A jump of half a turn at a dip is taken upward.
func phases(values []complex128) []float64 {
	degrees := mapped(values, func(v complex128) float64 { return cmplx.Phase(v) * 180 / math.Pi })
	for i, previous := 0, -135.0; i < len(degrees); previous, i = degrees[i], i+1 {
		degrees[i] -= 360 * math.Round((degrees[i]-previous-45)/360)
	}
	return degrees
}

func stepLine(label string, step linear.Step, until float64) schemas.Series {
	const points = 200
	count := min(len(step.Values), int(until/step.Interval)+1)
	var x, y []float64
	for i := 0; i < count; i += max(count/points, 1) {
		x, y = append(x, float64(i)*step.Interval), append(y, step.Values[i])
	}
	return line(label, schemas.Line, x, y)
}

func (l *loop) plotLoop(r regulator, a analysis) {
	at, spindle := a.nominal.at, 1/a.nominal.at.Period
	crossover := cmp.Or(a.nominal.Crossover/(2*math.Pi), spindle)
	high := min(max(4*spindle, 8*crossover), 0.5/l.period)
	hertz := frequencies(min(crossover, spindle, high)/30, high, spindle)
	where := "The nominal cut at " + text(math.Round(at.Place.Position), "mm") + ", where the margin is least."
	gain := schemas.Plot{Title: "Open loop: gain", Caption: where, X: frequencyAxis, Y: schemas.Axis{Label: "gain", Unit: "dB"}, Series: []schemas.Series{level(hertz, 0)}}
	phase := schemas.Plot{Title: "Open loop: phase", X: frequencyAxis, Y: schemas.Axis{Label: "phase", Unit: "deg"}, Series: []schemas.Series{level(hertz, -180)}}
	reduced := r.loopAt(l, at, at.Reduced)
	for i, open := range []linear.Response{a.nominal.loop.Open, reduced.Open}[:1+min(len(at.Reduced), 1)] {
		label, values := []string{"exact", "reduced"}[i], atHertz(open, hertz)
		gain.Series = append(gain.Series, line(label, schemas.Line, hertz, mapped(values, func(v complex128) float64 { return max(20*math.Log10(cmplx.Abs(v)), -60) })))
		phase.Series = append(phase.Series, line(label, schemas.Line, hertz, mapped(phases(values), func(p float64) float64 { return max(p, -540) })))
	}
	if finite(a.nominal.Phase) != nil {
		gain.Marks = []schemas.Mark{{X: crossover, Label: "crossover"}}
		phase.Marks = []schemas.Mark{{X: crossover, Y: a.nominal.Phase - 180, Label: fmt.Sprintf("margin %.0f°", a.nominal.Phase)}}
	}
	if l.call.Plot(gain, phase); a.nominal.Stable && a.atNominal.Step.Values != nil {
		exact := stepLine("", a.atNominal.Step, min(2.5*a.atNominal.Settling+at.Period, 1e6))
		l.call.Plot(schemas.Plot{Title: "A step in the setpoint", Caption: where, X: timeAxis, Y: schemas.Axis{Label: "reading over the step"}, Series: []schemas.Series{level(exact.X, 1), exact}})
	}
}

// plotTraces draws each bin's least and greatest value, so that no peak is lost.
func (l *loop) plotTraces(trial sdk.Trial) {
	x := schemas.Axis{Label: "position", Unit: "mm"}
	along := positionPort
	if position, _ := l.Model.Plant.Output(positionPort); l.passes() > 1 || optional.Or(position.Min, 0) == optional.Or(position.Max, 0) {
		x, along = timeAxis, "time"
	}
	envelope := func(label string, style schemas.Style, trace []schemas.Digest, name string) []schemas.Series {
		place, placed := digestOf(trace, along)
		values, traced := digestOf(trace, name)
		if !placed || !traced {
			return nil
		}
		var xs, ys []float64
		for i, mean := range place.Mean {
			pair := []float64{values.Min[i], values.Max[i]}
			if i > 0 && values.Mean[i] < values.Mean[i-1] {
				slices.Reverse(pair)
			}
			xs, ys = append(xs, mean, mean), append(ys, pair...)
		}
		return []schemas.Series{line(label, style, xs, ys)}
	}
	for _, name := range slices.Compact([]string{l.paths[0].Input, l.input.Name}) {
		values, traced := digestOf(trial.ControlledTrace, name)
		if !traced {
			continue
		}
		series := slices.Concat(envelope("with control", schemas.Line, trial.ControlledTrace, name), envelope("without", schemas.Line, trial.UncontrolledTrace, name))
		slices.Reverse(series)
		if name == l.paths[0].Input && len(l.paths) == 1 && l.paths[0].Transfer.At(0) == 1 {
			series = append(series, envelope("setpoint", schemas.Reference, trial.ControlledTrace, l.call.Address+setpointTap)...)
		}
		l.call.Plot(schemas.Plot{Title: "The " + spoken(name) + ", with and without control", X: x, Y: schemas.Axis{Label: spoken(name), Unit: values.Unit, Display: displayOf(values.Unit)}, Series: series})
	}
}

// plotModels sets the exact and the reduced model of the process side by side, for each input.
func (l *loop) plotModels(at point) error {
	var names []string
	for _, port := range l.Model.Plant.Inputs {
		names = append(names, port.Name)
	}
	settled, err := l.settle([]point{at}, nil, names...)
	if err != nil {
		return err
	}
	at = settled[0]
	output, _ := l.Model.Plant.Output(l.paths[0].Input)
	for _, reduced := range at.Reduced {
		for _, exact := range at.Responses {
			if exact.Output == output.Name && reduced.Output == output.Name && exact.Input == reduced.Input {
				input, _ := l.Model.Plant.Input(exact.Input)
				l.plotModel(at, exact.Transfer.At, reduced.Transfer.At, spoken(output.Name)+" from "+spoken(input.Name), output.Unit+" for each "+strings.Replace(input.Unit, "1", "100 %", 1))
			}
		}
	}
	return nil
}

func (l *loop) plotModel(at point, exact, reduced linear.Response, what, unit string) {
	const group = "The process: exact and reduced models, for each input"
	span := 4*at.Period + 4*at.Parameters["slow_time_constant"]
	hertz := frequencies(0.1/span, 4/at.Period, 1/at.Period)
	exactValues, reducedValues := atHertz(exact, hertz), atHertz(reduced, hertz)
	sizes := mapped(exactValues, cmplx.Abs)
	if slices.Max(sizes) == 0 {
		return
	}
	a, b := linear.StepOf(exact, span, math.Inf(1)), linear.StepOf(reduced, span, math.Inf(1))
	miss := linear.Step{Interval: a.Interval, Values: floats.SubTo(make([]float64, len(a.Values)), b.Values, a.Values)}
	misses, worstBelowHalf := make([]float64, len(hertz)), 0.0
	for i, f := range hertz {
		if misses[i] = cmplx.Abs(reducedValues[i] - exactValues[i]); f*at.Period <= 0.5 {
			worstBelowHalf = max(worstBelowHalf, misses[i])
		}
	}
	l.call.Plot(schemas.Plot{
		Title: "Step: " + what, Group: group, X: timeAxis, Y: schemas.Axis{Label: unit},
		Caption: fmt.Sprintf("The reduced model is off by %.1f %% of the peak at the most.", 100*floats.Norm(miss.Values, math.Inf(1))/floats.Norm(a.Values, math.Inf(1))),
		Series:  []schemas.Series{stepLine("exact", a, span), stepLine("reduced", b, span), stepLine("error", miss, span)},
	}, schemas.Plot{
		Title: "Sine: " + what, Group: group, X: frequencyAxis, Y: schemas.Axis{Label: unit},
		Caption: fmt.Sprintf("Up to half the spindle frequency, it is off by %.1f %% of the peak at the most.", 100*worstBelowHalf/slices.Max(sizes)),
		Series: []schemas.Series{
			line("exact", schemas.Line, hertz, sizes), line("reduced", schemas.Line, hertz, mapped(reducedValues, cmplx.Abs)), line("error", schemas.Line, hertz, misses),
		},
	})
}
