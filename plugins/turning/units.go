package turning

import (
	"math"
	"strconv"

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

// text keeps six digits, so that a size given in inches converts back whole.
func text(value float64, unit string) string {
	return strconv.FormatFloat(units.Round(value, 6), 'f', -1, 64) + " " + unit
}

// rounded keeps three digits, which is plenty for a computed value in a note.
func rounded(value float64) float64 { return units.Round(value, 3) }

// nanometres rounds a length in mm, below which there is only the arithmetic's noise.
// Adding 0 turns −0 into 0.
func nanometres(length float64) float64 { return math.Round(length*1e6)/1e6 + 0 }
