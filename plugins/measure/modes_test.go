package measure

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/chipform/chipform/plugins/sdk"
)

// wantModes allows a tenth of its share to the frequency.
func wantModes(t *testing.T, what string, in timed, want []truth, share float64, stiff bool) modesResults {
	t.Helper()
	r, err := modes{timed: in, Weakest: 0.02}.Evaluate(&sdk.Call{})
	if what = fmt.Sprintf("%s of %.4g", what, want); err != nil || len(r.Modes) != len(want) {
		for _, m := range r.Modes {
			what += fmt.Sprintf(", found %g Hz at %g", *m.Frequency, *m.Damping)
		}
		t.Errorf("%s: %v", what, err)
		return r
	}
	for i, m := range r.Modes {
		near(t, what+": a frequency", *m.Frequency, want[i].hertz, share/10)
		near(t, what+": a damping", *m.Damping, want[i].damping, share)
		if stiff != (m.Stiffness != nil) {
			t.Errorf("%s: a stiffness is %v", what, m.Stiffness)
		} else if stiff {
			near(t, what+": a stiffness", *m.Stiffness, want[i].stiffness, share)
		}
	}
	return r
}

func parts(h []complex128, part func(complex128) float64) (values []float64) {
	for _, value := range h {
		values = append(values, part(value))
	}
	return values
}

func realOf(z complex128) float64      { return real(z) }
func imaginaryOf(z complex128) float64 { return imag(z) }

func TestANoisyResponseGivesBackItsModes(t *testing.T) {
	t.Parallel()
	for seed := range uint64(rounds) {
		random := rand.New(rand.NewPCG(seed, 1))
		want, order, step := structure(random), int(seed%3), 1+3*random.Float64()
		// A mode on either side of the band must be taken up by the residual terms.
		whole := append([]truth{{7000, 0.03, 40}}, want...)
		h, peak := make([]complex128, int(4000/step)), 0.0
		for i := range h {
			h[i] = receptance(whole, float64(i)*step) * cmplx.Pow(complex(0, 2*math.Pi*float64(i)*step), complex(float64(order), 0))
			peak = max(peak, cmplx.Abs(h[i]))
		}
		for i := range h {
			h[i] += complex(random.NormFloat64(), random.NormFloat64()) * complex(0.01*cmplx.Abs(h[i])+0.001*peak*float64(seed%2), 0)
		}
		unit := []string{"m/N", "(m/s)/N", "1/kg"}[order]
		wantModes(t, unit, tabled(t, fmt.Sprintf("f [Hz],Re [%s],Im [%[1]s]", unit), step, parts(h, realOf), parts(h, imaginaryOf)), want, 0.06, true)
	}
}

func TestASimulatedTapTestGivesBackItsModes(t *testing.T) {
	t.Parallel()
	const rate = 25600
	for seed := range uint64(rounds) {
		random := rand.New(rand.NewPCG(seed, 2))
		want, order, hits := structure(random), 2-int(seed%5/2), 1+int(seed%3)
		force, motion := shake(want, order, rate, hits*rate*4/10, blows(0.005, 200, 0.41, 150, 0.82, 260))
		in := tabled(t, "time [s],hammer [N],tip ["+motionUnits[order]+"]", 1.0/rate, noisy(random, 0.002, force), noisy(random, 0.002, motion))
		if r := wantModes(t, fmt.Sprint(hits, " hits, seed ", seed), in, want, 0.06, true); r.Hits != hits || (len(r.Coherence.X) > 0) != (hits > 1) {
			t.Errorf("%d of %d hits were used", r.Hits, hits)
		}
	}
}

func TestAFreeDecayAndASweepGiveBackTheirModes(t *testing.T) {
	t.Parallel()
	const rate = 25600
	for seed := range uint64(rounds / 3) {
		random := rand.New(rand.NewPCG(seed, 3))
		want := structure(random)
		_, motion := shake(want, 1, rate, rate/4, blows(0.01, 200))
		wantModes(t, "a decay", tabled(t, "time [s],tip [m/s]", 1.0/rate, noisy(random, 0.001, motion)), want, 0.08, false)

		force, motion := shake(want, 2, rate, 2*rate, func(t float64) float64 { return 10 * math.Sin(2*math.Pi*(50*t+1000*t*t)) })
		wantModes(t, "a sweep", tabled(t, "time [s],shaker [N],tip [m/s²]", 1.0/rate, noisy(random, 0.005, force), noisy(random, 0.005, motion)), want, 0.06, true)
		if _, err := (modes{timed: tabled(t, "time [s],tip [m/s²]", 1.0/rate, motion)}).Evaluate(&sdk.Call{}); err == nil {
			t.Errorf("a sweep of %v is taken for a decay", want)
		}
	}
}

var twoModes = []truth{{640, 0.03, 9}, {1310, 0.02, 14}}

