package sdk

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/protocol"
)

// Coder is a [Designer] whose logic is code. Its Design returns a program that is Stepped, with a
// Period and ports but no nodes, and keeps in Settings what it has worked out for this process.
type Coder interface {
	// Start begins one cut, simulated or real. Cuts may run side by side, so all state belongs to the Step.
	Start(design schemas.Design, seed uint64) (Step, error)
}

// Step computes one sample, in the order and the units of the program's ports. Outputs holds those of the sample before.
type Step func(inputs, outputs []float64) error

func (d dispatcher) Compute(session protocol.Session[schemas.Report, protocol.Sample]) error {
	first, err := session.Receive()
	if err != nil {
		return err
	} else if first.Start == nil {
		return errors.New("the first sample must start a design")
	}
	step, err := d.start(*first.Start)
	ports := first.Start.Design.Program.Outputs
	outputs := make([]float64, len(ports))
	for err == nil {
		if err := session.Send(schemas.Report{Values: outputs}); err != nil {
			return err
		}
		sample, ending := session.Receive()
		if errors.Is(ending, io.EOF) {
			return nil
		} else if ending != nil {
			return ending
		}
		err = step(sample.Values, outputs)
		for i, value := range outputs {
			if err == nil && (math.IsNaN(value) || math.IsInf(value, 0)) {
				err = fmt.Errorf("its output %s is not finite", ports[i].Name)
			}
		}
	}
	return session.Send(schemas.Report{Fault: err.Error()})
}

func (d dispatcher) start(start protocol.Start) (step Step, _ error) {
	reply, err := d.dispatch(context.Background(), start.Block, protocol.Events{}, func(_ Type, block any, _ *Call) (isCode bool, err error) {
		coder, isCode := block.(Coder)
		if isCode {
			step, err = coder.Start(start.Design, start.Seed)
		}
		return isCode, err
	})
	if err == nil && (step == nil || reply.Diagnostics != nil) {
		err = refusal(reply, "it gave no step")
	}
	return step, err
}
