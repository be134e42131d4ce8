package search

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
)

// refine moves the smooth dimensions, in steps from radius down to finest, which are shares of their ranges.
func (p *Problem) refine(best Sample, radius, finest float64) Sample {
	const mostRounds = 80
	var smooth []int
	coarsest := 1.0
	for i, d := range p.Dimensions {
		if d.Smooth {
			smooth, coarsest = append(smooth, i), min(coarsest, 1/float64(d.Last))
		}
	}
	for round := 0; round < mostRounds && smooth != nil && radius > max(finest, coarsest/2) && p.err == nil; round++ {
		m := p.modelAt(best, smooth, radius)
		tried := slices.Concat([]Sample{best}, m.polled)
		// Where the limits bend, the step misses them by about as much at its second try, which then aims off.
		for try, aimOff := 0, map[string]float64{}; try < 3; try++ {
			step := m.step(aimOff)
			if step == nil {
				break
			}
			s := p.at(m.moved(step))[0]
			if tried = append(tried, s); s.Passes() {
				break
			}
			for name, slopes := range m.margins {
				if margin, known := s.Margins[name]; known && margin < 0 {
					aimOff[name] += -1.1*margin + floats.Norm(slopes, 1)*coarsest/radius/2
				}
			}
		}
		found := slices.MinFunc(tried, better)
		if p.distance(found.At, best.At) < 0.75*radius {
			radius /= 3
		}
		best = found
	}
	return best
}

// model is linear about a sample. Its slopes are for a step of one radius.
type model struct {
	*Problem
	centre    Sample
	smooth    []int
	radius    float64
	polled    []Sample
	objective []float64
	margins   map[string][]float64
}

func (m *model) moved(step []float64) []int {
	point := slices.Clone(m.centre.At)
	for k, i := range m.smooth {
		last := m.Dimensions[i].Last
		point[i] = min(max(point[i]+int(math.Round(step[k]*max(m.radius*float64(last), 1))), 0), last)
	}
	return point
}

// reach is how many radii a point is from the centre, in one smooth dimension.
func (m *model) reach(point []int, k int) float64 {
	i := m.smooth[k]
	return float64(point[i]-m.centre.At[i]) / max(m.radius*float64(m.Dimensions[i].Last), 1)
}

func (p *Problem) modelAt(centre Sample, smooth []int, radius float64) *model {
	m := &model{Problem: p, centre: centre, smooth: smooth, radius: radius, margins: map[string][]float64{}}
	var points [][]int
	for k := range smooth {
		for _, way := range []float64{-1, 1} {
			step := make([]float64, len(smooth))
			step[k] = way
			points = append(points, m.moved(step))
		}
	}
	m.polled = p.at(points...)
	slopesOf := func(value func(Sample) (float64, bool)) []float64 {
		slopes := make([]float64, len(smooth))
		for k := range smooth {
			ends := [2]Sample(m.polled[2*k:])
			for i, end := range ends {
				if _, known := value(end); !known {
					ends[i] = centre
				}
			}
			low, _ := value(ends[0])
			high, _ := value(ends[1])
			if span := m.reach(ends[1].At, k) - m.reach(ends[0].At, k); span > 0 {
				slopes[k] = (high - low) / span
			}
		}
		return slopes
	}
	if math.IsInf(centre.Objective, 1) {
		return m
	}
	m.objective = slopesOf(func(s Sample) (float64, bool) { return s.Objective, !math.IsInf(s.Objective, 1) })
	for name := range centre.Margins {
		m.margins[name] = slopesOf(func(s Sample) (float64, bool) { margin, known := s.Margins[name]; return margin, known })
	}
	return m
}

// step solves the linear programme within the radius, or returns nil. A slack that costs much lets it start outside the limits.
func (m *model) step(aimOff map[string]float64) []float64 {
	const penalty = 1e3
	if m.objective == nil {
		return nil
	}
	n := len(m.smooth)
	costs := append(slices.Clone(m.objective), penalty)
	floats.Scale(1/max(floats.Norm(m.objective, 1), 1e-300), costs[:n])
	var rows, bounds []float64
	add := func(row []float64, slack, bound float64) {
		rows, bounds = append(append(rows, row...), slack), append(bounds, bound)
	}
	for k := range n {
		for side, sign := range []float64{-1, 1} {
			row := make([]float64, n)
			row[k] = sign
			add(row, 0, sign*m.reach(m.polled[2*k+side].At, k))
		}
	}
	add(make([]float64, n), -1, 0)
	for _, name := range slices.Sorted(maps.Keys(m.margins)) {
		size, margin := floats.Norm(m.margins[name], 1), m.centre.Margins[name]-aimOff[name]
		if size > 1e-12 && margin < 1.5*size {
			add(floats.ScaleTo(make([]float64, n), -1/size, m.margins[name]), -1, margin/size)
		}
	}
	c, a, b := lp.Convert(costs, mat.NewDense(len(bounds), n+1, rows), bounds, nil, nil)
	_, x, err := lp.Simplex(c, a, b, 1e-9, nil)
	if err != nil {
		return nil
	}
	return floats.SubTo(make([]float64, n), x[:n], x[n+1:2*n+1])
}
