package turning

import (
	"math"

	"github.com/chipform/chipform/schemas/units"
)

// One of each of a spec's units, in the units of the physics.
const (
	mm          = 1e-3
	micron      = 1e-6
	perMinute   = 1.0 / 60
	mmPerMinute = mm * perMinute
	megapascal  = 1e6
	kilowatt    = 1e3
	newtonPerUm = 1e6
	degree      = math.Pi / 180
)

// in converts to a spec's unit, and drops the digits that only the round trip
// through SI added: 0.2 mm comes back as 0.2.
func in(unit, value float64) float64 {
	if value /= unit; value == 0 {
		return 0
	}
	scale := math.Pow(10, min(11-math.Floor(math.Log10(math.Abs(value))), 22))
	return math.Round(value*scale) / scale
}

func text(value float64, unit string) string { return units.Format(value) + " " + unit }

func or[T any](given *T, otherwise T) T {
	if given == nil {
		return otherwise
	}
	return *given
}
