package grind

import (
	"errors"
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/beam"
)

// Driver sits in the loop of a simulation.
type Driver interface {
	// Step sees the state, and may change the next step's inputs, which arrive as they are programmed.
	Step(state *State, next *Inputs) error
	// Progress is called every few hundred steps, with the share that is done.
	Progress(fraction float64) error
}

// Outcome is what a simulation found.
type Outcome struct {
	Shape
	// Start is the height at which the slide begins.
	Start float64
	// Strokes has the shape after each stroke of a traverse.
	Strokes []Shape
	// Times are those of the stages, and then that of a plunge's spark-out.
	Times     []float64
	CycleTime float64
	History   []Moment
	// SparkOut has the shape after each length of spark-out, in seconds or in strokes, for as long as it changes.
	SparkOut []Spark

	Normal, Tangential, Axial float64
	RemovalRate, FeedRate     float64
	// Hottest is the state nearest to burn.
	Hottest                             State
	Stress, StressPosition, Compression float64
	Volume, Wear                        float64
}

// Spark is the shape that a spark-out of some length leaves.
type Spark struct {
	Length float64
	Shape
}

// Stopped is the error of a job that a driver aborted or all but stopped, or whose gauge never ended a stage.
type Stopped struct {
	State            State
	Aborted, Overran bool
	// Done is the share of the job that was ground.
	Done float64
}

func (*Stopped) Error() string { return "the cut was stopped" }

// ErrNoMetal means that gaps take the whole surface.
var ErrNoMetal = errors.New("there is no metal to grind")

// simulation turns the shaft by one slot at each step, so that the wheel meets just the line that it left a revolution before.
type simulation struct {
	*Job
	driver Driver
	step   float64
	out    Outcome
	state  State
	// next is a field, and not a local, so that the driver's pointer costs no allocation.
	programmed, next Inputs
	steps, slot      int
	// done and duration are in programmed time.
	done, duration float64

	lines  []Line
	editor editor
	table  table
	// side is the place of the wheel's head side, and heading −1 or 1 while the table moves.
	side, heading float64
	loads         pair
	// recoil is the table's deflection against the feed.
	recoil   float64
	hardness revolutionMean

	history history
	burn    float64
	// heaviest holds, for each interval, the states with the highest force and with the highest pull.
	heaviest [intervals][2]State
}

// Simulate grinds the job. enough says whether a shape needs no more spark-out; with nil, none is tried beyond the programmed.
func (j *Job) Simulate(driver Driver, enough func(Shape) bool) (Outcome, error) {
	s := &simulation{Job: j, driver: driver, step: 1 / (j.Speed * float64(j.Slots)), duration: j.Duration(), side: j.Tail, history: history{every: 1}}
	s.table = table{Job: j, Levels: beam.Levels{Buckling: j.BucklingLoad(), Programmed: j.Pull.Tension}, tension: j.Pull.Tension}
	for range j.Slots {
		s.lines = append(s.lines, slices.Clone(j.Stock))
	}
	s.programmed = j.Programmed(0)
	s.state = State{Inputs: s.programmed, Pass: 1, Slide: j.Start(0) + j.Clearance}
	s.out.Start = s.state.Slide
	grind := s.plunge
	if j.Traverse {
		grind = s.traverse
	}
	err := grind(enough)
	return s.out, err
}

// drive begins a step: it lets the driver set the inputs, and turns the shaft.
func (s *simulation) drive() error {
	if s.steps++; s.steps%256 == 0 {
		if err := s.driver.Progress(min(s.done/s.duration, 1)); err != nil {
			return err
		}
	}
	s.next = s.programmed
	if err := s.driver.Step(&s.state, &s.next); err != nil {
		return err
	}
	const patience = 100 // times the programmed time
	if s.next.Abort > 0 || s.out.CycleTime > patience*(s.duration+1) {
		return &Stopped{State: s.state, Aborted: s.next.Abort > 0, Done: s.done / s.duration}
	}
	if s.Stages[s.state.Pass-1].Fixed {
		s.next.FeedRate = s.programmed.FeedRate
	}
	s.state.Inputs, s.slot, s.state.Angle = s.next, s.steps%s.Slots, float64(s.steps)/float64(s.Slots)
	return nil
}

