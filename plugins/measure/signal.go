package measure

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/table"
	"github.com/chipform/chipform/schemas/units"
)

var recordInfo = sdk.Info{
	Name:        "signal",
	Description: "A record's channels and their statistics; a measured profile, as a curve for a disturbance; or a shaft's measured diameters beside those of a plan.",
	Example: `data "signal" "roughing" {
  file = "forces.csv"
  from = 2
  to   = 8
}`,
}

type record struct {
	timed
	span
	X         *string          `json:"x" doc:"The column of places, for curve. Left out, it is one named position, x or z, or else the time."`
	Y         *string          `json:"y" doc:"The column for curve. Left out, it is the only other one, or the one named diameter."`
	Relative  bool             `json:"relative" doc:"Makes curve the share by which y is above its mean, as a disturbance of hardness takes it. y then needs no unit."`
	Workpiece *equipment.Shaft `json:"workpiece" kind:"workpiece" types:"shaft" doc:"A blank or a process's part, whose diameters y holds."`
	Bore      bool             `json:"bore" doc:"Makes y the diameters of the workpiece's bore."`
}

type recordResults struct {
	Channels   []channel     `json:"channels" doc:"Those of real numbers, in their order."`
	Channel    any           `json:"channel" doc:"The same by name, as in channel[\"Fx\"].mean."`
	SampleRate float64       `json:"sample_rate" unit:"Hz" doc:"That of the first channel."`
	Duration   float64       `json:"duration" unit:"s" doc:"That of the part that is used."`
	Curve      schemas.Curve `json:"curve" doc:"y over x, in a spec's units, with up to 2,000 points."`
	diameters
}

// channel has its statistics in a spec's unit for its quantity, where there is one.
type channel struct {
	Name      string   `json:"name" doc:"Its name."`
	Unit      *string  `json:"unit" doc:"That of the statistics: a spec's own for a length, a force, a time and the like, and else the file's. Null if the file gives none."`
	Points    int      `json:"points" doc:"How many values are used."`
	Min       *float64 `json:"min" doc:"The least. The statistics are null if there is no unit."`
	Max       *float64 `json:"max" doc:"The greatest."`
	Mean      *float64 `json:"mean" doc:"The mean."`
	RMS       *float64 `json:"rms" doc:"The root mean square, with the mean in it."`
	Deviation *float64 `json:"deviation" doc:"The same about the mean."`
}

// ownUnits are those in which a spec takes a bare number, where a quantity has only one.
var ownUnits = []string{"mm", "N", "s", "Hz", "rpm", "kW", "N·m", "deg", "mm/rev", "mm/tooth", "N/µm", "m/s²", "A", "V", "1"}

// ownUnit gives the unit for a channel's results, and the factor to it. That is 0 if it has no unit.
func ownUnit(c *table.Channel) (string, float64) {
	for _, unit := range ownUnits {
		if factor := factorTo(c, unit); factor != 0 {
			return unit, factor
		}
	}
	return c.Unit, float64(rank(c.Unit != ""))
}

// summary is a channel's span, in bins of equally many samples.
type summary struct {
	sampling
	from, to            int
	count, mean, spread float64
	low, high, sum, n   []float64
}

const mostPoints = 2000

func (d *data) summarise(c *table.Channel, p span) (s summary, err error) {
	if s.sampling = (sampling{count: c.Points}); p != (span{}) || c.Axis == nil || c.Axis.Step > 0 {
		s.sampling, err = d.samplingOf(c)
	}
	if err == nil {
		s.from, s.to, err = p.rows(d, s.sampling)
	}
	if err != nil {
		return s, err
	}
	size := 1 + (s.to-s.from-1)/mostPoints
	bins := (s.to - s.from + size - 1) / size
	s.low, s.high, s.sum, s.n = slices.Repeat([]float64{math.Inf(1)}, bins), slices.Repeat([]float64{math.Inf(-1)}, bins), make([]float64, bins), make([]float64, bins)
	err = d.each(c, s.sampling, func(i int, value float64) {
		if bin := (i - s.from) / size; i >= s.from && i < s.to && !math.IsNaN(value) {
			s.low[bin], s.high[bin], s.sum[bin], s.n[bin] = min(s.low[bin], value), max(s.high[bin], value), s.sum[bin]+value, s.n[bin]+1
			before := value - s.mean
			s.count++
			s.mean += before / s.count
			s.spread += before * (value - s.mean)
		}
	})
	return s, err
}

func (s summary) time(bin int) float64 {
	size := 1 + (s.to-s.from-1)/mostPoints
	return s.start + s.step*(float64(s.from)+float64(bin*size+min((bin+1)*size, s.to-s.from)-1)/2)
}

