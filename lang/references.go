package lang

import (
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/zclconf/go-cty/cty"

	"github.com/chipform/chipform/schemas/suggest"
)

const eachRoot = "each"

// link finds what a declaration needs.
func (s *Spec) link(d *Declaration) (diagnostics hcl.Diagnostics) {
	in := d.module
	collect := func(e *expression, bound []string) {
		for _, traversal := range e.references {
			if slices.Contains(bound, traversal.RootName()) {
				continue
			}
			needed, faults := s.resolve(in, traversal, bound)
			if faults == nil && needed.called != nil {
				var outputs []string
				outputs, faults = needed.outputsRead(traversal)
				d.Needs = append(d.Needs, outputs...)
			}
			// A variable's validation reads the variable itself.
			if diagnostics = append(diagnostics, faults...); faults == nil && (needed != d || d.root != varRoot) {
				d.Needs, needed.readBy = append(d.Needs, needed.Address), append(needed.readBy, traversal[2:])
			}
		}
	}
	if d.forEach != nil {
		collect(d.forEach, nil)
	}
	d.body.visit(d.binds(), collect)
	if call := d.module.call; call != nil {
		if d.Needs, in = append(d.Needs, call.Address), call.module; d.root == varRoot && d.variable.passed != nil {
			collect(d.variable.passed, call.binds())
		}
	}
	slices.Sort(d.Needs)
	d.Needs = slices.Compact(d.Needs)
	return diagnostics
}

func (d *Declaration) binds() []string {
	if d.forEach == nil {
		return nil
	}
	return []string{eachRoot}
}

// outputsRead gives the address of the output that a reference to a module names, or else of all.
func (d *Declaration) outputsRead(traversal hcl.Traversal) (addresses []string, _ hcl.Diagnostics) {
	names := d.called.named(outputRoot)
	if name, named := stepName(traversal, 2+len(d.binds())); named && slices.Contains(names, name) {
		names = []string{name}
	} else if named {
		hint := suggest.DidYouMean(name, names)
		if hint == "" && names != nil {
			hint = " Use " + suggest.Or(names[:min(len(names), 12)]) + "."
		}
		return nil, fault(traversal.SourceRange(), "Unknown output", "%s has no output %q, and only its outputs can be read from outside.%s", d.Address, name, hint)
	}
	for _, name := range names {
		addresses = append(addresses, d.called.prefix+outputRoot+"."+name)
	}
	return addresses, nil
}

// Paths gives the steps that each reference takes into the block, as far as they are written out. An index is an empty name.
func (i *Instance) Paths() (paths [][]string) {
	for _, steps := range i.declaration.readBy {
		steps = steps[min(len(i.declaration.binds()), len(steps)):]
		path := make([]string, len(steps))
		for k := range steps {
			path[k], _ = stepName(steps, k)
		}
		paths = append(paths, path)
	}
	return paths
}

func (s *Spec) resolve(m *module, traversal hcl.Traversal, bound []string) (*Declaration, hcl.Diagnostics) {
	root, at := traversal.RootName(), traversal.SourceRange()
	roots := append(kindNames(), varRoot, localRoot, moduleRoot)
	name, named := stepName(traversal, 1)
	switch {
	case root == eachRoot:
		return nil, fault(at, "No each here", "each exists only inside a block with for_each. Add a for_each, or name the value.")
	case root == outputRoot:
		return nil, fault(at, "Reference to an output", "An output cannot be read inside the spec. Put its value in a local, and use that in both places.")
	case !slices.Contains(roots, root):
		return nil, fault(at, "Unknown name", "Nothing is called %q.%s", root, m.hintForRoot(root, named, append(roots, bound...)))
	case !named:
		return nil, fault(at, "Incomplete reference", "Say which one, as in %s.NAME.", root)
	}
	if d := s.byAddress[m.prefix+root+"."+name]; d != nil && d.module == m {
		return d, nil
	}
	var siblings []string
	second, _ := stepName(traversal, 2)
	for _, d := range m.declarations {
		if d.root == root && d.Type == name && d.name == second {
			return nil, fault(at, "Type in a reference", "A reference leaves out the block's type. Write %s.%s.", root, d.name)
		}
		if d.root == root {
			siblings = append(siblings, d.name)
		}
	}
	hint := suggest.DidYouMean(name, siblings)
	if hint == "" && len(siblings) > 0 {
		hint = " Declare it, or use " + suggest.Or(siblings[:min(len(siblings), 8)]) + "."
	} else if hint == "" {
		hint = " Declare it first."
	}
	if m.parent != nil {
		return nil, fault(at, "Unknown reference", "This module has no %s.%s, and sees only what is passed to its variables.%s", root, name, hint)
	}
	return nil, fault(at, "Unknown reference", "The spec has no %s.%s.%s", root, name, hint)
}

func (m *module) hintForRoot(root string, named bool, roots []string) string {
	for _, d := range m.declarations {
		if d.name == root && d.root != outputRoot && d.root != checkRoot {
			return suggest.DidYouMean(d.root+"."+root, []string{d.root + "." + root})
		}
	}
	if guess := suggest.DidYouMean(root, []string{"true", "false", "null"}); !named && guess != "" {
		return guess
	}
	if !named {
		return ` If it is text, put it in quotes: "` + root + `".`
	}
	if root == "variable" {
		root = varRoot
	}
	return suggest.DidYouMean(root, roots) + " A reference looks like var.NAME, local.NAME or machine.NAME."
}

// stepName reads step i of a traversal, written as .NAME or as ["NAME"].
func stepName(traversal hcl.Traversal, i int) (string, bool) {
	if i >= len(traversal) {
		return "", false
	}
	switch step := traversal[i].(type) {
	case hcl.TraverseAttr:
		return step.Name, true
	case hcl.TraverseIndex:
		if step.Key.Type() == cty.String {
			return step.Key.AsString(), true
		}
	}
	return "", false
}
