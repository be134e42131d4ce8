package lobes

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/chipform/chipform/plugins/internal/chatter"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

// column is one speed of the chart.
type column struct {
	rpm float64
	// limits has the first unstable depth of each place, capped.
	limits []float64
	// unstable is the depths at which some place chatters.
	unstable  []chatter.Span
	zeroOrder float64
}

// charted picks about a dozen places of the pass, with the worst among them.
func charted(worst finding, pass []finding) (places []*Place) {
	const wanted = 13
	every := (len(pass) + wanted - 1) / wanted
	for i, f := range pass {
		if i%every == 0 || f.Place == worst.Place {
			places = append(places, f.Place)
		}
	}
	return places
}

func (s *Study) columns(call *sdk.Call, places []*Place, rpms []float64, top float64, zeroOrder bool) ([]column, error) {
	columns := make([]column, len(rpms))
	return columns, s.each(call, "charting", len(rpms), rpms[len(rpms)-1]*si.PerMinute, func(s *solver, i int) {
		c, speed := column{rpm: rpms[i], zeroOrder: top}, rpms[i]*si.PerMinute
		for _, p := range places {
			spans := []chatter.Span{{To: math.Inf(1)}}
			if !p.Rings {
				spans = chatter.Unstable(s.exact(p, speed), top)
			}
			if c.limits, c.unstable = append(c.limits, top), append(c.unstable, spans...); len(spans) > 0 {
				c.limits[len(c.limits)-1] = spans[0].From
			}
			if p.Ladder == nil || p.Rings {
				c.zeroOrder = min(c.zeroOrder, c.limits[len(c.limits)-1])
			} else if zeroOrder {
				c.zeroOrder = min(c.zeroOrder, chatter.Limit(s.averaged(p, speed), c.zeroOrder))
			}
		}
		c.unstable = union(c.unstable)
		columns[i] = c
	})
}

func union(spans []chatter.Span) (merged []chatter.Span) {
	slices.SortFunc(spans, func(a, b chatter.Span) int { return cmp.Compare(a.From, b.From) })
	for _, span := range spans {
		if last := len(merged) - 1; last >= 0 && span.From <= merged[last].To {
			merged[last].To = max(merged[last].To, span.To)
		} else {
			merged = append(merged, span)
		}
	}
	return merged
}

func (s *Study) chart(call *sdk.Call, worst finding, pass []finding) (r chartResults, _ error) {
	from, to := s.Chart.speeds(s.Spindle, worst.Speed)
	rpms, top, places := floats.Span(make([]float64, s.Chart.Points), from, to), optional.Or(s.Chart.MaxDepth, 5*worst.Depth/si.MM)*si.MM, charted(worst, pass)
	columns, err := s.columns(call, places, rpms, top, worst.Mean != nil)
	if err != nil {
		return r, err
	}
	lowest := make([]float64, len(columns))
	for i, c := range columns {
		lowest[i] = slices.Min(c.limits)
		r.Lobes.X, r.Lobes.Y = append(r.Lobes.X, si.In(1, c.rpm)), append(r.Lobes.Y, digits(si.MM, lowest[i]))
		r.ZeroOrderLobes.Y = append(r.ZeroOrderLobes.Y, digits(si.MM, c.zeroOrder))
	}
	if r.ZeroOrderLobes.X = r.Lobes.X; worst.Mean == nil {
		call.Unknown(unevenPitch, "zero_order_lobes")
	}
	var outlines []schemas.Series
	for _, strip := range islandsOf(columns) {
		outline := strip.outline(columns)
		outlines = append(outlines, strip.joined(columns).outline(columns))
		r.Islands = append(r.Islands, island{slices.Min(outline.X), slices.Max(outline.X), slices.Min(outline.Y), slices.Max(outline.Y)})
	}
	picker := s.newPicker(r.Lobes.X, top, worst.Torque)
	if r.BestSpeeds = picker.peaks(lowest); len(r.BestSpeeds) == 0 {
		call.Warn("chart", "Chart outside the machine's speeds", "The machine has none of the speeds from %s to %s, so none is best. Move the chart.", si.Text(from, "rpm"), si.Text(to, "rpm"))
		call.Unknown("the machine has no speed of the chart", "best_speed_map")
	} else {
		best := r.BestSpeeds[0]
		call.Show(schemas.Figure{
			Name: "best_speed", Label: "best speed", Value: &best.Speed, Unit: "rpm", Curve: "lobes",
			Note: "up to " + si.Text(si.Rounded(best.Depth), "mm") + " deep, limited by " + best.LimitedBy,
		})
		for p, place := range places {
			for i, c := range columns {
				lowest[i] = c.limits[p]
			}
			r.BestSpeedMap.X, r.BestSpeedMap.Y = append(r.BestSpeedMap.X, si.In(si.MM, place.Position)), append(r.BestSpeedMap.Y, picker.calmest(lowest, place.Depth))
		}
	}
	s.plotChart(call, r, worst, columns, outlines, picker)
	return r, nil
}

