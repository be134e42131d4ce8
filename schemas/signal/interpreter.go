package signal

import (
	"math"
	"math/rand/v2"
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

type opcode uint8

const (
	opConstant opcode = iota
	opTime
	opGain
	opSum
	opProduct
	opMin
	opMax
	opQuotient
	opSin
	opAbs
	opSqrt
	opQuantize
	opStateSpace
	opDelay
	opHold
	opTrail
	opLimit
	opRateLimit
	opIntegrator
	opTable
	opWindowMin
	opWindowMean
	opCompare
	opSwitch
	opLatch
	opNoise
)

type instruction struct {
	op    opcode
	clock int
	out   int
	in    []int
	// The meaning of the numbers depends on op; see operations.
	gain, offset, low, high float64
	state                   float64
	x, y                    []float64
	system                  *system
	window                  *window
	trail                   *trail
	random                  *rand.Rand
}

// Step advances every program that is due by one sample. It fails when a
// value for the plant is not finite, and leaves that input as it was.
func (m *Interpreter) Step() error {
	now := float64(m.steps) * m.step
	m.steps++
	for i := range m.clocks {
		c := &m.clocks[i]
		if c.due = now+m.step/2 > float64(c.samples)*c.period; c.due {
			c.samples++
		}
	}
	for i := range m.code {
		if n := &m.code[i]; m.clocks[n.clock].due {
			m.values[n.out] = n.evaluate(m.values, now)
		}
	}
	for _, n := range m.deferred {
		if m.clocks[n.clock].due {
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
		m.Driven[d.port] = min(max(sum, d.low), d.high)
	}
	return nil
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

func (n *instruction) evaluate(values []float64, now float64) float64 {
	var u float64
	if len(n.in) > 0 {
		u = values[n.in[0]]
	}
	switch n.op {
	case opConstant:
		return n.offset
	case opTime:
		return now
	case opGain:
		return n.gain*u + n.offset
	case opSum:
		u *= n.x[0]
		for i, slot := range n.in[1:] {
			u += n.x[i+1] * values[slot]
		}
	case opProduct:
		for _, slot := range n.in[1:] {
			u *= values[slot]
		}
	case opMin:
		for _, slot := range n.in[1:] {
			u = min(u, values[slot])
		}
	case opMax:
		for _, slot := range n.in[1:] {
			u = max(u, values[slot])
		}
	case opQuotient:
		return u / values[n.in[1]]
	case opSin:
		return math.Sin(u)
	case opAbs:
		return math.Abs(u)
	case opSqrt:
		return math.Sqrt(u)
	case opQuantize:
		return math.Round(u/n.gain) * n.gain
	case opStateSpace:
		if n.gain == 0 {
			return n.system.output()
		}
		return n.system.output() + n.gain*u
	case opDelay:
		return n.window.delayed(n.gain)
	case opHold:
		if now >= n.offset {
			n.state, n.offset = u, max(n.offset+n.gain, now-n.gain)
		}
		return n.state
	case opTrail:
		return n.trail.behind(u, values[n.in[1]])
	case opLimit:
		return min(max(u, n.low), n.high)
	case opRateLimit:
		n.state = min(max(u, n.state-n.low), n.state+n.high)
		return n.state
	case opIntegrator:
		return n.state
	case opTable:
		return Interpolate(n.x, n.y, u)
	case opWindowMin:
		return n.window.least(u)
	case opWindowMean:
		return n.window.mean(u)
	case opCompare:
		return compare(u, values[n.in[1]])
	case opSwitch:
		return choose(u, values[n.in[1]], values[n.in[2]])
	case opLatch:
		if n.state = choose(u, 1, n.state); len(n.in) > 1 {
			n.state = choose(values[n.in[1]], 0, n.state)
		}
		return n.state
	case opNoise:
		return n.gain * n.random.NormFloat64()
	}
	return u
}

func (n *instruction) advance(values []float64) {
	u := values[n.in[0]]
	switch n.op {
	case opStateSpace:
		n.system.advance(u)
	case opDelay:
		n.window.push(u)
	case opIntegrator:
		next := n.state + n.gain*u
		if len(n.in) > 1 {
			next = choose(values[n.in[1]], n.state, next)
		}
		if len(n.in) > 2 {
			next = choose(values[n.in[2]], values[n.in[3]], next)
		}
		n.state = min(max(next, n.low), n.high)
	}
}

// compare and choose pass a NaN on, so that logic cannot hide a broken signal.
func compare(a, b float64) float64 {
	switch {
	case a >= b:
		return 1
	case a < b:
		return 0
	}
	return math.NaN()
}

func choose(condition, then, otherwise float64) float64 {
	switch {
	case condition > 0:
		return then
	case condition <= 0:
		return otherwise
	}
	return math.NaN()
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
