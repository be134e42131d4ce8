package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
)

// Channel is one column or function.
type Channel struct {
	Name string
	// Unit is empty if the file does not tell.
	Unit string
	// Quantity is what the file declares beside the unit: "force", "displacement",
	// "velocity", "acceleration", "receptance", "mobility", "accelerance" or "coherence".
	Quantity string
	// Points counts the values, and Missing those of them that are NaN: empty cells, and marks such as n/a.
	Points, Missing           int
	Min, Max, Mean, Deviation float64
	// Text marks a column of words, which are in Cells as far as the first 100,000 rows.
	Text  bool
	Cells []string
	// Imaginary is the other part of a complex channel.
	Imaginary *Channel
	// Axis is nil if the file does not say what the values are taken over.
	Axis *Axis
	// Node and Direction (1 to 6 for x, y, z and the turns, or the negative) are those of a UFF function's response.
	Node, Direction int
	// AtForce marks a UFF function whose response is at the node of its reference, and in its direction.
	AtForce bool

	file    *File
	index   int
	values  []float64
	dropped bool
	tally
}

// Axis is the time, frequency or position of a channel's values.
type Axis struct {
	Name, Unit string
	// Step is 0 if the values are unevenly spaced.
	Start, Step float64
	// Values is nil if the file gives only the start and the step.
	Values *Channel
}

// Node is a point of a structure.
type Node struct {
	Label int
	Place [3]float64
	// Unit is "m", or empty if the file does not tell.
	Unit string
	// Local marks a node whose place or motion is in a coordinate system of its own.
	Local bool
}

// Mode is a mode shape, by the labels of its nodes.
type Mode struct {
	// Frequency is in Hz. Damping is a ratio, and Mass is in kg; each is 0 if the file does not tell.
	Frequency, Damping, Mass float64
	Shape                    map[int][3]complex128
}

// Rate is in Hz. It is 0 unless the values are evenly spaced in a known unit of time.
func (c *Channel) Rate() float64 {
	if c.Axis == nil || c.Axis.Step <= 0 {
		return 0
	}
	if seconds, err := Factor(c.Axis.Unit, "s"); err == nil {
		return 1 / (c.Axis.Step * seconds)
	}
	return 0
}

func key(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// Named is true if the channel has one of the names, whatever their case, spaces and signs.
func (c *Channel) Named(names ...string) bool {
	own := key(c.Name)
	return slices.ContainsFunc(names, func(name string) bool { return key(name) == own })
}

// Each hands over the values in order. It reads a long file again.
func (c *Channel) Each(take func(value float64)) error {
	if !c.dropped {
		for _, value := range c.values {
			take(value)
		}
		return nil
	}
	f, count := c.file, 0
	again := &File{open: f.open, options: f.options, ctx: f.ctx, wanted: c.index, take: func(value float64) {
		if count++; count <= c.Points {
			take(value)
		}
	}}
	if err := again.read(); err != nil || count == c.Points {
		return err
	}
	return errors.New("the data changed while they were read; wait until the instrument has finished")
}

// Values returns a copy of all of them.
func (c *Channel) Values() ([]float64, error) {
	const most = 1 << 25
	if c.Points > most {
		return nil, fmt.Errorf("%s has %d values, and the limit here is %d; save a shorter part", c.Name, c.Points, most)
	}
	values := make([]float64, 0, c.Points)
	err := c.Each(func(value float64) { values = append(values, value) })
	return values, err
}

// hidden makes a channel that is not listed.
func (f *File) hidden(name, unit string) *Channel {
	c := &Channel{Name: name, Unit: unit, file: f, index: len(f.all)}
	f.all = append(f.all, c)
	return c
}

func (f *File) channel(name, unit string) *Channel {
	f.Channels = append(f.Channels, f.hidden(name, unit))
	return f.Channels[len(f.Channels)-1]
}

func (c *Channel) add(value float64) {
	// No instrument measures this much, and its square must stay finite.
	const absurd = 1e100
	if !(math.Abs(value) < absurd) {
		value = math.NaN()
	}
	c.Points++
	switch f := c.file; {
	case f.take != nil:
		if c.index == f.wanted {
			f.take(value)
		}
		return
	case c.dropped:
	case f.room > 0:
		c.values, f.room = append(c.values, value), f.room-1
	default:
		c.values, c.dropped = nil, true
	}
	if math.IsNaN(value) {
		c.Missing++
	} else {
		c.count(value)
	}
}

// settle works out the statistics, once all values are in.
func (f *File) settle() {
	for _, c := range f.all {
		if n := float64(c.Points - c.Missing); n > 0 {
			c.Mean, c.Deviation = c.first+c.sum/n, math.Sqrt(max(c.squares/n-c.sum/n*c.sum/n, 0))
		}
	}
}
