package chatter

import "math"

// Variation is a periodic change of the spindle speed. The zero Variation is none.
type Variation struct {
	// Amplitude is a share of the mean speed, and Frequency is in Hz.
	Amplitude, Frequency float64
	Triangle             bool
}

// Factor is the speed at a time, over the mean speed.
func (v Variation) Factor(time float64) float64 {
	if v.Amplitude == 0 {
		return 1
	}
	wave, _ := v.wave(time * v.Frequency)
	return 1 + v.Amplitude*wave
}

// wave returns the shape at a count of cycles, and its integral from 0.
func (v Variation) wave(cycles float64) (value, integral float64) {
	if !v.Triangle {
		sin, cos := math.Sincos(2 * math.Pi * cycles)
		return sin, (1 - cos) / (2 * math.Pi)
	}
	u := fraction(cycles+0.25) - 0.25
	if u < 0.25 {
		return 4 * u, 2 * u * u
	}
	return 2 - 4*u, 0.25 - 2*(u-0.5)*(u-0.5)
}

// timeOf is when the spindle has turned through a share of one cycle's angle, as a share of the cycle.
func (v Variation) timeOf(angle float64) float64 {
	time := angle
	for range 6 {
		value, integral := v.wave(time)
		time -= (time + v.Amplitude*integral - angle) / (1 + v.Amplitude*value)
	}
	return time
}
