package plate

import (
	"math"
	"testing"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %.7g, want %.7g", what, got, want)
	}
}

func modesOf(t *testing.T, p Plate, count int) Modes {
	t.Helper()
	modes, err := p.Modes(count)
	if err != nil {
		t.Fatal(err)
	}
	return modes
}

// These are the classical values of ω·a²·√(ρh/D) for a square cantilever plate.
func TestAThinSquarePlateHasKirchhoffsFrequencies(t *testing.T) {
	p := Plate{Length: 1, Width: 1, Thickness: 1e-3, Modulus: 200e9, Poisson: 0.3, Density: 8000}
	modes, scale := modesOf(t, p, 6), math.Sqrt(p.Modulus*1e-6/(12*0.91*p.Density))
	for i, want := range []float64{3.471, 8.507, 21.29, 27.20, 30.96, 54.19} {
		near(t, "a frequency", modes.Omegas[i]/scale, want, 0.002)
	}
}

// The frequencies are those of Chodnicki's finite-element model.
func TestTheReferencePlate(t *testing.T) {
	modes := modesOf(t, Plate{Length: 0.15, Width: 0.05, Thickness: 0.005, Modulus: 210e9, Poisson: 0.3, Density: 7850}, 6)
	for i, want := range []float64{187.68, 1119.06, 1167.17} {
		near(t, "a frequency", modes.Omegas[i]/(2*math.Pi), want, 0.006)
	}
	if left, middle, right := modes.At(0.15, 0)[1], modes.At(0.15, 0.025)[1], modes.At(0.15, 0.05)[1]; math.Abs(left+right)+math.Abs(middle) > 1e-6*left {
		t.Errorf("the second mode does not twist: %v, %v, %v", left, middle, right)
	}
}

func TestAStripIsABeam(t *testing.T) {
	p := Plate{Length: 0.5, Width: 0.02, Thickness: 0.001, Modulus: 70e9, Density: 2700}
	mass, scale := 0.5*0.02*0.001*2700, math.Sqrt(70e9*1e-6/12/2700)/0.25
	modes := modesOf(t, p, 4)
	for i, root := range []float64{1.875104, 4.694091, 7.854757, 10.995541} {
		near(t, "a frequency", modes.Omegas[i], root*root*scale, 0.001)
		near(t, "the shape at the tip", modes.At(0.5, 0.01)[i], 2/math.Sqrt(mass), 0.002)
	}
	// With its own mass again at the tip, the root is that of 1 + cos·cosh + λ·(cos·sinh − sin·cosh).
	p.Masses = []Mass{{0.5, 0.01, mass}}
	near(t, "the frequency with a mass", modesOf(t, p, 4).Omegas[0], 1.247917*1.247917*scale, 0.001)
}
