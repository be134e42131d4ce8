package measure

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/floats"

	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas/suggest"
	"github.com/chipform/chipform/schemas/table"
	"github.com/chipform/chipform/schemas/units"
)

// source is what every data block has.
type source struct {
	File        sdk.File `json:"file" doc:"Delimited text, xlsx, UFF, LVM, WAV, MAT or .frf. \"chipform inspect FILE\" shows what is understood of it."`
	Sheet       *string  `json:"sheet" doc:"The sheet of a workbook. Left out, it is the first with numbers."`
	DecimalMark *string  `json:"decimal_mark" choices:"point,comma" doc:"Settles it for a text whose numbers leave a doubt."`
	Columns     []column `json:"column" doc:"Names a column or a channel, or gives its unit, where the file does not."`
}

// timed is a source of samples.
type timed struct {
	source
	SampleRate *float64 `json:"sample_rate" unit:"Hz" range:"[1e-6,1e9]" doc:"For a file that has no times, or no unit for them."`
}

type column struct {
	From        string  `json:"from" doc:"Its name in the file, or its number from 1."`
	Name        *string `json:"name" doc:"What it is, such as \"force\"."`
	Unit        *string `json:"unit" doc:"The unit of its numbers. g is gravity."`
	Sensitivity *string `json:"sensitivity" doc:"For a column in volts, that of its sensor, such as \"10.2 mV/g\"."`
	Scale       float64 `json:"scale" default:"1" range:"[-1e12,1e12]" doc:"A factor on its numbers: a WAV file's full scale, or -1 for a sensor that faces the other way."`
}

// data is an open file, with the column blocks applied.
type data struct {
	*table.File
	call *sdk.Call
	// name is the file's, and path the argument that gives it.
	name, path string
	scales     map[*table.Channel]float64
	rate       *float64
}

func (s source) open(call *sdk.Call, file sdk.File, path string) (*data, error) {
	d := &data{call: call, name: filepath.Base(string(file)), path: path, scales: map[*table.Channel]float64{}}
	var err error
	d.File, err = table.Open(call.Context(), string(file), table.Options{
		Sheet: optional.Or(s.Sheet, ""), DecimalMark: optional.Or(s.DecimalMark, ""),
		Progress: func(fraction float64) error { return call.Progress(fraction, "reading "+d.name) },
	})
	if err != nil {
		return nil, d.unreadable(err)
	}
	for _, warning := range d.Warnings {
		d.warn("Doubtful data", "%s.", warning)
	}
	// All are found first, so that two may swap their names.
	found := make([]*table.Channel, len(s.Columns))
	for i, c := range s.Columns {
		if found[i], err = d.named(c.From, fmt.Sprintf("column[%d].from", i)); err != nil {
			return nil, err
		} else if slices.Contains(found[:i], found[i]) {
			return nil, sdk.Invalid(fmt.Sprintf("column[%d]", i), "Column given twice", "An earlier column block is about %s too. Merge them.", found[i].Name)
		}
	}
	for i, c := range s.Columns {
		if err := d.apply(c, found[i], fmt.Sprintf("column[%d].", i)); err != nil {
			return nil, err
		}
	}
	d.Align()
	return d, nil
}

func (t timed) open(call *sdk.Call, file sdk.File, path string) (*data, error) {
	d, err := t.source.open(call, file, path)
	if err == nil {
		d.rate = t.SampleRate
	}
	return d, err
}

func (d *data) apply(c column, channel *table.Channel, path string) error {
	if c.Scale == 0 {
		return sdk.Invalid(path+"scale", "Scale of zero", "It would leave nothing of %s. Give another.", channel.Name)
	}
	if c.Unit != nil {
		if factor, err := table.Factor(channel.Unit, *c.Unit); channel.Unit != "" && channel.Unit != *c.Unit && (err != nil || factor != 1) && c.Scale == 1 {
			d.call.Warn(path+"unit", "Unit overridden", "%s says that %s is in %s, and its numbers are now taken as %s without converting them. Remove the unit, unless the file is wrong.", d.name, channel.Name, channel.Unit, *c.Unit)
		}
		channel.Unit = *c.Unit
	}
	channel.Name, d.scales[channel] = optional.Or(c.Name, channel.Name), c.Scale
	if c.Sensitivity == nil {
		return nil
	}
	signal, per, _ := strings.Cut(*c.Sensitivity, "/")
	size, err := parseVolts(signal)
	if per = strings.TrimSpace(per); strings.HasPrefix(per, "(") && strings.Count(per, "(") == 1 {
		per = strings.Trim(per, "()")
	}
	if err != nil || per == "" || size == 0 {
		return sdk.Invalid(path+"sensitivity", "Invalid sensitivity", `Write it as on the sensor's sheet, in volts over a unit: "2.25 mV/N" or "1.02 mV/(m/s²)".`)
	}
	volts, err := table.Factor(channel.Unit, "V")
	if err != nil {
		return sdk.Invalid(path+"sensitivity", "Column is not in volts", `A sensitivity converts volts, and of %s: %v. Give unit = "V" if that is so, or remove the sensitivity.`, channel.Name, err)
	}
	channel.Unit, d.scales[channel] = per, c.Scale*volts/size
	return nil
}

