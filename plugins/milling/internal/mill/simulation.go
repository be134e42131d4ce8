package mill

import (
	"math"
	"math/bits"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/chipform/chipform/plugins/internal/modal"
)

// Inputs is what a controller or a disturbance can change.
type Inputs struct {
	FeedRate, Speed float64
	// Hardness and LocalHardness are changes in the force, as ratios. Gap is the share of the metal that is missing.
	Hardness, LocalHardness, Gap float64
	// Above 0, Hold stops the feed and Abort ends the job.
	Hold, Abort float64
	// Pushes has a force for each point of the structure.
	Pushes []float64
}

// Hardening is the factor on the force.
func (in *Inputs) Hardening() float64 {
	return (1 + in.Hardness) * (1 + in.LocalHardness) * (1 - in.Gap)
}

// Programmed is the inputs when nothing drives them.
func (j *Job) Programmed() Inputs {
	return Inputs{FeedRate: j.Strokes[0].Feed * j.Speed, Speed: j.Speed, Pushes: make([]float64, len(j.Structure.Points))}
}

// State is the cut at one instant. Its vectors are in the workpiece's directions.
type State struct {
	Inputs
	// Angle is in revolutions since the start.
	Position, X, Y, Angle float64
	// Force is that on the tool, and Vibration how far the tool is from its place in the workpiece.
	Force, Vibration Vector
	// Yield is how far the workpiece alone has moved at the cut.
	Yield  Vector
	Torque float64
	// These two are over the last revolution, as of the last tooth.
	PeakForce, MeanTorque float64
	Motion                *modal.Motion
}

// Power is that which the cut takes.
func (s *State) Power() float64 { return s.MeanTorque * turn * s.Speed }

// Driver sits in the loop of a simulation.
type Driver interface {
	// Step sees the state, and may change the next step's inputs, which arrive as they are programmed.
	Step(state *State, next *Inputs) error
	// Progress is called every few thousand steps, with the share that is done.
	Progress(fraction float64) error
}

// Stopped is the error of a job that ended early.
type Stopped struct {
	Cause    Cause
	Position float64
}

// Cause is why a job ended early.
type Cause int

// The causes.
const (
	Aborted Cause = iota
	Stalled
	RanAway
)

func (*Stopped) Error() string { return "the cut was stopped" }

// Pace is the time step, and the slowest that the spindle may be driven.
type Pace struct{ Step, Slowest float64 }

func (j *Job) ring(pace Pace) int {
	_, pitch := j.Strokes[0].Pitches()
	return 1 << bits.Len(uint(pitch/(turn*pace.Slowest*pace.Step))+8)
}

// Memory is the count of numbers that the surface takes.
func (j *Job) Memory(pace Pace) float64 {
	first := &j.Strokes[0]
	return float64(j.ring(pace)) * float64(len(first.Teeth)*len(first.coarseArcs(j.Depth)))
}

type simulation struct {
	*Job
	Pace
	driver Driver
	state  State
	// next is a field, and not a local, so that the driver's pointer costs no allocation.
	programmed, next Inputs
	now              instant
	// heavy turns the first tooth's phasor into that of the unbalance.
	heavy          complex128
	time, deadline float64
	tally          *tally

	stroke *Stroke
	edges  *edges
	frame  frame
	// table has the shapes at even steps along the stroke, and shapes those at the cut.
	table  [][]modal.Vector
	shapes []Vector
}

// Simulate cuts every stroke, with a fixed time step.
func (j *Job) Simulate(pace Pace, driver Driver) (*Outcome, error) {
	s := &simulation{Job: j, Pace: pace, driver: driver, programmed: j.Programmed(), heavy: cmplx.Rect(1, -j.UnbalanceAngle), shapes: make([]Vector, len(j.Structure.Modes))}
	from, to := j.Span()
	// Half a step keeps the samples off the angles at which the chip runs out.
	s.state = State{Inputs: s.programmed, Position: from, Angle: j.Speed * pace.Step / 2, Motion: modal.NewMotion(j.Structure, pace.Step)}
	s.state.X, s.state.Y = j.Strokes[0].At(from)
	const patience = 100 // times the programmed time
	s.deadline, s.tally = patience*(to-from)/s.programmed.FeedRate, newTally(j, pace.Step)
	byCut, reach := map[*Cut]*edges{}, j.Reach()
	for i := range j.Strokes {
		if s.stroke = &j.Strokes[i]; byCut[s.stroke.Cut] == nil {
			byCut[s.stroke.Cut] = newEdges(s.stroke.Cut, j.Depth, j.ring(pace), pace.Step*floats.Dot(reach, reach))
		}
		s.edges = byCut[s.stroke.Cut]
		if err := s.cutStroke(); err != nil {
			return nil, err
		}
	}
	s.next = s.programmed
	return s.tally.outcome(s.time), driver.Step(&s.state, &s.next)
}

