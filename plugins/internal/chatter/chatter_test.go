package chatter

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %.7g, want %.7g", what, got, want)
	}
}

func poleOf(hertz, damping, stiffness float64, direction Vector) Pole {
	omega := 2 * math.Pi * hertz
	p := Pole{P: complex(-damping*omega, omega*math.Sqrt(1-damping*damping))}
	for i, share := range direction {
		p.B[i], p.C[i] = complex(0, -share*omega*omega/stiffness/imag(p.P)), complex(share, 0)
	}
	return p
}

func TestTheRadiusAndTheFlipAreThoseOfTheEigenvalues(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 300 {
		k := krylov{count: 1 + trial%mostRoots}
		for i := range k.hessenberg {
			k.hessenberg[i] = random.NormFloat64() * math.Pow(10, float64(trial%5-3))
		}
		var eigen mat.Eigen
		eigen.Factorize(mat.NewDense(k.count, k.count, slices.Clone(k.square())), mat.EigenNone)
		radius, flip := 0.0, complex(1, 0)
		for _, value := range eigen.Values(nil) {
			radius, flip = max(radius, cmplx.Abs(value)), flip*(1+value)
		}
		for _, k.crowded = range []bool{false, true} {
			near(t, "the radius", math.Exp(k.growth().Rate), radius, 1e-6)
			near(t, "the flip", k.growth().Flip, real(flip), 1e-6)
		}
	}
}

func TestSmallEigenvaluesAreRootsOfTheDeterminant(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for trial := range 90 {
		var m ComplexMatrix
		d, sum := 1+trial%3, complex(0, 0)
		for i := range d * d {
			m[i/d][i%d] = complex(random.NormFloat64(), random.NormFloat64())
		}
		values := eigenvalues(&m, d)
		for k, value := range values[:d] {
			shifted := m
			for i := range d {
				shifted[i][i] -= value
			}
			if sum += value - m[k][k]; cmplx.Abs(determinant(shifted, d)) > 1e-10 {
				t.Errorf("%v is no eigenvalue of %v", value, m)
			}
		}
		if cmplx.Abs(sum) > 1e-10 {
			t.Errorf("%v do not add up to the trace", values)
		}
	}
}

// The two solvers share only the search, and each is exact for a cut that does not change with time.
func TestTheTwoSolversAgreeOnAConstantCut(t *testing.T) {
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 3))
		direction := func() Vector {
			return Vector{random.NormFloat64(), random.NormFloat64(), float64(seed%2) * random.NormFloat64()}
		}
		var poles []Pole
		for range 1 + random.IntN(4) {
			poles = append(poles, poleOf(100+900*random.Float64(), 0.01+0.04*random.Float64(), 1e7*(1+4*random.Float64()), direction()))
		}
		poles = Lagged(append(poles, Spring(0, 1e-8)), float64(seed%3/2)*3e-4)
		ways, rubbing := [4]Vector{direction(), direction(), direction(), direction()}, float64(seed%4/3)*1e6
		cut := func(depth float64) (c Coefficients) {
			var unit, dashpot Matrix
			unit.Add(ways[0], ways[1])
			unit.Add(ways[2], ways[3])
			dashpot.Add(ways[1], ways[1])
			c.Regeneration.addScaled(5e8*depth, &unit)
			c.Damping.addScaled(rubbing*depth, &dashpot)
			c.Stiffness[0][0] = 2e5
			return c
		}
		speed := 10 + 90*random.Float64()
		periodic, averaged := &Periodic{}, Averaged{NewResponse(poles, 1/speed), cut, speed, 1 / speed}
		periodic.Set(NewLadder(Constant(cut), false), poles, speed, Variation{})
		limit := Limit(averaged, 0.1)
		if near(t, "the limit", min(Limit(periodic, 0.1), 1), min(limit, 1), 0.004); limit < 1 {
			near(t, "the frequency", periodic.Frequency(limit), averaged.Frequency(limit), 0.002)
		}
	}
}

func TestALagDividesTheResponse(t *testing.T) {
	poles, s := []Pole{poleOf(300, 0.03, 1e7, Vector{1, 0.5, 0}), Spring(1, 2e-8)}, complex(0, 1500)
	want, got := Receptance(poles, s), Receptance(Lagged(poles, 2e-3), s)
	for i := range 4 {
		if exact := want[i/2][i%2] / (1 + 2e-3*s); cmplx.Abs(got[i/2][i%2]-exact) > 1e-9*cmplx.Abs(exact) {
			t.Errorf("entry %d is %v, want %v", i, got[i/2][i%2], exact)
		}
	}
}

func TestAVariationsTimeIsTheIntegralOfItsSpeed(t *testing.T) {
	for _, triangle := range []bool{false, true} {
		const steps = 20000
		v, angle := Variation{Amplitude: 0.5, Frequency: 1, Triangle: triangle}, 0.0
		for i := range steps {
			if angle += v.Factor((float64(i)+0.5)/steps) / steps; i%1000 == 999 {
				near(t, "the time", v.timeOf(angle), float64(i+1)/steps, 1e-6)
			}
		}
	}
}
