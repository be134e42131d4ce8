// Package regenerative does the algebra of a cut that meets its own surface
// again. Every response of such a cut is a ratio of polynomials in s and in
// D = 1 − exp(−sτ), where τ is one revolution.
package regenerative

import (
	"math"
	"slices"

	"github.com/chipform/chipform/schemas/signal"
)

// Polynomial holds the coefficient of D^i·s^j at [i][j].
type Polynomial [][]float64

// Constant is a polynomial with neither s nor D.
func Constant(value float64) Polynomial { return Polynomial{{value}} }

// S is the Laplace variable.
func S() Polynomial { return Polynomial{{0, 1}} }

// D is what the present has that one revolution earlier had not.
func D() Polynomial { return Polynomial{nil, {1}} }

func (p *Polynomial) add(i, j int, value float64) {
	if value == 0 {
		return
	}
	for len(*p) <= i {
		*p = append(*p, nil)
	}
	for len((*p)[i]) <= j {
		(*p)[i] = append((*p)[i], 0)
	}
	(*p)[i][j] += value
}

// Plus returns p + k·q.
func (p Polynomial) Plus(k float64, q Polynomial) (sum Polynomial) {
	include := func(weight float64, term Polynomial) {
		for i, row := range term {
			for j, value := range row {
				sum.add(i, j, weight*value)
			}
		}
	}
	include(1, p)
	include(k, q)
	return sum
}

// Minus returns p − q. Terms that cancel but for rounding are dropped, so that
// they do not raise the order.
func (p Polynomial) Minus(q Polynomial) (difference Polynomial) {
	for i, row := range p.Plus(-1, q) {
		for j, value := range row {
			if i >= len(p) || j >= len(p[i]) || math.Abs(value) > 1e-12*math.Abs(p[i][j]) {
				difference.add(i, j, value)
			}
		}
	}
	return difference
}

// Scaled returns k·p.
func (p Polynomial) Scaled(k float64) Polynomial { return Polynomial{}.Plus(k, p) }

// Times returns p·q.
func (p Polynomial) Times(q Polynomial) (product Polynomial) {
	for i, row := range p {
		for j, a := range row {
			for k, other := range q {
				for l, b := range other {
					product.add(i+k, j+l, a*b)
				}
			}
		}
	}
	return product
}

// Ratio is a response.
type Ratio struct{ Numerator, Denominator Polynomial }

// Exact keeps the delay.
func (r Ratio) Exact(period float64) signal.Transfer {
	return signal.Transfer{Numerator: r.Numerator.terms(period), Denominator: r.Denominator.terms(period)}
}

func (p Polynomial) terms(period float64) []signal.Term {
	// Here the powers of D stand for those of the delay, z = 1 − D.
	var inDelays Polynomial
	power := Constant(1)
	for _, row := range p {
		inDelays, power = inDelays.Plus(1, power.Times(Polynomial{row})), power.Times(Constant(1).Plus(-1, D()))
	}
	terms := []signal.Term{}
	for i, row := range inDelays {
		if len(row) > 0 {
			terms = append(terms, signal.Term{Delay: float64(i) * period, Coefficients: row})
		}
	}
	return terms
}

// Form is the Padé form of that order, or with 0 the exact one.
func (r Ratio) Form(order int, period float64) signal.Transfer {
	if order == 0 {
		return r.Exact(period)
	}
	return r.Pade(order, period)
}

// Pade puts sτ/(1 + sτ/2) in place of D, or for the second order sτ/(1 + sτ/2 + (sτ)²/12).
func (r Ratio) Pade(padeOrder int, period float64) signal.Transfer {
	order := max(len(r.Numerator), len(r.Denominator))
	above, below := Polynomial{{0, period}}, Polynomial{[]float64{1, period / 2, period * period / 12}[:padeOrder+1]}
	substitute := func(p Polynomial) []float64 {
		sum := Constant(0)
		for i, row := range p {
			term := Polynomial{row}
			for k := range order - 1 {
				if k < i {
					term = term.Times(above)
				} else {
					term = term.Times(below)
				}
			}
			sum = sum.Plus(1, term)
		}
		return slices.Concat(sum...)
	}
	numerator, denominator := substitute(r.Numerator), substitute(r.Denominator)
	if !slices.ContainsFunc(numerator, func(c float64) bool { return c != 0 }) {
		numerator, denominator = []float64{0}, []float64{1}
	}
	// With s cancelled, the static gain can be read off at s = 0.
	for len(numerator) > 1 && len(denominator) > 1 && numerator[0] == 0 && denominator[0] == 0 {
		numerator, denominator = numerator[1:], denominator[1:]
	}
	return signal.Transfer{Numerator: []signal.Term{{Coefficients: numerator}}, Denominator: []signal.Term{{Coefficients: denominator}}}
}
