package sdk

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"reflect"
	"slices"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/protocol"
	"github.com/chipform/chipform/schemas/signal"
)

// Plugin is a set of block types that one process serves.
type Plugin struct {
	Name    string
	Version string
	Types   []Type
}

// Manifest returns the plugin's schemas, or what is wrong with its structs.
func (p Plugin) Manifest() (schemas.Manifest, error) {
	manifest := schemas.Manifest{Name: p.Name, Version: p.Version}
	for _, t := range p.Types {
		if t.malformed != nil {
			return manifest, fmt.Errorf("%s %q: %w", t.schema.Kind, t.schema.Name, t.malformed)
		}
		manifest.Types = append(manifest.Types, t.schema)
	}
	return manifest, nil
}

// Serve runs the plugin until the engine stops it or dies. Call it from main,
// and print nothing on standard output before it.
//
// Started by hand with the argument -debug, as under a debugger, it waits for engines to attach.
func Serve(p Plugin) {
	var err error
	switch {
	case os.Getenv(protocol.Handshake.MagicCookieKey) != "":
		protocol.Serve(dispatcher{p})
	case slices.Contains(os.Args, "-debug"):
		err = protocol.Debug(dispatcher{p}, os.Stdout)
	default:
		err = fmt.Errorf("This is %s %s, a plugin that Chipform starts. Try \"chipform -dev %[3]s plan\" or \"chipform plugin test %[3]s\", or run it with -debug to attach to it.", p.Name, p.Version, os.Args[0])
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// dispatcher passes each call of the protocol to a block's method.
type dispatcher struct{ plugin Plugin }

func (d dispatcher) Describe(context.Context) (schemas.Manifest, error) { return d.plugin.Manifest() }

// work does one call on a decoded block. It returns false when the block's type
// has no method for it.
type work func(t Type, block any, call *Call) (supported bool, err error)

func (d dispatcher) dispatch(ctx context.Context, block schemas.Block, events protocol.Events, do work) (protocol.Reply, error) {
	for _, t := range d.plugin.Types {
		if t.schema.Kind != block.Kind || t.schema.Name != block.Type {
			continue
		}
		decoded := reflect.New(t.arguments)
		if err := decodeInto(decoded.Interface(), block.Arguments); err != nil {
			return protocol.Reply{}, fmt.Errorf("reading the arguments of %s: %w", block.Address, err)
		}
		call := &Call{Address: block.Address, ctx: ctx, events: events}
		if supported, err := do(t, decoded.Elem().Interface(), call); supported {
			return call.finish(err)
		}
	}
	return protocol.Reply{}, fmt.Errorf("%s has no %s %q that answers this call", d.plugin.Name, block.Kind, block.Type)
}

func (d dispatcher) Evaluate(ctx context.Context, r protocol.EvaluateRequest, events protocol.Events) (protocol.Reply, error) {
	return d.dispatch(ctx, r.Block, events, func(t Type, block any, call *Call) (bool, error) {
		if t.evaluate == nil {
			return false, nil
		}
		return true, t.evaluate(block, call)
	})
}

func (d dispatcher) Model(ctx context.Context, r protocol.ModelRequest, events protocol.Events) (protocol.Reply, error) {
	return d.dispatch(ctx, r.Process, events, func(_ Type, block any, call *Call) (ok bool, err error) {
		process, ok := block.(interface {
			Model(*Call, bool) (schemas.Model, error)
		})
		if ok {
			call.reply.Model, err = process.Model(call, r.Stations)
		}
		return ok, err
	})
}

func (d dispatcher) Probe(ctx context.Context, r protocol.ProbeRequest, events protocol.Events) (protocol.Reply, error) {
	return d.dispatch(ctx, r.Process, events, func(_ Type, block any, call *Call) (ok bool, err error) {
		prober, ok := block.(Prober)
		if ok {
			call.reply.Answers, err = prober.Probe(call, r.Questions)
		}
		return ok, err
	})
}

func (d dispatcher) Design(ctx context.Context, r protocol.DesignRequest, events protocol.Events) (protocol.Reply, error) {
	return d.dispatch(ctx, r.Block, events, func(_ Type, block any, call *Call) (ok bool, err error) {
		designer, ok := block.(Designer)
		if ok {
			call.reply.Design, err = designer.Design(call, Target{r.Process, r.Model, r.Designs, r.Seed, events})
		}
		return ok, err
	})
}

func (d dispatcher) Simulate(ctx context.Context, r protocol.SimulateRequest, events protocol.Events) (protocol.Reply, error) {
	return d.dispatch(ctx, r.Process, events, func(t Type, block any, call *Call) (bool, error) {
		if t.simulate == nil {
			return false, nil
		}
		call.brief, call.unread = r.Brief, r.Unread
		for i, program := range r.Programs {
			r.Programs[i].Step = func(inputs, outputs []float64) error {
				answer, err := events.Exchange(program.Name, inputs)
				return cmp.Or(err, signal.Fill(outputs, answer))
			}
		}
		simulation := &Simulation{Programs: r.Programs, Seed: r.Seed, Linear: r.Linear, Attachments: r.Attachments}
		if r.Trace {
			simulation.send = events.Samples
		}
		return true, t.simulate(block, call, simulation)
	})
}

func (d dispatcher) Assess(ctx context.Context, r protocol.AssessRequest, events protocol.Events) (protocol.Reply, error) {
	return d.dispatch(ctx, r.Controller, events, func(t Type, block any, call *Call) (bool, error) {
		if t.assess == nil {
			return false, nil
		}
		call.brief = r.Brief
		return true, t.assess(block, call, Trial{
			Target{Process: r.Process, Model: r.Model, Designs: r.Designs, events: events}, r.Controlled, r.Uncontrolled, r.ControlledTrace, r.UncontrolledTrace,
		})
	})
}

func (d dispatcher) Advise(ctx context.Context, r protocol.AdviseRequest, events protocol.Events) (protocol.Reply, error) {
	return d.dispatch(ctx, r.Process, events, func(_ Type, block any, call *Call) (ok bool, err error) {
		adviser, ok := block.(Adviser)
		if ok {
			call.reply.Advice, err = adviser.Advise(call, r.Outcome)
		}
		return ok, err
	})
}

func (d dispatcher) Export(ctx context.Context, r protocol.ExportRequest, events protocol.Events) (protocol.Reply, error) {
	return d.dispatch(ctx, r.Process, events, func(_ Type, block any, call *Call) (ok bool, err error) {
		exporter, ok := block.(Exporter)
		if ok {
			call.reply.Text, err = exporter.Export(call, Export{r.Format, r.Options, r.Designs, r.Passed, r.Seed, r.Control})
		}
		return ok, err
	})
}
