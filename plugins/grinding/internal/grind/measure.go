package grind

import (
	"math"
	"slices"
)

// Shape is the ground surface, as a gauge would find it.
type Shape struct {
	// Heights are means round the circumference, at those of the job's Places that have metal.
	Places, Heights []float64
	// Roundness is the highest less the lowest radius about the least-squares circle, and Runout about the axis.
	// Both are at their worst place.
	Roundness, Runout float64
}

// Size is the mean height.
func (s Shape) Size() (mean float64) {
	for i, height := range s.Heights {
		mean += (height - mean) / float64(i+1)
	}
	return mean
}

// Worst is the largest height, either way.
func (s Shape) Worst() float64 { return max(slices.Max(s.Heights), -slices.Min(s.Heights)) }

// Form is the highest less the lowest.
func (s Shape) Form() float64 { return slices.Max(s.Heights) - slices.Min(s.Heights) }

// measure gives no heights if no metal is left.
func measure(lines []Line, places []float64) (s Shape) {
	ring, sines, cosines := make([]float64, len(lines)), make([]float64, len(lines)), make([]float64, len(lines))
	for i := range lines {
		sines[i], cosines[i] = math.Sincos(2 * math.Pi * float64(i) / float64(len(lines)))
	}
	for _, x := range places {
		// These are the sums of the normal equations, over the angles that have metal.
		var count, sum, sin, cos float64
		var products symmetric
		var weighted pair
		for i, line := range lines {
			if ring[i] = line.At(x); isMetal(ring[i]) {
				count, sum, sin, cos = count+1, sum+ring[i], sin+sines[i], cos+cosines[i]
				products = symmetric{products[0] + sines[i]*sines[i], products[1] + sines[i]*cosines[i], products[2] + cosines[i]*cosines[i]}
				weighted = weighted.plus(ring[i], pair{sines[i], cosines[i]})
			}
		}
		if count < 3 {
			continue
		}
		weighted = weighted.plus(-sum/count, pair{sin, cos})
		products = symmetric{products[0] - sin*sin/count, products[1] - sin*cos/count, products[2] - cos*cos/count}
		determinant := products[0]*products[2] - products[1]*products[1]
		centre := symmetric{products[2] / determinant, -products[1] / determinant, products[0] / determinant}.times(weighted)
		low, high := pair{math.Inf(1), math.Inf(1)}, pair{math.Inf(-1), math.Inf(-1)}
		for i, height := range ring {
			if centred := height - centre.dot(pair{sines[i], cosines[i]}); isMetal(height) {
				low, high = pair{min(low[0], centred), min(low[1], height)}, pair{max(high[0], centred), max(high[1], height)}
			}
		}
		s.Places, s.Heights = append(s.Places, x), append(s.Heights, sum/count)
		s.Roundness, s.Runout = max(s.Roundness, high[0]-low[0]), max(s.Runout, high[1]-low[1])
	}
	return s
}

// Moment is one point of a cycle's history. Its forces are the highest since the last one.
type Moment struct{ Time, Slide, Oversize, Normal, Tangential float64 }

// history keeps evenly timed moments, and thins them as they grow many.
type history struct {
	moments     []Moment
	every, wait int
	open        Moment
}

func (m Moment) after(earlier Moment) Moment {
	m.Normal, m.Tangential = max(m.Normal, earlier.Normal), max(m.Tangential, earlier.Tangential)
	return m
}

func (h *history) add(m Moment) {
	const most = 1000
	if h.open, h.wait = m.after(h.open), h.wait-1; h.wait > 0 {
		return
	}
	if h.moments, h.open = append(h.moments, h.open), (Moment{}); len(h.moments) == most {
		for i := range most / 2 {
			h.moments[i] = h.moments[2*i+1].after(h.moments[2*i])
		}
		h.moments, h.every = h.moments[:most/2], 2*h.every
	}
	h.wait = h.every
}

// revolutionMean is a value's mean over the last revolution, which starts as its first.
type revolutionMean struct {
	values []float64
	sum    float64
}

func (r *revolutionMean) take(value float64, slot, slots int) float64 {
	if r.values == nil {
		r.values, r.sum = slices.Repeat([]float64{value}, slots), value*float64(slots)
	}
	r.sum, r.values[slot] = r.sum+(value-r.values[slot]), value
	return r.sum / float64(slots)
}
