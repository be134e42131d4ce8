package measure

import (
	"cmp"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/lobes"
	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/measure/internal/listen"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/table"
	"github.com/chipform/chipform/schemas/units"
)

var soundInfo = sdk.Info{
	Name:        "chatter",
	Description: "Whether a record of sound, acceleration or force holds chatter, and which speeds to try.",
	Example: `data "chatter" "slot" {
  file  = "cut.wav"
  speed = 9000
  teeth = 3
}`,
}

type sound struct {
	timed
	Channel *string `json:"channel" doc:"The one to judge. Left out, all of sound or motion are, and the worst counts."`
	span
	Speed     float64   `json:"speed" unit:"rpm" range:"[1,1e6]" doc:"The spindle speed that was set."`
	Teeth     int       `json:"teeth" range:"[1,32]" doc:"Those of the cutter, or 1 in turning."`
	Tolerance float64   `json:"speed_tolerance" default:"0.03" range:"[0,0.25]" doc:"The share by which the real speed may differ."`
	Threshold float64   `json:"threshold" default:"0.2" range:"[0.05,10]" doc:"The least size of chatter, over that of the spindle's strongest harmonic."`
	Ignore    []float64 `json:"ignore" unit:"Hz" range:"(0,)" doc:"Tones that the shop has without a cut, such as a pump's. Mains hum is known."`
	Machine   *drive    `json:"machine" kind:"machine" doc:"Keeps the speeds to try within its range."`
}

type drive struct {
	sdk.Ref
	equipment.Spindle
}

type soundResults struct {
	Chatter         bool          `json:"chatter" doc:"Whether a strong and lasting tone is no multiple of the spindle's frequency, nor hum."`
	Frequency       float64       `json:"frequency" unit:"Hz" doc:"That of the chatter."`
	Onset           float64       `json:"onset" unit:"s" doc:"When it began."`
	Ratio           float64       `json:"ratio" doc:"Its size over that of the spindle's strongest harmonic."`
	SpeedsToTry     []float64     `json:"speeds_to_try" unit:"rpm" doc:"The nearest speeds with a whole number of waves between two teeth: 60·f/(z·k)."`
	LiaoYoungSpeeds []float64     `json:"liao_young_speeds" unit:"rpm" doc:"The same with a quarter of a wave more."`
	MeasuredSpeed   float64       `json:"measured_speed" unit:"rpm" doc:"The spindle speed that the harmonics give."`
	Spectrum        schemas.Curve `json:"spectrum" xunit:"Hz" doc:"The size of each tone, in the channel's own unit."`
}

// hearing is one channel, judged. start is the time of its first sample.
type hearing struct {
	*listen.Listener
	verdict listen.Verdict
	channel *table.Channel
	start   float64
}

func (s sound) Evaluate(call *sdk.Call) (r soundResults, _ error) {
	d, err := s.open(call, s.File, "file")
	if err != nil {
		return r, err
	}
	channels, err := s.channels(d)
	var worst hearing
	for i := 0; i < len(channels) && err == nil; i++ {
		var h hearing
		if h, err = s.hear(d, channels[i]); err == nil && h.Listener == nil {
			d.warn("No sample rate", "the samples have no times in a known unit, so every result is null. Give sample_rate, or the unit of the times in a column block.")
			call.Unknown("the record has no sample rate", sheet.Names(r)...)
			return r, nil
		} else if i == 0 || h.verdict.Ratio > worst.verdict.Ratio {
			worst = h
		}
	}
	if err != nil {
		return r, err
	}
	call.Title("in " + d.name + ", " + worst.channel.Name)
	r = s.report(d, worst)
	worst.plot(call, r)
	return r, nil
}

