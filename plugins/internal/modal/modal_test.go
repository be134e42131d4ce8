package modal

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/chipform/chipform/plugins/internal/chatter"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

// beamLike has two modes, a point "cut", a point "tip", and a proof mass there.
func beamLike(t *testing.T) *Structure {
	s := &Structure{}
	s.AddBody("workpiece", []Mode{{Omega: 900, Damping: 0.004}, {Omega: 5600, Damping: 0.01}}, []float64{3.5, 3.5}, []Point{{Name: "cut", Shape: []float64{2, -1.5}}, {Name: "tip", Shape: []float64{3.5, 3.4}}})
	if err := s.Attach([]schemas.Attachment{{Point: "tip", Mass: 0.005, Stiffness: 0.02, Damping: 0.05}}); err != nil {
		t.Fatal(err)
	}
	return s
}

// byHand is the receptance at the cut, when the piezo's force is a response to the tip's displacement.
func byHand(s *Structure, at, feedback complex128) complex128 {
	between := func(a, b int) (sum complex128) {
		for i, mode := range s.Modes {
			sum += complex(s.Points[a].Shape[i]*s.Points[b].Shape[i], 0) / (at*at + complex(2*mode.Damping*mode.Omega, 0)*at + complex(mode.Omega*mode.Omega, 0))
		}
		return sum
	}
	inertia, spring := 0.005*at*at, 2e4+at
	onTip := inertia / (inertia + spring) * (feedback - spring)
	return between(0, 0) + between(0, 1)*onTip*between(1, 0)/(1-onTip*between(1, 1))
}

func TestAClosedLoopHasTheReceptanceOfItsBlockDiagram(t *testing.T) {
	s := beamLike(t)
	sensor := signal.Transfer{Numerator: []signal.Term{{Delay: 2e-5, Coefficients: []float64{1}}}, Denominator: []signal.Term{{Coefficients: []float64{1, 1.4 / 2e4, 1 / 4e8}}}}
	filter := signal.Transfer{Numerator: []signal.Term{{Delay: 1e-4, Coefficients: []float64{-0.002}}, {Delay: 1.7e-3, Coefficients: []float64{-0.005}}}, Denominator: []signal.Term{{Coefficients: []float64{1}}}}
	loop := []signal.Response{
		{Input: "tip_acceleration", Output: "reading", Transfer: sensor}, {Input: "reading", Output: "tip_force", Transfer: filter},
		{Input: "cutting_force", Output: "feed_rate"}, // which is no part of it
	}
	for _, responses := range [][]signal.Response{nil, loop} {
		dynamics, err := s.Close(responses)
		if err != nil || dynamics.Controlled != (responses != nil) {
			t.Fatal(err, dynamics.Controlled)
		}
		poles := dynamics.Poles([]Vector{{2}, {-1.5}})
		for _, omega := range []float64{10, 850, 870, 900, 2050, 5600, 5700} {
			at, feedback := complex(0, omega), complex(0, 0)
			if responses != nil {
				feedback = at * at * sensor.At(at) * filter.At(at)
			}
			if got, want := chatter.Receptance(poles, at)[0][0], byHand(s, at, feedback); cmplx.Abs(got-want) > 2e-3*cmplx.Abs(want) {
				t.Errorf("at %v rad/s it is %v, want %v", omega, got, want)
			}
		}
	}
}

func TestMotionSettlesOnTheReceptance(t *testing.T) {
	s := beamLike(t)
	for _, omega := range []float64{500, 872, 2100} {
		step := 2 * math.Pi / omega / 400
		m, found := NewMotion(s, step), [3]complex128{}
		const settling, measured = 400 * 500, 400 * 4
		for i := 1; i <= settling+measured; i++ {
			m.Fly()
			for k, shape := range s.Points[0].Shape {
				m.Coordinates[k].Load += shape * math.Cos(omega*step*float64(i))
			}
			m.Land()
			for derivative := 0; derivative < 3 && i > settling; derivative++ {
				found[derivative] += cmplx.Rect(2.0/measured, -omega*step*float64(i)) * complex(m.At(0, derivative), 0)
			}
		}
		want := byHand(s, complex(0, omega), 0)
		for derivative, got := range found {
			if cmplx.Abs(got-want) > 0.01*cmplx.Abs(want) {
				t.Errorf("at %v rad/s, derivative %d is %v, want %v", omega, derivative, got, want)
			}
			want *= complex(0, omega)
		}
	}
}
