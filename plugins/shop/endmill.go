package shop

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

var endMillInfo = sdk.Info{
	Name:        "end_mill",
	Description: "A right-hand milling cutter with a flat, bull-nose or ball end. It is rigid but for its modes.",
	Example: `tool "end_mill" "three_flute" {
  diameter = 12
  teeth    = 3
  helix    = 35

  beam {
    overhang = 60
    damping  = 0.03
  }
}`,
}

type endMill struct{ equipment.EndMill }

type endMillResults struct {
	NaturalFrequencies []float64 `json:"natural_frequencies" unit:"Hz" doc:"Those of all its modes, from the lowest."`
}

func (e endMill) Evaluate(call *sdk.Call) (results endMillResults, err error) {
	repeats := float64(e.Teeth) / float64(len(e.Pitch))
	switch {
	case e.Ball && e.CornerRadius != nil:
		err = sdk.Invalid("corner_radius", "End given twice", "A ball end's corner radius is half its diameter. Remove corner_radius, or ball.")
	case e.CornerRadius != nil && *e.CornerRadius > e.Diameter/2+equipment.Coincident:
		err = sdk.Invalid("corner_radius", "Corner too large", "The corner radius is at most half the diameter, %s. Lower it.", si.Text(e.Diameter/2, "mm"))
	case len(e.Pitch) > 0 && (e.Teeth%len(e.Pitch) != 0 || math.Abs(repeats*floats.Sum(e.Pitch)-360) > 0.1):
		err = sdk.Invalid("pitch", "Pitch does not close", "These %d angles add up to %s°. Give one for each of the %d teeth, adding up to 360°, or a pattern that repeats to do so.",
			len(e.Pitch), units.Format(floats.Sum(e.Pitch)), e.Teeth)
	case len(e.ToothRunout) > 0 && len(e.ToothRunout) != e.Teeth:
		err = sdk.Invalid("tooth_runout", "Wrong number of teeth", "There are %d values for %d teeth. Give one for each.", len(e.ToothRunout), e.Teeth)
	case e.Beam != nil && e.FluteLength != nil && *e.FluteLength > e.Beam.Overhang:
		err = sdk.Invalid("flute_length", "Flutes in the holder", "The flutes are longer than the overhang of %s. Correct one of the two.", si.Text(e.Beam.Overhang, "mm"))
	default:
		err = cmp.Or(equipment.CheckMeasured(call, e.Measured), equipment.CheckModes(equipment.WithMeasured(e.Modes, e.Measured)))
	}
	if err != nil {
		return results, err
	}
	if results.NaturalFrequencies = e.Body().Frequencies(); e.Beam != nil {
		dampingOf(call, e.Beam.Damping, "beam.damping")
		if e.Beam.TiltStiffness == nil {
			call.Assume(schemas.Assumption{Name: call.Address + ".beam.holder_tilt_stiffness", Value: "rigid", Source: "left out", Notice: true})
		}
		call.Title("Ø" + si.Text(e.Diameter, "mm") + " × " + si.Text(e.Beam.Overhang, "mm"))
		showFrequencies(call, results.NaturalFrequencies)
	}
	return results, nil
}
