package lang

import (
	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/units"
)

func (e *Evaluation) resolveOutput(d *Declaration, f *frame) hcl.Diagnostics {
	output, diagnostics := readLabel(d.body)
	if diagnostics != nil {
		return diagnostics
	}
	written, scope := d.body.get("value"), e.scopeOf(f, d.Needs)
	value, diagnostics := e.evaluate(written, scope)
	if diagnostics != nil {
		return diagnostics
	}
	var err error
	switch own := e.unitOf(f, written.subject, scope); {
	case output.Unit == "":
		output.Unit = own
	case own != "":
		// A label that differs from the value's own unit would be a wrong number.
		if !units.Same(own, output.Unit) {
			return fault(d.body.get("unit").span(), "Wrong unit", "This value is in %s, and unit only labels a number. Remove the unit, or scale the value yourself.", own)
		}
	default:
		value, err = inUnit(value, output.Unit)
	}
	if err != nil {
		return fault(written.span(), "Invalid value", "%s", sentence(err))
	}
	if f.parent == nil {
		output.Value = toJSON(value)
	}
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if e.values[f.addressOf(d)], e.units[f.addressOf(d)] = value, output.Unit; f.parent == nil {
		e.outputs[d.name] = output
	}
	return nil
}

func readCheck(d *Declaration, _ *hclsyntax.Body) hcl.Diagnostics {
	if diagnostics := d.body.allow("A check", nil, nil, []string{"assert"}); diagnostics != nil {
		return diagnostics
	}
	if len(d.body.blocks) == 0 {
		return fault(d.header, "Empty check", "This check can never fail. Add an assert block, with a condition and an error_message.")
	}
	return allowAssertions(d.body, "An assert")
}

func allowAssertions(b *body, what string) (diagnostics hcl.Diagnostics) {
	for _, n := range b.blocks {
		if n.forEach != nil {
			return fault(n.body.header, "Malformed dynamic block", "%s cannot be dynamic. Use alltrue([for … ]) in its condition.", what)
		}
		diagnostics = append(diagnostics, n.body.allow(what, []string{"condition", "error_message"}, nil, nil)...)
	}
	return diagnostics
}

func (e *Evaluation) resolveCheck(d *Declaration, f *frame) (diagnostics hcl.Diagnostics) {
	scope := e.scopeOf(f, d.Needs)
	var checks []formats.Check
	for _, n := range d.body.blocks {
		condition := n.body.get("condition")
		passed, message, faults := e.assert(n.body, scope)
		if diagnostics = append(diagnostics, faults...); faults == nil {
			checks = append(checks, formats.Check{Address: f.addressOf(d), Passed: passed, Message: message, Source: e.sources.locate(condition.span()), Comparisons: condition.sides(scope)})
		}
	}
	e.mutex.Lock()
	defer e.mutex.Unlock()
	e.checks[d.Address] = append(e.checks[d.Address], checks...)
	return diagnostics
}

// sides says how near each comparison of a condition is to its limit.
func (e *expression) sides(scope *hcl.EvalContext) (all []formats.Sides) {
	for _, comparison := range e.comparisons {
		left, _ := (&expression{tree: comparison.LHS}).value(scope)
		right, _ := (&expression{tree: comparison.RHS}).value(scope)
		value, isNumber := toJSON(left).(float64)
		if limit, isLimit := toJSON(right).(float64); isNumber && isLimit {
			all = append(all, formats.Sides{Value: value, Limit: limit, AtLeast: comparison.Op == hclsyntax.OpGreaterThan || comparison.Op == hclsyntax.OpGreaterThanOrEqual})
		}
	}
	return all
}

// assert tries a condition. One that is not known yet passes.
func (e *Evaluation) assert(b *body, scope *hcl.EvalContext) (passed bool, message string, diagnostics hcl.Diagnostics) {
	condition, diagnostics := e.evaluate(b.get("condition"), scope)
	if diagnostics == nil {
		condition, diagnostics = asCondition(condition, b.get("condition").span())
	}
	if diagnostics != nil || !condition.IsKnown() || condition.True() {
		return diagnostics == nil, "", diagnostics
	}
	text, diagnostics := e.evaluate(b.get("error_message"), scope)
	if diagnostics != nil {
		return false, "", diagnostics
	}
	text, err := conform(text, cty.String)
	if err != nil || text.IsNull() {
		return false, "", fault(b.get("error_message").span(), "Invalid value", "The error_message is text in quotes.")
	}
	message, _ = toJSON(text).(string)
	return false, message, nil
}
