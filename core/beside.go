package core

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/chipform/chipform/core/internal/loop"
	"github.com/chipform/chipform/core/internal/store"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/units"
)

// course is the digest of a simulated or a measured trace, with the bins in which the tool cuts.
type course struct {
	columns map[string]schemas.Digest
	// cutting and idling list bins. Idling is with the spindle turning.
	cutting, idling []int
	// time is how long it cuts, in seconds.
	time float64
}

func (in *installation) courseOf(digests []schemas.Digest) course {
	c := course{columns: map[string]schemas.Digest{}}
	for _, digest := range digests {
		c.columns[digest.Name] = digest
	}
	along, _ := in.model.Plant.Output(in.setup.Supervision.Along)
	times := c.columns[loop.TimeColumn]
	for bin := range times.Mean {
		share := c.mean(schemas.InPassPort, bin, 1)
		if place := c.mean(along.Name, bin, 0); along.Clamp(place) != place {
			share = 0
		}
		if bin+1 < len(times.Min) {
			c.time += share * (times.Min[bin+1] - times.Min[bin])
		}
		if share == 1 {
			c.cutting = append(c.cutting, bin)
		} else if share == 0 && c.mean(schemas.SpeedPort, bin, 1) > 0 {
			c.idling = append(c.idling, bin)
		}
	}
	return c
}

func (c course) mean(column string, bin int, otherwise float64) float64 {
	if means := c.columns[column].Mean; means != nil {
		return means[bin]
	}
	return otherwise
}

func pick(values []float64, bins []int) (picked []float64) {
	for i := 0; i < len(bins) && values != nil; i++ {
		picked = append(picked, values[bins[i]])
	}
	return picked
}

func quantileOf(share float64, values []float64) float64 {
	return stat.Quantile(share, stat.Empirical, slices.Sorted(slices.Values(values)), nil)
}

// figure is nil if the trace has no such column, or no cut.
func (c course) figure(column string, peak bool) *float64 {
	digest := c.columns[column]
	if digest.Mean == nil || c.cutting == nil {
		return nil
	} else if !peak {
		return new(units.Round(stat.Mean(pick(digest.Mean, c.cutting), nil), 6))
	}
	high, low := slices.Max(pick(digest.Max, c.cutting)), slices.Min(pick(digest.Min, c.cutting))
	return new(units.Round(map[bool]float64{true: high, false: low}[high >= -low], 6))
}

func digestTrace(trace *store.TraceReader) []schemas.Digest {
	var d digester
	for row := make([]float64, len(trace.Columns)); trace.Next(row) == nil; {
		_ = d.sink(schemas.Samples{Columns: trace.Columns, Values: row})
	}
	_ = trace.Close()
	return d.digests()
}

// recordOf reads the trace back, so that it takes in an earlier attempt too.
func (r *realRun) recordOf(ctx context.Context, in *installation, timing loop.Timing, whole, resumed bool) *formats.Record {
	quantiles := func(s *loop.Spread) formats.Quantiles {
		return formats.Quantiles{Median: units.Round(s.Quantile(0.5), 3), P99: units.Round(s.Quantile(0.99), 3), Max: units.Round(s.Most.Seconds(), 3)}
	}
	record := &formats.Record{Whole: whole, Figures: []formats.Beside{}, Timing: formats.Timing{
		Period: in.setup.Step(), Steps: timing.Steps, Missed: timing.Missed, Lateness: quantiles(&timing.Lateness), Delay: quantiles(&timing.Delay),
	}}
	trace, err := r.recorder.ReadTrace(in.block.Block.Address)
	if err != nil {
		return record
	}
	planned, measured := in.courseOf(in.trace.digests()), in.courseOf(digestTrace(trace))
	if measured.cutting == nil {
		return record
	}
	record.Figures = append(record.Figures, formats.Beside{Name: "cutting_time", Label: "cutting time", Unit: "s", Measured: units.Round(measured.time, 6), Planned: new(units.Round(planned.time, 6))})
	compare := func(column, label string, statistics ...string) {
		for _, statistic := range statistics {
			if value := measured.figure(column, statistic == "peak"); value != nil {
				record.Figures = append(record.Figures, formats.Beside{
					Name: column + "." + statistic, Label: statistic + " " + label, Unit: measured.columns[column].Unit, Measured: *value, Planned: planned.figure(column, statistic == "peak"),
				})
			}
		}
		if measured.columns[column].Mean != nil {
			record.Plots = append(record.Plots, in.plotOf(column, label, planned, measured))
		}
	}
	for _, sensor := range in.setup.Sensors {
		if compare(sensor.Address, sensor.Address, "mean", "peak"); r.mode == formats.Observed && sensor.Binding != nil {
			record.TeachIn = append(record.TeachIn, teachIn(sensor, measured))
		}
	}
	if compare(schemas.FeedRatePort, "feed rate", "mean"); r.mode != formats.Real || measured.columns[schemas.FeedRatePort].Mean == nil {
		compare(schemas.FeedRatePort+schemas.CommandSuffix, "commanded feed rate", "mean")
	}
	// A second attempt may have cut air, and a record's feed is not known for sure.
	if whole && !resumed && r.mode != formats.Replayed {
		record.Drift = in.driftOf(ctx, measured, r.recorder.Number())
	}
	return record
}

func teachIn(sensor schemas.Design, measured course) formats.TeachIn {
	digest := measured.columns[sensor.Address]
	idle := quantileOf(0.02, digest.Mean)
	if measured.idling != nil {
		idle = quantileOf(0.5, pick(digest.Mean, measured.idling))
	}
	setpoint := quantileOf(0.95, pick(digest.Mean, measured.cutting)) - idle
	// An idle load is given to as many places as the setpoint.
	step := math.Pow(10, math.Floor(math.Log10(max(math.Abs(setpoint), 1e-9)))-2)
	return formats.TeachIn{Sensor: sensor.Address, Unit: digest.Unit, Idle: units.Round(step*math.Round((idle+sensor.Binding.Idle)/step), 9) + 0, Setpoint: units.Round(setpoint, 3)}
}

// plotOf draws over the place where there is one pass in one direction, and else over the time in the cut.
func (in *installation) plotOf(column, label string, planned, measured course) schemas.Plot {
	plot := schemas.Plot{Title: label, X: schemas.Axis{Label: "time in the cut", Unit: "s"}, Y: schemas.Axis{Label: label, Unit: measured.columns[column].Unit}}
	along := in.setup.Supervision.Along
	byPlace := in.setup.Supervision.Slope != 0 && in.setup.Peaks[schemas.PassPort] <= 1
	if byPlace {
		plot.X = schemas.Axis{Label: along, Unit: measured.columns[along].Unit}
	}
	for i, c := range []course{planned, measured} {
		series := schemas.Series{Label: []string{"planned", "measured"}[i], Style: []schemas.Style{schemas.Reference, schemas.Line}[i], Y: pick(c.columns[column].Mean, c.cutting)}
		for n, value := range series.Y {
			x := c.time * float64(n) / float64(len(series.Y))
			if byPlace {
				x = c.mean(along, c.cutting[n], 0)
			}
			series.X, series.Y[n] = append(series.X, units.Round(x, 6)), units.Round(value, 5)
		}
		if series.Y != nil {
			plot.Series = append(plot.Series, series)
		}
	}
	return plot
}
