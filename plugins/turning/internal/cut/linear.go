package cut

import (
	"math"

	"github.com/chipform/chipform/plugins/internal/forcelaw"
)

// Linear is the cut for small changes about a steady one. It leaves out the
// tangential deflection.
type Linear struct {
	forcelaw.Response
	// BySpeed is the force's derivative by the spindle speed, at a fixed chip.
	BySpeed forcelaw.Force
	// Along and Across are the compliances against the feed and out of the surface.
	Along, Across float64
	Lean          float64
	Feed, Period  float64
	// Fresh is false where an earlier pass has taken off any extra stock.
	Fresh bool
	// ByTension and ByEccentricity are the radial deflection's derivatives, at a fixed force.
	ByTension, ByEccentricity float64
}

func (c *contact) linearise(depth, speed float64) Linear {
	l := Linear{Along: c.compliance[Axial], Across: c.compliance[Radial], Lean: c.lean, Feed: c.feed, Period: 1 / speed}
	if c.job.Plunge {
		l.Along, l.Across = l.Across, l.Along
	}
	if depth < thinnest || c.feed < thinnest {
		return l
	}
	const nudge = 1e-6
	law, faster := c.job.Law.At(c.feed, depth, c.cuttingSpeed, c.wear), c.job.Law.At(c.feed, depth, c.cuttingSpeed*(1+nudge), c.wear)
	l.Force, l.ByFeed, l.ByDepth = law.Force.Times(c.scale), law.ByFeed.Times(c.scale), law.ByDepth.Times(c.scale)
	l.BySpeed = faster.Force.Plus(-1, law.Force).Times(c.scale / (nudge * speed))
	return l
}

// RelativeStiffness is B: the chip that deflection takes back, for each unit of
// chip that is cut.
func (l Linear) RelativeStiffness() float64 {
	across := l.Across * l.ByFeed.Passive / (1 + l.ByDepth.Passive*l.Across)
	return l.Along*(l.ByFeed.Feed-l.ByDepth.Feed*across) + l.Lean*across
}

// stable is false where each revolution overcorrects the last, or where a deeper
// cut pulls the tool in by more than it deepened.
func (l Linear) stable() bool {
	return 1+l.ByDepth.Passive*l.Across > 0 && 1+2*l.RelativeStiffness() > 0
}

// TimeConstants are those of the second-order Padé form. Where they are
// complex, both are their real part.
func TimeConstants(b, period float64) (slow, fast float64) {
	spread := math.Sqrt(max((0.5+b)*(0.5+b)-1.0/3, 0))
	return period / 2 * (0.5 + b + spread), period / 2 * (0.5 + b - spread)
}

// RiseTime is when the force, after a step in the feed, reaches 63.2 % of its
// final value. It is 1 − q^j after j revolutions, and straight in between.
func RiseTime(b, period float64) float64 {
	const rest = 1 / math.E
	q, whole := b/(1+b), 0.0
	if q > rest {
		whole = math.Floor(math.Log(rest) / math.Log(q))
	}
	before := math.Pow(q, whole)
	return period * (whole + (before-rest)/(before*(1-q)))
}

// Survey is how springy one pass is, at its programmed depth.
type Survey struct {
	// Weakest is the linear model where tool and shaft give way the most.
	Weakest Linear
	// Least and Most bound the relative stiffness.
	Least, Most float64
	// Compliance is across the axis, along the whole pass.
	Compliance Profile
}

func (t *table) survey() (Survey, error) {
	j, p := t.job, t.pass
	if err := t.setTension(j.Setup.Beam.Tension); err != nil {
		return Survey{}, err
	}
	found := Survey{Least: math.Inf(1), Most: math.Inf(-1)}
	travels := make([]float64, 0, intervals+1+len(p.Stretches))
	for i, y := range t.below {
		travels = append(travels, p.travelAt(float64(i)))
		found.Compliance.Value = append(found.Compliance.Value, y.byForce)
	}
	found.Compliance.Travel = travels
	for _, s := range p.Stretches {
		travels = append(travels, (s.From+s.To)/2)
	}
	weakest := math.Inf(-1)
	for _, travel := range travels {
		s := p.StretchAt(travel)
		if s == nil {
			continue
		}
		in := j.Programmed(p, travel)
		c := j.contactAt(s, travel, t.at(travel), &in)
		c.feed, c.lean = j.Feed, j.leanAt(s.Depth)
		linear := c.linearise(s.Depth, in.Speed)
		if !linear.stable() {
			return found, ErrDigsIn
		}
		b, tie := linear.RelativeStiffness(), math.Abs(c.compliance[Radial]-weakest) <= 1e-9*c.compliance[Radial]
		if tie && b > found.Weakest.RelativeStiffness() || !tie && c.compliance[Radial] > weakest {
			weakest, found.Weakest = c.compliance[Radial], linear
		}
		found.Least, found.Most = min(found.Least, b), max(found.Most, b)
	}
	return found, nil
}
