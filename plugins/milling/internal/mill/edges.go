package mill

import (
	"math"
	"math/cmplx"
)

// edges is the cutter as the simulation steps it, with the surface that each piece of each tooth left.
type edges struct {
	*Cut
	pieces []piece
	teeth  []tooth
	powers *powers
	// All of a tooth's pieces are out of the metal when it is over half from the middle.
	middle, half float64
	depth        float64
	// stop is the dashpot, on a unit length, with which a flank that touches holds the cutter back.
	// centreStop is that of the cutter's centre, which has no cutting speed and so cannot plunge.
	stop, centreStop float64
	// angles and travels are those of the last steps, in a ring.
	angles, travels []float64
	mask            int
}

type piece struct {
	arc
	middle, half   float64
	sinLag, cosLag float64
	// path is how far it goes in a revolution.
	path float64
	// Its height over the floor is high + rise·sin φ, and it is ahead by front + lean·sin φ.
	high, rise, front, lean float64
}

type tooth struct {
	angle, pitch float64
	// back turns the first tooth's phasor into its own.
	back complex128
	// out is how far each piece stands out along its normal.
	out []float64
	// surface is by step and piece: how far along the normal the metal is gone, from where the cutter then was.
	surface, earlier []float64
	// behind is the last step at which the tooth before had not yet come this far.
	behind int
}

func (c *Cut) coarseArcs(depth float64) []arc {
	f := fineness{pieces: 10, spread: 0.08}
	from, to := c.reach(depth)
	if !c.Bobs {
		return c.arcs(from, to, depth, f)
	}
	// The edge above the top comes in when the cutter dips.
	deepest := 3*depth + 0.02*c.Radius
	below, above := c.reach(deepest)
	arcs := c.arcs(from, to, deepest, f)
	f = fineness{pieces: 2, spread: 0.3}
	near := min(to+(to-from)/4, above)
	return append(append(append(arcs, c.arcs(below, from, deepest, f)...), c.arcs(to, near, deepest, f)...), c.arcs(near, above, deepest, f)...)
}

// newEdges takes a ring whose size is a power of two, and holds the steps of the longest pitch.
// yielding is the velocity that a unit force can give the structure in one step.
func newEdges(c *Cut, depth float64, ring int, yielding float64) *edges {
	e := &edges{Cut: c, powers: newPowers(c.Law), depth: depth, angles: make([]float64, ring), travels: make([]float64, ring), mask: ring - 1}
	first, last, length := math.Inf(1), math.Inf(-1), 0.0
	for _, a := range c.coarseArcs(depth) {
		p := piece{arc: a, middle: (a.from+a.to)/2 + a.lag, half: (a.to - a.from) / 2, path: turn * c.lever(&a.spot)}
		p.sinLag, p.cosLag = math.Sincos(a.lag)
		p.high, p.rise, p.front, p.lean = c.height(&a.spot, 0), -a.r*c.sinTilt, c.ahead(&a.spot, 0), a.r*c.cosTilt
		length += a.length * math.Ceil((a.to-a.from)/turn*float64(len(c.Teeth)))
		e.pieces, first, last = append(e.pieces, p), min(first, p.middle-p.half-p.spread/2), max(last, p.middle+p.half+p.spread/2)
	}
	e.middle, e.half = (first+last)/2, (last-first)/2
	if c.Clearance > 0 && yielding > 0 {
		// As firm as the time step allows, which is as good as rigid.
		e.stop, e.centreStop = 0.8/(yielding*length), 0.8/yielding
	}
	for i, t := range c.Teeth {
		_, pitch := c.before(i, 1)
		added := tooth{angle: t.Angle, pitch: pitch, back: cmplx.Rect(1, -t.Angle), surface: make([]float64, ring*len(e.pieces))}
		for _, p := range e.pieces {
			added.out = append(added.out, c.outBy(i, p.lag)*p.sin)
		}
		e.teeth = append(e.teeth, added)
	}
	for i := range e.teeth {
		earlier, _ := c.before(i, 1)
		e.teeth[i].earlier = e.teeth[earlier].surface
	}
	return e
}

// reset forgets the surface, as if the cutter had turned in the air up to a step.
func (e *edges) reset(step int, angle, travel, sweep float64) {
	for back := range e.angles {
		e.angles[(step-back)&e.mask], e.travels[(step-back)&e.mask] = angle-float64(back)*sweep, travel
	}
	for i := range e.teeth {
		e.teeth[i].behind = step - e.mask + 1
		clear(e.teeth[i].surface)
	}
}

// instant is what the edges meet at one step.
type instant struct {
	step int
	// angle is the first tooth's, and sweep how far it turns in a step.
	angle, sweep, speed float64
	// phasor is the cosine and the sine of the angle.
	phasor complex128
	// along is the cutter's position on a stroke of that length.
	along, length    float64
	motion, velocity Vector
	hardness         float64
}

// turnTo moves on to an angle, one sweep further. Between its exact values, the phasor turns by a short series.
func (now *instant) turnTo(angle float64) {
	if now.angle = angle; now.step%512 == 0 {
		now.phasor = cmplx.Rect(1, angle)
		return
	}
	x := now.sweep * now.sweep
	now.phasor *= complex(1-x*(1.0/2-x*(1.0/24)), now.sweep*(1-x*(1.0/6-x*(1.0/120))))
}

