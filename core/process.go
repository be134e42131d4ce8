package core

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/protocol"
	"github.com/chipform/chipform/schemas/signal"
)

// process takes one process through the steps of a plan.
type process struct {
	*walk
	block  *block
	record *formats.Block

	// passive holds the disturbances, sensors and actuators.
	passive, controllers []*block
	model                schemas.Model
	assumptions          []schemas.Assumption
	// trace is kept only for controllers to assess, and to set beside a real run.
	trace digester
	// exchanges steps the stepped programs of a simulation, or is nil.
	exchanges func(program string, inputs []float64) ([]float64, error)
}

func (p *process) plan() error {
	for _, step := range []func() error{p.gather, p.askModel, p.design, p.checkWiring} {
		if err := step(); err != nil {
			return err
		}
	}
	if p.checking {
		return nil
	}
	outcome, err := p.simulateAndRecord()
	if err != nil {
		return err
	}
	control, err := p.assess(outcome.Results)
	if p.noteCode(); outcome.Results == nil {
		outcome.Results = map[string]any{}
	}
	outcome.Results[controlResult], outcome.Assumptions = control, append(outcome.Assumptions, p.assumptions...)
	if p.record.Outcome = outcome; err == nil && p.installs() {
		err = p.install()
	}
	return err
}

// gather finds the blocks that add a program: those that the process names, and
// those that they name in turn.
func (p *process) gather() error {
	seen, commanded := map[string]bool{}, map[string]*block{}
	for queue := []*block{p.block}; len(queue) > 0; queue = queue[1:] {
		listed := map[string]bool{}
		for _, reference := range queue[0].References {
			if !slices.Contains([]schemas.Kind{schemas.Disturbance, schemas.Sensor, schemas.Actuator, schemas.Controller}, reference.Kind) {
				continue
			}
			if listed[reference.Address] && queue[0] == p.block {
				return p.refuse(p.block, reference.Path, "Block listed twice", reference.Address+" is named twice, and can act only once. Remove one, or declare a second block.")
			}
			if first, taken := commanded[reference.Address]; taken && queue[0] != first {
				return p.refuse(queue[0], reference.Path, "Actuator shared", fmt.Sprintf(
					"%s follows %s in %s already, and can follow only one controller. Remove one of the two, or give it another actuator.", reference.Address, first.Block.Address, p.block.Block.Address))
			} else if reference.Kind == schemas.Actuator && queue[0] != p.block {
				commanded[reference.Address] = queue[0]
			}
			b := p.blockAt(reference.Address)
			if listed[reference.Address] = true; seen[reference.Address] || b == nil {
				continue
			}
			if other := p.namesake(b); other != nil {
				return p.refuse(queue[0], reference.Path, "Controllers share a name", fmt.Sprintf(
					"%s and %s would both report under one name in %s.control. Rename one.", other.Block.Address, reference.Address, p.block.Block.Address))
			}
			if seen[reference.Address], queue = true, append(queue, b); reference.Kind == schemas.Controller {
				p.controllers = append(p.controllers, b)
			} else {
				p.passive = append(p.passive, b)
			}
		}
	}
	return nil
}

func (p *process) refuse(subject *block, path, summary, detail string) error {
	p.block.note(subject.Locate(schemas.Diagnostic{Severity: schemas.Error, Path: path, Summary: summary, Detail: detail}))
	return errReported
}

func (p *process) askModel() error {
	if len(p.passive)+len(p.controllers) == 0 && !p.checking && !p.installs() {
		return nil
	}
	reply, err := p.call(p.block, p.block, protocol.Events{},
		asking(protocol.Plugin.Model, protocol.ModelRequest{Process: p.block.Block, Stations: len(p.controllers) > 0 || p.installs()}))
	p.model, p.block.plant = reply.Model, reply.Model.Plant
	p.delayInputs()
	return err
}

func (p *process) design() error {
	for i, b := range slices.Concat(p.passive, p.controllers) {
		request := protocol.DesignRequest{Block: b.Block, Process: p.block.Block, Model: withoutResponses(p.model), Seed: p.seed}
		if i >= len(p.passive) {
			// A run takes a controller as it was approved, whatever its own seed brings.
			approved := p.planned[p.block.Block.Address]
			if at := slices.IndexFunc(approved, func(d schemas.Design) bool { return d.Address == b.Block.Address }); at >= 0 {
				p.record.Designs = append(p.record.Designs, approved[at])
				continue
			}
			request.Model, request.Designs = p.model, p.record.Designs[:len(p.passive)]
		}
		reply, err := p.call(p.block, b, protocol.Events{Ask: p.probe}, asking(protocol.Plugin.Design, request))
		if err != nil {
			return err
		}
		reply.Design.Address, reply.Design.Program.Name = b.Block.Address, b.Block.Address
		if err := p.admitCode(b, &reply.Design); err != nil {
			return err
		}
		p.record.Designs, p.assumptions = append(p.record.Designs, reply.Design), append(p.assumptions, reply.Outcome.Assumptions...)
	}
	return nil
}

