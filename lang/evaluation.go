package lang

import (
	"maps"
	"slices"
	"strconv"
	"sync"

	"github.com/hashicorp/hcl/v2"
	"github.com/zclconf/go-cty/cty"

	"github.com/chipform/chipform/schemas/formats"
)

// Inputs is what an evaluation takes beside the spec.
type Inputs struct {
	Assignments []formats.Assignment
	// Environ is as os.Environ gives it.
	Environ []string
	// Checking lets variables and results stay unknown, to validate a spec.
	Checking bool
}

// Evaluation holds the values of a spec as they are found. Declarations may be
// worked on from several goroutines, each after all that it needs is done.
type Evaluation struct {
	spec     *Spec
	checking bool
	given    map[string]given
	files    []formats.File
	sources  sources
	// open holds the variables that a study will set. It is nil in any other evaluation.
	open []string

	mutex  sync.RWMutex
	values map[string]cty.Value
	frames map[*module][]*frame
	// units holds that of each output of a module.
	units     map[string]string
	targets   map[string]*target
	instances int
	outputs   map[string]formats.Value
	checks    map[string][]formats.Check
}

// Evaluate reads the variables' values. The evaluation is nil when there are diagnostics.
func (s *Spec) Evaluate(inputs Inputs) (*Evaluation, []formats.Diagnostic) {
	e := (&Evaluation{spec: s, checking: inputs.Checking, given: map[string]given{}, files: slices.Clone(s.files), sources: maps.Clone(s.sources)}).Again()
	if diagnostics := e.assign(inputs.Assignments, inputs.Environ); diagnostics != nil {
		return nil, e.sources.report("", diagnostics)
	}
	return e, nil
}

// Again returns a fresh evaluation of the same inputs, without reading a file.
func (e *Evaluation) Again() *Evaluation {
	return &Evaluation{
		spec: e.spec, checking: e.checking, given: e.given, files: e.files, sources: e.sources,
		values: map[string]cty.Value{}, targets: map[string]*target{}, instances: e.spec.blocks,
		frames: map[*module][]*frame{e.spec.top: {{module: e.spec.top, called: map[*Declaration][]*frame{}}}}, units: map[string]string{},
		outputs: map[string]formats.Value{}, checks: map[string][]formats.Check{},
	}
}

// With is Again, with more variables set from text. origin ends a sentence on where a value came from.
func (e *Evaluation) With(values map[string]string, origin string) (*Evaluation, []formats.Diagnostic) {
	next := e.Again()
	next.given = maps.Clone(e.given)
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if diagnostics := next.assignText(name, values[name], origin); diagnostics != nil {
			return nil, e.sources.report("", diagnostics)
		}
	}
	return next, nil
}

// Without is Again for checking a study, with the variables that it will set unknown.
func (e *Evaluation) Without(names []string) (*Evaluation, []formats.Diagnostic) {
	next := e.Again()
	next.checking, next.open = true, append([]string{}, names...)
	for _, name := range names {
		if _, diagnostics := e.variableNamed(name, hcl.Range{}); diagnostics != nil {
			return nil, e.sources.report("", diagnostics)
		}
	}
	return next, nil
}

// Resolve works out a declaration that has no Kind.
func (e *Evaluation) Resolve(d *Declaration) []formats.Diagnostic {
	resolve := map[string]func(*Declaration, *frame) hcl.Diagnostics{
		varRoot: e.resolveVariable, localRoot: e.resolveLocal, outputRoot: e.resolveOutput, checkRoot: e.resolveCheck, moduleRoot: e.resolveCall,
	}[d.root]
	for _, f := range e.framesOf(d) {
		if diagnostics := resolve(d, f); diagnostics != nil {
			return e.sources.report(f.addressOf(d), diagnostics)
		}
	}
	return nil
}

func (e *Evaluation) resolveLocal(d *Declaration, f *frame) hcl.Diagnostics {
	value, diagnostics := e.evaluate(d.body.get("value"), e.scopeOf(f, d.Needs))
	e.set(f, d, value)
	return diagnostics
}

// Files lists the spec files and the variable files that were read.
func (e *Evaluation) Files() []formats.File { return e.files }

// Results returns the variables, outputs and checks that have been resolved.
func (e *Evaluation) Results() (variables, outputs map[string]formats.Value, checks []formats.Check) {
	e.mutex.RLock()
	defer e.mutex.RUnlock()
	variables, checks = map[string]formats.Value{}, []formats.Check{}
	for _, d := range e.spec.declarations {
		if value, resolved := e.values[d.Address]; resolved && d.root == varRoot && d.module.parent == nil {
			entry := d.variable.label
			entry.Value = toJSON(value)
			variables[d.name] = entry
		}
		checks = append(checks, e.checks[d.Address]...)
	}
	return variables, maps.Clone(e.outputs), checks
}

func (e *Evaluation) set(f *frame, d *Declaration, value cty.Value) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	e.values[f.addressOf(d)] = value
}

// evaluate adds to a failure the reason why a result that it reads is null.
func (e *Evaluation) evaluate(x *expression, scope *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	value, diagnostics := x.value(scope)
	if diagnostics == nil {
		if !e.checking && !value.IsWhollyKnown() {
			return value, fault(x.span(), "Value cannot be worked out", "A function here was given null. Test for it first, as in x == null ? \"none\" : x.")
		}
		return value, nil
	}
	for _, reference := range x.references {
		for end := 3; end <= len(reference); end++ {
			owner, name := e.ownerOf(reference[:end], scope)
			if owner != nil && owner.reasons[name] != "" {
				diagnostics[0].Detail += " " + owner.address + "." + name + " is null: " + owner.reasons[name] + "."
				return value, diagnostics
			}
		}
	}
	return value, diagnostics
}

// ownerOf finds the block whose attribute a reference ends in.
func (e *Evaluation) ownerOf(reference hcl.Traversal, scope *hcl.EvalContext) (*target, string) {
	name, named := stepName(reference, len(reference)-1)
	if !named {
		return nil, ""
	}
	value, _ := reference[:len(reference)-1].TraverseAbs(scope)
	return e.targetAt(addressOf(value)), name
}

func keyed(address, key string) string { return address + "[" + strconv.Quote(key) + "]" }
