package chatter

import (
	"math/cmplx"

	"gonum.org/v1/gonum/integrate/quad"
)

// order is the count of Gauss nodes in an element, over which time runs from 0 to 1.
const order = 5

// basis holds the coefficients of each node's Lagrange polynomial, from the constant up.
var nodes, weights, basis = gauss()

func gauss() (nodes, weights [order]float64, basis [order][order]float64) {
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	if nodes[0] > nodes[1] {
		for i := range nodes {
			nodes[i] = 1 - nodes[i]
		}
	}
	for i := range basis {
		basis[i][0] = 1
		for j, other := range nodes {
			for power := order - 1; power >= 0 && j != i; power-- {
				lower := 0.0
				if power > 0 {
					lower = basis[i][power-1]
				}
				basis[i][power] = (lower - other*basis[i][power]) / (nodes[i] - other)
			}
		}
	}
	return nodes, weights, basis
}

func basisAt(t float64) (values block) {
	for i := range values {
		for power := order - 1; power >= 0; power-- {
			values[i] = values[i]*t + basis[i][power]
		}
	}
	return values
}

func basisIntegrals(t float64) (values block) {
	for i := range values {
		for power := order - 1; power >= 0; power-- {
			values[i] = (values[i] + basis[i][power]/float64(power+1)) * t
		}
	}
	return values
}

// driven solves z′ = p·z + u up to the time t: from z = 1 with no input, and from
// rest with each basis polynomial as the input.
func driven(p complex128, t float64) (free complex128, forced [order]complex128) {
	// moments[m] is the answer to the input tᵐ. They obey p·I(m) = m·I(m−1) − tᵐ,
	// which is stable upward for a fast pole and downward for a slow one.
	var moments [order]complex128
	var powers [order + 1]float64
	powers[0] = 1
	for m := range order {
		powers[m+1] = powers[m] * t
	}
	if pt := p * complex(t, 0); squared(pt) > 0.25 {
		over := inverse(p)
		free = cmplx.Exp(pt)
		moments[0] = (free - 1) * over
		for m := 1; m < order; m++ {
			moments[m] = (scaled(moments[m-1], float64(m)) - complex(powers[m], 0)) * over
		}
	} else {
		series := complex(1, 0)
		for k := order + 10; k > order; k-- {
			series = 1 + scaled(series*pt, 1/float64(k))
		}
		moments[order-1] = scaled(series, powers[order]/order)
		for m := order - 1; m > 0; m-- {
			moments[m-1] = scaled(p*moments[m]+complex(powers[m], 0), 1/float64(m))
		}
		free = 1 + p*moments[0]
	}
	for i := range forced {
		for m, moment := range moments {
			forced[i] += scaled(moment, basis[i][m])
		}
	}
	return free, forced
}

func scaled(z complex128, k float64) complex128 { return complex(real(z)*k, imag(z)*k) }
