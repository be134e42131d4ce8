package core

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/chipform/chipform/lang"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/protocol"
)

// specimen is a spec in which the kit tries one block type.
type specimen struct {
	*kit
	schema schemas.BlockType
	graph  *graph
	origin string
	// broken is how the plugin failed in the first plan, or nil.
	broken error
}

func (k *kit) givenSpecs() (graphs []*graph, _ []formats.Diagnostic) {
	for _, dir := range k.Specs {
		g, diagnostics := k.loadGraph(dir)
		if graphs = append(graphs, g); g == nil {
			return nil, diagnostics
		}
	}
	return graphs, nil
}

// examples holds the blocks of every schema's example, with the subject's first.
type examples []lang.Excerpt

func (k *kit) gatherExamples() (all examples, _ []formats.Diagnostic) {
	for _, p := range append([]*plugin{k.subject}, k.builtin...) {
		if err := k.start(k.ctx, p); err != nil {
			return nil, failed(p.blame(err).Summary, "%s", p.blame(err).Detail)
		}
		for _, t := range p.running.Manifest.Types {
			// One of the subject's that is malformed is reported with its type.
			blocks, _ := lang.Excerpts(t.Example)
			all = append(all, blocks...)
		}
	}
	return all, nil
}

// textOf is some blocks, with all that they refer to.
func (all examples) textOf(blocks ...lang.Excerpt) string {
	var text strings.Builder
	for i := 0; i < len(blocks); i++ {
		text.WriteString(blocks[i].Text + "\n\n")
		for _, address := range blocks[i].Needs {
			is := func(e lang.Excerpt) bool { return e.Address == address }
			if at := slices.IndexFunc(all, is); at >= 0 && !slices.ContainsFunc(blocks, is) {
				blocks = append(blocks, all[at])
			}
		}
	}
	return text.String()
}

// lists names the argument by which a process takes a block. An actuator is designed for one without being listed.
var lists = map[schemas.Kind]string{schemas.Disturbance: "disturbances", schemas.Sensor: "sensors", schemas.Controller: "controllers", schemas.Actuator: ""}

// specimenOf gives nil, or one that can be tried whatever the error.
func (k *kit) specimenOf(t schemas.BlockType, given []*graph, all examples) (*specimen, error) {
	own, err := lang.Excerpts(t.Example)
	at := slices.IndexFunc(own, func(e lang.Excerpt) bool { return e.Type == t.Name && schemas.KindOf(e.Address) == t.Kind })
	if err != nil {
		return nil, fmt.Errorf("Its example is no HCL. %w", err)
	} else if at < 0 {
		return nil, fmt.Errorf("Its example has no %s %q. Give it one; users copy it, and the kit tries the type in it.", t.Kind, t.Name)
	}
	var undescribed error
	if t.Description == "" {
		undescribed = errors.New(`It has no description. "chipform describe" shows that to its users.`)
	}
	s := &specimen{kit: k, schema: t}
	for i, g := range given {
		if s.graph, s.origin = g, k.Specs[i]; s.address() != "" {
			return s.admitted(undescribed)
		}
	}
	all = append(slices.Clone(own), all...)
	if s.origin, err = "its example", s.load(all.textOf(own[at]), "", nil); err != nil {
		return nil, err
	} else if admitted, err := s.admitted(undescribed); admitted == nil {
		return nil, err
	} else if _, designs := lists[t.Kind]; designs && s.broken == nil {
		return s.hosted(own[at], all, undescribed)
	}
	return s, undescribed
}

// hosted finds the first example of a process that takes the block.
func (s *specimen) hosted(block lang.Excerpt, all examples, undescribed error) (*specimen, error) {
	var refusal error
	for _, process := range all {
		if schemas.KindOf(process.Address) != schemas.Process {
			continue
		}
		var edits []schemas.Edit
		if list := lists[s.schema.Kind]; list != "" && !slices.Contains(process.Needs, block.Address) {
			edits = []schemas.Edit{{Action: schemas.AddElement, Path: list, HCL: block.Address}}
		}
		s.origin = fmt.Sprintf("its example, on that of process %q", process.Type)
		if err := s.load(all.textOf(block, process), process.Address, edits); err != nil {
			continue
		} else if _, err = s.admitted(nil); err == nil {
			return s, undescribed
		} else if refusal == nil {
			refusal = err
		}
	}
	return nil, untried{fmt.Errorf("No example of a process takes it. Name a spec that does with -spec DIR. %w", refusal)}
}

