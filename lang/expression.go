package lang

import (
	"maps"
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"github.com/chipform/chipform/schemas/suggest"
)

// expression is the right side of an argument, with guards woven into its tree.
type expression struct {
	tree       hclsyntax.Expression
	references []hcl.Traversal
	// subject is the reference that the value is read from, whole or through at().
	subject hcl.Traversal
	// comparisons are those that must all hold for it to be true.
	comparisons []*hclsyntax.BinaryOpExpr
}

func comparisonsIn(node hclsyntax.Expression) []*hclsyntax.BinaryOpExpr {
	switch n := node.(type) {
	case *hclsyntax.ParenthesesExpr:
		return comparisonsIn(n.Expression)
	case *hclsyntax.BinaryOpExpr:
		switch n.Op {
		case hclsyntax.OpLogicalAnd:
			return append(comparisonsIn(n.LHS), comparisonsIn(n.RHS)...)
		case hclsyntax.OpLessThan, hclsyntax.OpLessThanOrEqual, hclsyntax.OpGreaterThan, hclsyntax.OpGreaterThanOrEqual:
			return []*hclsyntax.BinaryOpExpr{n}
		}
	}
	return nil
}

func newExpression(a *hclsyntax.Attribute) (*expression, hcl.Diagnostics) {
	e := &expression{references: a.Expr.Variables(), comparisons: comparisonsIn(a.Expr)}
	subject := a.Expr
	if call, ok := subject.(*hclsyntax.FunctionCallExpr); ok && call.Name == "at" && len(call.Args) > 0 {
		subject = call.Args[0]
	}
	if reference, ok := subject.(*hclsyntax.ScopeTraversalExpr); ok {
		e.subject = reference.Traversal
	}
	var w weaver
	e.tree = w.weave(a.Expr)
	return e, w.diagnostics
}

func (e *expression) span() hcl.Range { return e.tree.Range() }

func (e *expression) value(scope *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	scope, m := withMeter(scope)
	value, diagnostics := e.tree.Value(scope)
	if !diagnostics.HasErrors() {
		diagnostics = m.weigh(value, e.span())
	}
	// try() and can() swallow the meter's error, so it is asked again.
	if m.left < 0 {
		diagnostics = tooMuchWork(e.span())
	}
	if diagnostics.HasErrors() {
		return cty.DynamicVal, diagnostics[:1]
	}
	return value, nil
}

// override is a node of the tree with another way to find its value.
type override struct {
	hclsyntax.Expression
	value func(*hcl.EvalContext) (cty.Value, hcl.Diagnostics)
}

func (o override) Value(scope *hcl.EvalContext) (cty.Value, hcl.Diagnostics) { return o.value(scope) }

// guard checks or changes the value of a node.
type guard func(value cty.Value, at hcl.Range, m *meter) (cty.Value, hcl.Diagnostics)

func guarded(node hclsyntax.Expression, check guard) hclsyntax.Expression {
	return override{node, func(scope *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
		m := meterOf(scope)
		if m.left--; m.left < 0 {
			// An unknown value ends every loop around it, without an error for each turn.
			return cty.DynamicVal, nil
		}
		value, diagnostics := node.Value(scope)
		if !diagnostics.HasErrors() {
			value, diagnostics = check(value, node.Range(), m)
		}
		if diagnostics.HasErrors() {
			return cty.DynamicVal, diagnostics[:1]
		}
		return value, nil
	}}
}

// weaver rewrites a tree in place.
type weaver struct{ diagnostics hcl.Diagnostics }

func (w *weaver) each(nodes ...*hclsyntax.Expression) {
	for _, node := range nodes {
		if *node != nil {
			*node = w.weave(*node)
		}
	}
}

