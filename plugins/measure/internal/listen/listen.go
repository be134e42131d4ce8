// Package listen tells chatter from the other tones of a cut. A stable cut repeats
// with every revolution, so all its lines are multiples of the spindle's frequency,
// whatever the runout. Chatter is a strong and lasting line that is not.
// Frequencies are in Hz.
package listen

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/chipform/chipform/plugins/measure/internal/dsp"
)

// FewestRevolutions is the least that a record must hold.
const FewestRevolutions = 8

// Cut is what is known of the record.
type Cut struct {
	Rate, Spindle float64
	Samples       int
	Teeth         int
	// Tolerance is the share by which the spindle may be off.
	Tolerance float64
	// Threshold is the least size of chatter, over the strongest harmonic.
	Threshold float64
	// Ignored holds tones of the shop.
	Ignored []float64
}

// Listener takes a record sample by sample, in frames that overlap by three quarters.
type Listener struct {
	Cut
	fft                 *fourier.FFT
	window, held, power []float64
	frames              []frame
}

type tone struct{ frequency, size float64 }

// frame is what was heard about one time.
type frame struct {
	// spindle is 0 if no harmonics were found.
	spindle float64
	// harmonic is the strongest multiple of the spindle's frequency, and tooth the strongest of the teeth's.
	harmonic, tooth tone
	// strays are the strongest lines that nothing explains.
	strays []tone
	// loudness is the size of a sine with the frame's power.
	loudness float64
}

// New sizes the frames: long enough to part the harmonics well, and short enough to follow the cut.
func New(cut Cut) *Listener {
	const longest = 1 << 19
	turn := cut.Rate / cut.Spindle
	length := min(64*turn, max(cut.Rate/2, 16*turn), max(float64(cut.Samples)/3, 24*turn), float64(cut.Samples), longest)
	n := dsp.Smooth(int(max(length, 16)))
	l := &Listener{Cut: cut, fft: fourier.NewFFT(n), window: make([]float64, n), power: make([]float64, n/2+1)}
	for i := range l.window {
		l.window[i] = (1 - math.Cos(2*math.Pi*float64(i)/float64(n))) * 2 / float64(n)
	}
	return l
}

func (l *Listener) hop() int { return len(l.window) / 4 }

// Resolution is the spacing of the spectrum's lines.
func (l *Listener) Resolution() float64 { return l.Rate / float64(len(l.window)) }

// Time is the middle of a frame.
func (l *Listener) Time(frame float64) float64 {
	return (frame*float64(l.hop()) + float64(len(l.window))/2) / l.Rate
}

// Add takes the next sample.
func (l *Listener) Add(sample float64) {
	if l.held = append(l.held, sample); len(l.held) < len(l.window) {
		return
	}
	windowed, sizes := slices.Clone(l.held), make([]float64, len(l.power))
	floats.AddConst(-stat.Mean(windowed, nil), windowed)
	floats.Mul(windowed, l.window)
	for i, line := range l.fft.Coefficients(nil, windowed) {
		sizes[i] = cmplx.Abs(line)
		l.power[i] += sizes[i] * sizes[i]
	}
	f := l.sort(l.tones(sizes))
	f.loudness = floats.Norm(sizes, 2) / math.Sqrt(1.5)
	l.frames, l.held = append(l.frames, f), l.held[:copy(l.held, l.held[l.hop():])]
}

// Spectrum is the size of each line, as the root of its mean square over the frames.
func (l *Listener) Spectrum() []float64 {
	sizes := make([]float64, len(l.power))
	for i, power := range l.power {
		sizes[i] = math.Sqrt(power / float64(len(l.frames)))
	}
	return sizes
}

// tones are the narrow peaks that stand far above the noise about them, from the strongest.
func (l *Listener) tones(sizes []float64) (tones []tone) {
	const aboveNoise, reach, most = 6, 24, 100
	floor, faintest := dsp.Floor(sizes, reach), 1e-3*floats.Max(sizes)
	for i := 3; i < len(sizes)-1; i++ {
		if left, size, right := sizes[i-1], sizes[i], sizes[i+1]; size > left && size >= right && size > aboveNoise*floor[i] && size > faintest {
			// Both are exact for one sine under a Hann window.
			off := min(max(2*(right-left)/(left+2*size+right), -0.5), 0.5)
			if off != 0 {
				size *= math.Pi * off * (1 - off*off) / math.Sin(math.Pi*off)
			}
			tones = append(tones, tone{(float64(i) + off) * l.Resolution(), size})
		}
	}
	slices.SortStableFunc(tones, func(a, b tone) int { return cmp.Compare(b.size, a.size) })
	return tones[:min(len(tones), most)]
}

