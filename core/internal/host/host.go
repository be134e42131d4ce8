// Package host runs a plugin as a child process, and turns its crashes and
// silences into errors that say what happened.
package host

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"github.com/hashicorp/go-plugin/runner"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/protocol"
)

// Plugin is a running plugin. Its methods may be called from several goroutines.
type Plugin struct {
	Manifest schemas.Manifest
	// Timeout is how long it may stay silent.
	Timeout time.Duration

	// attached is the connection to one that the host did not start. client is then nil.
	attached io.Closer
	client   *plugin.Client
	remote   protocol.Plugin
	child    *child
	hung     atomic.Bool
	closing  sync.Once
}

// Failure is a plugin that broke, as opposed to one that found fault with a spec.
type Failure struct {
	Summary string
	// Cause completes a sentence that starts with the plugin's name.
	Cause string
	// Fatal says that the plugin is gone, so that every other call fails too.
	Fatal bool
}

func (f *Failure) Error() string { return f.Cause }

// noBytecode keeps Python from writing into an installed package, whose hash would then be wrong.
const noBytecode = "PYTHONDONTWRITEBYTECODE=1"

// Start launches a command and asks it for its manifest. The timeout is how
// long the plugin may stay silent, then and in every later call. One that
// has devices is given time to make them safe when the host dies.
func Start(ctx context.Context, command []string, timeout time.Duration, hasDevices bool) (*Plugin, error) {
	p := &Plugin{Timeout: timeout, child: &child{exited: make(chan struct{}), hasDevices: hasDevices}}
	socketDir := ""
	p.client = plugin.NewClient(&plugin.ClientConfig{
		HandshakeConfig: protocol.Handshake, Plugins: protocol.PluginSet(nil), AllowedProtocols: []plugin.Protocol{plugin.ProtocolGRPC},
		StartTimeout: timeout, Logger: hclog.New(&hclog.LoggerOptions{Level: hclog.Off}),
		Stderr: &p.child.words, SyncStderr: &p.child.words, UnixSocketConfig: &plugin.UnixSocketConfig{TempDir: shortTempDir()},
		RunnerFunc: func(_ hclog.Logger, template *exec.Cmd, dir string) (runner.Runner, error) {
			socketDir = dir
			return p.child, p.child.prepare(ctx, command, append(template.Env, noBytecode))
		},
	})
	err := p.connect(ctx)
	// The connection outlives its socket's name, and a killed host could not tidy up.
	_ = os.RemoveAll(socketDir)
	if err != nil {
		p.Close()
		return nil, p.startFailure(ctx, err)
	}
	return p, nil
}

func (p *Plugin) connect(ctx context.Context) error {
	connection, err := p.client.Client()
	p.child.connected()
	if err != nil {
		return err
	}
	dispensed, err := connection.Dispense(protocol.Name)
	if err != nil {
		return err
	}
	p.remote = dispensed.(protocol.Plugin)
	_, err = p.Call(ctx, protocol.Events{}, func(ctx context.Context, remote protocol.Plugin, _ protocol.Events) (reply protocol.Reply, err error) {
		p.Manifest, err = remote.Describe(ctx)
		return reply, err
	})
	return err
}

func (p *Plugin) startFailure(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	cause, _, _ := strings.Cut(err.Error(), "\n")
	if match := otherProtocol.FindStringSubmatch(cause); match != nil {
		spoken, _ := strconv.Atoi(match[1])
		return &Failure{Summary: OtherProtocol, Cause: Mismatch(spoken), Fatal: true}
	}
	if refused := new(fs.PathError); errors.As(err, &refused) {
		cause = fmt.Sprintf("%s cannot be run (%v). Check that it is a program for this computer, or a script that starts with a line such as \"#!/usr/bin/env python3\"", refused.Path, refused.Err)
	} else if missing := new(exec.Error); errors.As(err, &missing) {
		cause = "it needs " + missing.Name + ", which is not on the PATH. Install that"
	} else if printed, found := strings.CutPrefix(cause, "Unrecognized remote plugin message: "); found {
		if cause = fmt.Sprintf("it printed %.200q in place of the handshake", printed); printed == "" {
			cause = "it ended before the handshake (" + p.child.ending() + ")"
		}
	}
	return &Failure{"Plugin did not start", "did not start: " + cause + "." + p.child.words.quoted(), true}
}

