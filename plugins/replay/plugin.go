// Package replay makes a device of a recorded file, to try a controller on real data.
package replay

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/chipform/chipform/plugins/internal/channels"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/table"
	"github.com/chipform/chipform/schemas/units"
)

// Plugin returns the replay plugin.
func Plugin() sdk.Plugin {
	return sdk.Plugin{Name: "replay", Version: "0.1.0", Types: []sdk.Type{sdk.Device[device](sdk.Info{
		Name: "replay",
		Description: "A record, played as fast as it can be computed. Each column with a unit is a channel, named in small letters and underscores. " +
			"As a machine's device, it runs from the first row to the last, and its readings do not answer the commands.",
		Example: `device "replay" "yesterday" {
  file = "forces.csv"
}`,
	})}}
}

type device struct {
	File        sdk.File           `json:"file" doc:"Any that \"chipform inspect\" reads, such as an exported trace."`
	Sheet       *string            `json:"sheet" doc:"The sheet of a workbook."`
	DecimalMark *string            `json:"decimal_mark" choices:"point,comma" doc:"Settles it for a text whose numbers leave a doubt."`
	SampleRate  *float64           `json:"sample_rate" unit:"Hz" range:"[0.1,1e9]" doc:"For a file that has no times, or no unit for them."`
	Columns     []column           `json:"column" doc:"Names a channel, or gives its unit, where the file does not."`
	Commands    []channels.Command `json:"output" doc:"A command that is only recorded, for an actuator's channel."`
}

type column struct {
	From  string  `json:"from" doc:"Its name in the file, or its number from 1."`
	Name  *string `json:"name" doc:"What the spec calls it."`
	Unit  *string `json:"unit" doc:"The unit of its numbers, after scale."`
	Scale float64 `json:"scale" default:"1" doc:"A factor on its numbers."`
}

// track is a channel of the file that is played.
type track struct {
	*table.Channel
	name, unit string
	scale      float64
}

func (d device) open(ctx context.Context, progress func(float64) error) ([]track, error) {
	file, err := table.Open(ctx, string(d.File), table.Options{Sheet: optional.Or(d.Sheet, ""), DecimalMark: optional.Or(d.DecimalMark, ""), Progress: progress})
	if err != nil {
		return nil, sdk.Invalid("file", "Unreadable data", "In this file, %v.", err)
	}
	all := make([]track, len(file.Channels))
	for i, c := range file.Channels {
		all[i] = track{c, strings.Join(strings.FieldsFunc(strings.ToLower(c.Name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }), "_"), "", 1}
	}
	for i, given := range d.Columns {
		at := slices.IndexFunc(all, func(t track) bool {
			return t.Named(given.From) || given.From == fmt.Sprint(slices.Index(file.Channels, t.Channel)+1)
		})
		if at < 0 {
			return nil, sdk.Invalid(fmt.Sprintf("column[%d].from", i), "No such channel", `The file has no channel %q. "chipform inspect" lists them.`, given.From)
		}
		t := &all[at]
		t.name, t.Unit, t.scale = optional.Or(given.Name, t.name), optional.Or(given.Unit, t.Unit), given.Scale
	}
	file.Align()
	var tracks []track
	for _, t := range all {
		// In a file, g is gravity.
		if factor, err := table.Factor(t.Unit, "m/s²"); err == nil {
			t.unit, t.scale = "m/s²", t.scale*factor
		} else if units.Check(t.Unit) == nil {
			t.unit = t.Unit
		}
		taken := slices.Contains([]string{schemas.RunningChannel, schemas.FeedScaleChannel, schemas.SpeedScaleChannel}, t.name)
		if t.unit != "" && !taken && !t.Text && t.Imaginary == nil && t.Points > t.Missing && (t.Axis == nil || t.Axis.Values != t.Channel) {
			tracks = append(tracks, t)
		}
	}
	if tracks == nil {
		return nil, sdk.Invalid("file", "No channels", "No column of numbers has a unit. Give one in a column block.")
	}
	return tracks, nil
}

