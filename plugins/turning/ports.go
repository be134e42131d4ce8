package turning

import (
	"math"

	"github.com/chipform/chipform/plugins/internal/beam"
	"github.com/chipform/chipform/plugins/internal/coupling"
	"github.com/chipform/chipform/plugins/internal/fixture"
	"github.com/chipform/chipform/plugins/internal/modal"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk/harness"
	"github.com/chipform/chipform/plugins/turning/internal/cut"
	"github.com/chipform/chipform/schemas/signal"
)

type (
	input  = harness.Input[cut.Inputs]
	output = harness.Output[cut.State]
	ports  = harness.Ports[cut.State, cut.Inputs]
)

func (o *operation) ports() ports {
	p := ports{Inputs: o.inputs(), Outputs: o.outputs()}
	if o.job.Vibrates {
		coupling.AddPoints(&p, o.modes.Structure, func(s *cut.State) *modal.Motion { return s.Motion }, func(in *cut.Inputs) []float64 { return in.Pushes })
	}
	return p
}

func (o *operation) inputs() []input {
	lathe := o.Machine
	lowest, highest := o.job.SpeedRange()
	// Beyond these speeds the time step would not suit the revolution.
	slowest, fastest := max(optional.Or(lathe.MinSpeed, 0), lowest/si.PerMinute/10), min(optional.Or(lathe.MaxSpeed, math.Inf(1)), 3*highest/si.PerMinute)
	inputs := []input{
		harness.FeedRate(lathe.MaxFeedRate, func(in *cut.Inputs) *float64 { return &in.FeedRate }),
		harness.In(signal.Port{Name: "speed", Unit: "rpm", Min: new(min(slowest, fastest)), Max: &fastest}, si.PerMinute, func(in *cut.Inputs) *float64 { return &in.Speed }),
		harness.Added("hardness", func(in *cut.Inputs) *float64 { return &in.Hardness }),
		harness.Added("local_hardness", func(in *cut.Inputs) *float64 { return &in.LocalHardness }),
		harness.Added("gap", func(in *cut.Inputs) *float64 { return &in.Gap }),
		harness.Added("wear", func(in *cut.Inputs) *float64 { return &in.Wear }),
		harness.Added("offset", func(in *cut.Inputs) *float64 { return &in.Offset }),
		harness.Added("hold", func(in *cut.Inputs) *float64 { return &in.Hold }),
		harness.Added("abort", func(in *cut.Inputs) *float64 { return &in.Abort }),
		harness.Added("runout", func(in *cut.Inputs) *float64 { return &in.Runout }),
	}
	if o.takesAllowance {
		inputs = append(inputs, harness.Added("allowance", func(in *cut.Inputs) *float64 { return &in.Allowance }))
	}
	return append(inputs, fixture.Inputs(&o.held, o.job.BucklingLoad(), func(in *cut.Inputs) *beam.Pull { return &in.Pull })...)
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
		harness.Out(signal.Port{Name: "position", Unit: "mm", Min: new(si.In(si.MM, nearest)), Max: new(si.In(si.MM, farthest))}, si.MM, func(s *cut.State) float64 { return s.Position }),
		harness.Out(port("cutting_force", "N"), 1, func(s *cut.State) float64 { return s.Forces.Cutting }),
		harness.Out(port("radial_force", "N"), 1, func(s *cut.State) float64 { return s.Forces.Radial }),
		harness.Out(port("axial_force", "N"), 1, func(s *cut.State) float64 { return s.Forces.Axial }),
		harness.Out(port("radius_error", "mm"), si.MM, func(s *cut.State) float64 { return s.RadiusError }),
		harness.Out(port("deflection", "mm"), si.MM, func(s *cut.State) float64 { return s.Deflection }),
		harness.Out(port("power", "kW"), si.Kilowatt*o.Machine.Efficiency, (*cut.State).Power),
		harness.Out(port("torque", "N·m"), 1, func(s *cut.State) float64 { return s.Torque }),
		harness.Out(port("depth", "mm"), si.MM, func(s *cut.State) float64 { return s.Depth }),
		harness.Out(port("chip_feed", "mm"), si.MM, func(s *cut.State) float64 { return s.ChipFeed }),
		harness.Out(port("feed", "mm/rev"), si.MM, func(s *cut.State) float64 { return s.FeedRate / s.Speed }),
		harness.Out(port("feed_rate", "mm/min"), si.MMPerMinute, func(s *cut.State) float64 { return s.FeedRate }),
		harness.Out(port("speed", "rpm"), si.PerMinute, func(s *cut.State) float64 { return s.Speed }),
		harness.Out(signal.Port{Name: "diameter", Unit: "mm", Min: new(0.0), Max: &o.Workpiece.Diameter}, si.MM/2, func(s *cut.State) float64 { return s.Radius }),
		harness.Out(port("angle", "rev"), 1, func(s *cut.State) float64 { return s.Angle }),
		harness.Out(port("pass", "1"), 1, func(s *cut.State) float64 { return float64(s.Pass) }),
		harness.Out(port("in_pass", "1"), 1, func(s *cut.State) float64 { return harness.Truth(s.InPass) }),
	}
	if o.held.Grips() {
		outputs = append(outputs, harness.Out(port("tension", "N"), 1, func(s *cut.State) float64 { return s.Tension }))
	}
	return outputs
}
