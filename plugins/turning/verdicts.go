package turning

import (
	"fmt"
	"math"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/turning/internal/cut"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

// limit is a bound on a figure. It is not judged when its value is nil.
type limit struct {
	label   string
	value   *float64
	atLeast bool
	cure    string
}

func (o *operation) show(figure schemas.Figure, limits ...limit) {
	o.call.Show(figure)
	o.judge(figure, limits...)
}

func (o *operation) judge(figure schemas.Figure, limits ...limit) {
	for _, l := range limits {
		if l.value != nil {
			o.call.Judge(schemas.Verdict{
				Name: figure.Name, Label: figure.Label, Value: figure.Value, Unit: figure.Unit, Display: figure.Display,
				LimitLabel: l.label, Limit: *l.value, AtLeast: l.atLeast, Cure: l.cure,
			})
		}
	}
}

func figure(name, label string, value float64, unit string) schemas.Figure {
	return schemas.Figure{Name: name, Label: label, Value: &value, Unit: unit}
}

func noted(f schemas.Figure, note string, args ...any) schemas.Figure {
	f.Note = fmt.Sprintf(note, args...)
	return f
}

// showConditions shows the cut as it is programmed.
func (o *operation) showConditions() {
	lowest, highest := o.job.SpeedRange()
	speed := figure("speed", "spindle speed", in(perMinute, highest), "rpm")
	if o.CuttingSpeed != nil {
		speed.Note = "for " + text(*o.CuttingSpeed, "m/min")
	}
	if units.Format(lowest) != units.Format(highest) {
		speed.Note += ", rising from " + units.Format(lowest/perMinute) + " rpm"
	}
	deepest, springs := 0.0, 0
	for _, pass := range o.job.Passes {
		for _, s := range pass.Stretches {
			deepest = max(deepest, s.Depth)
		}
		if pass.Spring {
			springs++
		}
	}
	depth := figure("depth", "depth", in(mm, deepest), "mm")
	switch cutting := len(o.job.Passes) - springs; {
	case !o.takesAllowance:
		depth = figure("depth", "depth", in(mm, o.job.Passes[0].End()), "mm")
	case springs > 0:
		depth.Note = count(cutting, "pass", "passes") + " and " + count(springs, "spring pass", "spring passes")
	case cutting > 1:
		depth.Note = count(cutting, "pass", "passes")
	}
	o.call.Show(speed, figure("feed", "feed", o.Feed, "mm/rev"), depth)
}

func count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}

func (o *operation) showSize(size sizeResults, tolerance *float64, note string) {
	o.show(schemas.Figure{Name: "diameter_error", Label: "diameter error", Value: &size.MaxDiameterError, Unit: "mm", Display: "µm", Curve: "diameter_error", Note: note},
		limit{"tolerance", tolerance, false, "Cut the last pass with less depth or feed, add a spring pass, or support the shaft better."})
}

func (o *operation) showFinish(wanted finish, form, roughness float64) {
	o.show(schemas.Figure{Name: "form_error", Label: "form error", Value: new(nanometres(form)), Unit: "mm", Display: "µm"},
		limit{"form tolerance", wanted.FormTolerance, false, "Lower the force, or even out the stiffness with a rest or a firmer holding."})
	o.show(figure("roughness", "roughness Ra", roughness, "µm"), limit{"limit", wanted.MaxRoughness, false, "Lower the feed, or use a larger nose radius."})
}

func (o *operation) roughness(outcome *cut.Outcome, tool equipment.Insert) float64 {
	ra, sharp := o.job.Law.Edge.Roughness(outcome.HighestFeed, optional.Or(tool.MinorEdgeAngle, usualMinorEdgeAngle)*degree)
	if sharp && tool.MinorEdgeAngle == nil {
		o.call.Assume(schemas.Assumption{Name: tool.Address + ".minor_edge_angle", Value: text(usualMinorEdgeAngle, "deg"), Source: "usual for a turning holder"})
	}
	return math.Round(ra/micron*1e6) / 1e6
}

func (o *operation) showBuckling(push, load float64) {
	o.show(figure("compression", "axial push", in(1, push), "N"),
		limit{"buckling load", new(in(1, load)), false, "Lower the tailstock's thrust or the axial force, or add a steady rest."})
}

