package turning

import (
	"slices"

	"github.com/chipform/chipform/plugins/internal/forcelaw"
	re "github.com/chipform/chipform/plugins/internal/regenerative"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/turning/internal/cut"
	"github.com/chipform/chipform/schemas/signal"
)

var linearInputs = []string{"feed_rate", "speed", "allowance", "runout", "hardness", "tension", "eccentricity"}

// excitation is what one input does to the chip before anything gives way. Each
// part is over the common denominator.
type excitation struct {
	feed, depth, hardness, speed re.Polynomial
	// push is a radial deflection that no cutting force causes.
	push        re.Polynomial
	denominator re.Polynomial
}

func (o *operation) excitationBy(port string, l cut.Linear) excitation {
	one, averaged := re.Constant(1), re.D().Scaled(1/l.Period)
	switch port {
	case "feed_rate":
		return excitation{feed: re.D(), denominator: re.S()}
	case "speed":
		return excitation{feed: re.D().Scaled(-l.Feed), speed: re.S(), denominator: re.S()}
	case "allowance":
		if !l.Fresh {
			averaged = nil
		}
		return excitation{depth: averaged, denominator: re.S()}
	case "hardness":
		return excitation{hardness: averaged, denominator: re.S()}
	case "tension":
		return excitation{push: re.Constant(l.ByTension), denominator: one}
	case "eccentricity":
		return excitation{push: re.Constant(l.ByEccentricity), denominator: one}
	}
	if o.job.Plunge {
		return excitation{feed: re.D(), denominator: one}
	} else if !l.Fresh {
		return excitation{denominator: one}
	}
	return excitation{depth: one, denominator: one}
}

// respond solves, for one input, the equations of the linear cut:
//
//	chip  = feed − D·(along + lean·across),  width = depth − across
//	lag·F = ByFeed·chip + ByDepth·width + Force·hardness + BySpeed·speed
//
// It returns the numerator of each output, in SI units, and their denominator.
func (o *operation) respond(e excitation, state *cut.State, l cut.Linear) (map[string]re.Polynomial, re.Polynomial) {
	lag := re.Constant(1).Plus(o.job.ChipLag, re.S())
	if o.job.Plunge {
		e.feed = e.feed.Plus(-1, re.D().Times(e.push))
	} else {
		e.feed, e.depth = e.feed.Plus(-l.Lean, re.D().Times(e.push)), e.depth.Plus(-1, e.push)
	}
	// Each force obeys lag·F + p·F_feed + q·F_passive = source.
	equation := func(of func(forcelaw.Force) float64) (p, q, source re.Polynomial) {
		m, n := of(l.ByFeed), of(l.ByDepth)
		return re.D().Scaled(m * l.Along), re.Constant(n).Plus(m*l.Lean, re.D()).Scaled(l.Across),
			e.feed.Scaled(m).Plus(n, e.depth).Plus(of(l.Force), e.hardness).Plus(of(l.BySpeed), e.speed)
	}
	pf, qf, sf := equation(func(f forcelaw.Force) float64 { return f.Feed })
	pp, qp, sp := equation(func(f forcelaw.Force) float64 { return f.Passive })
	pc, qc, sc := equation(func(f forcelaw.Force) float64 { return f.Cutting })
	pf, qp = pf.Plus(1, lag), qp.Plus(1, lag)
	determinant := pf.Times(qp).Minus(qf.Times(pp))
	feed, passive := sf.Times(qp).Minus(qf.Times(sp)), pf.Times(sp).Minus(sf.Times(pp))
	cutting := sc.Times(determinant).Minus(pc.Times(feed)).Minus(qc.Times(passive))

	common := determinant.Times(lag)
	radial, axial, compliance, sign := passive.Times(lag), feed.Times(lag), l.Across, 1.0
	if o.job.Plunge {
		radial, axial, compliance = axial, radial, l.Along
	}
	if o.job.Inside {
		sign = -1
	}
	deflection := radial.Scaled(compliance).Plus(1, e.push.Times(common))
	arm := state.CuttingSpeed / state.Speed
	return map[string]re.Polynomial{
		"cutting_force": cutting, "radial_force": radial, "axial_force": axial,
		"deflection": deflection, "radius_error": deflection.Scaled(sign),
		"torque": cutting.Scaled(arm / (360 * si.Degree)),
		"power":  cutting.Scaled(state.CuttingSpeed).Plus(state.Forces.Cutting*arm, e.speed.Times(common)),
	}, common.Times(e.denominator)
}

func (o *operation) responses(state *cut.State, l cut.Linear, wanted []string, ports ports) (exact, reduced []signal.Response) {
	for _, from := range ports.Inputs {
		if !slices.Contains(wanted, from.Name) || !slices.Contains(linearInputs, from.Name) {
			continue
		}
		numerators, denominator := o.respond(o.excitationBy(from.Name, l), state, l)
		for _, to := range ports.Outputs {
			if numerator, responds := numerators[to.Name]; responds {
				ratio := re.Ratio{Numerator: numerator.Scaled(from.Scale / to.Scale), Denominator: denominator}
				exact = append(exact, signal.Response{Input: from.Name, Output: to.Name, Transfer: ratio.Exact(l.Period)})
				reduced = append(reduced, signal.Response{Input: from.Name, Output: to.Name, Transfer: ratio.Pade(l.Period)})
			}
		}
	}
	return exact, reduced
}
