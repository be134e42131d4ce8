package chatter

import (
	"math"
	"slices"
)

// Span is a range of unstable depths. To is +Inf unless the cut is stable again above it.
type Span struct{ From, To float64 }

const (
	// stride is a whole number of rungs, so that all searches share the tables on their way up.
	strideRungs = 10
	// A boundary is bracketed this closely, and then interpolated.
	tolerance  = 2e-3
	shallowest = 1e-6
	usualDepth = 1e-4
	// Past this rate, no search goes on to look for stable depths.
	hopeless    = 0.5
	mostSamples = 200
)

var stride = math.Pow(rungRatio, strideRungs)

func strides(count int) float64 { return math.Pow(stride, float64(count)) }

// Limit returns the first unstable depth, or +Inf if there is none up to top.
func Limit(e Equation, top float64) float64 {
	if spans := search(e, top, false); len(spans) > 0 {
		return spans[0].From
	}
	return math.Inf(1)
}

// Unstable returns all unstable depths up to top, the islands first.
func Unstable(e Equation, top float64) []Span { return search(e, top, true) }

type sample struct {
	depth float64
	Growth
}

func (s sample) unstable() bool { return s.Rate > 0 }

type searcher struct {
	Equation
	samples []sample
	islands bool
	// tries counts the samples since the last stride.
	tries int
}

// search strides up from a depth that is surely safe. Between strides it closes
// in on every change of sign, and on every dip that might hide an island.
func search(e Equation, top float64, islands bool) []Span {
	k := int(math.Floor(math.Log(min(top, usualDepth)) / math.Log(stride)))
	for ; e.Safe(min(strides(k+1), top)); k++ {
		if strides(k+1) >= top {
			return nil
		}
	}
	for strides(k) > shallowest && !e.Safe(strides(k)) {
		k--
	}
	s := searcher{Equation: e, islands: islands, samples: make([]sample, 0, 32)}
	for ; ; k++ {
		depth := strides(k)
		last := s.add(min(depth, top))
		for s.tries = 0; len(s.samples) < mostSamples; s.tries++ {
			doubt, found := s.doubt()
			if !found {
				break
			}
			s.add(doubt)
		}
		if depth >= top || last.Rate > hopeless || !islands && slices.ContainsFunc(s.samples, sample.unstable) {
			return s.spans()
		}
	}
}

func (s *searcher) add(depth float64) sample {
	at, added := len(s.samples), sample{depth, s.Growth(depth)}
	for at > 0 && s.samples[at-1].depth > depth {
		at--
	}
	s.samples = slices.Insert(s.samples, at, added)
	return added
}

func rate(s sample) float64 { return -s.Rate }
func flip(s sample) float64 { return s.Flip }

// indicator is the measure that changes sign between two samples, or nil.
func indicator(a, b sample) func(sample) float64 {
	switch {
	case a.Flip*b.Flip < 0:
		return flip
	case a.unstable() != b.unstable():
		return rate
	}
	return nil
}

// doubt returns the least depth at which another sample could change the answer.
func (s *searcher) doubt() (float64, bool) {
	for i := 0; i+1 < len(s.samples) && (s.islands || !s.samples[i].unstable()); i++ {
		a, b := s.samples[i], s.samples[i+1]
		// Where both are far from stable, a multiplier that passes −1 changes nothing.
		if measure := indicator(a, b); measure != nil && b.depth-a.depth > tolerance*a.depth && min(a.Rate, b.Rate) < hopeless/2 {
			return s.crossing(i, measure), true
		}
		if i+2 == len(s.samples) {
			break
		}
		three := [3]sample(s.samples[i:])
		if depth, found := dip(three, rate); found {
			return depth, true
		}
		if depth, found := dip(three, flip); found && min(a.Rate, b.Rate) <= 0 {
			return depth, true
		}
	}
	return 0, false
}

// parabola returns the slope between the first two samples, and half the second derivative.
func parabola(s [3]sample, measure func(sample) float64) (slope, bend float64) {
	slope = (measure(s[1]) - measure(s[0])) / (s[1].depth - s[0].depth)
	return slope, ((measure(s[2])-measure(s[1]))/(s[2].depth-s[1].depth) - slope) / (s[2].depth - s[0].depth)
}

func secant(a, b sample, measure func(sample) float64) float64 {
	return a.depth + (b.depth-a.depth)*measure(a)/(measure(a)-measure(b))
}

// crossing estimates the root after sample i, and aims just past it so that the bracket closes.
func (s *searcher) crossing(i int, measure func(sample) float64) float64 {
	a, b := s.samples[i], s.samples[i+1]
	if s.tries > 4 && s.tries%2 == 1 {
		return (a.depth + b.depth) / 2 // a kink or a jump is in the way
	}
	root, third := secant(a, b, measure), i-1
	if i+2 < len(s.samples) && (i == 0 || s.samples[i+2].depth-root < root-s.samples[i-1].depth) {
		third = i + 2
	}
	if third >= 0 {
		slope, bend := parabola([3]sample{a, b, s.samples[third]}, measure)
		linear := slope - bend*(b.depth-a.depth)
		// Of the parabola's two roots, the one with the secant's slope is in the bracket.
		if bent := a.depth - 2*measure(a)/(linear+math.Copysign(math.Sqrt(linear*linear-4*bend*measure(a)), slope)); a.depth < bent && bent < b.depth {
			root = bent
		}
	}
	reach := 0.45 * tolerance * a.depth
	switch {
	case root-a.depth < 1.5*reach:
		return a.depth + 2*reach
	case b.depth-root < 1.5*reach:
		return b.depth - 2*reach
	}
	return root
}

// dip returns the bottom of a measure that falls toward zero and rises again.
func dip(s [3]sample, measure func(sample) float64) (float64, bool) {
	lowest, highest := min(measure(s[0]), measure(s[1]), measure(s[2])), max(measure(s[0]), measure(s[2]))
	slope, bend := parabola(s, measure)
	if !(lowest > 0 && bend > 0) {
		return 0, false
	}
	at := (s[0].depth+s[1].depth)/2 - slope/(2*bend)
	if at <= s[0].depth || at >= s[2].depth || slices.ContainsFunc(s[:], func(known sample) bool { return math.Abs(known.depth-at) < tolerance*at }) {
		return 0, false
	}
	bottom := measure(s[0]) + (at-s[0].depth)*(slope+bend*(at-s[1].depth))
	return at, bottom < 0.4*highest
}

func (s *searcher) spans() (spans []Span) {
	if s.samples[0].unstable() {
		spans = append(spans, Span{0, math.Inf(1)})
	}
	for i, b := range s.samples[1:] {
		if a := s.samples[i]; b.unstable() && !a.unstable() {
			spans = append(spans, Span{secant(a, b, indicator(a, b)), math.Inf(1)})
		} else if a.unstable() && !b.unstable() {
			spans[len(spans)-1].To = secant(a, b, indicator(a, b))
		}
	}
	return spans
}
