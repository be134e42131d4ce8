package control

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/chipform/chipform/plugins/internal/circuit"
	"github.com/chipform/chipform/plugins/internal/linear"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

// wiring is the arguments that join a controller to a process.
type wiring struct {
	Measure  *string  `json:"measure" doc:"The output of the process to read through an ideal sensor, such as \"cutting_force\", \"power\" or \"deflection\". Give this or sensor."`
	Sensor   *sdk.Ref `json:"sensor" kind:"sensor" doc:"The sensor to read."`
	Actuator *sdk.Ref `json:"actuator" kind:"actuator" doc:"The actuator to command. Left out, it is ideal."`
	sampling
}

type sampling struct {
	SampleRate float64 `json:"sample_rate" unit:"Hz" default:"1000" range:"[0.1,1e6]" doc:"How often it computes."`
}

func (w wiring) Validate(*sdk.Call) error {
	if (w.Measure == nil) == (w.Sensor == nil) {
		return sdk.Invalid("measure", "Controller needs one reading", `Give either a sensor, or measure, such as "cutting_force", for an ideal one.`)
	}
	return nil
}

// loop is all that lies between a controller's command and its reading.
type loop struct {
	sdk.Target
	call   *sdk.Call
	period float64

	measured signal.Port
	// paths lead from the process's outputs to the reading.
	paths []signal.Response
	// command is what the controller sends, and input what the process takes.
	command, input signal.Port
	drive          signal.Transfer
	// highest is the most that the controller will command, if it knows. A real run's program is written for it.
	highest *float64
	// sensor and actuator are nil where they are ideal.
	sensor, actuator *schemas.Design
}

// join takes the input to drive when there is no actuator, and those that an actuator may drive.
func (w wiring) join(call *sdk.Call, target sdk.Target, ideal string, allowed ...string) (*loop, error) {
	l := &loop{Target: target, call: call, period: 1 / w.SampleRate}
	if len(target.Model.Stations) == 0 {
		return nil, noModel(target)
	}
	if err := l.listen(optional.Or(w.Measure, ""), w.Sensor, "measure"); err != nil {
		return nil, err
	}
	if err := l.attach(ideal, w.Actuator, "actuator"); err != nil {
		return nil, err
	}
	if allowed != nil && !slices.Contains(allowed, l.input.Name) {
		return nil, sdk.Invalid("actuator", "Wrong kind of actuator", "%s drives the %s, and this controller works on the %s. Use another type of actuator.", w.Actuator.Address, spoken(l.input.Name), spoken(ideal))
	}
	return l, nil
}

// designOf finds a sensor's or an actuator's design.
func (l *loop) designOf(block *sdk.Ref, path string) (*schemas.Design, error) {
	at := slices.IndexFunc(l.Designs, func(d schemas.Design) bool { return d.Address == block.Address })
	if at < 0 || len(l.Designs[at].Linear) == 0 {
		return nil, sdk.Invalid(path, "No linear model", "%s gives no linear model of itself, so no loop can be tuned through it. Use another.", block.Address)
	}
	return &l.Designs[at], nil
}

func portNamed(ports []signal.Port, name string) signal.Port {
	port, _ := signal.Plant{Inputs: ports}.Input(name)
	return port
}

func (l *loop) listen(measure string, sensor *sdk.Ref, path string) (err error) {
	if sensor == nil {
		l.measured, err = outputOf(l.Target, measure, path)
		l.measured, l.paths = l.measured.Bare(), []signal.Response{{Input: l.measured.Name, Transfer: circuit.AllPole(1, 0)}}
	} else if l.sensor, err = l.designOf(sensor, "sensor"); err == nil {
		l.measured, l.paths = portNamed(l.sensor.Program.Outputs, l.sensor.Linear[0].Output).Bare(), l.sensor.Linear
	}
	return err
}

