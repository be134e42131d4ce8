// Package frf makes frequency responses from records of force and motion. Time is in the unit of the step that it is given.
package frf

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/chipform/chipform/plugins/measure/internal/dsp"
	"github.com/chipform/chipform/schemas/signal"
)

// Response holds one function for each sensor, at rising frequencies.
type Response struct {
	Omega []float64
	H     [][]complex128
	// Decay is the rate of the exponential window, so that H is taken at s = Decay + iω.
	Decay float64
	// Drive is the size of the force at each frequency, or nil. Noise is inverse to it.
	Drive []float64
	// Coherence is that of the first function, or nil if nothing was averaged.
	Coherence []float64
}

// Record is a force and the motions that it caused.
type Record struct {
	Force   []float64
	Motions [][]float64
}

// Within keeps the frequencies between two.
func (r Response) Within(low, high float64) Response {
	from, _ := slices.BinarySearch(r.Omega, low)
	to, _ := slices.BinarySearch(r.Omega, math.Nextafter(high, math.Inf(1)))
	part := Response{Omega: r.Omega[from:max(to, from)], Decay: r.Decay}
	for _, h := range r.H {
		part.H = append(part.H, h[from:max(to, from)])
	}
	if r.Drive != nil {
		part.Drive = r.Drive[from:max(to, from)]
	}
	if r.Coherence != nil {
		part.Coherence = r.Coherence[from:max(to, from)]
	}
	return part
}

// windowDecay is how far the exponential window falls over a record that has not died away, as a power of e.
const windowDecay = 4

// rings is true if the motion has not died away by its end.
func rings(motion []float64) bool {
	return stat.StdDev(motion[len(motion)*9/10:], nil) > 0.002*(slices.Max(motion)-slices.Min(motion))/2
}

// average gives the H1 estimate from records of one length, over so many neighbouring lines at a time.
func average(records []Record, step, decay float64, lines int) (r Response) {
	n := len(records[0].Force)
	fft, windowed, count := fourier.NewFFT(n), make([]float64, n), (n*48/100-1)/lines
	transform := func(values []float64, offset float64) []complex128 {
		for i, value := range values {
			windowed[i] = (value - offset) * math.Exp(-decay*step*float64(i))
		}
		return fft.Coefficients(nil, windowed)
	}
	r.Decay, r.Drive, r.H = decay, make([]float64, count), make([][]complex128, len(records[0].Motions))
	for sensor := range r.H {
		r.H[sensor] = make([]complex128, count)
	}
	power := make([]float64, count)
	for _, record := range records {
		x := transform(record.Force, 0)[1 : 1+count*lines]
		for i, force := range x {
			r.Drive[i/lines] += dsp.Squared(force)
		}
		for sensor, motion := range record.Motions {
			y := transform(motion, stat.Mean(motion[n/2:], nil))[1:]
			for i, force := range x {
				if r.H[sensor][i/lines] += y[i] * cmplx.Conj(force); sensor == 0 {
					power[i/lines] += dsp.Squared(y[i])
				}
			}
		}
	}
	least := 1e-20*floats.Max(r.Drive) + 1e-300
	for i, drive := range r.Drive {
		drive += least
		if len(records)*lines > 1 {
			r.Coherence = append(r.Coherence, dsp.Squared(r.H[0][i])/(drive*power[i]+1e-300))
		}
		for _, h := range r.H {
			h[i] /= complex(drive, 0)
		}
		r.Omega, r.Drive[i] = append(r.Omega, 2*math.Pi*(float64(i*lines)+float64(lines+1)/2)/(float64(n)*step)), math.Sqrt(drive)
	}
	return r
}

// driven keeps the frequencies from the first to the last at which the force has that share of its greatest size.
func (r Response) driven(share float64) Response {
	level := dsp.Floor(r.Drive, 4)
	least := share * floats.Max(level)
	first, last := slices.IndexFunc(level, func(size float64) bool { return size >= least }), len(level)-1
	for level[last] < least {
		last--
	}
	return r.Within(r.Omega[first], r.Omega[last])
}

