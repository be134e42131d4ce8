package lang

import (
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/chipform/chipform/schemas/suggest"
)

// body is what stands between a block's braces.
type body struct {
	header    hcl.Range
	arguments []argument
	blocks    []nested
}

type argument struct {
	name     string
	nameSpan hcl.Range
	value    *expression
}

// nested is a block within a block. A dynamic one has forEach and iterator.
type nested struct {
	name     string
	body     *body
	forEach  *expression
	iterator string
}

// newBody readies a block's expressions, but for the unevaluated arguments.
func newBody(block *hclsyntax.Block, unevaluated ...string) (b *body, diagnostics hcl.Diagnostics) {
	b = &body{header: block.DefRange()}
	for _, a := range inOrder(block.Body.Attributes) {
		if !slices.Contains(unevaluated, a.Name) {
			value, faults := newExpression(a)
			b.arguments, diagnostics = append(b.arguments, argument{a.Name, a.NameRange, value}), append(diagnostics, faults...)
		}
	}
	for _, inner := range block.Body.Blocks {
		n, faults := newNested(inner)
		if diagnostics = append(diagnostics, faults...); faults == nil {
			b.blocks = append(b.blocks, n)
		}
	}
	return b, diagnostics
}

func newNested(block *hclsyntax.Block) (n nested, diagnostics hcl.Diagnostics) {
	if block.Type != "dynamic" {
		if len(block.Labels) > 0 {
			return n, fault(block.LabelRanges[0], "Label on a nested block", "A block within a block has no label. Remove it, or close the block above with }.")
		}
		n.name = block.Type
		n.body, diagnostics = newBody(block)
		return n, diagnostics
	}
	outer, diagnostics := newBody(block, "iterator")
	if diagnostics = append(diagnostics, outer.allow("A dynamic block", []string{"for_each"}, []string{"iterator"}, []string{"content"})...); diagnostics != nil {
		return n, diagnostics
	}
	if len(block.Labels) != 1 || len(outer.blocks) != 1 {
		return n, fault(block.DefRange(), "Malformed dynamic block", `Write it as dynamic "NAME" { … }, with a for_each and one content block.`)
	}
	n = nested{name: block.Labels[0], body: outer.blocks[0].body, forEach: outer.take("for_each"), iterator: block.Labels[0]}
	n.body.header = block.DefRange()
	if a, given := block.Body.Attributes["iterator"]; given {
		if n.iterator = hcl.ExprAsKeyword(a.Expr); n.iterator == "" {
			return n, fault(a.Expr.Range(), "Malformed dynamic block", "The iterator is one word without quotes, as in iterator = rest.")
		}
	}
	return n, nil
}

// get returns an argument's expression, or nil.
func (b *body) get(name string) *expression {
	for _, a := range b.arguments {
		if a.name == name {
			return a.value
		}
	}
	return nil
}

// take is get, and removes the argument.
func (b *body) take(name string) *expression {
	value := b.get(name)
	b.arguments = slices.DeleteFunc(b.arguments, func(a argument) bool { return a.name == name })
	return value
}

const missingArgument = "Missing argument"

// allow checks the names in the body. A misspelt name is one fault, not also a
// missing argument.
func (b *body) allow(what string, required, optional, blocks []string) (diagnostics hcl.Diagnostics) {
	arguments := slices.Concat(required, optional)
	hint := func(name string) string {
		if guess := suggest.DidYouMean(name, slices.Concat(arguments, blocks)); guess != "" {
			return guess
		}
		if name == "count" {
			return " Use for_each to make several."
		}
		return " It takes " + suggest.Or(slices.Concat(arguments, blocks)) + "."
	}
	for _, a := range b.arguments {
		if slices.Contains(blocks, a.name) {
			diagnostics = append(diagnostics, fault(a.nameSpan, "Block written as an argument", "%[1]s is a block. Write %[1]s { … }, without the =.", a.name)...)
		} else if !slices.Contains(arguments, a.name) {
			diagnostics = append(diagnostics, fault(a.nameSpan, "Unknown argument", "%s has no argument %q.%s", what, a.name, hint(a.name))...)
		}
	}
	for _, n := range b.blocks {
		if slices.Contains(arguments, n.name) {
			diagnostics = append(diagnostics, fault(n.body.header, "Argument written as a block", "%[1]s is an argument. Write %[1]s = …, with the =.", n.name)...)
		} else if !slices.Contains(blocks, n.name) {
			diagnostics = append(diagnostics, fault(n.body.header, "Unknown block", "%s has no block %q.%s", what, n.name, hint(n.name))...)
		}
	}
	if diagnostics != nil {
		return diagnostics
	}
	for _, name := range required {
		if b.get(name) == nil {
			diagnostics = append(diagnostics, fault(b.header, missingArgument, "%s needs %s. Add the line %[2]s = ….", what, name)...)
		}
	}
	return diagnostics
}

// visit calls do on every expression, with the names that dynamic blocks bind there.
func (b *body) visit(bound []string, do func(e *expression, bound []string)) {
	for _, a := range b.arguments {
		do(a.value, bound)
	}
	for _, n := range b.blocks {
		inner := bound
		if n.forEach != nil {
			do(n.forEach, bound)
			inner = append(slices.Clip(bound), n.iterator)
		}
		n.body.visit(inner, do)
	}
}
