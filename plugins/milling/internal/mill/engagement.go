package mill

import (
	"math"
	"slices"

	"github.com/chipform/chipform/schemas/signal"
)

// Cut is a cutter in the metal, at any depth.
type Cut struct {
	*Cutter
	Law *Law
	// Feed is for a revolution.
	Feed float64
	// Width is the step from the stroke before, whose groove is gone. From the diameter up, this is a slot.
	Width float64
	Down  bool
	// Tilt leans the axis toward the feed.
	Tilt float64
	// Bobs says that the cutter can move toward the floor, so that the depth changes.
	Bobs bool

	sinTilt, cosTilt float64
	// lowest is the height of the cutter's lowest point over its tip.
	lowest float64
	// The groove's half width, by height.
	heights, halves []float64
}

// Ready must follow the last change to the exported fields.
func (c Cut) Ready() *Cut {
	c.sinTilt, c.cosTilt = math.Sincos(c.Tilt)
	// Seen along the feed, the end is an ellipse grown by the corner radius.
	wide, high := c.Radius-c.Corner, (c.Radius-c.Corner)*math.Abs(c.sinTilt)
	c.lowest = c.Corner*c.cosTilt - high - c.Corner
	const steps = 400
	var normals []float64
	for i := 1.0; i <= steps; i++ {
		sin, cos := math.Sincos(math.Pi / 2 * i / steps)
		if normals = append(normals, math.Atan2(sin, cos)); high > 0 {
			normals = append(normals, math.Atan2(high*sin, wide*cos))
		}
	}
	slices.Sort(normals)
	c.heights, c.halves = []float64{0}, []float64{0}
	if high == 0 {
		c.halves[0] = wide
	}
	for _, normal := range normals {
		sin, cos := math.Sincos(normal)
		reach := max(math.Hypot(wide*sin, high*cos), 1e-300)
		c.heights = append(c.heights, max(high*(1-high*cos/reach)+c.Corner*(1-cos), c.heights[len(c.heights)-1]))
		c.halves = append(c.halves, wide*wide*sin/reach+c.Corner*sin)
	}
	return &c
}

// Up is the workpiece's z in the cutter's frame.
func (c *Cut) Up() Vector { return Vector{-c.sinTilt, 0, c.cosTilt} }

// Forward is the feed's direction in the cutter's frame.
func (c *Cut) Forward() Vector { return Vector{c.cosTilt, 0, c.sinTilt} }

// height is over the floor of the cut, for the sine of an edge's angle.
func (c *Cut) height(s *spot, sin float64) float64 {
	return s.z*c.cosTilt - s.r*sin*c.sinTilt - c.lowest
}

// ahead is how far an edge is in front of the cutter's position.
func (c *Cut) ahead(s *spot, sin float64) float64 {
	return s.r*sin*c.cosTilt + (s.z-c.Corner)*c.sinTilt
}

// arc is a short piece of edge, and a range of angles in which it is in the metal.
type arc struct {
	spot
	length float64
	// lag is that of its middle, and spread how far that differs from end to end.
	lag, spread float64
	from, to    float64
}

// bisect returns the boundary between a place where a test holds and one where it does not.
func bisect(holds, fails float64, test func(float64) bool) float64 {
	for range 30 {
		if middle := (holds + fails) / 2; test(middle) {
			holds = middle
		} else {
			fails = middle
		}
	}
	return holds
}

// reach returns the stretch of the outline that cuts at a depth.
func (c *Cut) reach(depth float64) (from, to float64) {
	dips := func(along float64) bool {
		s := c.spotAt(along)
		return c.height(&s, math.Copysign(1, c.Tilt)) <= depth
	}
	if from = c.Radius - c.Corner + c.Corner*math.Abs(c.Tilt); c.Tilt == 0 && depth >= c.Corner {
		to = c.flank() + depth - c.Corner
	} else if to = bisect(from, c.flank()+(depth+2*c.Radius)/c.cosTilt, dips); c.Tilt < 0 {
		from = bisect(from, 0, dips)
	}
	if c.Tilt == 0 && (c.Corner == 0 || c.Width >= 2*c.Radius) {
		return from, to
	}
	// Some of that may lie in the groove, or face away from the feed.
	const samples = 24
	cuts := func(along float64) bool { return c.engaged(new(c.spotAt(along)), depth) != nil }
	trim := func(outer, step float64) float64 {
		for i := 0.5; i < samples; i++ {
			if cuts(outer + i*step) {
				return bisect(outer+i*step, outer+max(i-1, 0)*step, cuts)
			}
		}
		return outer
	}
	return trim(from, (to-from)/samples), trim(to, (from-to)/samples)
}

