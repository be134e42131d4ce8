package cut

import (
	"errors"
	"math"

	"github.com/chipform/chipform/plugins/internal/forcelaw"
	"github.com/chipform/chipform/plugins/internal/modal"
)

// contact is one instant of the cut. The force deflects the tool, which thins
// the chip, which lowers the force: solve finds the three together.
type contact struct {
	job *Job
	// feed and depth are those of the chip if nothing gave way.
	feed, depth float64
	// lean is how much a deflection across the feed thins the chip.
	lean float64
	// steady says that the last revolution was deflected alike, so the chip is the feed.
	steady bool

	radius, cuttingSpeed, wear float64
	// sway is the deflection of the modes, which no force changes within a step.
	compliance, sway modal.Vector
	// offset is the radial deflection with no cutting force.
	offset float64
	// The force is scale times the law's, plus carried.
	scale   float64
	carried forcelaw.Force
}

// balance is a contact solved.
type balance struct {
	feed, depth float64
	force       forcelaw.Force
	// along and across are the deflections against the feed and out of the surface.
	along, across float64
	// radial is the one of those two that changes the radius.
	radial float64
}

func (b *balance) cutting() bool { return b.feed > 0 && b.depth > 0 }

// ErrDigsIn means that the force pulls the tool into the cut without end.
var ErrDigsIn = errors.New("the tool digs in")

// deflect sets the deflections under b's force, and returns how they change with it.
func (c *contact) deflect(b *balance) (along, across forcelaw.Force) {
	forces, side := c.job.inMachine(b.force), 1.0
	if c.job.Inside {
		side = -1
	}
	y, z := c.radius+side*(c.compliance[Radial]*forces.Radial+c.offset+c.sway[Radial]), c.compliance[Tangential]*forces.Cutting+c.sway[Tangential]
	distance := max(math.Sqrt(y*y+z*z), 1e-12)
	b.radial = side * (distance - c.radius)
	byRadial, byCutting, axial := c.compliance[Radial]*y/distance, side*c.compliance[Tangential]*z/distance, c.compliance[Axial]
	if c.job.Plunge {
		b.along, b.across = b.radial, axial*forces.Axial+c.sway[Axial]
		return forcelaw.Force{Cutting: byCutting, Feed: byRadial}, forcelaw.Force{Passive: axial}
	}
	b.along, b.across = axial*forces.Axial+c.sway[Axial], b.radial
	return forcelaw.Force{Feed: axial}, forcelaw.Force{Cutting: byCutting, Passive: byRadial}
}

// chipUnder is the chip that b's deflections leave.
func (c *contact) chipUnder(b *balance) (feed, depth float64) {
	if c.steady {
		return c.feed, c.depth - b.across
	}
	return c.feed - b.along - c.lean*b.across, c.depth - b.across
}

// A thinner chip than this is no chip.
const thinnest = 1e-10

// solve is Newton's method in the chip's two sizes, from those in b. Between
// two steps of a simulation they hardly change, so one round is the rule.
func (c *contact) solve(b *balance) error {
	free := balance{force: c.carried}
	c.deflect(&free)
	free.feed, free.depth = c.chipUnder(&free)
	if free.feed < thinnest || free.depth < thinnest || c.scale <= 0 {
		*b = free
		return nil
	}
	if !b.cutting() {
		b.feed, b.depth = free.feed, free.depth
	}
	for round := range 200 {
		law := c.job.Law.At(b.feed, b.depth, c.cuttingSpeed, c.wear)
		b.force = c.carried.Plus(c.scale, law.Force)
		along, across := c.deflect(b)
		thinning := along.Plus(c.lean, across)
		if c.steady {
			thinning = forcelaw.Force{}
		}
		feed, depth := c.chipUnder(b)
		j11, j12 := 1+c.scale*thinning.Dot(law.ByFeed), c.scale*thinning.Dot(law.ByDepth)
		j21, j22 := c.scale*across.Dot(law.ByFeed), 1+c.scale*across.Dot(law.ByDepth)
		determinant := j11*j22 - j12*j21
		byFeed, byDepth := feed-b.feed, depth-b.depth
		// Where the force pulls inward, Newton's step may point away from the root.
		if determinant > 0.1 {
			byFeed, byDepth = (j22*byFeed-j12*byDepth)/determinant, (j11*byDepth-j21*byFeed)/determinant
		}
		if math.Abs(byFeed) <= 1e-4*b.feed && math.Abs(byDepth) <= 1e-4*b.depth {
			b.feed, b.depth = b.feed+byFeed, b.depth+byDepth
			b.force = b.force.Plus(c.scale*byFeed, law.ByFeed).Plus(c.scale*byDepth, law.ByDepth)
			c.deflect(b)
			return nil
		}
		// Shorter steps break the cycles that a steep law can set up.
		damping := 1 / (1 + float64(round/20))
		b.feed, b.depth = max(b.feed+damping*byFeed, b.feed/8), max(b.depth+damping*byDepth, b.depth/8)
		if b.feed < thinnest*thinnest || b.depth < thinnest*thinnest {
			*b = free
			return nil
		}
	}
	return ErrDigsIn
}
