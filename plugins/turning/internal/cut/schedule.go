package cut

import (
	"math"
	"slices"
	"sort"
)

// Steps is a feed that changes along the path as a program's does: each value holds up to its travel.
type Steps Profile

// StepsOf cuts a feed over travel into steps of about 2 %, each of which takes the same time as the curve.
func StepsOf(feed func(travel float64) float64, length float64) (s Steps) {
	const parts, ratio = 2000, 1.02
	low, high, turns, count := math.Inf(1), 0.0, 0.0, 0.0
	end := func(travel float64) {
		s.Travel, s.Value = append(s.Travel, travel), append(s.Value, math.Round(count/turns*1e7)/1e7)
		low, high, turns, count = math.Inf(1), 0, 0, 0
	}
	for i := 0.0; i < parts; i++ {
		f := feed(length * (i + 0.5) / parts)
		if max(high, f) > ratio*min(low, f) {
			end(length * i / parts)
		}
		low, high, turns, count = min(low, f), max(high, f), turns+1/f, count+1
	}
	end(length)
	return s
}

// FeedAt is the programmed feed.
func (j *Job) FeedAt(travel float64) float64 {
	if j.Feeds.Travel == nil {
		return j.Feed
	}
	return j.Feeds.Value[sort.Search(len(j.Feeds.Travel)-1, func(i int) bool { return j.Feeds.Travel[i] > travel })]
}

// turnsBetween counts the revolutions at the programmed feed.
func (j *Job) turnsBetween(from, to float64) (turns float64) {
	for _, end := range j.Feeds.Travel {
		if end = min(end, to); end > from {
			turns, from = turns+(end-from)/j.FeedAt(from), end
		}
	}
	return turns + (to-from)/j.FeedAt(from)
}

// shiftAt is the compensation at a travel. In the air it is that of the next stretch's start.
func (p *Pass) shiftAt(travel float64) float64 {
	for i := range p.Stretches {
		if s := &p.Stretches[i]; travel < s.To || i == len(p.Stretches)-1 {
			return s.Shift.At(travel)
		}
	}
	return 0
}

// Compensate moves each pass toward the metal by the deflection of its settled cut, so that it leaves the programmed size.
// It knows the stock that an earlier process left, and no disturbance.
func (j *Job) Compensate() error {
	const places, within = 120, 0.1e-6
	for n := range j.Passes {
		p := &j.Passes[n]
		for i := range p.Stretches {
			s, shift := &p.Stretches[i], Profile{}
			count := 1 + math.Ceil(places*(s.To-s.From)/(p.End()-p.Start()))
			for k := 0.0; k <= count; k++ {
				travel, stock := s.From+(s.To-s.From)*k/count, s.Depth
				if s.Fresh {
					stock += j.Stock[s.Zone].At(travel)
				}
				value, err := j.shiftFor(p, s, travel, stock)
				if err != nil {
					return err
				}
				shift.Travel, shift.Value = append(shift.Travel, travel), append(shift.Value, value)
			}
			s.Shift = shift.simplified(within)
		}
	}
	return nil
}

// shiftFor balances the tool where it takes just the stock.
func (j *Job) shiftFor(p *Pass, s *Stretch, travel, stock float64) (float64, error) {
	in := j.Programmed(p, travel)
	y, err := j.yieldingAt(p, nil, travel, in.Tension)
	in.Compensation = 0
	c := j.contactAt(s, travel, y, &in)
	var forces Forces
	if stock > thinnest {
		forces = j.inMachine(j.Law.At(in.FeedRate/in.Speed/j.Tools, stock, c.cuttingSpeed, c.wear).Force)
	}
	sideways := c.compliance[Tangential] * forces.Cutting
	inward := c.radius - math.Sqrt(max(c.radius*c.radius-sideways*sideways, 0))
	if j.Inside {
		inward = -inward
	}
	return -inward - c.compliance[Radial]*forces.Radial - c.offset, err
}

// simplified keeps the fewest points that stay within a tolerance of all, by halving at the worst one.
func (p Profile) simplified(within float64) Profile {
	last, worst, at := len(p.Travel)-1, within, 0
	ends := Profile{[]float64{p.Travel[0], p.Travel[last]}, []float64{p.Value[0], p.Value[last]}}
	for i := 1; i < last; i++ {
		if off := math.Abs(p.Value[i] - ends.At(p.Travel[i])); off > worst {
			worst, at = off, i
		}
	}
	if at == 0 {
		return ends
	}
	left, right := Profile{p.Travel[:at+1], p.Value[:at+1]}.simplified(within), Profile{p.Travel[at:], p.Value[at:]}.simplified(within)
	return Profile{slices.Concat(left.Travel, right.Travel[1:]), slices.Concat(left.Value, right.Value[1:])}
}
