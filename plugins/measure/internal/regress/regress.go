// Package regress is linear least squares, with confidence intervals of 95 %.
package regress

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Fit is the best terms.
type Fit struct {
	Terms      []float64
	covariance mat.Dense
	// spare is the number of values beyond that of the terms.
	spare int
}

// Estimate has its High below its Low if there is no interval.
type Estimate struct{ Value, Low, High float64 }

// Map applies a function that rises.
func (e Estimate) Map(f func(float64) float64) Estimate {
	return Estimate{f(e.Value), f(e.Low), f(e.High)}
}

// Linear is nil if the rows do not determine the terms.
func Linear(rows [][]float64, values []float64) *Fit {
	n := len(rows[0])
	if len(rows) < n {
		return nil
	}
	x, y, f := mat.NewDense(len(rows), n, nil), mat.NewVecDense(len(values), values), &Fit{spare: len(rows) - n}
	for i, row := range rows {
		x.SetRow(i, row)
	}
	var terms, misfit mat.VecDense
	f.covariance.Mul(x.T(), x)
	if terms.SolveVec(x, y) != nil || f.covariance.Inverse(&f.covariance) != nil {
		return nil
	}
	misfit.MulVec(x, &terms)
	misfit.SubVec(&misfit, y)
	f.covariance.Scale(mat.Dot(&misfit, &misfit)/float64(max(f.spare, 1)), &f.covariance)
	f.Terms = terms.RawVector().Data
	return f
}

func estimate(value, variance float64, spare int) Estimate {
	if spare == 0 {
		return Estimate{value, 1, 0}
	}
	half := distuv.StudentsT{Sigma: 1, Nu: float64(spare)}.Quantile(0.975) * math.Sqrt(max(variance, 0))
	return Estimate{value, value - half, value + half}
}

// Term is one of them.
func (f *Fit) Term(i int) Estimate { return estimate(f.Terms[i], f.covariance.At(i, i), f.spare) }

// Ratio is a term over one of the same or of another fit, to first order.
func (f *Fit) Ratio(i int, other *Fit, j int) Estimate {
	ratio, shared := f.Terms[i]/other.Terms[j], 0.0
	if other == f {
		shared = f.covariance.At(i, j)
	}
	variance := f.covariance.At(i, i) - 2*ratio*shared + ratio*ratio*other.covariance.At(j, j)
	return estimate(ratio, variance/(other.Terms[j]*other.Terms[j]), min(f.spare, other.spare))
}