func (s sound) channels(d *data) ([]*table.Channel, error) {
	const most = 16
	if s.Channel != nil {
		c, err := d.named(*s.Channel, "channel")
		return []*table.Channel{c}, err
	}
	alive := func(c *table.Channel) bool { return inTime(c) && c.Min < c.Max && !counts(c) }
	found := d.where(func(c *table.Channel) bool {
		return alive(c) && (table.Measures(c.Unit, "Pa") || table.Measures(c.Unit, "m/s²") || mentions(c, "mic", "sound", "acc", "vibr"))
	})
	if len(found) == 0 {
		found = d.where(alive)
	}
	if len(found) == 0 {
		return nil, d.fault("Silent record", "no channel varies in time. Check that the microphone or the sensor was on.")
	} else if len(found) > most {
		return nil, d.fault("Too many channels", "there are %d. Name one in channel.", len(found))
	}
	return found, nil
}

// hear has no listener if the sample rate is unknown.
func (s sound) hear(d *data, c *table.Channel) (h hearing, _ error) {
	if c.Text || !inTime(c) || c.Min == c.Max {
		return h, d.fault("Silent record", "%s is no record that varies in time. Name another channel.", c.Name)
	}
	sampled, err := d.samplingOf(c)
	if err != nil || sampled.step == 0 {
		return h, err
	}
	from, to, err := s.rows(d, sampled)
	spindle, rate := s.Speed*si.PerMinute, 1/sampled.step
	switch turns := float64(to-from) * sampled.step * spindle; {
	case err != nil:
		return h, err
	case turns < listen.FewestRevolutions || to-from < 64:
		return h, d.fault("Record too short", "there are %d samples of %s revolutions, and telling chatter from the spindle takes 64 of %d. Record for longer, and check the speed.", to-from, units.Format(turns), listen.FewestRevolutions)
	case rate < 2.5*spindle*float64(s.Teeth):
		return h, d.fault("Sample rate too low", "the rate of %s Hz cannot hold the teeth's own %s Hz. Record faster, and check the speed.", units.Format(rate), units.Format(spindle*float64(s.Teeth)))
	}
	h = hearing{channel: c, start: sampled.start + float64(from)*sampled.step}
	h.Listener = listen.New(listen.Cut{Rate: rate, Spindle: spindle, Samples: to - from, Teeth: s.Teeth, Tolerance: s.Tolerance, Threshold: s.Threshold, Ignored: s.Ignore})
	gap, clipped, top := -1, 0, max(c.Max, -c.Min)*math.Abs(d.scaleOf(c))
	err = d.each(c, sampled, func(i int, value float64) {
		if i%(1<<16) == 0 {
			// The end of the call shows in its context.
			_ = d.call.Progress(float64(i)/float64(sampled.count), "listening")
		}
		if math.IsNaN(value) && gap < 0 && i >= from && i < to {
			gap = i
		} else if i >= from && i < to && gap < 0 {
			if h.Add(value); math.Abs(value) >= 0.9999*top {
				clipped++
			}
		}
	})
	if err != nil {
		return h, err
	} else if gap >= 0 {
		return h, d.gap(c, gap)
	} else if 50*clipped > to-from && d.Format == "wav" {
		d.warn("Overload", "%s is clipped, which adds tones of its own. Record at a lower gain.", c.Name)
	}
	h.verdict = h.Verdict()
	return h, nil
}

