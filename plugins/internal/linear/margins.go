// Package linear analyses a feedback loop from its frequency response alone,
// so delays need no approximation.
package linear

import (
	"math"
	"math/cmplx"
)

// Response is a transfer function of s.
type Response func(s complex128) complex128

// Times is the two in series.
func (r Response) Times(other Response) Response {
	return func(s complex128) complex128 { return r(s) * other(s) }
}

// At is the response to a sine of that many rad/s.
func (r Response) At(omega float64) complex128 { return r(complex(0, omega)) }

// Loop is an open loop under negative feedback. It has no pole in the right
// half-plane, though it may integrate.
type Loop struct {
	Open Response
	// Ripple is the spindle's frequency, at whose multiples the response dips,
	// and Top the highest frequency that the sampling carries. Both are in rad/s.
	Ripple, Top float64
}

// Margins says how far a loop is from instability. A margin is +Inf where
// there is no crossing.
type Margins struct {
	Stable bool
	// Phase is in degrees, at Crossover rad/s, and Gain in dB. An unstable loop
	// has one of them below zero.
	Phase, Crossover, Gain float64
}

// lowest is a frequency below all of the loop's dynamics and its crossover.
func (l Loop) lowest() float64 {
	omega := 1e-4 * min(l.Ripple, l.Top)
	for omega > 1e-9*l.Ripple && l.integrators(omega) > 0 && cmplx.Abs(l.Open.At(omega)) < 100 {
		omega /= 10
	}
	return omega
}

func (l Loop) integrators(omega float64) float64 {
	return math.Round(math.Log2(cmplx.Abs(l.Open.At(omega)) / cmplx.Abs(l.Open.At(2*omega))))
}

// sweep visits neighbouring frequencies that are close enough to follow the phase.
func (l Loop) sweep(visit func(from, to float64, before, after complex128)) {
	var split func(from, to float64, before, after complex128, depth int)
	split = func(from, to float64, before, after complex128, depth int) {
		if depth == 12 || cmplx.Abs(after-before) < 0.1*min(cmplx.Abs(1+before), max(cmplx.Abs(before), 0.02)) {
			visit(from, to, before, after)
			return
		}
		middle := (from + to) / 2
		between := l.Open.At(middle)
		split(from, middle, before, between, depth+1)
		split(middle, to, between, after, depth+1)
	}
	omega := l.lowest()
	for value, lastLarge := l.Open.At(omega), omega; omega < l.Top; {
		// The ripple is followed only for as long as the gain is worth it.
		next := min(1.06*omega, l.Top)
		if omega < lastLarge+4*l.Ripple {
			next = min(next, omega+l.Ripple/40)
		}
		following := l.Open.At(next)
		if split(omega, next, value, following, 0); cmplx.Abs(following) > 0.1 {
			lastLarge = next
		}
		omega, value = next, following
	}
}

// Margins judges stability by Nyquist's criterion.
func (l Loop) Margins() Margins {
	m := Margins{Phase: math.Inf(1), Gain: math.Inf(1)}
	start := l.lowest()
	if l.Open.At(start) == 0 {
		m.Stable = true
		return m
	}
	// With the right sign, n integrators start at −n·90°.
	expected := -max(l.integrators(start), 0) * math.Pi / 2
	offset := cmplx.Phase((1 + l.Open.At(start)) * cmplx.Rect(1, -expected))
	winding, beyond, last := expected+offset, 0.0, complex128(0)
	crossAxis := func(at float64) {
		if at <= -1 {
			beyond = max(beyond, -at)
		} else if at < 0 {
			m.Gain = min(m.Gain, -20*math.Log10(-at))
		}
	}
	l.sweep(func(from, to float64, before, after complex128) {
		winding, last = winding+cmplx.Phase((1+after)/(1+before)), after
		between := func(share float64) complex128 { return before + complex(share, 0)*(after-before) }
		if a, b := cmplx.Abs(before), cmplx.Abs(after); (a < 1) != (b < 1) {
			share := math.Log(a) / math.Log(a/b)
			if margin := cmplx.Phase(-between(share)) * 180 / math.Pi; math.Abs(margin) < math.Abs(m.Phase) {
				m.Phase, m.Crossover = margin, from*math.Pow(to/from, share)
			}
		}
		if (imag(before) < 0) != (imag(after) < 0) {
			crossAxis(real(between(imag(before) / (imag(before) - imag(after)))))
		}
	})
	// A sampled loop's curve meets its mirror image on the real axis.
	crossAxis(real(last))
	if m.Stable = math.Abs(offset) < math.Pi/2 && math.Abs(winding) < math.Pi/2; m.Stable {
		m.Phase = math.Abs(m.Phase)
		return m
	}
	if m.Phase = -math.Abs(m.Phase); beyond > 0 {
		m.Gain = -20 * math.Log10(beyond)
	} else {
		m.Gain = math.Inf(-1)
	}
	return m
}
