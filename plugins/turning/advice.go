package turning

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/chipform/chipform/plugins/internal/contour"
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/remedy"
	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

// These verdicts come of deflection, and these of the force alone.
var (
	inaccurate = []string{"diameter_error", "length_error", "form_error"}
	overloaded = []string{"power", "torque", "stress", "compression", "completed"}
)

// ladder is the remedies for a cut on a lathe.
type ladder struct {
	remedy.Shaft
	o *operation
}

func (o *operation) ladderFor(outcome schemas.Outcome) ladder {
	list := remedy.For(outcome, "diameter_error", "length_error", "form_error", "roughness")
	return ladder{remedy.Shaft{
		List: list, Held: &o.held, Part: o.part(o.after), Force: list.Number("max_radial_force", 0),
		Applies: !o.job.Inside && (list.Fails(inaccurate...) || list.Fails("chatter", "stress", "compression")),
	}, o}
}

func (l ladder) addFeed() {
	needed := min(l.Needed(inaccurate...), l.Needed(overloaded...))
	limited := min(math.Sqrt(l.Needed("roughness")), l.Factor("feed_rate"), l.Factor("feed"))
	shares := remedy.Shares(needed)
	if needed == 1 {
		shares = []float64{1}
	}
	tries := remedy.Tries(shares, func(share float64) schemas.Try {
		// A thinner chip than this is ploughed, which the force law does not know.
		const thinnest = 0.02
		feed := remedy.Down(max(l.o.Feed*min(share, limited), min(thinnest, l.o.Feed)))
		if limited == 1 && l.Factor("feed") > 1 {
			feed = l.o.Feed * l.Factor("feed")
		}
		return remedy.Try("feed at "+si.Text(feed, "mm/rev"), remedy.Set("feed", feed))
	})
	l.Add(needed < 1 || l.Fails("roughness", "feed", "feed_rate"), "feed", "", tries...)
}

func (l ladder) addSpeed() error {
	o := l.o
	lowest, highest := o.job.SpeedRange()
	var speeds []float64
	if factor := min(l.Factor("speed"), l.Factor("power"), l.Factor("feed_rate")); factor < 1 {
		speeds = []float64{remedy.Down(highest / si.PerMinute * factor), remedy.Down(lowest / si.PerMinute * factor * 0.85)}
	} else if l.Factor("speed") > 1 {
		speeds = []float64{math.Ceil(lowest / si.PerMinute * l.Factor("speed"))}
	}
	if l.Fails("chatter") && !o.buckled() {
		if err := o.prepare(nil); err != nil {
			return err
		}
		study, err := o.study(&sdk.Simulation{})
		if err != nil {
			return err
		}
		peaks, err := study.Peaks(o.call)
		if err != nil {
			return err
		}
		for _, peak := range peaks {
			if peak.Depth*si.MM >= study.Places[0].Depth {
				speeds = append(speeds, peak.Speed)
			}
		}
		// The flank damps more at a lower speed.
		for i := 0; i < 3 && study.Rubs; i++ {
			speeds = append(speeds, remedy.Down(lowest/si.PerMinute*math.Pow(0.6, float64(i+1))))
		}
	}
	l.Add(true, "speed", "", remedy.Tries(speeds, func(rpm float64) schemas.Try { return remedy.Speed(rpm, "cutting_speed") })...)
	return nil
}

// addPasses takes the same stock in more passes. resize gives the edits for so many.
func (l ladder) addPasses(given layering, resize func(passes int) []schemas.Edit) {
	const most = 40
	needed, now := min(l.Needed(inaccurate...), l.Needed(overloaded...), l.Needed("chatter")), len(l.o.job.Passes)-given.SpringPasses
	l.Add(needed < 1, "passes", "", remedy.Tries([]float64{0.8, 1, 1.3, 2}, func(more float64) schemas.Try {
		passes := max(min(int(math.Ceil(float64(now)*more/needed)), most), now+1)
		return remedy.Try(fmt.Sprintf("take the stock in %d passes", passes), resize(passes))
	})...)
	l.Add(l.Fails(inaccurate...), "spring_passes", "", remedy.Tries([]int{1, 2, 4}, func(more int) schemas.Try {
		return remedy.Try("add "+sheet.Count(more, "spring pass", "spring passes"), remedy.Set("spring_passes", float64(given.SpringPasses+more)))
	})...)
}

// sharing gives the edits that cut the same stock in so many passes, where depth is that of each.
func sharing(depth float64, given layering) func(int) []schemas.Edit {
	return func(passes int) []schemas.Edit {
		// A quotient keeps the finished size exact.
		whole := remedy.Number(depth * float64(optional.Or(given.Passes, 1)))
		return slices.Concat(remedy.SetText("depth", fmt.Sprintf("%s / %d", whole, passes)), remedy.Set("passes", float64(passes)))
	}
}

// damping is a damper that adds about that ratio to the shaft's first mode.
func (l ladder) damping(ratio float64) []schemas.Edit {
	frequency := l.Number("chatter_frequency", 200)
	position := min(math.Round(l.Number("chatter_position", l.Part.Length/2)), l.Part.Length)
	return remedy.Nest("damper", "position = %s\ncoefficient = %s", remedy.Number(position), remedy.Number(units.Round(ratio*frequency*si.Hertz*l.Part.Mass, 2)))
}

func (l ladder) addDamper() {
	l.Add(l.Fails("chatter") && !l.o.job.Inside && !l.Part.Rigid, "damper", "a viscous damper on the shaft", remedy.Tries([]float64{0.05, 0.12, 0.3}, func(ratio float64) schemas.Try {
		return remedy.Try("damp the shaft", l.damping(ratio))
	})...)
}

