package control

import (
	"math"

	"github.com/chipform/chipform/plugins/internal/circuit"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

// driving is the arguments that every actuator has.
type driving struct {
	TimeConstant *float64 `json:"time_constant" unit:"s" range:"[1e-6,1000]" doc:"Makes it a first-order lag."`
	Bandwidth    *float64 `json:"bandwidth" unit:"Hz" range:"[0.01,1e5]" doc:"Makes it a third-order servo with Butterworth poles. With neither this nor time_constant, it has no lag."`
	DeadTime     float64  `json:"dead_time" unit:"s" default:"0" range:"[0,10]" doc:"The delay before it begins to follow; about 10 ms through a CNC. That of its device counts if it is longer."`
	Channel      any      `json:"channel" doc:"Where a real run sends its command, as in device.daq.channel.pull. Left out, the machine's device drives the feed or the spindle."`
}

func (d driving) Validate(*sdk.Call) error {
	if d.TimeConstant != nil && d.Bandwidth != nil {
		return sdk.Invalid("bandwidth", "Dynamics given twice", "An actuator is either a lag or a servo. Remove time_constant or bandwidth.")
	}
	return nil
}

// drive is what sets one type of actuator apart.
type drive struct {
	input, unit string
	low, high   *float64
	// rate is the fastest change, in the unit a second.
	rate *float64
	// gate, if not nil, comes between the command and the dynamics.
	gate func(b *circuit.Builder, command circuit.Signal) circuit.Signal
}

// design reads its command from a signal that is named by the actuator's address.
func (d driving) design(call *sdk.Call, target sdk.Target, own drive) (schemas.Design, error) {
	input, err := inputOf(target, own.input, "")
	if err != nil {
		return schemas.Design{}, err
	}
	low, high := max(optional.Or(own.low, math.Inf(-1)), optional.Or(input.Min, math.Inf(-1))), min(optional.Or(own.high, math.Inf(1)), optional.Or(input.Max, math.Inf(1)))
	channel, err := sdk.ChannelOf(d.Channel, "channel", own.unit, true)
	if err != nil {
		return schemas.Design{}, err
	}
	var binding *schemas.Binding
	if channel != nil {
		low, high = max(low, optional.Or(channel.Min, low)), min(high, optional.Or(channel.Max, high))
		binding, input.Delay = &schemas.Binding{Channel: channel.Address}, channel.Delay+channel.Period/2
	}
	if d.DeadTime = max(d.DeadTime, input.Delay); low > high {
		return schemas.Design{}, sdk.Invalid("", "Limits leave no room", "With those of %s, the %s would have to be above %s and below %s. Widen the limits.",
			target.Process.Address, spoken(own.input), text(low, own.unit), text(high, own.unit))
	}
	response, summary := circuit.AllPole(1, d.DeadTime), "drives the "+spoken(own.input)
	if d.TimeConstant != nil {
		response, summary = circuit.AllPole(1, d.DeadTime, *d.TimeConstant), summary+", lag "+text(*d.TimeConstant, "s")
	} else if d.Bandwidth != nil {
		t := 1 / (2 * math.Pi * *d.Bandwidth)
		response, summary = circuit.AllPole(1, d.DeadTime, 2*t, 2*t*t, t*t*t), summary+", up to "+text(*d.Bandwidth, "Hz")
	}
	if d.DeadTime > 0 {
		summary += ", dead time " + text(d.DeadTime, "s")
	}
	if channel != nil {
		summary += through(*channel)
	}

	b, command, start := circuit.New(0), signal.Port{Name: call.Address, Unit: own.unit, Min: finite(low), Max: finite(high)}, 0.0
	// Feed and spindle are moving as programmed when the process begins.
	if len(target.Model.Stations) > 0 && own.gate == nil {
		start = min(max(target.Model.Stations[0].Operating[own.input], low), high)
	}
	motion := b.Clamp(b.Input(command), circuit.Const(low), circuit.Const(high))
	if own.gate != nil {
		motion = own.gate(b, motion)
	}
	if own.rate != nil {
		motion = b.Op(signal.RateLimit, circuit.Params{"rise": *own.rate, "fall": *own.rate, "initial": start}, motion)
	}
	b.Output(signal.Port{Name: own.input, Unit: own.unit}, b.Clamp(b.Filter(motion, response, start), circuit.Const(low), circuit.Const(high)))
	return schemas.Design{Program: b.Program(), Linear: []signal.Response{{Input: call.Address, Output: own.input, Transfer: response}}, Summary: summary, Binding: binding}, nil
}

// finite is nil for a value that is not.
func finite(value float64) *float64 {
	if math.IsInf(value, 0) || math.IsNaN(value) {
		return nil
	}
	return &value
}

var feedDriveInfo = sdk.Info{
	Name:        "feed_drive",
	Description: "The feed axis, from the commanded feed rate to the real one. Like every actuator, it adds its command to the trace, named by its address.",
	Example: `actuator "feed_drive" "z_axis" {
  bandwidth = "120 rad/s"
  dead_time = "10 ms"
}`,
}

type feedDrive struct {
	driving
	MaxFeedRate     *float64 `json:"max_feed_rate" unit:"mm/min" range:"(0,)" doc:"The highest feed rate."`
	MaxAcceleration *float64 `json:"max_acceleration" unit:"mm/s²" range:"(0,)" doc:"The highest acceleration, either way."`
}

func (f feedDrive) Design(call *sdk.Call, target sdk.Target) (schemas.Design, error) {
	own := drive{input: feedRatePort, unit: "mm/min", high: f.MaxFeedRate}
	if f.MaxAcceleration != nil {
		own.rate = new(60 * *f.MaxAcceleration)
	}
	return f.design(call, target, own)
}

var spindleInfo = sdk.Info{
	Name:        "spindle",
	Description: "The spindle drive, from the commanded speed to the real one. The feed rate stays as programmed.",
	Example: `actuator "spindle" "main" {
  time_constant    = "30 ms"
  max_acceleration = 3000
}`,
}

type spindle struct {
	driving
	MinSpeed        *float64 `json:"min_speed" unit:"rpm" range:"(0,)" doc:"The lowest speed."`
	MaxSpeed        *float64 `json:"max_speed" unit:"rpm" range:"(0,)" doc:"The highest speed."`
	MaxAcceleration *float64 `json:"max_acceleration" unit:"rpm/s" range:"(0,)" doc:"The fastest change of speed, either way."`
}

func (s spindle) Design(call *sdk.Call, target sdk.Target) (schemas.Design, error) {
	return s.design(call, target, drive{input: speedPort, unit: "rpm", low: s.MinSpeed, high: s.MaxSpeed, rate: s.MaxAcceleration})
}

var tailstockInfo = sdk.Info{
	Name:        "tailstock",
	Description: "A tailstock that pulls. Its speed loop takes up the slack, and then its force loop follows the command.",
	Example: `actuator "tailstock" "quill" {
  time_constant = "15 ms"
  max_force     = "4 kN"
  slack         = 0.5
}`,
}

type tailstock struct {
	driving
	MaxForce     *float64 `json:"max_force" unit:"N" range:"(0,)" doc:"The highest pull."`
	MaxForceRate *float64 `json:"max_force_rate" unit:"N/s" range:"(0,)" doc:"The fastest change of the pull, either way."`
	Slack        float64  `json:"slack" unit:"mm" default:"0" range:"[0,100]" doc:"The travel before it bears, once in each process."`
	TakeUpSpeed  float64  `json:"take_up_speed" unit:"mm/min" default:"120" range:"(0,)" doc:"The speed over that travel."`
}

func (t tailstock) Design(call *sdk.Call, target sdk.Target) (schemas.Design, error) {
	gate := func(b *circuit.Builder, command circuit.Signal) circuit.Signal {
		if t.Slack == 0 {
			return command
		}
		travel := b.Op(signal.Integrator, nil, b.If(command, circuit.Const(t.TakeUpSpeed/60), circuit.Const(0)))
		return b.Times(command, b.AtLeast(travel, circuit.Const(t.Slack)))
	}
	return t.design(call, target, drive{input: tensionPort, unit: "N", low: new(0.0), high: t.MaxForce, rate: t.MaxForceRate, gate: gate})
}
