package grinding

import (
	"math"
	"testing"

	"github.com/chipform/chipform/plugins/grinding/internal/grind"
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/sdk"
)

// These tests work in mm and N. The finished diameter is 30 mm, and a revolution takes 0.3 s.
const (
	diameter, width, period, modulus = 30.0, 20.0, 0.3, 210e3
	// byArea is radial_ratio·kc·vw/vs.
	byArea = 2 * 40e3 * math.Pi * diameter / period / 35e3
)

// rigidOn is a rigid blank before a wheelhead with that stiffness, in N/µm.
func rigidOn(wheelhead, length, stock float64) setup {
	shaft := equipment.Shaft{Modulus: modulus, Density: 7850, YieldStrength: 300, Holding: equipment.Centers, Rigid: true}
	return setup{
		Machine: equipment.Grinder{Efficiency: 0.8, WheelheadStiffness: &wheelhead}, Workpiece: shaft.WithSections([]equipment.Section{{To: length, Diameter: diameter + 2*stock}}),
		Tool: equipment.Wheel{Diameter: 400, Width: width}, Speed: new(60 / period), WheelSpeed: 35,
	}
}

// seat grinds 3 µm a revolution, with B = 2.87.
func seat(sparkOut float64) plunge {
	return plunge{setup: rigidOn(5, 400, 0.15), Position: 200, SparkOut: sparkOut, Stages: []plungeStage{{goal{Diameter: new(diameter)}, 0.6}}}
}

const seatB, seatDepth = byArea * width / 5e3, 0.003

// barrel takes 10 µm in each of its strokes, at 5 mm a revolution.
func barrel(wheelhead float64, strokes int) traverse {
	return traverse{setup: rigidOn(wheelhead, 300, 0.01*float64(strokes)), Feed: new(5.0), DwellRevolutions: 1, Stages: []traverseStage{{goal: goal{Diameter: new(diameter)}, Strokes: &strokes}}}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (p plunge) made() plungeResults {
	return must(p.Simulate(&sdk.Call{}, &sdk.Simulation{}))
}

func (t traverse) made() traverseResults { return must(t.Simulate(&sdk.Call{}, &sdk.Simulation{})) }

func (r results) at(position float64) float64 { return equipment.ErrorAt(&r.DiameterError, position) }

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %.7g, want %.7g", what, got, want)
	}
}

// script drives a simulation.
type script func(state *grind.State, next *grind.Inputs)

func (s script) Step(state *grind.State, next *grind.Inputs) error {
	s(state, next)
	return nil
}

func (script) Progress(float64) error { return nil }

// states runs a job under a script, with 120 steps to a revolution.
func (o *operation) states(do script) (states []grind.State) {
	o.job.Slots = 120
	must(o.job.Simulate(script(func(state *grind.State, next *grind.Inputs) {
		states = append(states, *state)
		do(state, next)
	}), nil))
	return states
}
