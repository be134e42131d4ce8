package main

import "math"

// hole is the physics, in mm, N and s.
type hole struct {
	drill
	// kc and mc are Kienzle's constants. feedRatio is a lip's feed force over its cutting force.
	kc, mc, feedRatio float64
	pilot             float64
	// thickness is that of the wall, and is infinite for a blind hole.
	thickness float64
	// travel is that of the tip, from the face to the end of the cut.
	travel, speed float64
}

type inputs struct{ feedRate, hardness, localHardness, gap, hold, abort float64 }

type state struct{ position, angle, feed, lipForce, thrust, torque float64 }

func (h hole) lipPeriod() float64 { return 30 / h.speed }

// power is in kW, for a torque in N·m.
func (h hole) power(torque float64) float64 { return torque * h.speed * math.Pi / 30 / 1000 }

// cut gives the loads with the tip at a position, when it has fed by feed/2 since the other lip passed.
func (h hole) cut(position, feed float64, in inputs) state {
	sin := math.Sin(h.lipAngle())
	outer, inner := h.diameterAt(position), max(h.pilot, h.diameterAt(position-h.thickness))
	width, thickness := max(outer-inner, 0)/2/sin, max(feed, 0)/2*sin
	force := h.kc * (1 + in.hardness) * (1 + in.localHardness) * (1 - in.gap) * width * math.Pow(thickness, 1-h.mc)
	return state{position: position, feed: feed, lipForce: force, thrust: 2 * h.feedRatio * force * sin, torque: force * (outer + inner) / 2 / 1000}
}

// fullCut is the stretch of the tip's travel over which the most of the lips is in the metal.
func (h hole) fullCut() (from, to float64) {
	from = min(h.pointLength(), h.travel)
	to = min(h.thickness, h.travel)
	return from, max(from, to)
}
