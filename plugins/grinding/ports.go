package grinding

import (
	"github.com/chipform/chipform/plugins/grinding/internal/grind"
	"github.com/chipform/chipform/plugins/internal/beam"
	"github.com/chipform/chipform/plugins/internal/fixture"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk/harness"
	"github.com/chipform/chipform/schemas/signal"
)

type (
	input  = harness.Input[grind.Inputs]
	output = harness.Output[grind.State]
	ports  = harness.Ports[grind.State, grind.Inputs]
)

func (o *operation) ports() ports { return ports{Inputs: o.inputs(), Outputs: o.outputs()} }

func (o *operation) inputs() []input {
	inputs := []input{
		harness.FeedRate(o.Machine.MaxFeedRate, func(in *grind.Inputs) *float64 { return &in.FeedRate }),
		harness.Added("hardness", func(in *grind.Inputs) *float64 { return &in.Hardness }),
		harness.Added("local_hardness", func(in *grind.Inputs) *float64 { return &in.LocalHardness }),
		harness.Added("gap", func(in *grind.Inputs) *float64 { return &in.Gap }),
		harness.Added("offset", func(in *grind.Inputs) *float64 { return &in.Offset }),
		harness.Added("hold", func(in *grind.Inputs) *float64 { return &in.Hold }),
		harness.Added("abort", func(in *grind.Inputs) *float64 { return &in.Abort }),
		harness.Added("runout", func(in *grind.Inputs) *float64 { return &in.Runout }),
		harness.Added("allowance", func(in *grind.Inputs) *float64 { return &in.Allowance }),
	}
	if !o.job.Traverse {
		inputs = append(inputs, harness.Added("end_pass", func(in *grind.Inputs) *float64 { return &in.EndPass }))
	}
	return append(inputs, fixture.Inputs(&o.held, o.job.BucklingLoad(), func(in *grind.Inputs) *beam.Pull { return &in.Pull })...)
}

// outputs are also the columns of a trace, after the time. The forces keep the names that they have on a lathe.
func (o *operation) outputs() []output {
	job, position := &o.job, signal.Port{Name: "position", Unit: "mm", Min: &o.from, Max: &o.to}
	if !job.Traverse {
		position.Min = new(si.In(1, (o.from+o.to)/2))
		position.Max = position.Min
	}
	port := func(name, unit string) signal.Port { return signal.Port{Name: name, Unit: unit} }
	outputs := []output{
		harness.Out(position, si.MM, func(s *grind.State) float64 { return s.Position }),
		harness.Out(port("normal_force", "N"), 1, func(s *grind.State) float64 { return s.Normal }),
		harness.Out(port("radial_force", "N"), 1, func(s *grind.State) float64 { return s.Normal }),
		harness.Out(port("cutting_force", "N"), 1, func(s *grind.State) float64 { return s.Tangential }),
		harness.Out(port("axial_force", "N"), 1, func(s *grind.State) float64 { return s.Axial }),
		harness.Out(port("radius_error", "mm"), si.MM, func(s *grind.State) float64 { return s.Error }),
		harness.Out(port("deflection", "mm"), si.MM, func(s *grind.State) float64 { return s.Deflection }),
		harness.Out(port("power", "kW"), si.Kilowatt*o.Machine.Efficiency, job.Power),
		harness.Out(port("burn_ratio", "1"), 1, job.Burn),
		harness.Out(port("depth", "mm"), si.MM, func(s *grind.State) float64 { return s.Depth }),
		harness.Out(port("feed", "mm/rev"), si.MM, func(s *grind.State) float64 { return s.FeedRate / job.Speed }),
		harness.Out(port("feed_rate", "mm/min"), si.MMPerMinute, func(s *grind.State) float64 { return s.FeedRate }),
		harness.Out(signal.Port{Name: "diameter", Unit: "mm", Min: &o.diameter, Max: new(si.In(si.MM/2, job.Radius+job.Start(0)))}, si.MM/2, func(s *grind.State) float64 { return job.Radius + s.Slide }),
		harness.Out(port("angle", "rev"), 1, func(s *grind.State) float64 { return s.Angle }),
		harness.Out(port("pass", "1"), 1, func(s *grind.State) float64 { return float64(s.Pass) }),
		harness.Out(port("in_pass", "1"), 1, func(s *grind.State) float64 { return harness.Truth(s.InPass) }),
	}
	if !job.Traverse {
		outputs = append(outputs, harness.Out(port("oversize", "mm"), si.MM, func(s *grind.State) float64 { return s.Oversize }))
	}
	if o.held.Grips() {
		outputs = append(outputs, harness.Out(port("tension", "N"), 1, func(s *grind.State) float64 { return s.Tension }))
	}
	return outputs
}