func TestEveryFormOfAResponseGivesTheSameModes(t *testing.T) {
	t.Parallel()
	const gravity, poundForce = 9.80665, 4.4482216
	of := func(order int, factor float64, part func(complex128) float64) (values []float64) {
		for i := range 1500 {
			hertz := max(2*float64(i), 1e-3)
			values = append(values, part(receptance(twoModes, hertz)*cmplx.Pow(complex(0, 2*math.Pi*hertz), complex(float64(order), 0))*complex(factor, 0)))
		}
		return values
	}
	degrees := func(z complex128) float64 { return cmplx.Phase(z) * 180 / math.Pi }
	inverse := func(part func(complex128) float64) func(complex128) float64 {
		return func(z complex128) float64 { return part(1 / z) }
	}
	for header, columns := range map[string][][]float64{
		"Frequency (Hz),Real (g/lbf),Imaginary (g/lbf)":    {of(2, poundForce/gravity, realOf), of(2, poundForce/gravity, imaginaryOf)},
		"f [Hz],Imag [mm/s/N],Real [mm/s/N]":               {of(1, 1e3, imaginaryOf), of(1, 1e3, realOf)},
		"f [Hz],Receptance [µm/N],Phase [°]":               {of(0, 1e6, cmplx.Abs), of(0, 1, degrees)},
		"f [Hz],Magnitude [dB re 1 g/N],Phase [rad]":       {of(2, 1/gravity, func(z complex128) float64 { return 20 * math.Log10(cmplx.Abs(z)) }), of(2, 1, cmplx.Phase)},
		"f [Hz],Real [N/µm],Imag [N/µm]":                   {of(0, 1e6, inverse(realOf)), of(0, 1e6, inverse(imaginaryOf))},
		"f [Hz],Real reversed [m/N],Imag reversed [m/N]":   {of(0, -1, realOf), of(0, -1, imaginaryOf)},
		"f [Hz],Real conjugate [m/N],Imag conjugate [m/N]": {of(0, 1, realOf), of(0, -1, imaginaryOf)},
		"f [Hz],Amplitude [m/N]":                           {of(0, 1, cmplx.Abs)},
		"f [Hz],Amplitude [g/N]":                           {of(2, 1/gravity, cmplx.Abs)},
	} {
		wantModes(t, header, tabled(t, header, 2, columns...), twoModes, 0.02, true)
	}
	columns := [][]float64{of(2, 1, realOf), of(2, 1, imaginaryOf)}
	wantModes(t, "no unit", tabled(t, "f [Hz],Real,Imag", 2, columns...), twoModes, 0.01, false)
	if r, err := (modes{timed: tabled(t, "Frequency,Real [1/kg],Imag [1/kg]", 2, columns...)}).Evaluate(&sdk.Call{}); err != nil || r.Modes[0].Frequency != nil || r.Modes[0].Stiffness != nil {
		t.Errorf("with no unit of frequency: %+v, %v", r.Modes, err)
	}
	if _, err := (modes{timed: tabled(t, "f [Hz],Accelerance real [m/N],Accelerance imag [m/N]", 2, columns...)}).Evaluate(&sdk.Call{}); err == nil || !strings.Contains(err.Error(), "disagree") {
		t.Errorf("an accelerance in m/N: %v", err)
	}
	in := tabled(t, "f [Hz],Real [1/kg],Imag [1/kg]", 2, columns...)
	if r, err := (modes{timed: in, Band: []float64{900, 2000}}).Evaluate(&sdk.Call{}); err != nil || len(r.Modes) != 1 || math.Abs(*r.Modes[0].Stiffness-14) > 0.2 {
		t.Errorf("in a band: %+v, %v", r.Modes, err)
	}
	if _, err := (modes{timed: in, Count: new(3)}).Evaluate(&sdk.Call{}); err == nil || !strings.Contains(err.Error(), "only 2 clear modes") {
		t.Errorf("with a count too high: %v", err)
	}
}

func TestABounceAndAnOverloadAreLeftOutAndVoltsAreScaled(t *testing.T) {
	t.Parallel()
	const rate = 25600
	force, motion := shake(twoModes, 2, rate, 2*rate, blows(0.1, 200, 0.6, 200, 0.612, 60, 1.1, 900, 1.6, 180))
	for i := range force {
		force[i], motion[i] = force[i]*2.25e-3, min(max(motion[i]/9.80665*0.01, -4), 4)
	}
	in := tabled(t, "t [s],a [V],b [V]", 1.0/rate, force, motion)
	wantModes(t, "volts", in, twoModes, 0.02, false)
	in.Columns = []column{{From: "a", Sensitivity: new("2.25 mV/N"), Scale: 1}, {From: "3", Sensitivity: new("10 mV/g"), Scale: 1}}
	if r := wantModes(t, "scaled volts", in, twoModes, 0.02, true); r.Hits != 2 {
		t.Errorf("%d hits were used", r.Hits)
	}
}

func TestARecordThatEndsBeforeTheRingingKeepsItsDamping(t *testing.T) {
	t.Parallel()
	const rate = 12800
	want, random := []truth{{130, 0.0016, 0.05}, {810, 0.001, 2}}, rand.New(rand.NewPCG(1, 1))
	force, motion := shake(want, 2, rate, rate, blows(0.01, 20))
	for i := range motion {
		motion[i] += 0.5 * math.Sin(2*math.Pi*50*float64(i)/rate)
	}
	wantModes(t, "a plate, with hum", tabled(t, "t [s],F [N],a [m/s²]", 1.0/rate, force, noisy(random, 0.001, motion)), want, 0.03, true)
}

func TestNoiseHasNoModes(t *testing.T) {
	t.Parallel()
	for seed := range uint64(rounds / 3) {
		random, ones := rand.New(rand.NewPCG(seed, 4)), func() []float64 { return append(make([]float64, 999), 1) }
		if r, err := (modes{timed: tabled(t, "f [Hz],Re [m/N],Im [m/N]", 2, noisy(random, 1, ones()), noisy(random, 1, ones()))}).Evaluate(&sdk.Call{}); err == nil {
			t.Errorf("seed %d has %d modes", seed, len(r.Modes))
		}
	}
}
