package beam

import (
	"math"
	"slices"
)

// Pull is what a tailstock puts on a shaft.
type Pull struct {
	// Tension is below 0 for a push. Eccentricity is its arm.
	Tension, Eccentricity float64
	EndMoment             float64
}

// Moment acts against the radial force, under a pull and under a push alike.
func (p *Pull) Moment() float64 { return math.Abs(p.Tension)*p.Eccentricity + p.EndMoment }

// Mount is what holds a shaft, whatever its shape.
type Mount struct {
	// Beam has no segments, and no tension.
	Beam Beam
	// Pull is the programmed one, less the tailstock's thrust.
	Pull Pull
	// Follower, if not nil, moves with the tool. Its At is its offset toward the tail.
	Follower *Support
}

// Holding is a shape with the tool at a position, under a tension.
func (m *Mount) Holding(segments []Segment, position, tension float64) Beam {
	b := m.Beam
	if b.Segments, b.Tension = segments, tension; m.Follower != nil {
		rest := *m.Follower
		rest.At = min(max(position+rest.At, 0), b.Length())
		b.Supports = append(slices.Clip(b.Supports), rest)
	}
	return b
}

// BucklingLoad leaves out a follower rest, since that comes to stand at an end.
func (m *Mount) BucklingLoad(segments []Segment) float64 {
	b := m.Beam
	b.Segments = segments
	return b.BucklingLoad()
}

// Levels are the tensions at which a table of a beam is solved. Level 0 is the
// programmed one. Compliance goes nearly as 1/(buckling load + tension), so levels
// rise by a fixed ratio in that sum, and are blended in its inverse.
type Levels struct{ Buckling, Programmed float64 }

const levelRatio = 1.1

// Tension is that of a level.
func (l Levels) Tension(level int) float64 {
	return l.Programmed + (l.Buckling+l.Programmed)*(math.Pow(levelRatio, float64(level))-1)
}

// Of returns the level under a tension, and the share of the next one up.
func (l Levels) Of(tension float64) (level int, share float64, _ error) {
	ratio := (l.Buckling + tension) / (l.Buckling + l.Programmed)
	if !(ratio > 0) {
		return 0, 0, ErrBuckled
	}
	index := math.Floor(math.Log(ratio) / math.Log(levelRatio))
	return int(index), (1 - math.Pow(levelRatio, index)/ratio) / (1 - 1/levelRatio), nil
}

// Patch is how a stretch of a beam gives way, taken as straight. Each pair is
// the deflection at its middle, and its slope.
type Patch struct {
	Middle float64
	// ByCouple is under a moment at the middle, and ByEndMoment as in Response.
	ByForce, ByCouple, ByEndMoment [2]float64
}

// Patch takes its mean over two Gauss points of the stretch.
func (b Beam) Patch(from, to float64) (Patch, error) {
	length := b.Length()
	half := max((to-from)/math.Sqrt(12), length/400)
	middle := min(max((from+to)/2, half), length-half)
	var ends [2]Response
	for i := range ends {
		var err error
		if ends[i], err = b.Respond(middle + float64(2*i-1)*half); err != nil {
			return Patch{}, err
		}
	}
	left, right, cross := ends[0].Compliance, ends[1].Compliance, ends[0].deflection(middle+half)
	lean := (right - left) / (4 * half)
	return Patch{
		Middle: middle, ByForce: [2]float64{(left + right + 2*cross) / 4, lean}, ByCouple: [2]float64{lean, max(left+right-2*cross, 0) / (4 * half * half)},
		ByEndMoment: [2]float64{(ends[0].MomentCompliance + ends[1].MomentCompliance) / 2, (ends[1].MomentCompliance - ends[0].MomentCompliance) / (2 * half)},
	}, nil
}
