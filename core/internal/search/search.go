// Package search finds the best point of a box that keeps to its limits, for a
// function that is costly, has no derivatives, and may refuse a point.
//
// It spreads points over the box, and improves the best few: by linear models in a
// trust region, which follow a slanting limit, and by polling where those fail.
// The points that it asks for do not depend on how they are worked out.
package search

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// Dimension has the whole numbers from 0 to Last. A Smooth one is a fine lattice over a range.
type Dimension struct {
	Last   int
	Smooth bool
}

// Result is the function at a point.
type Result struct {
	// Objective is +Inf where the function refuses the point.
	Objective float64
	// Margins are relative, and below 0 where their limit is broken.
	Margins map[string]float64
	// Broken names the limits that are, with a margin or without.
	Broken []string
}

// Sample is a point and its result.
type Sample struct {
	At []int
	Result
}

// Passes is true if the point keeps to every limit.
func (r Result) Passes() bool { return r.Broken == nil && !math.IsInf(r.Objective, 1) }

func (r Result) shortfall() (sum float64) {
	for _, name := range r.Broken {
		if margin, known := r.Margins[name]; known {
			sum += max(-margin, 1e-12)
		} else {
			sum++
		}
	}
	if math.IsInf(r.Objective, 1) && r.Broken == nil {
		return math.Inf(1)
	}
	return sum
}

func better(a, b Sample) int {
	return cmp.Or(cmp.Compare(a.shortfall(), b.shortfall()), cmp.Compare(a.Objective, b.Objective))
}

// Problem is a box and a function on it.
type Problem struct {
	Dimensions []Dimension
	// Spread is how many points are tried over the whole box.
	Spread int
	// Evaluate gives a result for each point. done is a guess of the share of the search that is over.
	Evaluate func(points [][]int, done float64) ([]Result, error)

	known   map[string]Sample
	samples []Sample
	done    float64
	err     error
}

// at works out the points that are new. After an error, every point is refused.
func (p *Problem) at(points ...[]int) (samples []Sample) {
	var fresh [][]int
	for _, point := range points {
		if _, seen := p.known[fmt.Sprint(point)]; !seen {
			p.known[fmt.Sprint(point)], fresh = Sample{point, Result{Objective: math.Inf(1)}}, append(fresh, point)
		}
	}
	if fresh != nil && p.err == nil {
		var results []Result
		results, p.err = p.Evaluate(fresh, p.done)
		for i, result := range results {
			p.samples = append(p.samples, Sample{fresh[i], result})
			p.known[fmt.Sprint(fresh[i])] = p.samples[len(p.samples)-1]
		}
	}
	for _, point := range points {
		samples = append(samples, p.known[fmt.Sprint(point)])
	}
	return samples
}

// Solve returns the best sample, or the nearest to passing.
func (p *Problem) Solve() (best Sample, _ error) {
	const mostStarts, apart = 3, 0.2
	p.known = map[string]Sample{}
	spread := p.at(p.spread()...)
	slices.SortStableFunc(spread, better)
	var starts []Sample
	for _, s := range spread {
		if len(starts) == 0 || len(starts) < mostStarts && s.shortfall() < math.Inf(1) && !slices.ContainsFunc(starts, func(other Sample) bool { return p.distance(s.At, other.At) < apart }) {
			starts = append(starts, s)
		}
	}
	best = starts[0]
	for i, start := range starts {
		p.done = float64(i+1) / float64(len(starts)+2)
		best = slices.MinFunc([]Sample{best, p.refine(start, 0.125, 0.01)}, better)
	}
	p.done = 0.85
	best = p.refine(p.stepAcross(best), 0.01, 0)
	return best, p.err
}

// distance is the largest share of a smooth dimension by which two points differ, or 1 if they differ in another.
func (p *Problem) distance(a, b []int) (distance float64) {
	for i, d := range p.Dimensions {
		if d.Smooth {
			distance = max(distance, math.Abs(float64(a[i]-b[i]))/float64(d.Last))
		} else if a[i] != b[i] {
			return 1
		}
	}
	return distance
}

// spread is every point of a small box, and otherwise two corners and a Kronecker sequence, which leaves no large hole.
func (p *Problem) spread() (points [][]int) {
	size, count := 1.0, len(p.Dimensions)
	for _, d := range p.Dimensions {
		size *= float64(d.Last + 1)
	}
	if size <= float64(4*p.Spread) {
		for n := range int(size) {
			point := make([]int, count)
			for i, d := range p.Dimensions {
				point[i], n = n%(d.Last+1), n/(d.Last+1)
			}
			points = append(points, point)
		}
		return points
	}
	root := 2.0
	for range 50 {
		root = math.Pow(1+root, 1/float64(count+1))
	}
	for n := range p.Spread {
		point := make([]int, count)
		for i, d := range p.Dimensions {
			_, share := math.Modf(0.5 + float64(n-2)/math.Pow(root, float64(i+1)))
			if point[i] = int(share * float64(d.Last+1)); n < 2 {
				point[i] = n * d.Last
			}
		}
		points = append(points, point)
	}
	return points
}

// stepAcross tries the neighbouring values of each dimension that is not smooth, with the smooth ones improved anew.
func (p *Problem) stepAcross(best Sample) Sample {
	for i := 0; i < len(p.Dimensions); i++ {
		d := p.Dimensions[i]
		for stride := max(d.Last/8, 1); stride > 0 && !d.Smooth; stride /= 2 {
			for _, way := range []int{-stride, stride} {
				point := slices.Clone(best.At)
				point[i] = min(max(point[i]+way, 0), d.Last)
				if found := p.refine(p.at(point)[0], 0.125, 0.01); point[i] != best.At[i] && better(found, best) < 0 {
					return p.stepAcross(found)
				}
			}
		}
	}
	return best
}

// Binding names the limits that the better points near the best one break, and those that it all but breaks.
func (p *Problem) Binding(best Sample) (names []string) {
	const near, tight = 0.002, 5e-4
	for name, margin := range best.Margins {
		if margin < tight && slices.ContainsFunc(p.samples, func(s Sample) bool { return slices.Contains(s.Broken, name) }) {
			names = append(names, name)
		}
	}
	for _, s := range p.samples {
		steps := 0
		for i, d := range p.Dimensions {
			if !d.Smooth {
				steps += max(s.At[i]-best.At[i], best.At[i]-s.At[i])
			} else if math.Abs(float64(s.At[i]-best.At[i])) > near*float64(d.Last) {
				steps += 2
			}
		}
		if steps <= 1 && s.Objective < best.Objective {
			names = append(names, s.Broken...)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}
