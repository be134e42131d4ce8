package control

import (
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/circuit"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

// sensing is the arguments that every sensor has.
type sensing struct {
	Bandwidth  *float64      `json:"bandwidth" unit:"Hz" range:"[0.01,1e6]" doc:"The natural frequency of its second-order response. Left out, it has no lag."`
	Damping    float64       `json:"damping" default:"0.7" range:"[0.01,100]" doc:"The damping ratio of that response."`
	Gain       float64       `json:"gain" default:"1" range:"(0,)" doc:"The reading over the true value."`
	Noise      *sdk.Quantity `json:"noise" doc:"The standard deviation of each sample, in the reading's unit."`
	Resolution *sdk.Quantity `json:"resolution" doc:"The step of its converter, in the reading's unit."`
	SampleRate *float64      `json:"sample_rate" unit:"Hz" range:"[0.01,1e6]" doc:"How often it reads. Left out, it reads at every step of the simulation."`
	tapping
}

// instrument is a sensor before its dynamics: an ideal reading, and how that
// answers each output of the process.
type instrument struct {
	*circuit.Builder
	unit    string
	what    string
	reading circuit.Signal
	paths   []signal.Response
}

// path is a polynomial in s, from an output of the process to the reading.
func path(output string, coefficients ...float64) signal.Response {
	return signal.Response{Input: output, Transfer: signal.Transfer{Numerator: []signal.Term{{Coefficients: coefficients}}}}
}

// direct reads an output of the process, which must be of the unit's dimension.
func direct(target sdk.Target, name, argument, unit string) (instrument, error) {
	port, err := outputOf(target, name, argument)
	if err != nil {
		return instrument{}, err
	}
	if port.Unit != unit {
		return instrument{}, sdk.Invalid(argument, "Wrong kind of signal", "%s is in %s, and this sensor reads %s. Measure something else, or use another type of sensor.", port.Name, port.Unit, unit)
	}
	b := circuit.New(0)
	return instrument{b, unit, spoken(port.Name), b.Input(port.Bare()), []signal.Response{path(port.Name, 1)}}, nil
}

// design publishes the reading under the sensor's address.
func (s sensing) design(call *sdk.Call, in instrument) (schemas.Design, error) {
	response, summary := circuit.AllPole(1, 0), "reads "+in.what
	if s.Bandwidth != nil {
		omega := 2 * math.Pi * *s.Bandwidth
		response, summary = circuit.AllPole(1, 0, 2*s.Damping/omega, 1/(omega*omega)), summary+", up to "+text(*s.Bandwidth, "Hz")
	}
	reading := in.Scale(in.Filter(in.reading, response, 0), s.Gain, 0)
	for _, flaw := range []struct {
		name  string
		given *sdk.Quantity
		add   func(size float64) circuit.Signal
	}{
		{"noise", s.Noise, func(size float64) circuit.Signal {
			return in.Plus(reading, 1, in.Op(signal.Noise, circuit.Params{"deviation": size}))
		}},
		{"resolution", s.Resolution, func(size float64) circuit.Signal {
			return in.Op(signal.Quantize, circuit.Params{"step": size}, reading)
		}},
	} {
		switch size, err := quantityOr(flaw.given, in.unit, flaw.name, 0); {
		case err != nil:
			return schemas.Design{}, err
		case size < 0:
			return schemas.Design{}, sdk.Invalid(flaw.name, "Value out of range", "The %s cannot be below 0. Correct its sign.", flaw.name)
		case size > 0:
			reading, summary = flaw.add(size), summary+", "+flaw.name+" "+text(size, in.unit)
		}
	}
	channel, binding, err := s.bind(in.unit)
	if err != nil {
		return schemas.Design{}, err
	} else if binding != nil {
		summary += through(channel)
	}
	period := max(channel.Period, 1/optional.Or(s.SampleRate, math.Inf(1)))
	if period > 0 {
		reading = in.Op(signal.Hold, circuit.Params{"time": period}, reading)
	}
	if channel.Delay > 0 {
		reading = in.Delay(reading, channel.Delay, 0)
	}
	// A held sample is half its period old on average.
	age := period/2 + channel.Delay
	in.Output(signal.Port{Name: call.Address, Unit: in.unit}, reading)
	for i := range in.paths {
		p := &in.paths[i]
		scaled := slices.Clone(p.Transfer.Numerator[0].Coefficients)
		for j := range scaled {
			scaled[j] *= s.Gain
		}
		p.Output, p.Transfer = call.Address, signal.Transfer{Numerator: []signal.Term{{Delay: age, Coefficients: scaled}}, Denominator: response.Denominator}
	}
	return schemas.Design{Program: in.Program(), Linear: in.paths, Summary: summary, Binding: binding}, nil
}

// read is a sensor of one output of the process, as it is.
func (s sensing) read(call *sdk.Call, target sdk.Target, measure, unit string) (schemas.Design, error) {
	in, err := direct(target, measure, "measure", unit)
	if err != nil {
		return schemas.Design{}, err
	}
	return s.design(call, in)
}
