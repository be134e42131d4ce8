package lang

import (
	"errors"
	"fmt"
	"slices"

	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"
)

// conform converts a value to a type as cty does, but in linear time: cty
// compares the type of each element of a tuple with that of every other.
func conform(value cty.Value, wanted cty.Type) (cty.Value, error) {
	given := value.Type()
	switch {
	case wanted == cty.DynamicPseudoType:
		return value, nil
	case !value.IsKnown() || value.IsNull():
	case wanted == cty.Number && given == cty.String && absurd(value.AsString()):
		return value, errors.New("the number is out of range; numbers end near 1e308")
	case (wanted.IsListType() || wanted.IsSetType()) && isSequence(value) && value.LengthInt() > 0,
		wanted.IsMapType() && isMapping(value) && value.LengthInt() > 0:
		return conformCollection(value, wanted)
	case wanted.IsObjectType() && isMapping(value) && value.LengthInt() > 0:
		attributes := value.AsValueMap()
		for name, attribute := range attributes {
			if !wanted.HasAttribute(name) {
				return value, fmt.Errorf("it has an attribute %q that its type does not; check the spelling", name)
			}
			var err error
			if attributes[name], err = conform(attribute, wanted.AttributeType(name)); err != nil {
				return value, fmt.Errorf("attribute %q: %w", name, err)
			}
		}
		value = cty.ObjectVal(attributes)
	}
	return convert.Convert(value, wanted)
}

func conformCollection(value cty.Value, wanted cty.Type) (cty.Value, error) {
	const mostTypes = 100
	var keys, elements []cty.Value
	var types []cty.Type
	for key, element := range value.Elements() {
		element, err := conform(element, wanted.ElementType())
		if err != nil {
			return value, fmt.Errorf("element %s: %w", describe(key), err)
		}
		keys, elements = append(keys, key), append(elements, element)
		untyped := element.IsNull() && element.Type() == cty.DynamicPseudoType
		if !untyped && len(types) <= mostTypes && !slices.ContainsFunc(types, element.Type().Equals) {
			types = append(types, element.Type())
		}
	}
	common := cty.DynamicPseudoType
	if len(types) > 0 {
		common, _ = convert.UnifyUnsafe(types)
	}
	mixed := errors.New("its elements must all be of one type; a plain [ … ] or { … } may mix them")
	if common == cty.NilType || len(types) > mostTypes {
		return value, mixed
	}
	for i, element := range elements {
		var err error
		if elements[i], err = conform(element, common); err != nil {
			return value, mixed
		}
	}
	switch {
	case !cty.CanListVal(elements):
		return value, mixed
	case wanted.IsListType():
		return cty.ListVal(elements), nil
	case wanted.IsSetType():
		return cty.SetVal(elements), nil
	}
	entries := make(map[string]cty.Value, len(keys))
	for i, key := range keys {
		entries[key.AsString()] = elements[i]
	}
	return cty.MapVal(entries), nil
}

func isSequence(value cty.Value) bool {
	t := value.Type()
	return t.IsTupleType() || t.IsListType() || t.IsSetType()
}

func isMapping(value cty.Value) bool { return value.Type().IsObjectType() || value.Type().IsMapType() }
