package lang

import (
	"fmt"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/zclconf/go-cty/cty"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

// checkNames holds a body against its schema, before anything is evaluated.
func checkNames(b *body, what string, attributes []schemas.Attribute) hcl.Diagnostics {
	var required, optional, blocks []string
	for _, a := range attributes {
		switch {
		case a.Type == schemas.BlockValueType:
			blocks = append(blocks, a.Name)
		case a.Required:
			required = append(required, a.Name)
		default:
			optional = append(optional, a.Name)
		}
	}
	diagnostics := b.allow(what, required, optional, blocks)
	for _, n := range b.blocks {
		for _, a := range attributes {
			if a.Name == n.name && a.Type == schemas.BlockValueType {
				diagnostics = append(diagnostics, checkNames(n.body, "A "+a.Name+" block", a.Attributes)...)
			}
		}
	}
	return diagnostics
}

// decoded is one value in its three forms: for the spec, the plugin and the plan.
type decoded struct {
	value        cty.Value
	sent, stored any
}

func plain(value any) decoded { return decoded{fromJSON(value), value, value} }

func listOf(elements []decoded) decoded {
	values, sent, stored := make([]cty.Value, len(elements)), make([]any, len(elements)), make([]any, len(elements))
	for i, element := range elements {
		values[i], sent[i], stored[i] = element.value, element.sent, element.stored
	}
	return decoded{cty.TupleVal(values), sent, stored}
}

func objectOf(attributes []schemas.Attribute, decode func(schemas.Attribute) decoded) decoded {
	values, sent, stored := map[string]cty.Value{}, map[string]any{}, map[string]any{}
	for _, a := range attributes {
		one := decode(a)
		values[a.Name], sent[a.Name], stored[a.Name] = one.value, one.sent, one.stored
	}
	return decoded{cty.ObjectVal(values), sent, stored}
}

// decoder reads the body of one instance.
type decoder struct {
	evaluation  *Evaluation
	instance    *Instance
	nested      int
	diagnostics hcl.Diagnostics
}

func (d *decoder) unknown() decoded {
	d.instance.Known = false
	return decoded{value: cty.DynamicVal}
}

func (d *decoder) fail(diagnostics hcl.Diagnostics) decoded {
	d.diagnostics = append(d.diagnostics, diagnostics...)
	return d.unknown()
}

func (d *decoder) body(b *body, attributes []schemas.Attribute, scope *hcl.EvalContext, prefix string) decoded {
	return objectOf(attributes, func(a schemas.Attribute) decoded {
		path := prefix + a.Name
		if a.Type == schemas.BlockValueType {
			return d.blocks(b, a, scope, path)
		}
		written := b.get(a.Name)
		if written == nil {
			return d.leftOut(a, path, b.header)
		}
		d.instance.spans[path] = written.span()
		value, diagnostics := d.evaluation.evaluate(written, scope)
		if diagnostics != nil {
			return d.fail(diagnostics)
		}
		return d.argument(a, value, path, written.span())
	})
}

func (d *decoder) blocks(b *body, a schemas.Attribute, scope *hcl.EvalContext, path string) decoded {
	var found []decoded
	add := func(n nested, scope *hcl.EvalContext) {
		at := path
		if a.List {
			at = fmt.Sprintf("%s[%d]", path, len(found))
		} else if len(found) > 0 {
			d.fail(fault(n.body.header, "Repeated block", "There may be only one %s block here. Merge them.", a.Name))
		}
		d.instance.spans[at] = n.body.header
		found = append(found, d.body(n.body, a.Attributes, scope, at+"."))
	}
	known := true
	for _, n := range b.blocks {
		if n.name != a.Name {
			continue
		}
		if n.forEach == nil {
			add(n, scope)
			continue
		}
		items, _, diagnostics := d.evaluation.items(n.forEach, scope)
		if d.nested += len(items); d.nested > maxInstances {
			diagnostics = tooManyInstances(n.forEach.span())
		}
		if diagnostics != nil {
			return d.fail(diagnostics)
		}
		for _, each := range items {
			if known = known && each.key.IsKnown(); d.diagnostics == nil && (known || len(found) == 0) {
				add(n, each.bind(scope, n.iterator))
			}
		}
	}
	switch {
	case !known || d.diagnostics != nil:
		return d.unknown()
	case len(found) == 0:
		return d.leftOut(a, path, b.header)
	case a.List:
		return listOf(found)
	}
	return found[0]
}

func (d *decoder) leftOut(a schemas.Attribute, path string, at hcl.Range) decoded {
	switch {
	case a.Required:
		return d.fail(fault(at, missingArgument, "%s is needed here, and it is left out or null. Give it a value. %s", path, a.Description))
	case a.Default != nil:
		if value, ok := a.Default.(float64); ok && a.Type == schemas.NumberType {
			d.instance.Defaults = append(d.instance.Defaults, schemas.Assumption{
				Name: d.instance.Block.Address + "." + path, Value: strings.TrimSpace(units.Format(value) + " " + a.Unit), Source: "the default",
			})
		}
		return plain(a.Default)
	case a.List:
		return listOf(nil)
	case a.Type == schemas.BoolType:
		return plain(false)
	}
	return decoded{value: typedNull(a, fromJSON(nil))}
}