// touch balances the wheel on this step's line, and grinds it. share is how much of the step counts as cycle time.
func (s *simulation) touch(share float64) error {
	state := &s.state
	y, err := s.table.at(s.side, state.Tension)
	if err != nil {
		return err
	}
	in := state.Inputs
	in.Hardness = s.hardness.take(in.Hardness, s.slot, s.Slots)
	scale := in.hardening()
	if !s.Traverse || in.Gap < 0.5 {
		scale *= 1 - in.Gap
	}
	// These three couplings are weak, so the last step's forces will do for them.
	lift, _ := s.lift(y.compliance[0] * state.Tangential)
	bent := y.compliance.times(pair{0, s.heading * s.Radius * state.Axial}).plus(in.Moment(), y.byMoment)
	c := contact{line: s.lines[s.slot], compliance: y.compliance, byArea: scale * s.byArea(state.Slide), threshold: scale * s.Law.Threshold}
	c.unloaded = face{middle: y.middle, height: state.Slide + in.Offset + s.out.Wear + lift + bent[0], slope: bent[1]}
	c.unloaded.from, c.unloaded.to = s.under(s.side - s.recoil)

	s.loads = c.solve(s.loads)
	f := c.faceUnder(s.loads)
	area, deepest := s.editor.cut(&s.lines[s.slot], &f)
	volume := area * s.workSpeed(state.Slide) * s.step
	s.out.Volume += volume

	state.Normal, state.Depth = max(s.loads[0], 0), deepest
	state.Tangential = state.Normal / s.Law.Ratio
	state.Axial = math.Abs(s.heading) * s.Law.AxialRatio * state.Tangential
	state.Error = f.at(min(max(state.Position-s.heading*state.FeedRate/s.Speed/2, f.from), f.to)) - state.Slide
	state.Deflection = state.Error - in.Offset - s.out.Wear
	// A step toward the balance, short enough not to overshoot it.
	byFeed := s.AxialCompliance * s.Law.AxialRatio / s.Law.Ratio * c.byArea * deepest
	s.recoil += (s.heading*s.AxialCompliance*state.Axial - s.recoil) / (1 + byFeed)
	from, to := s.Span()
	s.out.Wear += volume / (s.Wheel.GRatio * 2 * math.Pi * s.Wheel.Radius * min(s.Wheel.Width, to-from))
	s.tally(share)
	return nil
}

func (s *simulation) tally(share float64) {
	state, out := &s.state, &s.out
	out.CycleTime += share * s.step
	out.Normal, out.Tangential, out.Axial = max(out.Normal, state.Normal), max(out.Tangential, state.Tangential), max(out.Axial, state.Axial)
	out.RemovalRate, out.FeedRate, out.Compression = max(out.RemovalRate, s.RemovalRate(state)), max(out.FeedRate, state.FeedRate), max(out.Compression, -state.Tension)
	if burn := s.Burn(state); burn > s.burn {
		s.burn, out.Hottest = burn, *state
	}
	interval, _ := s.table.interval(s.side)
	heaviest := &s.heaviest[interval]
	if state.Normal >= heaviest[0].Normal {
		heaviest[0] = *state
	}
	if math.Abs(state.Tension) > math.Abs(heaviest[1].Tension) {
		heaviest[1] = *state
	}
	s.history.add(Moment{out.CycleTime, state.Slide, state.Oversize, state.Normal, state.Tangential})
}

// wait idles clear of the metal, for as long as a driver holds the job.
func (s *simulation) wait() error {
	for waited := 0.0; s.Notice > 0 && (waited <= s.Notice || s.state.Hold > 0); waited += s.step {
		if err := s.idle(); err != nil {
			return err
		}
		s.out.CycleTime += s.step
	}
	return nil
}

func (s *simulation) idle() error {
	err := s.drive()
	s.state.FeedRate, s.state.Normal, s.state.Tangential, s.state.Axial, s.state.Depth = 0, 0, 0, 0, 0
	s.state.Deflection, s.state.Error = 0, s.state.Offset+s.out.Wear
	return err
}

// finish takes the wheel away, and judges the part.
func (s *simulation) finish() error {
	s.state.InPass, s.out.Shape, s.out.History = false, measure(s.lines, s.Places), s.history.moments
	if len(s.out.Heights) == 0 {
		return ErrNoMetal
	}
	shape := s.Shape(0)
	for i := range s.heaviest {
		for _, state := range s.heaviest[i] {
			if state.Pass == 0 {
				continue
			}
			stress, at, err := s.Holding(shape, state.Position, state.Tension).PeakStress(beam.Loads{
				At: state.Position, Radial: state.Normal, Tangential: state.Tangential, EndMoment: state.Moment(), Thrust: state.Axial, Torque: state.Tangential * s.Radius,
			})
			if err != nil {
				return err
			} else if stress > s.out.Stress {
				s.out.Stress, s.out.StressPosition = stress, at
			}
		}
	}
	if err := s.wait(); err != nil {
		return err
	}
	// The driver has yet to see the last state.
	return s.driver.Step(&s.state, new(s.state.Inputs))
}

// fork is a copy that can grind on, with the disturbances as they stand and with no control.
func (s *simulation) fork() *simulation {
	f := *s
	f.driver, f.lines, f.editor, f.hardness, f.history = unattended{s.driver}, nil, editor{}, revolutionMean{}, history{every: math.MaxInt32}
	f.programmed.Hardness, f.programmed.Offset, f.programmed.Pull, f.duration = s.state.Hardness, s.state.Offset, s.Pull, math.Inf(1)
	for _, line := range s.lines {
		f.lines = append(f.lines, slices.Clone(line))
	}
	return &f
}

// unattended passes on that a fork is still at work, and nothing else.
type unattended struct{ Driver }

func (unattended) Step(*State, *Inputs) error { return nil }
func (u unattended) Progress(float64) error   { return u.Driver.Progress(1) }
