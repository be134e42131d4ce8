package signal

import (
	"math"
	"slices"
)

// Interpreter steps a set of wired programs. Write the plant's outputs to
// Sensed, call Step, and read the plant's inputs from Driven.
type Interpreter struct {
	// Sensed and Driven follow the order of the plant's Outputs and Inputs.
	Sensed []float64
	Driven []float64

	values   []float64 // Sensed, then one slot for each instruction
	code     []instruction
	deferred []*instruction // those whose state follows once every value is known
	clocks   []clock
	drives   []drive
	taps     []tap
	step     float64
	steps    int64
	failure  error // of a stepped program
}

// clock says at which steps a program samples.
type clock struct {
	period  float64
	samples int64
	due     bool
}

// drive feeds one input of the plant.
type drive struct {
	port      int
	name      string
	sources   []source
	low, high float64
}

type source struct {
	program string
	slot    int
	factor  float64
}

// tap is a program's output that drives no input of the plant.
type tap struct {
	port Port
	slot int
}

// Step advances every program that is due by one sample. It fails when a
// value for the plant is not finite, and leaves that input as it was.
func (m *Interpreter) Step() error {
	now := float64(m.steps) * m.step
	m.steps++
	allDue := true
	for i := range m.clocks {
		c := &m.clocks[i]
		if c.due = now+m.step/2 > float64(c.samples)*c.period; c.due {
			c.samples++
		} else {
			allDue = false
		}
	}
	if m.evaluate(now, allDue); m.failure != nil {
		return m.failure
	}
	for _, n := range m.deferred {
		if allDue || m.clocks[n.clock].due {
			n.advance(m.values)
		}
	}
	for i := range m.drives {
		d := &m.drives[i]
		sum := 0.0
		for _, s := range d.sources {
			if sum += s.factor * m.values[s.slot]; math.IsNaN(sum) || math.IsInf(sum, 0) {
				return &Error{s.program, "its output " + d.name + " is not a finite number; look for a division by zero or an unstable loop"}
			}
		}
		m.Driven[d.port] = clamp(sum, d.low, d.high)
	}
	return nil
}

func (m *Interpreter) evaluate(now float64, allDue bool) {
	values, code := m.values, m.code
	for i := range code {
		n := &code[i]
		if !allDue && !m.clocks[n.clock].due {
			continue
		}
		u := values[n.first[0]]
		switch n.op {
		case opGain:
			u = n.gain*u + n.offset
		case opSumOfTwo:
			u = n.gain*u + n.offset*values[n.first[1]]
		case opProductOfTwo:
			u *= values[n.first[1]]
		case opMaxOfTwo:
			if other := values[n.first[1]]; other > u || math.IsNaN(other) {
				u = other
			}
		case opLimit:
			u = clamp(u, n.low, n.high)
		case opIntegrator:
			u = n.state
		case opCompare:
			u = compare(u, values[n.first[1]])
		case opSwitch:
			u = choose(u, values[n.first[1]], values[n.first[2]])
		default:
			u = n.evaluate(u, values, now)
		}
		values[n.out] = u
	}
}

// clamp passes a NaN on, as the built-in functions do, but by branches, which predict well.
func clamp(u, low, high float64) float64 {
	if u < low {
		return low
	} else if u > high {
		return high
	}
	return u
}

// Drives reports whether a program drives the plant's input of that index.
func (m *Interpreter) Drives(input int) bool {
	return slices.ContainsFunc(m.drives, func(d drive) bool { return d.port == input })
}

// Reads reports whether a program reads the plant's output of that index. The
// others need not be written to Sensed.
func (m *Interpreter) Reads(output int) bool {
	return slices.ContainsFunc(m.code, func(n instruction) bool { return slices.Contains(n.in, output) })
}

// Taps lists the programs' outputs that do not go to the plant.
func (m *Interpreter) Taps() []Port {
	ports := make([]Port, len(m.taps))
	for i, t := range m.taps {
		ports[i] = t.port
	}
	return ports
}

// AppendTaps appends the present values of Taps to row.
func (m *Interpreter) AppendTaps(row []float64) []float64 {
	for _, t := range m.taps {
		row = append(row, m.values[t.slot])
	}
	return row
}

// Interpolate reads the polyline through (x, y) at the given place, and stays
// level beyond its ends. x must not fall; where it repeats, the later point holds.
func Interpolate(x, y []float64, at float64) float64 {
	if math.IsNaN(at) {
		return at
	}
	low, high := 0, len(x)
	for low < high {
		if middle := (low + high) / 2; x[middle] <= at {
			low = middle + 1
		} else {
			high = middle
		}
	}
	if low == 0 {
		return y[0]
	}
	if low == len(x) {
		return y[low-1]
	}
	return y[low-1] + (y[low]-y[low-1])*(at-x[low-1])/(x[low]-x[low-1])
}