func (s *Study) plotChart(call *sdk.Call, r chartResults, worst finding, columns []column, islands []schemas.Series, p picker) {
	rpms, top := r.Lobes.X, si.In(si.MM, p.top)
	above := schemas.Series{Label: "unstable", Style: schemas.Hazard, X: slices.Concat(rpms, []float64{rpms[len(rpms)-1], rpms[0]})}
	drive := schemas.Series{Label: "power and torque", Style: schemas.Limit}
	for i, c := range columns {
		above.Y = append(above.Y, top)
		if last := len(c.unstable) - 1; last >= 0 && math.IsInf(c.unstable[last].To, 1) {
			above.Y[i] = digits(si.MM, c.unstable[last].From)
		}
		if p.drivable[i].Depth < top {
			drive.X, drive.Y = append(drive.X, rpms[i]), append(drive.Y, p.drivable[i].Depth)
		}
	}
	above.Y = append(above.Y, top, top)
	plot := schemas.Plot{
		Title: "Stability lobes", Wide: true, X: schemas.Axis{Label: "spindle speed", Unit: "rpm"}, Y: schemas.Axis{Label: "depth", Unit: "mm"},
		Series: slices.Concat([]schemas.Series{above}, islands, []schemas.Series{{Style: schemas.Reference, X: []float64{rpms[0], rpms[len(rpms)-1]}, Y: []float64{0, 0}}}),
		Marks:  []schemas.Mark{{X: si.In(si.PerMinute, worst.Speed), Y: si.In(si.MM, worst.Depth), Label: "this cut"}},
	}
	if worst.Mean != nil && worst.Ladder != nil {
		plot.Series = append(plot.Series, schemas.Series{Label: "zero order", Style: schemas.Reference, X: rpms, Y: r.ZeroOrderLobes.Y})
	}
	plot.Series = append(plot.Series, schemas.Series{Label: "first unstable depth", Style: schemas.Line, X: rpms, Y: r.Lobes.Y})
	best := schemas.Series{Label: "best speeds", Style: schemas.Points}
	for _, c := range r.BestSpeeds {
		best.X, best.Y = append(best.X, c.Speed), append(best.Y, c.Depth)
	}
	for _, series := range []schemas.Series{drive, best} {
		if series.X != nil {
			plot.Series = append(plot.Series, series)
		}
	}
	if len(r.BestSpeedMap.X) < 2 {
		call.Plot(plot)
		return
	}
	plot.Caption = "The least limit along the path, so a point under the curve is stable all the way."
	call.Plot(plot, schemas.Plot{
		Title: "Best speed along the path", X: schemas.Axis{Label: s.Path, Unit: "mm"}, Y: plot.X,
		Series: []schemas.Series{{Style: schemas.Points, X: r.BestSpeedMap.X, Y: r.BestSpeedMap.Y}},
	})
}