// addEndMoment bends the shaft toward the tool about as far as the force bends it away.
func (l ladder) addEndMoment() {
	title, equipped, damper := "bend the tail with ", "a tailstock that grips and bends", []schemas.Edit(nil)
	if l.Fails("chatter") {
		title, equipped, damper = "damp the shaft, and "+title, equipped+", and a viscous damper", l.damping(0.3)
	}
	l.Add(l.Applies && l.Fails(inaccurate...) && l.Force > 0, "end_moment", equipped, remedy.Tries([]float64{0.27, 0.31, 0.23, 0.35}, func(share float64) schemas.Try {
		moment := units.Round(share*l.Force*l.Part.Length*si.MM, 2)
		return remedy.Try(title+si.Text(moment, "N·m"), l.Holding(equipment.ChuckPivot), remedy.Set("end_moment", moment), damper)
	})...)
}

// addSchedule slows the feed only where the error is too large.
func (l ladder) addSchedule(r *route, given longitudinal, outcome schemas.Outcome) {
	const places, thinnest = 16, 0.02
	errors, err := sdk.Schedule(outcome.Results["diameter_error"], "mm")
	if err != nil || !l.Fails(inaccurate...) {
		return
	}
	sizeAt := func(x float64) float64 { return math.Abs(signal.Interpolate(errors.X, errors.Y, x)) }
	least := min(math.Abs(slices.Min(errors.Y)), math.Abs(slices.Max(errors.Y)))
	allowed := min(optional.Or(given.Tolerance, math.Inf(1)), least+optional.Or(given.FormTolerance, math.Inf(1)))
	l.Add(true, "feed_schedule", "", remedy.Tries([]int{0, 1, 2, 3}, func(strength int) schemas.Try {
		var xs, feeds []string
		for i := 0.0; i <= places; i++ {
			x, near := r.from+(r.to-r.from)*i/places, (r.to-r.from)/places/3
			feed := r.job.FeedAt(r.travelTo(x)) / si.MM
			feed = min(max(feed*remedy.Shares(allowed / max(sizeAt(x-near), sizeAt(x), sizeAt(x+near), 1e-9))[strength], thinnest), feed)
			xs, feeds = append(xs, remedy.Number(units.Round(x, 4))), append(feeds, remedy.Number(units.Round(feed, 2)))
		}
		return remedy.Try("slow the feed where the shaft is weak", remedy.SetText("feed_schedule", "{\nx = ["+strings.Join(xs, ", ")+"]\ny = ["+strings.Join(feeds, ", ")+"]\n}"))
	})...)
}

func (t turning) Advise(call *sdk.Call, outcome schemas.Outcome) (schemas.Advice, error) {
	return t.advise(call, outcome, contour.Outside)
}

func (b boring) Advise(call *sdk.Call, outcome schemas.Outcome) (schemas.Advice, error) {
	return b.advise(call, outcome, contour.Inside)
}

// advise climbs from what needs only a new program to what needs the most equipment.
func (l longitudinal) advise(call *sdk.Call, outcome schemas.Outcome, wall contour.Wall) (schemas.Advice, error) {
	r, err := l.layOut(call, wall)
	if err != nil {
		return schemas.Advice{}, err
	}
	steps := r.ladderFor(outcome)
	steps.Add(steps.Fails(inaccurate...) && !l.Compensate, "compensation", "", remedy.Try("compensate the path for the deflection", remedy.SetText("compensate", "true")))
	steps.addFeed()
	steps.addSchedule(r, l, outcome)
	if l.Diameter == nil {
		steps.addPasses(l.layering, sharing(*l.Depth, l.layering))
	} else {
		steps.addPasses(l.layering, func(passes int) []schemas.Edit {
			return slices.Concat(remedy.Remove("depth"), remedy.Set("passes", float64(passes)))
		})
	}
	err = steps.addSpeed()
	steps.AddHoldings()
	steps.AddTensions(call.Address)
	steps.addEndMoment()
	steps.addDamper()
	steps.Add(steps.Applies && l.OpposedTool == nil, "opposed_tool", "a second turret and a like tool", remedy.Try("cut with two opposed tools", remedy.Nest("opposed_tool", "imbalance = 0.1")))
	steps.Add(steps.Applies && l.FollowerRest == nil, "follower_rest", "a follower rest", remedy.Try("add a follower rest", remedy.Nest("follower_rest", "offset = 5\nstiffness = %d", remedy.RestStiffness)))
	steps.AddRests(steps.Number("worst_position", steps.Part.Length/2))
	return steps.Advice, err
}

func (f facing) Advise(call *sdk.Call, outcome schemas.Outcome) (schemas.Advice, error) {
	o, err := f.layOut(call)
	if err != nil {
		return schemas.Advice{}, err
	}
	l := o.ladderFor(outcome)
	l.addFeed()
	l.addPasses(f.layering, sharing(f.Depth, f.layering))
	err = l.addSpeed()
	l.addDamper()
	l.AddRests(0.8 * f.Workpiece.Length)
	return l.Advice, err
}

func (g grooving) Advise(call *sdk.Call, outcome schemas.Outcome) (schemas.Advice, error) {
	o, err := g.layOut(call)
	if err != nil {
		return schemas.Advice{}, err
	}
	l := o.ladderFor(outcome)
	l.Add(l.Fails(inaccurate...), "dwell", "", remedy.Tries([]float64{2, 5, 12, 30}, func(more float64) schemas.Try {
		return remedy.Try("dwell for "+remedy.Number(g.DwellRevolutions+more)+" revolutions", remedy.Set("dwell_revolutions", g.DwellRevolutions+more))
	})...)
	l.addFeed()
	err = l.addSpeed()
	l.AddHoldings()
	l.addDamper()
	l.AddRests(max(g.Position-g.Tool.Width/2-10, 0))
	return l.Advice, err
}
