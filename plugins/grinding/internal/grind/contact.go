package grind

import "math"

// pair is a force and a couple, or a deflection and a slope.
type pair [2]float64

func (p pair) plus(k float64, q pair) pair { return pair{p[0] + k*q[0], p[1] + k*q[1]} }
func (p pair) dot(q pair) float64          { return p[0]*q[0] + p[1]*q[1] }

// symmetric is a 2 × 2 matrix: the first diagonal element, the two others, and the last.
type symmetric [3]float64

func (m symmetric) times(p pair) pair { return pair{m[0]*p[0] + m[1]*p[1], m[1]*p[0] + m[2]*p[1]} }

// grainGive is the approach over which the grains take up the threshold force, before they cut.
// It keeps the force continuous, and lets a wheel rub on a surface that it has just left.
const grainGive = 0.1e-6

// contact is the wheel on one line, which both gives way and tilts under it.
type contact struct {
	line Line
	// unloaded is the face under no grinding force.
	unloaded          face
	compliance        symmetric
	byArea, threshold float64
}

func (c *contact) faceUnder(loads pair) face {
	f, moved := c.unloaded, c.compliance.times(loads)
	f.height, f.slope = f.height+moved[0], f.slope+moved[1]
	return f
}

// miss is the loads less those that they would leave on the wheel. The matrix is how fast those fall as the face retreats.
func (c *contact) miss(loads pair) (miss pair, stiffness symmetric) {
	f, rubbing := c.faceUnder(loads), c.threshold/grainGive
	add := func(o overlap, weight float64) {
		loads = loads.plus(-weight, pair{o.area, o.areaMoment})
		for i := range stiffness {
			stiffness[i] += weight * o.width[i]
		}
	}
	if add(c.line.above(&f, 0), c.byArea-rubbing); rubbing > 0 {
		add(c.line.above(&f, grainGive), rubbing)
	}
	return loads, stiffness
}

// solve runs Newton's method from a guess. The balance is the least of a convex
// energy, so a step that passes the least along its line is cut back to it.
func (c *contact) solve(loads pair) pair {
	const settled, mostSteps = 1e-13, 50
	miss, k := c.miss(loads)
	for range mostSteps {
		first, second := k.times(pair{c.compliance[0], c.compliance[1]}), k.times(pair{c.compliance[1], c.compliance[2]})
		first[0], second[1] = first[0]+1, second[1]+1
		determinant := first[0]*second[1] - second[0]*first[1]
		step := pair{(second[0]*miss[1] - second[1]*miss[0]) / determinant, (first[1]*miss[0] - first[0]*miss[1]) / determinant}
		moved := c.compliance.times(step)
		if math.Abs(moved[0])+math.Abs(moved[1])*(c.unloaded.to-c.unloaded.from) < settled {
			return loads.plus(1, step)
		}
		downhill, share := moved.dot(miss), 1.0
		for low, high, i := 0.0, 1.0, 0; ; i++ {
			miss, k = c.miss(loads.plus(share, step))
			slope := moved.dot(miss)
			if slope <= -1e-6*downhill && (i == 0 || slope > downhill/2) || i == mostSteps {
				break
			} else if slope > 0 {
				high = share
			} else {
				low = share
			}
			share = (low + high) / 2
		}
		loads = loads.plus(share, step)
	}
	return loads
}
