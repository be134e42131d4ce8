package modal

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/chipform/chipform/schemas/signal"
)

// howl looks above the modes, where the delay lines are no longer true. An
// accelerometer there still feels the actuator at once, as a free mass would, and a
// filter's phase turns fast. So the loop is taken to ring wherever its gain reaches 1.
func (s *Structure) howl(responses []signal.Response) (root Root, rings bool) {
	span, spacing := 0.0, math.Inf(1)
	for _, r := range responses {
		for i, term := range r.Transfer.Numerator {
			if span = max(span, term.Delay); i > 0 && term.Delay > r.Transfer.Numerator[i-1].Delay {
				spacing = min(spacing, term.Delay-r.Transfer.Numerator[i-1].Delay)
			}
		}
	}
	highest := 0.0
	for omega := s.fastestUnder(responses); omega < math.Pi/spacing; omega += 1 / span {
		if gain := s.directGain(responses, complex(0, omega)); gain > highest {
			highest, root.P = gain, complex(math.Log(gain)/span, omega)
		}
	}
	root.In, root.Out, root.Shares = make([]complex128, s.size()), make([]complex128, s.size()), make([]float64, s.size())
	return root, highest >= 1
}

// fastestUnder is the highest frequency of the modes that the responses push on.
func (s *Structure) fastestUnder(responses []signal.Response) (fastest float64) {
	for _, p := range s.pushedBy(responses) {
		for i, shape := range s.Points[p].Shape {
			if shape != 0 {
				fastest = max(fastest, s.Modes[i].Omega)
			}
		}
	}
	return fastest
}

func (s *Structure) pushedBy(responses []signal.Response) (points []int) {
	for p, point := range s.Points {
		if slices.ContainsFunc(responses, func(r signal.Response) bool { return r.Output == point.Name+ForceSuffix }) {
			points = append(points, p)
		}
	}
	return points
}

// directGain is the size of the loop from the forces through the accelerations back to the forces.
func (s *Structure) directGain(responses []signal.Response, at complex128) (gain float64) {
	pushed, values := s.pushedBy(responses), make([]complex128, len(responses))
	for i, r := range responses {
		values[i] = r.Transfer.At(at)
	}
	for _, from := range pushed {
		signals, back := map[string]complex128{}, map[string]complex128{}
		for _, point := range s.Points {
			signals[point.Name+Readings[2].Suffix] = complex(dot(point.Shape, s.Points[from].Shape), 0)
		}
		for range responses { // one more block of each way
			next := map[string]complex128{}
			for i, r := range responses {
				next[r.Output], back[r.Output] = next[r.Output]+values[i]*signals[r.Input], back[r.Output]+values[i]*signals[r.Input]
			}
			signals = next
		}
		for _, to := range pushed {
			gain = math.Hypot(gain, cmplx.Abs(back[s.Points[to].Name+ForceSuffix]))
		}
	}
	return gain
}
