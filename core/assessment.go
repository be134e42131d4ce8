package core

import (
	"slices"
	"strconv"
	"strings"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/protocol"
)

// controlResult is the result that the engine adds to every process.
const controlResult = "control"

func withControl(t schemas.BlockType) schemas.BlockType {
	if t.Kind == schemas.Process {
		t.Results = append(slices.Clip(t.Results), schemas.Attribute{
			Name: controlResult, Type: schemas.AnyType, Description: "What each of its controllers reports, by the controller's name.",
		})
	}
	return t
}

// controlOf describes that result for one process.
func (w *walk) controlOf(process *block) schemas.Attribute {
	control := schemas.Attribute{Name: controlResult}
	for _, reference := range process.References {
		controller := w.blockAt(reference.Address)
		if reference.Kind != schemas.Controller || controller == nil {
			continue
		}
		name, key, keyed := reportsUnder(reference.Address)
		report := schemas.Attribute{Name: name, Attributes: controller.schema.Assessment}
		if keyed {
			report.Attributes = []schemas.Attribute{{Name: key, Attributes: report.Attributes}}
		}
		if at := slices.IndexFunc(control.Attributes, func(a schemas.Attribute) bool { return a.Name == name }); at >= 0 {
			control.Attributes[at].Attributes = slices.Concat(control.Attributes[at].Attributes, report.Attributes)
		} else {
			control.Attributes = append(control.Attributes, report)
		}
	}
	return control
}

// reportsUnder puts controller.load at control.load, and controller.load["a"] at control.load["a"].
func reportsUnder(address string) (name, key string, keyed bool) {
	_, _, name = schemas.SplitAddress(address)
	name, key, keyed = strings.Cut(name, "[")
	key, _ = strconv.Unquote(strings.TrimSuffix(key, "]"))
	return name, key, keyed
}

func fileUnderName(control map[string]any, address string, results map[string]any) {
	name, key, keyed := reportsUnder(address)
	if !keyed {
		control[name] = results
		return
	}
	if control[name] == nil {
		control[name] = map[string]any{}
	}
	control[name].(map[string]any)[key] = results
}

// namesake finds a controller of the same name from another module.
func (p *process) namesake(b *block) *block {
	modules, kind, _ := schemas.SplitAddress(b.Block.Address)
	name, _, _ := reportsUnder(b.Block.Address)
	for _, other := range p.controllers {
		otherModules, _, _ := schemas.SplitAddress(other.Block.Address)
		if otherName, _, _ := reportsUnder(other.Block.Address); kind == schemas.Controller && modules != otherModules && name == otherName {
			return other
		}
	}
	return nil
}

// assess cuts once more without control, and lets each controller compare.
func (p *process) assess(controlled map[string]any) (map[string]any, error) {
	control := map[string]any{}
	var uncontrolled *schemas.Outcome
	var uncontrolledTrace digester
	for _, b := range p.controllers {
		if !b.schema.Can(schemas.CanAssess) {
			continue
		}
		if uncontrolled == nil {
			var sinks []sink
			if p.memory == nil {
				sinks = append(sinks, uncontrolledTrace.sink)
			}
			outcome, err := p.simulate(p.disturbances(), sinks...)
			if uncontrolled = &outcome; err != nil {
				return nil, err
			}
		}
		reply, err := p.call(p.block, b, protocol.Events{Ask: p.probe}, asking(protocol.Plugin.Assess, protocol.AssessRequest{
			Controller: b.Block, Process: p.block.Block, Model: p.model, Designs: p.record.Designs, Controlled: controlled, Uncontrolled: uncontrolled.Results,
			ControlledTrace: p.trace.digests(), UncontrolledTrace: uncontrolledTrace.digests(), Brief: p.memory != nil,
		}))
		if err == nil {
			err = p.fail(p.block, b, brokenReply(checkOutcome(reply.Outcome, b.schema.Assessment)))
		}
		if err != nil {
			return nil, err
		}
		p.record.Control = append(p.record.Control, formats.Assessment{Address: b.Block.Address, Outcome: reply.Outcome})
		fileUnderName(control, b.Block.Address, reply.Outcome.Results)
	}
	return control, nil
}
