package turning

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/chipform/chipform/plugins/internal/economy"
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/fixture"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/regenerative"
	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/turning/internal/cut"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

// showConditions shows the cut as it is programmed.
func (o *operation) showConditions() {
	lowest, highest := o.job.SpeedRange()
	speed := sheet.Figure("speed", "spindle speed", si.In(si.PerMinute, highest), "rpm")
	if o.CuttingSpeed != nil {
		speed.Note = "for " + si.Text(*o.CuttingSpeed, "m/min")
	}
	if units.Format(lowest) != units.Format(highest) {
		speed.Note += ", rising from " + units.Format(lowest/si.PerMinute) + " rpm"
	}
	speed.Note = strings.TrimPrefix(speed.Note+o.Varied(), ", ")
	deepest, springs := 0.0, 0
	for _, pass := range o.job.Passes {
		for _, s := range pass.Stretches {
			deepest = max(deepest, s.Depth)
		}
		if pass.Spring {
			springs++
		}
	}
	depth := sheet.Figure("depth", "depth", si.In(si.MM, deepest), "mm")
	switch cutting := len(o.job.Passes) - springs; {
	case !o.takesAllowance:
		depth = sheet.Figure("depth", "depth", si.In(si.MM, o.job.Passes[0].End()), "mm")
	case springs > 0:
		depth.Note = sheet.Count(cutting, "pass", "passes") + " and " + sheet.Count(springs, "spring pass", "spring passes")
	case cutting > 1:
		depth.Note = sheet.Count(cutting, "pass", "passes")
	}
	feed := sheet.Figure("feed", "feed", o.Feed, "mm/rev")
	if feeds := o.job.Feeds.Value; feeds != nil {
		feed = sheet.Noted(sheet.Figure("feed", "feed", si.In(si.MM, slices.Max(feeds)), "mm/rev"), "scheduled, down to %s", si.Text(si.In(si.MM, slices.Min(feeds)), "mm/rev"))
	}
	if o.job.Tools > 1 {
		feed.Note = strings.TrimPrefix(feed.Note+", shared by two tools", ", ")
	}
	o.call.Show(speed, feed, depth)
}

func (o *operation) showFinish(wanted finish, form, roughness float64) {
	sheet.Show(o.call, schemas.Figure{Name: "form_error", Label: "form error", Value: new(si.Nanometres(form)), Unit: "mm", Display: "µm"},
		sheet.AtMost("form tolerance", wanted.FormTolerance, "Lower the force, or even out the stiffness with a rest or a firmer holding."))
	sheet.Show(o.call, sheet.Figure("roughness", "roughness Ra", roughness, "µm"), sheet.AtMost("limit", wanted.MaxRoughness, "Lower the feed, or use a larger nose radius."))
}

func (o *operation) roughness(outcome *cut.Outcome, tool equipment.Insert) float64 {
	ra, sharp := o.job.Law.Edge.Roughness(outcome.HighestFeed, optional.Or(tool.MinorEdgeAngle, usualMinorEdgeAngle)*si.Degree)
	if sharp && tool.MinorEdgeAngle == nil {
		o.call.Assume(schemas.Assumption{Name: tool.Address + ".minor_edge_angle", Value: si.Text(usualMinorEdgeAngle, "deg"), Source: "usual for a turning holder"})
	}
	return math.Round(ra/si.Micron*1e6) / 1e6
}

// showStop returns why there are no results.
func (o *operation) showStop(stopped *cut.Stopped) string {
	where := fmt.Sprintf("at %s in pass %d", si.Text(si.Rounded(stopped.State.Position/si.MM), "mm"), stopped.State.Pass)
	if stopped.RanAway {
		return sheet.ShowRunaway(o.call, o.toleranced || o.Machine.Limited(), stopped.Done, where)
	}
	return sheet.ShowStop(o.call, stopped.Aborted, stopped.Done, where)
}

