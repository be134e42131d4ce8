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
	// The iteration takes fewest vectors at the least, and ends once the residual is under tolerance.
	fewest    int
	tolerance float64
	// crowded says that the multipliers may lie too close for a polynomial's coefficients to tell apart.
	crowded bool
	// power is the last that was needed. A deeper cut only crowds the multipliers more.
	power int
}

const (
	mostVectors = 48
	huge        = 1e100
)

// expect takes its measure from the multipliers of the structure alone. The residual,
// the product of the subdiagonal, is the size of p(U)·v for the polynomial p whose
// roots were found. So a multiplier that is missed, or is off by ε, leaves a
// residual of about ε times its distances to all the others.
func (k *krylov) expect(poles []Pole, period float64) {
	const faded, closest, accuracy = 0.2, 0.02, 1e-4
	var store [32]complex128
	free, decay, spacing := store[:0], 1.0, 1.0
	for _, p := range poles {
		if mu := cmplx.Exp(scaled(p.P, period)); squared(mu) > faded*faded {
			free, decay = append(free, mu, cmplx.Conj(mu)), min(decay, -real(p.P)*period)
		}
	}
	for i, mu := range free {
		product := 1.0
		for j, other := range free {
			if j != i {
				product *= max(math.Sqrt(squared(mu-other)), closest)
			}
		}
		spacing = min(spacing, product)
	}
	k.power = 1
	k.fewest, k.tolerance, k.crowded = min(len(free), mostVectors/2), accuracy*decay*spacing, spacing < 1e-6
}

// multipliers raises the map to a power where many multipliers are of one size,
// as at a low speed: that spreads them apart.
func (k *krylov) multipliers(u *monodromy) Growth {
	const highestPower = 64
	for ; ; k.power *= 4 {
		power := k.power
		if g, done := k.iterate(u, power); power == 1 && done {
			return g
		} else if done || power == highestPower {
			return Growth{Rate: g.Rate / float64(power), Flip: math.NaN()}
		}
	}
}

func (k *krylov) vector(i int) []float64 { return k.vectors[i*k.length : (i+1)*k.length] }

func (k *krylov) iterate(u *monodromy, power int) (_ Growth, done bool) {
	k.length = u.size()
	k.vectors = resize(k.vectors, (mostVectors+1)*k.length)
	start, seed := k.vector(0), uint32(1)
	for i := range start {
		seed = seed*1664525 + 1013904223
		start[i] = float64(int32(seed))
	}
	// One march first leaves only what the structure can do.
	u.march(start, start, nil)
	floats.Scale(1/max(math.Sqrt(floats.Dot(start, start)), 1/huge), start)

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
			return unbounded, true
		}
		after := k.orthogonalise(next, before)
		residual *= after
		if residual < k.tolerance && k.count >= k.fewest || after <= 1e-11*before {
			return k.growth(), true
		}
		if k.count%12 == 0 {
			g := k.growth()
			if done = g.Rate > 0 && residual < k.tolerance*math.Exp(g.Rate*float64(k.count)) && k.count >= k.fewest; done || k.count == mostVectors {
				return g, done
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

var unbounded = Growth{Rate: math.Log(huge), Flip: math.NaN()}

func (k *krylov) growth() (g Growth) {
	n := k.count
	if n <= mostRoots && !k.crowded {
		p := characteristic(k.hessenberg[:], mostVectors, n)
		for j := n; j >= 0; j-- {
			g.Flip = p[j] - g.Flip
		}
		g.Rate = logRadius(p, n)
		return g
	}
	if (gonum.Implementation{}).Dlahqr(false, false, n, 0, n-1, k.square(), n, k.re[:n], k.im[:n], 0, 0, nil, 1) > 0 {
		return unbounded // it errs on the safe side
	}
	flip, largest := complex(1, 0), 1/huge
	for i := range n {
		mu := complex(k.re[i], k.im[i])
		flip, largest = flip*(1+mu), max(largest, squared(mu))
	}
	return Growth{math.Log(largest) / 2, real(flip)}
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