func (r record) Evaluate(call *sdk.Call) (results recordResults, _ error) {
	const mostChannels = 200
	d, err := r.open(call, r.File, "file")
	if err != nil {
		return results, err
	}
	all := d.where(func(c *table.Channel) bool { return c.Imaginary == nil })
	if len(all) == 0 || len(all) > mostChannels {
		return results, d.fault("No record", "there are %d channels of real numbers, and from 1 to %d are needed. Save those that you want.", len(all), mostChannels)
	}
	summaries, byName := map[*table.Channel]summary{}, map[string]any{}
	for _, c := range all {
		if summaries[c], err = d.summarise(c, r.span); err != nil {
			return results, err
		}
		one := statisticsOf(c, summaries[c])
		if results.Channels = append(results.Channels, one); byName[c.Name] == nil {
			byName[c.Name] = map[string]any{"name": one.Name, "unit": orNil(one.Unit), "points": one.Points, "min": orNil(one.Min), "max": orNil(one.Max), "mean": orNil(one.Mean), "rms": orNil(one.RMS), "deviation": orNil(one.Deviation)}
		}
	}
	first := summaries[all[0]]
	if results.Channel = byName; first.step > 0 {
		results.SampleRate, results.Duration = tidy(1/first.step), tidy(float64(first.to-first.from)*first.step)
	} else {
		call.Unknown("the record has no evenly spaced times in a known unit", "sample_rate", "duration")
	}
	call.Title(fmt.Sprintf("%s, %s", sheet.Count(len(all), "channel", "channels"), d.name))
	x, y, err := r.profile(d, all, summaries, &results)
	if err == nil && r.Workpiece == nil {
		r.show(d, all, summaries, results, x, y)
	}
	return results, err
}

func orNil[T any](value *T) any {
	if value == nil {
		return nil
	}
	return *value
}

func statisticsOf(c *table.Channel, s summary) channel {
	one := channel{Name: c.Name, Points: int(s.count)}
	if unit, factor := ownUnit(c); factor != 0 && s.count > 0 {
		in := func(value float64) *float64 { return new(units.Round(value*factor, 10)) }
		deviation := math.Sqrt(s.spread / s.count)
		one.Unit, one.Min, one.Max, one.Mean, one.RMS, one.Deviation = &unit, in(slices.Min(s.low)), in(slices.Max(s.high)), in(s.mean), in(math.Hypot(s.mean, deviation)), in(deviation)
	}
	return one
}

func (r record) show(d *data, all []*table.Channel, summaries map[*table.Channel]summary, results recordResults, x, y *table.Channel) {
	const mostShown = 8
	var unitless []*table.Channel
	for i, c := range all {
		one, s := results.Channels[i], summaries[c]
		if one.Unit == nil && (c != y || !r.Relative) {
			unitless = append(unitless, c)
		}
		if one.Unit == nil || i >= mostShown || c == x {
			continue
		}
		d.call.Show(sheet.Noted(sheet.Figure("mean of "+c.Name, c.Name, *one.Mean, strings.TrimPrefix(*one.Unit, "1")), "mean; from %s to %s %s", units.Format(*one.Min), units.Format(*one.Max), strings.TrimPrefix(*one.Unit, "1")))
		if _, factor := ownUnit(c); s.step > 0 {
			var times, values []float64
			for bin, n := range s.n {
				if n > 0 {
					times, values = append(times, s.time(bin), s.time(bin)), append(values, factor*s.low[bin], factor*s.high[bin])
				}
			}
			d.call.Plot(schemas.Plot{Title: c.Name, X: schemas.Axis{Label: "time", Unit: "s"}, Y: schemas.Axis{Label: c.Name, Unit: *one.Unit}, Series: []schemas.Series{sheet.Series("", schemas.Line, thinned(times, values))}})
		}
	}
	if unitless != nil {
		d.warn("Unit unknown", "there is no unit for %s, so those statistics are null. Give it in a column block.", strings.Join(namesOf(unitless), ", "))
	}
	if x != nil && len(results.Curve.X) > 0 {
		along, _ := ownUnit(x)
		unit, _ := ownUnit(y)
		if r.Relative {
			unit = ""
		}
		d.call.Plot(schemas.Plot{Title: "Profile", X: schemas.Axis{Label: x.Name, Unit: along}, Y: schemas.Axis{Label: y.Name, Unit: unit}, Series: []schemas.Series{sheet.Series("", schemas.Line, results.Curve)}})
	}
}
