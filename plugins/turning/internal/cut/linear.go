package cut

import (
	"math"

	"github.com/chipform/chipform/plugins/internal/forcelaw"
	"github.com/chipform/chipform/plugins/internal/regenerative"
)

// linearise leaves out the tangential deflection.
func (c *contact) linearise(depth, speed float64) regenerative.Cut {
	along, across := c.compliance[Axial], c.compliance[Radial]
	if c.job.Plunge {
		along, across = across, along
	}
	l := regenerative.Cut{
		Along: forcelaw.Force{Feed: along}, Across: forcelaw.Force{Passive: across}, Lean: c.lean, Lag: c.job.ChipLag, Feed: c.feed * c.job.Tools, Period: 1 / (speed * c.job.Tools), Plunge: c.job.Plunge,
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

// coupled adds what the linear model leaves out: the tangential deflection, and the bending by the axial force at the tool's radius.
func (c *contact) coupled(l regenerative.Cut, p *Pass, travel float64) (regenerative.Cut, error) {
	j, side := c.job, 1.0
	if j.Inside {
		side = -1
	}
	bent := c.compliance[Tangential] * l.Force.Cutting
	tangential := side * c.compliance[Tangential] * bent / max(math.Hypot(c.radius, bent), thinnest)
	if j.Plunge {
		l.Along.Cutting = tangential
		return l, nil
	}
	position := j.Position(p, travel)
	patch, err := j.BeamAt(p, travel).Patch(position, position)
	l.Across.Cutting, l.Across.Feed = tangential, -side*j.Setup.Unopposed*c.radius*patch.ByCouple[0]
	return l, err
}

// Survey is how springy one pass is, at its programmed depth.
type Survey struct {
	// Weakest is the linear model where tool and shaft give way the most.
	// Coupled is that model with every coupling.
	Weakest, Coupled regenerative.Cut
	// Least and Most bound the relative stiffness.
	Least, Most float64
	// Compliance is across the axis, along the whole pass.
	Compliance Profile
}

func (t *table) survey() (Survey, error) {
	j, p := t.job, t.pass
	if err := t.setTension(j.Setup.Pull.Tension); err != nil {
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
	weakest, where, there := math.Inf(-1), 0.0, contact{}
	for _, travel := range travels {
		s := p.StretchAt(travel)
		if s == nil {
			continue
		}
		in := j.Programmed(p, travel)
		c := j.contactAt(s, travel, t.at(travel), &in)
		c.feed, c.lean = j.FeedAt(travel)/j.Tools, j.leanAt(s.Depth)
		linear := c.linearise(s.Depth, in.Speed)
		if !linear.Stable() {
			return found, ErrDigsIn
		}
		b, tie := linear.RelativeStiffness(), math.Abs(c.compliance[Radial]-weakest) <= 1e-9*c.compliance[Radial]
		if tie && b > found.Weakest.RelativeStiffness() || !tie && c.compliance[Radial] > weakest {
			weakest, found.Weakest, where, there = c.compliance[Radial], linear, travel, c
		}
		found.Least, found.Most = min(found.Least, b), max(found.Most, b)
	}
	var err error
	found.Coupled, err = there.coupled(found.Weakest, p, where)
	return found, err
}
