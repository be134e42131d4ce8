// Package poles finds the modes in measured frequency responses.
//
// The least-squares complex frequency-domain method (LSCF) is run at rising
// orders. Poles that stay put are then refined together against the measurement,
// with residual terms for what lies outside the band, and those that the noise
// could explain are dropped.
package poles

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/chipform/chipform/plugins/measure/internal/dsp"
	"github.com/chipform/chipform/plugins/measure/internal/frf"
)

// FewestLines is the least number of frequencies to work with.
const FewestLines = 16

// Mode adds Residues[i]/(s − Pole) and its conjugate to the function i.
type Mode struct {
	Pole     complex128
	Residues []complex128
	// Height is the peak that it alone has in the measurement, and Prominence that over all else there.
	Height, Prominence float64
}

// Omega is the undamped natural frequency.
func (m Mode) Omega() float64 { return cmplx.Abs(m.Pole) }

// Damping is a ratio.
func (m Mode) Damping() float64 { return damping(m.Pole) }

func damping(pole complex128) float64 { return -real(pole) / cmplx.Abs(pole) }

// Model is the fit. Its modes rise in frequency.
type Model struct {
	Modes []Mode
	// Diagram holds the poles of every order.
	Diagram []Point
	// residuals has the factors on the powers of s/scale from −2 to 4, for each function.
	residuals [][]float64
	scale     float64
}

// Point is a pole of one order. A Stable one was also there at the order before.
type Point struct {
	Order  int
	Pole   complex128
	Stable bool
}

// At is the fitted function.
func (m *Model) At(function int, s complex128) (h complex128) {
	for _, mode := range m.Modes {
		h += mode.at(function, s)
	}
	for i, power := range powers(s / complex(m.scale, 0)) {
		h += complex(m.residuals[function][i], 0) * power
	}
	return h
}

func (m Mode) at(function int, s complex128) complex128 {
	return m.Residues[function]/(s-m.Pole) + cmplx.Conj(m.Residues[function])/(s-cmplx.Conj(m.Pole))
}

// powers stand for the modes outside the band, in a receptance, a mobility or an accelerance alike.
func powers(s complex128) [residualTerms]complex128 {
	return [residualTerms]complex128{1 / (s * s), 1 / s, 1, s, s * s, s * s * s, s * s * s * s}
}

const residualTerms = 7

// measurement is a response with its noise, scaled so that its largest value is 1.
type measurement struct {
	frf.Response
	size, noise []float64
}

// Find needs FewestLines frequencies, all above 0.
func Find(r frf.Response) *Model {
	m, unit := newMeasurement(r)
	top := r.Omega[len(r.Omega)-1]
	model := &Model{scale: top, residuals: slices.Repeat([][]float64{make([]float64, residualTerms)}, len(r.H))}
	if unit == 0 {
		return model
	}
	var stable []complex128
	// A mode far down the band is hard to see beside the others, so the lower parts are searched again.
	for high, first := top, true; ; high, first = high/5, false {
		count, _ := slices.BinarySearch(r.Omega, high)
		if !first && count < 2*FewestLines {
			break
		}
		diagram := m.stabilise(min(count+1, len(r.Omega)))
		if first {
			model.Diagram = diagram
		}
		for _, pole := range steady(diagram) {
			if !slices.ContainsFunc(stable, func(known complex128) bool { return near(known, pole, r.Decay) }) {
				if stable = append(stable, pole); !first {
					model.Diagram = append(model.Diagram, slices.DeleteFunc(slices.Clone(diagram), func(p Point) bool { return !near(p.Pole, pole, r.Decay) })...)
				}
			}
		}
	}
	m.refine(model, stable)
	for function := range r.H {
		for i := range model.residuals[function] {
			model.residuals[function][i] *= unit
		}
		for _, mode := range model.Modes {
			mode.Residues[function] *= complex(unit, 0)
		}
	}
	slices.SortFunc(model.Modes, func(a, b Mode) int { return cmp.Compare(a.Omega(), b.Omega()) })
	model.measurePeaks(r)
	return model
}

// near is true of two poles that would make one peak.
func near(a, b complex128, decay float64) bool {
	return math.Abs(imag(a-b)) < max(0.5*(decay-max(real(a), real(b))), 0.002*imag(a))
}

