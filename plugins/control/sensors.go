package control

import (
	"math"
	"slices"
	"strings"

	"github.com/chipform/chipform/plugins/internal/circuit"
	"github.com/chipform/chipform/plugins/internal/modal"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

var forceSensorInfo = sdk.Info{
	Name:        "force",
	Description: "A dynamometer. Like every sensor, it adds a column to the trace, named by its address.",
	Example: `sensor "force" "dynamometer" {
  measure   = "cutting_force"
  bandwidth = 100
  noise     = "5 N"
}`,
}

type forceSensor struct {
	Measure string `json:"measure" default:"cutting_force" doc:"Which force: \"cutting_force\", \"radial_force\", \"axial_force\", or another that the process has."`
	sensing
}

func (f forceSensor) Design(call *sdk.Call, target sdk.Target) (schemas.Design, error) {
	return f.read(call, target, f.Measure, "N")
}

var deflectionSensorInfo = sdk.Info{
	Name:        "deflection",
	Description: "A probe for how far tool and workpiece give way, in mm. It does not see wear or thermal drift.",
	Example: `sensor "deflection" "probe" {
  bandwidth  = 150
  resolution = "0.5 µm"
}`,
}

type deflectionSensor struct {
	Measure string `json:"measure" default:"deflection" doc:"Which displacement of the process, or the name of a point."`
	sensing
}

func (d deflectionSensor) Design(call *sdk.Call, target sdk.Target) (schemas.Design, error) {
	return d.read(call, target, d.Measure, "mm")
}

var diameterGaugeInfo = sdk.Info{
	Name:        "diameter_gauge",
	Description: "A gauge behind the tool. It reads the diameter less the programmed one, in mm, wear and drift included.",
	Example: `sensor "diameter_gauge" "caliper" {
  distance   = 1.5
  resolution = "1 µm"
}`,
}

type diameterGauge struct {
	Distance float64 `json:"distance" unit:"mm" default:"0" range:"[0,1000]" doc:"How far behind the tool it touches. The lower the feed, the later it reads."`
	sensing
}

func (g diameterGauge) Design(call *sdk.Call, target sdk.Target) (schemas.Design, error) {
	in, err := direct(target, "radius_error", "", "mm")
	if err != nil {
		return schemas.Design{}, err
	}
	in.what, in.reading, in.paths[0] = "the diameter error", in.Scale(in.reading, 2, 0), path("radius_error", 2)
	if g.Distance == 0 {
		return g.design(call, in)
	}
	position, err := outputOf(target, positionPort, "distance")
	if err != nil {
		return schemas.Design{}, err
	}
	if position.Min != nil && position.Max != nil && *position.Max-*position.Min <= g.Distance {
		return schemas.Design{}, sdk.Invalid("distance", "Gauge never reaches the cut", "%s moves the tool %s along the axis, which is no more than the gauge's distance. Shorten it, or leave it out for a plunge.",
			target.Process.Address, text(*position.Max-*position.Min, "mm"))
	}
	in.what += " " + text(g.Distance, "mm") + " behind the tool"
	in.reading, in.paths[0].Travel = in.Op(signal.Trail, circuit.Params{"distance": g.Distance}, in.reading, in.Input(position.Bare())), g.Distance
	return g.design(call, in)
}

var spindlePowerInfo = sdk.Info{
	Name:        "spindle_power",
	Description: "The spindle motor's power above idle, in kW. The motor's inertia makes it slow, so give a bandwidth.",
	Example: `sensor "spindle_power" "wattmeter" {
  bandwidth = 5
}`,
}

type spindlePower struct {
	IdleError float64 `json:"idle_error" unit:"kW" default:"0" doc:"The true idle power less the one that is subtracted."`
	sensing
}

func (p spindlePower) Design(call *sdk.Call, target sdk.Target) (schemas.Design, error) {
	in, err := direct(target, "power", "", "kW")
	if err != nil {
		return schemas.Design{}, err
	}
	in.reading = in.Scale(in.reading, 1, p.IdleError)
	return p.design(call, in)
}

var motorCurrentInfo = sdk.Info{
	Name:        "motor_current",
	Description: "The current of one feed motor, or the root of the sum of the squares of two, in A, with the idle current subtracted.",
	Example: `sensor "motor_current" "drives" {
  axes        = ["axial", "radial"]
  sensitivity = "2 A/kN"
  bandwidth   = 20
}`,
}

type motorCurrent struct {
	Axes         []string `json:"axes" choices:"axial,radial" doc:"The motors that are read. Left out, the axial one."`
	Sensitivity  float64  `json:"sensitivity" unit:"A/N" range:"(0,)" doc:"The current that a force along the axis draws."`
	IdleCurrent  float64  `json:"idle_current" unit:"A" default:"0" range:"[0,)" doc:"What each motor draws against friction, when it cuts air."`
	Compensation *float64 `json:"compensation" unit:"A" range:"[0,)" doc:"What is subtracted from each. Left out, it is just the idle current."`
	sensing
}

func (m motorCurrent) Design(call *sdk.Call, target sdk.Target) (schemas.Design, error) {
	axes := slices.Compact(slices.Sorted(slices.Values(m.Axes)))
	if len(axes) == 0 {
		axes = []string{"axial"}
	}
	in := instrument{Builder: circuit.New(0), unit: "A", what: "the " + strings.Join(axes, " and ") + " motor current"}
	var squares circuit.Signal
	// Two currents add as a vector, which is linear along the direction of the usual force.
	usual, size := make([]float64, len(axes)), 0.0
	for i, axis := range axes {
		force, err := outputOf(target, axis+"_force", "axes")
		if err != nil {
			return schemas.Design{}, err
		}
		in.reading = in.Scale(in.Input(signal.Port{Name: force.Name, Unit: "N"}), m.Sensitivity, m.IdleCurrent-optional.Or(m.Compensation, m.IdleCurrent))
		squares = in.Plus(squares, 1, in.Times(in.reading, in.reading))
		for _, station := range target.Model.Stations {
			usual[i] += station.Operating[force.Name]
		}
		size = math.Hypot(size, usual[i])
	}
	for i, axis := range axes {
		share := 1.0
		if len(axes) > 1 && size > 0 {
			share = usual[i] / size
		}
		in.paths = append(in.paths, path(axis+"_force", share*m.Sensitivity))
	}
	if len(axes) > 1 {
		in.reading = in.Op(signal.Sqrt, nil, squares)
	}
	return m.design(call, in)
}

var accelerometerInfo = sdk.Info{
	Name:        "accelerometer",
	Description: "The second derivative of a displacement, in m/s². It shows only the motion that the process simulates.",
	Example: `sensor "accelerometer" "holder" {
  bandwidth = "2 kHz"
}`,
}

type accelerometer struct {
	Measure string `json:"measure" default:"deflection" doc:"Which displacement of the process, or the name of a point."`
	sensing
}

func (a accelerometer) Design(call *sdk.Call, target sdk.Target) (schemas.Design, error) {
	const metresInMM = 1e-3
	exact := modal.Readings[2]
	if _, told := target.Model.Plant.Output(a.Measure + exact.Suffix); told {
		return a.read(call, target, a.Measure+exact.Suffix, exact.Unit)
	}
	in, err := direct(target, a.Measure, "measure", "mm")
	if err != nil {
		return schemas.Design{}, err
	}
	now := in.Op(signal.Time, nil)
	step := in.Plus(now, -1, in.Delay(now, 0, -1))
	rate := func(x circuit.Signal) circuit.Signal { return in.Over(in.Plus(x, -1, in.Delay(x, 0, 0)), step) }
	in.unit, in.what = "m/s²", "the acceleration of the "+in.what
	in.reading, in.paths[0] = in.Scale(rate(rate(in.reading)), metresInMM, 0), path(in.paths[0].Input, 0, 0, metresInMM)
	return a.design(call, in)
}
