// Package stray tells in what way readings depart from a model.
package stray

import (
	"cmp"
	"math"
	"slices"
)

// Least is the smallest departure that counts, as a ratio. A handbook's force is no better.
const Least = 0.1

// Point is one reading, and what the model gives there.
type Point struct{ Time, Place, Measured, Expected float64 }

// Shape is how a departure runs along the cut.
type Shape string

// The shapes.
const (
	Uniform Shape = "uniform"
	Growing Shape = "growing"
	Local   Shape = "local"
)

// Stray is a departure. Ratio is the reading over the model's: all along, at the end, or between From and To.
type Stray struct {
	Shape           Shape
	Ratio, From, To float64
}

func (p Point) ratio() float64 { return p.Measured / p.Expected }

func median(points []Point) float64 {
	return slices.SortedFunc(slices.Values(points), func(a, b Point) int { return cmp.Compare(a.ratio(), b.ratio()) })[len(points)/2].ratio()
}

// Find works with the medians of a few stretches, which an entry, an exit or a spike does not move.
func Find(points []Point) (Stray, bool) {
	const stretches = 10
	highest := 0.0
	for _, p := range points {
		highest = max(highest, math.Abs(p.Expected))
	}
	points = slices.DeleteFunc(slices.Clone(points), func(p Point) bool { return math.Abs(p.Expected) <= highest/5 })
	if len(points) < 3*stretches {
		return Stray{}, false
	}
	slices.SortFunc(points, func(a, b Point) int { return cmp.Compare(a.Time, b.Time) })
	edge := func(stretch int) int { return min(max(stretch, 0), stretches) * len(points) / stretches }
	whole, ratios, off := median(points), make([]float64, stretches), 0
	for i := range ratios {
		if ratios[i] = median(points[edge(i):edge(i+1)]); math.Abs(ratios[i]-whole) > Least*max(math.Abs(whole), 0.5) {
			off++
		}
	}
	if rises(ratios) {
		return Stray{Shape: Growing, Ratio: ratios[stretches-1]}, true
	} else if off == 0 || off == 1 && math.Abs(whole-1) > Least {
		return Stray{Shape: Uniform, Ratio: whole}, math.Abs(whole-1) > Least
	}
	worst := slices.Index(ratios, slices.MaxFunc(ratios, func(a, b float64) int { return cmp.Compare(math.Abs(a-1), math.Abs(b-1)) }))
	excess := ratios[worst] - 1
	strays := func(ratio float64) bool { return (ratio-1)/excess > 0.5 }
	first, last := worst, worst
	for first > 0 && strays(ratios[first-1]) {
		first--
	}
	for last < stretches-1 && strays(ratios[last+1]) {
		last++
	}
	inside := slices.DeleteFunc(points[edge(first-1):edge(last+2)], func(p Point) bool { return !strays(p.ratio()) })
	if math.Abs(excess) <= Least {
		return Stray{}, false
	}
	from, to := inside[0].Place, inside[len(inside)-1].Place
	return Stray{Local, median(inside), min(from, to), max(from, to)}, true
}

// rises is true of a climb that is spread over the stretches, and so is no step.
func rises(ratios []float64) bool {
	total := ratios[len(ratios)-1] - ratios[0]
	for i := range ratios[1:] {
		if step := ratios[i+1] - ratios[i]; step < -total/8 || step > total/3 {
			return false
		}
	}
	return total > Least && ratios[len(ratios)-1] > 1+Least
}
