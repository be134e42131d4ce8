package linear

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
)

// Step is a response in time to a unit step.
type Step struct {
	Interval float64
	Values   []float64
}

// StepOf inverts a stable response over a span of time, along a line to the
// right of the imaginary axis. Frequencies above top are left out.
func StepOf(r Response, span, top float64) Step {
	const points = 4096
	window := 2 * span
	// What wraps round from later windows is damped by exp(−10).
	shift, spacing := 10/window, 2*math.Pi/window
	top = min(top, spacing*points/2)
	spectrum := make([]complex128, points/2+1)
	for k := 0; float64(k)*spacing < top; k++ {
		s := complex(shift, float64(k)*spacing)
		// The taper keeps a jump from ringing. Taken at s, it leaves the static gain exact.
		taper := cmplx.Cos(s * complex(0, -math.Pi/(2*top)))
		spectrum[k] = r(s) / s * taper * taper
	}
	values := fourier.NewFFT(points).Sequence(nil, spectrum)[:points/2]
	step := Step{window / points, values}
	for i := range values {
		values[i] *= math.Exp(shift*float64(i)*step.Interval) / window
	}
	return step
}

// Quality describes a closed loop's answer to a step in its setpoint.
type Quality struct {
	// Overshoot is a ratio. Settling is the time to stay within 5 %.
	Overshoot, Settling float64
	// Criterion is the integral of the squared error, plus the sizes of its peaks.
	Criterion float64
	Step      Step
}

// Closed is the response from the setpoint to what is measured.
func (l Loop) Closed() Response {
	return func(s complex128) complex128 {
		open := l.Open(s)
		return open / (1 + open)
	}
}

// Span is a time in which a loop with that crossover is likely to settle.
func (l Loop) Span(crossover float64) float64 {
	span := 12 * 2 * math.Pi / l.Ripple
	if crossover > 0 {
		span = max(span, 20/crossover)
	}
	return span
}

// Quality takes a stable loop and its crossover. Settling is +Inf if it is out of sight.
func (l Loop) Quality(crossover float64) (q Quality) {
	final := real(l.Closed().At(l.lowest()))
	if math.Abs(final) < 1e-9 {
		return Quality{Settling: math.Inf(1)}
	}
	for span, tries := l.Span(crossover), 0; tries < 4; span, tries = 4*span, tries+1 {
		if q = rate(StepOf(l.Closed(), span, l.Top), final); q.Settling < 0.6*span {
			return q
		}
	}
	q.Settling = math.Inf(1)
	return q
}

func rate(step Step, final float64) Quality {
	const band, noise = 0.05, 1e-3
	q := Quality{Step: step}
	// The first lobe of the error is the step itself, and has no peak.
	sign, peak, first := 1.0, 0.0, true
	for i, value := range step.Values {
		miss := 1 - value/final
		if math.Abs(miss) > band {
			q.Settling = float64(i+1) * step.Interval
		}
		if miss*sign < -noise {
			q.Criterion, sign, peak, first = q.Criterion+peak, -sign, 0, false
		}
		if !first {
			peak = max(peak, miss*sign)
		}
		if q.Criterion += miss * miss * step.Interval; -miss > noise {
			q.Overshoot = max(q.Overshoot, -miss)
		}
	}
	q.Criterion += peak - step.Interval/2
	return q
}
