package milling

import (
	"fmt"
	"math"

	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/remedy"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

func (m milling) Advise(call *sdk.Call, outcome schemas.Outcome) (schemas.Advice, error) {
	o, err := m.layOut(call)
	if err != nil {
		return schemas.Advice{}, err
	}
	l, rpm := remedy.For(outcome, "surface_location_error", "chatter"), o.job.Speed/si.PerMinute
	loaded := l.Needed("surface_location_error", "power", "torque", "completed")
	study, err := o.study(&sdk.Simulation{})
	if err != nil {
		return schemas.Advice{}, err
	}
	peaks, err := study.Peaks(call)
	// A lighter cut leaves stock, which its title must say.
	shallower := func(depth float64) schemas.Try {
		passes := math.Ceil(m.Depth/depth - 1e-9)
		depth = min(remedy.Down(1.0001*m.Depth/passes*10)/10, depth)
		return remedy.Try(fmt.Sprintf("cut %s deep, so that the stock takes %.0f such passes", si.Text(depth, "mm"), math.Ceil(m.Depth/depth-1e-9)), remedy.Set("depth", depth))
	}
	var speeds, pairs []schemas.Try
	if factor := min(l.Factor("power"), l.Factor("feed_rate")) * l.Factor("speed"); factor != 1 {
		speeds = append(speeds, remedy.Speed(math.Floor(rpm*factor*(1-0.01*math.Copysign(1, 1-factor))), "cutting_speed"))
	}
	for _, peak := range peaks {
		if speed := remedy.Speed(peak.Speed, "cutting_speed"); peak.Depth >= m.Depth {
			speeds = append(speeds, speed)
		} else if peak.Depth > 0.001 {
			depth := shallower(peak.Depth)
			pairs = append(pairs, remedy.Try(speed.Title+", and "+depth.Title, speed.Edits, depth.Edits))
		}
	}
	l.Add(true, "speed", "", speeds...)
	l.Add(speeds == nil, "speed_and_depth", "", pairs...)
	needed := min(loaded, l.Needed("chatter"))
	l.Add(needed < 1, "depth", "", remedy.Tries([]float64{0.9, 0.6, 0.3}, func(share float64) schemas.Try { return shallower(max(m.Depth*needed*share, 0.001)) })...)
	l.Add(needed < 1 && m.Path != "line", "width", "", remedy.Tries([]float64{0.9, 0.6, 0.3}, func(share float64) schemas.Try {
		width := remedy.Down(max(optional.Or(m.Width, 0)*needed*share, 0.001))
		return remedy.Try("step over by "+si.Text(width, "mm"), remedy.Set("width", width))
	})...)
	l.Add(loaded < 1 || l.Fails("feed_rate"), "feed", "", remedy.Tries(remedy.Shares(min(loaded, l.Factor("feed_rate"))), func(share float64) schemas.Try {
		feed := remedy.Down(max(m.FeedPerTooth*share, 0.005))
		return remedy.Try("feed at "+si.Text(feed, "mm/tooth"), remedy.Set("feed_per_tooth", feed))
	})...)
	return l.Advice, err
}
