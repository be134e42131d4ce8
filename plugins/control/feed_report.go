package control

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

type feedReport struct {
	report
	MinFeed     float64 `json:"min_feed" unit:"mm/rev" doc:"The lowest feed that it allows, in the pass with the least margin."`
	MaxFeed     float64 `json:"max_feed" unit:"mm/rev" doc:"The highest."`
	WorkingFeed float64 `json:"working_feed" unit:"mm/rev" doc:"The feed that holds the setpoint in the nominal cut."`
	AlarmTime   float64 `json:"alarm_time" unit:"s" doc:"How long the load stayed over the setpoint at the lowest feed, or the feed was on hold."`
}

func (l *feedLoop) assessFeed(trial sdk.Trial, r regulator) (result feedReport, err error) {
	if result.report, err = l.assess(trial, r); err != nil {
		return result, err
	}
	pass := result.Gains.Pass - 1
	p, _ := l.steepest(l.working, pass)
	allowed := l.ranges[pass]
	result.MinFeed, result.MaxFeed, result.WorkingFeed = allowed.low, allowed.high, feedOf(p.Station)
	l.call.Show(schemas.Figure{Name: "working_feed", Label: "working feed", Value: &result.WorkingFeed, Unit: "mm/rev",
		Note: "from " + text(allowed.low, "mm/rev") + " (" + allowed.lowReason + ") to " + text(allowed.high, "mm/rev") + " (" + allowed.highReason + ")"})

	alarm, traced := digestOf(trial.ControlledTrace, l.call.Address+alarmTap)
	if time, timed := digestOf(trial.ControlledTrace, "time"); traced && timed && slices.Max(alarm.Max) > 0 {
		result.AlarmTime = stat.Mean(alarm.Mean, nil) * slices.Max(time.Max)
		l.call.Judge(schemas.Verdict{
			Name: "alarm_time", Label: "overload alarm", Value: &result.AlarmTime, Unit: "s", LimitLabel: "wanted", Severity: schemas.Warning,
			Cure: "The lowest feed does not bring the load down to the setpoint. Take less stock, or lower min_feed.",
		})
	}
	return result, l.plotFeedOverDepth()
}

// plotFeedOverDepth draws the first pass at its steepest place.
func (l *feedLoop) plotFeedOverDepth() error {
	const depths = 20
	steepest, _ := l.steepest(l.working, 0)
	base := nearest(l.nominal(), steepest)
	depth, allowed := base.Parameters[programmedDepth], l.ranges[0]
	if _, takesStock := l.Model.Plant.Input(allowancePort); !takesStock || depth <= 0 {
		return nil
	}
	least, greatest := l.extremes()
	from, to := max(depth+least[allowancePort], 0.1*depth)/2, 1.5*(depth+max(greatest[allowancePort], depth/3))
	points, x := make([]point, depths), make([]float64, depths)
	for i := range points {
		x[i] = from + (to-from)*float64(i)/(depths-1)
		points[i] = base.with(allowancePort, x[i]-depth)
	}
	held, err := l.regulate(points)
	if err != nil {
		return err
	}
	plot := schemas.Plot{
		Title: "Feed against depth", Caption: "The feed that the controller settles on, and the feeds at which each limit is reached, at " + text(math.Round(base.Place.Position), "mm") + ".",
		X: schemas.Axis{Label: "depth", Unit: "mm"}, Y: schemas.Axis{Label: "feed", Unit: "mm/rev"}, Series: []schemas.Series{{Label: "controlled", Style: schemas.Line, X: x}},
	}
	for _, p := range held {
		plot.Series[0].Y = append(plot.Series[0].Y, feedOf(p.Station))
	}
	for _, bound := range l.Model.Bounds {
		if bound.Output == depthPort {
			if bound.Value < 2*to {
				plot.Series = append(plot.Series, schemas.Series{Label: bound.Reason, Style: schemas.Limit, X: []float64{bound.Value, bound.Value}, Y: []float64{allowed.low, allowed.high}})
			}
			continue
		}
		feeds, err := l.feedsAt(bound, points)
		if err != nil {
			return err
		}
		series := schemas.Series{Label: bound.Reason, Style: schemas.Line}
		for i, feed := range feeds {
			if feed <= 1.6*allowed.high && (bound.Output == feedPort || !l.bySpeed()) {
				series.X, series.Y = append(series.X, x[i]), append(series.Y, feed)
			}
		}
		if len(series.X) > 1 {
			plot.Series = append(plot.Series, series)
		}
	}
	l.call.Plot(plot)
	return nil
}
