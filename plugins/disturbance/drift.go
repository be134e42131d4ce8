package disturbance

import (
	"math"

	"github.com/chipform/chipform/plugins/internal/circuit"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

var wearInfo = sdk.Info{
	Name: "wear",
	Description: "Flank wear that grows evenly during a process, from the tool's own flank_wear. " +
		"The land rubs, and the edge falls back, which leaves a taper. A tool with no flank only falls back.",
	Example: `disturbance "wear" "flank" {
  rate = "15 µm/min"
}`,
}

type wear struct {
	Rate           float64 `json:"rate" unit:"mm/min" range:"[0,2]" doc:"How fast the wear land VB grows, while a pass is under way."`
	ClearanceAngle float64 `json:"clearance_angle" unit:"deg" default:"6" range:"[0,45]" doc:"The edge falls back by VB times its tangent."`
}

func (w wear) Design(_ *sdk.Call, target sdk.Target) (schemas.Design, error) {
	b, cutting := circuit.New(0), circuit.Const(1)
	if port, told := target.Model.Plant.Output("in_pass"); told {
		cutting = b.Input(port.Bare())
	}
	land := b.Op(signal.Integrator, nil, b.Scale(cutting, w.Rate/60, 0))
	if _, err := disturbed("offset", "", target); err != nil {
		return schemas.Design{}, err
	}
	b.Output(signal.Port{Name: "offset", Unit: "mm"}, b.Scale(land, math.Tan(w.ClearanceAngle*math.Pi/180), 0))
	if _, rubs := target.Model.Plant.Input("wear"); rubs {
		b.Output(signal.Port{Name: "wear", Unit: "mm"}, land)
	}
	return design(b, "flank wear grows by "+units.Format(w.Rate)+" mm/min")
}

var thermalDriftInfo = sdk.Info{
	Name:        "thermal_drift",
	Description: "The edge creeps across the axis as the tool or the machine warms, from cold at the start of each process.",
	Example: `disturbance "thermal_drift" "holder" {
  amount        = "-15 µm"
  time_constant = "4 min"
}`,
}

type thermalDrift struct {
	Amount       float64 `json:"amount" unit:"mm" range:"[-10,10]" doc:"Where the edge ends up, on the radius. Above 0 it is farther from the metal; a tool that grows is below 0."`
	TimeConstant float64 `json:"time_constant" unit:"s" range:"[0.001,1e6]" doc:"The time to 63.2 % of that."`
}

func (d thermalDrift) Design(_ *sdk.Call, target sdk.Target) (schemas.Design, error) {
	if _, err := disturbed("offset", "", target); err != nil {
		return schemas.Design{}, err
	}
	b, port := circuit.New(0), signal.Port{Name: "offset", Unit: "mm"}
	b.Output(port, b.Filter(circuit.Const(d.Amount), circuit.AllPole(1, 0, d.TimeConstant), 0))
	return design(b, "the edge drifts toward "+signed(d.Amount, port)+", in "+units.Format(d.TimeConstant)+" s")
}
