package cut

import "math/bits"

// mark is what the tool left at one angle of the spindle.
type mark struct {
	angle float64
	// along is how far the edge had got, and across how far it was pushed out.
	along, across float64
	// travel, and the integrals of stock and hardness over it, give their means
	// under the chip.
	travel, stock, hardness float64
}

// surface remembers one revolution. It goes by angle and not by time, so that
// the spindle's speed may change.
type surface struct {
	marks                []mark
	oldest, newest, mask uint
	// Closer marks are skipped, so a revolution fits the ring at any time step.
	closest float64
}

// newSurface holds the wanted marks in a revolution, within bounds.
func newSurface(wanted float64) surface {
	const spare = 8
	ring := uint(1) << bits.Len(uint(min(max(wanted+spare, 2000), 1e6)))
	return surface{marks: make([]mark, ring), mask: ring - 1, closest: 1 / float64(ring-spare)}
}

// reset makes the surface a square face at the travel.
func (s *surface) reset(angle, travel float64) {
	s.marks[0], s.marks[1] = mark{angle: angle - 1, along: travel, travel: travel}, mark{angle: angle, along: travel, travel: travel}
	s.oldest, s.newest = 0, 1
}

func (s *surface) add(m *mark) {
	if m.angle-s.marks[s.newest&s.mask].angle >= s.closest {
		s.newest++
		s.marks[s.newest&s.mask] = *m
	}
}

// behind returns the mark one revolution before an angle. Angles must not fall.
func (s *surface) behind(angle float64) mark {
	angle--
	for s.oldest+1 < s.newest && s.marks[(s.oldest+1)&s.mask].angle <= angle {
		s.oldest++
	}
	a, b := &s.marks[s.oldest&s.mask], &s.marks[(s.oldest+1)&s.mask]
	share := (angle - a.angle) / (b.angle - a.angle)
	blend := func(from, to float64) float64 { return from + share*(to-from) }
	return mark{angle, blend(a.along, b.along), blend(a.across, b.across), blend(a.travel, b.travel), blend(a.stock, b.stock), blend(a.hardness, b.hardness)}
}

// meanAlong is how far the edge has got, on average over the last revolution.
func (s *surface) meanAlong() float64 {
	sum := 0.0
	for i := s.oldest; i < s.newest; i++ {
		a, b := &s.marks[i&s.mask], &s.marks[(i+1)&s.mask]
		sum += (a.along + b.along) / 2 * (b.angle - a.angle)
	}
	return sum / (s.marks[s.newest&s.mask].angle - s.marks[s.oldest&s.mask].angle)
}