// centred is an angle within half a turn of 0.
func centred(angle float64) float64 { return angle - turn*math.Floor(angle*(1/turn)+0.5) }

func clamp(share float64) float64 {
	if share > 1 {
		return 1
	} else if share < 0 {
		return 0
	}
	return share
}

func larger(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}

// cut returns the force and the torque on the cutter, and updates the surface.
func (e *edges) cut(now *instant) (force Vector, torque float64) {
	e.angles[now.step&e.mask], e.travels[now.step&e.mask] = now.angle, now.along
	for i := range e.teeth {
		t := &e.teeth[i]
		// Without the slack, rounding would make this loop run an erratic count of times, which is dear.
		for e.angles[(t.behind+1)&e.mask] <= now.angle-t.pitch+1e-4*now.sweep {
			t.behind++
		}
		if off := centred(now.angle - t.angle - e.middle); math.Abs(off) < e.half+margin*now.sweep {
			force, torque = e.cutWith(t, now, off+e.middle, force, torque)
		}
	}
	if e.centreStop > 0 && now.velocity.Z < 0 && dot(now.motion, e.Up()) < e.lowest && now.along > 0 && now.along < now.length {
		force.Z -= e.centreStop * now.velocity.Z
	}
	return force, torque
}

// The surface is kept for this many steps either side of the cut, so that the next tooth can blend two.
const margin = 5.0

// cutWith adds one tooth to the force and the torque.
func (e *edges) cutWith(t *tooth, now *instant, angle float64, force Vector, torque float64) (Vector, float64) {
	count, a, b := len(e.pieces), t.behind&e.mask, (t.behind+1)&e.mask
	share := (now.angle - t.pitch - e.angles[a]) / (e.angles[b] - e.angles[a])
	fed := now.along - e.travels[a] - share*(e.travels[b]-e.travels[a])
	older, newer, left := t.earlier[a*count:][:count], t.earlier[b*count:][:count], t.surface[now.step&e.mask*count:][:count]
	sinTip, cosTip, perSweep := imag(now.phasor*t.back), real(now.phasor*t.back), 1/now.sweep
	top, law := e.depth-(now.motion.Z*e.cosTilt-now.motion.X*e.sinTilt), e.Law
	for i := range e.pieces {
		p := &e.pieces[i]
		off, box, perBox := angle-p.middle, now.sweep, perSweep
		if p.spread > box {
			box, perBox = p.spread, 1/p.spread
		}
		if off = math.Abs(off); off > math.Pi {
			off = math.Abs(centred(off))
		}
		outside := off - p.half - p.spread/2
		if outside > margin*now.sweep {
			continue
		}
		sin, cos := sinTip*p.cosLag-cosTip*p.sinLag, cosTip*p.cosLag+sinTip*p.sinLag
		normal := p.normal(sin, cos)
		if left[i] = dot(normal, now.motion) + t.out[i]; outside > margin/2*now.sweep {
			continue
		}
		// A piece that is partly in the metal, over a step or along its length, counts by that part.
		// That part has a chip, even where the middle has none.
		weight := 1.0
		if off+box/2 > p.half {
			weight = clamp((p.half-off)*perBox+0.5) - clamp(0.5-(p.half+off)*perBox) + clamp((p.half-turn+off)*perBox+0.5)
		}
		facing := larger(normal.X*e.cosTilt+normal.Z*e.sinTilt, weight*box/2*p.sin*math.Abs(cos)*e.cosTilt)
		chip := left[i] - older[i] - share*(newer[i]-older[i]) + fed*facing
		if chip < 1e-12 {
			left[i] -= chip // the tooth has left the cut, and the old surface stays
			continue
		}
		// Above the top and beyond the ends there is no force, but the surface is kept all the same.
		if e.Bobs {
			extent := p.length*math.Abs(p.sin*e.cosTilt-p.cos*sin*e.sinTilt) + math.Abs(p.rise*cos)*now.sweep
			if under := top - p.high - p.rise*sin; 2*under < -extent {
				continue
			} else if 2*under < extent {
				weight *= under/(extent+1e-12) + 0.5
			}
		}
		if ahead := now.along + p.front + p.lean*sin; weight <= 0 || ahead < 0 || ahead > now.length {
			continue
		}
		weight *= p.length * now.hardness
		tangential, rubbing := e.powers.tangential(chip), 0.0
		if law.Rubbing > 0 || e.stop > 0 {
			plunging, cutting := dot(normal, now.velocity), p.path*now.speed
			if rubbing = e.stop * larger(plunging-e.Clearance*cutting, 0); law.Rubbing > 0 {
				rubbing += law.Rubbing * plunging / cutting
			}
		}
		force = plus(force, weight, p.directed(sin, cos, tangential+law.Edge[0], law.RadialRatio*tangential+law.Edge[1]+rubbing, law.AxialRatio*tangential+law.Edge[2]))
		torque += weight * (tangential + law.Edge[0]) * p.r
	}
	return force, torque
}
