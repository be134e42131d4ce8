package poles

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/chipform/chipform/plugins/measure/internal/dsp"
)

// highestOrder is in pairs of poles.
const highestOrder = 32

// stabilise runs LSCF on the first count lines, at every order.
func (m *measurement) stabilise(count int) (diagram []Point) {
	const mostLines = 4000
	low, high := m.Omega[0], m.Omega[count-1]
	lines := m.lines(count, func(float64) float64 { return (high - low) / mostLines })
	// The band is laid on half the unit circle, clear of its ends.
	shift := max(low-0.05*(high-low), 0)
	step, orders := math.Pi/(1.03*(high-shift)), min(highestOrder, len(lines)/3)
	sums := newSums(lines, 2*orders, shift, step)
	var before []complex128
	for order := 1; order <= orders; order++ {
		var now []complex128
		for _, z := range sums.roots(2 * order) {
			pole := cmplx.Log(z)/complex(step, 0) + complex(m.Decay, shift)
			// Noise can turn a very light damping negative. The poles that only fit noise are far more unstable.
			if ratio := damping(pole); imag(z) > 0 && imag(pole) > low && imag(pole) < high && ratio > -0.001 && ratio < 0.35 {
				now = append(now, pole)
				diagram = append(diagram, Point{order, pole, slices.ContainsFunc(before, func(old complex128) bool {
					return math.Abs(imag(pole-old)) < 0.01*imag(pole) && math.Abs(real(pole-old)) < 0.3*(m.Decay+math.Abs(real(pole)))+0.0005*imag(pole)
				})})
			}
		}
		before = now
	}
	return diagram
}

// sums holds the normal equations of B(z) − H·A(z) = 0, whose matrices are constant along each diagonal.
type sums struct {
	plain, squared []float64
	// mixed has the powers from −degree to degree, for each function.
	mixed  [][]float64
	degree int
}

func newSums(lines []line, degree int, shift, step float64) sums {
	s := sums{plain: make([]float64, degree+1), squared: make([]float64, degree+1), mixed: make([][]float64, len(lines[0].h)), degree: degree}
	for function := range s.mixed {
		s.mixed[function] = make([]float64, 2*degree+1)
	}
	for _, l := range lines {
		z, power, size := cmplx.Rect(1, (l.omega-shift)*step), complex(l.weight*l.weight, 0), 0.0
		for _, h := range l.h {
			size += dsp.Squared(h)
		}
		for k := 0; k <= degree; k, power = k+1, power*z {
			s.plain[k], s.squared[k] = s.plain[k]+real(power), s.squared[k]+size*real(power)
			for function, h := range l.h {
				if s.mixed[function][degree+k] += real(h * power); k > 0 {
					s.mixed[function][degree-k] += real(h * cmplx.Conj(power))
				}
			}
		}
	}
	return s
}

// roots are those of A at one degree. With its constant term held at 1, the poles that only fit noise come out unstable.
func (s sums) roots(degree int) []complex128 {
	const ridge = 1e-13
	n := degree + 1
	plain, reduced, mixed := mat.NewSymDense(n, nil), mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	for i := range n {
		for j := range n {
			plain.SetSym(i, j, s.plain[max(i-j, j-i)])
			reduced.Set(i, j, s.squared[max(i-j, j-i)])
		}
		plain.SetSym(i, i, s.plain[0]*(1+ridge))
		reduced.Set(i, i, s.squared[0]*(1+ridge))
	}
	var factors mat.Cholesky
	if !factors.Factorize(plain) {
		return nil
	}
	var solved, taken mat.Dense
	for _, sums := range s.mixed {
		mixed.Apply(func(i, j int, _ float64) float64 { return sums[s.degree+j-i] }, mixed)
		// A poor condition is no fault here: it shows as poles that do not stay.
		_ = factors.SolveTo(&solved, mixed)
		taken.Mul(mixed.T(), &solved)
		reduced.Sub(reduced, &taken)
	}
	var terms mat.VecDense
	_ = terms.SolveVec(reduced.Slice(1, n, 1, n), reduced.ColView(0).(*mat.VecDense).SliceVec(1, n))
	// This is the companion of the reversed polynomial, whose roots are the inverses.
	companion := mat.NewDense(degree, degree, nil)
	for j := range degree {
		if companion.Set(0, j, terms.AtVec(j)); !(math.Abs(terms.AtVec(j)) < 1e100) {
			return nil
		} else if j > 0 {
			companion.Set(j, j-1, 1)
		}
	}
	var eigen mat.Eigen
	if !eigen.Factorize(companion, mat.EigenNone) {
		return nil
	}
	roots := eigen.Values(nil)
	for i := range roots {
		roots[i] = 1 / roots[i]
	}
	return roots
}

// steady gives the middle of each column of stable poles, from the tallest column.
func steady(diagram []Point) (poles []complex128) {
	const most = 25
	orders := 0
	for _, p := range diagram {
		orders = max(orders, p.Order)
	}
	left := slices.DeleteFunc(slices.Clone(diagram), func(p Point) bool { return !p.Stable })
	for len(left) > 0 && len(poles) < most {
		var best []Point
		for _, centre := range left {
			if column := columnAt(left, centre.Pole); len(column) >= len(best) {
				best = column
			}
		}
		if len(best) < max(orders/6, 2) {
			break
		}
		var rates, omegas []float64
		for _, p := range best {
			rates, omegas = append(rates, real(p.Pole)), append(omegas, imag(p.Pole))
		}
		poles = append(poles, complex(min(dsp.Median(rates), -2e-4*omegas[0]), dsp.Median(omegas)))
		left = slices.DeleteFunc(left, func(p Point) bool { return slices.Contains(best, p) })
	}
	return poles
}

// columnAt takes the nearest pole of each order, if it is near.
func columnAt(points []Point, centre complex128) (column []Point) {
	distance := func(p Point) float64 { return math.Abs(imag(p.Pole - centre)) }
	for _, p := range points {
		if last := len(column) - 1; distance(p) > max(0.004*imag(centre), -0.4*real(centre)) {
			continue
		} else if last < 0 || column[last].Order != p.Order {
			column = append(column, p)
		} else if cmp.Less(distance(p), distance(column[last])) {
			column[last] = p
		}
	}
	return column
}
