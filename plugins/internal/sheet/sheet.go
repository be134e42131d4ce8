// Package sheet writes the lines of a process's plan.
package sheet

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

// Limit is a bound on a figure. It is not judged when its value is nil.
type Limit struct {
	label   string
	value   *float64
	atLeast bool
	cure    string
}

// AtMost is an upper limit.
func AtMost(label string, value *float64, cure string) Limit { return Limit{label, value, false, cure} }

// AtLeast is a lower limit.
func AtLeast(label string, value *float64, cure string) Limit { return Limit{label, value, true, cure} }

// Show adds a figure to the plan, and judges it.
func Show(call *sdk.Call, figure schemas.Figure, limits ...Limit) {
	call.Show(figure)
	Judge(call, figure, limits...)
}

// Judge holds a figure against each limit that is given.
func Judge(call *sdk.Call, figure schemas.Figure, limits ...Limit) {
	for _, l := range limits {
		if l.value != nil {
			call.Judge(schemas.Verdict{
				Name: figure.Name, Label: figure.Label, Value: figure.Value, Unit: figure.Unit, Display: figure.Display,
				LimitLabel: l.label, Limit: *l.value, AtLeast: l.atLeast, Cure: l.cure,
			})
		}
	}
}

// Figure is a plain line.
func Figure(name, label string, value float64, unit string) schemas.Figure {
	return schemas.Figure{Name: name, Label: label, Value: &value, Unit: unit}
}

// Noted adds a few words to a figure.
func Noted(f schemas.Figure, note string, args ...any) schemas.Figure {
	f.Note = fmt.Sprintf(note, args...)
	return f
}

// Count puts a number before the word that fits it.
func Count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}

// Names lists the results in a struct, or behind a pointer to one, without those that are kept.
func Names(results any, kept ...string) (names []string) {
	for _, field := range reflect.VisibleFields(reflect.Indirect(reflect.ValueOf(results)).Type()) {
		if name := field.Tag.Get("json"); name != "" && !slices.Contains(kept, name) {
			names = append(names, name)
		}
	}
	return names
}

// JudgeDrives holds the speeds and the feed rate that a cut reached, in SI units, against a machine's limits.
func JudgeDrives(call *sdk.Call, minSpeed, maxSpeed, maxFeedRate *float64, lowest, highest, feedRate float64) {
	speed := func(value float64) schemas.Figure {
		return Figure("speed", "spindle speed", si.In(si.PerMinute, value), "rpm")
	}
	Judge(call, speed(highest), AtMost("max", maxSpeed, "Lower the speed."))
	Judge(call, speed(lowest), AtLeast("min", minSpeed, "Raise the speed."))
	Judge(call, Figure("feed_rate", "feed rate", si.In(si.MMPerMinute, feedRate), "mm/min"), AtMost("max", maxFeedRate, "Lower the feed or the speed."))
}

// ShowStop fails a cut that a controller aborted or all but stopped, after a share of it. It returns the reason.
func ShowStop(call *sdk.Call, aborted bool, done float64, where string) string {
	reason, cure := "the feed stalls", "A pass takes over 100 times its programmed time. Raise the controller's setpoint or its lowest feed, and check that its loop is stable."
	if aborted {
		reason, cure = "a controller aborts the cut", "Lower the load there, or raise the controller's overload limit."
	}
	return ShowUnfinished(call, done, reason, where, cure)
}

// ShowUnfinished is ShowStop for any reason.
func ShowUnfinished(call *sdk.Call, done float64, reason, where, cure string) string {
	Show(call, Noted(Figure("completed", "cut completed", min(100*done, 99.99), "%"), "%s %s", reason, where), AtLeast("whole", new(100.0), cure))
	return reason
}

// ShowRunaway is ShowStop for a vibration without bound. Chatter is only a warning,
// so it fails the plan only if the spec has limits, which cannot now be judged.
func ShowRunaway(call *sdk.Call, limited bool, done float64, where string) string {
	const reason = "the simulated vibration grows without bound"
	figure := Noted(Figure("completed", "cut completed", min(100*done, 99.99), "%"), "%s %s", reason, where)
	verdict := schemas.Verdict{
		Name: figure.Name, Label: figure.Label, Value: figure.Value, Unit: figure.Unit, LimitLabel: "whole", Limit: 100, AtLeast: true, Severity: schemas.Warning, ForbidsReal: true,
		Cure: "With no whole cut, no tolerance or limit can be judged. Cut less deep, and check the modes' stiffness and its unit.",
	}
	if limited {
		verdict.Severity = schemas.Error
	}
	call.Show(figure)
	call.Judge(verdict)
	return reason
}

// Series draws a curve.
func Series(label string, style schemas.Style, curve schemas.Curve) schemas.Series {
	return schemas.Series{Label: label, Style: style, X: curve.X, Y: curve.Y}
}
