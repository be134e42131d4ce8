package lobes

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/chipform/chipform/plugins/internal/chatter"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

const unevenPitch = "the zero-order solution needs teeth of even pitch"

// digits keeps as many as the solver is good for.
func digits(unit, value float64) float64 { return units.Round(value/unit, 5) }

// Judge adds the chatter lines and plots to the plan.
func (s *Study) Judge(call *sdk.Call) (r Results, err error) {
	line := schemas.Figure{Name: "chatter", Label: "chatter limit", Unit: "mm"}
	if len(s.Places) == 0 {
		call.Unknown("neither tool nor workpiece has a mode", sheet.Names(r, "chatter")...)
		call.Show(sheet.Noted(line, "unknown: give the tool or the workpiece a mode"))
		return r, nil
	}
	if call.Skip(sheet.Names(r, "chatter")...) {
		if r.Chatter, err = s.chatters(call); r.Chatter {
			call.Judge(schemas.Verdict{Name: line.Name, Label: line.Label, Unit: line.Unit, LimitLabel: "depth", AtLeast: true, Severity: schemas.Warning, ForbidsReal: !s.Allowed})
		}
		return r, err
	}
	findings, err := s.survey(call)
	if err != nil {
		return r, err
	}
	worst := slices.MinFunc(findings, worse)
	pass := slices.DeleteFunc(findings, func(f finding) bool { return f.Pass != worst.Pass })
	slices.SortStableFunc(pass, func(a, b finding) int { return cmp.Compare(a.Position, b.Position) })
	if !slices.ContainsFunc(pass, func(f finding) bool { return !(math.Abs(f.limit/worst.limit-1) < 1e-6) || f.Depth != worst.Depth }) {
		pass = []finding{worst} // the cut is alike all along
	}
	r.Chatter = worst.chatters
	if math.IsInf(worst.limit, 1) {
		call.Unknown("the cut is stable at any depth up to "+si.Text(si.Rounded(s.Top/si.MM), "mm"), sheet.Names(r.limitResults)...)
		line.Note = "stable at any depth"
	} else {
		r.limitResults = s.limits(call, worst, pass)
		line.Value, line.Note = &r.CriticalDepth, s.describe(worst, len(pass) > 1)
		if len(pass) > 1 {
			line.Curve = "critical_depth_profile"
			s.plotProfile(call, r.limitResults, pass)
		}
	}
	call.Show(line)
	if s.Chart == nil {
		call.Unknown("the process has no chart block", sheet.Names(r.chartResults)...)
	} else if r.chartResults, err = s.chart(call, worst, pass); err != nil {
		return r, err
	}
	if line.Value != nil && (worst.chatters || worst.margin() >= 1) {
		call.Judge(schemas.Verdict{
			Name: line.Name, Label: line.Label, Unit: line.Unit, Value: new(worst.limit / si.MM), LimitLabel: "depth", Limit: si.In(si.MM, worst.Depth), AtLeast: true,
			Severity: schemas.Warning, ForbidsReal: !s.Allowed, Cure: s.cure(worst, r),
		})
	}
	return r, nil
}

func (s *Study) limits(call *sdk.Call, worst finding, pass []finding) limitResults {
	r := limitResults{
		CriticalDepth: digits(si.MM, worst.limit), ChatterMargin: digits(1, worst.margin()), ChatterFrequency: digits(1, worst.frequency), ChatterPosition: si.In(si.MM, worst.Position),
		SpeedsToTry: s.SpeedsFor(worst.frequency, worst.Speed, 0), LiaoYoungSpeeds: s.SpeedsFor(worst.frequency, worst.Speed, 0.25),
	}
	add := func(curve *schemas.Curve, f finding, value float64) {
		curve.X, curve.Y = append(curve.X, si.In(si.MM, f.Position)), append(curve.Y, value)
	}
	for _, f := range pass {
		limit := min(f.limit, shownMargins*max(worst.margin(), 1)*f.Depth, max(s.Top, f.Depth))
		add(&r.CriticalDepthProfile, f, digits(si.MM, limit))
		if add(&r.ChatterMarginProfile, f, digits(f.Depth, limit)); f.frequency > 0 {
			add(&r.ChatterFrequencyProfile, f, digits(1, f.frequency))
		}
	}
	if worst.frequency == 0 {
		call.Unknown("the limit is not one of regenerative chatter", "chatter_frequency", "chatter_frequency_profile")
	}
	switch {
	case worst.Mean == nil:
		call.Unknown(unevenPitch, "zero_order_depth")
	case worst.Ladder == nil || worst.Rings:
		r.ZeroOrderDepth = r.CriticalDepth
	default:
		if limit := chatter.Limit(s.newSolver(worst.Speed).averaged(worst.Place, worst.Speed), s.Top); limit <= s.Top {
			r.ZeroOrderDepth = digits(si.MM, limit)
		} else {
			call.Unknown("the zero-order solution finds no limit", "zero_order_depth")
		}
	}
	return r
}

