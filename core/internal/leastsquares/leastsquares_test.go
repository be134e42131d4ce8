package leastsquares

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func solve(t *testing.T, start []float64, errors func(x []float64) []float64) Solution {
	t.Helper()
	s, err := Problem{Start: start, Low: []float64{-20, -20}, High: []float64{20, 20}, Errors: func(points [][]float64) (all [][]float64, _ error) {
		for _, point := range points {
			all = append(all, errors(point))
		}
		return all, nil
	}}.Solve()
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// Misra1a is one of NIST's reference problems, with certified values and deviations.
func TestMisra1a(t *testing.T) {
	x := []float64{77.6, 114.9, 141.1, 190.8, 239.9, 289, 332.8, 378.4, 434.8, 477.3, 536.8, 593.1, 689.1, 760}
	y := []float64{10.07, 14.73, 17.94, 23.93, 29.61, 35.18, 40.02, 44.82, 50.76, 55.05, 61.01, 66.4, 75.47, 81.78}
	s := solve(t, []float64{math.Log(500), math.Log(1e-4)}, func(b []float64) (errors []float64) {
		for i := range x {
			errors = append(errors, math.Exp(b[0])*(1-math.Exp(-math.Exp(b[1])*x[i]))-y[i])
		}
		return errors
	})
	const studentsT = 2.1788
	for i, want := range [][2]float64{{238.94212918, 2.7070075}, {5.5015643e-4, 7.2668688e-6}} {
		if value := math.Exp(s.At[i]); math.Abs(value/want[0]-1) > 1e-5 || math.Abs(value*s.Reach[i]/studentsT/want[1]-1) > 0.002 {
			t.Errorf("term %d is %g ± %g, want %g", i, value, value*s.Reach[i]/studentsT, want)
		}
	}
}

func TestItGoesRoundARefusalAndAlongAWall(t *testing.T) {
	s := solve(t, []float64{-1.2, 1}, func(x []float64) []float64 {
		if x[1] < -0.1 {
			return nil
		}
		return []float64{10 * (x[1] - x[0]*x[0]), 1 - x[0]}
	})
	if !floats.EqualApprox(s.At, []float64{1, 1}, 1e-4) {
		t.Errorf("Rosenbrock's valley ends at %v", s.At)
	}
	s = solve(t, []float64{0, 0}, func(x []float64) []float64 {
		if x[0] > 0.5 {
			return nil
		}
		return []float64{x[0] - 3, x[1] - 3}
	})
	if !floats.EqualApprox(s.At, []float64{0.5, 3}, 0.01) || len(s.Walled) != 1 || s.Walled[0] != 0 {
		t.Errorf("beside a wall it ends at %v, walled in %v", s.At, s.Walled)
	}
}
