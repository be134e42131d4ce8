// Package dsp holds the small tools that the analyses share.
package dsp

import (
	"math"
	"slices"
)

// Median does not change the values. That of none is 0.
func Median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	return (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
}

// Floor is a running median over about twice the reach. It is taken at every half reach, and is straight in between.
func Floor(values []float64, reach int) []float64 {
	floor, stride := make([]float64, len(values)), max(reach/2, 1)
	at := func(i int) float64 {
		return Median(values[max(min(i, len(values)-1)-reach, 0):min(i+reach+1, len(values))])
	}
	for from, before := 0, at(0); from < len(values); from += stride {
		after := at(from + stride)
		for i := from; i < min(from+stride, len(values)); i++ {
			floor[i] = before + (after-before)*float64(i-from)/float64(stride)
		}
		before = after
	}
	return floor
}

// Smooth is the greatest length up to n that has no prime factor above 5, for which a transform is fast.
func Smooth(n int) (best int) {
	for five := 1; five <= n; five *= 5 {
		for three := five; three <= n; three *= 3 {
			two := three
			for 2*two <= n {
				two *= 2
			}
			best = max(best, two)
		}
	}
	return best
}

// Squared is |z|².
func Squared(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// Largest is the index of the value of the greatest size.
func Largest(values []float64) (at int) {
	for i, value := range values {
		if math.Abs(value) > math.Abs(values[at]) {
			at = i
		}
	}
	return at
}
