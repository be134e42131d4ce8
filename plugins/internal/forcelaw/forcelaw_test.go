package forcelaw

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/stat"
)

const degree = math.Pi / 180

func TestLawsInTheirOwnUnits(t *testing.T) {
	sin := math.Sin(60 * degree)
	for want, power := range map[float64]Power{
		2200 * (2 / sin) * math.Pow(0.3*sin, 1-0.24):                             Kienzle(2200e6, 0.24, 60*degree),
		10 * 300 * math.Pow(2, 0.9) * math.Pow(0.3, 0.75) * math.Pow(120, -0.15): Handbook(300, 0.9, 0.75, -0.15),
	} {
		if got := (&Law{Cutting: power}).At(0.3e-3, 2e-3, 2, 0).Force.Cutting; !scalar.EqualWithinRel(got, want, 1e-12) {
			t.Errorf("got %v N, want %v", got, want)
		}
	}
}

func TestTheThrustIsAtRightAnglesToTheEdge(t *testing.T) {
	for _, c := range []struct{ angle, radius, depth, flow float64 }{
		{90, 0, 1, 90}, {45, 0, 1, 45}, {100, 0, 1, 100}, {90, 1, 1, 45},
		// On the nose alone, the chord lies at half the angle of contact.
		{90, 1, 1 - math.Cos(40*degree), 20},
	} {
		f := (&Law{Edge: NewEdge(c.angle*degree, c.radius*mm), Cutting: Kienzle(2e9, 0.2, c.angle*degree)}).At(0.1*mm, c.depth*mm, 2, 0).Force
		if got := math.Atan2(f.Feed, f.Passive) / degree; math.Abs(got-c.flow) > 1e-9 || math.Abs(math.Hypot(f.Feed, f.Passive)/f.Cutting-ThrustRatio) > 1e-12 {
			t.Errorf("%+v gives %+v, at %v°", c, f, got)
		}
	}
}

func TestDerivativesAgreeWithDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 500 {
		angle := (30 + 80*random.Float64()) * degree
		law := Law{Edge: NewEdge(angle, random.Float64()*mm), Cutting: Kienzle(2e9, 0.25, angle), Scallop: 0.1 * mm, Pressure: float64(i%2) * 5e8, Friction: 0.5}
		if i%3 == 0 {
			law.Feed.Own, law.Passive.Ratio = new(Handbook(339, 0.9, 0.5, -0.4)), new(0.3)
		}
		feed, depth := math.Pow(10, -6+3*random.Float64()), math.Pow(10, -6+4*random.Float64())
		const nudge = 1e-7
		at := law.At(feed, depth, 2, 0.2*mm)
		for _, c := range [][2]Force{{law.At(feed*(1+nudge), depth, 2, 0.2*mm).Force, at.ByFeed.Times(feed)}, {law.At(feed, depth*(1+nudge), 2, 0.2*mm).Force, at.ByDepth.Times(depth)}} {
			if off := c[0].Plus(-1, at.Force).Times(1/nudge).Plus(-1, c[1]); math.Abs(off.Cutting)+math.Abs(off.Feed)+math.Abs(off.Passive) > 1e-5*(at.Force.Cutting+at.Force.Feed) {
				t.Fatalf("at %g by %g the derivative is off by %+v of %+v", feed, depth, off, at.Force)
			}
		}
	}
}

func TestRoughnessAgainstTheFeedMarkItself(t *testing.T) {
	const feed, radius = 0.2, 0.8
	for nose, height := range map[float64]func(x float64) float64{
		radius: func(x float64) float64 { return radius - math.Sqrt(radius*radius-min(x, feed-x)*min(x, feed-x)) },
		0:      func(x float64) float64 { return min(x*math.Tan(60*degree), (feed-x)*math.Tan(10*degree)) },
	} {
		heights := floats.Span(make([]float64, 10_001), 0, feed)
		for i, x := range heights {
			heights[i] = height(x)
		}
		floats.AddConst(-stat.Mean(heights, nil), heights)
		// The usual f²/32r is 2.6 % below the arc's true mean deviation.
		if got, _ := NewEdge(60*degree, nose).Roughness(feed, 10*degree); !scalar.EqualWithinRel(got, floats.Norm(heights, 1)/10_001, 0.03) {
			t.Errorf("with a nose of %v, Ra is %v, want %v", nose, got, floats.Norm(heights, 1)/10_001)
		}
	}
}