// Shaken is the response to a swept sine, or to any other force that lasts. The records are transformed whole.
func Shaken(records []Record, step float64) Response {
	const wantedLines, leastAveraged, longRecord = 20_000, 3, 30_000
	n := math.MaxInt
	for _, record := range records {
		n = min(n, len(record.Force))
	}
	// Padding keeps the end of the sweep.
	padded := dsp.Smooth(n + n/8)
	pad := func(values []float64) []float64 {
		values = append(slices.Clone(values[:n]), make([]float64, max(padded-n, 0))...)
		floats.AddConst(-stat.Mean(values[:n], nil), values[:n])
		return values
	}
	var whole []Record
	for _, record := range records {
		whole = append(whole, Record{Force: pad(record.Force)})
		for _, motion := range record.Motions {
			whole[len(whole)-1].Motions = append(whole[len(whole)-1].Motions, pad(motion))
		}
	}
	r := average(whole, step, 0, 1).driven(0.1)
	// Averaging neighbours gives a coherence, but blurs a sharp peak unless the record is long.
	if lines := len(r.Omega) / wantedLines; len(r.Omega) > longRecord {
		r = average(whole, step, 0, max(lines, leastAveraged)).driven(0.1)
	}
	return r
}

// FreeDecay is the transform of the motions from their highest peak until they grow again. It has the structure's poles,
// but no scale. It is false if the first motion does not die away.
func FreeDecay(motions [][]float64, step float64) (Response, bool) {
	centred := slices.Clone(motions[0])
	floats.AddConst(-dsp.Median(centred), centred)
	// The first samples may still feel the blow.
	start := dsp.Largest(centred) + 2
	peak, tail := math.Abs(centred[start-2]), centred[min(start, len(centred)):]
	block, quiet, n := max(len(tail)/200, 8), 0, len(tail)
	for at := 0; at+block <= len(tail) && n == len(tail); at += block {
		if size := math.Abs(tail[at+dsp.Largest(tail[at:at+block])]); size < 0.05*peak {
			quiet++
		} else if size > 0.4*peak && quiet > at/block/2 {
			n = at - block
		}
	}
	if n = dsp.Smooth(min(n, longestRecord)); n < ShortestRecord || stat.StdDev(tail[n*3/4:n], nil) > 0.9*stat.StdDev(tail[:n/4], nil) {
		return Response{}, false
	}
	if last := stat.StdDev(tail[n*3/4:n], nil); swells(centred, start-2) || last > 0.015*peak && last > 0.97*stat.StdDev(tail[n/2:n*3/4], nil) {
		return Response{}, false
	}
	record, decay := Record{Force: make([]float64, n)}, 0.0
	record.Force[0] = 1
	for _, motion := range motions {
		if record.Motions = append(record.Motions, motion[start:start+n]); rings(motion[start : start+n]) {
			decay = windowDecay / (float64(n) * step)
		}
	}
	return average([]Record{record}, step, decay, 1), true
}

// swells is true if the motion has been large for many cycles before its peak, as in a sweep and not after a blow.
func swells(motion []float64, top int) bool {
	const crossings, mostCycles = 6, 12
	end := top + 1
	for count := 0; count < crossings && end < len(motion); end++ {
		if motion[end]*motion[end-1] < 0 {
			count++
		}
	}
	cycle, first := 2*(end-top)/crossings+1, top
	for i := top; i >= max(first-cycle, 0); i-- {
		if math.Abs(motion[i]) > 0.25*math.Abs(motion[top]) {
			first = i
		}
	}
	return top-first > mostCycles*cycle
}

// MinimumPhase gives a magnitude the phase that it has at the point where the force acts, but for a smooth error.
func MinimumPhase(omega, magnitude []float64) []complex128 {
	const lines = 1 << 17
	logs, top := make([]float64, len(omega)), 16*omega[len(omega)-1]
	least := 1e-9*floats.Max(magnitude) + 1e-300
	for i, size := range magnitude {
		logs[i] = math.Log(max(size, least))
	}
	// Below the first line it goes on as a power of the frequency, and above the last it falls from that as a mass does.
	tenth := max(len(omega)/20, 1)
	slope := math.Round(min(max((logs[tenth]-logs[0])/math.Log(omega[tenth]/omega[0]), 0), 2))
	for i := range logs {
		logs[i] -= slope * math.Log(omega[i])
	}
	spectrum, grid, phase := make([]complex128, lines+1), floats.Span(make([]float64, lines+1), 0, top), make([]float64, lines+1)
	for i, at := range grid {
		spectrum[i] = complex(signal.Interpolate(omega, logs, at)-2*math.Log(max(at/omega[len(omega)-1], 1)), 0)
	}
	fft := fourier.NewFFT(2 * lines)
	cepstrum := fft.Sequence(nil, spectrum)
	clear(cepstrum[lines:])
	for i, folded := range fft.Coefficients(nil, cepstrum) {
		phase[i] = imag(folded)/lines + slope*math.Pi/2
	}
	h := make([]complex128, len(omega))
	for i, at := range omega {
		h[i] = cmplx.Rect(magnitude[i], signal.Interpolate(grid, phase, at))
	}
	return h
}
