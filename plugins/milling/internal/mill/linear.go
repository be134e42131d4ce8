package mill

import (
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/chatter"
)

// Ladder tabulates the cut for the stability solver.
func (c *Cut) Ladder() *chatter.Ladder {
	return chatter.NewLadder(c, c.Helix == 0 && c.Corner == 0 && c.Tilt == 0 && !c.Bobs)
}

func (c *Cut) fineArcs(depth float64) []arc {
	f := fineness{pieces: 32, spread: math.Inf(1)}
	if c.Runout != 0 {
		f.spread = 0.1 // which tooth stands out changes along the helix
	}
	from, to := c.reach(depth)
	return c.arcs(from, to, depth, f)
}

// period is the angle after which the cut repeats.
func (c *Cut) period() float64 { return turn * float64(c.Pattern()) / float64(len(c.Teeth)) }

// delays lists the distinct ones, and for each tooth of the pattern the index of that to each earlier tooth.
func (c *Cut) delays() (delays []float64, index [][]int) {
	pattern, reach := c.Pattern(), 1
	if c.Runout != 0 || slices.ContainsFunc(c.Teeth, func(t Tooth) bool { return t.Runout != 0 }) {
		reach = pattern
	}
	index = make([][]int, pattern)
	for tooth := range index {
		for back := 1; back <= reach; back++ {
			_, angle := c.before(tooth, back)
			delay := min(angle/c.period(), 1)
			at := slices.IndexFunc(delays, func(known float64) bool { return math.Abs(known-delay) < 1e-9 })
			if at < 0 {
				at, delays = len(delays), append(delays, delay)
			}
			index[tooth] = append(index[tooth], at)
		}
	}
	return delays, index
}

// Layout gives each tooth one window.
func (c *Cut) Layout(depth float64) chatter.Layout {
	period, arcs := c.period(), c.fineArcs(depth)
	layout := chatter.Layout{Turns: period / turn}
	layout.Delays, _ = c.delays()
	start, end := math.Inf(1), math.Inf(-1)
	for _, a := range arcs {
		start, end = min(start, a.from+a.lag-a.spread/2), max(end, a.to+a.lag+a.spread/2)
	}
	if len(arcs) == 0 {
		start, end = 0, period
	}
	for _, tooth := range c.Teeth[:c.Pattern()] {
		layout.Windows = append(layout.Windows, [2]float64{(start + tooth.Angle) / period, (end + tooth.Angle) / period})
		if c.Corner == 0 && c.Tilt == 0 {
			lag := c.lag(depth)
			layout.Kinks = append(layout.Kinks, (start+lag+tooth.Angle)/period, (end-lag+tooth.Angle)/period)
		}
	}
	return layout
}

// patch is a piece of edge over a small angle, in the cut with no vibration.
type patch struct {
	*arc
	sin, cos float64
	// from and to are angles of the spindle, over which weight is the length of edge.
	from, to, weight float64
	tooth, back      int
	// chips are at its first angle, its middle and its last.
	chips [3]float64
}

// patches visits all that cut, for the teeth of one pattern.
func (c *Cut) patches(depth float64, visit func(*patch)) {
	arcs, forward := c.fineArcs(depth), c.Forward()
	_, index := c.delays()
	count := max(24, 256/max(len(arcs), 1))
	var p patch
	var feeds, steps []float64 // by how far back the surface was left
	for i := range arcs {
		p.arc = &arcs[i]
		width := (p.arc.to - p.arc.from) / float64(count)
		box := max(width, p.spread)
		p.weight = p.length * width / box
		for p.tooth = range index {
			feeds, steps = feeds[:0], steps[:0]
			for back := range index[p.tooth] {
				earlier, angle := c.before(p.tooth, back+1)
				feeds, steps = append(feeds, c.Feed*angle/turn), append(steps, (c.outBy(p.tooth, p.lag)-c.outBy(earlier, p.lag))*p.spot.sin)
			}
			halfSin, halfCos := math.Sincos(width / 2)
			for k := range count {
				angle := p.arc.from + (float64(k)+0.5)*width
				p.sin, p.cos = math.Sincos(angle)
				facing := func(sin float64) float64 { return p.spot.sin*sin*forward.X - p.spot.cos*forward.Z }
				p.back = 0
				for back := range feeds {
					if feeds[back]*facing(p.sin)+steps[back] < feeds[p.back]*facing(p.sin)+steps[p.back] {
						p.back = back
					}
				}
				for at, sin := range [3]float64{p.sin*halfCos - p.cos*halfSin, p.sin, p.sin*halfCos + p.cos*halfSin} {
					p.chips[at] = feeds[p.back]*facing(sin) + steps[p.back]
				}
				if middle := angle + p.lag + c.Teeth[p.tooth].Angle; max(p.chips[0], p.chips[1], p.chips[2]) > 0 {
					p.from, p.to = middle-box/2, middle+box/2
					visit(&p)
				}
			}
		}
	}
}

