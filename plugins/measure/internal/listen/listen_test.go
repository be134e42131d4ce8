package listen

import (
	"math"
	"math/rand/v2"
	"testing"
)

const rounds = 60

type line struct{ hertz, size, from float64 }

// hear lets the spindle, and with it the lines that follow it, wander by a share.
func hear(random *rand.Rand, cut Cut, wander, noise float64, following, fixed []line) Verdict {
	cut.Tolerance, cut.Threshold = 0.03, 0.2
	l := New(cut)
	for i := range cut.Samples {
		t, sample := float64(i)/cut.Rate, noise*random.NormFloat64()
		for j, tone := range following {
			sample += tone.size * math.Sin(2*math.Pi*tone.hertz*(t+wander*math.Sin(2*t)/2)+float64(j*j))
		}
		for _, tone := range fixed {
			if t >= tone.from {
				sample += tone.size * math.Sin(2*math.Pi*tone.hertz*t)
			}
		}
		l.Add(sample)
	}
	return l.Verdict()
}

func TestChatterIsToldFromHarmonicsRunoutAndHum(t *testing.T) {
	for seed := range uint64(rounds) {
		random := rand.New(rand.NewPCG(seed, 5))
		cut := Cut{Rate: 16000, Samples: 16000 + random.IntN(24000), Spindle: 25 * math.Pow(14, random.Float64()), Teeth: 1 + random.IntN(5)}
		spindle, mains := cut.Spindle*(1+0.05*(random.Float64()-0.5)), 50+10*float64(seed%2)+0.04*random.NormFloat64()
		var harmonics []line
		for k := 1; k <= 30 && float64(k)*spindle < 7500; k++ {
			size := 0.4 * random.Float64()
			if k%cut.Teeth == 0 {
				size = (0.5 + 0.5*random.Float64()) / math.Sqrt(float64(k/cut.Teeth))
			}
			harmonics = append(harmonics, line{float64(k) * spindle, size, 0})
		}
		hum, wander := 2*random.Float64(), 0.0005*float64(seed%3)
		shop := []line{{mains, hum, 0}, {2 * mains, hum / 2, 0}, {3 * mains, hum * 0.7, 0}, {5 * mains, hum / 3, 0}}
		if v := hear(random, cut, wander, 0.3, harmonics, shop); v.Chatter || math.Abs(v.Spindle/spindle-1) > 0.002 {
			t.Errorf("seed %d: a stable cut of %+v at %g Hz gives %g Hz and a spindle at %g", seed, cut, spindle, v.Frequency, v.Spindle)
		}
		hertz, size, onset := spindle*(math.Floor((700+2000*random.Float64())/spindle)+0.15+0.7*random.Float64()), 0.4+3*random.Float64(), 0.5*float64(seed%2)*float64(cut.Samples)/cut.Rate
		tooth := spindle * float64(cut.Teeth)
		v := hear(random, cut, wander, 0.3, harmonics, append(shop, line{hertz, size, onset}, line{hertz + tooth, size / 3, onset}, line{math.Abs(hertz - tooth), size / 3, onset}))
		if !v.Chatter || math.Abs(v.Frequency/hertz-1) > 0.002 || math.Abs(v.Onset-onset) > 0.1 {
			t.Errorf("seed %d: chatter at %g Hz of size %g from %g s, in %+v at %g Hz, gives %g Hz from %g s", seed, hertz, size, onset, cut, spindle, v.Frequency, v.Onset)
		}
	}
}

func TestWhatIsAndIsNotChatter(t *testing.T) {
	random, mill, lathe := rand.New(rand.NewPCG(1, 1)), Cut{Rate: 16000, Samples: 32000, Spindle: 150, Teeth: 3}, Cut{Rate: 8000, Samples: 32000, Spindle: 15, Teeth: 1}
	teeth := func(hertz float64) []line {
		return []line{{hertz, 1, 0}, {2 * hertz, 0.6, 0}, {3 * hertz, 0.5, 0}, {4 * hertz, 0.3, 0}, {5 * hertz, 0.2, 0}}
	}
	pumped := mill
	pumped.Ignored = []float64{733}
	for name, c := range map[string]struct {
		cut   Cut
		lines []line
		want  float64
	}{
		"a lone tone in turning":         {lathe, []line{{412, 1, 0}}, 412},
		"noise in turning":               {lathe, nil, 0},
		"a multiple of the mains":        {mill, append(teeth(452), line{50, 1, 0}, line{1100, 1, 0}), 1100},
		"period doubling with odd teeth": {mill, append(teeth(452), line{1130, 1, 0}), 1130},
		"a wrong speed":                  {mill, teeth(500), 0},
		"a faint tone":                   {mill, append(teeth(452), line{733, 0.1, 0}), 0},
		"a known pump":                   {pumped, append(teeth(452), line{733, 1, 0}), 0},
	} {
		if v := hear(random, c.cut, 0, 0.1, nil, c.lines); math.Abs(v.Frequency-c.want) > 0.5 {
			t.Errorf("%s: %g Hz", name, v.Frequency)
		}
	}
}
