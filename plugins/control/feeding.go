package control

import (
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/circuit"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

// feeding is the arguments of a controller that holds a load by the feed.
type feeding struct {
	wiring
	Setpoint       any      `json:"setpoint" doc:"The reading to hold: a quantity, or a curve over position. Left out, it is derived from the process's tolerance."`
	ToleranceShare float64  `json:"tolerance_share" default:"0.5" range:"(0,1]" doc:"For a derived setpoint: the share of the tolerance that a change in deflection may take."`
	MinFeed        *float64 `json:"min_feed" unit:"mm/rev" range:"(0,100]" doc:"The lowest feed. Left out, it is where the tool begins to rub, or the machine's least."`
	MaxFeed        *float64 `json:"max_feed" unit:"mm/rev" range:"(0,100]" doc:"The highest feed. Left out, it is the least that roughness, accuracy, power, torque and the machine allow; with no limit on roughness or feed, twice the programmed one at the most."`
}

func (f feeding) Validate(call *sdk.Call) error {
	if f.MinFeed != nil && f.MaxFeed != nil && *f.MinFeed >= *f.MaxFeed {
		return sdk.Invalid("min_feed", "Limits in the wrong order", "min_feed must be below max_feed. Swap them, or check their units.")
	}
	return f.wiring.Validate(call)
}

// feedRange is the feed that a pass allows, in mm a revolution, and why.
type feedRange struct {
	low, high             float64
	lowReason, highReason string
}

// feedLoop is a loop that works on the feed: through the feed rate, or through
// the spindle speed at a fixed feed rate.
type feedLoop struct {
	*loop
	ranges   []feedRange // by pass
	setpoint schedule
	// working is the nominal cut at the feed that holds the setpoint.
	working []point
}

func (l *feedLoop) bySpeed() bool { return l.input.Name == speedPort }

// commandFor is the command that gives a feed at a point, within the command's limits.
func (l *feedLoop) commandFor(feed float64, p point) float64 {
	low, high := l.limits()
	command := feed * 60 / p.Period
	if l.bySpeed() {
		command = p.Operating[speedPort] * feedOf(p.Station) / feed
	}
	return min(max(command, low), high)
}

func feedOf(s schemas.Station) float64 { return s.Operating[feedRatePort] * s.Period / 60 }

// prepare finds the limits, the setpoint and the working feed. peak gives the
// loop's peak deviation for a derived setpoint; see derive.
func (f feeding) prepare(base *loop, peak func(*feedLoop, point) float64) (l *feedLoop, err error) {
	l = &feedLoop{loop: base}
	if !slices.ContainsFunc(l.nominal(), func(p point) bool { return l.gain(p.Station) != 0 }) {
		return nil, l.unresponsive()
	}
	if !slices.ContainsFunc(l.nominal(), func(p point) bool { return l.reading(p.Station) > 0 }) {
		return nil, sdk.Invalid("measure", "Reading is not a load", `In %s the %s is below zero, and this controller holds a load above zero. Measure another, such as "deflection".`, l.Process.Address, spoken(l.paths[0].Input))
	}
	if err := l.findRanges(f); err != nil {
		return nil, err
	}
	if f.Setpoint == nil {
		err = l.derive(f.ToleranceShare, peak)
	} else if l.setpoint, err = l.scheduleOf(f.Setpoint, "setpoint", l.measured.Unit); err == nil && slices.Min(l.setpoint[0].Y) <= 0 {
		err = sdk.Invalid("setpoint", "Value out of range", "A load of zero or less would stop the feed. Make the setpoint above zero.")
	}
	if err == nil {
		l.working, err = l.regulate(l.nominal())
	}
	for _, p := range l.nominal() {
		l.reach(l.commandFor(l.ranges[p.pass()].low, p))
		l.reach(l.commandFor(l.ranges[p.pass()].high, p))
	}
	return l, err
}

// reach notes a command that the controller may send.
func (l *loop) reach(command float64) {
	_, top := l.limits()
	l.highest = finite(min(max(optional.Or(l.highest, command), command), top))
}

func (l *loop) scheduleOf(value any, path, unit string) (schedule, error) {
	curve, err := sdk.Schedule(value, unit)
	if err != nil {
		return nil, sdk.Invalid(path, "Invalid value for "+path, "For a signal in %s, %v.", unit, err)
	}
	return schedule{curve}, nil
}

// feedsFor solves for the feed at which miss is zero, between two feeds.
func (l *feedLoop) feedsFor(points []point, ends func(point) (low, high float64), miss func(point) float64) ([]point, error) {
	return l.solve(points, search{
		input: l.input.Name,
		ends: func(i int) (float64, float64) {
			low, high := ends(points[i])
			return l.commandFor(low, points[i]), l.commandFor(high, points[i])
		},
		miss: func(_ int, station schemas.Station) float64 { return miss(point{Station: station}) },
	})
}

func (l *feedLoop) regulate(points []point) ([]point, error) {
	points, err := l.feedsFor(points, func(p point) (float64, float64) { return l.ranges[p.pass()].low, l.ranges[p.pass()].high },
		func(p point) float64 { return l.reading(p.Station) - l.setpoint.at(p) })
	if err != nil {
		return nil, err
	}
	return l.settle(points, nil, l.input.Name)
}

// feedsAt returns, for each point, the feed at which a bound is just met.
func (l *feedLoop) feedsAt(bound schemas.Bound, points []point) ([]float64, error) {
	feeds := slices.Repeat([]float64{bound.Value}, len(points))
	if bound.Output == feedPort {
		return feeds, nil
	}
	const reach = 50 // times the programmed feed, either way
	// A little is kept back, for what the steady cut does not show.
	solved, err := l.feedsFor(points, func(p point) (float64, float64) { return feedOf(p.Station) / reach, feedOf(p.Station) * reach },
		func(p point) float64 { return math.Abs(p.Operating[bound.Output]) - 0.98*bound.Value })
	for i, p := range solved {
		if feeds[i] = feedOf(p.Station); p.lost || math.Abs(p.Operating[bound.Output]) < 0.9*bound.Value {
			feeds[i] = math.Inf(1)
		}
	}
	return feeds, err
}

func (l *feedLoop) findRanges(f feeding) error {
	nominal := l.nominal()
	l.ranges = make([]feedRange, l.passes())
	capped := slices.ContainsFunc(l.Model.Bounds, func(b schemas.Bound) bool { return b.Output == feedPort && !b.AtLeast })
	for _, p := range nominal {
		r := feedRange{feedOf(p.Station) / 50, 2 * feedOf(p.Station), "a fiftieth of the programmed feed", "twice the programmed feed"}
		if capped {
			r.high = math.Inf(1)
		}
		l.ranges[p.pass()] = r
	}
	for _, bound := range l.Model.Bounds {
		// A derived setpoint keeps the accuracy itself. Power rises with the spindle speed, against the feed.
		if bound.Output != feedPort && (f.MaxFeed != nil || l.bySpeed()) || bound.Output == deflection && f.Setpoint == nil || bound.Output == depthPort {
			continue
		}
		feeds, err := l.feedsAt(bound, nominal)
		if err != nil {
			return err
		}
		for i, p := range nominal {
			if r := &l.ranges[p.pass()]; bound.AtLeast && feeds[i] > r.low {
				r.low, r.lowReason = feeds[i], bound.Reason
			} else if !bound.AtLeast && feeds[i] < r.high {
				r.high, r.highReason = feeds[i], bound.Reason
			}
		}
	}
	for i := range l.ranges {
		r := &l.ranges[i]
		if f.MinFeed != nil {
			r.low, r.lowReason = *f.MinFeed, "min_feed"
		}
		if f.MaxFeed != nil {
			r.high, r.highReason = *f.MaxFeed, "max_feed"
		}
		if r.low > r.high && f.MaxFeed != nil {
			r.low, r.lowReason = r.high/2, "half of max_feed"
		} else if r.low > r.high {
			l.call.Warn("", "Feed has no room", "In pass %d of %s, %s caps the feed at %s, below its least of %s. The feed stays there. Cut less deep, or give max_feed.",
				i+1, l.Process.Address, r.highReason, text(r.high, "mm/rev"), text(r.low, "mm/rev"))
			r.high = r.low
		}
	}
	return nil
}

// feedLimits are the least and the greatest command. They follow a spindle whose
// speed changes, so that they stay limits on the feed a revolution.
func (l *feedLoop) feedLimits(g *logic) (low, high circuit.Signal) {
	nominal := l.nominal()
	ends := func(pass int) (float64, float64) {
		p := ofPass(nominal, pass)[0]
		a, b := l.commandFor(l.ranges[pass].low, p), l.commandFor(l.ranges[pass].high, p)
		return min(a, b), max(a, b)
	}
	low = g.perPass(func(pass int) float64 { least, _ := ends(pass); return least })
	high = g.perPass(func(pass int) float64 { _, most := ends(pass); return most })
	if scale := l.speedRatio(g); scale != one {
		_, top := l.limits()
		return g.Times(low, scale), g.Clamp(g.Times(high, scale), zero, circuit.Const(top))
	}
	return low, high
}

// speedRatio is the spindle's speed over that at the pass's first station. It
// is a constant 1 where nothing changes the speed within a pass.
func (l *feedLoop) speedRatio(g *logic) circuit.Signal {
	nominal := l.nominal()
	varies := slices.ContainsFunc(nominal, func(p point) bool { return p.Period != ofPass(nominal, p.pass())[0].Period })
	if controllers, _ := l.Process.Arguments["controllers"].([]any); l.bySpeed() || !varies && len(controllers) < 2 {
		return one
	}
	first := g.perPass(func(pass int) float64 { return ofPass(nominal, pass)[0].Operating[speedPort] })
	if speed := g.told(speedPort, first); speed != first {
		return g.Over(speed, first)
	}
	return one
}

// workingCommand is the command that holds the setpoint in the nominal cut.
func (l *feedLoop) workingCommand(g *logic) circuit.Signal {
	nominal := l.nominal()
	return g.Times(l.speedRatio(g), g.along(l.working, func(p point) float64 {
		if l.bySpeed() {
			return p.Operating[speedPort]
		}
		return p.Operating[feedRatePort] * p.Period / ofPass(nominal, p.pass())[0].Period
	}))
}

// steepest is the working point of a pass at which the plant's gain is highest.
// A loop that is tuned there is only slower elsewhere.
func (l *loop) steepest(points []point, pass int) (steepest point, gain float64) {
	for i, p := range ofPass(points, pass) {
		if g := l.gain(p.Station); i == 0 || math.Abs(g) > math.Abs(gain)*(1+1e-9) {
			steepest, gain = p, g
		}
	}
	return steepest, gain
}
