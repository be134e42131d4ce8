// Package mill is the physics of milling, in SI units with spindle speeds in
// revolutions a second.
//
// In the cutter's frame z is its axis, and x is the feed before any tilt. An
// edge's angle φ runs from +y toward +x, as the cutter turns. So up milling
// starts at φ = 0, and down milling ends at φ = π.
package mill

import (
	"math"
)

const turn = 2 * math.Pi

// Cutter is an end mill. Its helix has one lead all the way to the tip.
type Cutter struct {
	Radius, Corner, Helix float64
	Teeth                 []Tooth
	// Runout is how far its axis is off, toward RunoutAngle behind the first tooth.
	Runout, RunoutAngle float64
	// Clearance is the slope of the flank. With 0, the flank never touches.
	Clearance float64
}

// Tooth is Angle behind the first one, and stands Runout farther out than it should.
type Tooth struct{ Angle, Runout float64 }

// spot is a point of the cutter's outline.
type spot struct {
	r, z float64
	// The outward normal is (sin, −cos) in r and z.
	sin, cos float64
}

// flank is how far along the outline, from the axis, the cylinder begins.
func (c *Cutter) flank() float64 { return c.Radius + c.Corner*(math.Pi/2-1) }

func (c *Cutter) spotAt(along float64) spot {
	switch flat := c.Radius - c.Corner; {
	case along >= c.flank():
		return spot{c.Radius, c.Corner + along - c.flank(), 1, 0}
	case along < flat:
		return spot{along, 0, 0, 1}
	default:
		sin, cos := math.Sincos((along - flat) / c.Corner)
		return spot{flat + c.Corner*sin, c.Corner * (1 - cos), sin, cos}
	}
}

// lag is how far an edge at a height trails its tip.
func (c *Cutter) lag(z float64) float64 { return z * math.Tan(c.Helix) / c.Radius }

// before returns the tooth that is back places ahead of a tooth, and the angle between the two.
func (c *Cutter) before(tooth, back int) (earlier int, angle float64) {
	earlier = (tooth - back + len(c.Teeth)) % len(c.Teeth)
	if angle = c.Teeth[tooth].Angle - c.Teeth[earlier].Angle; angle <= 0 {
		angle += turn
	}
	return earlier, angle
}

// outBy is how far a tooth's edge stands out from the radius, where it has a lag.
func (c *Cutter) outBy(tooth int, lag float64) float64 {
	if c.Runout == 0 {
		return c.Teeth[tooth].Runout
	}
	return c.Teeth[tooth].Runout + c.Runout*math.Cos(c.Teeth[tooth].Angle+lag-c.RunoutAngle)
}

// Pattern is the fewest teeth after which the cutter repeats.
func (c *Cutter) Pattern() int {
	count := len(c.Teeth)
	for size := 1; size < count && c.Runout == 0; size++ {
		repeats := count%size == 0
		for tooth := 0; tooth < count && repeats; tooth++ {
			earlier, angle := c.before(tooth, size)
			repeats = math.Abs(angle-turn*float64(size)/float64(count)) < 1e-9 && c.Teeth[earlier].Runout == c.Teeth[tooth].Runout
		}
		if repeats {
			return size
		}
	}
	return count
}

// Pitches returns the least and the greatest angle between two teeth.
func (c *Cutter) Pitches() (least, greatest float64) {
	least = turn
	for tooth := range c.Teeth {
		_, angle := c.before(tooth, 1)
		least, greatest = min(least, angle), max(greatest, angle)
	}
	return least, greatest
}
