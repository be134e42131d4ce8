package listen

import (
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/measure/internal/dsp"
)

// Verdict is what the whole record holds.
type Verdict struct {
	Chatter bool
	// Frequency, Onset and Ratio are the chatter's. Ratio is its size over the strongest harmonic's, or over the whole sound's if there is none.
	Frequency, Onset, Ratio float64
	// Spindle is 0 if no harmonics were heard.
	Spindle float64
	// Doubling is a harmonic halfway between those of the teeth that outweighs them, or 0. Runout sounds the same.
	Doubling float64
	// Harmonics and Strays are the sizes of the strongest of each, frame by frame.
	Harmonics, Strays []float64
}

// Verdict needs one whole frame.
func (l *Listener) Verdict() (v Verdict) {
	var spindles []float64
	var loudest frame
	reference := 0.0
	for _, f := range l.frames {
		if v.Harmonics, v.Strays = append(v.Harmonics, f.harmonic.size), append(v.Strays, append(f.strays, tone{})[0].size); f.spindle > 0 {
			spindles = append(spindles, f.spindle)
		}
		if reference = max(reference, f.loudness); f.harmonic.size > loudest.harmonic.size {
			loudest = f
		}
	}
	// In turning there may be no harmonics to compare with.
	v.Spindle, reference = dsp.Median(spindles), max(loudest.harmonic.size, 0.4*reference)
	if order := math.Round(loudest.harmonic.frequency / loudest.spindle); loudest.spindle > 0 && 2*(int(order)%l.Teeth) == l.Teeth && order > 1 && loudest.harmonic.size > 2*loudest.tooth.size {
		v.Doubling = loudest.harmonic.frequency
	}
	first := -1
	for i, f := range l.frames {
		if len(f.strays) == 0 || f.strays[0].size < l.Threshold*reference || !l.lasts(i, l.Threshold*reference/2) {
			continue
		}
		if first < 0 {
			first = i
		}
		if ratio := f.strays[0].size / reference; ratio > v.Ratio {
			v.Frequency, v.Ratio = f.strays[0].frequency, ratio
		}
	}
	if v.Chatter = first >= 0; v.Chatter {
		v.Onset = l.onset(first)
	}
	return v
}

// sizeAt is that of the stray near a frequency, in a frame.
func (l *Listener) sizeAt(frame int, frequency float64) float64 {
	strays := l.frames[frame].strays
	if at := slices.IndexFunc(strays, func(t tone) bool { return math.Abs(t.frequency-frequency) < 0.01*frequency+l.Resolution() }); at >= 0 {
		return strays[at].size
	}
	return 0
}

// lasts is true if a frame's strongest stray is in three frames in a row, which the ring of a blow is not.
func (l *Listener) lasts(frame int, least float64) bool {
	count := 1
	for _, way := range []int{-1, 1} {
		for i := frame + way; i >= 0 && i < len(l.frames) && count < 3 && l.sizeAt(i, l.frames[frame].strays[0].frequency) >= least; i += way {
			count++
		}
	}
	return count >= min(3, len(l.frames))
}

// onset is when the chatter had half the size that it has a frame's length after it was first heard. That is exact for a sudden start.
func (l *Listener) onset(first int) float64 {
	frequency, half := l.frames[first].strays[0].frequency, 0.0
	for i := first; i <= min(first+4, len(l.frames)-1); i++ {
		half = max(half, l.sizeAt(i, frequency)/2)
	}
	at := first
	for at > 0 && l.sizeAt(at-1, frequency) >= half {
		at--
	}
	for l.sizeAt(at, frequency) < half {
		at++
	}
	now := l.sizeAt(at, frequency)
	if share := now / (2 * half); at == 0 && share > 0.9 {
		return 0
	} else if at == 0 {
		// The first frame is weaker by the part of it that came before the start.
		return l.Time(0) * (1.5 - share)
	}
	before := l.sizeAt(at-1, frequency)
	return l.Time(float64(at) - (now-half)/(now-before))
}
