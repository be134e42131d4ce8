package grinding

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/chipform/chipform/plugins/grinding/internal/grind"
	"github.com/chipform/chipform/plugins/internal/contour"
	"github.com/chipform/chipform/plugins/internal/economy"
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/fixture"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/regenerative"
	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

func (o *operation) title(where string) string {
	length := 0.0
	for _, s := range o.before {
		if o.grinds(s) {
			length += s.To - s.From
		}
	}
	return "Ø" + si.Text(o.diameter, "mm") + " × " + si.Text(length, "mm") + where + ", " + o.Workpiece.Material
}

func microns(length float64) string { return si.Text(si.Rounded(si.Nanometres(length)*1e3), "µm") }

func inMicrons(name, label string, length float64) schemas.Figure {
	return schemas.Figure{Name: name, Label: label, Value: &length, Unit: "mm", Display: "µm"}
}

// showConditions shows the cut as it is programmed.
func (o *operation) showConditions() {
	job := &o.job
	o.call.Show(sheet.Noted(sheet.Figure("speed", "work speed", si.In(si.PerMinute, job.Speed), "rpm"), "%s at the surface", si.Text(si.Rounded(2*math.Pi*job.Radius*job.Speed*60), "m/min")))
	sheet.Show(o.call, sheet.Figure("wheel_speed", "wheel speed", o.WheelSpeed, "m/s"),
		sheet.AtMost("wheel", o.Tool.MaxSpeed, "The wheel may burst. Lower wheel_speed."), sheet.AtMost("max", o.Machine.MaxWheelSpeed, "Lower wheel_speed."))
	for i, stage := range job.Stages {
		name, label, depth := fmt.Sprintf("stage_%d", i+1), fmt.Sprintf("stage %d", i+1), (job.Start(i)-stage.End)/si.MM
		end := "to Ø" + si.Text(si.In(si.MM/2, job.Radius+stage.End), "mm")
		switch {
		case !job.Traverse:
			o.call.Show(sheet.Noted(sheet.Figure(name, label, si.In(si.MMPerMinute, stage.Rate), "mm/min"), "%s on the radius, %s", microns(depth), end))
		case !stage.SparkOut:
			o.call.Show(sheet.Noted(inMicrons(name, label, si.In(1, depth/float64(stage.Strokes))), "a stroke; %s at %s, %s",
				sheet.Count(stage.Strokes, "stroke", "strokes"), si.Text(si.Rounded(stage.Rate/job.Speed/si.MM), "mm/rev"), end))
		}
	}
}

func (o *operation) showShape(out *grind.Outcome, r *results, cure string) {
	sections, cuts := o.sectionsOf(out.Shape)
	r.Part, r.Size, r.Form = o.Workpiece.WithSections(sections), contour.SizeOf(cuts), contour.FormOf(cuts)
	r.SizeError, r.Roundness, r.Runout = onDiameter(out.Size()), si.Nanometres(out.Roundness/si.MM), si.Nanometres(out.Runout/si.MM)
	r.Show(o.call, o.Tolerance, "mean "+microns(r.SizeError)+"; "+r.Worst(r.Size), cure)
	sheet.Show(o.call, inMicrons("form_error", "form error", r.FormError), sheet.AtMost("form tolerance", o.FormTolerance, cure))
	sheet.Show(o.call, sheet.Noted(inMicrons("roundness", "roundness", r.Roundness), "runout %s", microns(r.Runout)), sheet.AtMost("roundness tolerance", o.RoundnessTolerance, cure))
	contour.Draw(o.call, &o.held, sections, contour.Outside, cuts, o.Tolerance, r.WorstPosition)
	contour.PlotError(o.call, "Diameter error along the part", contour.AlongTheShaft, cuts, o.Tolerance)
}

// showSparkOut adds to the spark-out's line what the tolerances need, and returns that.
func (o *operation) showSparkOut(out *grind.Outcome, figure schemas.Figure) (needed float64) {
	enough := o.enough()
	if enough == nil {
		o.call.Unknown("the process has no tolerance", "spark_out_needed")
	} else if at := slices.IndexFunc(out.SparkOut, func(s grind.Spark) bool { return enough(s.Shape) }); at >= 0 {
		// It is rounded up, so that the figure itself is enough.
		needed = math.Ceil(out.SparkOut[at].Length*100-1e-6) / 100
		figure.Note = strings.TrimSpace("the tolerances need " + units.Format(needed) + " " + figure.Unit)
	} else {
		last := out.SparkOut[len(out.SparkOut)-1]
		figure.Note = fmt.Sprintf("no spark-out meets the tolerances: the error settles at %s, and the form at %s", microns(onDiameter(last.Worst())), microns(onDiameter(last.Form())))
		o.call.Unknown(figure.Note, "spark_out_needed")
	}
	o.call.Show(figure)
	return needed
}

