// Package modal is a vibrating structure as a sum of modes, in SI units. Every
// mode has a mass of 1, so a shape is in 1/√kg.
package modal

import (
	"fmt"
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/schemas"
)

// Vector is a shape in three directions.
type Vector = [3]float64

// Length is that of a vector.
func Length(v Vector) float64 { return math.Sqrt(dot(v[:], v[:])) }

// Mode is one way to vibrate.
type Mode struct {
	Name           string
	Omega, Damping float64
}

// ShapeOf is the shape at a point where a mode of that frequency has that stiffness.
func ShapeOf(omega, stiffness float64) float64 { return omega / math.Sqrt(stiffness) }

// Point is a place and a direction at which to sense or push.
type Point struct {
	Name string
	// Shape has a value for each mode.
	Shape []float64
	// Named is true for one that the spec declares.
	Named bool
}

// Absorber is a mass on a spring at a point. A force on that point acts across the spring.
type Absorber struct {
	Point                    int
	Mass, Stiffness, Dashpot float64
}

// Structure is a tool and a workpiece, before they touch.
type Structure struct {
	Modes     []Mode
	Points    []Point
	Absorbers []Absorber
}

// Readings are the ports of a point, by the order of the derivative.
var Readings = [3]struct {
	Suffix, Unit string
	Scale        float64
}{{"", "mm", si.MM}, {"_velocity", "mm/s", si.MM}, {"_acceleration", "m/s²", 1}}

// ForceSuffix names the input of a point.
const ForceSuffix = "_force"

// AddBody appends a body's modes and the points on it, whose shapes cover only
// those modes. Each mode gets a name, and a point of its own that moves with it
// alone, as far as the mode's greatest shape does. Points that never move are dropped.
func (s *Structure) AddBody(body string, modes []Mode, greatest []float64, points []Point) {
	first := len(s.Modes)
	for i, mode := range modes {
		mode.Name = fmt.Sprintf("%s_mode_%d", body, i+1)
		own := Point{Name: mode.Name, Shape: make([]float64, len(modes))}
		own.Shape[i] = greatest[i]
		s.Modes, points = append(s.Modes, mode), append(slices.Clip(points), own)
	}
	for i := range s.Points {
		s.Points[i].Shape = slices.Concat(s.Points[i].Shape, make([]float64, len(modes)))
	}
	for _, point := range points {
		if point.Named || slices.ContainsFunc(point.Shape, func(value float64) bool { return value != 0 }) {
			point.Shape = slices.Concat(make([]float64, first), point.Shape)
			s.Points = append(s.Points, point)
		}
	}
}

// Point returns the index of the point of that name, or −1.
func (s *Structure) Point(name string) int {
	return slices.IndexFunc(s.Points, func(p Point) bool { return p.Name == name })
}

// Attach mounts what actuators bring with them.
func (s *Structure) Attach(attachments []schemas.Attachment) error {
	for _, a := range attachments {
		point := s.Point(a.Point)
		if point < 0 || a.Mass <= 0 || a.Stiffness <= 0 || a.Damping < 0 {
			return fmt.Errorf("an actuator's mass and spring cannot be mounted at %q", a.Point)
		}
		if slices.ContainsFunc(s.Absorbers, func(other Absorber) bool { return other.Point == point }) {
			return fmt.Errorf("two actuators are mounted at %q", a.Point)
		}
		stiffness := a.Stiffness * si.NewtonPerUm
		s.Absorbers = append(s.Absorbers, Absorber{point, a.Mass, stiffness, 2 * a.Damping * math.Sqrt(stiffness*a.Mass)})
	}
	return nil
}

// size counts the coordinates: the modes, and then the absorbers' masses.
func (s *Structure) size() int { return len(s.Modes) + len(s.Absorbers) }

// drive is how a force on a point loads each coordinate. It is also how far they stretch its absorber.
func (s *Structure) drive(point int) []float64 {
	drive := make([]float64, s.size())
	copy(drive, s.Points[point].Shape)
	for i, a := range s.Absorbers {
		if a.Point == point {
			drive[len(s.Modes)+i] = -1 / math.Sqrt(a.Mass)
		}
	}
	return drive
}

// Describe lists the modes for controllers. reach is each one's greatest shape at the cut.
func (s *Structure) Describe(reach []float64) (modes []schemas.Mode) {
	for i, mode := range s.Modes {
		described := schemas.Mode{
			Name: mode.Name, Frequency: mode.Omega / si.Hertz, Damping: mode.Damping, Shape: map[string]float64{},
			Compliance: reach[i] * reach[i] / (mode.Omega * mode.Omega) / si.Micron,
		}
		for _, point := range s.Points {
			described.Shape[point.Name] = point.Shape[i]
		}
		modes = append(modes, described)
	}
	return modes
}

// From is the reverse of Describe.
func From(modes []schemas.Mode) *Structure {
	s := &Structure{}
	var names []string
	for _, mode := range modes {
		s.Modes = append(s.Modes, Mode{mode.Name, mode.Frequency * si.Hertz, mode.Damping})
		for name := range mode.Shape {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		point := Point{Name: name}
		for _, mode := range modes {
			point.Shape = append(point.Shape, mode.Shape[name])
		}
		s.Points = append(s.Points, point)
	}
	return s
}

// LongestStep is the time step that follows every mode, and the most compliant ones closely.
func (s *Structure) LongestStep(reach []float64) float64 {
	const fewest, most = 10, 40 // steps in a cycle
	peaks, highest, step := make([]float64, len(s.Modes)), math.SmallestNonzeroFloat64, math.Inf(1)
	for i, mode := range s.Modes {
		peaks[i] = reach[i] * reach[i] / (mode.Omega * mode.Omega * mode.Damping)
		highest = max(highest, peaks[i])
	}
	for i, mode := range s.Modes {
		step = min(step, 2*math.Pi/mode.Omega/(fewest+(most-fewest)*math.Sqrt(peaks[i]/highest)))
	}
	for _, a := range s.Absorbers {
		drive := s.drive(a.Point)
		lightness := dot(drive, drive)
		step = min(step, 2*math.Pi/most/math.Sqrt(a.Stiffness*lightness), 0.2/(a.Dashpot*lightness))
	}
	return step
}

func dot(a, b []float64) (sum float64) {
	for i, value := range a {
		sum += value * b[i]
	}
	return sum
}
