package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// lvm reads a LabVIEW measurement file. Its segments are joined, where their channels have the same names.
type lvm struct {
	*File
	separator byte
	// header holds the lines that are in force, by their first cell.
	header  map[string][]string
	byName  map[string]*Channel
	columns []*Channel
	// rows counts those of the segment, which should have samples.
	rows, samples int
}

func (f *File) readLVM(text *lines) error {
	l := &lvm{File: f, separator: '\t', header: map[string][]string{}, byName: map[string]*Channel{}}
	var cells []string
	special := false
	for raw, more := text.next(); more; raw, more = text.next() {
		line := string(raw)
		if rest, found := strings.CutPrefix(line, "LabVIEW Measurement"); found && strings.HasPrefix(rest, ",") || line == "Separator,Comma" {
			l.separator = ','
		}
		cells = split(cells[:0], line, l.separator)
		var err error
		switch first := cells[0]; {
		case special || first == "***Start_Special***":
			special = first != "***End_Special***"
		case len(trimmed(cells)) == 0:
		case first == "X_Value":
			err = l.startSegment(trimmed(cells))
		case l.columns != nil && (first == "" || first[0]-'0' <= 9 || first[0] == '-' || first == "NaN"):
			err = l.take(cells, text)
		default:
			l.header[first] = slices.Clone(cells)
		}
		if err != nil {
			return err
		}
	}
	if l.columns == nil || l.rows < l.samples {
		return fmt.Errorf("the data end at line %d, after %d of %d rows, so the file is cut short; copy it again", text.number, l.rows, max(l.samples, 1))
	}
	f.Layout = "separated by " + separatorNames[l.separator]
	f.settle()
	for _, c := range f.Channels {
		if x := c.Axis.Values; x != nil && x.Points == c.Points && x.Missing == 0 {
			// The header's step has more digits than a short column of times, but is 1 where LabVIEW did not know it.
			stated := c.Axis.Step
			if c.Axis = x.AsAxis(); math.Abs(c.Axis.Step-stated) < 1e-3*stated && c.Points < 1000 {
				c.Axis.Step = stated
			}
		} else {
			c.Axis.Values = nil
		}
	}
	return nil
}

func (l *lvm) field(name string, column int) string {
	if cells := l.header[name]; column < len(cells) {
		return cells[column]
	}
	return ""
}

func lvmNumber(cell string) (float64, bool) {
	if strings.Contains(cell, ",") {
		return plainNumber(cell, ',')
	}
	return plainNumber(cell, '.')
}

func (l *lvm) startSegment(names []string) error {
	var x *Channel
	l.columns, l.rows, l.samples = make([]*Channel, len(names)), 0, 0
	for i, name := range names {
		if strings.HasPrefix(name, "Comment") && i == len(names)-1 {
			break
		}
		// A column of x takes its unit from the channel after it.
		own := i
		if name == "X_Value" {
			own++
		}
		dimension := l.field("X_Dimension", own)
		axisUnit := cmp.Or(l.field("X_Unit_Label", own), map[string]string{"Time": "s", "Frequency": "Hz"}[dimension])
		identity := fmt.Sprint(i, " ", name)
		c := l.byName[identity]
		switch {
		case len(l.all) > mostChannels:
			return errTooManyChannels
		case c != nil:
		case name == "X_Value":
			c = l.hidden(strings.ToLower(dimension), axisUnit)
		default:
			name, unit := heading(name)
			c = l.channel(name, cmp.Or(tidyUnit(l.field("Y_Unit_Label", i)), unit))
			c.Axis = &Axis{Name: strings.ToLower(dimension), Unit: axisUnit, Values: x}
			c.Axis.Start, _ = lvmNumber(l.field("X0", i))
			c.Axis.Step, _ = lvmNumber(l.field("Delta_X", i))
		}
		if l.byName[identity], l.columns[i] = c, c; name == "X_Value" {
			x = c
		}
		samples, _ := lvmNumber(l.field("Samples", i))
		l.samples = max(l.samples, int(min(samples, 1e15)))
	}
	return nil
}

func (l *lvm) take(cells []string, text *lines) error {
	l.rows++
	for i, c := range l.columns {
		if c == nil {
			continue
		} else if i >= len(cells) && text.cut {
			return fmt.Errorf("the data end in the middle of line %d, so the file is cut short; copy it again, or remove that line", text.number)
		} else if i >= len(cells) || cells[i] == "" {
			continue // a channel with fewer samples than the others
		}
		value, plain := lvmNumber(cells[i])
		if !plain {
			var err error
			if value, err = (&column{Channel: c, factors: map[string]float64{}}).value(cells[i], cmp.Or(markIn(cells[i]), ".")); err != nil {
				return fmt.Errorf("line %d: %.40q in the column %s %w", text.number, cells[i], c.Name, err)
			}
		}
		c.add(value)
	}
	return nil
}
