package regenerative

import (
	"math"

	"github.com/chipform/chipform/plugins/internal/forcelaw"
)

// Cut is a turning or a grinding cut for small changes about a steady one, in SI units:
//
//	chip  = feed − D·(along + Lean·across),  width = depth − across
//	(1 + Lag·s)·F = ByFeed·chip + ByDepth·width + Force·hardness + BySpeed·speed
type Cut struct {
	forcelaw.Response
	// BySpeed is the force's derivative by the spindle speed, at a fixed chip.
	BySpeed forcelaw.Force
	// Along and Across give the deflections against the feed and out of the surface, for each part of the force.
	Along, Across forcelaw.Force
	Lean, Lag     float64
	Feed, Period  float64
	// Plunge feeds toward the axis, so that Along is the radial deflection.
	Plunge bool
	// Fresh is false where an earlier pass has taken off any extra stock.
	Fresh bool
	// FixedFeed is true where the feed follows no command.
	FixedFeed bool
	// These are the radial deflection's derivatives, at a fixed force.
	ByTension, ByEccentricity, ByEndMoment float64
}

// Inputs are the ports that a Cut answers.
var Inputs = []string{"feed_rate", "speed", "allowance", "runout", "hardness", "tension", "eccentricity", "end_moment"}

// RelativeStiffness is B: the chip that deflection takes back, for each unit of chip that is cut.
func (c Cut) RelativeStiffness() float64 {
	across := c.Across.Dot(c.ByFeed) / (1 + c.Across.Dot(c.ByDepth))
	return c.Along.Dot(c.ByFeed.Plus(-across, c.ByDepth)) + c.Lean*across
}

// Stable is false where each revolution overcorrects the last, or where a deeper
// cut pulls the tool in by more than it deepened.
func (c Cut) Stable() bool { return 1+c.Across.Dot(c.ByDepth) > 0 && 1+2*c.RelativeStiffness() > 0 }

// Stiffened has its relative stiffness scaled, to try a model that is off.
func (c Cut) Stiffened(scale float64) Cut {
	c.Along, c.Lean = c.Along.Times(scale), scale*c.Lean
	return c
}

// excitation is what one input does to the chip before anything gives way. Each part is over the denominator.
type excitation struct {
	feed, depth, hardness, speed Polynomial
	// push is a radial deflection that no cutting force causes.
	push        Polynomial
	denominator Polynomial
}

func (c Cut) excitationBy(input string) excitation {
	one, averaged := Constant(1), D().Scaled(1/c.Period)
	switch input {
	case "feed_rate":
		if c.FixedFeed {
			return excitation{denominator: one}
		}
		return excitation{feed: D(), denominator: S()}
	case "speed":
		return excitation{feed: D().Scaled(-c.Feed), speed: S(), denominator: S()}
	case "allowance":
		if !c.Fresh {
			averaged = nil
		}
		return excitation{depth: averaged, denominator: S()}
	case "hardness":
		return excitation{hardness: averaged, denominator: S()}
	case "tension":
		return excitation{push: Constant(c.ByTension), denominator: one}
	case "eccentricity":
		return excitation{push: Constant(c.ByEccentricity), denominator: one}
	case "end_moment":
		return excitation{push: Constant(c.ByEndMoment), denominator: one}
	}
	if c.Plunge {
		return excitation{feed: D(), denominator: one}
	} else if !c.Fresh {
		return excitation{denominator: one}
	}
	return excitation{depth: one, denominator: one}
}

// Answer holds the numerators of a cut's responses to one input.
type Answer struct {
	Cutting, Radial, Axial, Deflection Polynomial
	// Speed is that of the spindle speed itself.
	Speed       Polynomial
	Denominator Polynomial
}

// Respond solves the cut for one of the Inputs.
func (c Cut) Respond(input string) Answer {
	e, lag := c.excitationBy(input), Constant(1).Plus(c.Lag, S())
	if c.Plunge {
		e.feed = e.feed.Plus(-1, D().Times(e.push))
	} else {
		e.feed, e.depth = e.feed.Plus(-c.Lean, D().Times(e.push)), e.depth.Plus(-1, e.push)
	}
	// Any sum of the force's parts obeys lag·sum + p·along + q·across = source.
	equation := func(parts forcelaw.Force) (p, q, source Polynomial) {
		m, n := parts.Dot(c.ByFeed), parts.Dot(c.ByDepth)
		return D().Scaled(m), Constant(n).Plus(m*c.Lean, D()), e.feed.Scaled(m).Plus(n, e.depth).Plus(parts.Dot(c.Force), e.hardness).Plus(parts.Dot(c.BySpeed), e.speed)
	}
	pa, qa, sa := equation(c.Along)
	pc, qc, sc := equation(c.Across)
	pa, qc = pa.Plus(1, lag), qc.Plus(1, lag)
	determinant := pa.Times(qc).Minus(qa.Times(pc))
	along, across := sa.Times(qc).Minus(qa.Times(sc)), pa.Times(sc).Minus(sa.Times(pc))
	force := func(part forcelaw.Force) Polynomial {
		p, q, source := equation(part)
		return source.Times(determinant).Minus(p.Times(along).Plus(1, q.Times(across)))
	}
	common := determinant.Times(lag)
	a := Answer{
		Cutting: force(forcelaw.Force{Cutting: 1}), Radial: force(forcelaw.Force{Passive: 1}), Axial: force(forcelaw.Force{Feed: 1}),
		Speed: e.speed.Times(common), Denominator: common.Times(e.denominator),
	}
	if c.Plunge {
		a.Radial, a.Axial, across = a.Axial, a.Radial, along
	}
	a.Deflection = across.Times(lag).Plus(1, e.push.Times(common))
	return a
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
