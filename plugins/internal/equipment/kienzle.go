package equipment

import (
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

// Kienzle is what every force block has.
type Kienzle struct {
	KC *float64 `json:"kc" unit:"MPa" range:"[10,50000]" doc:"Kienzle's specific cutting force, for a chip of 1 mm by 1 mm."`
	MC *float64 `json:"mc" range:"[0,0.8]" doc:"Kienzle's exponent. 0 makes the force proportional to the feed."`
}

// Or takes what is left out from a material's library values. It returns kc in Pa.
func (k Kienzle) Or(call *sdk.Call, material string, library *Library) (kc, mc float64, err error) {
	if library == nil && (k.KC == nil || k.MC == nil) {
		return 0, 0, sdk.Invalid("force", "No force law", "The material %q is not in the library, so its cutting force is unknown. Add a force block with kc and mc.", material)
	}
	known := optional.Or(library, Library{})
	if k.KC == nil {
		call.Assume(schemas.Assumption{Name: call.Address + ".force.kc", Value: si.Text(known.KC, "MPa"), Source: "material library: " + known.Source})
	}
	if k.MC == nil {
		call.Assume(schemas.Assumption{Name: call.Address + ".force.mc", Value: units.Format(known.MC), Source: "material library: " + known.Source})
	}
	return optional.Or(k.KC, known.KC) * si.Megapascal, optional.Or(k.MC, known.MC), nil
}

// Rubbing is the process damping of a force block.
type Rubbing struct {
	ProcessDamping float64 `json:"process_damping" unit:"N/mm" default:"0" range:"[0,1e5]" doc:"C: the flank rubs on a wavy surface with C·b·ẋ/v, for an edge of length b at the cutting speed v. It raises the chatter limit at low speed."`
}

// CheckSpeeds refuses a process with two ways to set the spindle, or none.
func CheckSpeeds(speed, cuttingSpeed *float64) error {
	switch {
	case speed != nil && cuttingSpeed != nil:
		return sdk.Invalid("cutting_speed", "Speed given twice", "speed and cutting_speed both set the spindle. Remove one.")
	case speed == nil && cuttingSpeed == nil:
		return sdk.Invalid("", "No speed", "Give speed, in rpm, or cutting_speed, in m/min.")
	}
	return nil
}
