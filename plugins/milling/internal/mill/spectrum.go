package mill

import (
	"math"
	"math/big"
	"math/bits"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"

	"github.com/chipform/chipform/schemas"
)

// spectrum keeps a few stretches of the vibration, spread over the cut, to average their spectra.
type spectrum struct {
	// A sample is the mean of so many steps, and lasts interval.
	steps    int
	interval float64
	// Of every so many samples, the last size are kept.
	size, every int
	kept        []Vector

	sum         Vector
	added, seen int
}

func newSpectrum(j *Job, step, steps float64) *spectrum {
	const longest, mostStretches = 4096, 8
	highest := 5 * j.Speed * float64(len(j.Strokes[0].Teeth))
	reach, strongest := j.Reach(), 0.0
	for i, mode := range j.Structure.Modes {
		strongest = max(strongest, reach[i]/mode.Omega)
	}
	for i, mode := range j.Structure.Modes {
		if reach[i]/mode.Omega > 0.05*strongest {
			highest = max(highest, 1.5*mode.Omega/turn)
		}
	}
	s := &spectrum{steps: max(int(1/(4*highest*step)), 1)}
	// A controller may feed faster than programmed.
	samples := max(int(steps/float64(s.steps)/2), 16)
	s.interval, s.size = float64(s.steps)*step, min(1<<(bits.Len(uint(samples))-1), longest)
	s.every, s.kept = max(s.size, int(1.9*float64(samples)/mostStretches)), make([]Vector, 0, mostStretches*s.size)
	return s
}

func (s *spectrum) add(v Vector) {
	if s.sum, s.added = plus(s.sum, 1, v), s.added+1; s.added < s.steps {
		return
	}
	if s.seen >= s.every-s.size && len(s.kept) < cap(s.kept) {
		s.kept = append(s.kept, scaled(s.sum, 1/float64(s.steps)))
	}
	s.sum, s.added, s.seen = Vector{}, 0, s.seen+1
	if s.seen == s.every {
		s.seen = 0
	}
}

// curve is the amplitude over frequency. It is empty for a cut that is too short.
func (s *spectrum) curve(axis int) (curve schemas.Curve) {
	stretches := len(s.kept) / s.size
	if stretches == 0 {
		return curve
	}
	// The upper half would show what the mean over the steps let through.
	lines := s.size / 4
	transform, values, powers := fourier.NewFFT(s.size), make([]float64, s.size), make([]float64, lines)
	// A flat top gives a line its true height wherever it falls between two frequencies.
	taper := window.NewValues(window.FlatTop, s.size)
	weight := floats.Sum(taper)
	for stretch := range stretches {
		for i := range values {
			values[i] = s.kept[stretch*s.size+i].Array()[axis]
		}
		floats.AddConst(-floats.Dot(values, taper)/weight, values)
		for i, line := range transform.Coefficients(nil, taper.Transform(values))[1 : lines+1] {
			powers[i] += 4 * real(line*cmplx.Conj(line)) / (weight * weight * float64(stretches))
		}
	}
	for i, power := range powers {
		angle := math.Pi * float64(i+1) / float64(s.size)
		passed := math.Sin(angle) / (float64(s.steps) * math.Sin(angle/float64(s.steps)))
		curve.X, curve.Y = append(curve.X, float64(i+1)/(float64(s.size)*s.interval)), append(curve.Y, math.Sqrt(power)/passed)
	}
	return curve
}

// sampler keeps an even share of the once-a-tooth samples.
type sampler struct {
	positions   []float64
	values      []Vector
	every, seen int
}

const mostSamples = 2000

// newSampler takes every so many, a prime count, so that a doubled period or an uneven tooth still shows.
func newSampler(expected float64) sampler {
	s := sampler{positions: make([]float64, 0, mostSamples), values: make([]Vector, 0, mostSamples), every: 1}
	if expected > mostSamples/2 {
		s.every = max(int(2*expected/mostSamples), 5)
		for !big.NewInt(int64(s.every)).ProbablyPrime(0) {
			s.every++
		}
	}
	return s
}

func (s *sampler) add(position float64, value Vector) {
	if s.seen++; s.seen%s.every != 0 {
		return
	}
	if len(s.values) == mostSamples { // the feed is slower than programmed
		for i := range mostSamples / 3 {
			s.positions[i], s.values[i] = s.positions[3*i], s.values[3*i]
		}
		s.positions, s.values, s.every = s.positions[:mostSamples/3], s.values[:mostSamples/3], 3*s.every
	}
	s.positions, s.values = append(s.positions, position), append(s.values, value)
}

func (s *sampler) curve(axis int) schemas.Curve {
	curve := schemas.Curve{X: s.positions}
	for _, value := range s.values {
		curve.Y = append(curve.Y, value.Array()[axis])
	}
	return curve
}
