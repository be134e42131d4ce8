package cut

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
	marks          [ring]mark
	oldest, newest uint
}

const (
	ring = 2048
	// Closer marks are skipped, so a revolution fits the ring at any time step.
	closestMarks = 1.0 / (ring - 8)
)

// reset makes the surface a square face at the travel.
func (s *surface) reset(angle, travel float64) {
	s.marks[0], s.marks[1] = mark{angle: angle - 1, along: travel, travel: travel}, mark{angle: angle, along: travel, travel: travel}
	s.oldest, s.newest = 0, 1
}

func (s *surface) add(m *mark) {
	if m.angle-s.marks[s.newest%ring].angle >= closestMarks {
		s.newest++
		s.marks[s.newest%ring] = *m
	}
}

// behind returns the mark one revolution before an angle. Angles must not fall.
func (s *surface) behind(angle float64) mark {
	angle--
	for s.oldest+1 < s.newest && s.marks[(s.oldest+1)%ring].angle <= angle {
		s.oldest++
	}
	a, b := &s.marks[s.oldest%ring], &s.marks[(s.oldest+1)%ring]
	share := (angle - a.angle) / (b.angle - a.angle)
	blend := func(from, to float64) float64 { return from + share*(to-from) }
	return mark{angle, blend(a.along, b.along), blend(a.across, b.across), blend(a.travel, b.travel), blend(a.stock, b.stock), blend(a.hardness, b.hardness)}
}

// meanAlong is how far the edge has got, on average over the last revolution.
func (s *surface) meanAlong() float64 {
	sum := 0.0
	for i := s.oldest; i < s.newest; i++ {
		a, b := &s.marks[i%ring], &s.marks[(i+1)%ring]
		sum += (a.along + b.along) / 2 * (b.angle - a.angle)
	}
	return sum / (s.marks[s.newest%ring].angle - s.marks[s.oldest%ring].angle)
}
