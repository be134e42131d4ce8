// Package forcelaw gives the force on a single-point tool from the chip that it
// cuts. All values are in SI units.
package forcelaw

import "math"

// Force is in the tool's own directions: against the cutting speed, against the
// feed, and out of the cut surface.
type Force struct{ Cutting, Feed, Passive float64 }

// Plus returns f + k·g.
func (f Force) Plus(k float64, g Force) Force {
	return Force{f.Cutting + k*g.Cutting, f.Feed + k*g.Feed, f.Passive + k*g.Passive}
}

// Dot is the sum of the products of their parts.
func (f Force) Dot(g Force) float64 { return f.Cutting*g.Cutting + f.Feed*g.Feed + f.Passive*g.Passive }

// Times returns k·f.
func (f Force) Times(k float64) Force { return Force{}.Plus(k, f) }

// Power is the law F = Scale · depth^Depth · feed^Feed · speed^Speed.
type Power struct{ Scale, Depth, Feed, Speed float64 }

const mm = 1e-3

// Kienzle is F = kc·b·h^(1−mc), with kc in Pa for a chip of 1 mm by 1 mm, and
// the entering angle in radians.
func Kienzle(kc, mc, enteringAngle float64) Power {
	return Power{Scale: kc * math.Pow(mm/math.Sin(enteringAngle), mc), Depth: 1, Feed: 1 - mc}
}

// Handbook is F = 10·c·depth^x·feed^y·v^n, whose tables are for mm and m/min.
func Handbook(c, x, y, n float64) Power {
	return Power{Scale: 10 * c * math.Pow(mm, -x-y) * math.Pow(60, n), Depth: x, Feed: y, Speed: n}
}

// Edge is the outline of a tool, seen along the cutting speed.
type Edge struct {
	cot, noseRadius float64
	// Above noseDepth the straight edge cuts too, and the nose adds noseWidth.
	noseDepth, noseWidth float64
}

// NewEdge takes the entering angle in radians.
func NewEdge(enteringAngle, noseRadius float64) Edge {
	cot := math.Tan(math.Pi/2 - enteringAngle)
	return Edge{cot, noseRadius, noseRadius * (1 - math.Cos(enteringAngle)), noseRadius * math.Tan(enteringAngle/2)}
}

// Width is how far along the feed the engaged edge reaches, and how fast that
// grows with the depth.
func (e Edge) Width(depth float64) (width, slope float64) {
	if depth >= e.noseDepth {
		return depth*e.cot + e.noseWidth, e.cot
	}
	width = math.Sqrt(depth * (2*e.noseRadius - depth))
	return width, (e.noseRadius - depth) / width
}

// Component is the feed force or the passive force: a law of its own, or a
// ratio of the cutting force, or with neither what the chip flow gives.
type Component struct {
	Own   *Power
	Ratio *float64
}

// ThrustRatio is the force across the edge over the cutting force, which the
// chip flow shares out between feed and passive force.
const ThrustRatio = 0.5

// Law is all that sets the force.
type Law struct {
	Edge          Edge
	Cutting       Power
	Feed, Passive Component
	// Scallop is what the feed mark adds to the engaged width: half the feed.
	Scallop float64
	// Pressure and Friction act on a worn flank.
	Pressure, Friction float64
}

// Response is the force at one chip, and its derivatives.
type Response struct{ Force, ByFeed, ByDepth Force }

// At takes a feed, a depth and a cutting speed that are all above zero, and the
// width of the flank's wear land.
func (l *Law) At(feed, depth, speed, wear float64) (r Response) {
	chip := chip{feed: feed, depth: depth, speed: speed, logFeed: math.Log(feed)}
	r.Force.Cutting, r.ByFeed.Cutting, r.ByDepth.Cutting = chip.under(&l.Cutting)

	// The chip flows at right angles to the chord of the engaged edge (Colwell).
	width, slope := l.Edge.Width(depth)
	width += l.Scallop
	chord := math.Sqrt(width*width + depth*depth)
	turn := (width - depth*slope) / (chord * chord)
	along, across := depth/chord, width/chord
	r.Force.Feed, r.ByFeed.Feed, r.ByDepth.Feed = chip.component(&l.Feed, &r, along, across*turn)
	r.Force.Passive, r.ByFeed.Passive, r.ByDepth.Passive = chip.component(&l.Passive, &r, across, -along*turn)

	if rubbing := l.Pressure * wear; rubbing > 0 {
		// The land comes to bear within the first microns, so the force has no jump.
		const touch = 2e-6
		full, bearing := Force{l.Friction * chord, depth, width}.Times(rubbing), min(feed/touch, 1)
		r.Force = r.Force.Plus(bearing*min(depth/touch, 1), full)
		r.ByDepth = r.ByDepth.Plus(bearing*min(depth/touch, 1)*rubbing, Force{l.Friction * (along + across*slope), 1, slope})
		if feed < touch {
			r.ByFeed = r.ByFeed.Plus(min(depth/touch, 1)/touch, full)
		}
		if depth < touch {
			r.ByDepth = r.ByDepth.Plus(bearing/touch, full)
		}
	}
	return r
}

type chip struct{ feed, depth, speed, logFeed float64 }

func (c *chip) under(p *Power) (force, byFeed, byDepth float64) {
	exponent, linear := p.Feed*c.logFeed, c.depth
	if p.Depth != 1 {
		exponent, linear = exponent+p.Depth*math.Log(c.depth), 1
	}
	if p.Speed != 0 {
		exponent += p.Speed * math.Log(c.speed)
	}
	force = p.Scale * linear * math.Exp(exponent)
	return force, p.Feed * force / c.feed, p.Depth * force / c.depth
}

// component takes the chip flow's share of the thrust, and its derivative by depth.
func (c *chip) component(part *Component, r *Response, share, shareByDepth float64) (force, byFeed, byDepth float64) {
	ratio, ratioByDepth := ThrustRatio*share, ThrustRatio*shareByDepth
	if part.Own != nil {
		return c.under(part.Own)
	} else if part.Ratio != nil {
		ratio, ratioByDepth = *part.Ratio, 0
	}
	return ratio * r.Force.Cutting, ratio * r.ByFeed.Cutting, ratio*r.ByDepth.Cutting + ratioByDepth*r.Force.Cutting
}

// Roughness is the Ra that the feed marks alone leave. The minor edge angle, in
// radians, counts only where the nose is too small to span the feed.
func (e Edge) Roughness(feed, minorEdgeAngle float64) (ra float64, sharp bool) {
	if feed <= 2*e.noseRadius {
		return feed * feed / (32 * e.noseRadius), false
	}
	return feed / (4 * (e.cot + math.Tan(math.Pi/2-minorEdgeAngle))), true
}