// timesOf gives those of a track's samples, in seconds from its first.
func (d device) timesOf(t track) (times []float64, err error) {
	seconds := 0.0
	if t.Axis != nil {
		seconds, _ = table.Factor(t.Axis.Unit, "s")
	}
	if seconds > 0 && t.Axis.Step == 0 && t.Axis.Values != nil {
		if times, err = t.Axis.Values.Values(); err != nil || len(times) < t.Points || !slices.IsSorted(times) || math.IsNaN(times[0]) || times[t.Points-1] == times[0] {
			return nil, sdk.Invalid("file", "Unusable times", "The times of %s do not rise from row to row. Save one record in a file.", t.Name)
		}
		times = slices.Clone(times[:t.Points])
		for i := range slices.Backward(times) {
			times[i] = (times[i] - times[0]) * seconds
		}
		return times, nil
	}
	rate := t.Rate()
	if rate == 0 && d.SampleRate == nil {
		return nil, sdk.Invalid("file", "No sample rate", "The file has no times in a known unit. Give sample_rate.")
	} else if rate == 0 {
		rate = *d.SampleRate
	}
	for i := range t.Points {
		times = append(times, float64(i)/rate)
	}
	return times, nil
}

func (d device) Describe(call *sdk.Call) (schemas.Hardware, error) {
	tracks, err := d.open(call.Context(), func(fraction float64) error { return call.Progress(fraction, "reading") })
	if err != nil {
		return schemas.Hardware{}, err
	}
	times, err := d.timesOf(tracks[0])
	if err != nil {
		return schemas.Hardware{}, err
	} else if len(times) < 2 {
		return schemas.Hardware{}, sdk.Invalid("file", "Record too short", "It has one row. Record for longer.")
	}
	const highestRate = 2000
	s := channels.Timing{Rate: min(units.Round(float64(len(times)-1)/times[len(times)-1], 9), highestRate)}.Sheet()
	s.Recorded = true
	s.Reads(signal.Port{Name: schemas.RunningChannel, Unit: "1"})
	for _, t := range tracks {
		s.Reads(signal.Port{Name: t.name, Unit: t.unit})
	}
	s.Writes(signal.Port{Name: schemas.FeedScaleChannel, Unit: "1", Min: new(0.0), Safe: new(0.0)})
	s.Writes(signal.Port{Name: schemas.SpeedScaleChannel, Unit: "1", Min: new(0.0), Safe: new(1.0)})
	for i, c := range d.Commands {
		s.Write(i, c)
	}
	return s.Hardware, s.Err
}

// player holds each sample until the next.
type player struct {
	times, values [][]float64
	end           float64
}

func (d device) Open(ctx context.Context, _ schemas.Opening) (sdk.Connection, error) {
	tracks, err := d.open(ctx, nil)
	p := &player{times: make([][]float64, len(tracks)), values: make([][]float64, len(tracks)), end: math.Inf(1)}
	for i := 0; i < len(tracks) && err == nil; i++ {
		if p.times[i], err = d.timesOf(tracks[i]); err == nil {
			p.end = min(p.end, p.times[i][len(p.times[i])-1])
			err = tracks[i].Each(func(value float64) { p.values[i] = append(p.values[i], value*tracks[i].scale) })
		}
	}
	return p, err
}

func (p *player) Read(time float64, values, _ []float64) error {
	const rounding = 1e-7
	if time <= p.end+rounding {
		values[0] = 1
	}
	for i, times := range p.times {
		after, _ := slices.BinarySearch(times, time+rounding)
		values[i+1] = p.values[i][max(after-1, 0)]
	}
	return nil
}

func (*player) Write([]float64) error { return nil }
func (*player) Hold() error           { return nil }
func (*player) Close() error          { return nil }
