package cut

import (
	"math"
	"slices"
)

// notePeaks runs at every step.
func (s *simulation) notePeaks() {
	state, out := &s.state, &s.out
	out.LowestSpeed, out.HighestSpeed = least(out.LowestSpeed, state.Speed), most(out.HighestSpeed, state.Speed)
	out.HighestFeedRate = most(out.HighestFeedRate, state.FeedRate)
	out.Peak = Forces{
		most(out.Peak.Cutting, state.Forces.Cutting), most(out.Peak.Radial, math.Abs(state.Forces.Radial)), most(out.Peak.Axial, math.Abs(state.Forces.Axial)),
	}
	out.PeakTorque, out.PeakPower = most(out.PeakTorque, state.Torque), most(out.PeakPower, state.Power())
	out.PeakCuttingSpeed, out.PeakCompression = most(out.PeakCuttingSpeed, state.CuttingSpeed), most(out.PeakCompression, s.Tools*state.Forces.Axial-state.Tension)

	interval, _ := s.pass.intervalAt(s.travel)
	if load := &s.loads[interval]; state.Forces.Cutting >= load.Forces.Cutting {
		*load = Load{s.travel, state.Forces, state.Torque, state.Tension, state.Moment()}
	}
}

// most and least skip the built-in functions' care for NaN, which is dear here.
func most(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}

func least(a, b float64) float64 { return -most(-a, -b) }

func (s *simulation) noteFeed(feed float64) {
	s.out.LowestFeed, s.out.HighestFeed = min(s.out.LowestFeed, feed), max(s.out.HighestFeed, feed)
}

// endRevolution adds one point to the profile, but for a stretch's first and
// last revolution. The profile is quasi-static, so while the force builds up
// after the entry it takes the settled cut in place of the simulated one.
func (s *simulation) endRevolution() (err error) {
	turn := s.turn
	s.turn = revolution{from: s.travel}
	if turn.from < s.stretch.From {
		return nil // in the air, or partly so
	}
	if turn.broken {
		s.turns = 0 // what follows is an entry
		return nil
	}
	s.turns++
	feed := (s.travel - turn.from) / turn.turned
	if s.turns == 1 || s.travel+feed/2 > s.stretch.To || s.travel == s.pass.End() {
		return nil
	}
	s.noteFeed(feed)
	middle, left := (turn.from+s.travel)/2, turn.left/turn.turned
	if s.Vibrates {
		variance := turn.swayVariance()
		s.sways.add(middle, math.Sqrt(variance))
		s.swaying.squares, s.swaying.turns = s.swaying.squares+variance, s.swaying.turns+1
	}
	if s.turns <= s.entry {
		in := s.state.Inputs
		in.FeedRate, in.Hardness, in.Compensation = feed*in.Speed, turn.hardness/turn.turned, s.pass.shiftAt(middle)
		left, err = s.settledLeft(middle, turn.stock/turn.turned, &in)
	}
	s.sketch.add(middle, left)
	return err
}

func (s *simulation) settledLeft(travel, stock float64, in *Inputs) (float64, error) {
	if err := s.table.setTension(in.Tension); err != nil {
		return 0, err
	}
	_, b, err := s.settle(s.stretch, travel, stock, s.table.at(travel), in)
	return min(b.across, stock), err
}

// judgeLoads finds the pass's stress, and keeps its loads if they are the heaviest.
func (s *simulation) judgeLoads() error {
	var loads []Load
	heaviest := false
	for _, load := range s.loads {
		if load.Travel > 0 {
			loads, heaviest = append(loads, load), heaviest || load.Forces.Cutting >= s.out.Peak.Cutting
		}
	}
	if heaviest {
		s.out.Loads, s.out.HeaviestPass = loads, s.state.Pass-1
	}
	stress, position, err := s.peakStress(s.pass, loads)
	if stress > s.out.PeakStress {
		s.out.PeakStress, s.out.StressPosition = stress, position
	}
	return err
}

// keepSway keeps the pass's vibration if it is the highest.
func (s *simulation) keepSway() {
	if !s.Vibrates {
		return
	}
	if sway := s.sways.profile(); len(sway.Value) > 0 && (len(s.out.Sway.Value) == 0 || slices.Max(sway.Value) > slices.Max(s.out.Sway.Value)) {
		s.out.Sway, s.out.SwayPass = sway, s.state.Pass-1
	}
}
