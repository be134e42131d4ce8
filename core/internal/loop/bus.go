package loop

import (
	"fmt"
	"slices"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

// bus holds every signal of a loop by name. It is also a row of the trace.
type bus struct {
	columns []schemas.Column
	values  []float64
}

// tie leads to a signal on the bus. Its factor takes that to the unit of the other end.
type tie struct {
	slot   int
	factor float64
}

func (b *bus) slotOf(name string) int {
	return slices.IndexFunc(b.columns, func(c schemas.Column) bool { return c.Name == name })
}

// add is harmless for a signal that is there already.
func (b *bus) add(name, unit string) int {
	if slot := b.slotOf(name); slot >= 0 {
		return slot
	}
	if unit == "" {
		unit = "1"
	}
	b.columns, b.values = append(b.columns, schemas.Column{Name: name, Unit: unit}), append(b.values, 0)
	return len(b.columns) - 1
}

type missing struct{ name string }

func (m *missing) Error() string { return "nothing supplies " + m.name }

func (b *bus) tie(name, unit string) (tie, error) {
	slot := b.slotOf(name)
	if slot < 0 {
		return tie{}, &missing{name}
	}
	factor, err := units.Convert(1, b.columns[slot].Unit, unit)
	if err != nil {
		return tie{}, fmt.Errorf("%s does not fit: %w", name, err)
	}
	return tie{slot, factor}, nil
}

// valueOf takes a slot of -1 for a signal that is not there.
func (b *bus) valueOf(slot int, otherwise float64) float64 {
	if slot < 0 {
		return otherwise
	}
	return b.values[slot]
}

// stage is one program between signals of the bus.
type stage struct {
	*signal.Interpreter
	in, out []tie
}

// compile leaves it to the caller to tie the outputs.
func (b *bus) compile(program signal.Program, step float64, seed uint64) (*stage, error) {
	s, plant := &stage{}, signal.Plant{Outputs: program.Inputs}
	for _, port := range program.Inputs {
		in, err := b.tie(port.Name, port.Unit)
		if err != nil {
			return nil, err
		}
		s.in = append(s.in, in)
	}
	for _, port := range program.Outputs {
		plant.Inputs = append(plant.Inputs, port.Bare())
	}
	var err error
	s.Interpreter, err = signal.Compile([]signal.Program{program}, plant, step, seed)
	return s, err
}

// publish compiles a program whose outputs go onto the bus under their own names.
func (b *bus) publish(program signal.Program, step float64) (*stage, error) {
	s, err := b.compile(program, step, 0)
	for i := 0; i < len(program.Outputs) && err == nil; i++ {
		port := program.Outputs[i]
		b.add(port.Name, port.Unit)
		var out tie
		out, err = b.tie(port.Name, port.Unit)
		s.out = append(s.out, out)
	}
	return s, err
}

func (s *stage) load(values []float64) {
	for i, in := range s.in {
		s.Sensed[i] = in.factor * values[in.slot]
	}
}

func (s *stage) run(values []float64) error {
	s.load(values)
	err := s.Step()
	for i, out := range s.out {
		values[out.slot] = s.Driven[i] / out.factor
	}
	return err
}
