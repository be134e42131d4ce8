package measure

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chipform/chipform/plugins/sdk"
)

const rounds = 24

type truth struct{ hertz, damping, stiffness float64 } // N/µm

// structure draws up to four modes, some of them close.
func structure(random *rand.Rand) (modes []truth) {
	between := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	for hertz, count := between(150, 900), 1+random.IntN(4); len(modes) < count && hertz < 3000; hertz *= between(1.15, 2.5) {
		modes = append(modes, truth{hertz, between(0.008, 0.06), between(5, 30)})
	}
	return modes
}

func receptance(modes []truth, hertz float64) (g complex128) {
	for _, m := range modes {
		ratio := hertz / m.hertz
		g += 1 / complex(1e6*m.stiffness*(1-ratio*ratio), 1e6*m.stiffness*2*m.damping*ratio)
	}
	return g
}

// shake integrates the modes in time by Runge and Kutta's method, and gives the force and a derivative of the motion.
func shake(modes []truth, order int, rate float64, count int, force func(t float64) float64) (forces, motions []float64) {
	const parts = 8
	states, h := make([][2]float64, len(modes)), 1/rate/parts
	for step := range count * parts {
		t, sum := float64(step)*h, 0.0
		for i, m := range modes {
			omega := 2 * math.Pi * m.hertz
			slope := func(t, by float64, k [2]float64) [2]float64 {
				x, v := states[i][0]+by*k[0], states[i][1]+by*k[1]
				return [2]float64{v, omega*omega*(force(t)/(1e6*m.stiffness)-x) - 2*m.damping*omega*v}
			}
			a := slope(t, 0, states[i])
			b := slope(t+h/2, h/2, a)
			c := slope(t+h/2, h/2, b)
			d := slope(t+h, h, c)
			sum += []float64{states[i][0], a[0], a[1]}[order]
			for j := range 2 {
				states[i][j] += h / 6 * (a[j] + 2*b[j] + 2*c[j] + d[j])
			}
		}
		if step%parts == 0 {
			forces, motions = append(forces, force(t)), append(motions, sum)
		}
	}
	return forces, motions
}

// blows are smooth pulses of 0.4 ms, each as its time and its height.
func blows(timesAndHeights ...float64) func(float64) float64 {
	return func(t float64) (force float64) {
		for i := 0; i < len(timesAndHeights); i += 2 {
			if share := (t - timesAndHeights[i]) / 4e-4; share > 0 && share < 1 {
				force += timesAndHeights[i+1] * math.Pow(math.Sin(math.Pi*share), 2)
			}
		}
		return force
	}
}

// noisy adds an offset and noise, as shares of the peak.
func noisy(random *rand.Rand, share float64, values []float64) []float64 {
	peak := 0.0
	for _, value := range values {
		peak = max(peak, math.Abs(value))
	}
	for i := range values {
		values[i] += peak * (0.02 + share*random.NormFloat64())
	}
	return values
}

func saved(t testing.TB, name, text string) source {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return source{File: sdk.File(path)}
}

// tabled has a first column that counts in steps.
func tabled(t testing.TB, header string, step float64, columns ...[]float64) timed {
	text := new(strings.Builder)
	text.WriteString(header)
	for i := range columns[0] {
		fmt.Fprintf(text, "\n%.9g", float64(i)*step)
		for _, column := range columns {
			fmt.Fprintf(text, ",%.6g", column[i])
		}
	}
	return timed{source: saved(t, "test.csv", text.String()+"\n")}
}

func near(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*math.Abs(want)) {
		t.Errorf("%s is %.5g, want %.5g within %g %%", what, got, want, 100*share)
	}
}