func (s sound) report(d *data, h hearing) (r soundResults) {
	v, call, sizes := h.verdict, d.call, h.Spectrum()
	r = soundResults{Chatter: v.Chatter, MeasuredSpeed: tidy(v.Spindle / si.PerMinute), Spectrum: thinned(floats.Span(make([]float64, len(sizes)), 0, float64(len(sizes)-1)*h.Resolution()), sizes)}
	figure := schemas.Figure{Name: "chatter", Label: "chatter", Unit: "Hz", Note: "none"}
	if v.Chatter {
		study := lobes.Study{Teeth: s.Teeth}
		if s.Machine != nil {
			study.Spindle = s.Machine.Spindle
		}
		r.Frequency, r.Onset, r.Ratio = tidy(v.Frequency), tidy(h.start+v.Onset), tidy(v.Ratio)
		r.SpeedsToTry, r.LiaoYoungSpeeds = study.SpeedsFor(v.Frequency, h.Spindle, 0), study.SpeedsFor(v.Frequency, h.Spindle, 0.25)
		var speeds []string
		for _, speed := range r.SpeedsToTry {
			speeds = append(speeds, units.Format(speed))
		}
		if figure.Value, figure.Note = &r.Frequency, "from "+si.Text(si.Rounded(r.Onset), "s"); speeds != nil {
			figure.Note += "; try " + strings.Join(speeds, ", ") + " rpm"
		}
	} else {
		call.Unknown("there is no chatter", "frequency", "onset", "ratio", "speeds_to_try", "liao_young_speeds")
	}
	if call.Show(figure); v.Spindle == 0 {
		call.Unknown("no harmonics of the spindle were heard", "measured_speed")
	} else {
		call.Show(sheet.Figure("measured_speed", "spindle speed", r.MeasuredSpeed, "rpm"))
	}
	switch {
	case v.Spindle == 0 && s.Teeth > 1:
		d.warn("Teeth not heard", "no harmonics of %s rpm are heard, so any tone counts as chatter. Check the speed, and that the record is of the cut.", units.Format(s.Speed))
	case v.Spindle > 0 && math.Abs(v.Spindle/h.Spindle-1) > s.Tolerance+0.001:
		d.warn("Another speed", "the harmonics are those of %s rpm, and the record is judged by that. Correct the speed.", units.Format(r.MeasuredSpeed))
	case v.Doubling > 0 && !v.Chatter:
		d.warn("Runout or period doubling", "the strongest tone, %s Hz, lies halfway between those of the teeth. Runout does that, and so does period-doubling chatter; change the speed by 5 %% to tell them apart.", units.Format(v.Doubling))
	}
	return r
}

func (h hearing) plot(call *sdk.Call, r soundResults) {
	size := schemas.Axis{Label: strings.TrimSuffix("size, "+h.channel.Unit, ", ")}
	spindle, top := cmp.Or(h.verdict.Spindle, h.Spindle), h.Rate/2
	shown, tallest := min(max(3*r.Frequency, 8*spindle*float64(h.Teeth), 3000), top), floats.Max(r.Spectrum.Y)
	sizes := h.Spectrum()
	sizes = sizes[:min(int(shown/h.Resolution())+2, len(sizes))]
	spectrum := schemas.Plot{Title: "Spectrum", Wide: true, X: schemas.Axis{Label: "frequency", Unit: "Hz"}, Y: size}
	for tooth := spindle * float64(h.Teeth); tooth < shown && len(spectrum.Series) < 40; tooth += spindle * float64(h.Teeth) {
		spectrum.Series = append(spectrum.Series, schemas.Series{Label: "harmonics of the teeth", Style: schemas.Reference, X: []float64{tooth, tooth}, Y: []float64{0, tallest}})
	}
	spectrum.Series = append(spectrum.Series, sheet.Series(h.channel.Name, schemas.Line, thinned(floats.Span(make([]float64, len(sizes)), 0, float64(len(sizes)-1)*h.Resolution()), sizes)))
	if r.Chatter {
		spectrum.Marks = []schemas.Mark{{X: r.Frequency, Y: sizes[min(int(math.Round(r.Frequency/h.Resolution())), len(sizes)-1)], Label: "chatter"}}
	}
	times := make([]float64, len(h.verdict.Strays))
	for i := range times {
		times[i] = h.start + h.Time(float64(i))
	}
	if call.Plot(spectrum); len(times) > 1 {
		call.Plot(schemas.Plot{Title: "Strongest tones", X: schemas.Axis{Label: "time", Unit: "s"}, Y: size, Series: []schemas.Series{
			sheet.Series("of the spindle", schemas.Line, thinned(times, h.verdict.Harmonics)), sheet.Series("others", schemas.Line, thinned(times, h.verdict.Strays)),
		}})
	}
}
