package beam

import (
	"math"
	"testing"
)

func TestModesHaveTheirClosedForms(t *testing.T) {
	const length, density = 0.6, 7850.0
	rigid, round := math.Inf(1), Segment{End: length, Diameter: 0.02, Bore: 0.008}
	rigidity, mass := 210e9*round.SecondMoment(), density*round.Area()*length
	scale, pinned := math.Sqrt(rigidity*length/mass)/(length*length), []Support{{0, rigid, 0}, {length, rigid, 0}}
	pulled := func(n float64) float64 { return n * n * math.Pi * math.Pi * scale * math.Sqrt(1+3/(n*n)) }
	squares := func(roots ...float64) (omegas []float64) {
		for _, root := range roots {
			omegas = append(omegas, root*root*scale)
		}
		return omegas
	}
	for name, c := range map[string]struct {
		beam   Beam
		omegas []float64
		middle float64 // the first shape there, if it is known
	}{
		"pinned":          {Beam{Supports: pinned}, squares(math.Pi, 2*math.Pi, 3*math.Pi, 4*math.Pi), math.Sqrt(2 / mass)},
		"clamped":         {Beam{Supports: []Support{{0, rigid, rigid}}}, squares(1.875104, 4.694091, 7.854757, 10.995541), 0.679046 / math.Sqrt(mass)},
		"clamped twice":   {Beam{Supports: []Support{{0, rigid, rigid}, {length, rigid, rigid}}}, squares(4.730041, 7.853205, 10.995608, 14.137165), 0},
		"pulled":          {Beam{Supports: pinned, Tension: 3 * math.Pi * math.Pi * rigidity / (length * length)}, []float64{pulled(1), pulled(2), pulled(3), pulled(4)}, 0},
		"rigid, sprung":   {Beam{Rigid: true, Supports: []Support{{0, 1e7, 0}, {length, 1e7, 0}}}, []float64{math.Sqrt(2e7 / mass), math.Sqrt(6e7 / mass)}, 1 / math.Sqrt(mass)},
		"rigid, pivoting": {Beam{Rigid: true, Supports: []Support{{0, rigid, 0}, {length, 1e7, 0}}}, []float64{math.Sqrt(3e7 / mass)}, 0},
		"rigid":           {Beam{Rigid: true, Supports: pinned}, nil, 0},
	} {
		c.beam.Modulus, c.beam.Segments = 210e9, []Segment{round}
		modes, err := c.beam.Modes(density, 4)
		if err != nil || len(modes) != len(c.omegas) {
			t.Fatalf("%s has %d modes: %v", name, len(modes), err)
		}
		for i, want := range c.omegas {
			if math.Abs(modes[i].Omega/want-1) > 2e-4 {
				t.Errorf("%s: mode %d is at %v rad/s, want %v", name, i+1, modes[i].Omega, want)
			}
		}
		if c.middle != 0 && math.Abs(math.Abs(modes[0].At(length/2))/c.middle-1) > 2e-4 {
			t.Errorf("%s: the shape is %v, want %v", name, modes[0].At(length/2), c.middle)
		}
	}
}
