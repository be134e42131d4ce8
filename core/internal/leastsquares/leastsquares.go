// Package leastsquares makes a sum of squared errors least, for a costly function that may refuse a point.
// It is Levenberg and Marquardt's method. A step of 1 in any coordinate should be a large one.
package leastsquares

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Problem is a function in a box.
type Problem struct {
	Start, Low, High []float64
	// Errors gives those at each point, or nil where it refuses one.
	Errors func(points [][]float64) ([][]float64, error)
}

// Sample is a point and its errors.
type Sample struct{ At, Errors []float64 }

func (s Sample) cost() float64 {
	if s.Errors == nil {
		return math.Inf(1)
	}
	return floats.Dot(s.Errors, s.Errors)
}

// Solution is the best point that was found.
type Solution struct {
	Sample
	// First is the first point that was not refused.
	First Sample
	// Reach is half the 95 % interval of each coordinate, or NaN if the errors do not determine it.
	Reach []float64
	// Entangled lists the groups of coordinates that can change together with no effect.
	Entangled [][]int
	// Walled lists the coordinates that would go on, but for the box or a refusal.
	Walled  []int
	Settled bool
}

// ErrRefused means that no point could be worked out.
var ErrRefused = errors.New("every point is refused")

func (p Problem) sample(points ...[]float64) (samples []Sample, _ error) {
	for _, point := range points {
		for i := range point {
			point[i] = min(max(point[i], p.Low[i]), p.High[i])
		}
	}
	errors, err := p.Errors(points)
	for i := range errors {
		samples = append(samples, Sample{points[i], errors[i]})
	}
	return samples, err
}

func moved(point []float64, coordinate int, by float64) []float64 {
	point = slices.Clone(point)
	point[coordinate] += by
	return point
}

// lookAround gives the best of a point and those some way off, along each coordinate and all together.
func (p Problem) lookAround(s Sample, distance float64) (Sample, error) {
	var points [][]float64
	for _, by := range []float64{distance, -distance} {
		for i := range s.At {
			points = append(points, moved(s.At, i, by))
		}
		if all := slices.Clone(s.At); len(all) > 1 {
			floats.AddConst(by, all)
			points = append(points, all)
		}
	}
	samples, err := p.sample(points...)
	for _, other := range samples {
		if other.cost() < s.cost()*(1-1e-3) {
			s = other
		}
	}
	return s, err
}

// Solve looks around each minimum that it reaches, in case that is a local one.
func (p Problem) Solve() (s Solution, _ error) {
	const mostRestarts = 4
	start, err := p.sample(slices.Clone(p.Start))
	if err != nil {
		return s, err
	}
	s.First = start[0]
	for distance := 0.25; s.First.Errors == nil && distance < 8 && err == nil; distance *= 2 {
		s.First, err = p.lookAround(s.First, distance)
	}
	if err != nil {
		return s, err
	} else if s.First.Errors == nil {
		return s, ErrRefused
	}
	var slopes *slopes
	for from, restarts := s.First, 0; from.cost() < s.cost() && restarts <= mostRestarts; restarts++ {
		if s.Sample, slopes, s.Settled, err = p.descend(from); err != nil {
			return s, err
		}
		for _, distance := range []float64{0.7, 2} {
			if from.cost() >= s.cost() || distance == 0.7 {
				if from, err = p.lookAround(s.Sample, distance); err != nil {
					return s, err
				}
			}
		}
	}
	s.assess(slopes)
	return s, nil
}

// slopes is the Jacobian. walled marks the coordinates that cannot move downhill.
type slopes struct {
	*mat.Dense
	walled []bool
}

// slopesAt takes differences wide enough to see through rounding, and one-sided ones beside a refusal.
func (p Problem) slopesAt(s Sample) (*slopes, error) {
	const step = 0.005
	var points [][]float64
	for i := range s.At {
		points = append(points, moved(s.At, i, -step), moved(s.At, i, step))
	}
	samples, err := p.sample(points...)
	j := &slopes{mat.NewDense(len(s.Errors), len(s.At), nil), make([]bool, len(s.At))}
	for i := 0; i < len(s.At) && err == nil; i++ {
		sides, blocked := samples[2*i:2*i+2], [2]bool{}
		for side := range sides {
			if blocked[side] = sides[side].Errors == nil || sides[side].At[i] == s.At[i]; blocked[side] {
				sides[side] = s
			}
		}
		if width := sides[1].At[i] - sides[0].At[i]; width > 0 {
			column := floats.SubTo(make([]float64, len(s.Errors)), sides[1].Errors, sides[0].Errors)
			floats.Scale(1/width, column)
			j.SetCol(i, column)
			rise := floats.Dot(column, s.Errors)
			j.walled[i] = rise > 0 && blocked[0] || rise < 0 && blocked[1]
		}
	}
	return j, err
}