// newMeasurement tells the noise from how far each line lies off its neighbours.
func newMeasurement(r frf.Response) (m measurement, unit float64) {
	const reach = 15
	n := len(r.Omega)
	m = measurement{Response: r, size: make([]float64, n)}
	for _, h := range r.H {
		for _, value := range h {
			unit = max(unit, cmplx.Abs(value))
		}
	}
	m.H = nil
	rough, drive := make([]float64, n), r.Drive
	if drive == nil {
		drive = slices.Repeat([]float64{1}, n)
	}
	for _, h := range r.H {
		h = slices.Clone(h)
		for i := range h {
			h[i] /= complex(cmp.Or(unit, 1), 0)
		}
		for i := range h {
			at := min(max(i, 1), n-2)
			share := complex((r.Omega[at]-r.Omega[at-1])/(r.Omega[at+1]-r.Omega[at-1]), 0)
			rough[i] += dsp.Squared(h[at] - h[at-1] - share*(h[at+1]-h[at-1]))
			m.size[i] += dsp.Squared(h[i])
		}
		m.H = append(m.H, h)
	}
	for i := range rough {
		rough[i], m.size[i] = math.Sqrt(rough[i]/float64(len(r.H)))*drive[i], math.Sqrt(m.size[i]/float64(len(r.H)))
	}
	shares := make([]float64, n)
	for i, usual := range dsp.Floor(m.size, reach) {
		m.size[i] = max(m.size[i], usual, 1e-7)
		shares[i] = rough[i] / drive[i] / m.size[i]
	}
	// Under a window neighbours share their noise, so it looks smaller and averages out less.
	factor := 0.7
	if r.Decay > 0 {
		factor *= 3.8
	}
	// Noise may be even, or grow with the response.
	m.noise = dsp.Floor(rough, reach)
	for i, share := range dsp.Floor(shares, reach) {
		m.noise[i] = factor * max(m.noise[i]/drive[i], min(share, 0.03)*m.size[i])
	}
	return m, unit
}

// line is one frequency, or the mean of some neighbours.
type line struct {
	omega, weight float64
	h             []complex128
}

// lines averages the first count, in groups no wider than width allows. No model is trusted beyond a hundredth of the size.
func (m *measurement) lines(count int, width func(omega float64) float64) (lines []line) {
	for from, to := 0, 0; from < count; from = to {
		l, sum, size := line{h: make([]complex128, len(m.H))}, 0.0, 0.0
		for end := m.Omega[from] + width(m.Omega[from]); to < count && m.Omega[to] <= end; to++ {
			weight := 1 / (m.noise[to]*m.noise[to] + 1e-6*m.size[from]*m.size[from])
			l.omega, sum, size = l.omega+weight*m.Omega[to], sum+weight, size+weight*m.size[to]
			for function, h := range m.H {
				l.h[function] += complex(weight, 0) * h[to]
			}
		}
		for function := range l.h {
			l.h[function] /= complex(sum, 0)
		}
		l.omega, l.weight = l.omega/sum, 1/math.Hypot(1/math.Sqrt(sum), 0.01*size/sum)
		lines = append(lines, l)
	}
	return lines
}

// measurePeaks takes a peak as the lines show it, which is lower than its top if it is narrower than they are.
func (m *Model) measurePeaks(r frf.Response) {
	for i := range m.Modes {
		mode := &m.Modes[i]
		at, _ := slices.BinarySearch(r.Omega, imag(mode.Pole))
		at = min(max(at, 1), len(r.Omega)-1)
		s := complex(max(r.Decay, real(mode.Pole)+(r.Omega[at]-r.Omega[at-1])/4), imag(mode.Pole))
		var own, others float64
		for function := range r.H {
			peak := mode.at(function, s)
			own, others = own+dsp.Squared(peak), others+dsp.Squared(m.At(function, s)-peak)
		}
		mode.Height, mode.Prominence = math.Sqrt(own), math.Sqrt(own/(others+1e-300))
	}
}

// FRAC is the frequency response assurance criterion between the measurement and the fit, over all functions.
func (m *Model) FRAC(r frf.Response) float64 {
	var product complex128
	var measured, fitted float64
	for function, h := range r.H {
		for i, omega := range r.Omega {
			fit := m.At(function, complex(r.Decay, omega))
			product, measured, fitted = product+h[i]*cmplx.Conj(fit), measured+dsp.Squared(h[i]), fitted+dsp.Squared(fit)
		}
	}
	if measured == 0 || fitted == 0 {
		return 0
	}
	return min(math.Pow(cmplx.Abs(product)/math.Sqrt(measured)/math.Sqrt(fitted), 2), 1)
}
