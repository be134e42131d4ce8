package signal

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/chipform/chipform/schemas/suggest"
	"github.com/chipform/chipform/schemas/units"
)

// wiring is every node of every program, with its inputs resolved to slots.
// The plant's outputs hold the first slots, and the cells the rest.
type wiring struct {
	programs []Program
	plant    Plant
	cells    []cell
	local    []map[string]int // for each program, name to slot
	shared   map[string]line
	drives   []drive
	taps     []tap
	order    []int // cells, each after those that it needs
}

type cell struct {
	program int
	node    Node
	in      []int
}

// line is a signal that any program may read.
type line struct {
	owner string
	unit  string
	slot  int
}

func wire(programs []Program, plant Plant) (*wiring, error) {
	w := &wiring{programs: slices.Clone(programs), plant: plant, shared: map[string]line{}}
	for slot, port := range plant.Outputs {
		w.shared[port.Name] = line{"the process", port.Unit, slot}
	}
	for _, stage := range []func(int) error{w.declare, w.publish, w.connect} {
		for p, program := range programs {
			if err := stage(p); err != nil {
				return nil, &Error{program.Name, err.Error()}
			}
		}
	}
	return w, w.sort()
}

func (w *wiring) cellAt(slot int) *cell { return &w.cells[slot-len(w.plant.Outputs)] }

// declare gives slots to a program's nodes. An input port becomes a gain, which
// converts the unit and holds the value between the program's samples.
func (w *wiring) declare(p int) error {
	program := w.programs[p]
	if program.Period < 0 || !finite(program.Period) {
		return fmt.Errorf("its period must be a time of zero or more, not %g", program.Period)
	}
	var nodes []Node
	for _, port := range program.Inputs {
		nodes = append(nodes, Node{Name: port.Name, Op: Gain})
	}
	for _, node := range program.Nodes {
		if err := node.check(); err != nil {
			return fmt.Errorf("node %q: %w", node.Name, err)
		}
	}
	if program.Stepped {
		var err error
		if program.Nodes, err = program.steppedNodes(); err != nil {
			return err
		}
		w.programs[p] = program
	}
	local := map[string]int{}
	for _, node := range append(nodes, program.Nodes...) {
		if _, taken := local[node.Name]; taken || node.Name == "" {
			return fmt.Errorf("each node and input needs a name of its own, and %q is not one", node.Name)
		}
		local[node.Name] = len(w.plant.Outputs) + len(w.cells)
		w.cells = append(w.cells, cell{program: p, node: node})
	}
	w.local = append(w.local, local)
	return nil
}

func (w *wiring) publish(p int) error {
	program := w.programs[p]
	for _, port := range program.Outputs {
		slot, ok := w.local[p][port.Name]
		if !ok {
			return fmt.Errorf("its output %q needs a node of that name", port.Name)
		}
		if input := slices.IndexFunc(w.plant.Inputs, func(in Port) bool { return in.Name == port.Name }); input >= 0 {
			if err := w.attach(input, port, source{program: program.Name, slot: slot}); err != nil {
				return err
			}
			continue
		}
		if other, taken := w.shared[port.Name]; taken {
			return fmt.Errorf("its output %q is an output of %s already; rename it", port.Name, other.owner)
		}
		if err := units.Check(port.Unit); err != nil {
			return fmt.Errorf("its output %q: %w", port.Name, err)
		}
		w.shared[port.Name] = line{program.Name, port.Unit, slot}
		w.taps = append(w.taps, tap{port, slot})
	}
	return nil
}

// attach lets a program's output drive an input of the plant.
func (w *wiring) attach(input int, port Port, from source) (err error) {
	target := w.plant.Inputs[input]
	if from.factor, err = units.Convert(1, port.Unit, target.Unit); err != nil {
		return fmt.Errorf("its output %q does not fit the process: %w", port.Name, err)
	}
	if at := slices.IndexFunc(w.drives, func(d drive) bool { return d.port == input }); at >= 0 {
		d := &w.drives[at]
		if !target.Additive {
			return fmt.Errorf("it drives %q, which %s drives already; keep one of the two", port.Name, d.sources[0].program)
		}
		d.sources = append(d.sources, from)
		return nil
	}
	d := drive{input, port.Name, []source{from}, math.Inf(-1), math.Inf(1)}
	if target.Min != nil {
		d.low = *target.Min
	}
	if target.Max != nil {
		d.high = *target.Max
	}
	w.drives = append(w.drives, d)
	return nil
}

func (w *wiring) connect(p int) error {
	program, local := w.programs[p], w.local[p]
	for _, port := range program.Inputs {
		from, ok := w.shared[port.Name]
		if !ok {
			names := slices.Sorted(maps.Keys(w.shared))
			return fmt.Errorf("it reads %q, which nothing supplies; there is %s.%s", port.Name, suggest.Or(names), suggest.DidYouMean(port.Name, names))
		}
		factor, err := units.Convert(1, from.unit, port.Unit)
		if err != nil {
			return fmt.Errorf("its input %q does not fit what %s supplies: %w", port.Name, from.owner, err)
		}
		c := w.cellAt(local[port.Name])
		c.in, c.node.Params = []int{from.slot}, map[string]float64{"gain": factor}
	}
	for _, node := range program.Nodes {
		c := w.cellAt(local[node.Name])
		for _, name := range node.In {
			slot, ok := local[name]
			if !ok {
				return fmt.Errorf("node %q reads %q, which is no node or input.%s", node.Name, name, suggest.DidYouMean(name, slices.Collect(maps.Keys(local))))
			}
			c.in = append(c.in, slot)
		}
	}
	return nil
}

func (w *wiring) sort() error {
	const unseen, open, placed = 0, 1, 2
	marks := make([]int, len(w.cells))
	var path []int
	var visit func(int) error
	visit = func(c int) error {
		switch marks[c] {
		case placed:
			return nil
		case open:
			return w.algebraicLoop(append(path[slices.Index(path, c):], c))
		}
		marks[c], path = open, append(path, c)
		for _, slot := range w.cells[c].in {
			if from := slot - len(w.plant.Outputs); from >= 0 && w.cells[c].node.feedsThrough() {
				if err := visit(from); err != nil {
					return err
				}
			}
		}
		marks[c], path, w.order = placed, path[:len(path)-1], append(w.order, c)
		return nil
	}
	for c := range w.cells {
		if err := visit(c); err != nil {
			return err
		}
	}
	return nil
}

func (w *wiring) algebraicLoop(loop []int) error {
	var names []string
	for _, c := range slices.Backward(loop) {
		names = append(names, w.cells[c].node.Name)
	}
	return &Error{w.programs[w.cells[loop[0]].program].Name,
		"an algebraic loop runs through " + strings.Join(names, " → ") + "; put a delay, an integrator or a lag in it"}
}
