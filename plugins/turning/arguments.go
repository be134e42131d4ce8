package turning

import (
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/fixture"
	"github.com/chipform/chipform/plugins/internal/gcode"
	"github.com/chipform/chipform/plugins/internal/lobes"
	"github.com/chipform/chipform/plugins/sdk/harness"
)

// setup is the arguments that say where a cut takes place.
type setup struct {
	Machine   equipment.Lathe `json:"machine" kind:"machine" types:"lathe" doc:"The lathe."`
	Workpiece equipment.Shaft `json:"workpiece" kind:"workpiece" types:"shaft" consumes:"true" doc:"A blank, or the part of an earlier process."`
}

// conditions is the arguments that every cut on a lathe has beside its path.
type conditions struct {
	Speed        *float64 `json:"speed" unit:"rpm" range:"[0.01,1e6]" doc:"The spindle speed. Give this or cutting_speed."`
	CuttingSpeed *float64 `json:"cutting_speed" unit:"m/min" range:"[0.01,1e5]" doc:"Sets the spindle speed from the largest diameter that each pass touches. In a plunge the spindle speeds up as the diameter shrinks, to the lathe's max_speed."`
	Feed         float64  `json:"feed" unit:"mm/rev" range:"(0,100]" doc:"The feed."`

	Clearance float64 `json:"clearance" unit:"mm" default:"0" range:"[0,1000]" doc:"The air that the tool feeds through before each pass."`

	fixture.Holds
	Dampers []damper `json:"damper" doc:"A viscous damper between the shaft and the bed. It follows the shaft slowly, so it adds no stiffness."`
	Force   *force   `json:"force" doc:"The force law, in place of the material library's."`

	Vibration bool `json:"vibration" doc:"Adds the masses of shaft and tool to the simulation, so that it can chatter. The chatter limit does not need it."`
	lobes.Arguments
	harness.Blocks
	gcode.Programming
}

type force struct {
	equipment.Kienzle
	RadialRatio *float64 `json:"radial_ratio" range:"[-5,5]" doc:"The radial force over the cutting force. Left out, it follows from the chip flow."`
	AxialRatio  *float64 `json:"axial_ratio" range:"[-5,5]" doc:"The axial force over the cutting force. Left out, it follows from the chip flow."`
	ChipLag     *float64 `json:"chip_lag" unit:"s" range:"[0,0.1]" doc:"The time constant of chip formation, usually 1 to 5 ms. Left out, there is none."`
	equipment.Rubbing
	WearPressure *float64   `json:"wear_pressure" unit:"MPa" range:"[0,50000]" doc:"The pressure on a worn flank. Left out, it is the workpiece's yield strength."`
	WearFriction *float64   `json:"wear_friction" range:"[0,2]" doc:"The coefficient of friction on a worn flank. Left out, it is 0.5."`
	Handbook     []handbook `json:"handbook" doc:"One force as 10·c·depth^x·feed^y·v^n·k newtons, with depth in mm, feed in mm/rev and v in m/min."`
}

type handbook struct {
	Component string  `json:"component" choices:"cutting,radial,axial" default:"cutting" doc:"Which force this is."`
	C         float64 `json:"c" range:"(0,1e5]" doc:"The table's constant; 300 for the cutting force in steel with carbide."`
	X         float64 `json:"x" range:"[0.2,2]" doc:"The exponent of the depth."`
	Y         float64 `json:"y" range:"[0.2,2]" doc:"The exponent of the feed."`
	N         float64 `json:"n" range:"[-1,1]" doc:"The exponent of the cutting speed."`
	K         float64 `json:"k" default:"1" range:"(0,100]" doc:"The product of the table's corrections."`
}

// layering is how the stock is shared out among passes.
type layering struct {
	Passes       *int `json:"passes" range:"[1,1000]" doc:"How many passes cut the stock. Left out, it is one, or as many as depth needs to reach diameter."`
	SpringPasses int  `json:"spring_passes" default:"0" range:"[0,100]" doc:"Passes at the final size, which cut only what deflection left."`
}

// finish is what the cut surface must meet.
type finish struct {
	Tolerance     *float64 `json:"tolerance" unit:"mm" range:"(0,)" doc:"The largest error in size, either way."`
	FormTolerance *float64 `json:"form_tolerance" unit:"mm" range:"(0,)" doc:"The largest form error."`
	MaxRoughness  *float64 `json:"max_roughness" unit:"µm" range:"(0,)" doc:"The highest Ra."`
}
