package turning

import (
	"math"
	"testing"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/plugins/turning/internal/cut"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

// These tests work in a spec's units, with a force that is linear in the chip.
const kc, radialRatio, axialRatio, modulus = 2000.0, 0.4, 0.3, 210e3

func shaftOf(holding equipment.Holding, sections ...equipment.Section) equipment.Shaft {
	return equipment.Shaft{Modulus: modulus, Density: 7850, YieldStrength: 300, Holding: holding}.WithSections(sections)
}

func linearCut(feed float64) conditions {
	return conditions{Speed: new(600.0), Feed: feed, Force: &force{Kienzle: equipment.Kienzle{KC: new(kc), MC: new(0.0)}, RadialRatio: new(radialRatio), AxialRatio: new(axialRatio)}}
}

// slender is a pass along a shaft between rigid centres.
func slender(length, diameter, depth float64) longitudinal {
	return longitudinal{
		setup: setup{equipment.Lathe{Spindle: equipment.Spindle{Efficiency: 0.8}}, shaftOf(equipment.Centers, equipment.Section{To: length, Diameter: diameter})},
		Tool:  equipment.Insert{EnteringAngle: 90}, Depth: &depth, conditions: linearCut(0.2),
	}
}

// springy is a pass along a rigid Ø400 part, so thick that the tangential
// deflection does not count. The stiffnesses are in N/µm.
func springy(carriage, axial float64) longitudinal {
	l := slender(20, 400, 2)
	l.Workpiece.Rigid, l.Workpiece.Holding = true, equipment.Chuck
	l.Machine.CarriageStiffness, l.Machine.AxialStiffness = &carriage, &axial
	return l
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func turn(l longitudinal, programs ...signal.Program) cylinderResults {
	return must(turning{l}.Simulate(&sdk.Call{}, &sdk.Simulation{Programs: programs}))
}

func (r cylinderResults) at(position float64) float64 {
	return equipment.ErrorAt(&r.DiameterError, position)
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %.7g, want %.7g", what, got, want)
	}
}

// script drives a simulation by a function of the step's number.
type script struct {
	steps int
	do    func(step int, state *cut.State, next *cut.Inputs)
}

func (s *script) Step(state *cut.State, next *cut.Inputs) error {
	s.do(s.steps, state, next)
	s.steps++
	return nil
}

func (*script) Progress(float64) error { return nil }

func constant(port, unit string, value float64) signal.Program {
	return signal.Program{Name: port, Outputs: []signal.Port{{Name: port, Unit: unit}}, Nodes: []signal.Node{{Name: port, Op: signal.Constant, Params: map[string]float64{"value": value}}}}
}

func questionAt(place schemas.Place, input string, value float64) schemas.Question {
	return schemas.Question{Place: place, Inputs: map[string]float64{input: value}}
}
