package signal

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// system is a discrete single-input, single-output state space.
type system struct {
	a, b, c     []float64
	state, next []float64
}

func newSystem(a, b, c []float64) *system {
	return &system{a, b, c, make([]float64, len(b)), make([]float64, len(b))}
}

// sampled returns the exact discrete form of x' = Ax + Bu for an input held
// over the period: the top rows of exp([A B; 0 0]·period).
func sampled(a, b []float64, period float64) (ad, bd []float64) {
	order := len(b)
	joined := mat.NewDense(order+1, order+1, nil)
	for i := range order {
		for j := range order {
			joined.Set(i, j, a[i*order+j]*period)
		}
		joined.Set(i, order, b[i]*period)
	}
	var exponential mat.Dense
	exponential.Exp(joined)
	for i := range order {
		row := exponential.RawRowView(i)
		ad, bd = append(ad, row[:order]...), append(bd, row[order])
	}
	return ad, bd
}

func (s *system) output() float64 {
	sum := 0.0
	for i, c := range s.c {
		sum += c * s.state[i]
	}
	return sum
}

func (s *system) advance(u float64) {
	order := len(s.b)
	for i, b := range s.b {
		sum := b * u
		for j, a := range s.a[i*order : (i+1)*order] {
			sum += a * s.state[j]
		}
		s.next[i] = sum
	}
	s.state, s.next = s.next, s.state
}

// window holds the latest samples of a signal.
type window struct {
	samples []float64
	next    int // the oldest sample, which the next one replaces
	full    bool
	// summary is the sum, or the least, of the samples before next.
	summary float64
	// older[i] is the same for samples[i:], as they stood when next last wrapped.
	// Starting afresh on each lap keeps rounding from building up.
	older []float64
}

func (w *window) push(u float64) {
	w.samples[w.next] = u
	if w.next++; w.next == len(w.samples) {
		w.next, w.full = 0, true
	}
}

// delayed blends the two oldest samples; share is the weight of the oldest.
func (w *window) delayed(share float64) float64 {
	second := w.next + 1
	if second == len(w.samples) {
		second = 0
	}
	return share*w.samples[w.next] + (1-share)*w.samples[second]
}

func (w *window) least(u float64) float64 {
	if w.next == 0 {
		w.summary = math.Inf(1)
		for i, least := len(w.samples)-1, w.summary; i >= 0; i-- {
			least = min(least, w.samples[i])
			w.older[i] = least
		}
	}
	w.summary = min(w.summary, u)
	if w.push(u); !w.full || w.next == 0 {
		return w.summary
	}
	return min(w.summary, w.older[w.next])
}

func (w *window) mean(u float64) float64 {
	if w.next == 0 {
		w.summary = 0
		for i, sum := len(w.samples)-1, 0.0; i >= 0; i-- {
			sum += w.samples[i]
			w.older[i] = sum
		}
	}
	w.summary += u
	switch w.push(u); {
	case !w.full:
		return w.summary / float64(w.next)
	case w.next == 0:
		return w.summary / float64(len(w.samples))
	}
	return (w.summary + w.older[w.next]) / float64(len(w.samples))
}

// weighted takes its weights from the oldest sample on.
func (w *window) weighted(u float64, weights []float64) float64 {
	w.push(u)
	older := len(weights) - w.next
	return floats.Dot(w.samples[w.next:], weights[:older]) + floats.Dot(w.samples[:w.next], weights[older:])
}

// trail holds a signal at even steps of travel, so that its delay follows the feed.
type trail struct {
	window
	spacing float64
	// place is the last x, and beyond how far the travel is past the newest mark.
	place, beyond float64
	started       bool
}

const trailMarks = 256

func (t *trail) behind(u, x float64) float64 {
	if t.started {
		t.beyond = min(t.beyond+math.Abs(x-t.place)/t.spacing, 2*trailMarks)
	}
	for t.place, t.started = x, true; t.beyond >= 1; t.beyond-- {
		t.push(u)
	}
	return t.delayed(1 - t.beyond)
}
