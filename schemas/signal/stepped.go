package signal

import (
	"errors"
	"fmt"
)

// A stepped program is wired as one node that calls it, and one that picks each of its outputs.
const (
	callOp Op = " call"
	pickOp Op = " pick"
)

// call holds what passes to and from a stepped program.
type call struct {
	step            func(inputs, outputs []float64) error
	inputs, outputs []float64
	failure         *error
}

func (p Program) steppedNodes() ([]Node, error) {
	if len(p.Nodes) > 0 || p.Period <= 0 {
		return nil, errors.New("a stepped program has a period, and no nodes")
	}
	nodes := []Node{{Name: string(callOp), Op: callOp}}
	for _, port := range p.Inputs {
		nodes[0].In = append(nodes[0].In, port.Name)
	}
	for i, port := range p.Outputs {
		nodes = append(nodes, Node{Name: port.Name, Op: pickOp, In: []string{string(callOp)}, Params: map[string]float64{"output": float64(i)}})
	}
	return nodes, nil
}

func (m *Interpreter) callOf(p Program) (*call, error) {
	if !p.Stepped {
		return nil, nil
	} else if p.Step == nil {
		return nil, &Error{p.Name, "it is code, and nothing here can step it"}
	}
	return &call{p.Step, make([]float64, len(p.Inputs)), make([]float64, len(p.Outputs)), &m.failure}, nil
}

func (c *call) run(slots []int, values []float64) {
	for i, slot := range slots {
		c.inputs[i] = values[slot]
	}
	if *c.failure == nil {
		*c.failure = c.step(c.inputs, c.outputs)
	}
}

// Fill copies what a stepped program answered, if that is one value for each output.
func Fill(outputs, answer []float64) error {
	if len(answer) != len(outputs) {
		return fmt.Errorf("a stepped program gave %d values for %d outputs", len(answer), len(outputs))
	}
	copy(outputs, answer)
	return nil
}
