package cut

import (
	"math"

	"github.com/chipform/chipform/plugins/internal/beam"
	"github.com/chipform/chipform/plugins/internal/chatter"
	"github.com/chipform/chipform/plugins/internal/forcelaw"
	"github.com/chipform/chipform/plugins/internal/modal"
)

// The directions of a vibration. Each is positive the way that the force pushes.
const (
	Radial = iota
	Axial
	Tangential
)

// Modes are those of tool and shaft, with the tool at one place. Their
// compliance is a part of the static one, and the rest of that has no mass.
type Modes struct {
	*modal.Structure
	// Shapes are at the cut.
	Shapes []modal.Vector
	// OfTool counts the tool's, which come first.
	OfTool int
}

// Phase is how the tools move against the shaft.
type Phase int

// Opposed tools that move in together leave the shaft still. If one moves in as
// the other moves out, both bend it, and each meets the other's wave turned over.
// A phase's value is how many tools bend the shaft.
const (
	Together Phase = iota
	Alone
	InTurn
)

func (f Forces) vector() modal.Vector { return modal.Vector{f.Radial, f.Axial, f.Cutting} }

// ModesAt are those of the nominal shaft.
func (j *Job) ModesAt(p *Pass, travel float64) (Modes, error) {
	return j.Modes(j.beamAt(p, travel, j.Setup.Pull.Tension), j.Position(p, travel))
}

// BeamAt is the nominal shaft, with the tool at a travel.
func (j *Job) BeamAt(p *Pass, travel float64) beam.Beam {
	return j.beamAt(p, travel, j.Setup.Pull.Tension)
}

// Poles is the response of the displacement to the chip's force. Like the linear
// plant, it leaves out the tangential deflection.
func (j *Job) Poles(p *Pass, travel float64, modes Modes, dynamics modal.Dynamics, phase Phase) ([]chatter.Pole, error) {
	bending, err := j.BeamAt(p, travel).Respond(j.Position(p, travel))
	rest, shapes := [2]float64{float64(phase)*bending.Compliance + j.Setup.ToolCompliance, j.Setup.AxialCompliance}, make([]modal.Vector, len(modes.Shapes))
	whole := rest
	for i, shape := range modes.Shapes {
		for axis := range rest {
			if i >= modes.OfTool {
				shape[axis] *= math.Sqrt(float64(phase))
			}
			shapes[i][axis], rest[axis] = shape[axis], rest[axis]-math.Pow(shape[axis]/modes.Modes[i].Omega, 2)
		}
	}
	poles := dynamics.Poles(shapes)
	for axis, compliance := range rest {
		if compliance > 1e-6*whole[axis] {
			poles = append(poles, chatter.Spring(axis, compliance))
		}
	}
	return chatter.Lagged(poles, j.ChipLag), err
}

// rubbing is the normal of the engaged edge, and the process damping along it.
func (c *contact) rubbing(depth float64) (normal modal.Vector, dashpot float64) {
	width := c.job.leanAt(depth) * depth
	chord := math.Hypot(depth, width)
	return c.job.inMachine(forcelaw.Force{Feed: depth / chord, Passive: width / chord}).vector(), c.job.Rubbing * chord / c.cuttingSpeed
}

// Regeneration gives the linear cut at a place, for any depth, and its torque.
func (j *Job) Regeneration(p *Pass, travel float64, phase Phase) (coefficients func(depth float64) chatter.Coefficients, torque func(depth float64) float64) {
	in, s := j.Programmed(p, travel), p.StretchAt(travel)
	c := j.contactAt(s, travel, yielding{}, &in)
	_, touched := j.radii(s, travel)
	feed := j.FeedAt(travel) / j.Tools
	return func(depth float64) (k chatter.Coefficients) {
			law, thinning := j.Law.At(feed, depth, c.cuttingSpeed, c.wear), j.inMachine(forcelaw.Force{Feed: 1, Passive: j.leanAt(depth)}).vector()
			if phase == InTurn { // x + x(t − T) = 2x − (x − x(t − T))
				k.Stiffness.Add(j.inMachine(law.ByFeed.Times(2)).vector(), thinning)
				law.ByFeed = law.ByFeed.Times(-1)
			}
			k.Regeneration.Add(j.inMachine(law.ByFeed).vector(), thinning)
			k.Stiffness.Add(j.inMachine(law.ByDepth).vector(), j.inMachine(forcelaw.Force{Passive: 1}).vector())
			normal, dashpot := c.rubbing(depth)
			k.Damping.Add(modal.Vector{normal[0] * dashpot * in.Speed, normal[1] * dashpot * in.Speed}, normal)
			return k
		}, func(depth float64) float64 {
			return j.Tools * touched * j.Law.At(feed, depth, c.cuttingSpeed, c.wear).Force.Cutting
		}
}

// vibration is the modes in a simulation. They are solved at the ends of each
// interval of the pass, and blended in between.
type vibration struct {
	motion   *modal.Motion
	ends     [2]Modes
	interval int
	tension  float64
	shapes   []modal.Vector
	// compliance is the part of the static one that the modes make.
	compliance modal.Vector
	// rubbing is the force of process damping, which lags like the chip's.
	rubbing [2]float64
}