// slope is the mean of the force's derivative over the patch. Kienzle's is infinite where the chip runs out.
func (l *Law) slope(p *patch) float64 {
	first, last := p.chips[0], p.chips[2]
	if math.Abs(last-first) < 1e-4*p.chips[1] {
		return (1 - l.MC) * l.tangential(p.chips[1]) / p.chips[1]
	}
	force := func(chip float64) float64 {
		if chip <= 0 {
			return 0
		}
		return l.tangential(chip)
	}
	if first == last {
		return 0
	}
	return (force(last) - force(first)) / (last - first)
}

// lever is the radius at which an edge rubs. At the very tip, the law of process damping has no meaning.
func (c *Cut) lever(s *spot) float64 { return max(s.r, 0.05*c.Radius) }

// Fill linearises the force about the cut with no vibration.
func (c *Cut) Fill(depth float64, table *chatter.Table) {
	const nudge = 0.05
	period, up, law := c.period(), c.Up(), c.Law
	_, index := c.delays()
	add := func(term int, p *patch, force, motion Vector) {
		table.Add(term, p.from/period, p.to/period, force.Array(), motion.Array())
	}
	bob := func(p *patch, sign float64) {
		if p.chips[1] > 0 {
			add(chatter.Stiffness, p, scaled(law.on(&p.spot, p.sin, p.cos, law.tangential(p.chips[1])), sign*p.weight/(nudge*depth)), up)
		}
	}
	c.patches(depth, func(p *patch) {
		normal, slope := p.normal(p.sin, p.cos), -p.weight*law.slope(p)
		add(chatter.Regeneration+index[p.tooth][p.back], p, p.directed(p.sin, p.cos, slope, slope*law.RadialRatio, slope*law.AxialRatio), normal)
		if law.Rubbing > 0 && p.chips[1] > 0 {
			add(chatter.Damping, p, scaled(normal, law.Rubbing*p.weight/(turn*c.lever(&p.spot))), normal)
		}
		if c.Bobs {
			bob(p, 1)
		}
	})
	if c.Bobs {
		c.patches((1-nudge)*depth, func(p *patch) { bob(p, -1) })
	}
}

// Load is that of a cut with no vibration, over a revolution.
type Load struct {
	// Force is the mean one in the cutter's frame, and Peak its greatest size.
	Force        Vector
	Torque, Peak float64
}

// Steady integrates the force over the edges.
func (c *Cut) Steady(depth float64) (load Load) {
	const bins = 180
	var forces [bins]Vector
	period := c.period()
	c.patches(depth, func(p *patch) {
		if p.chips[1] <= 0 {
			return
		}
		tangential, from, to := c.Law.tangential(p.chips[1]), p.from/period*bins, p.to/period*bins
		force, share := c.Law.on(&p.spot, p.sin, p.cos, tangential), p.weight*(to-from)/bins
		load.Force, load.Torque = plus(load.Force, share, force), load.Torque+share*(tangential+c.Law.Edge[0])*p.r
		for bin := math.Ceil(from); bin < to; bin++ {
			at := (int(bin)%bins + bins) % bins
			forces[at] = plus(forces[at], p.weight, force)
		}
	})
	for _, force := range forces {
		load.Peak = max(load.Peak, math.Sqrt(dot(force, force)))
	}
	return load
}
