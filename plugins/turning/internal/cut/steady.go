package cut

import (
	"math"

	"github.com/chipform/chipform/plugins/internal/beam"
	"github.com/chipform/chipform/plugins/internal/modal"
	"github.com/chipform/chipform/plugins/internal/regenerative"
)

// Inputs is what a controller or a disturbance can change.
type Inputs struct {
	FeedRate, Speed float64
	beam.Pull
	// Allowance and Runout are extra stock, which the first pass takes off.
	Allowance, Runout float64
	// Hardness and LocalHardness are changes in the force, as ratios. Gap is the
	// share of the metal that is missing. LocalHardness acts at once, and the
	// others through their means over the chip.
	Hardness, LocalHardness, Gap float64
	// Wear adds to the flank's. Offset moves the edge away from the metal.
	Wear, Offset float64
	// Compensation is the program's own Offset.
	Compensation float64
	// Above 0, Hold stops the feed and Abort ends the job.
	Hold, Abort float64
	// Pushes has a force for each point of the structure.
	Pushes []float64
}

// hardening is the change in the force that goes with the place along the path.
func (in *Inputs) hardening() float64 { return (1+in.Hardness)*(1-in.Gap) - 1 }

// Programmed is the inputs when nothing drives them.
func (j *Job) Programmed(p *Pass, travel float64) Inputs {
	speed := j.SpeedAt(p, travel)
	return Inputs{FeedRate: j.FeedAt(travel) * speed, Compensation: p.shiftAt(travel), Speed: speed, Pull: j.Setup.Pull, Pushes: make([]float64, j.Points)}
}

// State is the cut at one instant.
type State struct {
	Inputs
	// Pass counts from 1. Angle is in revolutions since the start.
	Pass            int
	Position, Angle float64
	Radius          float64
	// Forces are those on one tool.
	Forces          Forces
	Torque          float64
	CuttingSpeed    float64
	ChipFeed, Depth float64
	// RadiusError is the radius that the tool leaves, less the programmed one.
	RadiusError float64
	// Deflection is how far tool and shaft have moved apart.
	Deflection float64
	// InPass is false during a return, and once the last pass has ended.
	InPass bool
	// Motion is nil until something vibrates.
	Motion *modal.Motion
}

// Power is that which the cut takes.
func (s *State) Power() float64 { return 2 * math.Pi * s.Torque * s.Speed }

// contactAt sets all of a contact but the chip.
func (j *Job) contactAt(s *Stretch, travel float64, y yielding, in *Inputs) contact {
	tool, touched := j.radii(s, travel)
	// The handbook's power of the speed has no value at rest.
	const slowest = 0.05
	return contact{
		job: j, radius: tool, cuttingSpeed: max(2*math.Pi*touched*in.Speed, slowest),
		compliance: modal.Vector{y.byForce, j.Setup.AxialCompliance, y.byForce + j.Setup.TangentialExcess},
		offset:     y.byMoment*in.Moment() + in.Offset + in.Compensation, scale: 1 + in.hardening(), wear: j.Wear + in.Wear,
	}
}

func (j *Job) leanAt(depth float64) float64 {
	depth = max(depth, 1e-6)
	width, _ := j.Law.Edge.Width(depth)
	return width / depth
}

func (j *Job) describe(state *State, s *Stretch, travel float64, b *balance) {
	tool, touched := j.radii(s, travel)
	state.Radius, state.CuttingSpeed = tool, 2*math.Pi*touched*state.Speed
	state.Forces, state.Torque = j.inMachine(b.force), j.Tools*b.force.Cutting*touched
	state.ChipFeed, state.Depth, state.RadiusError = 0, 0, b.radial
	state.Deflection = b.radial - state.Offset - state.Compensation
	if b.cutting() {
		state.ChipFeed, state.Depth = b.feed, b.depth
	}
	if j.Inside {
		state.RadiusError = -b.radial
	}
}

// settle solves the cut once every revolution is like the last.
func (j *Job) settle(s *Stretch, travel, stock float64, y yielding, in *Inputs) (contact, balance, error) {
	c := j.contactAt(s, travel, y, in)
	c.steady, c.feed, c.depth, c.lean = true, in.FeedRate/in.Speed/j.Tools, stock, j.leanAt(stock)
	var b balance
	err := c.solve(&b)
	return c, b, err
}

// StretchAt returns the stretch that holds a travel, or nil in the air.
func (p *Pass) StretchAt(travel float64) *Stretch {
	const slack = 1e-9
	for i := range p.Stretches {
		if s := &p.Stretches[i]; s.From-slack <= travel && travel <= s.To+slack {
			return s
		}
	}
	return nil
}

// Steady returns the settled cut at the programmed depth, and its linear model.
// The pass is counted from 0, and the travel must be on one of its stretches.
func (j *Job) Steady(pass int, travel float64, in Inputs) (State, regenerative.Cut, error) {
	p := &j.Passes[pass]
	s := p.StretchAt(travel)
	y, err := j.yieldingAt(p, nil, travel, in.Tension)
	if err != nil {
		return State{}, regenerative.Cut{}, err
	}
	stock := s.Depth
	if s.Fresh {
		stock += in.Allowance
	}
	if s.Fresh && !j.Plunge {
		stock += in.Runout
	}
	c, b, err := j.settle(s, travel, stock, y, &in)
	if err != nil {
		return State{}, regenerative.Cut{}, err
	}
	state := State{Inputs: in, InPass: true, Pass: pass + 1, Position: j.Position(p, travel)}
	j.describe(&state, s, travel, &b)

	linear := c.linearise(b.depth, in.Speed)
	linear.Fresh = s.Fresh
	linear.ByEndMoment, linear.ByEccentricity = y.byMoment, y.byMoment*math.Abs(in.Tension)
	pulled := in
	pulled.Tension += math.Copysign(1e-4*math.Abs(in.Tension)+0.01, in.Tension)
	stiffer, err := j.yieldingAt(p, nil, travel, pulled.Tension)
	linear.ByTension = ((stiffer.byForce-y.byForce)*state.Forces.Radial + stiffer.byMoment*pulled.Moment() - y.byMoment*in.Moment()) / (pulled.Tension - in.Tension)
	return state, linear, err
}
