package grinding

import (
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/fixture"
	"github.com/chipform/chipform/plugins/internal/gcode"
	"github.com/chipform/chipform/plugins/sdk/harness"
)

// setup is the arguments that say where a cut takes place.
type setup struct {
	Machine      equipment.Grinder `json:"machine" kind:"machine" types:"grinder" doc:"The grinder."`
	Workpiece    equipment.Shaft   `json:"workpiece" kind:"workpiece" types:"shaft" consumes:"true" doc:"A blank, or the part of an earlier process."`
	Tool         equipment.Wheel   `json:"tool" kind:"tool" types:"wheel" doc:"The wheel."`
	Speed        *float64          `json:"speed" unit:"rpm" range:"[0.1,1e5]" doc:"The workpiece's speed. Give this or work_speed."`
	SurfaceSpeed *float64          `json:"work_speed" unit:"m/min" range:"[0.01,1e4]" doc:"The speed of the finished surface."`
	WheelSpeed   float64           `json:"wheel_speed" unit:"m/s" range:"[0.1,500]" doc:"The speed at the wheel's rim."`
}

// conditions is the arguments that both kinds of grinding have beside their path.
type conditions struct {
	fixture.Holds
	Force *force `json:"force" doc:"The force law. Left out, it is a usual one for steel."`

	Tolerance          *float64 `json:"tolerance" unit:"mm" range:"(0,)" doc:"The largest diameter error, either way."`
	FormTolerance      *float64 `json:"form_tolerance" unit:"mm" range:"(0,)" doc:"The largest form error."`
	RoundnessTolerance *float64 `json:"roundness_tolerance" unit:"mm" range:"(0,)" doc:"The largest roundness error."`
	BurnLimit          *float64 `json:"burn_limit" unit:"W/mm" range:"(0,)" doc:"The power on each mm of width at which the surface burns. Left out, it is Malkin's limit for steel, which rises with the depth and the work speed."`
	harness.Blocks
	gcode.Programming
}

type force struct {
	KC          *float64 `json:"kc" unit:"MPa" range:"[1000,1e6]" doc:"The specific energy, such as \"40 J/mm^3\", which is 40000 MPa and the default."`
	RadialRatio *float64 `json:"radial_ratio" range:"[0.1,20]" doc:"The normal force over the tangential one. Left out, it is 2."`
	AxialRatio  *float64 `json:"axial_ratio" range:"[0,1]" doc:"The axial force over the tangential one, in a traverse. Left out, it is 0.1."`
	Threshold   float64  `json:"threshold" unit:"N/mm" default:"0" range:"[0,100]" doc:"The normal force on each mm of width below which the wheel only rubs."`
}

// goal is how far a stage grinds.
type goal struct {
	Depth    *float64 `json:"depth" unit:"mm" range:"[0.00001,)" doc:"What the whole stage takes, on the radius. Give this or diameter."`
	Diameter *float64 `json:"diameter" unit:"mm" range:"[0.1,)" doc:"The size at the end of the stage."`
	Fixed    bool     `json:"fixed" doc:"Keeps the programmed rate, whatever a feed controller asks."`
}
