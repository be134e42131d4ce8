package chatter

import "math"

// polynomial is monic, from the highest power down.
type polynomial [mostRoots + 1]float64

// mostRoots is the degree up to which a polynomial's coefficients still fix its largest roots well.
const mostRoots = 16

// characteristic is that of a Hessenberg matrix of n rows, by Hyman's recurrence.
func characteristic(h []float64, stride, n int) polynomial {
	var leading [mostRoots + 1]polynomial
	leading[0][0] = 1
	for k := 1; k <= n; k++ {
		p := &leading[k]
		*p = leading[k-1]
		for i, below := k-1, 1.0; i >= 0; i-- {
			factor := below * h[i*stride+k-1]
			for j, c := range leading[i][:i+1] {
				p[j+k-i] -= factor * c
			}
			if i > 0 {
				below *= h[i*stride+i-1]
			}
		}
	}
	return leading[n]
}

// logRadius is the logarithm of the size of the largest root. Squaring the roots
// again and again (Graeffe) soon leaves only the largest, at a tenth of the cost of finding all.
func logRadius(p polynomial, n int) float64 {
	const rounds, negligible = 28, 1e-24
	octaves, weight := 0.0, 1.0
	for range rounds {
		// A power of two brings the roots back to about 1.
		shift := -1023 / n
		for j := 1; j <= n; j++ {
			if exponent := int(math.Float64bits(p[j])>>52&0x7ff) - 1023; exponent > shift*j {
				shift = exponent / j
			}
		}
		scale, factor := math.Float64frombits(uint64(1023-shift)<<52), 1.0
		for j := 1; j <= n; j++ {
			factor *= scale
			p[j] *= factor
		}
		for octaves += weight * float64(shift); n > 1 && math.Abs(p[n]) < negligible; {
			n--
		}
		before := p
		for j, sign := 1, -1.0; j <= n; j, sign = j+1, -sign {
			sum := before[j] * before[j]
			for i, alternate := 1, -2.0; i <= min(j, n-j); i, alternate = i+1, -alternate {
				sum += alternate * before[j-i] * before[j+i]
			}
			p[j] = sign * sum
		}
		weight /= 2
	}
	return octaves * math.Ln2
}
