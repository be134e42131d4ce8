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
	collect := func(e *expression, bound []string) {
		for _, traversal := range e.references {
			if slices.Contains(bound, traversal.RootName()) {
				continue
			}
			address, faults := s.resolve(traversal, bound)
			// A variable's validation reads the variable itself.
			if diagnostics = append(diagnostics, faults...); faults == nil && (address != d.Address || d.root != varRoot) {
				d.Needs = append(d.Needs, address)
				s.byAddress[address].readBy = append(s.byAddress[address].readBy, traversal[2:])
			}
		}
	}
	var bound []string
	if d.forEach != nil {
		collect(d.forEach, nil)
		bound = []string{eachRoot}
	}
	d.body.visit(bound, collect)
	slices.Sort(d.Needs)
	d.Needs = slices.Compact(d.Needs)
	return diagnostics
}

// Paths gives the steps that each reference takes into a declaration, as far as they are written out. An index is an empty name.
func (s *Spec) Paths(address string) (paths [][]string) {
	for _, steps := range s.byAddress[address].readBy {
		path := make([]string, len(steps))
		for i := range steps {
			path[i], _ = stepName(steps, i)
		}
		paths = append(paths, path)
	}
	return paths
}

func (s *Spec) resolve(traversal hcl.Traversal, bound []string) (string, hcl.Diagnostics) {
	root, at := traversal.RootName(), traversal.SourceRange()
	roots := append(kindNames(), varRoot, localRoot)
	name, named := stepName(traversal, 1)
	switch {
	case root == eachRoot:
		return "", fault(at, "No each here", "each exists only inside a block with for_each. Add a for_each, or name the value.")
	case root == outputRoot:
		return "", fault(at, "Reference to an output", "An output cannot be read inside the spec. Put its value in a local, and use that in both places.")
	case !slices.Contains(roots, root):
		return "", fault(at, "Unknown name", "Nothing is called %q.%s", root, s.hintForRoot(root, named, append(roots, bound...)))
	case !named:
		return "", fault(at, "Incomplete reference", "Say which one, as in %s.NAME.", root)
	}
	if address := root + "." + name; s.byAddress[address] != nil {
		return address, nil
	}
	var siblings []string
	second, _ := stepName(traversal, 2)
	for _, d := range s.declarations {
		if d.root == root && d.Type == name && d.name == second {
			return "", fault(at, "Type in a reference", "A reference leaves out the block's type. Write %s.", d.Address)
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
	return "", fault(at, "Unknown reference", "The spec has no %s.%s.%s", root, name, hint)
}

func (s *Spec) hintForRoot(root string, named bool, roots []string) string {
	for _, d := range s.declarations {
		if d.name == root && d.root != outputRoot && d.root != checkRoot {
			return suggest.DidYouMean(d.Address, []string{d.Address})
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