// report shows and judges what every cut has.
func (o *operation) report(out *cut.Outcome) cutResults {
	lathe, weakest := o.Machine, out.Survey.Weakest
	b := weakest.RelativeStiffness()
	slow, fast := regenerative.TimeConstants(b, weakest.Period)
	// A long sum of steps is good to about nine digits.
	seconds := func(time float64) float64 { return math.Round(time*1e6) / 1e6 }
	r := cutResults{
		MaxCuttingForce: si.In(1, out.Peak.Cutting), MaxRadialForce: si.In(1, out.Peak.Radial), MaxAxialForce: si.In(1, out.Peak.Axial),
		MaxPower: si.In(si.Kilowatt*lathe.Efficiency, out.PeakPower), MaxTorque: si.In(1, out.PeakTorque),
		MaxStress: si.In(si.Megapascal, out.PeakStress), BucklingLoad: si.In(1, o.job.BucklingLoad()),
		MaxSpeed: si.In(si.PerMinute, out.HighestSpeed), MaxCuttingSpeed: si.In(si.PerMinute, out.PeakCuttingSpeed),
		CuttingTime: seconds(out.CuttingTime), CycleTime: seconds(out.CycleTime),
		RelativeStiffness: si.In(1, b), RelativeStiffnessRange: []float64{si.In(1, out.Survey.Least), si.In(1, out.Survey.Most)},
		TimeConstants: []float64{si.In(1, slow), si.In(1, fast)}, RiseTime: si.In(1, regenerative.RiseTime(b, weakest.Period)),
	}
	if len(o.job.Passes) > 1 && lathe.RapidRate == nil {
		o.call.Assume(schemas.Assumption{Name: lathe.Address + ".rapid_rate", Value: "instant", Source: "left out", Notice: true})
	}
	o.call.Show(
		sheet.Figure("cycle_time", "cycle time", r.CycleTime, "s"),
		sheet.Noted(sheet.Figure("cutting_force", "cutting force", r.MaxCuttingForce, "N"), "radial %s, axial %s", si.Text(si.Rounded(r.MaxRadialForce), "N"), si.Text(si.Rounded(r.MaxAxialForce), "N")),
	)
	power := sheet.Figure("power", "power", r.MaxPower, "kW")
	if o.CuttingSpeed == nil {
		power = sheet.Noted(power, "at up to %s", si.Text(si.Rounded(r.MaxCuttingSpeed), "m/min"))
	}
	sheet.Show(o.call, power, sheet.AtMost("motor", lathe.Power, "Lower the speed, the depth or the feed."))
	sheet.Show(o.call, sheet.Figure("torque", "torque", r.MaxTorque, "N·m"), sheet.AtMost("spindle", lathe.MaxTorque, "Lower the depth or the feed."))
	fixture.ShowStress(o.call, r.MaxStress, out.StressPosition, o.Workpiece)
	if out.PeakCompression > 0 {
		fixture.ShowPush(o.call, out.PeakCompression, r.BucklingLoad)
	}
	o.call.Show(sheet.Noted(sheet.Figure("rise_time", "force rise time", r.RiseTime, "s"), "relative stiffness %.2f", b+0)) // not −0
	r.Reduction = out.Survey.Coupled.Reduce(o.call)
	o.judgeMotion(out)
	prices := optional.Or(lathe.Prices, equipment.Prices{})
	r.costResults = economy.Report(o.call, lathe.Site, o.edge.Taylor, economy.Use{
		CycleTime: out.CycleTime, CuttingTime: out.CuttingTime, Lives: out.Lives, Tools: o.job.Tools, CuttingSpeed: out.PeakCuttingSpeed,
		Equipment: o.held.Cost(prices) + float64(len(o.Dampers))*prices.Damper + (o.job.Tools-1)*prices.OpposedTool,
	})
	return r
}

func (o *operation) judgeMotion(out *cut.Outcome) {
	lathe := o.Machine
	feed := func(value float64) schemas.Figure {
		return sheet.Figure("feed", "feed", math.Round(value/si.MM*1e9)/1e9, "mm/rev")
	}
	sheet.JudgeDrives(o.call, lathe.MinSpeed, lathe.MaxSpeed, lathe.MaxFeedRate, out.LowestSpeed, out.HighestSpeed, out.HighestFeedRate)
	sheet.Judge(o.call, feed(out.HighestFeed), sheet.AtMost("max", lathe.MaxFeed, "Lower the feed."))
	sheet.Judge(o.call, feed(out.LowestFeed), sheet.AtLeast("min", lathe.MinFeed, "Raise the feed."))
}