// order is the multiple of the spindle's frequency that a tone is, or 0.
func (l *Listener) order(t tone, spindle float64) float64 {
	order := math.Round(t.frequency / spindle)
	if math.Abs(t.frequency-order*spindle) > min(0.4*l.Resolution()+0.0004*t.frequency, 0.15*spindle) {
		return 0
	}
	return order
}

// spindleOf finds the frequency, within a share of the nominal one, of which most tones are multiples.
// It is 0 if chance could make as good a match.
func (l *Listener) spindleOf(tones []tone, within float64) (spindle float64, matched int) {
	const leaders = 12
	best := 0.0
	for _, leader := range tones[:min(len(tones), leaders)] {
		for order := max(math.Ceil(leader.frequency/(l.Spindle*(1+within))), 1); order <= leader.frequency/(l.Spindle*(1-within)); order++ {
			var score, products, squares, anchor float64
			count := 0
			for _, t := range tones {
				if k := l.order(t, leader.frequency/order); k > 0 {
					weight := math.Sqrt(t.size / tones[0].size)
					score, products, squares, count = score+weight, products+weight*k*t.frequency, squares+weight*k*k, count+1
					if anchor == 0 || k < anchor {
						anchor = k
					}
					if k == float64(l.Teeth) {
						anchor = 1
					}
				}
			}
			// One high line always fits some speed, and so does chatter with its sidebands.
			if sure := anchor == 1 || count >= 2 && anchor*within < 0.25 || count >= 6; sure && score > best {
				best, spindle, matched = score, products/squares, count
			}
		}
	}
	return spindle, matched
}

// isHum is true of the mains' first two harmonics, and of a higher one that is not far stronger than those.
func (l *Listener) isHum(t tone, tones []tone) bool {
	const highest = 13
	for _, mains := range []float64{50, 60} {
		order := func(t tone) float64 {
			if k := math.Round(t.frequency / mains); math.Abs(t.frequency-k*mains) < 0.002*t.frequency+0.2*l.Resolution() {
				return k
			}
			return 0
		}
		if k := order(t); k > 0 && (k <= 2 || k <= highest && slices.ContainsFunc(tones, func(low tone) bool { return order(low) > 0 && order(low) <= 2 && 3*low.size > t.size })) {
			return true
		}
	}
	return false
}

func (l *Listener) sort(tones []tone) (f frame) {
	const kept = 4
	tones = slices.DeleteFunc(tones, func(t tone) bool {
		return slices.ContainsFunc(l.Ignored, func(ignored float64) bool { return math.Abs(t.frequency-ignored) < 0.01*ignored+l.Resolution() })
	})
	hums := slices.DeleteFunc(slices.Clone(tones), func(t tone) bool { return !l.isHum(t, tones) })
	others := slices.DeleteFunc(slices.Clone(tones), func(t tone) bool { return slices.Contains(hums, t) })
	var matched int
	if f.spindle, matched = l.spindleOf(others, l.Tolerance); f.spindle == 0 {
		f.spindle, matched = l.spindleOf(tones, l.Tolerance)
	}
	// A speed that was given wrongly must not make chatter of every harmonic.
	if 2*matched < len(others) {
		if wider, count := l.spindleOf(others, 0.25); count >= 4 && 10*count >= 9*len(others) {
			f.spindle = wider
		}
	}
	for _, t := range tones {
		switch k := l.order(t, cmp.Or(f.spindle, l.Spindle)); {
		case k > 0:
			if f.harmonic = cmp.Or(f.harmonic, t); int(k)%l.Teeth == 0 {
				f.tooth = cmp.Or(f.tooth, t)
			}
		case !slices.Contains(hums, t) && len(f.strays) < kept && t.frequency > l.Spindle:
			f.strays = append(f.strays, t)
		}
	}
	return f
}
