package grinding

import (
	"math"

	"github.com/chipform/chipform/plugins/grinding/internal/grind"
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/regenerative"
	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

var plungeInfo = sdk.Info{
	Name:        "plunge_grinding",
	Description: "Feeds the wheel toward the axis in stages, and then sparks out so that the deflection grinds itself away.",
	Example: `process "plunge_grinding" "journal" {
  machine     = machine.cylindrical
  workpiece   = workpiece.blank
  tool        = tool.alumina
  position    = 200
  speed       = 200
  wheel_speed = 35
  spark_out   = 12
  tolerance   = "5 µm"

  stage {
    depth  = 0.12
    infeed = 0.6
  }
  stage {
    depth  = 0.02
    infeed = 0.12
  }
}`,
}

type plunge struct {
	setup
	Position  float64       `json:"position" unit:"mm" range:"[0,)" doc:"The middle of the wheel, from the headstock end."`
	Stages    []plungeStage `json:"stage" doc:"One stage of the infeed. They follow in order, from the largest diameter under the wheel."`
	SparkOut  float64       `json:"spark_out" unit:"s" default:"0" range:"[0,3600]" doc:"How long the slide stands after the last stage."`
	Clearance float64       `json:"clearance" unit:"mm" default:"0" range:"[0,10]" doc:"The air before the blank's highest spot, crossed at the first stage's infeed."`
	conditions
}

type plungeStage struct {
	goal
	Infeed float64 `json:"infeed" unit:"mm/min" range:"[0.0001,1000]" doc:"The slide's rate, on the radius."`
}

type plungeResults struct {
	results
	SparkOutNeeded   float64       `json:"spark_out_needed" unit:"s" doc:"The shortest spark-out that meets every tolerance."`
	SizeOverSparkOut schemas.Curve `json:"size_over_spark_out" unit:"mm" xunit:"s" doc:"The size error after each length of spark-out."`
	RiseTime         float64       `json:"rise_time" unit:"s" doc:"When the force reaches 63.2 % of its change after a step in the infeed."`
}

func (p plunge) layOut(call *sdk.Call) (*operation, error) {
	side := si.In(1, p.Position-p.Tool.Width/2)
	from, to := max(side, 0), min(si.In(1, side+p.Tool.Width), p.Workpiece.Length)
	if to-from < 0.001 {
		return nil, sdk.Invalid("position", "Cut beyond the shaft", "The wheel begins at %s, and the shaft ends at %s. position is the wheel's middle, from the headstock end.", si.Text(side, "mm"), si.Text(p.Workpiece.Length, "mm"))
	}
	var goals []goal
	for _, stage := range p.Stages {
		goals = append(goals, stage.goal)
	}
	o, err := newOperation(call, p.setup, p.conditions, from, to, goals)
	if err != nil {
		return nil, err
	}
	if side < -equipment.Coincident && !o.openAt(0) || side+p.Tool.Width > to+equipment.Coincident && !o.openAt(to) {
		return nil, sdk.Invalid("position", "Wheel hits the chuck", "The wheel runs from %s to %s, past an end that a chuck grips. Move it; position is the wheel's middle.", si.Text(side, "mm"), si.Text(side+p.Tool.Width, "mm"))
	}
	o.job.Head, o.job.Tail, o.job.Clearance, o.job.SparkOut = side*si.MM, side*si.MM, p.Clearance*si.MM, p.SparkOut
	for i, stage := range p.Stages {
		o.job.Stages[i].Rate = stage.Infeed * si.MMPerMinute
	}
	o.placeGauges(12)
	return o, nil
}

func (p plunge) Model(call *sdk.Call, stations bool) (schemas.Model, error) {
	return modelOf(stations)(p.layOut(call))
}

func (p plunge) Probe(call *sdk.Call, questions []schemas.Question) ([]schemas.Answer, error) {
	return answersTo(questions)(p.layOut(call))
}

func (p plunge) Simulate(call *sdk.Call, simulation *sdk.Simulation) (r plungeResults, err error) {
	o, err := p.layOut(call)
	if err != nil {
		return r, err
	}
	call.Title(o.title(" at " + si.Text(p.Position, "mm")))
	out, err := o.run(simulation, &r, &r.results)
	if out == nil {
		return r, err
	}
	o.showShape(out, &r.results, "Spark out for longer, finish at a lower infeed, or add a gauge or a steady rest.")
	sparked := out.Times[len(out.Times)-1]
	r.SparkOutNeeded = o.showSparkOut(out, sheet.Figure("spark_out", "spark-out", si.In(1, math.Round(sparked*1e6)/1e6), "s"))
	r.SizeOverSparkOut = o.plotSparkOut(out, schemas.Axis{Label: "spark-out", Unit: "s"})
	cut, err := o.showLoads(out, &r.results)
	if err != nil {
		return r, err
	}
	r.RiseTime = si.In(1, regenerative.RiseTime(r.RelativeStiffness, cut.Period))
	call.Show(sheet.Noted(sheet.Figure("rise_time", "force rise time", r.RiseTime, "s"), "relative stiffness %.2f", r.RelativeStiffness))
	o.plotInfeed(out)
	o.conclude(out, cut, &r.results)
	return r, nil
}

// coastTime is the time at a stage's rate that grinds as much as the rest of the cycle does after a gauge has read the mean size.
func coastTime(job *grind.Job, stage int, relativeStiffness float64) float64 {
	if stage < len(job.Stages)-1 {
		return 0
	}
	b := relativeStiffness
	whole, part := math.Modf(job.SparkOut * job.Speed)
	left := math.Pow(b/(1+b), whole)
	return ((0.5+b)*(1-left) + left*part*(1-part/2/(1+b))) / job.Speed

}
