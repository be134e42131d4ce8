package turning

import (
	"github.com/chipform/chipform/plugins/internal/contour"
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

var turningInfo = sdk.Info{
	Name:        "turning",
	Description: "Turns the outside of a shaft, feeding from the tail toward the head.",
	Example: `process "turning" "rough" {
  machine       = machine.shop
  workpiece     = workpiece.blank
  tool          = tool.cnmg
  cutting_speed = 120
  feed          = 0.25
  from          = 80
  to            = 400
  diameter      = 22.4
  passes        = 2
  tolerance     = 0.3
}`,
}

var boringInfo = sdk.Info{
	Name:        "boring",
	Description: "Widens the bore of a hollow shaft from its free end. The bar gives way too, so a bore comes out small.",
	Example: `process "boring" "seat" {
  machine   = machine.shop
  workpiece = workpiece.tube
  tool      = tool.bar
  holding   = "chuck"
  speed     = 900
  feed      = 0.1
  depth     = 0.3
}

workpiece "shaft" "tube" {
  material = "C45"
  length   = 50
  diameter = 40
  bore     = 25
  holding  = "chuck"
}

tool "insert" "bar" {
  entering_angle = 93
  nose_radius    = 0.4
}`,
}

// longitudinal is the arguments of a cut along the axis.
type longitudinal struct {
	setup
	Tool     equipment.Insert `json:"tool" kind:"tool" types:"insert" doc:"The insert."`
	From     *float64         `json:"from" unit:"mm" range:"[0,)" doc:"One end of the cut, from the headstock end. Give both from and to, in either order, or neither for the whole length."`
	To       *float64         `json:"to" unit:"mm" range:"[0,)" doc:"The other end of the cut."`
	Depth    *float64         `json:"depth" unit:"mm" range:"[0.0001,)" doc:"The depth of each pass, on the radius. Alone, it is taken off every step in the range. With diameter, it is the most that a pass may take."`
	Diameter *float64         `json:"diameter" unit:"mm" range:"[0.1,)" doc:"The size to cut to, in passes of equal depth. Steps that are past it already are left alone."`
	layering
	conditions
	aids
	finish
}

type (
	turning struct{ longitudinal }
	boring  struct{ longitudinal }
)

func (t turning) Model(call *sdk.Call, stations bool) (schemas.Model, error) {
	return modelOf(stations)(t.layOut(call, contour.Outside))
}

func (b boring) Model(call *sdk.Call, stations bool) (schemas.Model, error) {
	return modelOf(stations)(b.layOut(call, contour.Inside))
}

func (t turning) Probe(call *sdk.Call, questions []schemas.Question) ([]schemas.Answer, error) {
	return answersTo(questions)(t.layOut(call, contour.Outside))
}

func (b boring) Probe(call *sdk.Call, questions []schemas.Question) ([]schemas.Answer, error) {
	return answersTo(questions)(b.layOut(call, contour.Inside))
}

func (t turning) Simulate(call *sdk.Call, simulation *sdk.Simulation) (cylinderResults, error) {
	return t.simulate(call, simulation, contour.Outside)
}

func (b boring) Simulate(call *sdk.Call, simulation *sdk.Simulation) (cylinderResults, error) {
	return b.simulate(call, simulation, contour.Inside)
}

func (l longitudinal) simulate(call *sdk.Call, simulation *sdk.Simulation, wall contour.Wall) (results cylinderResults, err error) {
	route, err := l.layOut(call, wall)
	if err != nil {
		return results, err
	}
	results.Part = route.part(route.after)
	call.Title(route.title())
	outcome, err := route.run(simulation, &results)
	if outcome == nil {
		err = route.judgeChatter(simulation, &results.Results, err)
		return results, err
	}
	sections, cuts := route.cutSections(outcome)
	results.Part, results.Size = route.part(sections), contour.SizeOf(cuts)
	results.Form = contour.FormOf(cuts)
	results.Roughness = route.roughness(outcome, l.Tool)

	results.Show(call, l.Tolerance, results.Worst(results.Size), "Cut the last pass with less depth or feed, add a spring pass, or support the shaft better.")
	route.showFinish(l.finish, results.FormError, results.Roughness)
	results.compensationResults = route.showCompensation()
	results.cutResults = route.report(outcome)
	contour.Draw(call, &route.held, sections, wall, cuts, l.Tolerance, results.WorstPosition)
	contour.PlotError(call, "Diameter error along the part", contour.AlongTheShaft, cuts, l.Tolerance)
	route.plotLoads(outcome)
	results.vibrationResults = route.showVibration(outcome)
	err = route.judgeChatter(simulation, &results.Results, nil)
	results.Part = route.leave(results.Part, results.CycleTime, cuts)
	return results, err
}
