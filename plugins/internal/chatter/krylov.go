package chatter

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"
)

// krylov finds the largest multipliers of a map by Arnoldi's iteration.
type krylov struct {
	vectors []float64
	length  int
	// count is the size of the Hessenberg matrix, whose rows are mostVectors apart.
	count            int
	hessenberg, work [(mostVectors + 1) * mostVectors]float64
	re, im           [mostVectors]float64
}

const (
	mostVectors = 48
	// The product of the subdiagonal is the size of p(U)·v, for the polynomial p whose
	// roots were found. Once it is small, no multiplier near the unit circle can be missing.
	converged = 1e-7
	huge      = 1e100
)

// multipliers raises the map to a power where many multipliers are of one size,
// as at a low speed: that spreads them apart.
func (k *krylov) multipliers(u *monodromy) Growth {
	const highestPower = 64
	for power := 1; ; power *= 4 {
		radius, done := k.iterate(u, power)
		if !done && power < highestPower {
			continue
		}
		g := Growth{Rate: math.Log(max(radius, 1/huge)) / float64(power), Flip: math.NaN()}
		if power == 1 && radius < huge {
			flip := complex(1, 0)
			for i := range k.count {
				flip *= complex(1+k.re[i], k.im[i])
			}
			g.Flip = real(flip)
		}
		return g
	}
}

func (k *krylov) vector(i int) []float64 { return k.vectors[i*k.length : (i+1)*k.length] }

func (k *krylov) iterate(u *monodromy, power int) (radius float64, done bool) {
	k.length = u.size()
	k.vectors = resize(k.vectors, (mostVectors+1)*k.length)
	start, seed := k.vector(0), uint32(1)
	for i := range start {
		seed = seed*1664525 + 1013904223
		start[i] = float64(int32(seed))
	}
	// One march first leaves only what the structure can do.
	u.march(start, start, nil)
	floats.Scale(1/max(floats.Norm(start, 2), 1/huge), start)

	residual := 1.0
	for k.count = 1; ; k.count++ {
		next := k.vector(k.count)
		u.march(next, k.vector(k.count-1), nil)
		for range power - 1 {
			u.march(next, next, nil)
		}
		before := math.Sqrt(floats.Dot(next, next))
		if !(before < huge) {
			k.count = 0
			return huge, true
		}
		after := k.orthogonalise(next, before)
		residual *= after
		if residual < converged || after < 1e-11*before {
			return k.radius(), true
		}
		if k.count%12 == 0 {
			radius = k.radius()
			if done = residual < converged*math.Pow(radius, float64(k.count)); done || k.count == mostVectors {
				return radius, done
			}
		}
		k.hessenberg[k.count*mostVectors+k.count-1] = after
		floats.Scale(1/after, next)
	}
}

// orthogonalise fills the matrix's last column, and returns the length that is left.
func (k *krylov) orthogonalise(next []float64, length float64) float64 {
	column := k.count - 1
	for i := range k.count {
		k.hessenberg[i*mostVectors+column] = 0
	}
	for {
		for i := range k.count {
			share := floats.Dot(next, k.vector(i))
			floats.AddScaled(next, -share, k.vector(i))
			k.hessenberg[i*mostVectors+column] += share
		}
		// A vector that all but cancels needs a second round.
		left := math.Sqrt(floats.Dot(next, next))
		if left >= 1e-4*length {
			return left
		}
		length = left
	}
}

// square copies the matrix, with the zeros below its subdiagonal.
func (k *krylov) square() []float64 {
	n := k.count
	h := k.work[:n*n]
	clear(h)
	for i := range n {
		first := max(i-1, 0)
		copy(h[i*n+first:(i+1)*n], k.hessenberg[i*mostVectors+first:])
	}
	return h
}

func (k *krylov) radius() (largest float64) {
	n := k.count
	if (gonum.Implementation{}).Dlahqr(false, false, n, 0, n-1, k.square(), n, k.re[:n], k.im[:n], 0, 0, nil, 1) > 0 {
		return huge // it errs on the safe side
	}
	for i := range n {
		largest = max(largest, k.re[i]*k.re[i]+k.im[i]*k.im[i])
	}
	return math.Sqrt(largest)
}

// dominant returns the real and the imaginary part of the largest multiplier's vector.
func (k *krylov) dominant() [2][]float64 {
	parts := [2][]float64{make([]float64, k.length), make([]float64, k.length)}
	var eigen mat.Eigen
	if k.count == 0 || !eigen.Factorize(mat.NewDense(k.count, k.count, k.square()), mat.EigenRight) {
		copy(parts[0], k.vector(0))
		return parts
	}
	values, largest := eigen.Values(nil), 0
	for i, value := range values {
		if cmplx.Abs(value) > cmplx.Abs(values[largest]) {
			largest = i
		}
	}
	var vectors mat.CDense
	eigen.VectorsTo(&vectors)
	for i := range k.count {
		floats.AddScaled(parts[0], real(vectors.At(i, largest)), k.vector(i))
		floats.AddScaled(parts[1], imag(vectors.At(i, largest)), k.vector(i))
	}
	return parts
}
