package modal

import "math"

// Motion steps a structure in time, without allocating. Forces act as kicks at
// the steps, and each mode flies exactly between them, so no damping is lost or
// made up. A step is Fly, then Load for each force, then Land.
type Motion struct {
	// Coordinates start with the modes.
	Coordinates []Coordinate
	structure   *Structure
	drives      [][]float64 // by point
	step        float64
	pushed      bool
}

// Coordinate is the state of one mode.
type Coordinate struct {
	Q, V float64
	// Load is the force on it at this step. The process adds that of the cut.
	Load float64
	// Coming is the velocity that it is about to have, for forces that depend on it.
	Coming float64

	push           float64 // held over the step
	flight         [4]float64
	squared, decay float64
}

// NewMotion starts at rest.
func NewMotion(s *Structure, step float64) *Motion {
	m := &Motion{Coordinates: make([]Coordinate, s.size()), step: step}
	for i := range m.Coordinates {
		m.Coordinates[i].flight = [4]float64{1, step, 0, 1}
	}
	m.Become(s)
	return m
}

// Become changes to a like structure, as when metal has been cut away.
func (m *Motion) Become(s *Structure) {
	m.structure, m.drives = s, m.drives[:0]
	for point := range s.Points {
		m.drives = append(m.drives, s.drive(point))
	}
	for i, mode := range s.Modes {
		m.Tune(i, mode)
	}
}

// Tune sets one mode's frequency and damping.
func (m *Motion) Tune(i int, mode Mode) {
	decay, damped := mode.Damping*mode.Omega, mode.Omega*math.Sqrt(1-mode.Damping*mode.Damping)
	sin, cos := math.Sincos(damped * m.step)
	fade := math.Exp(-decay * m.step)
	c := &m.Coordinates[i]
	sin, cos, c.squared, c.decay = fade*sin/damped, fade*cos, mode.Omega*mode.Omega, decay
	c.flight = [4]float64{cos + decay*sin, sin, -c.squared * sin, cos - decay*sin}
}

// Compliance is what a mode settles at under a unit load. The kicks make it a little less than 1/ω².
func (m *Motion) Compliance(i int) float64 {
	f := &m.Coordinates[i].flight
	return m.step * f[1] / ((1-f[0])*(1-f[3]) - f[1]*f[2])
}

// Push holds a force on each point, from now on.
func (m *Motion) Push(forces []float64) {
	for i := 0; m.pushed && i < len(m.Coordinates); i++ {
		m.Coordinates[i].push = 0
	}
	m.pushed = false
	for point, force := range forces {
		if force != 0 {
			m.pushed = true
			for i, share := range m.drives[point] {
				m.Coordinates[i].push += share * force
			}
		}
	}
}

// Fly moves on by one step, and leaves only the absorbers' part of the Load.
func (m *Motion) Fly() {
	half := m.step / 2
	for i := range m.Coordinates {
		c := &m.Coordinates[i]
		kick := half * (c.Load + c.push)
		q, v := c.Q, c.V+kick
		c.Q, c.V = c.flight[0]*q+c.flight[1]*v, c.flight[2]*q+c.flight[3]*v
		c.Coming, c.Load = c.V+kick, 0
	}
	for _, a := range m.structure.Absorbers {
		force, drive := 0.0, m.drives[a.Point]
		for i, share := range drive {
			force -= share * (a.Stiffness*m.Coordinates[i].Q + a.Dashpot*m.Coordinates[i].Coming)
		}
		for i, share := range drive {
			m.Coordinates[i].Load += share * force
		}
	}
}

// Land ends the step.
func (m *Motion) Land() {
	half := m.step / 2
	for i := range m.Coordinates {
		c := &m.Coordinates[i]
		c.V += half * (c.Load + c.push)
	}
}

// At returns a point's displacement, velocity or acceleration. A nil Motion is at rest.
func (m *Motion) At(point, derivative int) (sum float64) {
	if m == nil {
		return 0
	}
	for i, share := range m.structure.Points[point].Shape {
		switch c := &m.Coordinates[i]; derivative {
		case 0:
			sum += share * c.Q
		case 1:
			sum += share * c.V
		default:
			sum += share * (c.Load + c.push - 2*c.decay*c.V - c.squared*c.Q)
		}
	}
	return sum
}
