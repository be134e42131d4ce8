package signal

import (
	"fmt"
	"math"
)

// Check finds every fault that does not depend on the time step: unknown
// names, units that do not match, an input with two drivers, an algebraic
// loop. A failure is an [*Error].
func Check(programs []Program, plant Plant) error {
	_, err := wire(programs, plant)
	return err
}

// StepFor returns the longest time step, up to longest, that divides the
// shortest sample period of the programs.
func StepFor(programs []Program, longest float64) float64 {
	shortest := math.Inf(1)
	for _, program := range programs {
		if program.Period > 0 {
			shortest = min(shortest, program.Period)
		}
	}
	if math.IsInf(shortest, 1) {
		return longest
	}
	return shortest / math.Max(1, math.Ceil(shortest/longest-1e-9))
}

// Compile wires the programs for a loop with the given time step, in seconds.
// A program samples at the step nearest to each multiple of its period.
func Compile(programs []Program, plant Plant, step float64, seed uint64) (*Interpreter, error) {
	if step <= 0 || !finite(step) {
		return nil, fmt.Errorf("the time step must be above zero, not %g", step)
	}
	w, err := wire(programs, plant)
	if err != nil {
		return nil, err
	}
	sensed := len(plant.Outputs)
	m := &Interpreter{
		Driven: make([]float64, len(plant.Inputs)),
		values: make([]float64, sensed+len(w.cells)),
		// It never grows past this, so deferred may point into it.
		code:   make([]instruction, 0, len(w.cells)),
		drives: w.drives, taps: w.taps, step: step,
	}
	m.Sensed = m.values[:sensed:sensed]
	calls := make([]*call, len(programs))
	for i, program := range programs {
		if calls[i], err = m.callOf(program); err != nil {
			return nil, err
		}
		if program.Period > 0 && program.Period < step*(1-1e-9) {
			return nil, &Error{program.Name, fmt.Sprintf("it samples every %g s, but the loop steps only every %g s", program.Period, step)}
		}
		m.clocks = append(m.clocks, clock{period: max(program.Period, step)})
	}
	used := w.skipCopies()
	for _, index := range w.order {
		c := w.cells[index]
		name := programs[c.program].Name
		in, err := c.node.instruct(name, m.clocks[c.program].period, seed)
		if err != nil {
			return nil, &Error{name, fmt.Sprintf("node %q: %v", c.node.Name, err)}
		}
		in.clock, in.in, in.out, in.call = c.program, c.in, sensed+index, calls[c.program]
		copy(in.first[:], c.in)
		if in.op == opConstant {
			m.values[in.out] = in.offset
		} else if used[in.out] || in.op == opCall {
			if m.code = append(m.code, in.specialised()); c.node.deferred() {
				m.deferred = append(m.deferred, &m.code[len(m.code)-1])
			}
		}
	}
	return m, nil
}

// skipCopies lets each node read past the nodes of its own program that only
// copy a value. It returns the slots that are still read.
func (w *wiring) skipCopies() map[int]bool {
	used := map[int]bool{}
	for i := range w.cells {
		c := &w.cells[i]
		for k := range c.in {
			for c.in[k] >= len(w.plant.Outputs) && w.cellAt(c.in[k]).program == c.program && w.cellAt(c.in[k]).node.copies() {
				c.in[k] = w.cellAt(c.in[k]).in[0]
			}
			used[c.in[k]] = true
		}
	}
	for _, t := range w.taps {
		used[t.slot] = true
	}
	for _, d := range w.drives {
		for _, s := range d.sources {
			used[s.slot] = true
		}
	}
	return used
}

func (n Node) copies() bool {
	return n.Op == Gain && n.Params["gain"] == 1 && n.Params["offset"] == 0 || n.Op == Sum && len(n.In) == 1 && len(n.Weights) == 0
}

// specialised gives the commonest nodes a form that Step runs without a call.
func (n instruction) specialised() instruction {
	switch {
	case n.op == opSum && len(n.in) == 1:
		n.op, n.gain = opGain, n.x[0]
	case n.op == opSum && len(n.in) == 2:
		n.op, n.gain, n.offset = opSumOfTwo, n.x[0], n.x[1]
	case n.op == opProduct && len(n.in) == 2:
		n.op = opProductOfTwo
	case n.op == opMax && len(n.in) == 2:
		n.op = opMaxOfTwo
	}
	return n
}
