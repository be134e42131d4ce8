package core

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/chipform/chipform/core/internal/host"
	"github.com/chipform/chipform/core/internal/store"
	"github.com/chipform/chipform/lang"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/protocol"
	"github.com/chipform/chipform/schemas/signal"
)

// walk is one pass over a graph: to validate it, to plan it, or to run it.
type walk struct {
	engine     *Engine
	graph      *graph
	evaluation *lang.Evaluation
	seed       uint64
	// checking stops short of simulations.
	checking bool
	// recorder and planned belong to a run. planned holds the designs that were
	// approved, by the address of their process.
	recorder *store.Recorder
	planned  map[string][]schemas.Design
	// memory belongs to a study, which wants no plots and shows its own progress.
	memory *memory
	// frugal lets a process leave out the results that the spec does not read.
	frugal bool
	// observing installs the processes for a run that commands nothing.
	observing bool
	// quiet shows no progress.
	quiet bool
	// spy belongs to the conformance kit.
	spy spy

	ctx    context.Context
	cancel context.CancelCauseFunc
	slots  chan struct{} // one for each block that may be worked on at a time
	nodes  []node
	// general holds the diagnostics that are no declaration's.
	general []formats.Diagnostic
	blocks  sync.Map // *block by address
	// lost holds the plugins whose death has been reported.
	lost sync.Map
}

// node is what came of one declaration. Only its own visit writes to it.
type node struct {
	plugin      *plugin
	blocks      []*block
	diagnostics []formats.Diagnostic
}

// block is one instance, and what came of it.
type block struct {
	*lang.Instance
	plugin      *plugin
	schema      *schemas.BlockType
	record      *formats.Block // nil until it has an outcome
	diagnostics []formats.Diagnostic
	failed      bool
	// hardware is that of a device, and installation that of a process whose machine has one.
	hardware     *schemas.Hardware
	installation *installation
	// plant is that of a process with programs.
	plant signal.Plant
}

func (w *walk) run(ctx context.Context) {
	w.ctx, w.cancel = context.WithCancelCause(ctx)
	w.slots, w.nodes = make(chan struct{}, runtime.GOMAXPROCS(0)+1), make([]node, len(w.graph.declarations))
	if w.startPlugins() {
		w.graph.needs.Walk(2*cap(w.slots), w.visit)
	}
}

// startPlugins launches together all that the spec needs, and no others.
func (w *walk) startPlugins() bool {
	var c *catalogue
	if c, w.general = w.engine.catalogueOf(w.ctx, w.graph); formats.HasErrors(w.general) {
		return false
	} else if w.memory != nil {
		w.general = nil
	}
	needed, known := map[*plugin]bool{}, true
	for i, d := range w.graph.declarations {
		if d.Kind == "" {
			continue
		}
		p, err := c.supplier(d.Kind, d.Type)
		if w.nodes[i].plugin, needed[p] = p, true; err != nil {
			w.nodes[i].diagnostics, known = []formats.Diagnostic{d.Fault(summaryOf(err), err.Error())}, false
		}
	}
	if !known {
		return false
	}
	var starting sync.WaitGroup
	for p := range needed {
		// A failure is kept, for the first block that needs the plugin to report.
		starting.Go(func() { _ = w.engine.start(w.ctx, p) })
	}
	starting.Wait()
	return true
}

func (w *walk) visit(index int) bool {
	d, n := w.graph.declarations[index], &w.nodes[index]
	if w.ctx.Err() != nil {
		return false
	}
	if d.Kind == "" {
		n.diagnostics = w.evaluation.Resolve(d)
		return !formats.HasErrors(n.diagnostics)
	}
	schema, err := w.engine.schema(w.ctx, n.plugin, d.Kind, d.Type)
	if err != nil {
		if fault := n.plugin.blame(err); w.isNews(n.plugin, err) {
			n.diagnostics = append(n.diagnostics, d.Fault(fault.Summary, fault.Detail))
		}
		return false
	}
	instances, diagnostics := w.evaluation.Expand(d, schema)
	if n.diagnostics = diagnostics; formats.HasErrors(diagnostics) {
		return false
	}
	for _, instance := range instances {
		b := &block{Instance: instance, plugin: n.plugin, schema: &schema}
		n.blocks = append(n.blocks, b)
		if w.blocks.Store(b.Block.Address, b); d.Kind == schemas.Process {
			b.Detail(w.controlOf(b))
		}
	}
	if !w.workOn(n.blocks) {
		return false
	}
	w.evaluation.Publish(d, instances)
	return true
}

// workOn starts blocks in order, and none after one has failed. All before the
// first failure then finish, so the same fault is reported on any number of cores.
func (w *walk) workOn(blocks []*block) bool {
	var working sync.WaitGroup
	var broken atomic.Bool
	for _, b := range blocks {
		if w.slots <- struct{}{}; broken.Load() {
			<-w.slots
			break
		}
		working.Go(func() {
			defer func() { <-w.slots }()
			if b.failed = w.evaluate(b) != nil; b.failed {
				broken.Store(true)
			}
		})
	}
	working.Wait()
	return !broken.Load()
}

