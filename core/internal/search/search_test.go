package search

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

const last = 20_000

// solve works on the unit box. A margin that is infinite is a limit that only passes or fails.
func solve(dimensions []Dimension, f func(x []float64) (float64, map[string]float64)) (x []float64, best Sample, p *Problem) {
	scaled := func(point []int) (x []float64) {
		for i, n := range point {
			x = append(x, float64(n)/float64(dimensions[i].Last))
		}
		return x
	}
	p = &Problem{Dimensions: dimensions, Spread: 16 * len(dimensions), Evaluate: func(points [][]int, _ float64) (results []Result, _ error) {
		for _, point := range points {
			var r Result
			r.Objective, r.Margins = f(scaled(point))
			for name, margin := range r.Margins {
				if margin < 0 {
					r.Broken = append(r.Broken, name)
				}
				if math.IsInf(margin, 0) {
					delete(r.Margins, name)
				}
			}
			results = append(results, r)
		}
		return results, nil
	}}
	best, _ = p.Solve()
	return scaled(best.At), best, p
}

func smooth(count int) []Dimension { return slices.Repeat([]Dimension{{last, true}}, count) }

// The farthest point of a ball in any direction is known, and its limit slants and bends.
func TestTheBestPointOfABall(t *testing.T) {
	for seed := range uint64(30) {
		random := rand.New(rand.NewPCG(seed, 3))
		count, radius := 1+int(seed%4), 0.15+0.2*random.Float64()
		direction, length := make([]float64, count), 0.0
		for i := range direction {
			direction[i] = random.NormFloat64()
			length = math.Hypot(length, direction[i])
		}
		_, best, p := solve(smooth(count), func(x []float64) (objective float64, _ map[string]float64) {
			distance := 0.0
			for i := range x {
				objective, distance = objective+direction[i]/length*(x[i]-0.6), math.Hypot(distance, x[i]-0.6)
			}
			return objective, map[string]float64{"ball": 1 - distance/radius, "far": 1 + x[0]}
		})
		if !best.Passes() || best.Objective > -0.998*radius || !slices.Equal(p.Binding(best), []string{"ball"}) || len(p.samples) > 200*count {
			t.Errorf("seed %d: %g of %g after %d points, bound by %v", seed, best.Objective, -radius, len(p.samples), p.Binding(best))
		}
	}
}

func TestKindsOfOptimum(t *testing.T) {
	for name, c := range map[string]struct {
		dimensions []Dimension
		f          func(x []float64) (float64, map[string]float64)
		want       []float64
		binding    []string
	}{
		"inside": {smooth(2), func(x []float64) (float64, map[string]float64) {
			return math.Pow(x[0]-0.3, 2) + 4*math.Pow(x[1]-0.7+0.5*(x[0]-0.3), 2), nil
		}, []float64{0.3, 0.7}, nil},
		"in a corner of two limits": {smooth(2), func(x []float64) (float64, map[string]float64) {
			return 1 / (0.01 + x[0]*x[1]), map[string]float64{"a": 1 - (2*x[0]+x[1])/1.1, "b": 1 - x[1]/0.3}
		}, []float64{0.4, 0.3}, []string{"a", "b"}},
		"at a limit with no margin": {smooth(1), func(x []float64) (float64, map[string]float64) {
			return -x[0], map[string]float64{"check": math.Copysign(math.Inf(1), 0.617-x[0])}
		}, []float64{0.617}, []string{"check"}},
		"beside a refusal": {smooth(1), func(x []float64) (float64, map[string]float64) {
			return map[bool]float64{true: math.Inf(1), false: -x[0]}[x[0] > 0.42], nil
		}, []float64{0.42}, nil},
		"in a narrow window": {smooth(1), func(x []float64) (float64, map[string]float64) {
			return x[0], map[string]float64{"low": x[0]/0.771 - 1, "high": 1 - x[0]/0.773}
		}, []float64{0.771}, []string{"low"}},
		"with a count": {[]Dimension{{last, true}, {5, false}}, func(x []float64) (float64, map[string]float64) {
			passes := 1 + 5*x[1]
			return passes/(x[0]+0.01) + 2*passes, map[string]float64{"force": 1 - x[0]/(0.05*passes*passes)}
		}, []float64{0.45, 0.4}, []string{"force"}},
	} {
		x, best, p := solve(c.dimensions, c.f)
		if !best.Passes() || !slices.EqualFunc(x, c.want, func(a, b float64) bool { return math.Abs(a-b) < 2e-3 }) || !slices.Equal(p.Binding(best), c.binding) {
			t.Errorf("%s: %v, bound by %v", name, x, p.Binding(best))
		}
	}
}
