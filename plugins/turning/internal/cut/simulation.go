package cut

import (
	"errors"
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/beam"
)

// Driver sits in the loop of a simulation.
type Driver interface {
	// Step sees the state, and may change the next step's inputs, which arrive
	// as they are programmed.
	Step(state *State, next *Inputs) error
	// Progress is called every few thousand steps, with the share that is done.
	Progress(fraction float64) error
}

// Outcome is what a simulation found.
type Outcome struct {
	CuttingTime, CycleTime float64
	// Peak holds the largest size of each force.
	Peak                       Forces
	PeakTorque, PeakPower      float64
	PeakCuttingSpeed           float64
	PeakStress, StressPosition float64
	PeakCompression            float64
	LowestSpeed, HighestSpeed  float64
	LowestFeed, HighestFeed    float64
	HighestFeedRate            float64
	// Lives is how many of an edge's the tools have used up.
	Lives float64
	// Left holds, for each zone, the metal left above the programmed surface.
	Left []Profile
	// Short is how far the last pass's surface stops short of its end.
	Short float64
	// Loads are those of HeaviestPass, counted from 0.
	Loads        []Load
	HeaviestPass int
	// Survey is that of the last pass that is no spring pass.
	Survey Survey
	// Sway is the RMS of the modes' motion in each revolution of SwayPass, where it is highest. SwayRMS is that of all.
	Sway     Profile
	SwayPass int
	SwayRMS  float64
}

// Stopped is the error of a job that a driver ended early: by an abort, or by
// all but stopping the feed or the spindle. A vibration that runs away ends it too.
type Stopped struct {
	State            State
	Aborted, RanAway bool
	// Done is the share of the job that was cut.
	Done float64
}

func (*Stopped) Error() string { return "the cut was stopped" }

// simulation steps a job in time.
type simulation struct {
	*Job
	driver Driver
	step   float64
	out    Outcome
	state  State
	// next is a field, and not a local, so that the driver's pointer costs no allocation.
	programmed, next  Inputs
	steps             uint
	done, revolutions float64
	// deadline is the time at which a pass counts as stalled.
	deadline float64

	pass     *Pass
	table    table
	surface  surface
	travel   float64
	balance  balance
	last     mark
	loads    [intervals]Load
	response float64 // the share of a change in force that one step lets through, so that its mean delay is the lag

	// vibration is nil in a quasi-static cut.
	vibration *vibration
	sways     *sketch
	swaying   struct{ squares, turns float64 }

	stretch *Stretch
	stock   follower
	sketch  *sketch
	turn    revolution
	turns   int
	// Up to entry revolutions of a stretch, the force is still building up.
	entry int
}

// Simulate cuts every pass, with a fixed time step.
func (j *Job) Simulate(step float64, driver Driver) (Outcome, error) {
	s := &simulation{Job: j, driver: driver, step: step, response: step / (step + j.ChipLag), revolutions: j.Revolutions()}
	s.out = Outcome{Left: slices.Clone(j.Stock), LowestSpeed: math.Inf(1), LowestFeed: math.Inf(1)}
	s.state = State{Inputs: j.Programmed(&j.Passes[0], j.Passes[0].Start())}
	buckling, marks := j.BucklingLoad(), 0.0
	if lowest, _ := j.SpeedRange(); j.Vibrates {
		s.vibration, marks = &vibration{}, 1/(lowest*(1-j.Variation.Amplitude)*step)
	}
	s.surface = newSurface(marks)
	for i := range j.Passes {
		previous := s.pass
		s.pass, s.state.Pass = &j.Passes[i], i+1
		s.programmed = j.Programmed(s.pass, s.pass.Start())
		s.table = table{job: j, pass: s.pass, Levels: beam.Levels{Buckling: buckling, Programmed: j.Setup.Pull.Tension}, levels: map[int][]yielding{}}
		const patience = 100 // times the programmed time
		turns := j.revolutionsOf(s.pass)
		s.deadline = s.out.CuttingTime + s.out.CycleTime + patience*(turns/s.programmed.Speed+1)
		if err := errors.Join(s.approach(previous), s.driver.Progress(s.done/s.revolutions)); err != nil {
			return s.out, err
		}
		if err := s.cutPass(); err != nil {
			return s.out, err
		}
		s.done += turns
	}
	s.out.Short = s.pass.End() - s.surface.meanAlong()
	s.out.CycleTime += s.out.CuttingTime
	s.out.SwayRMS = math.Sqrt(s.swaying.squares / max(s.swaying.turns, 1))
	// The driver has yet to see the last state.
	return s.out, driver.Step(&s.state, new(s.state.Inputs))
}