// errReported ends the work on a block whose diagnostics say why.
var errReported = errors.New("the block has an error")

func (w *walk) evaluate(b *block) error {
	// A record does not hold a device's hardware.
	if w.memory == nil || b.Block.Kind == schemas.Device {
		return w.evaluateAfresh(b)
	}
	key := keyOf(b, w.seed)
	if b.record = w.memory.recall(key); b.record != nil {
		w.evaluation.Complete(b.Instance, &b.record.Outcome)
		return nil
	}
	err := w.evaluateAfresh(b)
	if err == nil && b.diagnostics == nil {
		w.memory.keep(key, b.record)
	}
	return err
}

func (w *walk) evaluateAfresh(b *block) (err error) {
	record := &formats.Block{Address: b.Block.Address, Kind: b.Block.Kind, Type: b.Block.Type, Arguments: b.Stored}
	switch {
	case !b.Known:
	case b.Block.Kind == schemas.Process:
		err = (&process{walk: w, block: b, record: record}).plan()
	default:
		var reply protocol.Reply
		reply, err = w.call(b, b, protocol.Events{}, asking(protocol.Plugin.Evaluate, protocol.EvaluateRequest{Block: b.Block}))
		if record.Outcome, b.hardware = reply.Outcome, reply.Hardware; err == nil {
			err = w.fail(b, b, brokenReply(cmp.Or(checkOutcome(reply.Outcome, b.schema.Results), checkHardware(b.Block.Kind, reply.Hardware))))
		}
	}
	if err != nil {
		return err
	}
	if !b.Known || w.checking && b.Block.Kind == schemas.Process {
		w.evaluation.Complete(b.Instance, nil)
		return nil
	}
	b.record, record.Outcome.Assumptions = record, append(record.Outcome.Assumptions, b.Defaults...)
	w.evaluation.Complete(b.Instance, &record.Outcome)
	return nil
}

func asking[R any](method func(protocol.Plugin, context.Context, R, protocol.Events) (protocol.Reply, error), request R) host.Method {
	return func(ctx context.Context, remote protocol.Plugin, events protocol.Events) (protocol.Reply, error) {
		return method(remote, ctx, request, events)
	}
}

// call asks the subject's plugin. The diagnostics point at the subject's source,
// and are kept with the owner, which is the block that is being worked on.
func (w *walk) call(owner, subject *block, events protocol.Events, method host.Method) (protocol.Reply, error) {
	if report := w.engine.config.Progress; report != nil && w.memory == nil && !w.quiet {
		begun := false
		events.Progress = func(progress schemas.Progress) {
			begun, progress.Fraction = true, min(max(progress.Fraction, 0), 0.999)
			report(owner.Block.Address, progress)
		}
		defer func() {
			if begun {
				report(owner.Block.Address, schemas.Progress{Fraction: 1})
			}
		}()
	}
	reply, err := w.send(subject.plugin, events, method)
	if err != nil {
		return reply, w.fail(owner, subject, err)
	}
	for _, d := range reply.Diagnostics {
		if d.Severity != schemas.Warning {
			d.Severity, err = schemas.Error, errReported
		}
		owner.note(subject.Locate(d))
	}
	return reply, err
}

func (w *walk) send(p *plugin, events protocol.Events, method host.Method) (protocol.Reply, error) {
	if w.spy == nil || p != w.engine.tried {
		return p.running.Call(w.ctx, events, method)
	}
	return w.spy(events, func(ctx context.Context, events protocol.Events) (protocol.Reply, error) {
		return p.running.Call(ctx, events, method)
	})
}

// note drops a repeat: each step of a process may find the same thing.
func (b *block) note(d formats.Diagnostic) {
	if !slices.ContainsFunc(b.diagnostics, func(seen formats.Diagnostic) bool { return seen.Address == d.Address && seen.Detail == d.Detail }) {
		b.diagnostics = append(b.diagnostics, d)
	}
}

// fail reports the error of a call, if there is one.
func (w *walk) fail(owner, subject *block, err error) error {
	if err == nil {
		return nil
	}
	if w.isNews(subject.plugin, err) {
		owner.note(subject.Locate(subject.plugin.blame(err)))
	}
	return errReported
}

// isNews is true once for a plugin's death, and never for what stops the whole walk.
func (w *walk) isNews(p *plugin, err error) bool {
	var failure *host.Failure
	if !errors.As(err, &failure) {
		return false
	}
	if !failure.Fatal {
		return true
	}
	_, known := w.lost.LoadOrStore(p, true)
	return !known
}

func (w *walk) blockAt(address string) *block {
	found, _ := w.blocks.Load(address)
	b, _ := found.(*block)
	return b
}

// ask makes one more call about a block, after its walk has ended.
func (w *walk) ask(ctx context.Context, b *block, method host.Method) (protocol.Reply, []formats.Diagnostic) {
	w.ctx, b.diagnostics = ctx, nil
	reply, _ := w.call(b, b, protocol.Events{}, method)
	if ctx.Err() != nil {
		return reply, failed(interrupted, "The work was stopped before its end.")
	}
	return reply, b.diagnostics
}
