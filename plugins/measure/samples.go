package measure

import (
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/measure/internal/dsp"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/table"
	"github.com/chipform/chipform/schemas/units"
)

// sampling is how a channel's values lie in time.
type sampling struct {
	// start and step are in seconds. The step is 0 if that is not known.
	start, step float64
	count       int
	// rows has the row of each even step, as a fraction, if the times are uneven.
	rows []float64
}

func inTime(c *table.Channel) bool { return c.Imaginary == nil && !c.Axis.IsFrequency() }

// samplingOf spaces uneven times evenly, and joins records whose times start afresh.
func (d *data) samplingOf(c *table.Channel) (s sampling, _ error) {
	s.count = c.Points
	seconds := 0.0
	if c.Axis != nil {
		seconds, _ = table.Factor(c.Axis.Unit, "s")
		seconds *= d.scaleOf(c.Axis.Values)
	}
	switch {
	case seconds <= 0 && d.rate != nil:
		s.step = 1 / *d.rate
	case seconds <= 0:
	case c.Axis.Step > 0:
		s.start, s.step = c.Axis.Start*seconds, c.Axis.Step*seconds
	default:
		times, err := d.abscissa(c)
		if err == nil {
			s, err = d.evened(times, seconds/d.scaleOf(c.Axis.Values))
		}
		if err != nil {
			return s, err
		}
	}
	if d.rate != nil && math.Abs(s.step**d.rate-1) > 0.001 {
		return s, sdk.Invalid("sample_rate", "Two sample rates", "The times in %s give %s Hz. Remove sample_rate, or correct their unit in a column block.", d.name, units.Format(1/s.step))
	}
	return s, nil
}

func (d *data) evened(times []float64, seconds float64) (sampling, error) {
	var steps []float64
	for i := 1; i < len(times); i++ {
		if step := times[i] - times[i-1]; step > 0 {
			steps = append(steps, step)
		}
	}
	step, elapsed, rows, uneven := dsp.Median(steps), make([]float64, len(times)), make([]float64, len(times)), -1
	for i := 1; i < len(times); i++ {
		gap := times[i] - times[i-1]
		if gap < 0 {
			gap = step
		}
		if elapsed[i], rows[i] = elapsed[i-1]+gap, float64(i); uneven < 0 && math.Abs(gap/step-1) > 0.1 {
			uneven = i
		}
	}
	if step == 0 || elapsed[len(times)-1]/step > 4*float64(len(times)) || 2*len(steps) < len(times) {
		return sampling{}, d.fault("Unusable times", "the times stand still or have long gaps, from %s on. Save one record without gaps, with more digits in its times.", d.place(max(uneven, 0)))
	}
	s := sampling{start: times[0] * seconds, step: step * seconds, count: len(times)}
	if uneven >= 0 {
		d.warn("Uneven times", "the times are unevenly spaced, first in %s, so the values are interpolated. That blurs high frequencies; record at a steady rate.", d.place(uneven))
		for i := 0.0; i*step <= elapsed[len(times)-1]; i++ {
			s.rows = append(s.rows, signal.Interpolate(elapsed, rows, i*step))
		}
		s.count = len(s.rows)
	}
	return s, nil
}

// each hands over the evenly spaced values, without holding them. Missing ones are NaN.
func (d *data) each(c *table.Channel, s sampling, take func(i int, value float64)) error {
	row, next, before, scale := 0, 0, 0.0, d.scaleOf(c)
	err := c.Each(func(value float64) {
		if value *= scale; s.rows == nil {
			take(row, value)
		}
		for ; next < len(s.rows) && s.rows[next] <= float64(row); next++ {
			take(next, value+(before-value)*(float64(row)-s.rows[next]))
		}
		row, before = row+1, value
	})
	if err != nil {
		return d.unreadable(err)
	}
	return nil
}

// samples is each, for a record that must be whole.
func (d *data) samples(c *table.Channel, s sampling) ([]float64, error) {
	values, err := d.values(c)
	if err != nil || s.rows == nil {
		return values, err
	}
	values = values[:0]
	err = d.each(c, s, func(_ int, value float64) { values = append(values, value) })
	return slices.DeleteFunc(values, math.IsNaN), err
}

// span is a part of a record.
type span struct {
	From *float64 `json:"from" unit:"s" doc:"The time at which the part to use begins."`
	To   *float64 `json:"to" unit:"s" doc:"The time at which it ends."`
}

// rows gives the first sample in the span, and the first after it.
func (p span) rows(d *data, s sampling) (from, to int, _ error) {
	if p == (span{}) {
		return 0, s.count, nil
	} else if s.step == 0 {
		return 0, 0, d.fault("No sample rate", "the samples have no times in a known unit, so from and to cannot be found. Give sample_rate.")
	}
	end := s.start + float64(s.count)*s.step
	row := func(time float64) int { return int(math.Ceil((min(max(time, s.start), end)-s.start)/s.step - 1e-6)) }
	if from, to = row(optional.Or(p.From, s.start)), row(optional.Or(p.To, end)); from >= to {
		return 0, 0, d.fault("Empty span", "nothing lies between from and to. The record runs from %s to %s s.", units.Format(s.start), units.Format(end))
	}
	return from, to, nil
}
