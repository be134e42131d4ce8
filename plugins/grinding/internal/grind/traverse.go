package grind

import (
	"math"
	"slices"
)

// blank is what the first stroke has yet to learn of the stock, which the driver tells at the leading edge.
type blank struct {
	// reached is, for each slot, how far the stock is known.
	reached   []float64
	edge      float64
	allowance revolutionMean
}

func (s *simulation) traverse(enough func(Shape) bool) error {
	_, to := s.Span()
	fresh := &blank{reached: slices.Repeat([]float64{to}, s.Slots), edge: to}
	s.state.InPass = true
	s.state.Position, _ = s.under(s.side)
	if err := s.wait(); err != nil {
		return err
	}
	for i, stage := range s.Stages {
		start := s.out.CycleTime
		s.state.Pass, s.programmed = i+1, s.Programmed(i)
		for n := 1; n <= stage.Strokes; n++ {
			s.state.Slide = s.SlideAt(i, n)
			if err := s.stroke(len(s.out.Strokes), fresh); err != nil {
				return err
			}
			fresh, s.out.Strokes = nil, append(s.out.Strokes, measure(s.lines, s.Places))
		}
		s.out.Times = append(s.out.Times, s.out.CycleTime-start)
	}
	trial := s.fork()
	if err := s.finish(); err != nil {
		return err
	}
	return trial.tryStrokes(&s.out, enough)
}

// stroke follows an infeed: the table stands, travels, and stands again.
func (s *simulation) stroke(number int, fresh *blank) error {
	heading, end := s.Job.heading(number), s.Head
	if heading > 0 {
		end = s.Tail
	}
	s.table.reshape(s.state.Slide)
	if err := s.dwell(heading, fresh); err != nil {
		return err
	}
	for state := &s.state; heading*(end-s.side) > 1e-12; {
		if err := s.drive(); err != nil {
			return err
		}
		if s.heading = heading; state.Hold > 0 || state.FeedRate <= 0 {
			s.heading, state.FeedRate = 0, 0
		}
		travel, share := state.FeedRate*s.step, 1.0
		if rest := heading * (end - s.side); travel > rest {
			travel, share = rest, rest/travel
		}
		s.side, s.done = s.side+heading*travel, s.done+travel/s.programmed.FeedRate
		if err := s.lead(heading, fresh, share); err != nil {
			return err
		}
	}
	return s.dwell(heading, fresh)
}

func (s *simulation) dwell(heading float64, fresh *blank) error {
	steps := math.Round(s.Dwell * float64(s.Slots))
	for range int(steps) {
		if err := s.drive(); err != nil {
			return err
		}
		s.heading, s.state.FeedRate, s.done = 0, 0, s.done+s.step
		if err := s.lead(heading, fresh, s.Dwell*float64(s.Slots)/steps); err != nil {
			return err
		}
	}
	return nil
}

// lead moves the leading edge, which in the first stroke meets the blank as the driver tells it, and grinds.
func (s *simulation) lead(heading float64, fresh *blank, share float64) error {
	state := &s.state
	edge, other := s.under(s.side)
	if state.Position = edge; heading > 0 {
		state.Position = other
	}
	if fresh != nil {
		line, reached := &s.lines[s.slot], &fresh.reached[s.slot]
		if extra := fresh.allowance.take(state.Allowance, s.slot, s.Slots) + state.Runout; extra != 0 {
			s.editor.raise(line, edge, *reached, extra)
		}
		if state.hollow() {
			s.editor.hollow(line, edge, *reached)
		}
		for i := 0; i < s.Slots && state.Gap >= 0.5; i++ {
			s.editor.hollow(&s.lines[i], edge, fresh.edge)
		}
		*reached, fresh.edge = edge, edge
	}
	return s.touch(share)
}

// tryStrokes adds strokes with no infeed, until the shape is good enough or has stopped changing.
func (s *simulation) tryStrokes(out *Outcome, enough func(Shape) bool) error {
	const settled, most = 5e-9, 100
	done, sparked := len(out.Strokes), 0
	if last := s.Stages[len(s.Stages)-1]; last.SparkOut {
		sparked = last.Strokes
	}
	for i, shape := range out.Strokes[done-1-sparked:] {
		out.SparkOut = append(out.SparkOut, Spark{float64(i), shape})
	}
	for i := 0; i < most && enough != nil && !slices.ContainsFunc(out.SparkOut, func(spark Spark) bool { return enough(spark.Shape) }); i++ {
		if err := s.stroke(done+i, nil); err != nil {
			return err
		}
		before, now := out.SparkOut[len(out.SparkOut)-1], measure(s.lines, s.Places)
		if out.SparkOut = append(out.SparkOut, Spark{before.Length + 1, now}); slices.EqualFunc(now.Heights, before.Heights, func(a, b float64) bool { return b-a < settled }) {
			break
		}
	}
	return nil
}