func (d *data) unreadable(err error) error {
	return cmp.Or(d.call.Context().Err(), d.fault("Unreadable data", "%s.", strings.TrimRight(err.Error(), ".")))
}

// fault and warn take a clause, and put "In FILE, " before it.
func (d *data) fault(summary, detail string, args ...any) error {
	return sdk.Invalid(d.path, summary, "In %s, %s", d.name, fmt.Sprintf(detail, args...))
}

func (d *data) warn(summary, detail string, args ...any) {
	d.call.Warn(d.path, summary, "In %s, %s", d.name, fmt.Sprintf(detail, args...))
}

func namesOf(channels []*table.Channel) (names []string) {
	for _, c := range channels[:min(len(channels), 20)] {
		names = append(names, c.Name)
	}
	return names
}

// named finds the channel that the argument at path names or numbers.
func (d *data) named(name, path string) (*table.Channel, error) {
	found := slices.DeleteFunc(slices.Clone(d.Channels), func(c *table.Channel) bool { return c.Name != name })
	if len(found) == 0 {
		found = d.Find(name)
	}
	number, err := strconv.Atoi(name)
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return nil, sdk.Invalid(path, "Ambiguous channel", `%s has %d channels named %q. Give its number, as "chipform inspect" lists it.`, d.name, len(found), name)
	case err == nil && number >= 1 && number <= len(d.Channels):
		return d.Channels[number-1], nil
	case len(d.Channels) == 0:
		return nil, sdk.Invalid(path, "No such channel", "%s has no channels. Remove this.", d.name)
	}
	return nil, sdk.Invalid(path, "No such channel", "%s has no channel %q.%s Use %s, or a number from 1 to %d.", d.name, name, suggest.DidYouMean(name, namesOf(d.Channels)), suggest.Or(namesOf(d.Channels)), len(d.Channels))
}

// where lists the channels of numbers that pass a test, and are no other's axis.
func (d *data) where(test func(*table.Channel) bool) []*table.Channel {
	return slices.DeleteFunc(slices.Clone(d.Channels), func(c *table.Channel) bool {
		return c.Text || c.Points == c.Missing || c.Axis != nil && c.Axis.Values == c || !test(c)
	})
}

// mentions is true if a word of the channel's name starts with one of the stems.
func mentions(c *table.Channel, stems ...string) bool {
	return slices.ContainsFunc(wordsOf(c.Name), func(word string) bool {
		return slices.ContainsFunc(stems, func(stem string) bool { return word == stem || len(stem) > 2 && strings.HasPrefix(word, stem) })
	})
}

func wordsOf(name string) []string {
	return strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) })
}

func (d *data) scaleOf(c *table.Channel) float64 { return cmp.Or(d.scales[c], 1) }

// factorTo takes a channel's values to a unit. It is 0 if its own unit is unknown, or is that of something else.
func factorTo(c *table.Channel, unit string) float64 {
	factor, _ := table.Factor(c.Unit, unit)
	return factor
}

// cells gives the values with their scale, and NaN for those that are missing.
func (d *data) cells(c *table.Channel) ([]float64, error) {
	if c.Text {
		return nil, d.fault("Column of text", "%s holds words, and numbers are needed. Name another column.", c.Name)
	}
	values, err := c.Values()
	if err != nil {
		return nil, d.unreadable(err)
	}
	floats.Scale(d.scaleOf(c), values)
	return values, nil
}

// values refuses a gap, but not an early end.
func (d *data) values(c *table.Channel) ([]float64, error) {
	values, err := d.cells(c)
	for len(values) > 0 && math.IsNaN(values[len(values)-1]) {
		values = values[:len(values)-1]
	}
	if at := slices.IndexFunc(values, math.IsNaN); at >= 0 {
		return nil, d.gap(c, at)
	}
	return values, err
}

func (d *data) gap(c *table.Channel, row int) error {
	return d.fault("Missing value", "%s has no value in %s. Fill it in, or remove the row.", c.Name, d.place(row))
}

func (d *data) place(row int) string {
	if d.Lines != nil {
		if lines, err := d.Lines.Values(); err == nil && row < len(lines) {
			return fmt.Sprintf("line %.0f", lines[row])
		}
	}
	return fmt.Sprint("point ", row+1)
}

// abscissa gives the time or the frequency of each value, in the axis's own unit.
func (d *data) abscissa(c *table.Channel) ([]float64, error) {
	if c.Axis.Values != nil {
		return d.values(c.Axis.Values)
	}
	values := make([]float64, c.Points)
	for i := range values {
		values[i] = c.Axis.Start + float64(i)*c.Axis.Step
	}
	return values, nil
}

func parseVolts(text string) (float64, error) {
	q, err := units.Parse(text)
	if err != nil {
		return 0, err
	}
	factor, err := table.Factor(q.Unit, "V")
	return q.Value * factor, err
}