func (p Problem) descend(s Sample) (_ Sample, j *slopes, settled bool, err error) {
	const mostSteps = 60
	brake := 1e-3
	for range mostSteps {
		if j, err = p.slopesAt(s); err != nil || settled {
			return s, j, true, err
		}
		before := s
		for ; brake < 1e5 && s.cost() == before.cost(); brake *= 5 {
			next, err := p.sample(j.step(s, brake))
			if err != nil {
				return s, j, false, err
			} else if next[0].cost() < s.cost() {
				s, brake = next[0], max(brake/50, 1e-9)
			}
		}
		if s.cost() == before.cost() {
			return s, j, true, nil
		}
		settled = s.cost() > before.cost()*(1-1e-6) || floats.Distance(s.At, before.At, 2) < 1e-6
	}
	return s, j, settled, nil
}

func (j *slopes) step(s Sample, brake float64) []float64 {
	var normal mat.Dense
	var slope, step mat.VecDense
	normal.Mul(j.T(), j)
	slope.MulVec(j.T(), mat.NewVecDense(len(s.Errors), s.Errors))
	floor := 1e-6*mat.Max(&normal) + 1e-30
	for i, walled := range j.walled {
		if normal.Set(i, i, normal.At(i, i)+brake*(normal.At(i, i)+floor)+1e-6*floor); walled {
			normal.Set(i, i, 1e24*floor)
		}
	}
	// A poor step is refused by its cost.
	_ = step.SolveVec(&normal, &slope)
	point, longest := slices.Clone(s.At), max(mat.Norm(&step, math.Inf(1)), 1)
	for i := range point {
		if move := step.AtVec(i) / longest; !math.IsNaN(move) {
			point[i] -= move
		}
	}
	return point
}

// assess gives the intervals of the linear model at the solution.
func (s *Solution) assess(j *slopes) {
	// A direction with this share of the strongest one's effect is lost in the differences' own error.
	const faint = 2e-3
	rows, n := j.Dims()
	s.Reach = slices.Repeat([]float64{math.NaN()}, n)
	sizes, scaled := make([]float64, n), mat.NewDense(rows+n, n, nil)
	var free []int
	for i := range n {
		if sizes[i] = mat.Norm(j.ColView(i), 2); j.walled[i] {
			s.Walled = append(s.Walled, i)
		} else if sizes[i] < 1e-7 {
			s.Entangled = append(s.Entangled, []int{i})
		} else {
			free = append(free, i)
		}
		// The others get a direction of their own.
		if !slices.Contains(free, i) {
			scaled.Set(rows+i, i, 1)
			continue
		}
		for row := range rows {
			scaled.Set(row, i, j.At(row, i)/sizes[i])
		}
	}
	var svd mat.SVD
	if !svd.Factorize(scaled, mat.SVDThinV) {
		return
	}
	var directions mat.Dense
	svd.VTo(&directions)
	variances, spare := make([]float64, n), rows-len(free)
	for k, strength := range svd.Values(nil) {
		var group []int
		for _, i := range free {
			if share := directions.At(i, k); strength >= faint {
				variances[i] += share * share / (strength * strength)
			} else if math.Abs(share) > 0.05 {
				group, variances[i] = append(group, i), math.NaN()
			}
		}
		if group != nil {
			spare++
		}
		if group != nil && !slices.ContainsFunc(s.Entangled, func(known []int) bool { return slices.Equal(known, group) }) {
			s.Entangled = append(s.Entangled, group)
		}
	}
	if spare <= 0 {
		return
	}
	scatter := distuv.StudentsT{Sigma: 1, Nu: float64(spare)}.Quantile(0.975) * math.Sqrt(s.cost()/float64(spare))
	var loose []int
	for _, i := range free {
		// Two that are each open to a factor of e, and only because of the other, are entangled too.
		if s.Reach[i] = scatter * math.Sqrt(variances[i]) / sizes[i]; s.Reach[i] > 1 && variances[i] > 50 {
			loose = append(loose, i)
		}
	}
	if len(loose) > 1 {
		s.Entangled = append(s.Entangled, loose)
	}
}
