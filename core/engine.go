// Package core plans and applies a spec. It walks the spec's graph, calls the
// plugins that supply its blocks, and keeps the records.
//
// It holds no machining formula and names no block type. A fault of any kind
// comes back as a diagnostic.
package core

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

// Config sets up an Engine.
type Config struct {
	// Version is written into plans and runs.
	Version string
	// Plugins are the built-in ones. A spec names any others itself.
	Plugins []PluginSource
	// Programs and Addresses are plugins in development: files to start, and running plugins to attach to.
	// Each takes the place of any other of its name.
	Programs, Addresses []string
	// Cache is the folder that plugins and modules are installed in. Left empty, it is in the user's cache folder.
	Cache string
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
	builtin []*plugin
	hashes  sync.Map // of plugin programs, by path

	// plugins holds all that it has met.
	mutex   sync.Mutex
	plugins []*plugin

	// tried is the subject of the conformance kit, which wins over all others.
	tried *plugin

	meeting    sync.Once
	standIns   []*plugin
	onStandIns []formats.Diagnostic
}

// New returns an engine with no plugin started.
func New(config Config) *Engine {
	config.PluginTimeout = cmp.Or(config.PluginTimeout, time.Minute)
	e := &Engine{config: config}
	for _, source := range config.Plugins {
		e.plugins = append(e.plugins, &plugin{PluginSource: source})
	}
	e.builtin = slices.Clone(e.plugins)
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

func (e *Engine) report(name string, fraction float64) {
	if e.config.Progress != nil {
		e.config.Progress(name, schemas.Progress{Fraction: fraction})
	}
}
