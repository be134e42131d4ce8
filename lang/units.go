package lang

import (
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/zclconf/go-cty/cty"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

// unitOf gives the unit of what a reference names, where that is declared.
func (e *Evaluation) unitOf(f *frame, reference hcl.Traversal, scope *hcl.EvalContext) string {
	if name, _ := stepName(reference, 1); len(reference) == 2 && reference.RootName() == varRoot {
		return e.spec.byAddress[f.module.prefix+varRoot+"."+name].variable.label.Unit
	}
	if len(reference) < 3 {
		return ""
	}
	if unit, isOutput := e.unitOfOutput(f, reference); isOutput {
		return unit
	}
	for end := len(reference) - 1; end >= 2; end-- {
		value, _ := reference[:end].TraverseAbs(scope)
		if owner := e.targetAt(addressOf(value)); owner != nil {
			return unitWithin(schemas.Attribute{Attributes: owner.attributes}, reference[end:])
		}
	}
	if _, named := stepName(reference, len(reference)-1); !named {
		return e.unitOf(f, reference[:len(reference)-1], scope)
	}
	return ""
}

// unitWithin follows steps into an attribute.
func unitWithin(a schemas.Attribute, steps hcl.Traversal) string {
	for i := range steps {
		name, named := stepName(steps, i)
		at := slices.IndexFunc(a.Attributes, func(inner schemas.Attribute) bool { return inner.Name == name })
		switch {
		case !named:
		case at >= 0:
			a = a.Attributes[at]
		case a.Type == schemas.CurveType && name == "x":
			a.Unit = a.XUnit
		case a.Type != schemas.CurveType:
			return ""
		}
	}
	return a.Unit
}

// unitOfOutput is for module.NAME.OUTPUT and module.NAME["KEY"].OUTPUT.
func (e *Evaluation) unitOfOutput(f *frame, reference hcl.Traversal) (unit string, found bool) {
	if reference.RootName() != moduleRoot || len(reference) > 4 {
		return "", false
	}
	name, _ := stepName(reference, 1)
	address := f.prefix + moduleRoot + "." + name
	if key, _ := stepName(reference, 2); len(reference) == 4 {
		address = keyed(address, key)
	}
	output, _ := stepName(reference, len(reference)-1)
	e.mutex.RLock()
	defer e.mutex.RUnlock()
	unit, found = e.units[address+"."+outputRoot+"."+output]
	return unit, found
}

// inUnit converts a quantity, or each one in a list or a map.
func inUnit(value cty.Value, unit string) (cty.Value, error) {
	if !value.IsKnown() || value.IsNull() || value.Type() == cty.Number {
		return value, nil
	}
	if !value.CanIterateElements() {
		converted, err := quantityIn(value, unit)
		return number(converted), err
	}
	var list []cty.Value
	object := map[string]cty.Value{}
	for key, element := range value.Elements() {
		element, err := inUnit(element, unit)
		if err != nil {
			return value, err
		}
		if list = append(list, element); isMapping(value) {
			object[key.AsString()] = element
		}
	}
	if isMapping(value) {
		return cty.ObjectVal(object), nil
	}
	return cty.TupleVal(list), nil
}

// rescaled takes a number from one unit to another.
func rescaled(value cty.Value, from, to string) (cty.Value, error) {
	if units.Same(from, to) {
		return value, nil
	}
	factor, err := units.Convert(1, from, to)
	if err != nil || !value.IsWhollyKnown() {
		return value, err
	}
	return cty.Transform(value, func(_ cty.Path, v cty.Value) (cty.Value, error) {
		if v.Type() == cty.Number && !v.IsNull() {
			return v.Multiply(number(factor)), nil
		}
		return v, nil
	})
}
