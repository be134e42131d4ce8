package milling

import (
	"fmt"
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/circuit"
	"github.com/chipform/chipform/plugins/internal/coupling"
	"github.com/chipform/chipform/plugins/internal/modal"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/milling/internal/mill"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/plugins/sdk/harness"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

type ports = harness.Ports[mill.State, mill.Inputs]

// The spindle may be driven between these shares of its speed, which the time step and the surface's memory allow for.
const slowest, fastest = 0.4, 1.6

func (o *operation) ports() ports {
	port := func(name, unit string) signal.Port { return signal.Port{Name: name, Unit: unit} }
	from, to := o.job.Span()
	position := signal.Port{Name: "position", Unit: "mm", Min: new(si.In(si.MM, from)), Max: new(si.In(si.MM, to))}
	rpm, speed := o.job.Speed/si.PerMinute, port("speed", "rpm")
	speed.Min = new(min(max(slowest*rpm, optional.Or(o.Machine.MinSpeed, 0)), rpm))
	speed.Max = new(max(min(fastest*rpm, optional.Or(o.Machine.MaxSpeed, math.Inf(1))), rpm))
	p := ports{
		Inputs: []harness.Input[mill.Inputs]{
			harness.FeedRate(o.Machine.MaxFeedRate, func(in *mill.Inputs) *float64 { return &in.FeedRate }),
			harness.In(speed, si.PerMinute, func(in *mill.Inputs) *float64 { return &in.Speed }),
			harness.Added("hardness", func(in *mill.Inputs) *float64 { return &in.Hardness }),
			harness.Added("local_hardness", func(in *mill.Inputs) *float64 { return &in.LocalHardness }),
			harness.Added("gap", func(in *mill.Inputs) *float64 { return &in.Gap }),
			harness.Added("hold", func(in *mill.Inputs) *float64 { return &in.Hold }),
			harness.Added("abort", func(in *mill.Inputs) *float64 { return &in.Abort }),
		},
		Outputs: []harness.Output[mill.State]{harness.Out(position, si.MM, func(s *mill.State) float64 { return s.Position })},
	}
	for axis, name := range directions {
		p.Outputs = append(p.Outputs, harness.Out(port("force_"+name, "N"), 1, func(s *mill.State) float64 { return s.Force.Array()[axis] }))
	}
	for axis, name := range directions {
		p.Outputs = append(p.Outputs, harness.Out(port("vibration_"+name, "mm"), si.MM, func(s *mill.State) float64 { return s.Vibration.Array()[axis] }))
	}
	p.Outputs = append(p.Outputs,
		harness.Out(port("torque", "N·m"), 1, func(s *mill.State) float64 { return s.Torque }),
		harness.Out(port("cutting_force", "N"), 1, func(s *mill.State) float64 { return s.PeakForce }),
		harness.Out(port("power", "kW"), si.Kilowatt*o.Machine.Efficiency, (*mill.State).Power),
		harness.Out(port("feed", "mm/rev"), si.MM, func(s *mill.State) float64 { return s.FeedRate / s.Speed }),
		harness.Out(port("feed_rate", "mm/min"), si.MMPerMinute, func(s *mill.State) float64 { return s.FeedRate }),
		harness.Out(port("speed", "rpm"), si.PerMinute, func(s *mill.State) float64 { return s.Speed }),
		harness.Out(port("angle", "rev"), 1, func(s *mill.State) float64 { return s.Angle }),
		harness.Out(port("x", "mm"), si.MM, func(s *mill.State) float64 { return s.X }),
		harness.Out(port("y", "mm"), si.MM, func(s *mill.State) float64 { return s.Y }),
	)
	coupling.AddPoints(&p, o.job.Structure, func(s *mill.State) *modal.Motion { return s.Motion }, func(in *mill.Inputs) []float64 { return in.Pushes })
	return p
}

func (m milling) Model(call *sdk.Call, stations bool) (schemas.Model, error) {
	o, err := m.layOut(call)
	if err != nil {
		return schemas.Model{}, err
	}
	ports := o.ports()
	model := schemas.Model{Plant: ports.Plant(), Modes: o.job.Structure.Describe(o.job.Reach())}
	if m.Machine.Power != nil {
		model.Bounds = append(model.Bounds, schemas.Bound{Output: "power", Value: *m.Machine.Power, Reason: "power"})
	}
	if _, _, err = o.timing(nil); err != nil || !stations {
		return model, err
	}
	for _, station := range o.job.Stations() {
		if station.Along > 0 && station.Along < station.Length {
			model.Stations = append(model.Stations, o.station(station.Stroke, station.Position+station.Along, o.job.Programmed(), ports))
		}
	}
	return model, nil
}

// station is the cut with no vibration. Its loads are those that a sensor sees over a revolution.
func (o *operation) station(stroke *mill.Stroke, position float64, in mill.Inputs, ports ports) schemas.Station {
	settle := func(in mill.Inputs) map[string]float64 {
		load, scale := o.steady(stroke, in.FeedRate/in.Speed), in.Hardening()
		state := mill.State{Inputs: in, Position: position, PeakForce: scale * load.Peak, Torque: scale * load.Torque, MeanTorque: scale * load.Torque}
		force := stroke.InWorkpiece(load.Force)
		state.Force = mill.Vector{X: scale * force.X, Y: scale * force.Y, Z: scale * force.Z}
		state.X, state.Y = stroke.At(position - stroke.Position)
		return ports.Values(&state, &state.Inputs)
	}
	// The chip follows the feed over a tooth period, and the loads are taken over a revolution and held
	// for a tooth. A delay and a lag stand for these three means, with their centre and their spread.
	period := 1 / in.Speed
	tooth := period / float64(o.Tool.Teeth)
	lag := math.Sqrt((period*period + 2*tooth*tooth) / 12)
	delay := period/2 + tooth - lag
	station := schemas.Station{
		Place: schemas.Place{Pass: 1, Position: si.In(si.MM, position), Travel: si.In(si.MM, position)}, Period: period, Operating: settle(in),
		Parameters: map[string]float64{"slow_time_constant": lag, "dead_time": delay},
	}
	for _, input := range ports.Inputs[:3] {
		nudged := in
		by := 1e-4 * max(*input.Field(&in), input.Scale)
		*input.Field(&nudged) += by
		moved := settle(nudged)
		for _, output := range []string{"cutting_force", "power", "torque", "force_x", "force_y", "force_z"} {
			gain := (moved[output] - station.Operating[output]) / by * input.Scale
			station.Responses = append(station.Responses, signal.Response{Input: input.Name, Output: output, Transfer: circuit.AllPole(gain, delay, lag)})
		}
	}
	return station
}

// steady remembers its answers, since every station of a hand has the same.
func (o *operation) steady(stroke *mill.Stroke, feed float64) mill.Load {
	key := loadKey{stroke.Cut, feed}
	if _, known := o.loads[key]; !known {
		cut := *stroke.Cut
		cut.Feed = feed
		o.loads[key] = cut.Steady(o.job.Depth)
	}
	return o.loads[key]
}

type loadKey struct {
	cut  *mill.Cut
	feed float64
}

func (m milling) Probe(call *sdk.Call, questions []schemas.Question) (answers []schemas.Answer, _ error) {
	o, err := m.layOut(call)
	if err != nil {
		return nil, err
	}
	ports := o.ports()
	for _, question := range questions {
		in, position, answer := o.job.Programmed(), question.Place.Position*si.MM, schemas.Answer{}
		at := slices.IndexFunc(o.job.Strokes, func(s mill.Stroke) bool { return s.Position <= position && position <= s.Position+s.Length })
		switch missing := ports.Set(&in, question.Inputs); {
		case missing != "":
			answer.Reason = fmt.Sprintf("the process has no input %q", missing)
		case at < 0:
			answer.Reason = "the tool does not cut at " + si.Text(question.Place.Position, "mm")
		case in.Speed <= 0:
			answer.Reason = "the spindle must turn"
		default:
			answer.Station = o.station(&o.job.Strokes[at], position, in, ports)
		}
		answers = append(answers, answer)
	}
	return answers, nil
}
