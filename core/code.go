package core

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/chipform/chipform/core/internal/host"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/protocol"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

// codes holds the designs of one cut that are code and not a diagram, by address.
type codes map[string]*host.Code

func (all codes) close() {
	for _, code := range all {
		code.Close()
	}
}

// codeError is the fault of one such design.
type codeError struct {
	address string
	cause   error
}

func (e *codeError) Error() string { return fmt.Sprintf("In %s, %v.", e.address, e.cause) }

func (p *process) startCodes(ctx context.Context, designs []schemas.Design) (codes, *codeError) {
	all := codes{}
	for _, design := range designs {
		if b := p.blockAt(design.Address); design.Program.Stepped && b != nil {
			code, err := b.plugin.running.Code(ctx, protocol.Start{Block: b.Block, Design: design, Seed: p.seed})
			if err != nil {
				all.close()
				return nil, &codeError{design.Address, err}
			}
			all[design.Address] = code
		}
	}
	return all, nil
}

func (p *process) blameCode(fault *codeError) error {
	if p.ctx.Err() != nil {
		return errReported
	}
	subject := p.blockAt(fault.address)
	return p.fail(p.block, subject, subject.plugin.running.Explain(fault.cause))
}

// exchangeWith answers a simulation's stepped programs. It is nil if there is none.
func (p *process) exchangeWith(all codes) func(string, []float64) ([]float64, error) {
	if len(all) == 0 {
		return p.exchanges
	}
	return func(program string, inputs []float64) ([]float64, error) {
		if all[program] == nil && p.exchanges != nil {
			return p.exchanges(program, inputs)
		} else if all[program] == nil {
			return nil, brokenReply(fmt.Errorf("it stepped %.80q, which is no stepped program", program))
		}
		outputs, err := all[program].Step(p.ctx, inputs, p.blockAt(program).plugin.running.Timeout)
		if err != nil {
			return nil, p.blameCode(&codeError{program, err})
		}
		return outputs, nil
	}
}

// admitCode makes a design that is code say what cannot be known of it.
func (p *process) admitCode(b *block, design *schemas.Design) error {
	if !design.Program.Stepped {
		return nil
	} else if !p.block.schema.Can(schemas.CanStep) {
		return p.refuse(b, "", "Process cannot step code", fmt.Sprintf("%s is code, and the plugin of %s simulates only signal programs. Use another %s.", design.Address, p.block.Block.Address, b.Block.Kind))
	}
	design.Linear, design.Nonlinear = nil, design.Address+" is code"
	return nil
}

// noteCode adds to the plan that each controller which is code has no margins.
func (p *process) noteCode() {
	for _, design := range p.record.Designs[len(p.passive):] {
		if !design.Program.Stepped {
			continue
		}
		at := slices.IndexFunc(p.record.Control, func(a formats.Assessment) bool { return a.Address == design.Address })
		if at < 0 {
			at, p.record.Control = len(p.record.Control), append(p.record.Control, formats.Assessment{Address: design.Address, Outcome: schemas.Outcome{Title: design.Summary}})
		}
		outcome := &p.record.Control[at].Outcome
		outcome.Figures = append(outcome.Figures, schemas.Figure{
			Name: "margins", Label: "margins", Note: "none to show: it is code, stepped at " + units.Format(1/design.Program.Period) + " Hz, so only the simulation vouches for it",
		})
	}
}

// checkCodeDelay stands in for the margins that a controller which is code does not have.
func (in *installation) checkCodeDelay(design schemas.Design) {
	delay := func(ports []signal.Port) (longest float64) {
		for _, port := range ports {
			name := port.Name
			if b := slices.IndexFunc(in.record.Designs, func(d schemas.Design) bool { return d.Address == name }); b >= 0 {
				if other := in.record.Designs[b]; other.Binding != nil {
					if device, channel := in.channelAt(other.Binding.Channel); device != nil {
						longest = max(longest, channel.Delay+device.hardware.Period/2)
					}
				} else if len(other.Program.Outputs) > 0 {
					name = other.Program.Outputs[0].Name
				}
			}
			input, _ := in.model.Plant.Input(name)
			longest = max(longest, input.Delay)
		}
		return longest
	}
	total := delay(design.Program.Inputs) + delay(design.Program.Outputs)
	if at := slices.IndexFunc(in.model.Stations, func(s schemas.Station) bool { return s.Period > 0 && total > s.Period }); at >= 0 && !in.observing {
		in.obstacles = append(in.obstacles, fmt.Sprintf("%s is code, so nothing shows that it stays stable, and its devices delay it by %s s, more than a revolution of %s s. Use faster devices, or a controller that has margins.",
			design.Address, units.Format(total), units.Format(in.model.Stations[at].Period)))
	}
}

// stepCodes is for the loop on a machine, which waits for a sample no longer than it would trust a reading.
func (in *installation) stepCodes(ctx context.Context, all codes) func(string, []float64) ([]float64, error) {
	patience := time.Duration(in.setup.Patience() * float64(time.Second))
	return func(program string, inputs []float64) ([]float64, error) {
		outputs, err := all[program].Step(ctx, inputs, patience)
		if err != nil {
			return nil, fmt.Errorf("in %s, %w", program, err)
		}
		return outputs, nil
	}
}
