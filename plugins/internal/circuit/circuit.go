// Package circuit builds a signal program as one writes a formula. Constants
// are folded on the way, so a program pays only for what can change.
package circuit

import (
	"fmt"
	"math"
	"slices"

	"github.com/chipform/chipform/schemas/signal"
)

// Signal is a node's output, or a constant. The zero Signal is 0.
type Signal struct {
	name  string
	value float64
}

// Const is a signal that never changes.
func Const(value float64) Signal { return Signal{value: value} }

func (s Signal) constant() bool { return s.name == "" }

// Params are those of a node.
type Params = map[string]float64

// Builder holds a program while it is written.
type Builder struct {
	program   signal.Program
	constants map[float64]string
	names     int
}

// New starts a program with a sample period; 0 runs it at every step.
func New(period float64) *Builder {
	return &Builder{program: signal.Program{Period: period}, constants: map[float64]string{}}
}

// Program returns what was written, without the nodes that no output needs.
func (b *Builder) Program() signal.Program {
	byName, needed := map[string]signal.Node{}, map[string]bool{}
	for _, node := range b.program.Nodes {
		byName[node.Name] = node
	}
	var need func(string)
	need = func(name string) {
		if !needed[name] {
			needed[name] = true
			for _, in := range byName[name].In {
				need(in)
			}
		}
	}
	for _, port := range b.program.Outputs {
		need(port.Name)
	}
	program := b.program
	program.Nodes = slices.DeleteFunc(slices.Clone(program.Nodes), func(n signal.Node) bool { return !needed[n.Name] })
	program.Inputs = slices.DeleteFunc(slices.Clone(program.Inputs), func(p signal.Port) bool { return !needed[p.Name] })
	return program
}

// Input reads a port.
func (b *Builder) Input(port signal.Port) Signal {
	if !slices.ContainsFunc(b.program.Inputs, func(p signal.Port) bool { return p.Name == port.Name }) {
		b.program.Inputs = append(b.program.Inputs, port)
	}
	return Signal{name: port.Name}
}

// Output drives a port.
func (b *Builder) Output(port signal.Port, s Signal) {
	b.program.Outputs = append(b.program.Outputs, port)
	b.Define(Signal{name: port.Name}, signal.Node{Op: signal.Sum}, s)
}

// Later names a signal before Define says what it is, to close a loop.
func (b *Builder) Later() Signal {
	b.names++
	return Signal{name: fmt.Sprint("n", b.names)}
}

// Define makes a node the source of a signal, and returns the signal.
func (b *Builder) Define(s Signal, node signal.Node, in ...Signal) Signal {
	for _, source := range in {
		if source.constant() && b.constants[source.value] == "" {
			b.constants[source.value] = b.Op(signal.Constant, Params{"value": source.value}).name
		}
		if source.constant() {
			source.name = b.constants[source.value]
		}
		node.In = append(node.In, source.name)
	}
	node.Name = s.name
	b.program.Nodes = append(b.program.Nodes, node)
	return s
}

// Op adds a node of any operation.
func (b *Builder) Op(op signal.Op, params Params, in ...Signal) Signal {
	return b.Define(b.Later(), signal.Node{Op: op, Params: params}, in...)
}

// Scale is gain·x + offset.
func (b *Builder) Scale(x Signal, gain, offset float64) Signal {
	switch {
	case x.constant() || gain == 0:
		return Const(gain*x.value + offset)
	case gain == 1 && offset == 0:
		return x
	}
	return b.Op(signal.Gain, Params{"gain": gain, "offset": offset}, x)
}

// Plus is x + k·y.
func (b *Builder) Plus(x Signal, k float64, y Signal) Signal {
	switch {
	case y.constant() || k == 0:
		return b.Scale(x, 1, k*y.value)
	case x.constant():
		return b.Scale(y, k, x.value)
	}
	return b.Define(b.Later(), signal.Node{Op: signal.Sum, Weights: []float64{1, k}}, x, y)
}

// Times is x·y. Of two truths, it is their "and".
func (b *Builder) Times(x, y Signal) Signal {
	switch {
	case y.constant():
		return b.Scale(x, y.value, 0)
	case x.constant():
		return b.Scale(y, x.value, 0)
	}
	return b.Op(signal.Product, nil, x, y)
}

// Over is x/y.
func (b *Builder) Over(x, y Signal) Signal {
	if y.constant() {
		return b.Scale(x, 1/y.value, 0)
	}
	return b.Op(signal.Quotient, nil, x, y)
}

// Or joins two truths.
func (b *Builder) Or(x, y Signal) Signal {
	if x.constant() {
		x, y = y, x
	}
	if y.constant() {
		return b.If(y, Const(1), x)
	}
	return b.Op(signal.Max, nil, x, y)
}

// Not turns a truth round.
func (b *Builder) Not(x Signal) Signal { return b.Scale(x, -1, 1) }

// AtLeast is 1 when x ≥ y, and otherwise 0.
func (b *Builder) AtLeast(x, y Signal) Signal { return b.Op(signal.Compare, nil, x, y) }

// If chooses by a truth.
func (b *Builder) If(condition, then, otherwise Signal) Signal {
	switch {
	case then == otherwise || condition.constant() && condition.value > 0:
		return then
	case condition.constant():
		return otherwise
	}
	return b.Op(signal.Switch, nil, condition, then, otherwise)
}

// Clamp holds x between two signals. A constant one may be infinite.
func (b *Builder) Clamp(x, low, high Signal) Signal {
	params := Params{}
	for _, side := range []struct {
		name  string
		bound Signal
		op    signal.Op
	}{{"min", low, signal.Max}, {"max", high, signal.Min}} {
		if !side.bound.constant() {
			x = b.Op(side.op, nil, x, side.bound)
		} else if !math.IsInf(side.bound.value, 0) {
			params[side.name] = side.bound.value
		}
	}
	if len(params) == 0 {
		return x
	}
	return b.Op(signal.Limit, params, x)
}

// Table reads a polyline at a signal.
func (b *Builder) Table(at Signal, x, y []float64) Signal {
	if at.constant() || slices.Max(y)-slices.Min(y) <= 1e-9*math.Abs(y[0]) {
		return Const(signal.Interpolate(x, y, at.value))
	}
	return b.Define(b.Later(), signal.Node{Op: signal.Table, X: x, Y: y}, at)
}
