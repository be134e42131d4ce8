package lang

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/zclconf/go-cty/cty"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/suggest"
	"github.com/chipform/chipform/schemas/units"
)

// argument checks a value against its attribute, and converts it.
func (d *decoder) argument(a schemas.Attribute, value cty.Value, path string, at hcl.Range) decoded {
	switch {
	case !value.IsKnown():
		return d.unknown()
	case value.IsNull():
		return d.leftOut(a, path, at)
	case !a.List:
		return d.single(a, value, path, at)
	case !isSequence(value):
		return d.fail(fault(at, "Invalid value", "%s takes a list, not %s. Put it in brackets, [ … ], or use values() on a block with for_each.", path, describe(value)))
	}
	a.List, a.Required = false, true
	var elements []decoded
	for _, element := range value.Elements() {
		if d.diagnostics == nil {
			elements = append(elements, d.argument(a, element, fmt.Sprintf("%s[%d]", path, len(elements)), at))
		}
	}
	return listOf(elements)
}

func (d *decoder) single(a schemas.Attribute, value cty.Value, path string, at hcl.Range) (result decoded) {
	var err error
	switch {
	case a.Type == schemas.ReferenceType:
		result, err = d.reference(a, value, path)
	case !value.IsWhollyKnown():
		return d.unknown()
	case a.Type == schemas.ObjectType:
		result, err = d.object(a, value, path, at)
	case a.Type == schemas.FileType:
		result, err = d.file(value)
	default:
		var converted any
		converted, err = leaf(a, value)
		result = plain(converted)
	}
	if err != nil {
		return d.fail(fault(at, "Invalid value for "+a.Name, "%s", sentence(err)))
	}
	return result
}

func leaf(a schemas.Attribute, value cty.Value) (any, error) {
	switch a.Type {
	case schemas.NumberType, schemas.IntegerType:
		return numberFor(a, value)
	case schemas.StringType:
		return choice(a.Choices, value)
	case schemas.BoolType:
		if converted, err := conform(value, cty.Bool); err == nil {
			return converted.True(), nil
		}
		return nil, fmt.Errorf("write true or false, not %s", describe(value))
	case schemas.QuantityType:
		if text, ok := toJSON(value).(string); ok {
			_, err := units.Parse(text)
			return text, err
		}
		return quantityIn(value, "")
	case schemas.CurveType:
		curve, err := readCurve(value, func(x cty.Value) (float64, error) { return quantityIn(x, a.XUnit) },
			func(y cty.Value) (float64, error) { return numberFor(a, y) })
		return map[string]any{"x": boxed(curve.X), "y": boxed(curve.Y)}, err
	}
	return toJSON(value), nil
}

func boxed(numbers []float64) []any {
	list := make([]any, len(numbers))
	for i, n := range numbers {
		list[i] = n
	}
	return list
}

func numberFor(a schemas.Attribute, value cty.Value) (float64, error) {
	n, err := quantityIn(value, a.Unit)
	if err != nil {
		return 0, err
	}
	if a.Type == schemas.IntegerType && (n != math.Trunc(n) || math.Abs(n) > 1<<53) {
		return 0, fmt.Errorf("a whole number is needed, not %g", n)
	}
	if a.Min != nil && n < *a.Min || a.Above != nil && n <= *a.Above || a.Max != nil && n > *a.Max || a.Below != nil && n >= *a.Below {
		cure := "Correct it"
		if a.Unit != "" && value.Type() == cty.Number {
			cure = "A bare number is in " + a.Unit + "; for another unit, quote the two together"
		}
		return 0, fmt.Errorf("it must be %s, and it is %s. %s", a.Range(), strings.TrimSpace(fmt.Sprintf("%g %s", n, a.Unit)), cure)
	}
	return n, nil
}

func textOf(value cty.Value) (string, error) {
	converted, err := conform(value, cty.String)
	if err != nil {
		return "", fmt.Errorf("text in quotes is needed, not %s", describe(value))
	}
	return converted.AsString(), nil
}

func choice(choices []string, value cty.Value) (string, error) {
	text, err := textOf(value)
	if err != nil || len(choices) == 0 {
		return text, err
	}
	for _, allowed := range choices {
		if strings.EqualFold(allowed, strings.TrimSpace(text)) {
			return allowed, nil
		}
	}
	return "", fmt.Errorf("%.60q is not a choice.%s Use %s", text, suggest.DidYouMean(text, choices), suggest.Or(choices))
}