// fineness says how an edge is divided.
type fineness struct {
	// pieces is the count on each part of the outline that is curved or tilted.
	pieces int
	// spread is the most lag along one piece of the flank.
	spread float64
}

// arcs divides the outline between two places, and finds where each piece cuts at a depth.
func (c *Cut) arcs(from, to, depth float64, f fineness) (arcs []arc) {
	ends := [4]float64{0, c.Radius - c.Corner, c.flank(), math.Inf(1)}
	for part := range 3 {
		low, high := max(from, ends[part]), min(to, ends[part+1])
		if high-low < 1e-9*(to-from) {
			continue
		}
		count := float64(f.pieces)
		if part == 2 && c.Tilt == 0 {
			count = 1
		}
		const mostPieces = 64
		count = max(count, min(math.Ceil(c.lag(c.spotAt(high).z-c.spotAt(low).z)/f.spread), mostPieces))
		for i, length := 0.0, (high-low)/count; i < count; i++ {
			a := arc{spot: c.spotAt(low + (i+0.5)*length), length: length}
			a.lag, a.spread = c.lag(a.z), c.lag(a.sin*length)
			for _, angles := range c.engaged(&a.spot, depth) {
				a.from, a.to = angles[0], angles[1]
				arcs = append(arcs, a)
			}
		}
	}
	return arcs
}

// engaged returns the angles at which a spot faces the feed, lies under the top, and meets uncut metal.
func (c *Cut) engaged(s *spot, depth float64) (ranges [][2]float64) {
	least, most := s.cos*c.sinTilt/(s.sin*c.cosTilt), 1.0 // sines of the angle
	if top := (c.height(s, 0) - depth) / (s.r * c.sinTilt); c.Tilt > 0 {
		least = max(least, top)
	} else if c.Tilt < 0 {
		most = min(most, top)
	}
	if least = max(least, -1); !(least < most) {
		return nil
	}
	first := math.Asin(least)
	candidates := [][2]float64{{first, math.Pi - first}}
	if most < 1 {
		candidates = [][2]float64{{first, math.Asin(most)}, {math.Pi - math.Asin(most), math.Pi - first}}
	}
	uncut := func(angle float64) bool {
		sin, cos := math.Sincos(angle)
		if c.Down {
			cos = -cos
		}
		return c.Width >= 2*c.Radius || s.r*cos+c.Width > signal.Interpolate(c.heights, c.halves, max(c.height(s, sin), 0))
	}
	samples := 1.0
	if c.Tilt != 0 && c.Width < 2*c.Radius { // the edge rises and falls, and may meet the groove more than once
		samples = 16
	}
	for _, r := range candidates {
		from, inside := r[0], uncut(r[0])
		for i, step := 1.0, (r[1]-r[0])/samples; i <= samples; i++ {
			switch angle := r[0] + i*step; {
			case uncut(angle) == inside:
			case inside:
				ranges, inside = append(ranges, [2]float64{from, bisect(angle-step, angle, uncut)}), false
			default:
				from, inside = bisect(angle, angle-step, uncut), true
			}
		}
		if inside {
			ranges = append(ranges, [2]float64{from, r[1]})
		}
	}
	return ranges
}

// Extent returns how far up the cutter's axis a cut of that depth goes, and the largest radius that cuts.
func (c *Cut) Extent(depth float64) (height, radius float64) {
	_, to := c.reach(depth)
	top := c.spotAt(to)
	return top.z, top.r
}
