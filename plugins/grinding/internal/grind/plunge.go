package grind

import (
	"math"
	"slices"
)

func (s *simulation) plunge(enough func(Shape) bool) error {
	s.state.Position = s.Stations(1)[0]
	s.table.reshape(0)
	if s.gauge(); s.Scans {
		if err := s.scan(); err != nil {
			return err
		}
	}
	s.state.InPass = true
	if err := s.wait(); err != nil {
		return err
	}
	for i, stage := range s.Stages {
		start := s.out.CycleTime
		s.state.Pass, s.programmed = i+1, s.Programmed(i)
		if err := s.feedIn(stage); err != nil {
			return err
		}
		s.out.Times = append(s.out.Times, s.out.CycleTime-start)
	}
	s.state.InPass = false
	trial, start := s.fork(), s.out.CycleTime
	if err := s.sparkOut(s.SparkOut); err != nil {
		return err
	}
	s.out.Times = append(s.out.Times, s.out.CycleTime-start)
	if err := s.finish(); err != nil {
		return err
	}
	return trial.trySparkOuts(&s.out, enough)
}

// scan puts the blank's extra stock on the surface, and sets the slide clear of its highest spot.
func (s *simulation) scan() error {
	from, to := s.Span()
	highest := s.Stages[0].End
	for range s.Slots {
		if err := s.idle(); err != nil {
			return err
		}
		s.editor.raise(&s.lines[s.slot], from, to, s.state.Allowance+s.state.Runout)
		highest = max(highest, s.lines[s.slot].Highest())
		s.gauge()
	}
	s.state.Slide, s.out.Start = highest+s.Clearance, highest+s.Clearance
	return nil
}

// gauge reads with jaws a quarter of a turn before and after the wheel. Over a keyway it keeps its reading.
func (s *simulation) gauge() {
	x := s.Places[len(s.Places)/2]
	if sum := s.lines[(s.slot+s.Slots/4)%s.Slots].At(x) + s.lines[(s.slot+s.Slots*3/4)%s.Slots].At(x); isMetal(sum) {
		s.state.Oversize = sum
	}
}

// ended is true once the driver, which has had the time to see what began at a step, asks for its end.
func (s *simulation) ended(began int) bool {
	return s.state.EndPass > 0 && float64(s.steps-began-1)*s.step > s.Notice
}

func (s *simulation) feedIn(stage Stage) error {
	state, began := &s.state, s.steps
	if s.Gauged {
		stage.End -= Overtravel
	}
	for state.Slide > stage.End+1e-15 {
		if err := s.drive(); err != nil {
			return err
		}
		if state.Hold > 0 {
			state.FeedRate = 0
		}
		travel, share := state.FeedRate*s.step, 1.0
		if rest := state.Slide - stage.End; travel > rest {
			travel, share = rest, rest/travel
		}
		state.Slide, s.done = state.Slide-travel, s.done+travel/stage.Rate
		if err := s.press(share); err != nil || s.ended(began) {
			return err
		}
	}
	if s.Gauged {
		return &Stopped{State: *state, Overran: true, Done: s.done / s.duration}
	}
	return nil
}

func (s *simulation) press(share float64) error {
	if from, to := s.Span(); s.state.hollow() {
		s.editor.hollow(&s.lines[s.slot], from, to)
	}
	err := s.touch(share)
	s.gauge()
	return err
}

func (s *simulation) sparkOut(time float64) error {
	steps := math.Round(time / s.step)
	for began := s.steps; s.steps-began < int(steps) && !s.ended(began); s.done += s.step {
		if err := s.drive(); err != nil {
			return err
		}
		s.state.FeedRate = 0
		if err := s.press(time / (steps * s.step)); err != nil {
			return err
		}
	}
	return nil
}

// trySparkOuts goes on until the shape has stopped changing, or is good enough and past the programmed time.
func (s *simulation) trySparkOuts(out *Outcome, enough func(Shape) bool) error {
	const settled, mostRevolutions, growth = 1e-10, 10_000, 200
	before := measure(s.lines, s.Places)
	out.SparkOut = []Spark{{0, before}}
	for steps, checked := 0, 0; steps < mostRevolutions*s.Slots; {
		more := max(s.Slots/24, steps/growth, 1)
		if err := s.sparkOut(float64(more) * s.step); err != nil {
			return err
		}
		steps += more
		now := Spark{float64(steps) * s.step, measure(s.lines, s.Places)}
		if out.SparkOut = append(out.SparkOut, now); now.Length > 1.5*s.SparkOut && enough != nil && enough(now.Shape) {
			break
		}
		if steps >= checked+s.Slots {
			if slices.EqualFunc(now.Heights, before.Heights, func(a, b float64) bool { return b-a < settled }) {
				break
			}
			before, checked = now.Shape, steps
		}
	}
	return nil
}