// showLoads shows and judges the time and the loads, and returns the linear model.
func (o *operation) showLoads(out *grind.Outcome, r *results) (regenerative.Cut, error) {
	job, grinder := &o.job, o.Machine
	// A long sum of steps is good to about nine digits.
	seconds := func(time float64) float64 { return math.Round(time*1e6) / 1e6 }
	var times []string
	for _, time := range out.Times {
		r.StageTimes, times = append(r.StageTimes, seconds(time)), append(times, units.Format(si.Rounded(time)))
	}
	r.CycleTime, r.MaxNormalForce, r.MaxTangentialForce, r.MaxCuttingForce = seconds(out.CycleTime), si.In(1, out.Normal), si.In(1, out.Tangential), si.In(1, out.Tangential)
	r.MaxPower, r.SpecificRemovalRate = si.In(si.Kilowatt*grinder.Efficiency, out.Tangential*job.Wheel.Speed), si.In(si.MM*si.MM, out.RemovalRate)
	r.WheelWear, r.MaxStress, r.BucklingLoad = si.Nanometres(out.Wear/si.MM), si.In(si.Megapascal, out.Stress), si.In(1, job.BucklingLoad())

	cycle := sheet.Figure("cycle_time", "cycle time", r.CycleTime, "s")
	if len(times) > 1 {
		cycle.Note = strings.Join(times, " + ")
	}
	o.call.Show(cycle, sheet.Noted(sheet.Figure("normal_force", "normal force", r.MaxNormalForce, "N"), "tangential %s", si.Text(si.Rounded(r.MaxTangentialForce), "N")))
	sheet.Show(o.call, sheet.Figure("power", "power", r.MaxPower, "kW"), sheet.AtMost("motor", grinder.Power, "Lower the infeed or the feed."))
	o.call.Show(sheet.Figure("specific_removal_rate", "specific removal rate", r.SpecificRemovalRate, "mm²/s"))
	if o.showBurn(out, r); o.Tool.GRatio != nil {
		o.call.Show(sheet.Noted(inMicrons("wheel_wear", "wheel wear", r.WheelWear), "on the radius"))
	}
	if fixture.ShowStress(o.call, r.MaxStress, out.StressPosition, o.Workpiece); out.Compression > 0 {
		fixture.ShowPush(o.call, out.Compression, r.BucklingLoad)
	}
	r.Priced = economy.Price(o.call, grinder.Site, economy.Use{CycleTime: out.CycleTime, Equipment: o.held.Cost(optional.Or(grinder.Prices, equipment.Prices{}))}, 0)
	sheet.JudgeDrives(o.call, grinder.MinSpeed, grinder.MaxSpeed, grinder.MaxFeedRate, job.Speed, job.Speed, out.FeedRate)

	cut, err := o.weakest()
	slow, fast := regenerative.TimeConstants(cut.RelativeStiffness(), cut.Period)
	r.RelativeStiffness, r.TimeConstants = si.In(1, cut.RelativeStiffness()), []float64{si.In(1, slow), si.In(1, fast)}
	return cut, err
}

func (o *operation) showBurn(out *grind.Outcome, r *results) {
	r.SpecificPower, r.BurnRatio = si.In(1/si.MM, o.job.SpecificPower(&out.Hottest)), si.In(1, o.job.Burn(&out.Hottest))
	if r.Burn = r.BurnRatio > 1; o.BurnLimit == nil {
		o.call.Assume(schemas.Assumption{Name: o.call.Address + ".burn_limit", Value: "Malkin's", Source: "for plain steel under an alumina wheel"})
	}
	figure := sheet.Figure("specific_power", "specific power", r.SpecificPower, "W/mm")
	if o.call.Show(figure); r.BurnRatio > 0 {
		o.call.Judge(schemas.Verdict{
			Name: figure.Name, Label: figure.Label, Value: figure.Value, Unit: figure.Unit, LimitLabel: "burn at", Limit: si.In(1, r.SpecificPower/r.BurnRatio), Severity: schemas.Warning,
			Cure: fmt.Sprintf("The surface may burn in stage %d. Lower the infeed, or dress the wheel more openly. In an early stage, leave enough stock to grind the burn away.", out.Hottest.Pass),
		})
	}
}

// conclude adds the linear models, and this process to the part's route.
func (o *operation) conclude(out *grind.Outcome, cut regenerative.Cut, r *results) {
	o.plotForces(out)
	r.Reduction, r.LinearModels = cut.Reduce(o.call), regenerative.Models(o.call, cut, o.inputs())
	_, cuts := o.sectionsOf(out.Shape)
	r.Part = contour.Leave(o.call, r.Part, o.Machine.Address, r.CycleTime, cuts)
}
