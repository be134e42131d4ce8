package lang

import (
	"github.com/hashicorp/hcl/v2"
	"github.com/zclconf/go-cty/cty"
)

// frame is one instance of a module. A declaration has a value in each frame of its module.
type frame struct {
	module *module
	parent *frame
	// prefix starts each address in it. Unlike the module's, it has the keys of for_each.
	prefix string
	// each is nil without a for_each.
	each *item
	// called holds the frames that each of its module blocks has made.
	called map[*Declaration][]*frame
}

func (f *frame) addressOf(d *Declaration) string { return f.prefix + d.root + "." + d.name }

func (e *Evaluation) framesOf(d *Declaration) []*frame {
	e.mutex.RLock()
	defer e.mutex.RUnlock()
	return e.frames[d.module]
}

func (e *Evaluation) resolveCall(call *Declaration, in *frame) hcl.Diagnostics {
	items := []item{{}}
	if call.forEach != nil {
		var diagnostics hcl.Diagnostics
		if items, diagnostics = e.instanceItems(call.forEach, e.scopeOf(in, call.Needs)); diagnostics != nil {
			return diagnostics
		}
		if diagnostics = e.count(len(items)*call.called.size(), call.forEach.span()); diagnostics != nil {
			return diagnostics
		}
	}
	e.mutex.Lock()
	defer e.mutex.Unlock()
	for _, each := range items {
		f, address := &frame{module: call.called, parent: in, called: map[*Declaration][]*frame{}}, in.addressOf(call)
		if call.forEach != nil {
			if f.each = &each; each.key.IsKnown() {
				address = keyed(address, each.key.AsString())
			}
		}
		f.prefix = address + "."
		in.called[call], e.frames[call.called] = append(in.called[call], f), append(e.frames[call.called], f)
	}
	return nil
}

// size counts its blocks, with those of the modules that it calls.
func (m *module) size() (blocks int) {
	for _, d := range m.declarations {
		if d.called != nil {
			blocks += 1 + d.called.size()
		} else if d.Kind != "" {
			blocks++
		}
	}
	return blocks
}

// scopeOf holds only the given addresses, so its cost does not grow with the spec.
func (e *Evaluation) scopeOf(f *frame, addresses []string) *hcl.EvalContext {
	e.mutex.RLock()
	defer e.mutex.RUnlock()
	var own []*Declaration
	outputs := map[*module][]*Declaration{}
	for _, address := range addresses {
		if d := e.spec.byAddress[address]; d.module == f.module {
			own = append(own, d)
		} else if d.root == outputRoot {
			outputs[d.module] = append(outputs[d.module], d)
		}
	}
	roots := map[string]map[string]cty.Value{}
	for _, d := range own {
		if roots[d.root] == nil {
			roots[d.root] = map[string]cty.Value{}
		}
		if roots[d.root][d.name] = e.valueOf(f, d); d.called != nil {
			roots[d.root][d.name] = e.valueOfCall(f.called[d], outputs[d.called])
		}
	}
	scope := &hcl.EvalContext{Functions: functions, Variables: map[string]cty.Value{}}
	for root, values := range roots {
		scope.Variables[root] = cty.ObjectVal(values)
	}
	return scope
}

func (e *Evaluation) valueOf(f *frame, d *Declaration) cty.Value {
	if value, resolved := e.values[f.addressOf(d)]; resolved {
		return value
	}
	return cty.DynamicVal
}

// valueOfCall is an object of outputs, or with for_each one such object for each key.
func (e *Evaluation) valueOfCall(frames []*frame, outputs []*Declaration) cty.Value {
	byKey := map[string]cty.Value{}
	for _, f := range frames {
		values := map[string]cty.Value{}
		for _, d := range outputs {
			values[d.name] = e.valueOf(f, d)
		}
		if f.each == nil {
			return cty.ObjectVal(values)
		} else if !f.each.key.IsKnown() {
			return cty.DynamicVal
		}
		byKey[f.each.key.AsString()] = cty.ObjectVal(values)
	}
	return cty.ObjectVal(byKey)
}

// passedTo works out the argument that a module block gives a variable, where that block stands.
func (e *Evaluation) passedTo(d *Declaration, f *frame) (given, hcl.Diagnostics) {
	scope, written := e.scopeOf(f.parent, d.Needs), d.variable.passed
	if f.each != nil {
		scope = f.each.bind(scope, eachRoot)
	}
	value, diagnostics := e.evaluate(written, scope)
	if own, wanted := e.unitOf(f.parent, written.subject, scope), d.variable.label.Unit; diagnostics == nil && own != "" && wanted != "" {
		var err error
		if value, err = rescaled(value, own, wanted); err != nil {
			diagnostics = fault(written.span(), "Wrong unit", "%s takes %s: %s", f.addressOf(d), wanted, sentence(err))
		}
	}
	return given{value: value, span: written.span()}, diagnostics
}
