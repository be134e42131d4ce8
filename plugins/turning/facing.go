package turning

import (
	"slices"

	"github.com/chipform/chipform/plugins/internal/beam"
	"github.com/chipform/chipform/plugins/internal/contour"
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/lobes"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/plugins/turning/internal/cut"
	"github.com/chipform/chipform/schemas"
)

var facingInfo = sdk.Info{
	Name:        "facing",
	Description: "Cuts the tail end's face, feeding toward the axis. Its errors are in length.",
	Example: `process "facing" "end" {
  machine   = machine.shop
  workpiece = workpiece.blank
  tool      = tool.cnmg
  speed     = 1200
  feed      = 0.15
  depth     = 0.5
  diameter  = 8
}`,
}

type facing struct {
	setup
	Tool     equipment.Insert `json:"tool" kind:"tool" types:"insert" doc:"The insert. Its entering angle is taken against the radial feed."`
	Depth    float64          `json:"depth" unit:"mm" range:"[0.0001,)" doc:"The depth of each pass, along the axis."`
	Diameter *float64         `json:"diameter" unit:"mm" range:"[0,)" doc:"Where the tool stops, which leaves a step. Left out, it runs to the centre or the bore, and the shaft gets shorter."`
	layering
	conditions
	finish
}

type faceResults struct {
	LengthError    schemas.Curve `json:"length_error" unit:"mm" xunit:"mm" doc:"How far the face stands proud of its programmed place, over the diameter."`
	MaxLengthError float64       `json:"max_length_error" unit:"mm" doc:"The largest length error, either way."`
	FormError      float64       `json:"form_error" unit:"mm" doc:"The flatness: the largest less the smallest length error."`
	surfaceResults
	cutResults
	lobes.Results
	vibrationResults
	partResult
}

func (f facing) layOut(call *sdk.Call) (*operation, error) {
	o, err := newOperation(call, f.setup, f.conditions)
	if err != nil {
		return nil, err
	}
	passes, length := optional.Or(f.Passes, 1), f.Workpiece.Length
	face := si.In(1, length-float64(passes)*f.Depth)
	if face < 0.1 {
		return nil, sdk.Invalid("depth", "Cut leaves no metal", "The shaft is %s long, and the passes take all of it. Cut less.", si.Text(length, "mm"))
	}
	sections := equipment.Split(f.Workpiece.Sections, face)
	first, _, err := evenBetween(sections, face, length, "depth")
	if err != nil {
		return nil, err
	}
	end := sections[first]
	stop := max(optional.Or(f.Diameter, 0), end.Bore)
	switch through := stop == end.Bore; {
	case stop >= end.Diameter:
		return nil, sdk.Invalid("diameter", "Nothing to cut", "The shaft is %s at its tail, so the tool would stop before it touches. Lower the diameter.", si.Text(end.Diameter, "mm"))
	case through && o.held.Holding != equipment.Chuck:
		return nil, sdk.Invalid("holding", "Face is not free", `%q holds the tail, so the tool cannot cross the whole face. Give the diameter to stop at, or set holding = "chuck" in this process.`, o.held.Holding)
	case stop == 0 && f.CuttingSpeed != nil && f.Machine.MaxSpeed == nil:
		return nil, sdk.Invalid("cutting_speed", "Speed has no limit", "At a constant cutting speed the spindle runs away toward the centre. Give %s a max_speed, or give speed.", f.Machine.Address)
	case through:
		o.after = sections[:first]
	default:
		o.after = append(slices.Clone(sections[:first]), equipment.Section{From: face, To: length, Diameter: stop, Bore: end.Bore})
	}
	o.job.Plunge, o.job.Stock = true, make([]cut.Profile, 1)
	shape := equipment.Segments(sections)
	for n := range passes + f.SpringPasses {
		stretch := cut.Stretch{To: (end.Diameter - stop) * si.MM / 2, Radius: end.Diameter * si.MM / 2, Fresh: n == 0}
		if n < passes {
			stretch.Depth = f.Depth * si.MM
		}
		o.job.Passes = append(o.job.Passes, cut.Pass{
			Stretches: []cut.Stretch{stretch}, Origin: (length - float64(min(n+1, passes))*f.Depth) * si.MM, Spring: n >= passes,
			Shape: func(float64) []beam.Segment { return shape },
		})
	}
	return o, o.mount(f.Tool, f.finish)
}

// evenBetween finds the sections of a plunge, which must all be of one size.
func evenBetween(sections []equipment.Section, from, to float64, path string) (first, end int, err error) {
	first = slices.IndexFunc(sections, func(s equipment.Section) bool { return s.To > from+equipment.Coincident })
	for end = first; end < len(sections) && sections[end].From < to-equipment.Coincident; end++ {
		if s := sections[end]; s.Diameter != sections[first].Diameter || s.Bore != sections[first].Bore {
			return 0, 0, sdk.Invalid(path, "Plunge across a step", "The shaft changes size at %s, within this cut. Keep the cut to one side of the step, or turn the step away first.", si.Text(s.From, "mm"))
		}
	}
	return first, end, nil
}

func (f facing) Model(call *sdk.Call, stations bool) (schemas.Model, error) {
	return modelOf(stations)(f.layOut(call))
}

func (f facing) Probe(call *sdk.Call, questions []schemas.Question) ([]schemas.Answer, error) {
	return answersTo(questions)(f.layOut(call))
}

func (f facing) Simulate(call *sdk.Call, simulation *sdk.Simulation) (results faceResults, err error) {
	o, err := f.layOut(call)
	if err != nil {
		return results, err
	}
	last := o.job.Passes[len(o.job.Passes)-1]
	results.Part = o.part(o.after)
	call.Title("Ø" + si.Text(si.In(si.MM, 2*last.Stretches[0].Radius), "mm") + " at " + si.Text(si.In(si.MM, last.Origin), "mm") + ", " + f.Workpiece.Material)
	outcome, err := o.run(simulation, &results)
	if outcome == nil {
		err = o.judgeChatter(simulation, &results.Results, err)
		return results, err
	}
	curve := &results.LengthError
	for i, travel := range slices.Backward(outcome.Left[0].Travel) {
		curve.X, curve.Y = append(curve.X, si.In(si.MM, 2*max(last.Stretches[0].Radius-travel, 0))), append(curve.Y, si.In(si.MM, outcome.Left[0].Value[i]))
	}
	lowest, highest := slices.Min(curve.Y), slices.Max(curve.Y)
	results.MaxLengthError, results.FormError, results.Roughness = max(highest, -lowest), si.In(1, highest-lowest), o.roughness(outcome, f.Tool)

	sheet.Show(o.call, schemas.Figure{Name: "length_error", Label: "length error", Value: &results.MaxLengthError, Unit: "mm", Display: "µm", Curve: "length_error"},
		sheet.AtMost("tolerance", f.Tolerance, "Face with less depth or feed, or add a spring pass."))
	o.showFinish(f.finish, results.FormError, results.Roughness)
	results.cutResults = o.report(outcome)
	contour.Draw(call, &o.held, o.after, contour.Outside, nil, nil, 0)
	contour.PlotError(call, "Length error across the face", schemas.Axis{Label: "diameter", Unit: "mm"}, []schemas.Curve{*curve}, f.Tolerance)
	o.plotLoads(outcome)
	results.vibrationResults = o.showVibration(outcome)
	err = o.judgeChatter(simulation, &results.Results, nil)
	results.Part = o.leave(results.Part, results.CycleTime, nil)
	return results, err
}
