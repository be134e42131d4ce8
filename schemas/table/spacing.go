package table

import "math"

// tally is kept as the values pass. Its sums are taken from the first value, so that an offset costs no digits.
type tally struct {
	first, last, sum, squares float64
	// The steps between values. finest is the least above 0.
	least, greatest, finest float64
	// marks holds every stride-th value, for as long as they rise.
	marks  []float64
	stride int
}

func (c *Channel) count(value float64) {
	const mostMarks = 64
	t, index := &c.tally, c.Points-c.Missing-1
	if index == 0 {
		c.Min, c.Max = value, value
		*t = tally{first: value, last: value, least: math.Inf(1), finest: math.Inf(1), marks: []float64{value}, stride: 1}
		return
	}
	if value < c.Min {
		c.Min = value
	} else if value > c.Max {
		c.Max = value
	}
	step, offset := value-t.last, value-t.first
	if t.last, t.sum, t.squares = value, t.sum+offset, t.squares+offset*offset; t.least < 0 {
		return
	}
	if t.least, t.greatest = min(t.least, step), max(t.greatest, step); step > 0 {
		t.finest = min(t.finest, step)
	}
	if index&(t.stride-1) != 0 {
		return
	}
	if t.marks = append(t.marks, value); len(t.marks) > mostMarks {
		for i := range mostMarks/2 + 1 {
			t.marks[i] = t.marks[2*i]
		}
		t.marks, t.stride = t.marks[:mostMarks/2+1], 2*t.stride
	}
}

// AsAxis takes the channel for the time, frequency or position of others. Its values
// count as evenly spaced if they differ from that by no more than their rounding.
func (c *Channel) AsAxis() *Axis {
	axis, t := &Axis{Name: c.Name, Unit: c.Unit, Start: c.first, Values: c}, &c.tally
	if c.Points < 2 || c.Missing > 0 || t.least < 0 || t.last == t.first {
		return axis
	}
	// Times that were summed in single precision drift this much.
	const drift = 1e-4
	step, spread := (t.last-t.first)/float64(c.Points-1), t.greatest-t.least
	skips := step < 1.01*t.least && t.greatest > 1.5*step
	if skips || spread > 1.01*t.finest || c.Points < 20 && t.least > 0 && spread > 0.5*step {
		return axis
	}
	for i, mark := range t.marks {
		if math.Abs(mark-t.first-step*float64(i*t.stride)) > 1.01*spread+0.01*step+drift*(t.last-t.first) {
			return axis
		}
	}
	axis.Step = step
	return axis
}

var (
	timeNames      = []string{"time", "t", "time domain", "timestamp", "elapsed", "elapsed time", "zeit", "czas", "temps", "tiempo", "время"}
	frequencyNames = []string{"frequency", "f", "freq", "freq domain", "frequenz", "częstotliwość", "частота"}
)

// IsTime goes by the unit, or by the name if there is none.
func (a *Axis) IsTime() bool { return a.is("s", timeNames) }

// IsFrequency goes by the unit, or by the name if there is none.
func (a *Axis) IsFrequency() bool { return a.is("Hz", frequencyNames) }

func (a *Axis) is(unit string, names []string) bool {
	if a == nil {
		return false
	} else if a.Unit == "" {
		return (&Channel{Name: a.Name}).Named(names...)
	}
	return Measures(a.Unit, unit)
}

// Align gives each channel without an axis the nearest column of times or frequencies that
// is as long as it. Open has done so; call it again after you have named columns.
func (f *File) Align() {
	var axes []*Axis
	for _, c := range f.Channels {
		if c.Axis != nil && c.Axis.Values != nil {
			c.Axis.Unit = c.Axis.Values.Unit
		}
		// A column that falls is a measurement, unless its name says that records follow each other.
		if axis := c.AsAxis(); (c.Axis == nil || c.Axis.Values == c) && c.Imaginary == nil && (axis.IsTime() || axis.IsFrequency()) && c.last != c.first && (c.least >= 0 || c.Named(timeNames...) || c.Named(frequencyNames...)) {
			axes, c.Axis = append(axes, axis), axis
		}
	}
	for _, c := range f.Channels {
		if c.Axis != nil || c.Text {
			continue
		}
		for _, axis := range axes {
			if axis.Values.Points == c.Points && (c.Axis == nil || axis.Values.index < c.index) {
				c.Axis = axis
			}
		}
	}
}
