package turning

import (
	"math"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/schemas"
)

const usualMinorEdgeAngle = 5

func (o *operation) boundByFinish(tool equipment.Insert, wanted finish) {
	if wanted.MaxRoughness != nil {
		// Ra rises with the feed, but for a jump where the nose no longer spans it.
		low, high := 0.0, 100*si.MM
		for range 60 {
			middle := (low + high) / 2
			if ra, _ := o.job.Law.Edge.Roughness(middle, optional.Or(tool.MinorEdgeAngle, usualMinorEdgeAngle)*si.Degree); ra <= 0.9999**wanted.MaxRoughness*si.Micron {
				low = middle
			} else {
				high = middle
			}
		}
		o.bounds = append(o.bounds, schemas.Bound{Output: "feed", Value: low / si.MM, Reason: "roughness"})
	}
	if tightest := min(optional.Or(wanted.Tolerance, math.Inf(1)), optional.Or(wanted.FormTolerance, math.Inf(1))); !o.job.Plunge && !math.IsInf(tightest, 1) {
		o.bounds = append(o.bounds, schemas.Bound{Output: "deflection", Value: tightest / 2, Reason: "accuracy"})
	}
}

// allBounds adds those of the lathe.
func (o *operation) allBounds() []schemas.Bound {
	bounds, lathe := o.bounds, o.Machine
	for _, b := range []struct {
		value *float64
		schemas.Bound
	}{
		{lathe.MinFeed, schemas.Bound{Output: "feed", AtLeast: true, Reason: "the machine"}},
		{lathe.MaxFeed, schemas.Bound{Output: "feed", Reason: "the machine"}},
		{lathe.Power, schemas.Bound{Output: "power", Reason: "power"}},
		{lathe.MaxTorque, schemas.Bound{Output: "torque", Reason: "torque"}},
	} {
		if b.value != nil {
			b.Value = *b.value
			bounds = append(bounds, b.Bound)
		}
	}
	return bounds
}
