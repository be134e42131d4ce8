package turning

import (
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/beam"
	"github.com/chipform/chipform/plugins/internal/contour"
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/lobes"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/plugins/turning/internal/cut"
	"github.com/chipform/chipform/schemas"
)

var groovingInfo = sdk.Info{
	Name:        "grooving",
	Description: "Plunges a straight edge toward the axis, and dwells so that the deflection cuts itself out.",
	Example: `process "grooving" "circlip" {
  machine   = machine.shop
  workpiece = workpiece.blank
  tool      = tool.blade
  speed     = 700
  feed      = 0.05
  position  = 380
  diameter  = 22
}`,
}

type grooving struct {
	setup
	Tool             equipment.GroovingInsert `json:"tool" kind:"tool" types:"grooving_insert" doc:"The insert, whose width is the groove's."`
	Position         float64                  `json:"position" unit:"mm" range:"[0,)" doc:"The middle of the groove, from the headstock end."`
	Depth            *float64                 `json:"depth" unit:"mm" range:"[0.0001,)" doc:"The depth of the groove, on the radius. Give this or diameter."`
	Diameter         *float64                 `json:"diameter" unit:"mm" range:"[0.1,)" doc:"The diameter of the groove's floor."`
	DwellRevolutions float64                  `json:"dwell_revolutions" default:"2" range:"[0,10000]" doc:"How long the tool stays at the floor."`
	conditions
	Tolerance *float64 `json:"tolerance" unit:"mm" range:"(0,)" doc:"The largest diameter error, either way."`
}

type grooveResults struct {
	contour.Size
	cutResults
	lobes.Results
	vibrationResults
	partResult
}

// groove is an operation, and the section that it cuts.
type groove struct {
	*operation
	floor int
}

func (g grooving) layOut(call *sdk.Call) (groove, error) {
	o, err := newOperation(call, g.setup, g.conditions)
	if err != nil {
		return groove{}, err
	}
	from, to := si.In(1, g.Position-g.Tool.Width/2), si.In(1, g.Position+g.Tool.Width/2)
	switch {
	case (g.Depth == nil) == (g.Diameter == nil):
		return groove{}, sdk.Invalid("diameter", "Groove needs one size", "Give either depth, on the radius, or the diameter of the floor.")
	case from < -equipment.Coincident || to > g.Workpiece.Length+equipment.Coincident:
		return groove{}, sdk.Invalid("position", "Cut beyond the shaft", "The groove runs from %s to %s, and the shaft from 0 mm to %s. position is the groove's middle.",
			si.Text(from, "mm"), si.Text(to, "mm"), si.Text(g.Workpiece.Length, "mm"))
	}
	sections := equipment.Split(g.Workpiece.Sections, from, to)
	first, end, err := evenBetween(sections, from, to, "position")
	if err != nil {
		return groove{}, err
	}
	floor := equipment.Section{From: sections[first].From, To: sections[end-1].To, Bore: sections[first].Bore, BoreError: sections[first].BoreError}
	top, path := sections[first].Diameter, "diameter"
	if floor.Diameter = optional.Or(g.Diameter, 0); g.Depth != nil {
		floor.Diameter, path = si.In(1, top-2**g.Depth), "depth"
	}
	switch {
	case floor.Diameter >= top:
		return groove{}, sdk.Invalid(path, "Nothing to cut", "The shaft is %s here. Make the groove's diameter smaller.", si.Text(top, "mm"))
	case floor.Diameter <= floor.Bore+equipment.Coincident:
		return groove{}, sdk.Invalid(path, "Cut leaves no metal", "The wall is %s thick here, and the groove goes through it. Parting off is not modelled, so cut less.", si.Text((top-floor.Bore)/2, "mm"))
	}
	o.after = slices.Replace(sections, first, end, floor)
	o.job.Plunge, o.job.Stock, o.takesAllowance = true, make([]cut.Profile, 1), false
	o.job.Passes = []cut.Pass{{
		Stretches: []cut.Stretch{{To: (top - floor.Diameter) * si.MM / 2, Depth: g.Tool.Width * si.MM, Radius: top * si.MM / 2}},
		Dwell:     g.DwellRevolutions, Origin: g.Position * si.MM,
		Shape: func(travel float64) []beam.Segment {
			segments := equipment.Segments(o.after)
			segments[first].Diameter = top*si.MM - 2*travel
			return segments
		},
	}}
	if err := o.chooseLaw(math.Pi/2, 0, 0, g.Tool.Edge); err != nil {
		return groove{}, err
	}
	// Both walls hold the blade, so an axial force does not narrow the groove.
	o.addToolModes(slices.DeleteFunc(g.Tool.AllModes(), func(m equipment.LatheMode) bool { return m.Direction == directions[cut.Axial] }))
	o.job.Setup.AxialCompliance, o.toleranced = 0, g.Tolerance != nil
	return groove{o, first}, nil
}

func (g grooving) Model(call *sdk.Call, stations bool) (schemas.Model, error) {
	return modelOf(stations)(g.layOut(call))
}

func (g grooving) Probe(call *sdk.Call, questions []schemas.Question) ([]schemas.Answer, error) {
	return answersTo(questions)(g.layOut(call))
}

func (g grooving) Simulate(call *sdk.Call, simulation *sdk.Simulation) (results grooveResults, err error) {
	o, err := g.layOut(call)
	if err != nil {
		return results, err
	}
	sections := slices.Clone(o.after)
	floor := &sections[o.floor]
	results.Part = o.part(o.after)
	call.Title("Ø" + si.Text(floor.Diameter, "mm") + " × " + si.Text(g.Tool.Width, "mm") + " at " + si.Text(g.Position, "mm") + ", " + g.Workpiece.Material)
	outcome, err := o.run(simulation, &results)
	if outcome == nil {
		err = o.judgeChatter(simulation, &results.Results, err)
		return results, err
	}
	oversize := si.Nanometres(2 * outcome.Short / si.MM)
	floor.DiameterError = &schemas.Curve{X: []float64{floor.From, floor.To}, Y: []float64{oversize, oversize}}
	cuts := []schemas.Curve{*floor.DiameterError}
	results.Part, results.Size = o.part(sections), contour.SizeOf(cuts)
	results.WorstPosition = g.Position

	results.Show(call, g.Tolerance, "at the floor, after the dwell", "Raise dwell_revolutions, lower the feed, or support the shaft near the groove.")
	results.cutResults = o.report(outcome)
	contour.Draw(call, &o.held, sections, contour.Outside, cuts, g.Tolerance, g.Position)
	o.plotLoads(outcome)
	results.vibrationResults = o.showVibration(outcome)
	err = o.judgeChatter(simulation, &results.Results, nil)
	results.Part = o.leave(results.Part, results.CycleTime, cuts)
	return results, err
}
