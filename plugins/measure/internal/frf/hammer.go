package frf

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/chipform/chipform/plugins/measure/internal/dsp"
)

// The lengths of a record that is analysed, in samples.
const (
	ShortestRecord = 64
	longestRecord  = 1 << 18
)

// Hit is one blow of the hammer, and the ringing after it.
type Hit struct {
	Record
	// Start is the sample at which the force rises.
	Start int
	// Double marks a hammer that bounced, Clipped a signal at the end of its range,
	// and Late a record that begins after the force has.
	Double, Clipped, Late bool
}

// Good is true of a hit that is worth averaging.
func (h Hit) Good() bool { return !h.Double && !h.Clipped }

// pulse is the samples at which the force stands out.
type pulse struct {
	from, to int
	peak     float64
}

// pulses takes away the force's drift. It finds none unless the force is brief, and of one sign.
func pulses(force []float64) (level []float64, found []pulse, width int) {
	level = slices.Clone(force)
	floats.AddConst(-dsp.Median(force), level)
	top := dsp.Largest(level)
	for _, way := range []int{-1, 1} {
		for i := top; i >= 0 && i < len(level) && level[i]/level[top] > 0.5; i += way {
			width++
		}
	}
	if width == 0 || 10*width > len(force) {
		return nil, nil, 0
	}
	floats.SubTo(level, force, dsp.Floor(force, max(128, 8*width)))
	peak, loud, sizes := level[top], 0, make([]float64, len(level))
	for i, value := range level {
		sizes[i] = math.Abs(value / peak)
	}
	// The median size is two thirds of the noise's deviation.
	least := min(max(0.02, 9*dsp.Median(sizes)), 0.4)
	for i, value := range level {
		share := value / peak
		if share < -0.4 || math.IsNaN(share) {
			return nil, nil, 0
		} else if share < least {
			continue
		}
		// The filter of a converter rings close by.
		if loud++; found == nil || i-found[len(found)-1].to > width+2 {
			found = append(found, pulse{from: i})
		}
		last := &found[len(found)-1]
		last.to, last.peak = i+1, max(last.peak, share)
	}
	if 10*loud > len(force) {
		return nil, nil, 0
	}
	return level, found, width
}

// IsHammer is true of a signal that is made of brief blows.
func IsHammer(force []float64) bool {
	_, found, _ := pulses(force)
	return found != nil
}

// clipped is true if the peak is flat after a steep rise, and the converter's limit is met again.
func clipped(values []float64) bool {
	top, count := dsp.Largest(values), 0
	flat := false
	for i := top; i < len(values); i++ {
		if values[i] == values[top] || values[i] == -values[top] {
			count, flat = count+1, flat || i > top && values[i] == values[i-1]
		}
	}
	return flat && count >= 3 && top > 1 && math.Abs(values[top]-values[top-2]) > 0.02*(slices.Max(values)-slices.Min(values))
}

// Hits cuts a record at its blows. The force is kept only about each, since the rest of it is noise.
func Hits(record Record, rate float64) (hits []Hit) {
	level, found, width := pulses(record.Force)
	margin := 3*width + 8
	for len(found) > 0 {
		// A bounce comes sooner than a hand can strike again, or is weaker.
		count, highest, second := 1, found[0].peak, 0.0
		for ; count < len(found); count++ {
			gap, peak := float64(found[count].from-found[count-1].to), found[count].peak
			if gap > 0.06*rate && (gap > 0.3*rate || peak > 0.5*highest) {
				break
			}
			highest, second = max(highest, peak), max(second, min(highest, peak))
		}
		first, last := found[0], found[count-1]
		from, to := max(first.from-margin, 0), len(level)
		if found = found[count:]; len(found) > 0 {
			to = found[0].from - margin
		}
		if to = min(to, from+longestRecord); to-from < max(ShortestRecord, last.to+margin-from) || highest < 0.1 {
			continue
		}
		hit := Hit{Record: Record{Force: make([]float64, to-from)}, Start: first.from, Double: second > 0.05*highest, Late: first.from == 0 && first.to > 1, Clipped: clipped(record.Force[from:to])}
		copy(hit.Force, level[from:last.to+margin])
		for _, motion := range record.Motions {
			hit.Motions, hit.Clipped = append(hit.Motions, motion[from:to]), hit.Clipped || clipped(motion[from:to])
		}
		hits = append(hits, hit)
	}
	return hits
}

// Struck averages the hits, but for those that are cut off early.
func Struck(hits []Hit, step float64) (_ Response, used int) {
	var lengths []float64
	for _, hit := range hits {
		lengths = append(lengths, float64(len(hit.Force)))
	}
	usual, n := dsp.Median(lengths), math.MaxInt
	hits = slices.DeleteFunc(slices.Clone(hits), func(h Hit) bool { return float64(len(h.Force)) < usual/2 })
	for _, hit := range hits {
		n = min(n, dsp.Smooth(len(hit.Force)))
	}
	records, decay := make([]Record, len(hits)), 0.0
	for i, hit := range hits {
		records[i].Force = hit.Force[:n]
		for _, motion := range hit.Motions {
			if records[i].Motions = append(records[i].Motions, motion[:n]); rings(motion[:n]) {
				decay = windowDecay / (float64(n) * step)
			}
		}
	}
	r := average(records, step, decay, 1)
	return r.Within(0, r.driven(0.05).top()), len(hits)
}

func (r Response) top() float64 { return r.Omega[len(r.Omega)-1] }
