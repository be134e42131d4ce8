package turning

import (
	"math"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/turning/internal/cut"
	"github.com/chipform/chipform/schemas/signal"
)

// input is a port that a program may drive.
type input struct {
	signal.Port
	// unit is one of the port's units in SI.
	unit  float64
	field func(*cut.Inputs) *float64
}

// output is a port that a program may read.
type output struct {
	signal.Port
	unit float64
	read func(*cut.State) float64
}

func (o *operation) inputs() []input {
	lathe := o.Machine
	lowest, highest := o.job.SpeedRange()
	// Beyond these speeds the time step would not suit the revolution.
	slowest, fastest := max(optional.Or(lathe.MinSpeed, 0), lowest/perMinute/10), min(optional.Or(lathe.MaxSpeed, math.Inf(1)), 3*highest/perMinute)
	inputs := []input{
		{signal.Port{Name: "feed_rate", Unit: "mm/min", Min: new(0.0), Max: lathe.MaxFeedRate, Safe: new(0.0)}, mmPerMinute, func(in *cut.Inputs) *float64 { return &in.FeedRate }},
		{signal.Port{Name: "speed", Unit: "rpm", Min: new(min(slowest, fastest)), Max: &fastest}, perMinute, func(in *cut.Inputs) *float64 { return &in.Speed }},
		{signal.Port{Name: "hardness", Unit: "1", Min: new(-1.0), Additive: true}, 1, func(in *cut.Inputs) *float64 { return &in.Hardness }},
		{signal.Port{Name: "local_hardness", Unit: "1", Min: new(-1.0), Additive: true}, 1, func(in *cut.Inputs) *float64 { return &in.LocalHardness }},
		{signal.Port{Name: "gap", Unit: "1", Min: new(0.0), Max: new(1.0), Additive: true}, 1, func(in *cut.Inputs) *float64 { return &in.Gap }},
		{signal.Port{Name: "wear", Unit: "mm", Min: new(0.0), Additive: true}, mm, func(in *cut.Inputs) *float64 { return &in.Wear }},
		{signal.Port{Name: "offset", Unit: "mm", Additive: true}, mm, func(in *cut.Inputs) *float64 { return &in.Offset }},
		{signal.Port{Name: "hold", Unit: "1", Additive: true}, 1, func(in *cut.Inputs) *float64 { return &in.Hold }},
		{signal.Port{Name: "abort", Unit: "1", Additive: true}, 1, func(in *cut.Inputs) *float64 { return &in.Abort }},
		{signal.Port{Name: "runout", Unit: "mm", Additive: true}, mm, func(in *cut.Inputs) *float64 { return &in.Runout }},
	}
	if o.takesAllowance {
		inputs = append(inputs, input{signal.Port{Name: "allowance", Unit: "mm", Additive: true}, mm, func(in *cut.Inputs) *float64 { return &in.Allowance }})
	}
	if o.grips() {
		inputs = append(inputs, input{signal.Port{Name: "tension", Unit: "N", Min: new(-0.9 * o.job.BucklingLoad()), Safe: new(0.0)}, 1, func(in *cut.Inputs) *float64 { return &in.Tension }})
	}
	if o.holding == equipment.ChuckPivot {
		inputs = append(inputs, input{signal.Port{Name: "eccentricity", Unit: "mm"}, mm, func(in *cut.Inputs) *float64 { return &in.Eccentricity }})
	}
	return inputs
}

// outputs are also the columns of a trace, after the time.
func (o *operation) outputs() []output {
	nearest, farthest := math.Inf(1), math.Inf(-1)
	for i := range o.job.Passes {
		p := &o.job.Passes[i]
		nearest, farthest = min(nearest, o.job.Position(p, p.End())), max(farthest, o.job.Position(p, p.Start()))
	}
	port := func(name, unit string) signal.Port { return signal.Port{Name: name, Unit: unit} }
	outputs := []output{
		{signal.Port{Name: "position", Unit: "mm", Min: new(in(mm, nearest)), Max: new(in(mm, farthest))}, mm, func(s *cut.State) float64 { return s.Position }},
		{port("cutting_force", "N"), 1, func(s *cut.State) float64 { return s.Forces.Cutting }},
		{port("radial_force", "N"), 1, func(s *cut.State) float64 { return s.Forces.Radial }},
		{port("axial_force", "N"), 1, func(s *cut.State) float64 { return s.Forces.Axial }},
		{port("radius_error", "mm"), mm, func(s *cut.State) float64 { return s.RadiusError }},
		{port("deflection", "mm"), mm, func(s *cut.State) float64 { return s.Deflection }},
		{port("power", "kW"), kilowatt * o.Machine.Efficiency, (*cut.State).Power},
		{port("torque", "N·m"), 1, func(s *cut.State) float64 { return s.Torque }},
		{port("depth", "mm"), mm, func(s *cut.State) float64 { return s.Depth }},
		{port("chip_feed", "mm"), mm, func(s *cut.State) float64 { return s.ChipFeed }},
		{port("feed", "mm/rev"), mm, func(s *cut.State) float64 { return s.FeedRate / s.Speed }},
		{port("feed_rate", "mm/min"), mmPerMinute, func(s *cut.State) float64 { return s.FeedRate }},
		{port("speed", "rpm"), perMinute, func(s *cut.State) float64 { return s.Speed }},
		{signal.Port{Name: "diameter", Unit: "mm", Min: new(0.0), Max: &o.Workpiece.Diameter}, mm / 2, func(s *cut.State) float64 { return s.Radius }},
		{port("angle", "rev"), 1, func(s *cut.State) float64 { return s.Angle }},
		{port("pass", "1"), 1, func(s *cut.State) float64 { return float64(s.Pass) }},
		{port("in_pass", "1"), 1, func(s *cut.State) float64 {
			if s.InPass {
				return 1
			}
			return 0
		}},
	}
	if o.grips() {
		outputs = append(outputs, output{port("tension", "N"), 1, func(s *cut.State) float64 { return s.Tension }})
	}
	return outputs
}

func plantOf(inputs []input, outputs []output) (plant signal.Plant) {
	for _, port := range inputs {
		plant.Inputs = append(plant.Inputs, port.Port)
	}
	for _, port := range outputs {
		plant.Outputs = append(plant.Outputs, port.Port)
	}
	return plant
}