var otherProtocol = regexp.MustCompile(`(?i)incompatible API version.*Plugin version: (\d+)`)

// OtherProtocol is the summary of a failure that is nobody's fault.
const OtherProtocol = "Plugin speaks another protocol"

// Mismatch completes a sentence that starts with a plugin's name, and adds the cure.
func Mismatch(spoken int) string {
	own, cure := int(protocol.Handshake.ProtocolVersion), `Allow a later version of the plugin and run "chipform init -upgrade", or ask its author to rebuild it.`
	if spoken > own {
		cure = `Upgrade Chipform, or name an earlier version of the plugin and run "chipform init -upgrade".`
	}
	return fmt.Sprintf("speaks version %d of the plugin protocol, and this Chipform speaks version %d. %s", spoken, own, cure)
}

// shortTempDir leaves room for a socket's name, whose path may have about 100 bytes.
func shortTempDir() string {
	const longest = 50
	if info, err := os.Stat(os.TempDir()); (err != nil || !info.IsDir() || len(os.TempDir()) > longest) && os.PathSeparator == '/' {
		return "/tmp"
	}
	return os.TempDir()
}

// Method makes one call of the protocol.
type Method func(context.Context, protocol.Plugin, protocol.Events) (protocol.Reply, error)

// Call runs a method under a watchdog. Its error is the context's, one that
// an event's handler returned, or a [*Failure].
func (p *Plugin) Call(ctx context.Context, events protocol.Events, method Method) (protocol.Reply, error) {
	dog := newWatchdog(p.Timeout, func() {
		p.hung.Store(true)
		_ = p.child.Kill(ctx)
	})
	defer dog.stop()
	var handlerError error
	watched := protocol.Events{
		Progress: func(progress schemas.Progress) {
			if dog.feed(); events.Progress != nil {
				events.Progress(progress)
			}
		},
		Samples: func(samples schemas.Samples) error {
			defer dog.pause()()
			if events.Samples != nil {
				handlerError = events.Samples(samples)
			}
			return handlerError
		},
	}
	if events.Ask != nil {
		watched.Ask = func(questions []schemas.Question) (answers []schemas.Answer, _ error) {
			defer dog.pause()()
			answers, handlerError = events.Ask(questions)
			return answers, handlerError
		}
	}
	if events.Exchange != nil {
		watched.Exchange = func(program string, inputs []float64) (outputs []float64, _ error) {
			defer dog.pause()()
			outputs, handlerError = events.Exchange(program, inputs)
			return outputs, handlerError
		}
	}
	reply, err := method(ctx, p.remote, watched)
	switch {
	case err == nil:
		return reply, nil
	case ctx.Err() != nil:
		return reply, context.Cause(ctx)
	case handlerError != nil:
		return reply, handlerError
	}
	return reply, p.Explain(err)
}

// Explain makes a [*Failure] of the error of a call.
func (p *Plugin) Explain(err error) error {
	if isGone(err) || errors.Is(err, errDied) {
		// The connection breaks a moment before the system reports the death.
		select {
		case <-p.child.exited:
		case <-time.After(2 * time.Second):
		}
	}
	if p.hung.Load() {
		return &Failure{"Plugin hung", fmt.Sprintf("was silent for %s, and was stopped. If its work really takes that long, raise -plugin-timeout.", p.Timeout), true}
	}
	select {
	case <-p.child.exited:
		return &Failure{"Plugin crashed", "ended in the middle of its work (" + p.child.ending() + ")." + p.child.words.quoted(), true}
	default:
	}
	return &Failure{Summary: "Plugin failed", Cause: "failed: " + messageOf(err) + "."}
}

func isGone(err error) bool {
	return status.Code(err) == codes.Unavailable || status.Code(err) == codes.Canceled
}

func messageOf(err error) string {
	var remote interface{ GRPCStatus() *status.Status }
	if errors.As(err, &remote) {
		return remote.GRPCStatus().Message()
	}
	return err.Error()
}

// Gone is true once the plugin has died, or has been stopped for its silence.
func (p *Plugin) Gone() bool {
	select {
	case <-p.child.exited:
		return true
	default:
		return p.hung.Load()
	}
}

// Close ends the plugin, and waits until it is gone.
func (p *Plugin) Close() {
	p.closing.Do(func() {
		if p.attached != nil {
			_ = p.attached.Close()
			return
		}
		p.child.dismiss()
		p.client.Kill()
	})
}
