package lobes

import (
	"cmp"
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/schemas/signal"
)

// picker chooses among the speeds of a chart.
type picker struct {
	*Study
	top float64
	// drivable is the depth that the spindle can drive at each speed.
	drivable []choice
}

func (s *Study) newPicker(rpms []float64, top float64, torqueAt func(depth float64) float64) picker {
	const steps = 40
	p, depths, torques := picker{Study: s, top: top}, []float64{0}, []float64{0}
	for i := 1.0; i <= steps && (s.Spindle.Power != nil || s.Spindle.MaxTorque != nil); i++ {
		depth := top * (i / steps) * (i / steps)
		depths, torques = append(depths, depth), append(torques, max(torqueAt(depth), torques[len(torques)-1]))
	}
	for _, rpm := range rpms {
		c := choice{rpm, si.In(si.MM, top), "max_depth"}
		torque, reason := optional.Or(s.Spindle.MaxTorque, math.Inf(1)), "torque"
		if byPower := optional.Or(s.Spindle.Power, math.Inf(1)) * si.Kilowatt * s.Spindle.Efficiency / (rpm * si.PerMinute * si.Hertz); byPower < torque {
			torque, reason = byPower, "power"
		}
		if torque < torques[len(torques)-1] {
			c.Depth, c.LimitedBy = digits(si.MM, signal.Interpolate(torques, depths, torque)), reason
		}
		p.drivable = append(p.drivable, c)
	}
	return p
}

// sure is the least limit near a speed. A lobe's very peak has a cliff on one
// side, and no tap test places it to better than a percent.
func (p picker) sure(limits []float64, at int) float64 {
	const doubt = 0.01
	least, rpm := limits[at], p.drivable[at].Speed
	for _, way := range []int{-1, 1} {
		for i := at + way; i >= 0 && i < len(limits); i += way {
			beyond := math.Abs(p.drivable[i].Speed-rpm) - doubt*rpm
			if beyond > 0 {
				least = min(least, limits[i]+(limits[i-way]-limits[i])*beyond/math.Abs(p.drivable[i].Speed-p.drivable[i-way].Speed))
				break
			}
			least = min(least, limits[i])
		}
	}
	return least
}

// peaks are the speeds that remove more metal than those around them, from the best.
func (p picker) peaks(limits []float64) (peaks []choice) {
	const most, apart = 5, 0.03
	var choices []choice
	for i, c := range p.drivable {
		if depth := digits(si.MM, p.sure(limits, i)); depth < c.Depth {
			c.Depth, c.LimitedBy = depth, "chatter"
		}
		if p.allows(c.Speed) {
			choices = append(choices, c)
		}
	}
	// At full power every speed removes the same, and the lowest spares the tool.
	rate := func(c choice) float64 { return c.Depth * math.Pow(c.Speed, 0.95) }
	for i, c := range choices {
		if rate(c) >= rate(choices[max(i-1, 0)]) && rate(c) >= rate(choices[min(i+1, len(choices)-1)]) {
			peaks = append(peaks, c)
		}
	}
	slices.SortStableFunc(peaks, func(a, b choice) int { return cmp.Compare(rate(b), rate(a)) })
	kept := peaks[:0]
	for _, c := range peaks {
		if len(kept) < most && !slices.ContainsFunc(kept, func(k choice) bool { return math.Abs(k.Speed-c.Speed) < apart*c.Speed }) {
			kept = append(kept, c)
		}
	}
	return kept
}

// calmest is the speed with the highest limit, of those that can drive a depth. Of equals it takes the fastest.
func (p picker) calmest(limits []float64, depth float64) (rpm float64) {
	highest := math.Inf(-1)
	for i, c := range p.drivable {
		score := p.sure(limits, i)
		if c.Depth*si.MM < min(depth, p.top)*(1-1e-4) {
			score = c.Depth*si.MM - p.top
		}
		if p.allows(c.Speed) && score >= highest {
			highest, rpm = score, c.Speed
		}
	}
	return rpm
}
