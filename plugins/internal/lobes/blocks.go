package lobes

import (
	"github.com/chipform/chipform/plugins/internal/chatter"
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

// Arguments are those that a process has for chatter.
type Arguments struct {
	SpeedVariation *SpeedVariation `json:"speed_variation" doc:"Varies the spindle speed, to break up chatter. The feed rate stays as it is."`
	Chart          *Chart          `json:"chart" doc:"Asks for the stability lobes and the best speeds."`
	AllowChatter   bool            `json:"allow_chatter" doc:"Lets a real run go ahead although chatter is predicted."`
}

// SpeedVariation is the speed_variation block.
type SpeedVariation struct {
	Amplitude float64 `json:"amplitude" range:"(0,0.5]" doc:"How far the speed swings either way, as a ratio of its mean."`
	Frequency float64 `json:"frequency" unit:"Hz" range:"[0.05,100]" doc:"How often it swings."`
	Shape     string  `json:"shape" default:"sine" choices:"sine,triangle" doc:"The shape of the swing."`
}

// Chart is the chart block.
type Chart struct {
	From     *float64 `json:"from" unit:"rpm" range:"[1,1e6]" doc:"The lowest speed. Left out, it is half the process's speed, or the machine's least."`
	To       *float64 `json:"to" unit:"rpm" range:"[1,1e6]" doc:"The highest speed. Left out, it is the machine's highest, or twice the process's speed."`
	Points   int      `json:"points" default:"400" range:"[2,5000]" doc:"How many speeds, evenly spaced."`
	MaxDepth *float64 `json:"max_depth" unit:"mm" range:"[0.001,10000]" doc:"The depth at which the curves are capped. Left out, it is five times the process's depth."`
}

// Variation is none if the block is left out.
func (a Arguments) Variation() chatter.Variation {
	given := optional.Or(a.SpeedVariation, SpeedVariation{})
	return chatter.Variation{Amplitude: given.Amplitude, Frequency: given.Frequency, Triangle: given.Shape == "triangle"}
}

// Varied is the end of a note on the speed.
func (a Arguments) Varied() string {
	if v := a.SpeedVariation; v != nil {
		return ", varied by ±" + si.Text(100*v.Amplitude, "%") + " at " + si.Text(v.Frequency, "Hz")
	}
	return ""
}

// Check takes the process's speeds, in revolutions a second.
func (a Arguments) Check(spindle equipment.Spindle, lowest, highest float64) error {
	if v := a.SpeedVariation; v != nil && v.Frequency > lowest/2 {
		return sdk.Invalid("speed_variation.frequency", "Variation too fast", "A swing takes at least two revolutions, so its frequency is at most %s here. Lower it.", si.Text(si.Rounded(lowest/2), "Hz"))
	}
	for _, speed := range []float64{lowest, highest} {
		if a.Chart == nil {
			break
		}
		if from, to := a.Chart.speeds(spindle, speed); from >= to {
			return sdk.Invalid("chart", "Empty chart", "The chart would run from %s to %s. Give from and to, with from the lower.", si.Text(from, "rpm"), si.Text(to, "rpm"))
		}
	}
	return nil
}

// speeds returns the chart's ends in rpm.
func (c *Chart) speeds(spindle equipment.Spindle, speed float64) (from, to float64) {
	rpm := si.In(si.PerMinute, speed)
	return optional.Or(c.From, max(rpm/2, optional.Or(spindle.MinSpeed, 0))), optional.Or(c.To, optional.Or(spindle.MaxSpeed, 2*rpm))
}

// Results are a process's results for chatter.
type Results struct {
	Chatter bool `json:"chatter" doc:"Whether the cut is unstable anywhere along its path."`
	limitResults
	chartResults
}

type limitResults struct {
	CriticalDepth           float64       `json:"critical_depth" unit:"mm" doc:"The first unstable depth at the process's speed, at the worst place. In grooving it is a width."`
	ChatterMargin           float64       `json:"chatter_margin" doc:"That depth over the programmed one."`
	ChatterFrequency        float64       `json:"chatter_frequency" unit:"Hz" doc:"The frequency at which the cut would chatter there."`
	ChatterPosition         float64       `json:"chatter_position" unit:"mm" doc:"The worst place. In a plunge, places are diameters."`
	CriticalDepthProfile    schemas.Curve `json:"critical_depth_profile" unit:"mm" xunit:"mm" doc:"The first unstable depth along the worst pass, up to a margin of ten, or ten times the worst one."`
	ChatterMarginProfile    schemas.Curve `json:"chatter_margin_profile" xunit:"mm" doc:"The margin along that pass."`
	ChatterFrequencyProfile schemas.Curve `json:"chatter_frequency_profile" unit:"Hz" xunit:"mm" doc:"The frequency along that pass, wherever there is a limit."`
	ZeroOrderDepth          float64       `json:"zero_order_depth" unit:"mm" doc:"The critical depth with the force averaged over a revolution, at a steady speed. It misses period doubling."`
	SpeedsToTry             []float64     `json:"speeds_to_try" unit:"rpm" doc:"The nearest speeds that the machine has with a whole number of waves between two teeth: 60·f/(z·k)."`
	LiaoYoungSpeeds         []float64     `json:"liao_young_speeds" unit:"rpm" doc:"The same by the Liao-Young condition, with a quarter of a wave more: 60·f/(z·(k + 0.25))."`
}

type chartResults struct {
	Lobes          schemas.Curve `json:"lobes" unit:"mm" xunit:"rpm" doc:"The first unstable depth over speed, anywhere along the worst pass, capped at max_depth. It needs a chart block, as do the next four."`
	ZeroOrderLobes schemas.Curve `json:"zero_order_lobes" unit:"mm" xunit:"rpm" doc:"The same by the zero-order solution."`
	Islands        []island      `json:"islands" doc:"The unstable regions that have stable depths above them."`
	BestSpeeds     []choice      `json:"best_speeds" doc:"Up to five peaks of the chart within the machine's speed, power and torque, from the highest removal rate."`
	BestSpeedMap   schemas.Curve `json:"best_speed_map" unit:"rpm" xunit:"mm" doc:"The speed that is farthest from chatter, for each place along the worst pass."`
}

type island struct {
	FromSpeed float64 `json:"from_speed" unit:"rpm" doc:"Its lowest speed."`
	ToSpeed   float64 `json:"to_speed" unit:"rpm" doc:"Its highest speed."`
	FromDepth float64 `json:"from_depth" unit:"mm" doc:"Its least depth."`
	ToDepth   float64 `json:"to_depth" unit:"mm" doc:"Its greatest depth."`
}

type choice struct {
	Speed     float64 `json:"speed" unit:"rpm" doc:"The speed."`
	Depth     float64 `json:"depth" unit:"mm" doc:"The depth that it allows, even with the speed or the modes 1 % off."`
	LimitedBy string  `json:"limited_by" doc:"\"chatter\", \"power\", \"torque\" or \"max_depth\"."`
}