func (s *Study) allows(rpm float64) bool {
	swing := s.Variation.Amplitude
	return rpm*(1-swing) >= optional.Or(s.Spindle.MinSpeed, 0) && rpm*(1+swing) <= optional.Or(s.Spindle.MaxSpeed, math.Inf(1))
}

// SpeedsFor lists the machine's speeds about one that leave a whole number of waves between two teeth, plus extra, from the highest.
func (s *Study) SpeedsFor(frequency, speed, extra float64) (speeds []float64) {
	const count = 5
	waves := frequency / (float64(s.Teeth) * min(speed, optional.Or(s.Spindle.MaxSpeed, math.Inf(1))*si.PerMinute))
	for k := max(math.Round(waves)-count/2, 1); len(speeds) < count && k < waves+count && frequency > 0; k++ {
		if rpm := digits(si.PerMinute, frequency/(float64(s.Teeth)*(k+extra))); s.allows(rpm) {
			speeds = append(speeds, rpm)
		}
	}
	return speeds
}

func (s *Study) describe(worst finding, placed bool) string {
	if worst.Rings {
		return "the control loop is unstable by itself"
	}
	note := fmt.Sprintf("stable, limit %s × this depth", units.Format(units.Round(worst.margin(), 2)))
	if worst.chatters {
		note = "chatters"
	} else if worst.margin() < 1 {
		note = "stable, but only above an unstable island"
	}
	if worst.frequency > 0 {
		note += ", at " + si.Text(si.Rounded(worst.frequency), "Hz")
	}
	if placed {
		note += ", worst at " + si.Text(si.Rounded(worst.Position/si.MM), "mm")
	}
	if worst.Pass != s.Places[0].Pass || worst.Pass != s.Places[len(s.Places)-1].Pass {
		note += fmt.Sprintf(" in pass %d", worst.Pass)
	}
	if s.Controlled {
		note += ", with control"
	}
	return note
}

func (s *Study) cure(worst finding, r Results) string {
	if worst.Rings {
		return "Lower the controller's gain."
	}
	cure := "The cut is predicted to chatter. Cut less deep, or stiffen or damp the set-up; a chart block finds the best speeds."
	if s.Chart != nil {
		cure = "The cut is predicted to chatter, and no speed of the chart is clear of that. Cut less deep, or stiffen or damp the set-up."
	}
	var speeds []string
	for _, best := range r.BestSpeeds {
		if best.Depth*si.MM > worst.Depth && len(speeds) < 2 {
			speeds = append(speeds, si.Text(math.Round(best.Speed), "rpm"))
		}
	}
	if speeds != nil {
		cure = "The cut is predicted to chatter. Cut less deep, or run at " + strings.Join(speeds, " or ") + "."
	}
	const manyWaves = 8
	if !s.Rubs && worst.frequency > manyWaves*worst.Speed*float64(s.Teeth) {
		cure += " At this low speed the flank damps too, which counts only if the force block has process_damping."
	}
	return cure
}

func (s *Study) plotProfile(call *sdk.Call, r limitResults, pass []finding) {
	depths := schemas.Series{Label: "programmed depth", Style: schemas.Reference, X: r.CriticalDepthProfile.X}
	for _, f := range pass {
		depths.Y = append(depths.Y, si.In(si.MM, f.Depth))
	}
	call.Plot(schemas.Plot{
		Title: "Chatter limit along the path", X: schemas.Axis{Label: s.Path, Unit: "mm"}, Y: schemas.Axis{Label: "depth", Unit: "mm"},
		Series: []schemas.Series{depths, {Label: "first unstable depth", Style: schemas.Line, X: depths.X, Y: r.CriticalDepthProfile.Y}},
		Marks:  []schemas.Mark{{X: r.ChatterPosition, Y: r.CriticalDepth, Label: "worst"}},
	})
}
