// Package core plans and applies a spec. It walks the spec's graph, calls the
// plugins that supply its blocks, and keeps the records.
//
// It holds no machining formula and names no block type. A fault of any kind
// comes back as a diagnostic.
package core

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/chipform/chipform/core/internal/host"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/suggest"
)

// Config sets up an Engine.
type Config struct {
	// Version is written into plans and runs.
	Version string
	Plugins []PluginSource
	// PluginTimeout is how long a plugin may stay silent in a call. 0 is a minute.
	PluginTimeout time.Duration
	// Progress may be nil, and is called from several goroutines. The last call
	// for a piece of work has a Fraction of 1.
	Progress func(address string, progress schemas.Progress)
}

// PluginSource is a plugin that the engine starts when a spec needs one of its types.
type PluginSource struct {
	Name string
	// Command is the program and its arguments.
	Command []string
	// Types holds the names of the block types that it offers, by kind.
	Types map[schemas.Kind][]string
}

// Engine keeps plugins running between calls, until it is closed.
type Engine struct {
	config  Config
	plugins []*plugin
	hashes  sync.Map // of plugin programs, by path
}

type plugin struct {
	PluginSource
	start   sync.Mutex
	running *host.Plugin
	failure error
}

// New returns an engine with no plugin started.
func New(config Config) *Engine {
	config.PluginTimeout = cmp.Or(config.PluginTimeout, time.Minute)
	e := &Engine{config: config}
	for _, source := range config.Plugins {
		e.plugins = append(e.plugins, &plugin{PluginSource: source})
	}
	return e
}

// Close ends every plugin, and waits until they are gone.
func (e *Engine) Close() {
	var closing sync.WaitGroup
	for _, p := range e.plugins {
		if p.running != nil {
			closing.Go(p.running.Close)
		}
	}
	closing.Wait()
}

// supplier finds the plugin of a block type, or says what there is instead.
func (e *Engine) supplier(kind schemas.Kind, name string) (*plugin, error) {
	var names []string
	for _, p := range e.plugins {
		if slices.Contains(p.Types[kind], name) {
			return p, nil
		}
		names = append(names, p.Types[kind]...)
	}
	if len(names) == 0 {
		return nil, fmt.Errorf("No installed plugin offers a %s. Remove the block, or check its kind.", kind)
	}
	slices.Sort(names)
	return nil, fmt.Errorf("No installed plugin offers a %s %q.%s Use %s.", kind, name, suggest.DidYouMean(name, names), suggest.Or(names))
}

func (e *Engine) start(ctx context.Context, p *plugin) error {
	p.start.Lock()
	defer p.start.Unlock()
	if p.running != nil || p.failure != nil {
		return p.failure
	}
	running, err := host.Start(ctx, p.Command, e.config.PluginTimeout, len(p.Types[schemas.Device]) > 0)
	if err == nil {
		if err = checkManifest(running.Manifest); err != nil {
			running.Close()
			err = &host.Failure{Summary: "Plugin did not start", Cause: "has a faulty schema: " + err.Error() + ".", Fatal: true}
		}
	}
	if err == nil {
		p.running = running
	} else if ctx.Err() == nil {
		p.failure = err
	}
	return err
}

func (e *Engine) schema(ctx context.Context, p *plugin, kind schemas.Kind, name string) (schemas.BlockType, error) {
	if err := e.start(ctx, p); err != nil {
		return schemas.BlockType{}, err
	}
	for _, t := range p.running.Manifest.Types {
		if t.Kind == kind && t.Name == name {
			return withControl(t), nil
		}
	}
	return schemas.BlockType{}, brokenReply(fmt.Errorf("it does not offer the %s %q that it was installed for", kind, name))
}

// BlockTypes returns the schemas of the installed block types. A kind, or a kind
// and a name, narrow the list; empty ones do not.
func (e *Engine) BlockTypes(ctx context.Context, kind schemas.Kind, name string) ([]schemas.BlockType, []formats.Diagnostic) {
	if kind != "" && !slices.Contains(schemas.Kinds(), kind) {
		var kinds []string
		for _, known := range schemas.Kinds() {
			kinds = append(kinds, string(known))
		}
		return nil, failed("Unknown kind of block", "%q is no kind of block.%s Use %s.", kind, suggest.DidYouMean(string(kind), kinds), suggest.Or(kinds))
	}
	if _, err := e.supplier(kind, name); name != "" && err != nil {
		return nil, failed("Unknown block type", "%v", err)
	}
	types := []schemas.BlockType{}
	for _, k := range schemas.Kinds() {
		for _, p := range e.plugins {
			for _, offered := range p.Types[k] {
				if cmp.Or(kind, k) != k || cmp.Or(name, offered) != offered {
					continue
				}
				t, err := e.schema(ctx, p, k, offered)
				if err != nil {
					d := p.blame(err)
					return nil, failed(d.Summary, "%s", d.Detail)
				}
				types = append(types, t)
			}
		}
	}
	return types, nil
}

// blame words an error of a call to the plugin.
func (p *plugin) blame(err error) schemas.Diagnostic {
	var failure *host.Failure
	if !errors.As(err, &failure) {
		return schemas.Diagnostic{Severity: schemas.Error, Summary: interrupted, Detail: "The work was stopped before its end."}
	}
	return schemas.Diagnostic{Severity: schemas.Error, Summary: failure.Summary,
		Detail: fmt.Sprintf("The plugin %q %s\nThe fault is the plugin's, not the spec's. Report it to the plugin's author, with this spec.", p.Name, failure.Cause)}
}

const interrupted = "Interrupted"

func failed(summary, detail string, args ...any) []formats.Diagnostic {
	return []formats.Diagnostic{{Severity: schemas.Error, Summary: summary, Detail: fmt.Sprintf(detail, args...)}}
}
