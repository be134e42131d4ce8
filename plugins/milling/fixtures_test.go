package milling

import (
	"math"
	"testing"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/lobes"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/milling/internal/mill"
	"github.com/chipform/chipform/plugins/sdk"
)

// These tests work in a spec's units. The defaults are Insperger and Stépán's benchmark.
const (
	kt, kn                                       = 600.0, 200.0
	benchFrequency, benchDamping, benchStiffness = 922.0, 0.011, 1.340049648
)

func mode(direction string, frequency, damping, stiffness float64) equipment.Mode {
	return equipment.Mode{Direction: direction, Resonance: equipment.Resonance{Frequency: frequency, Damping: damping, Stiffness: &stiffness}}
}

// cutOf is a straight two-tooth cutter of 10 mm, with the benchmark's mode in each of the directions.
func cutOf(directions string, immersion float64, hand string) milling {
	m := milling{
		Machine:   equipment.Mill{Spindle: equipment.Spindle{Efficiency: 0.8}},
		Workpiece: equipment.Prism{Size: []float64{40, 0, 0}},
		Tool:      equipment.EndMill{Diameter: 10, Teeth: 2},
		Speed:     new(10000.0), FeedPerTooth: 0.1, Depth: 0.1, Width: new(10 * immersion), Direction: &hand, Path: "line",
		Force: &force{Kienzle: equipment.Kienzle{KC: new(kt), MC: new(0.0)}, RadialRatio: new(kn / kt), AxialRatio: new(0.0)},
	}
	for _, direction := range directions {
		m.Tool.Modes = append(m.Tool.Modes, mode(string(direction), benchFrequency, benchDamping, benchStiffness))
	}
	return m
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func simulate(m milling) results { return must(m.Simulate(&sdk.Call{}, &sdk.Simulation{})) }

func studyOf(m milling) *lobes.Study {
	return must(must(m.layOut(&sdk.Call{})).study(&sdk.Simulation{}))
}

func judge(m milling) lobes.Results { return must(studyOf(m).Judge(&sdk.Call{})) }

func charted(m milling, from, to float64, points int, top float64) milling {
	m.Chart = &lobes.Chart{From: &from, To: &to, Points: points, MaxDepth: &top}
	return m
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %.7g, want %.7g", what, got, want)
	}
}

// easing lets the metal harden slowly up to a position, and then gives it one small jolt. A
// rough entry can start a chatter that lives on under the limit, which is one for small motions.
type easing struct{ until, jolt float64 }

func (e easing) Step(state *mill.State, next *mill.Inputs) error {
	if next.Hardness = min(max(state.Position/e.until, 0), 1) - 1; state.Position > e.until && state.Position < e.until+e.jolt {
		next.Hardness = 0.01
	}
	return nil
}

func (easing) Progress(float64) error { return nil }

// eased cuts for so many revolutions after the jolt. It returns nil if the vibration runs away.
func eased(m milling, revolutions float64) *mill.Outcome {
	const easingTurns = 150
	feed := m.FeedPerTooth * float64(m.Tool.Teeth)
	m.Workpiece.Size = []float64{(easingTurns+revolutions)*feed + m.Tool.Diameter, 0, 0}
	o := must(m.layOut(&sdk.Call{}))
	pace, _, _ := o.timing(nil)
	outcome, _ := o.job.Simulate(pace, easing{easingTurns * feed * si.MM, feed * si.MM})
	return outcome
}
