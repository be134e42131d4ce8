package chatter

import "math/cmplx"

// kernel is the structure's exact motion over a gap and the element after it,
// under a force that is a polynomial through its values at the nodes. Matrices
// are row by row. A nodal vector is by node and then by axis; a state holds the
// real and the imaginary part of each pole's z.
type kernel struct {
	gap, duration float64
	// The displacement and the velocity at the nodes: from the state before the gap, and from the forces.
	free, within, freeRate, withinRate []float64
	// The state at the end: from the state before the gap, and from the forces.
	flight []complex128
	carry  []float64
}

func resize[T any](list []T, size int) []T {
	if cap(list) < size {
		return make([]T, size, size+size/2)
	}
	return list[:size]
}

func zeroed[T any](list []T, size int) []T {
	list = resize(list, size)
	clear(list)
	return list
}

// set takes poles whose B and C are packed to their first d axes.
func (k *kernel) set(poles []Pole, d int, gap, duration float64, rates bool) {
	n, m := order*d, 2*len(poles)
	k.gap, k.duration = gap, duration
	k.free, k.within, k.carry, k.flight = resize(k.free, n*m), zeroed(k.within, n*n), resize(k.carry, m*n), resize(k.flight, len(poles))
	if rates {
		k.freeRate, k.withinRate = resize(k.freeRate, n*m), zeroed(k.withinRate, n*n)
	}
	for index := range poles {
		pole := &poles[index]
		p, coasted := scaled(pole.P, duration), complex(1, 0)
		if gap > 0 {
			coasted = cmplx.Exp(scaled(pole.P, gap))
		}
		for i, t := range nodes {
			free, forced := driven(p, t)
			for a, c := range pole.C[:d] {
				row, fromState := i*d+a, c*free*coasted
				k.free[row*m+2*index], k.free[row*m+2*index+1] = real(fromState), -imag(fromState)
				if rates {
					fromState *= pole.P
					k.freeRate[row*m+2*index], k.freeRate[row*m+2*index+1] = real(fromState), -imag(fromState)
				}
				for b, input := range pole.B[:d] {
					residue := c * input
					for j := 0; j < order && residue != 0; j++ {
						k.within[row*n+j*d+b] += duration * real(residue*forced[j])
						if rates {
							k.withinRate[row*n+j*d+b] += real(residue * forced[j] * p)
						}
					}
					if rates {
						k.withinRate[row*n+i*d+b] += real(residue)
					}
				}
			}
		}
		free, forced := driven(p, 1)
		k.flight[index] = free * coasted
		for j, response := range forced {
			for b, input := range pole.B[:d] {
				value := scaled(input*response, duration)
				k.carry[2*index*n+j*d+b], k.carry[(2*index+1)*n+j*d+b] = real(value), imag(value)
			}
		}
	}
}

func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for i, value := range a {
		sum += value * b[i]
	}
	return sum
}

// axpy adds k·x to y.
func axpy(y []float64, k float64, x []float64) {
	x = x[:len(y)]
	for i := range y {
		y[i] += k * x[i]
	}
}

// factorize overwrites a with its LU factors, the pivots inverted. An element's
// matrix is near to a lower triangle with a unit diagonal, so it needs no pivoting.
func factorize(a []float64, n int) {
	for i := range n {
		pivotRow := a[i*n : (i+1)*n]
		pivotRow[i] = 1 / pivotRow[i]
		for r := i + 1; r < n; r++ {
			row := a[r*n : (r+1)*n]
			row[i] *= pivotRow[i]
			axpy(row[i+1:], -row[i], pivotRow[i+1:])
		}
	}
}

func solve(factors, x []float64) {
	n := len(x)
	for i := 1; i < n; i++ {
		x[i] -= dot(x[:i], factors[i*n:])
	}
	for i := n - 1; i >= 0; i-- {
		x[i] = (x[i] - dot(x[i+1:], factors[i*n+i+1:])) * factors[i*n+i]
	}
}