func (s *simulation) solveModes(interval int) (err error) {
	v, tension := s.vibration, s.state.Tension
	for end := range v.ends {
		travel := s.pass.travelAt(float64(interval + end))
		b := s.beamAt(s.pass, travel, tension)
		if s.table.skin != nil {
			b.Segments = s.table.skin.cover(s.Job, s.pass, travel, b.Segments)
		}
		if end == 0 && interval == v.interval+1 && tension == v.tension {
			v.ends[0] = v.ends[1]
		} else if v.ends[end], err = s.Modes(b, s.Position(s.pass, travel)); err != nil {
			return err
		}
	}
	if v.interval, v.tension = interval, tension; v.motion == nil {
		v.motion, v.shapes = modal.NewMotion(v.ends[0].Structure, s.step), make([]modal.Vector, len(v.ends[0].Shapes))
		s.state.Motion = v.motion
	}
	v.motion.Become(v.ends[0].Structure)
	return nil
}

// followTool keeps the modes true to the tool's place and to the tension.
func (s *simulation) followTool() error {
	v := s.vibration
	interval, share := s.pass.intervalAt(s.travel)
	if interval != v.interval || math.Abs(s.state.Tension-v.tension) > 0.01*(s.table.Buckling+v.tension) {
		if err := s.solveModes(interval); err != nil {
			return err
		}
	}
	v.compliance = modal.Vector{}
	for i, mode := range v.ends[0].Modes {
		mode.Omega += share * (v.ends[1].Modes[i].Omega - mode.Omega)
		v.motion.Tune(i, mode)
		for axis, shape := range v.ends[0].Shapes[i] {
			shape += share * (v.ends[1].Shapes[i][axis] - shape)
			v.shapes[i][axis], v.compliance[axis] = shape, v.compliance[axis]+shape*shape*v.motion.Compliance(i)
		}
	}
	return nil
}

// sway moves the modes on, and leaves the contact only the compliance that has no mass.
func (s *simulation) sway(c *contact) error {
	v := s.vibration
	if s.steps%32 == 0 || v.interval < 0 {
		if err := s.followTool(); err != nil {
			return err
		}
	}
	v.motion.Push(s.state.Pushes)
	v.motion.Fly()
	for i, shape := range v.shapes {
		q := v.motion.Coordinates[i].Q
		c.sway = modal.Vector{c.sway[0] + q*shape[0], c.sway[1] + q*shape[1], c.sway[2] + q*shape[2]}
	}
	for axis, modal := range v.compliance {
		c.compliance[axis] = most(c.compliance[axis]-modal, 0)
	}
	if !(modal.Length(c.sway) < max(s.stretch.Radius, 1e-3)) {
		return s.ranAway()
	}
	return nil
}

func (s *simulation) ranAway() error {
	return &Stopped{State: s.state, RanAway: true, Done: s.progress()}
}

// load ends the modes' step, under the force that the contact found.
func (s *simulation) load(c *contact) {
	v, force := s.vibration, s.state.Forces.vector()
	modes := v.motion.Coordinates
	v.rubbing = [2]float64{(1 - s.response) * v.rubbing[0], (1 - s.response) * v.rubbing[1]}
	if s.Rubbing > 0 && s.balance.cutting() {
		normal, dashpot := c.rubbing(s.balance.depth)
		rate := 0.0
		for i, shape := range v.shapes {
			rate += modes[i].Coming * (shape[0]*normal[0] + shape[1]*normal[1])
		}
		rate *= s.response * dashpot
		v.rubbing = [2]float64{v.rubbing[0] - rate*normal[0], v.rubbing[1] - rate*normal[1]}
	}
	force[0], force[1] = force[0]+v.rubbing[0], force[1]+v.rubbing[1]
	for i, shape := range v.shapes {
		modes[i].Load += shape[0]*force[0] + shape[1]*force[1] + shape[2]*force[2]
	}
	v.motion.Land()
	s.turn.addSway(c.sway)
}

// coast lets the modes ring on while the tool is clear of the metal.
func (s *simulation) coast() {
	if v := s.vibration; v != nil && v.motion != nil {
		v.motion.Push(s.state.Pushes)
		v.motion.Fly()
		v.motion.Land()
	}
}

// LongestStep is the time step that follows the modes, whose greatest shapes are given.
func (j *Job) LongestStep(modes Modes, reach []float64) float64 {
	lightness, dashpot := 0.0, 0.0
	for _, shape := range reach {
		lightness += shape * shape
	}
	for i := range j.Passes {
		p := &j.Passes[i]
		for k := range p.Stretches {
			s := &p.Stretches[k]
			in := j.Programmed(p, s.To)
			c := j.contactAt(s, s.To, yielding{}, &in)
			_, own := c.rubbing(max(s.Depth, 1e-6))
			dashpot = max(dashpot, own)
		}
	}
	// Process damping acts on a velocity that is half a step old, so it must not stop a mode within a step.
	step := min(modes.LongestStep(reach), 0.3/(dashpot*lightness))
	if j.ChipLag > 0 { // a lag is stepped only to the first order
		return step / 4
	}
	return step
}
