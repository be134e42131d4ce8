package beam

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/integrate/quad"
)

const length, diameter, modulus = 0.4, 0.02, 210e9

var (
	rigid    = math.Inf(1)
	rigidity = modulus * math.Pi * math.Pow(diameter, 4) / 64

	pinned     = []Support{{0, rigid, 0}, {length, rigid, 0}}
	cantilever = []Support{{0, rigid, rigid}}
	propped    = []Support{{0, rigid, rigid}, {length, rigid, 0}}
	clamped    = []Support{{0, rigid, rigid}, {length, rigid, rigid}}
)

func plain(supports []Support, tension float64) Beam {
	return Beam{Modulus: modulus, Segments: []Segment{{End: length, Diameter: diameter}}, Supports: supports, Tension: tension}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !scalar.EqualWithinRel(got, want, tolerance) {
		t.Errorf("%s is %g, want %g", what, got, want)
	}
}

func TestComplianceAgainstClosedForms(t *testing.T) {
	const l, pull, push = length, 2e5, 8e4
	k, c := math.Sqrt(pull/rigidity), math.Sqrt(push/rigidity)
	stepped := Beam{Modulus: modulus, Supports: pinned, Segments: []Segment{{0.13, 0.03, 0.02}, {0.3, 0.02, 0}, {l, 0.012, 0}}}
	onSprings := plain([]Support{{0, 4e7, 0}, {l, 2e7, 0}}, 0)
	stiffOnSprings := onSprings
	stiffOnSprings.Rigid = true
	for _, x := range []float64{0.02, 0.1, 0.2, 0.3333, 0.39} {
		r := l - x
		supports := r*r/(l*l)/4e7 + x*x/(l*l)/2e7
		// By virtual work, the integral of the moment squared over EI.
		work, start := 0.0, 0.0
		for _, s := range stepped.Segments {
			squared := func(z float64) float64 { return math.Pow(min(z*r, x*(l-z))/l, 2) }
			kink := min(max(x, start), s.End)
			work += (quad.Fixed(squared, start, kink, 4, nil, 0) + quad.Fixed(squared, kink, s.End, 4, nil, 0)) / (modulus * math.Pi * (math.Pow(s.Diameter, 4) - math.Pow(s.Bore, 4)) / 64)
			start = s.End
		}
		for name, c := range map[string]struct {
			beam Beam
			want float64
		}{
			"chuck":            {plain(cantilever, 0), x * x * x / (3 * rigidity)},
			"tilting chuck":    {plain([]Support{{0, rigid, 5e4}}, 0), x*x*x/(3*rigidity) + x*x/5e4},
			"centres":          {plain(pinned, 0), x * x * r * r / (3 * rigidity * l)},
			"chuck and centre": {plain(propped, 0), x * x * x * r * r * (4*l - x) / (12 * rigidity * l * l * l)},
			"two chucks":       {plain(clamped, 0), math.Pow(x*r/l, 3) / (3 * rigidity)},
			"pulled":           {plain(pinned, pull), (x*r/l - math.Sinh(k*x)*math.Sinh(k*r)/(k*math.Sinh(k*l))) / pull},
			"pushed":           {plain(pinned, -push), (math.Sin(c*x)*math.Sin(c*r)/(c*math.Sin(c*l)) - x*r/l) / push},
			"on springs":       {onSprings, x*x*r*r/(3*rigidity*l) + supports},
			"rigid on springs": {stiffOnSprings, supports},
			"stepped, hollow":  {stepped, work},
		} {
			response, err := c.beam.Respond(x)
			if err != nil {
				t.Fatal(name, err)
			}
			near(t, name, response.Compliance, c.want, 1e-5)
		}
		response, _ := plain(propped, 0).Respond(x)
		near(t, "the deflection under an end moment", response.MomentCompliance, -x*x*r/(4*rigidity*l), 1e-5)
	}
}

func TestARestIsASpringInParallel(t *testing.T) {
	response, _ := plain(append([]Support{{length / 2, 1e7, 0}}, pinned...), 0).Respond(length / 2)
	near(t, "the compliance", response.Compliance, 1/(48*rigidity/math.Pow(length, 3)+1e7), 1e-6)
}

func TestBucklingAgainstEuler(t *testing.T) {
	for factor, supports := range map[float64][]Support{0.25: cantilever, 1: pinned, 2.045748: propped, 4: clamped} {
		want := factor * math.Pi * math.Pi * rigidity / (length * length)
		near(t, "the buckling load", plain(supports, 0).BucklingLoad(), want, 1e-4)
		if _, err := plain(supports, -1.01*want).Respond(0.1); !errors.Is(err, ErrBuckled) {
			t.Errorf("above the load it gives %v", err)
		}
	}
}

func TestPeakStress(t *testing.T) {
	sectionModulus, area := math.Pi*math.Pow(diameter, 3)/32, math.Pi*diameter*diameter/4
	stress, at, _ := plain(cantilever, 0).PeakStress(Loads{At: 0.3, Radial: 300, Tangential: 400, Thrust: 1000, Torque: 20})
	near(t, "at the chuck", stress+at, math.Hypot(500*0.3/sectionModulus+1000/area, math.Sqrt(3)*20/(2*sectionModulus)), 1e-6)
	stress, at, _ = plain(pinned, 0).PeakStress(Loads{At: 0.1, Radial: 500})
	near(t, "under the load", stress, 500*0.1*0.3/length/sectionModulus, 1e-6)
	near(t, "its place", at, 0.1, 1e-9)
	stress, _, _ = plain(propped, 3000).PeakStress(Loads{At: 0.1, EndMoment: 6})
	near(t, "under an eccentric pull", stress, 3000/area+6/sectionModulus, 1e-6)
}
