package core

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/chipform/chipform/core/internal/depot"
	"github.com/chipform/chipform/core/internal/host"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

type plugin struct {
	PluginSource
	// hash is that of its package, if it is installed. It then has no Command.
	hash string
	// standIn is the program or the address of one in development.
	standIn string

	start   sync.Mutex
	running *host.Plugin
	failure error
}

// offers lists its types, as in "process.turning".
func (p *plugin) offers() (names []string) {
	for _, kind := range schemas.Kinds() {
		for _, name := range p.Types[kind] {
			names = append(names, string(kind)+"."+name)
		}
	}
	return names
}

func (p *plugin) isAttached() bool { return p.standIn != "" && p.Command == nil }

func (e *Engine) cache() depot.Cache { return depot.Cache(e.config.Cache) }

// programAt lets a user on Windows leave out the .exe.
func programAt(path string) string {
	if _, err := os.Stat(path + ".exe"); err == nil && runtime.GOOS == "windows" {
		return path + ".exe"
	}
	return path
}

// commandOf starts a script through the interpreter on its first line, which Windows would not do by itself.
func commandOf(program string) []string {
	program, _ = filepath.Abs(program)
	file, err := os.Open(program)
	if err != nil {
		return []string{program}
	}
	defer func() { _ = file.Close() }()
	line, _ := bufio.NewReader(io.LimitReader(file, 256)).ReadString('\n')
	if words := strings.Fields(line); len(words) == 2 && words[0] == "#!/usr/bin/env" {
		return []string{words[1], program}
	}
	return []string{program}
}

// verified gives the command of an installed plugin, if its files are still those of the lock.
func (e *Engine) verified(p *plugin) ([]string, error) {
	dir, err := e.cache().Verified(p.hash)
	var described formats.Package
	if err == nil {
		described, err = e.cache().Package(p.hash)
	}
	if err != nil {
		return nil, &host.Failure{Summary: unverified, Cause: fmt.Sprintf("was not started, because %v. Run \"chipform init\" to fetch it again.", err), Fatal: true}
	}
	return commandOf(filepath.Join(dir, described.Program)), nil
}

const unverified = "Plugin does not match the lock"

func (e *Engine) launch(ctx context.Context, p *plugin) (running *host.Plugin, err error) {
	command := p.Command
	if p.hash != "" {
		if command, err = e.verified(p); err != nil {
			return nil, err
		}
	}
	if p.isAttached() {
		running, err = host.Attach(ctx, p.standIn)
	} else {
		// What a plugin in development offers is not known yet.
		running, err = host.Start(ctx, command, e.config.PluginTimeout, p.Types == nil || len(p.Types[schemas.Device]) > 0)
	}
	if err != nil {
		return nil, err
	} else if err = checkManifest(running.Manifest); err != nil {
		running.Close()
		return nil, &host.Failure{Summary: faultySchema, Cause: "has a faulty schema: " + err.Error() + ".", Fatal: true}
	}
	return running, nil
}

const faultySchema = "Plugin has a faulty schema"

func (e *Engine) start(ctx context.Context, p *plugin) error {
	p.start.Lock()
	defer p.start.Unlock()
	if p.running != nil || p.failure != nil {
		return p.failure
	}
	var err error
	if p.running, err = e.launch(ctx, p); ctx.Err() == nil {
		p.failure = err
	}
	return err
}

// meetStranger starts a plugin of which nothing is known, and takes its name and its types from its manifest.
func (e *Engine) meetStranger(ctx context.Context, p *plugin) error {
	e.mutex.Lock()
	e.plugins = append(e.plugins, p)
	e.mutex.Unlock()
	if err := e.start(ctx, p); err != nil {
		return err
	}
	p.Name, p.Types = p.running.Manifest.Name, map[schemas.Kind][]string{}
	for _, t := range p.running.Manifest.Types {
		p.Types[t.Kind] = append(p.Types[t.Kind], t.Name)
	}
	return nil
}

// developed starts the plugins in development, once. Each comes with a warning, since no lock vouches for it.
func (e *Engine) developed(ctx context.Context) ([]*plugin, []formats.Diagnostic) {
	e.meeting.Do(func() {
		for i, standIn := range slices.Concat(e.config.Programs, e.config.Addresses) {
			p := &plugin{PluginSource: PluginSource{Name: standIn}, standIn: standIn}
			if i < len(e.config.Programs) {
				p.standIn, p.Command = programAt(standIn), commandOf(programAt(standIn))
			}
			err := e.meetStranger(ctx, p)
			switch d := p.blame(err); {
			case err != nil && p.isAttached():
				e.onStandIns = append(e.onStandIns, failed("Cannot attach", "%s: %v. Start the plugin with -debug, and use the address that it prints.", standIn, err)...)
			case err != nil:
				e.onStandIns = append(e.onStandIns, failed(d.Summary, "%s", d.Detail)...)
			case slices.ContainsFunc(e.standIns, func(other *plugin) bool { return other.Name == p.Name }):
				e.onStandIns = append(e.onStandIns, failed("Plugin is given twice", "Two plugins in development are named %q. Leave one out.", p.Name)...)
			default:
				e.standIns = append(e.standIns, p)
				e.onStandIns = append(e.onStandIns, warning("Plugin in development", "%q is taken from %s, and is not checked against the lock file.", p.Name, standIn))
			}
		}
	})
	return e.standIns, slices.Clone(e.onStandIns)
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

// blame words an error of a call to the plugin.
func (p *plugin) blame(err error) schemas.Diagnostic {
	var failure *host.Failure
	if !errors.As(err, &failure) {
		return schemas.Diagnostic{Severity: schemas.Error, Summary: interrupted, Detail: "The work was stopped before its end."}
	}
	detail := fmt.Sprintf("The plugin %q %s", p.Name, failure.Cause)
	if failure.Summary != unverified && failure.Summary != host.OtherProtocol && p.standIn == "" {
		detail += "\nThe fault is the plugin's, not the spec's. Report it to the plugin's author, with this spec."
	}
	return schemas.Diagnostic{Severity: schemas.Error, Summary: failure.Summary, Detail: detail}
}