func (d *decoder) file(value cty.Value) (decoded, error) {
	name, err := textOf(value)
	if err != nil {
		return decoded{}, err
	}
	in := d.instance.frame.module
	path, err := checkDataFile(in.dir, name)
	if d.instance.Files == nil {
		d.instance.Files = map[string]string{}
	}
	d.instance.Files[in.nameOf(name)] = path
	return decoded{cty.StringVal(name), path, in.nameOf(name)}, err
}

func (d *decoder) object(a schemas.Attribute, value cty.Value, path string, at hcl.Range) (decoded, error) {
	var names []string
	for _, inner := range a.Attributes {
		names = append(names, inner.Name)
	}
	if !isMapping(value) {
		return decoded{}, fmt.Errorf("an object with %s is needed, not %s", strings.Join(names, ", "), describe(value))
	}
	given := value.AsValueMap()
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if !slices.Contains(names, name) {
			return decoded{}, fmt.Errorf("it has no attribute %q.%s Use %s", name, suggest.DidYouMean(name, names), suggest.Or(names))
		}
	}
	return objectOf(a.Attributes, func(inner schemas.Attribute) decoded {
		if attribute, ok := given[inner.Name]; ok {
			return d.argument(inner, attribute, path+"."+inner.Name, at)
		}
		return d.leftOut(inner, path+"."+inner.Name, at)
	}), nil
}

// reference goes by the address alone, so it survives whatever a list or a
// function has done to the rest of the value.
func (d *decoder) reference(a schemas.Attribute, value cty.Value, path string) (decoded, error) {
	t := d.evaluation.targetAt(addressOf(value))
	if t == nil {
		return decoded{}, notABlock(a.Kind, value)
	}
	if t.kind != a.Kind {
		for _, result := range t.attributes {
			if result.Type == schemas.PartType && result.Kind == a.Kind {
				return decoded{}, fmt.Errorf("a %s is needed, and %s is a %s. Write %[2]s.%[4]s for the one that it leaves", a.Kind, t.address, t.kind, result.Name)
			}
		}
		return decoded{}, fmt.Errorf("a %s is needed, and %s is a %s. Refer to a block as %[1]s.NAME", a.Kind, t.address, t.kind)
	}
	if len(a.Types) > 0 && !slices.Contains(a.Types, t.blockType) {
		return decoded{}, fmt.Errorf("this takes a %s of type %s, and %s is of type %q. Refer to another, or change its type", a.Kind, suggest.Or(a.Types), t.address, t.blockType)
	}
	if changed := changedAttribute(value, t.value); changed != "" {
		return decoded{}, fmt.Errorf("this is %s with another %s, and a reference cannot change its block. Declare a second block instead", t.address, changed)
	}
	d.instance.References = append(d.instance.References, Reference{path, t.address, t.kind, a.Consumes})
	if t.sent == nil {
		d.instance.Known = false
	}
	return decoded{t.value, t.sent, t.address}, nil
}

// changedAttribute catches merge(machine.shop, { power = 2 }), which would
// otherwise be ignored. Only plain values can be told from a list's conversions.
func changedAttribute(given, original cty.Value) string {
	if !given.Type().IsObjectType() {
		return ""
	}
	for key, value := range given.Elements() {
		name := key.AsString()
		if !value.IsKnown() || value.IsNull() || !value.Type().IsPrimitiveType() || !original.Type().HasAttribute(name) {
			continue
		}
		if was, err := conform(original.GetAttr(name), value.Type()); err != nil || was.IsKnown() && !was.RawEquals(value) {
			return name
		}
	}
	return ""
}

func notABlock(kind schemas.Kind, value cty.Value) error {
	if value.Type().IsObjectType() {
		for key, element := range value.Elements() {
			if address := addressOf(element); address != "" {
				return errors.New("this block has for_each, so pick one instance, as in " + keyed("…", key.AsString()))
			}
		}
	}
	return fmt.Errorf("a %s block is needed, not %s. Refer to it as %[1]s.NAME, without quotes", kind, describe(value))
}
