package linear

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func loopOf(open Response) Loop { return Loop{Open: open, Ripple: 10, Top: 1e4} }

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.6g, want %.6g", what, got, want)
	}
}

// k·exp(−s)/s crosses over at k, and is stable up to k = π/2.
func TestADelayedIntegrator(t *testing.T) {
	for _, k := range []float64{0.01, 0.5, 1.5, 1.6, 4, 8} {
		m := loopOf(func(s complex128) complex128 { return complex(k, 0) * cmplx.Exp(-s) / s }).Margins()
		if m.Stable != (k < math.Pi/2) || m.Stable != (m.Phase > 0) {
			t.Errorf("at k = %v: %+v", k, m)
		}
		near(t, "the crossover", m.Crossover, k, 1e-3*k)
		near(t, "the gain margin", m.Gain, 20*math.Log10(math.Pi/2/k), 0.02)
		if k < 4.5 {
			near(t, "the phase margin", m.Phase, 90-k*180/math.Pi, 0.05)
		}
	}
}

// By Hurwitz, s³ + a·s² + b·s + c is stable when a, c and a·b − c are above zero.
func TestStabilityAgainstHurwitz(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		a, b, k := 0.1+3*random.Float64(), 0.1+3*random.Float64(), 8*random.NormFloat64()
		// A loop with no integrator, or with one.
		c := a * b * random.Float64() * float64(random.IntN(2))
		m := loopOf(func(s complex128) complex128 {
			return complex(k, 0) / (((s+complex(a, 0))*s+complex(b, 0))*s + complex(c, 0))
		}).Margins()
		if m.Stable != (c+k > 0 && a*b > c+k) {
			t.Errorf("a %v, b %v, c %v, k %v: %+v", a, b, c, k, m)
		}
	}
}

func TestTheStepOfASecondOrderLoop(t *testing.T) {
	const omega = 5.0
	for _, zeta := range []float64{0.2, math.Sqrt2 / 2} {
		l := loopOf(func(s complex128) complex128 { return omega * omega / (s * (s + complex(2*zeta*omega, 0))) })
		q, overshoot := l.Quality(l.Margins().Crossover), math.Exp(-math.Pi*zeta/math.Sqrt(1-zeta*zeta))
		near(t, "the overshoot", q.Overshoot, overshoot, 5e-4)
		// The peaks are a geometric series.
		near(t, "the criterion", q.Criterion, (1+4*zeta*zeta)/(4*zeta*omega)+overshoot/(1-overshoot), 5e-3)
	}
	l := loopOf(func(s complex128) complex128 { return 2 / s })
	near(t, "the settling time of a lag", l.Quality(2).Settling, math.Log(20)/2, 0.01)
}