// showStop returns why there are no results.
func (o *operation) showStop(stopped *cut.Stopped) string {
	reason, cure := "the feed stalls", "A pass takes over 100 times its programmed time. Raise the controller's setpoint or its lowest feed, and check that its loop is stable."
	if stopped.Aborted {
		reason, cure = "a controller aborts the cut", "Lower the load there, or raise the controller's overload limit."
	}
	o.show(noted(figure("completed", "cut completed", min(100*stopped.Done, 99.99), "%"), "%s at %s in pass %d", reason, text(rounded(stopped.State.Position/mm), "mm"), stopped.State.Pass),
		limit{"whole", new(100.0), true, cure})
	return reason
}

// report shows and judges what every cut has.
func (o *operation) report(out *cut.Outcome) cutResults {
	lathe, weakest := o.Machine, out.Survey.Weakest
	b := weakest.RelativeStiffness()
	slow, fast := cut.TimeConstants(b, weakest.Period)
	// A long sum of steps is good to about nine digits.
	seconds := func(time float64) float64 { return math.Round(time*1e6) / 1e6 }
	r := cutResults{
		MaxCuttingForce: in(1, out.Peak.Cutting), MaxRadialForce: in(1, out.Peak.Radial), MaxAxialForce: in(1, out.Peak.Axial),
		MaxPower: in(kilowatt*lathe.Efficiency, out.PeakPower), MaxTorque: in(1, out.PeakTorque),
		MaxStress: in(megapascal, out.PeakStress), BucklingLoad: in(1, o.job.BucklingLoad()),
		MaxSpeed: in(perMinute, out.HighestSpeed), MaxCuttingSpeed: in(perMinute, out.PeakCuttingSpeed),
		CuttingTime: seconds(out.CuttingTime), CycleTime: seconds(out.CycleTime),
		RelativeStiffness: in(1, b), RelativeStiffnessRange: []float64{in(1, out.Survey.Least), in(1, out.Survey.Most)},
		TimeConstants: []float64{in(1, slow), in(1, fast)}, RiseTime: in(1, cut.RiseTime(b, weakest.Period)),
	}
	if len(o.job.Passes) > 1 && lathe.RapidRate == nil {
		o.call.Assume(schemas.Assumption{Name: lathe.Address + ".rapid_rate", Value: "instant", Source: "left out", Notice: true})
	}
	o.call.Show(
		figure("cycle_time", "cycle time", r.CycleTime, "s"),
		noted(figure("cutting_force", "cutting force", r.MaxCuttingForce, "N"), "radial %s, axial %s", text(rounded(r.MaxRadialForce), "N"), text(rounded(r.MaxAxialForce), "N")),
	)
	power := figure("power", "power", r.MaxPower, "kW")
	if o.CuttingSpeed == nil {
		power = noted(power, "at up to %s", text(rounded(r.MaxCuttingSpeed), "m/min"))
	}
	o.show(power, limit{"motor", lathe.Power, false, "Lower the speed, the depth or the feed."})
	o.show(figure("torque", "torque", r.MaxTorque, "N·m"), limit{"spindle", lathe.MaxTorque, false, "Lower the depth or the feed."})
	o.show(noted(figure("stress", "stress", r.MaxStress, "MPa"), "at %s", text(rounded(out.StressPosition/mm), "mm")),
		limit{"yield", &o.Workpiece.YieldStrength, false, "The shaft would bend for good. Lower the depth, the feed or the tension, or support it better."})
	if out.PeakCompression > 0 {
		o.showBuckling(out.PeakCompression, r.BucklingLoad)
	}
	o.call.Show(noted(figure("rise_time", "force rise time", r.RiseTime, "s"), "relative stiffness %.2f", b+0)) // not −0
	o.judgeMotion(out)
	return r
}

func (o *operation) judgeMotion(out *cut.Outcome) {
	lathe := o.Machine
	feed := func(value float64) schemas.Figure {
		return figure("feed", "feed", math.Round(value/mm*1e9)/1e9, "mm/rev")
	}
	speed := func(value float64) schemas.Figure {
		return figure("speed", "spindle speed", in(perMinute, value), "rpm")
	}
	o.judge(speed(out.HighestSpeed), limit{"max", lathe.MaxSpeed, false, "Lower the speed."})
	o.judge(speed(out.LowestSpeed), limit{"min", lathe.MinSpeed, true, "Raise the speed."})
	o.judge(feed(out.HighestFeed), limit{"max", lathe.MaxFeed, false, "Lower the feed."})
	o.judge(feed(out.LowestFeed), limit{"min", lathe.MinFeed, true, "Raise the feed."})
	o.judge(figure("feed_rate", "feed rate", in(mmPerMinute, out.HighestFeedRate), "mm/min"), limit{"max", lathe.MaxFeedRate, false, "Lower the feed or the speed."})
}
