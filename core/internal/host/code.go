package host

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/chipform/chipform/schemas/protocol"
)

// Code is a design that is code, started for one cut. It is for one goroutine, and its errors are clauses.
type Code struct {
	*stream[protocol.Sample]
	outputs int
}

// Code starts a design.
func (p *Plugin) Code(ctx context.Context, start protocol.Start) (*Code, error) {
	s, err := open(p, "its code", protocol.DialCode)
	if err != nil {
		return nil, err
	}
	c := &Code{s, len(start.Design.Program.Outputs)}
	if _, err := c.exchange(ctx, protocol.Sample{Start: &start}, p.Timeout); err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

func (c *Code) exchange(ctx context.Context, sample protocol.Sample, longest time.Duration) ([]float64, error) {
	// The report says why a message could not be sent.
	_ = c.session.Send(sample)
	c.owed++
	report := c.Await(ctx, longest)
	if report.Fault != "" && c.ended {
		return nil, c.lost(c.ending)
	} else if report.Fault != "" {
		return nil, errors.New(report.Fault)
	}
	return report.Values, nil
}

// Step computes one sample.
func (c *Code) Step(ctx context.Context, inputs []float64, longest time.Duration) ([]float64, error) {
	outputs, err := c.exchange(ctx, protocol.Sample{Values: inputs}, longest)
	if err == nil && len(outputs) != c.outputs {
		err = fmt.Errorf("its code gave %d values for %d outputs", len(outputs), c.outputs)
	}
	return outputs, err
}

// Close ends the cut.
func (c *Code) Close() { c.cancel() }