// withoutResponses leaves out the bulk of a model, which only controllers read.
func withoutResponses(model schemas.Model) schemas.Model {
	model.Stations = slices.Clone(model.Stations)
	for i := range model.Stations {
		model.Stations[i].Responses, model.Stations[i].Reduced = nil, nil
	}
	return model
}

func (p *process) probe(questions []schemas.Question) ([]schemas.Answer, error) {
	if !p.block.schema.Can(schemas.CanProbe) {
		return slices.Repeat([]schemas.Answer{{Reason: p.block.Block.Address + " answers no static questions"}}, len(questions)), nil
	}
	reply, err := p.call(p.block, p.block, protocol.Events{}, asking(protocol.Plugin.Probe, protocol.ProbeRequest{Process: p.block.Block, Questions: questions}))
	if err == nil && len(reply.Answers) != len(questions) {
		err = p.fail(p.block, p.block, brokenReply(errors.New("it did not give one answer for each question")))
	}
	return reply.Answers, err
}

func programsOf(designs []schemas.Design) []signal.Program {
	programs := make([]signal.Program, len(designs))
	for i, design := range designs {
		programs[i] = design.Program
	}
	return programs
}

func (p *process) checkWiring() error {
	var fault *signal.Error
	if !errors.As(signal.Check(programsOf(p.record.Designs), p.model.Plant), &fault) {
		return nil
	}
	subject := cmp.Or(p.blockAt(fault.Program), p.block)
	return p.refuse(subject, "", "Signals do not fit", fmt.Sprintf("%s cannot be wired into %s: %s.", fault.Program, p.block.Block.Address, strings.TrimRight(fault.Message, ".")))
}

func (p *process) simulateAndRecord() (schemas.Outcome, error) {
	var sinks []sink
	if len(p.controllers) > 0 || p.installs() || p.engine.tried != nil {
		sinks = append(sinks, p.trace.sink)
	}
	if p.recorder == nil {
		return p.simulate(p.record.Designs, sinks...)
	}
	trace := p.recorder.Trace(p.block.Block.Address)
	// A record that cannot be written ends the whole run.
	keep := func(err error) error {
		if err != nil {
			p.cancel(&recordError{err})
		}
		return err
	}
	outcome, err := p.simulate(p.record.Designs, append(sinks, func(samples schemas.Samples) error { return keep(trace.Write(samples)) })...)
	return outcome, errors.Join(err, keep(trace.Close()))
}

// sink takes the samples of a simulation.
type sink func(schemas.Samples) error

func (p *process) simulate(designs []schemas.Design, sinks ...sink) (schemas.Outcome, error) {
	codes, fault := p.startCodes(p.ctx, designs)
	if fault != nil {
		return schemas.Outcome{}, p.blameCode(fault)
	}
	defer codes.close()
	events := protocol.Events{Exchange: p.exchangeWith(codes), Samples: sampleChecker(func(samples schemas.Samples) (err error) {
		for i := 0; i < len(sinks) && err == nil; i++ {
			err = sinks[i](samples)
		}
		return err
	})}
	request := protocol.SimulateRequest{Process: p.block.Block, Programs: programsOf(designs), Seed: p.seed, Trace: len(sinks) > 0, Brief: p.memory != nil, Unread: p.unread()}
	for _, design := range designs {
		request.Linear = append(request.Linear, design.Linear...)
	}
	for _, design := range p.record.Designs {
		request.Attachments = append(request.Attachments, design.Attachments...)
	}
	reply, err := p.call(p.block, p.block, events, asking(protocol.Plugin.Simulate, request))
	if err == nil {
		err = p.fail(p.block, p.block, brokenReply(checkOutcome(reply.Outcome, p.block.schema.Results)))
	}
	return reply.Outcome, err
}

// disturbances are the designs that act without control. An actuator with no
// controller has no command to follow.
func (p *process) disturbances() (designs []schemas.Design) {
	for i, b := range p.passive {
		if b.Block.Kind == schemas.Disturbance {
			designs = append(designs, p.record.Designs[i])
		}
	}
	return designs
}