func (l *loop) attach(ideal string, actuator *sdk.Ref, path string) (err error) {
	if actuator == nil {
		l.input, err = inputOf(l.Target, ideal, path)
		l.command, l.drive = l.input, circuit.AllPole(1, l.input.Delay)
		return err
	}
	if l.actuator, err = l.designOf(actuator, path); err != nil {
		return err
	}
	response := l.actuator.Linear[0]
	l.command, l.drive = portNamed(l.actuator.Program.Inputs, response.Input), response.Transfer
	if l.input, err = inputOf(l.Target, response.Output, path); err == nil && !units.Same(l.command.Unit, l.input.Unit) {
		return sdk.Invalid(path, "Wrong unit", "%s is commanded in %s, and the process takes %s. Use another actuator.", actuator.Address, l.command.Unit, l.input.Unit)
	}
	return err
}

// limits are those of the command.
func (l *loop) limits() (low, high float64) {
	return optional.Or(l.command.Min, math.Inf(-1)), optional.Or(l.command.Max, math.Inf(1))
}

// reading is what the sensor shows in a steady cut.
func (l *loop) reading(station schemas.Station) (sum float64) {
	for _, p := range l.paths {
		sum += real(p.Transfer.At(0)) * station.Operating[p.Input]
	}
	return sum
}

// travelTime is how late a sensor that trails the tool reads.
func travelTime(path signal.Response, station schemas.Station) float64 {
	return 60 * path.Travel / max(station.Operating[feedRatePort], 1e-3)
}

// from is the response of the reading to an input of the process.
func (l *loop) from(input string, station schemas.Station, responses []signal.Response) linear.Response {
	type route struct {
		process, sensor signal.Transfer
		delay           float64
	}
	var routes []route
	for _, p := range l.paths {
		for _, r := range responses {
			if r.Input == input && r.Output == p.Input {
				routes = append(routes, route{r.Transfer, p.Transfer, travelTime(p, station)})
			}
		}
	}
	return func(s complex128) (sum complex128) {
		for _, r := range routes {
			value := r.process.At(s) * r.sensor.At(s)
			if r.delay > 0 {
				value *= cmplx.Exp(-s * complex(r.delay, 0))
			}
			sum += value
		}
		return sum
	}
}

// plant is the response of the reading to the command, with the sampling in it.
func (l *loop) plant(station schemas.Station, responses []signal.Response) linear.Response {
	// The chip sums the motion, so a held command is half a sample late. Any other
	// input acts at once, and is seen a whole sample later.
	late := l.period
	if l.input.Name == feedRatePort || l.input.Name == speedPort {
		late /= 2
	}
	return l.from(l.input.Name, station, responses).Times(func(s complex128) complex128 { return l.drive.At(s) * cmplx.Exp(-s*complex(late, 0)) })
}

// staticGain and meanLag take a response at a frequency far below the spindle's.
func staticGain(r linear.Response, period float64) float64 { return real(r.At(1e-5 / period)) }

func meanLag(r linear.Response, period float64) float64 {
	omega := 1e-5 / period
	value := r.At(omega)
	if real(value) == 0 {
		return 0
	}
	return -imag(value) / real(value) / omega
}

func (l *loop) gain(station schemas.Station) float64 {
	return staticGain(l.plant(station, station.Responses), station.Period)
}

// hardwareLag is the mean lag of drive, sensor and sampling together.
func (l *loop) hardwareLag(station schemas.Station) float64 {
	p := l.paths[0]
	return meanLag(l.drive.At, station.Period) + meanLag(p.Transfer.At, station.Period) + travelTime(p, station) + l.period
}

func (l *loop) unresponsive() error {
	return sdk.Invalid("measure", "Reading does not follow the command", "In %s, a change in the %s does not change the steady %s, so no loop can hold it. Measure something else.",
		l.Process.Address, spoken(l.input.Name), spoken(l.paths[0].Input))
}

func noModel(target sdk.Target) error {
	return sdk.Invalid("", "Process has no model", "%s gives no steady cut to tune against. Plan it without controllers first, and mend what that shows.", target.Process.Address)
}
