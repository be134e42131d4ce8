package core

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/chipform/chipform/core/internal/host"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/protocol"
	"github.com/chipform/chipform/schemas/suggest"
)

// ConformRequest asks whether a plugin keeps the protocol's rules.
type ConformRequest struct {
	// Program is the plugin's file, or with Builtin its name.
	Program string
	Builtin bool
	// Dir holds the data files that its examples name.
	Dir string
	// Specs are folders. A type that one of them uses is tried there, in place of its example.
	Specs []string
}

// The rules.
const (
	handshakeRule    = "handshake"
	schemasRule      = "schemas"
	finiteRule       = "finite"
	determinismRule  = "determinism"
	cancellationRule = "cancellation"
	safeStopRule     = "safe_stop"
)

// kit tries one plugin, only ever through the protocol. It opens no device but the plugin's own emulation.
type kit struct {
	*Engine
	ConformRequest
	ctx      context.Context
	subject  *plugin
	findings []formats.Finding
}

// untried is the error of a rule that could not be tried.
type untried struct{ error }

// Conform returns a response with the Findings and Passed. The engine is of no other use after it.
func (e *Engine) Conform(ctx context.Context, request ConformRequest) formats.Response {
	k := &kit{Engine: e, ConformRequest: request, ctx: ctx, subject: &plugin{PluginSource: PluginSource{Name: request.Program}, standIn: request.Program}}
	diagnostics := k.find()
	if diagnostics == nil && k.greet() {
		diagnostics = k.tryTypes()
	}
	if ctx.Err() != nil {
		diagnostics = failed(interrupted, "The plugin was not tried to the end.")
	}
	if diagnostics != nil {
		return formats.Response{Diagnostics: diagnostics}
	}
	return formats.Response{Findings: k.findings, Passed: new(!slices.ContainsFunc(k.findings, func(f formats.Finding) bool { return f.Passed != nil && !*f.Passed }))}
}

func (k *kit) find() []formats.Diagnostic {
	var names []string
	for _, p := range k.builtin {
		if names = append(names, p.Name); k.Builtin && p.Name == k.Program {
			k.subject.Command = p.Command
			return nil
		}
	}
	if k.Builtin {
		return failed("No such plugin", "%q is not built in. Use %s.", k.Program, suggest.Or(names))
	} else if info, err := os.Stat(programAt(k.Program)); err != nil || info.IsDir() {
		return failed("No such plugin", "%s is no file. Build the plugin, and name its program.", k.Program)
	}
	k.subject.Command = commandOf(programAt(k.Program))
	return nil
}

// note takes what was done, or else a sentence on what is wrong. It returns whether the rule holds.
func (k *kit) note(rule, subject, done string, err error) bool {
	finding := formats.Finding{Rule: rule, Subject: subject, Passed: new(err == nil), Detail: done}
	if err != nil {
		finding.Detail = err.Error()
	}
	if errors.As(err, new(untried)) {
		finding.Passed = nil
	}
	k.findings = append(k.findings, finding)
	return err == nil
}

func (k *kit) greet() bool {
	err := k.meetStranger(k.ctx, k.subject)
	if failure := new(host.Failure); errors.As(err, &failure) && failure.Summary == faultySchema {
		k.note(handshakeRule, "", "it answers", nil)
		return k.note(schemasRule, "", "", errors.New("It "+failure.Cause))
	} else if err != nil {
		return k.note(handshakeRule, "", "", errors.New("It "+err.Error()))
	}
	manifest := k.subject.running.Manifest
	k.note(handshakeRule, "", fmt.Sprintf("%s %s, protocol %d", manifest.Name, manifest.Version, protocol.Handshake.ProtocolVersion), checkIdentity(manifest))
	if len(manifest.Types) == 0 {
		return k.note(schemasRule, "", "", errors.New("It offers no block type. Add one to its manifest."))
	}
	k.tried = k.subject
	return true
}

// restart gives the next rule a process that no earlier one has touched.
func (k *kit) restart() error {
	if k.subject.running != nil {
		k.subject.running.Close()
	}
	k.subject.running, k.subject.failure = nil, nil
	k.bury()
	if err := k.start(k.ctx, k.subject); err != nil {
		return errors.New("Started once more, it " + err.Error())
	}
	return nil
}

func (k *kit) tryTypes() []formats.Diagnostic {
	types := k.subject.running.Manifest.Types
	given, diagnostics := k.givenSpecs()
	if diagnostics != nil {
		return diagnostics
	}
	examples, diagnostics := k.gatherExamples()
	if diagnostics != nil {
		return diagnostics
	}
	defer k.report("testing", 1)
	for i, t := range types {
		k.report("testing", float64(i)/float64(len(types)))
		name := string(t.Kind) + "." + t.Name
		var s *specimen
		err := k.restart()
		if err == nil {
			s, err = k.specimenOf(t, given, examples)
		}
		if s == nil || k.ctx.Err() != nil {
			k.note(schemasRule, name, "", err)
			continue
		}
		k.note(schemasRule, name, "tried in "+s.origin, err)
		if s.broken != nil {
			k.note(finiteRule, name, "", s.broken)
			continue
		}
		rules := []rule{{finiteRule, s.finite}, {determinismRule, s.repeatable}, {cancellationRule, s.cancellable}}
		if t.Kind == schemas.Device {
			rules = append(rules, rule{safeStopRule, s.failsSafe})
		}
		k.apply(name, rules)
	}
	k.apply("", []rule{{safeStopRule, k.endsWithHost}})
	return nil
}

type rule struct {
	name string
	try  func() (done string, _ error)
}

func (k *kit) apply(subject string, rules []rule) {
	for _, r := range rules {
		done, err := "", k.restart()
		if err == nil {
			done, err = r.try()
		}
		k.note(r.name, subject, done, err)
	}
}

// lastWill is how long a plugin may outlive its host.
const lastWill = 6 * time.Second

func (k *kit) endsWithHost() (string, error) {
	if !k.subject.running.Orphan(lastWill) {
		return "", errors.New("It still runs after the death of its host. Make its devices safe and exit when standard input closes.")
	}
	return "it ends when its host dies", nil
}
