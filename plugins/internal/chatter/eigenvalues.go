package chatter

import (
	"math"
	"math/cmplx"
)

// These are closed forms for a complex matrix of up to three rows, which gonum cannot factorize.

func determinant(m ComplexMatrix, d int) complex128 {
	for i := d; i < 3; i++ {
		m[i][i] = 1
	}
	return m[0][0]*minor(&m, 1, 2, 1, 2) - m[0][1]*minor(&m, 1, 2, 0, 2) + m[0][2]*minor(&m, 1, 2, 0, 1)
}

func minor(m *ComplexMatrix, top, bottom, left, right int) complex128 {
	return m[top][left]*m[bottom][right] - m[top][right]*m[bottom][left]
}

// squareRoot is either of the two. It skips the library's guards against overflow, which cost more than the rest.
func squareRoot(z complex128) complex128 {
	if z == 0 {
		return 0
	}
	larger := math.Sqrt((math.Sqrt(squared(z)) + math.Abs(real(z))) / 2)
	if real(z) < 0 {
		return complex(imag(z)/(2*larger), larger)
	}
	return complex(larger, imag(z)/(2*larger))
}

func eigenvalues(m *ComplexMatrix, d int) (values [3]complex128) {
	trace := m[0][0] + m[1][1] + m[2][2]
	switch d {
	case 1:
		values[0] = trace
	case 2:
		spread := squareRoot(trace*trace - 4*minor(m, 0, 1, 0, 1))
		values[0], values[1] = scaled(trace+spread, 0.5), scaled(trace-spread, 0.5)
	case 3: // Cardano
		mean, pairs := scaled(trace, 1.0/3), minor(m, 0, 1, 0, 1)+minor(m, 0, 2, 0, 2)+minor(m, 1, 2, 1, 2)
		p, q := scaled(pairs, 1.0/3)-mean*mean, mean*mean*mean+scaled(determinant(*m, 3)-mean*pairs, 0.5)
		root := squareRoot(q*q + p*p*p)
		if squared(q+root) < squared(q-root) {
			root = -root
		}
		size, angle := cmplx.Polar(q + root)
		for i := range values {
			if values[i] = mean; size > 0 {
				u := cmplx.Rect(math.Cbrt(size), (angle+2*math.Pi*float64(i))/3)
				values[i] += u - p*inverse(u)
			}
		}
	}
	return values
}

// follow puts the eigenvalues in the order that keeps each nearest to the one before.
func follow(before, now [3]complex128, d int) [3]complex128 {
	for swapped := true; swapped; {
		swapped = false
		for i := range d {
			for j := range i {
				if squared(now[i]-before[j])+squared(now[j]-before[i]) < squared(now[i]-before[i])+squared(now[j]-before[j]) {
					now[i], now[j], swapped = now[j], now[i], true
				}
			}
		}
	}
	return now
}
