package control

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/chipform/chipform/plugins/internal/linear"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

var adaptiveFeedInfo = sdk.Info{
	Name:        "adaptive_feed",
	Description: "Holds a force, deflection, diameter, power or current by the feed. It is tuned for each pass from the plan.",
	Example: `controller "adaptive_feed" "load" {
  sensor   = sensor.dynamometer
  actuator = actuator.z_axis
  setpoint = "800 N"
  max_feed = 0.4
}`,
}

type adaptiveFeed struct {
	feeding
	By             string        `json:"by" default:"feed_rate" choices:"feed_rate,speed" doc:"What it changes when there is no actuator. With the speed, the feed rate stays as programmed."`
	Tuning         string        `json:"tuning" default:"matched" choices:"matched,speed_only,quiet,plain_pi" doc:"matched uses the plan's stiffness; speed_only needs none; quiet suits heavy runout; plain_pi has no lag term."`
	Factor         *float64      `json:"factor" range:"[0.01,1e4]" doc:"The factor in the integral time, in place of the tuning's 2 or 4. More is slower and safer."`
	CancelDriveLag bool          `json:"cancel_drive_lag" doc:"Adds a second lead that takes out nine tenths of the actuator's lag."`
	Approach       float64       `json:"approach" default:"2" range:"[1,10]" doc:"The feed in the air, over the working feed."`
	Contact        *sdk.Quantity `json:"contact" doc:"The reading that means contact. Below half of it for over a revolution is a gap. Left out, it is a tenth of the least working reading."`
	ErrorGain      float64       `json:"error_gain" default:"0" range:"[0,1]" doc:"Lowers the gain by this share of the relative overload, and raises it under a light load, to offset the plant's own change."`
	Relay          *relay        `json:"relay" doc:"Steps the feed down at once under an overload."`
	Overload       *overload     `json:"overload" doc:"What to do above a limit. Without it, the feed goes no lower than min_feed, and the plan warns."`
}

type relay struct {
	Threshold float64 `json:"threshold" default:"0.1" range:"(0,10]" doc:"How far above the setpoint it trips, as a ratio."`
}

type overload struct {
	Limit    sdk.Quantity `json:"limit" doc:"The reading that is an overload."`
	Reaction string       `json:"reaction" default:"stop" choices:"slow,hold,stop,retract" doc:"slow lets the feed fall below min_feed; hold stops it until the reading is down to half the setpoint; stop ends the cut, and fails the plan; retract also takes the tool out."`
}

// lead is the controller (lead·s + 1) / (integral·s·(lag·s + 1)), and a second
// lead for the drive. An integral of 0 means that the pass has nothing to regulate.
type lead struct {
	at                       point
	plant                    float64
	lead, integral, lag      float64
	drive, factor, slowDelay float64
}

// driveRoot is what the second lead leaves of the drive's lag.
const driveRoot = 0.1

func (a adaptiveFeed) tune(l *feedLoop, p point, gain float64) lead {
	short := p.Period / math.Pi
	t := lead{at: p, plant: gain, lead: 1.5 * p.Period, lag: short, factor: 2}
	slow, told := p.Parameters["slow_time_constant"]
	if !told {
		slow = max(meanLag(l.from(l.input.Name, p.Station, p.Responses), p.Period)-meanLag(l.paths[0].Transfer.At, p.Period), 0)
	}
	switch t.slowDelay = slow; a.Tuning {
	case "matched":
		t.lead = slow
	case "quiet":
		t.factor = 4
	case "plain_pi":
		t.factor, t.lag = 4, 0
	}
	t.factor = optional.Or(a.Factor, t.factor)
	if t.integral = t.factor * (short + p.Parameters["dead_time"]) * gain; a.CancelDriveLag {
		t.drive = meanLag(l.drive.At, p.Period) - l.drive.Numerator[0].Delay
	}
	return t
}

func (t lead) gains() (proportional, integral float64) {
	if t.integral == 0 {
		return 0, 0
	}
	return t.lead / t.integral, 1 / t.integral
}

// sampledLag is the response of circuit's Lag.
func sampledLag(share float64, delay complex128) complex128 {
	return complex(share, 0) / (1 - complex(1-share, 0)*delay)
}

