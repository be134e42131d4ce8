// Package chatter finds the depths at which a regenerative cut is unstable. All
// values are in SI units, with spindle speeds in revolutions a second.
//
// With x the tool's displacement from the workpiece, small changes in the force
// on the tool obey
//
//	F = −K(t)·x − C(t)/speed·ẋ − Σ H_j(t)·(x(t) − x(t − τ_j))
//
// [Periodic] solves this as it stands. [Averaged] solves it for constant
// coefficients, which is exact in turning and is the zero-order solution in milling.
package chatter

import (
	"math"
	"math/cmplx"
)

// Vector is in the three directions of a cut.
type Vector = [3]float64

// Matrix takes a displacement to a force.
type Matrix [3][3]float64

// Add adds force·motionᵀ.
func (m *Matrix) Add(force, motion Vector) {
	for i, f := range force {
		m[i][0], m[i][1], m[i][2] = m[i][0]+f*motion[0], m[i][1]+f*motion[1], m[i][2]+f*motion[2]
	}
}

func (m *Matrix) addScaled(k float64, other *Matrix) {
	for i := range m {
		m[i][0], m[i][1], m[i][2] = m[i][0]+k*other[i][0], m[i][1]+k*other[i][1], m[i][2]+k*other[i][2]
	}
}

// Pole is one term of a structure's response: z′ = P·z + B·F, and x = Re(C·z).
// A complex pole stands for its conjugate too.
type Pole struct {
	P    complex128
	B, C [3]complex128
}

// Peak is the height of the highest resonance.
func Peak(poles []Pole) (peak float64) {
	for _, p := range poles {
		peak = max(peak, p.Peak())
	}
	return peak
}

// Peak is about twice the receptance at the pole's resonance.
func (p Pole) Peak() float64 { return length(p.B) * length(p.C) / math.Abs(real(p.P)) }

// Spring is a compliance without mass along one axis, as a pole far above any vibration.
func Spring(axis int, compliance float64) (p Pole) {
	const fast = 1e9
	p.P, p.B[axis], p.C[axis] = -fast, complex(fast*compliance, 0), 1
	return p
}

// Lagged returns the structure's response to a force that first passes a
// first-order lag.
func Lagged(poles []Pole, lag float64) []Pole {
	if lag == 0 {
		return poles
	}
	own, lagged := complex(-1/lag, 0), make([]Pole, 0, len(poles)+3)
	for _, p := range poles {
		for i := range p.B {
			p.B[i] /= 1 - p.P/own
		}
		lagged = append(lagged, p)
	}
	response := Receptance(poles, own)
	for axis := range 3 {
		p := Pole{P: own, C: [3]complex128{response[0][axis], response[1][axis], response[2][axis]}}
		if p.B[axis] = -own; p.C != [3]complex128{} {
			lagged = append(lagged, p)
		}
	}
	return lagged
}

// ComplexMatrix takes a force to a displacement.
type ComplexMatrix [3][3]complex128

// Receptance is the structure's transfer function.
func Receptance(poles []Pole, s complex128) (g ComplexMatrix) {
	for k := range poles {
		p := &poles[k]
		direct, mirrored := inverse(s-p.P)/2, inverse(s-cmplx.Conj(p.P))/2
		for i, c := range p.C {
			if c == 0 {
				continue
			}
			for j, b := range p.B {
				g[i][j] += c*b*direct + cmplx.Conj(c*b)*mirrored
			}
		}
	}
	return g
}

// inverse is several times faster than the built-in division, which guards against overflow.
func inverse(z complex128) complex128 {
	scale := 1 / squared(z)
	return complex(real(z)*scale, -imag(z)*scale)
}

func squared(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

func length(v [3]complex128) float64 { return math.Sqrt(squared(v[0]) + squared(v[1]) + squared(v[2])) }

// axes is the directions in which a structure moves. The equations keep only those.
type axes struct {
	index [3]int
	count int
}

func axesOf(poles []Pole) (a axes) {
	var reach, whole = Vector{}, 0.0
	for _, p := range poles {
		for i := range reach {
			size := (cmplx.Abs(p.C[i])*length(p.B) + cmplx.Abs(p.B[i])*length(p.C)) / math.Abs(real(p.P))
			reach[i], whole = reach[i]+size, whole+size
		}
	}
	for i, size := range reach {
		if size > 1e-12*whole {
			a.index[a.count] = i
			a.count++
		}
	}
	return a
}

func (a axes) list() []int { return a.index[:a.count] }

// mask has a bit for each axis.
func (a axes) mask() (bits int) {
	for _, i := range a.list() {
		bits |= 1 << i
	}
	return bits
}

// norm is Frobenius's, over the axes in the mask.
func (m *Matrix) norm(mask int) float64 {
	sum := 0.0
	for i := range m {
		for j, value := range m[i] {
			if mask>>i&1 == 1 && mask>>j&1 == 1 {
				sum += value * value
			}
		}
	}
	return math.Sqrt(sum)
}

// Growth is how a small vibration changes from one period to the next.
type Growth struct {
	// Rate is above 0 when the vibration grows, and passes smoothly through 0.
	Rate float64
	// Flip is the product of 1 + μ over all multipliers μ, or NaN if it is not
	// known. It passes smoothly through 0 where the period doubles, even if Rate
	// has a cusp close by.
	Flip float64
}

// Equation is a cut at one place and speed, for any depth.
type Equation interface {
	Growth(depth float64) Growth
	// Safe is a cheap test that holds only where the cut is stable, at that depth and below it.
	Safe(depth float64) bool
	// Frequency is that of the least stable vibration, in Hz.
	Frequency(depth float64) float64
}
