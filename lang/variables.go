package lang

import (
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/ext/typeexpr"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/units"
)

type variable struct {
	wanted   cty.Type
	defaults *typeexpr.Defaults // of optional attributes
	fallback *given             // nil when the variable is required
	label    formats.Value
	// passed is the argument of a module block, or nil.
	passed *expression
}

// given is a value for a variable, and where it was written.
type given struct {
	value cty.Value
	span  hcl.Range
	// origin names a flag or an environment variable, which has no span.
	origin string
}

func readVariable(d *Declaration, written *hclsyntax.Body) hcl.Diagnostics {
	if diagnostics := d.body.allow("A variable", nil, []string{"type", "default", "description", "unit"}, []string{"validation"}); diagnostics != nil {
		return diagnostics
	}
	v := &variable{wanted: cty.DynamicPseudoType}
	d.variable = v
	var diagnostics hcl.Diagnostics
	if v.label, diagnostics = readLabel(d.body); diagnostics != nil {
		return diagnostics
	}
	if a, typed := written.Attributes["type"]; typed {
		if v.wanted, v.defaults, diagnostics = typeexpr.TypeConstraintWithDefaults(a.Expr); diagnostics.HasErrors() {
			return diagnostics[:1]
		}
	}
	if fallback := d.body.take("default"); fallback != nil {
		value, diagnostics := constant(fallback)
		if diagnostics != nil {
			return diagnostics
		}
		v.fallback = &given{value: value, span: fallback.span()}
		if _, diagnostics = d.accept(*v.fallback); diagnostics != nil {
			return diagnostics
		}
	}
	return allowAssertions(d.body, "A validation")
}

// constant evaluates an expression that may refer to nothing.
func constant(e *expression) (cty.Value, hcl.Diagnostics) {
	if len(e.references) > 0 {
		return cty.NilVal, fault(e.references[0].SourceRange(), "Reference not allowed",
			"This value is read before the rest of the spec, so it cannot refer to anything. Put text in quotes, or compute the value in a local.")
	}
	return e.value(&hcl.EvalContext{Functions: functions})
}

func constantText(e *expression, name string) (string, hcl.Diagnostics) {
	value, diagnostics := constant(e)
	if diagnostics != nil {
		return "", diagnostics
	}
	text, isText := toJSON(value).(string)
	if !isText || text == "" && name == "source" {
		return "", fault(e.span(), "Invalid value", "The %s is text in quotes, not %s.", name, describe(value))
	}
	return text, nil
}

// readLabel takes the unit and the description out of a variable or an output.
func readLabel(b *body) (label formats.Value, diagnostics hcl.Diagnostics) {
	for name, field := range map[string]*string{"unit": &label.Unit, "description": &label.Description} {
		if e := b.get(name); e != nil {
			if *field, diagnostics = constantText(e, name); diagnostics != nil {
				return label, diagnostics
			}
		}
	}
	if err := units.Check(label.Unit); err != nil {
		return label, fault(b.get("unit").span(), "Unknown unit", "%s", sentence(err))
	}
	return label, nil
}

// accept converts a value to the variable's unit and type.
func (d *Declaration) accept(g given) (cty.Value, hcl.Diagnostics) {
	v, value := d.variable, g.value
	var err error
	if v.label.Unit != "" {
		value, err = inUnit(value, v.label.Unit)
	}
	if err == nil && v.defaults != nil && !value.IsNull() {
		value = v.defaults.Apply(value)
	}
	if err == nil {
		value, err = conform(value, v.wanted)
	}
	if err == nil {
		return value, (&meter{maxWork}).weigh(value, g.span)
	}
	cure := ""
	if text, ok := toJSON(g.value).(string); ok && v.wanted == cty.Number && v.label.Unit == "" {
		if _, err := units.Parse(text); err == nil {
			cure = ` Give a bare number, or let the variable take quantities with a line such as unit = "mm".`
		}
	}
	return value, fault(d.spanOf(g), "Invalid value for variable", "%s cannot be %s%s. %s%s", d.Address, describe(g.value), g.origin, sentence(err), cure)
}

func (d *Declaration) spanOf(g given) hcl.Range {
	if g.origin != "" {
		return d.header
	}
	return g.span
}

func (e *Evaluation) resolveVariable(d *Declaration, f *frame) (diagnostics hcl.Diagnostics) {
	g, assigned := e.given[d.name]
	switch {
	case f.parent != nil && d.variable.passed == nil:
		g = *d.variable.fallback
	case f.parent != nil:
		if g, diagnostics = e.passedTo(d, f); diagnostics != nil {
			return diagnostics
		} else if !g.value.IsWhollyKnown() && d.variable.wanted != cty.DynamicPseudoType {
			e.set(f, d, cty.DynamicVal)
			return nil
		}
	case slices.Contains(e.open, d.name) || e.checking && e.open == nil && !assigned && d.variable.fallback == nil:
		e.set(f, d, cty.UnknownVal(d.variable.wanted.WithoutOptionalAttributesDeep()))
		return nil
	case assigned:
	case d.variable.fallback != nil:
		g = *d.variable.fallback
	default:
		return fault(d.header, "No value for variable", "%s has no default. Give it with -var %s=VALUE, or in a .vars file.", d.Address, d.name)
	}
	value, diagnostics := d.accept(g)
	if diagnostics != nil {
		return diagnostics
	}
	e.set(f, d, value)
	scope := e.scopeOf(f, append([]string{d.Address}, d.Needs...))
	for _, validation := range d.body.blocks {
		passed, message, faults := e.assert(validation.body, scope)
		if diagnostics = append(diagnostics, faults...); !passed && faults == nil {
			diagnostics = append(diagnostics, fault(d.spanOf(g), "Invalid value for variable", "%s cannot be %s%s. %s", d.Address, describe(g.value), g.origin, message)...)
		}
	}
	return diagnostics
}
