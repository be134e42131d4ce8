package circuit

import (
	"math"

	"github.com/chipform/chipform/schemas/signal"
)

// Timer counts the seconds since reset was last true.
func (b *Builder) Timer(reset Signal) Signal {
	return b.Op(signal.Integrator, nil, Const(1), Const(0), reset, Const(0))
}

// Delay starts from the given value. It is one sample long at the least.
func (b *Builder) Delay(x Signal, time, initial float64) Signal {
	return b.Op(signal.Delay, Params{"time": time, "initial": initial}, x)
}

// Lag moves toward x by a share of the way at each sample, and has no delay of
// its own: y = share·x / (1 − (1−share)/z). While reset is true, it forgets.
// It also returns its value of the sample before. The program needs a period.
func (b *Builder) Lag(x, share, reset Signal) (now, before Signal) {
	before = b.Later()
	change := b.Times(share, b.Plus(x, -1, before))
	b.Define(before, signal.Node{Op: signal.Integrator}, b.Scale(change, 1/b.program.Period, 0), Const(0), reset, Const(0))
	if share == Const(1) {
		return x, before
	}
	return b.Plus(before, 1, change), before
}

// AllPole is the response gain·exp(−s·delay) / (1 + c1·s + c2·s² + …).
func AllPole(gain, delay float64, coefficients ...float64) signal.Transfer {
	return signal.Transfer{
		Numerator:   []signal.Term{{Delay: delay, Coefficients: []float64{gain}}},
		Denominator: []signal.Term{{Coefficients: append([]float64{1}, coefficients...)}},
	}
}

// Filter passes x through the delay and the poles of an [AllPole] response, at a
// gain of 1, starting at rest at the given value.
func (b *Builder) Filter(x Signal, response signal.Transfer, rest float64) Signal {
	if delay := response.Numerator[0].Delay; delay > 0 {
		x = b.Delay(x, delay, rest)
	}
	c := response.Denominator[0].Coefficients
	order := len(c) - 1
	if order == 0 {
		return x
	}
	// Each state is a derivative over a power of the natural frequency, so all are of one size.
	omega := math.Pow(c[0]/c[order], 1/float64(order))
	node := signal.Node{Op: signal.StateSpace, A: make([]float64, order*order), B: make([]float64, order), C: make([]float64, order)}
	for i := range order {
		if node.A[(order-1)*order+i] = -omega * c[i] / c[0] * math.Pow(omega, float64(i)); i < order-1 {
			node.A[i*order+i+1] = omega
		}
	}
	node.B[order-1], node.C[0] = omega, 1
	return b.Scale(b.Define(b.Later(), node, b.Scale(x, 1, -rest)), 1, rest)
}

// FIR weighs a signal's samples, from the newest back.
func (b *Builder) FIR(x Signal, weights []float64) Signal {
	if len(weights) == 1 {
		return b.Scale(x, weights[0], 0)
	}
	return b.Define(b.Later(), signal.Node{Op: signal.FIR, Weights: weights}, x)
}