// sampledPI is the response of logic's integrate.
func (l *loop) sampledPI(proportional, integral float64, delay complex128) complex128 {
	return complex(proportional, 0) + complex(integral*l.period, 0)*delay/(1-delay)
}

func (l *loop) oneSample(s complex128) complex128 { return cmplx.Exp(-s * complex(l.period, 0)) }

// response is that of the program as it is sampled.
func (t lead) response(l *loop) linear.Response {
	proportional, integral := t.gains()
	lag, drive, boost := l.shareOf(t.lag), l.shareOf(driveRoot*t.drive), t.boost(l)
	return func(s complex128) complex128 {
		delay := l.oneSample(s)
		rest := sampledLag(drive, delay)
		return l.sampledPI(proportional, integral, delay) * sampledLag(lag, delay) * (rest + (1-rest)*complex(boost, 0))
	}
}

// boost is the second lead's gain at high frequency, such that its lead is the drive's lag.
func (t lead) boost(l *loop) float64 {
	share := l.shareOf(driveRoot * t.drive)
	if t.drive <= 0 || share > 0.999 {
		return 1
	}
	return t.drive * share / (l.period * (1 - share))
}

// adaptiveLoop is the controller, tuned for one process.
type adaptiveLoop struct {
	adaptiveFeed
	*feedLoop
	tunings []lead // by pass
}

func (a adaptiveFeed) prepareFor(call *sdk.Call, target sdk.Target) (*adaptiveLoop, error) {
	base, err := a.join(call, target, a.By, feedRatePort, speedPort)
	if err != nil {
		return nil, err
	}
	l := &adaptiveLoop{adaptiveFeed: a}
	if l.feedLoop, err = a.prepare(base, a.peakDeviation); err != nil {
		return nil, err
	}
	if a.Relay != nil && l.bySpeed() {
		return nil, sdk.Invalid("relay", "Relay needs the feed", "The relay steps the feed rate down, and this controller works on the spindle speed. Remove the relay.")
	}
	for pass := range l.passes() {
		p, gain := l.steepest(l.working, pass)
		l.tunings = append(l.tunings, a.tune(l.feedLoop, p, gain))
	}
	return l, nil
}

// peakDeviation is the reading's highest excess, as a ratio, when the load doubles at a point.
func (a adaptiveFeed) peakDeviation(l *feedLoop, p point) float64 {
	closed := l.linearLoop(p, a.tune(l, p, l.gain(p.Station)).response(l.loop).Times(l.plant(p.Station, p.Responses)))
	margins, load := closed.Margins(), l.from(hardnessPort, p.Station, p.Responses)
	if !margins.Stable || staticGain(load, p.Period) == 0 {
		return 1
	}
	step := linear.StepOf(func(s complex128) complex128 { return load(s) / (1 + closed.Open(s)) }, closed.Span(margins.Crossover), closed.Top)
	return slices.Max(step.Values) / staticGain(load, p.Period)
}

func (a adaptiveFeed) Design(call *sdk.Call, target sdk.Target) (schemas.Design, error) {
	l, err := a.prepareFor(call, target)
	if err != nil {
		return schemas.Design{}, err
	}
	program, err := l.program()
	return schemas.Design{Program: program, Summary: fmt.Sprintf("%s, tuning %s", l.summary(l.setpoint), a.Tuning)}, err
}

func (a adaptiveFeed) Assess(call *sdk.Call, trial sdk.Trial) (feedReport, error) {
	l, err := a.prepareFor(call, trial.Target)
	if err != nil {
		return feedReport{}, err
	}
	r := regulator{
		working: l.working, regulate: l.regulate, setpoint: l.setpoint, deaf: true, overOnly: true,
		response: func(p point) linear.Response { return l.tunings[p.pass()].response(l.loop) },
		slower:   func(times float64) string { return "Set factor = " + text(times*l.tunings[0].factor, "1") + "." },
	}
	for pass, t := range l.tunings {
		proportional, integral := t.gains()
		r.gains = append(r.gains, gains{Pass: pass + 1, Plant: t.plant, Proportional: proportional, Integral: integral, LeadTime: &t.lead, LagTime: &t.lag})
	}
	return l.assessFeed(trial, r)
}