func (w *weaver) weave(node hclsyntax.Expression) hclsyntax.Expression {
	switch n := node.(type) {
	case *hclsyntax.ScopeTraversalExpr:
		return override{n, func(scope *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
			root, diagnostics := n.Traversal[:1].TraverseAbs(scope)
			return traverse(root, n.Traversal[1:], diagnostics)
		}}
	case *hclsyntax.RelativeTraversalExpr:
		w.each(&n.Source)
		return override{n, func(scope *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
			source, diagnostics := n.Source.Value(scope)
			return traverse(source, n.Traversal, diagnostics)
		}}
	case *hclsyntax.ConditionalExpr:
		w.each(&n.Condition, &n.TrueResult, &n.FalseResult)
		return override{n, func(scope *hcl.EvalContext) (cty.Value, hcl.Diagnostics) { return choose(n, scope) }}
	case *hclsyntax.BinaryOpExpr:
		return w.weaveOperator(n)
	case *hclsyntax.UnaryOpExpr:
		if w.each(&n.Val); n.Op == hclsyntax.OpNegate {
			n.Val = guarded(n.Val, asOperand)
		}
	case *hclsyntax.FunctionCallExpr:
		return w.weaveCall(n)
	case *hclsyntax.ForExpr:
		w.each(&n.CollExpr, &n.KeyExpr, &n.ValExpr, &n.CondExpr)
		n.CollExpr = guarded(n.CollExpr, asLoop)
	case *hclsyntax.SplatExpr:
		w.each(&n.Source, &n.Each)
		n.Source = guarded(n.Source, asLoop)
	case *hclsyntax.TemplateExpr:
		for i := range n.Parts {
			n.Parts[i] = guarded(w.weave(n.Parts[i]), weighed)
		}
	case *hclsyntax.TupleConsExpr:
		for i := range n.Exprs {
			w.each(&n.Exprs[i])
		}
	case *hclsyntax.ObjectConsExpr:
		for i := range n.Items {
			w.each(&n.Items[i].KeyExpr, &n.Items[i].ValueExpr)
		}
	case *hclsyntax.ObjectConsKeyExpr:
		// A bare word as a key is text, which HCL tells by the node's type.
		if _, bare := n.Wrapped.(*hclsyntax.ScopeTraversalExpr); !bare {
			w.each(&n.Wrapped)
		}
	case *hclsyntax.IndexExpr:
		w.each(&n.Collection, &n.Key)
	case *hclsyntax.ParenthesesExpr:
		w.each(&n.Expression)
	case *hclsyntax.TemplateWrapExpr:
		w.each(&n.Wrapped)
	case *hclsyntax.TemplateJoinExpr:
		w.each(&n.Tuple)
	}
	return node
}

func (w *weaver) weaveOperator(n *hclsyntax.BinaryOpExpr) hclsyntax.Expression {
	w.each(&n.LHS, &n.RHS)
	switch n.Op {
	case hclsyntax.OpLogicalAnd, hclsyntax.OpLogicalOr:
		return n
	case hclsyntax.OpEqual, hclsyntax.OpNotEqual:
		n.LHS, n.RHS = guarded(n.LHS, weighed), guarded(n.RHS, weighed)
		return n
	case hclsyntax.OpDivide, hclsyntax.OpModulo:
		n.LHS, n.RHS = guarded(n.LHS, asOperand), guarded(n.RHS, asDivisor)
	default:
		n.LHS, n.RHS = guarded(n.LHS, asOperand), guarded(n.RHS, asOperand)
	}
	return guarded(n, weighed)
}

func (w *weaver) weaveCall(n *hclsyntax.FunctionCallExpr) hclsyntax.Expression {
	f, known := functions[n.Name]
	if !known {
		w.diagnostics = append(w.diagnostics, fault(n.NameRange, "Unknown function", "There is no function %q.%s The language reference lists them all.",
			n.Name, suggest.DidYouMean(n.Name, slices.Collect(maps.Keys(functions))))...)
		return n
	}
	parameters := f.Params()
	for i := range n.Args {
		wanted := cty.DynamicPseudoType
		switch {
		case n.ExpandFinal && i == len(n.Args)-1:
		case i < len(parameters):
			wanted = parameters[i].Type
		case f.VarParam() != nil:
			wanted = f.VarParam().Type
		}
		n.Args[i] = guarded(w.weave(n.Args[i]), asArgument(wanted))
	}
	return guarded(override{n, func(scope *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
		value, diagnostics := n.Value(scope)
		return value, withoutStackTraces(diagnostics, n.Name)
	}}, weighed)
}

// choose takes one branch as it is. HCL would force both into one type, which
// blocks of different types, or a number and a quantity, do not have.
func choose(n *hclsyntax.ConditionalExpr, scope *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	condition, diagnostics := n.Condition.Value(scope)
	if !diagnostics.HasErrors() {
		condition, diagnostics = asCondition(condition, n.Condition.Range())
	}
	switch {
	case diagnostics.HasErrors() || !condition.IsKnown():
		return cty.DynamicVal, diagnostics
	case condition.True():
		return n.TrueResult.Value(scope)
	}
	return n.FalseResult.Value(scope)
}

// traverse is HCL's traversal with a suggestion for a misspelt attribute.
func traverse(value cty.Value, steps hcl.Traversal, diagnostics hcl.Diagnostics) (cty.Value, hcl.Diagnostics) {
	for i, step := range steps {
		if diagnostics.HasErrors() {
			break
		}
		if name, named := stepName(steps, i); named && !value.IsNull() && value.Type().IsObjectType() && !value.Type().HasAttribute(name) {
			names := slices.Sorted(maps.Keys(value.Type().AttributeTypes()))
			hint := suggest.DidYouMean(name, names)
			if hint == "" && len(names) > 0 {
				hint = " Use " + suggest.Or(names[:min(len(names), 80)]) + "."
			}
			return cty.DynamicVal, fault(step.SourceRange(), "Unknown attribute", "This value has no %q.%s", name, hint)
		}
		value, diagnostics = step.TraversalStep(value)
	}
	return value, diagnostics
}