func (s *specimen) load(text, address string, edits []schemas.Edit) error {
	spec, diagnostics := lang.LoadText(s.Dir, "example.hcl", text)
	if spec != nil {
		s.graph, diagnostics = graphOf(spec, lang.Lock{})
	}
	if diagnostics != nil {
		return fmt.Errorf("Its example is not valid. %s", firstError(diagnostics))
	} else if edits == nil {
		return nil
	}
	edited, err := s.edited(address, edits...)
	if err == nil {
		s.graph = edited.graph
	}
	return err
}

func (s specimen) edited(address string, edits ...schemas.Edit) (*specimen, error) {
	rewrite, err := s.graph.spec.Edit(address, edits)
	if err != nil {
		return nil, err
	}
	var diagnostics []formats.Diagnostic
	if s.graph, diagnostics = graphOf(rewrite.Spec, s.graph.lock); s.graph == nil {
		return nil, errors.New(firstError(diagnostics))
	}
	return &s, nil
}

// address is that of the first declaration of the type, or empty.
func (s *specimen) address() string {
	for _, d := range s.graph.declarations {
		if d.Kind == s.schema.Kind && d.Type == s.schema.Name {
			return d.Address
		}
	}
	return ""
}

// admitted refuses a specimen that is itself at fault. One that breaks the plugin is left to the rules.
func (s *specimen) admitted(otherwise error) (*specimen, error) {
	_, plan := s.plan(nil)
	fault := firstError(plan.Diagnostics)
	switch s.broken = breakage(plan); {
	case fault == "" || s.broken != nil:
		return s, otherwise
	case strings.Contains(fault, "it does not exist"):
		return nil, untried{fmt.Errorf("%s Run the kit in a folder that has it, or name a spec with -spec DIR.", fault)}
	}
	return nil, fmt.Errorf("It cannot be planned in %s. %s", s.origin, fault)
}

// breakage finds an error that is a plugin's own, and no refusal of the spec.
func breakage(plan *formats.Plan) error {
	for _, d := range plan.Diagnostics {
		if d.Severity != schemas.Warning && strings.HasPrefix(d.Summary, "Plugin ") {
			return errors.New(firstError([]formats.Diagnostic{d}))
		}
	}
	return nil
}

// spy stands in for each call to the subject.
type spy func(events protocol.Events, call func(context.Context, protocol.Events) (protocol.Reply, error)) (protocol.Reply, error)

// plan returns the walk, on which further calls can be made, and the plan.
func (s *specimen) plan(watch spy) (*walk, *formats.Plan) {
	evaluation, diagnostics := s.graph.spec.Evaluate(lang.Inputs{})
	w := &walk{engine: s.Engine, graph: s.graph, evaluation: evaluation, seed: planSeed, quiet: true, spy: watch}
	if evaluation == nil {
		return w, s.emptyPlan(diagnostics)
	}
	s.bury()
	plan := w.plan(s.ctx)
	process, own := w.firstOf(func(b *block) bool { return b.Block.Kind == schemas.Process }), s.blockIn(w)
	// No process lists an actuator, so one that no controller brings along is designed here.
	if s.schema.Kind == schemas.Actuator && process != nil && own != nil && !formats.HasErrors(plan.Diagnostics) && !isDesigned(plan, own.Block.Address) {
		reply, diagnostics := w.ask(s.ctx, process, asking(protocol.Plugin.Model, protocol.ModelRequest{Process: process.Block}))
		if !formats.HasErrors(diagnostics) {
			_, diagnostics = w.ask(s.ctx, own, asking(protocol.Plugin.Design, protocol.DesignRequest{Block: own.Block, Process: process.Block, Model: reply.Model, Seed: planSeed}))
		}
		plan.Diagnostics = append(plan.Diagnostics, diagnostics...)
	}
	return w, plan
}

func isDesigned(plan *formats.Plan, address string) bool {
	return slices.ContainsFunc(plan.Blocks, func(b formats.Block) bool {
		return slices.ContainsFunc(b.Designs, func(d schemas.Design) bool { return d.Address == address })
	})
}

func (s *specimen) blockIn(w *walk) *block {
	return w.firstOf(func(b *block) bool { return b.Block.Kind == s.schema.Kind && b.Block.Type == s.schema.Name })
}

func (w *walk) firstOf(matches func(*block) bool) *block {
	for _, n := range w.nodes {
		if at := slices.IndexFunc(n.blocks, matches); at >= 0 {
			return n.blocks[at]
		}
	}
	return nil
}