// approach returns the tool to the start of the pass, clear of the metal.
func (s *simulation) approach(previous *Pass) error {
	first, start := &s.pass.Stretches[0], s.pass.Start()-s.Clearance
	s.travel = start
	if previous != nil && s.RapidRate > 0 {
		from := previous.End()
		time := math.Abs(from-start) / s.RapidRate
		s.out.CycleTime, s.deadline = s.out.CycleTime+time, s.deadline+time
		for elapsed := s.step; elapsed < time; elapsed += s.step {
			if err := s.drive(start); err != nil {
				return err
			}
			s.coast()
			travel := from + (start-from)*elapsed/time
			s.state.Position, s.state.FeedRate = s.Position(s.pass, travel), 0
			s.describe(&s.state, first, travel, &balance{radial: s.state.Compensation})
		}
	}
	if previous == nil || s.Notice > 0 {
		s.state.Position = s.Position(s.pass, start)
		s.describe(&s.state, first, start, &balance{radial: s.state.Compensation})
	}
	s.state.InPass = true
	err := s.wait(start)
	s.balance, s.last, s.loads = balance{}, mark{travel: start}, [intervals]Load{}
	s.surface.reset(s.Tools*s.state.Angle, start)
	return err
}

func (s *simulation) progress() float64 {
	return (s.done + s.turnsBetween(s.pass.Start()-s.Clearance, s.travel)) / s.revolutions
}

// wait idles clear of the metal, for as long as a driver holds the job.
func (s *simulation) wait(at float64) error {
	for waited := 0.0; s.Notice > 0 && (waited <= s.Notice || s.state.Hold > 0); waited += s.step {
		if err := s.drive(at); err != nil {
			return err
		}
		s.coast()
		s.state.FeedRate, s.out.CycleTime = 0, s.out.CycleTime+s.step
		s.describe(&s.state, &s.pass.Stretches[0], at, &balance{radial: s.state.Offset + s.state.Compensation})
	}
	return nil
}

// drive begins a step: it lets the driver set the inputs, and turns the spindle.
func (s *simulation) drive(travel float64) error {
	if s.steps++; s.steps%4096 == 0 {
		if err := s.driver.Progress(s.progress()); err != nil {
			return err
		}
	}
	s.next = s.programmed
	if s.Plunge && s.Speed == 0 {
		s.next.Speed = s.SpeedAt(s.pass, travel)
		s.next.FeedRate = s.Feed * s.next.Speed
	}
	if s.Feeds.Travel != nil || s.pass.Stretches[0].Shift.Travel != nil {
		s.next.FeedRate, s.next.Compensation = s.FeedAt(travel)*s.next.Speed, s.pass.shiftAt(travel)
	}
	s.next.Speed *= s.Variation.Factor((float64(s.steps) - 0.5) * s.step)
	if err := s.driver.Step(&s.state, &s.next); err != nil {
		return err
	}
	if s.next.Abort > 0 || s.out.CuttingTime+s.out.CycleTime > s.deadline {
		return &Stopped{State: s.state, Aborted: s.next.Abort > 0, Done: s.progress()}
	}
	s.state.Inputs = s.next
	s.state.Angle += s.next.Speed * s.step
	return nil
}

func (s *simulation) cutPass() (err error) {
	if s.table.skin, err = s.skinOf(s.pass, s.out.Left); err != nil {
		return err
	}
	survey, err := s.table.survey()
	if err != nil {
		return err
	}
	if !s.pass.Spring {
		s.out.Survey = survey
	}
	if s.entry = 1; s.Vibrates {
		s.vibration.interval, s.sways = -2, newSketch(s.pass.Start(), s.pass.End(), intervals)
	}
	if b := max(survey.Most, -survey.Least); b > 1e-9 {
		const settled = 1e-3
		s.entry += int(math.Ceil(math.Log(settled) / math.Log(max(survey.Most/(1+survey.Most), -survey.Least/(1+survey.Least)))))
	}
	for i := range s.pass.Stretches {
		if err := s.cutStretch(&s.pass.Stretches[i]); err != nil {
			return err
		}
	}
	for end := s.state.Angle + s.pass.Dwell; s.state.Angle < end-1e-9; {
		if err := s.advance(); err != nil {
			return err
		}
	}
	s.out.CuttingTime += s.pass.Dwell / s.state.Speed
	s.state.InPass = false
	s.keepSway()
	return errors.Join(s.judgeLoads(), s.wait(s.travel))
}

func (s *simulation) cutStretch(stretch *Stretch) error {
	const binsInPass = 300
	bins := 1 + int(binsInPass*(stretch.To-stretch.From)/(s.pass.End()-s.pass.Start()))
	s.stretch, s.sketch, s.stock = stretch, newSketch(stretch.From, stretch.To, bins), follower{Profile: s.out.Left[stretch.Zone]}
	s.turn, s.turns = revolution{from: s.travel}, 0
	for s.travel < stretch.To {
		if err := s.advance(); err != nil {
			return err
		}
	}
	left := s.sketch.profile()
	if len(left.Travel) == 0 {
		// The stretch is too short for a whole revolution of its own.
		middle := (stretch.From + stretch.To) / 2
		in := s.state.Inputs
		in.FeedRate, in.Compensation = max(in.FeedRate, s.FeedAt(middle)*in.Speed), s.pass.shiftAt(middle)
		in.Gap = 0
		value, err := s.settledLeft(middle, s.stockAt(middle, s.stock.At(middle)), &in)
		if err != nil {
			return err
		}
		left = Profile{[]float64{stretch.From, stretch.To}, []float64{value, value}}
		s.noteFeed(in.FeedRate / in.Speed)
	}
	s.out.Left[stretch.Zone] = left
	return nil
}
