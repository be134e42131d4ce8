package main

import (
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/plugins/sdk/harness"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

// ports has the names that the built-in sensors, disturbances and controllers look for.
func (d drilling) ports(h hole) harness.Ports[state, inputs] {
	out := func(name, unit string, read func(*state) float64) harness.Output[state] {
		return harness.Out(signal.Port{Name: name, Unit: unit}, 1, read)
	}
	return harness.Ports[state, inputs]{
		Inputs: []harness.Input[inputs]{
			harness.In(signal.Port{Name: "feed_rate", Unit: "mm/min", Min: new(0.0), Max: d.Machine.MaxFeedRate, Safe: new(0.0)}, 1, func(in *inputs) *float64 { return &in.feedRate }),
			harness.Added("hardness", func(in *inputs) *float64 { return &in.hardness }),
			harness.Added("local_hardness", func(in *inputs) *float64 { return &in.localHardness }),
			harness.Added("gap", func(in *inputs) *float64 { return &in.gap }),
			harness.Added("hold", func(in *inputs) *float64 { return &in.hold }),
			harness.Added("abort", func(in *inputs) *float64 { return &in.abort }),
		},
		Outputs: []harness.Output[state]{
			harness.Out(signal.Port{Name: "position", Unit: "mm", Min: new(0.0), Max: &h.travel}, 1, func(s *state) float64 { return s.position }),
			out("angle", "rev", func(s *state) float64 { return s.angle }),
			out("speed", "rpm", func(*state) float64 { return h.speed }),
			out("feed", "mm/rev", func(s *state) float64 { return s.feed }),
			out("cutting_force", "N", func(s *state) float64 { return s.lipForce }),
			out("axial_force", "N", func(s *state) float64 { return s.thrust }),
			out("torque", "N·m", func(s *state) float64 { return s.torque }),
			out("power", "kW", func(s *state) float64 { return h.power(s.torque) / d.Machine.Efficiency }),
		},
	}
}

func (d drilling) programmed() inputs { return inputs{feedRate: d.Feed * d.Speed} }

func (d drilling) Model(call *sdk.Call, _ bool) (schemas.Model, error) {
	h, err := d.hole(call)
	if err != nil {
		return schemas.Model{}, err
	}
	model := schemas.Model{Plant: d.ports(h).Plant()}
	const stations = 5
	from, to := h.fullCut()
	for i := range stations {
		model.Stations = append(model.Stations, d.station(h, schemas.Place{Pass: 1, Position: from + (to-from)*float64(i)/(stations-1)}, d.programmed()))
	}
	if h.MaxTorque != nil {
		model.Bounds = append(model.Bounds, schemas.Bound{Output: "torque", Value: *h.MaxTorque, Reason: "the drill's torque"})
	}
	if d.Machine.Power != nil {
		model.Bounds = append(model.Bounds, schemas.Bound{Output: "power", Value: *d.Machine.Power, Reason: "power"})
	}
	return model, nil
}

func (d drilling) Probe(call *sdk.Call, questions []schemas.Question) ([]schemas.Answer, error) {
	h, err := d.hole(call)
	answers := make([]schemas.Answer, len(questions))
	for i, question := range questions {
		in := d.programmed()
		if missing := d.ports(h).Set(&in, question.Inputs); missing != "" {
			answers[i].Reason = "drilling has no input " + missing
		} else if in.feedRate <= 0 {
			answers[i].Reason = "the feed stands still"
		} else if err == nil {
			answers[i].Station = d.station(h, question.Place, in)
		}
	}
	return answers, err
}

// station is the steady cut. A load goes with feed^(1−mc), and the feed is twice
// the travel over one lip period τ, which gives the response (1 − exp(−sτ)) / sτ.
func (d drilling) station(h hole, place schemas.Place, in inputs) schemas.Station {
	steady, lip := h.cut(place.Position, in.feedRate/h.speed, in), h.lipPeriod()
	station := schemas.Station{Place: place, Period: 2 * lip, Operating: d.ports(h).Values(&steady, &in)}
	for _, load := range []string{"cutting_force", "axial_force", "torque", "power"} {
		gain := (1 - h.mc) * station.Operating[load] / in.feedRate
		station.Responses = append(station.Responses,
			signal.Response{Input: "feed_rate", Output: load, Transfer: signal.Transfer{
				Numerator:   []signal.Term{{Coefficients: []float64{gain}}, {Delay: lip, Coefficients: []float64{-gain}}},
				Denominator: []signal.Term{{Coefficients: []float64{0, lip}}},
			}},
			signal.Response{Input: "hardness", Output: load, Transfer: signal.Transfer{
				Numerator:   []signal.Term{{Coefficients: []float64{station.Operating[load] / max(1+in.hardness, 1e-9)}}},
				Denominator: []signal.Term{{Coefficients: []float64{1}}},
			}})
	}
	return station
}
