package mill

import (
	"cmp"
	"math"
	"slices"
)

// gauges find the surface that stays. A point of it is made at the instant when
// an edge passes square to it, by whichever tooth of a revolution reaches farthest.
type gauges struct {
	events []event
	next   int
	// lap is the angle from which the events count.
	lap float64
	// reaches has one value for each height of each wall, and last one for the floor.
	reaches []float64
	walls   int
	// Without tilt, some edge is always at the lowest point.
	level   bool
	pattern int
	last    Vector
}

type event struct {
	angle float64
	gauge int
	// The edge reaches normal·motion + out into the surface.
	normal Vector
	out    float64
}

func (g *gauges) begin(c *Cut, depth, angle float64) {
	*g = gauges{events: g.events[:0], reaches: g.reaches[:0], lap: angle, level: c.Tilt == 0, pattern: c.Pattern()}
	add := func(angle, z float64, normal Vector, outward float64) {
		for i, tooth := range c.Teeth {
			at := centred(angle+c.lag(z)+tooth.Angle-math.Pi) + math.Pi
			g.events = append(g.events, event{at, len(g.reaches), normal, outward * c.outBy(i, c.lag(z))})
		}
		g.reaches = append(g.reaches, math.Inf(-1))
	}
	top := (depth + c.lowest) / c.cosTilt
	heights := min(math.Ceil(c.lag(top-c.Corner)/0.05)+1, 9)
	for side, sign := range []float64{1, -1} {
		for i := 0.0; i < heights && top > c.Corner && (c.Width >= 2*c.Radius || c.Down == (side == 1)); i++ {
			add(float64(side)*math.Pi, c.Corner+(top-c.Corner)*i/max(heights-1, 1), Vector{0, sign, 0}, 1)
		}
	}
	g.walls = len(g.reaches)
	add(math.Copysign(math.Pi/2, c.Tilt), c.Corner*(1-c.cosTilt), scaled(c.Up(), -1), math.Abs(c.sinTilt))
	slices.SortStableFunc(g.events, func(a, b event) int { return cmp.Compare(a.angle, b.angle) })
}

// read takes the step's motion, and its part along the workpiece's z.
func (g *gauges) read(now *instant, up float64) {
	for e := &g.events[g.next]; g.lap+e.angle <= now.angle; e = &g.events[g.next] {
		motion := plus(now.motion, (now.angle-g.lap-e.angle)/now.sweep, plus(g.last, -1, now.motion))
		g.reaches[e.gauge] = larger(g.reaches[e.gauge], dot(e.normal, motion)+e.out)
		if g.next++; g.next == len(g.events) {
			g.next, g.lap = 0, g.lap+turn
		}
	}
	if g.last = now.motion; g.level {
		g.reaches[g.walls] = larger(g.reaches[g.walls], -up)
	}
}

// take returns the metal that the last revolution left standing, where that is worst.
func (g *gauges) take() (wall, floor float64) {
	for i, reach := range g.reaches {
		if g.reaches[i] = math.Inf(-1); math.IsInf(reach, -1) {
			continue
		} else if i < g.walls {
			wall = farther(wall, -reach)
		} else {
			floor = -reach
		}
	}
	return wall, floor
}