func (s *simulation) cutStroke() error {
	const intervals = 32
	stroke := s.stroke
	s.frame, s.table, s.now.length = stroke.frame(), s.table[:0], stroke.Length
	for i := 0.0; i <= intervals && (i == 0 || !s.Uniform); i++ {
		s.table = append(s.table, s.Shapes(stroke, stroke.Length*i/intervals))
	}
	for i, shape := range s.table[0] {
		s.shapes[i] = vectorOf(shape)
	}
	s.now.angle = turn*s.state.Angle + stroke.Heading
	s.now.phasor = cmplx.Rect(1, s.now.angle)
	s.edges.reset(s.now.step, s.now.angle, s.state.Position-stroke.Position, turn*s.Slowest*s.Step)
	s.tally.begin(stroke, s.now.angle)

	// Between strokes the cutter feeds straight through the air.
	x, y := stroke.At(stroke.Entry())
	for _, end := range []float64{stroke.Entry(), stroke.Exit()} {
		sin, cos := math.Sincos(math.Atan2(y-s.state.Y, x-s.state.X))
		for end += stroke.Position; s.state.Position < end; {
			if err := s.advance(); err != nil {
				return err
			}
			moved := s.state.FeedRate * s.Step
			s.state.X, s.state.Y = s.state.X+moved*cos, s.state.Y+moved*sin
		}
		x, y = stroke.At(stroke.Exit())
	}
	return nil
}

func (s *simulation) drive() error {
	if s.now.step++; s.now.step%8192 == 0 {
		from, to := s.Span()
		if err := s.driver.Progress((s.state.Position - from) / (to - from)); err != nil {
			return err
		}
	}
	s.next = s.programmed
	if s.Variation.Amplitude > 0 {
		s.next.Speed *= s.Variation.Factor(s.time + s.Step/2)
	}
	if err := s.driver.Step(&s.state, &s.next); err != nil {
		return err
	}
	switch {
	case s.next.Abort > 0:
		return &Stopped{Aborted, s.state.Position}
	case s.time > s.deadline:
		return &Stopped{Stalled, s.state.Position}
	case s.next.Hold > 0:
		s.next.FeedRate = 0
	}
	s.state.Inputs = s.next
	return nil
}

// advance is one step. It does not allocate.
func (s *simulation) advance() error {
	if err := s.drive(); err != nil {
		return err
	}
	state, now, motion := &s.state, &s.now, s.state.Motion
	s.time, state.Position, state.Angle = s.time+s.Step, state.Position+state.FeedRate*s.Step, state.Angle+state.Speed*s.Step
	now.speed, now.sweep, now.hardness = state.Speed, turn*state.Speed*s.Step, state.Hardening()
	now.along = state.Position - s.stroke.Position
	now.turnTo(turn*state.Angle + s.stroke.Heading)
	if len(s.table) > 1 && now.step%8 == 0 {
		s.followContact()
	}
	motion.Push(state.Pushes)
	motion.Fly()
	modes := motion.Coordinates[:len(s.shapes)]
	var moved, velocity, ofTool Vector
	for i, shape := range s.shapes {
		moved, velocity = plus(moved, modes[i].Q, shape), plus(velocity, modes[i].Coming, shape)
		if i < len(s.Tool) {
			ofTool = moved
		}
	}
	if now.motion, now.velocity = moved, velocity; !(dot(moved, moved) < s.stroke.Radius*s.stroke.Radius) {
		return &Stopped{RanAway, state.Position}
	}
	force, torque := s.edges.cut(now)
	for i, shape := range s.shapes {
		modes[i].Load += dot(shape, force)
	}
	if s.Unbalance > 0 {
		sin, cos := imag(now.phasor*s.heavy), real(now.phasor*s.heavy)
		whirl := s.Unbalance * turn * turn * now.speed * now.speed
		for i, shape := range s.shapes[:len(s.Tool)] {
			modes[i].Load += whirl * (sin*shape.X + cos*shape.Y)
		}
	}
	motion.Land()
	state.Force, state.Vibration, state.Torque = s.frame.of(force), s.frame.of(now.motion), torque
	state.Yield = s.frame.of(plus(ofTool, -1, moved))
	s.tally.add(state, now)
	return nil
}

func (s *simulation) followContact() {
	stroke, last := s.stroke, len(s.table)-1
	place := clamp((s.now.along+(stroke.rear+stroke.front)/2)/stroke.Length) * float64(last)
	at := min(int(place), last-1)
	share := place - float64(at)
	for i := range s.shapes {
		s.shapes[i] = plus(scaled(vectorOf(s.table[at][i]), 1-share), share, vectorOf(s.table[at+1][i]))
	}
}
