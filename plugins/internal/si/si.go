// Package si converts between the units of a spec and those of the physics, at a plugin's edge.
package si

import (
	"math"
	"strconv"

	"github.com/chipform/chipform/schemas/units"
)

// One of each of a spec's units, in the units of the physics.
const (
	MM          = 1e-3
	Micron      = 1e-6
	PerMinute   = 1.0 / 60
	MMPerMinute = MM * PerMinute
	Megapascal  = 1e6
	Kilowatt    = 1e3
	NewtonPerUm = 1e6
	Degree      = math.Pi / 180
	Hertz       = 2 * math.Pi
)

// In converts to a spec's unit, and drops the digits that only the round trip
// through SI added: 0.2 mm comes back as 0.2.
func In(unit, value float64) float64 {
	if value /= unit; value == 0 {
		return 0
	}
	scale := math.Pow(10, min(11-math.Floor(math.Log10(math.Abs(value))), 22))
	return math.Round(value*scale) / scale
}

// Text keeps six digits, so that a size given in inches converts back whole.
func Text(value float64, unit string) string {
	return strconv.FormatFloat(units.Round(value, 6), 'f', -1, 64) + " " + unit
}

// Rounded keeps three digits, which is plenty for a computed value in a note.
func Rounded(value float64) float64 { return units.Round(value, 3) }

// Nanometres rounds a length in mm, below which there is only the arithmetic's noise.
// Adding 0 turns −0 into 0.
func Nanometres(length float64) float64 { return math.Round(length*1e6)/1e6 + 0 }
