package lang

import (
	"fmt"
	"strconv"

	"github.com/zclconf/go-cty/cty"

	"github.com/chipform/chipform/schemas/units"
)

// number goes through the shortest decimal, so that 0.2 from a plugin is
// neither above nor below 0.2 in a spec. The value must be finite.
func number(value float64) cty.Value {
	return cty.MustParseNumberVal(strconv.FormatFloat(value, 'g', -1, 64))
}

func float(value cty.Value) float64 {
	f, _ := value.AsBigFloat().Float64()
	return f
}

// quantityIn reads a bare number, or a string with a unit.
func quantityIn(value cty.Value, unit string) (float64, error) {
	switch {
	case value.IsNull():
	case value.Type() == cty.Number:
		return float(value), nil
	case value.Type() == cty.String:
		return units.ParseIn(value.AsString(), unit)
	}
	if unit == "" {
		return 0, fmt.Errorf("a number is needed, not %s", describe(value))
	}
	return 0, fmt.Errorf(`a number in %s or a quantity such as "2 %[1]s" is needed, not %s`, unit, describe(value))
}

// fromJSON is the reverse of toJSON. Lists become tuples, which may mix types.
func fromJSON(value any) cty.Value {
	switch v := value.(type) {
	case float64:
		return number(v)
	case string:
		return cty.StringVal(v)
	case bool:
		return cty.BoolVal(v)
	case []any:
		// The points of a curve skip the slow way through decimals.
		const shortList = 16
		elements := make([]cty.Value, len(v))
		for i, element := range v {
			if f, ok := element.(float64); ok && len(v) > shortList {
				elements[i] = cty.NumberFloatVal(f)
			} else {
				elements[i] = fromJSON(element)
			}
		}
		return cty.TupleVal(elements)
	case map[string]any:
		attributes := make(map[string]cty.Value, len(v))
		for name, attribute := range v {
			attributes[name] = fromJSON(attribute)
		}
		return cty.ObjectVal(attributes)
	}
	return cty.NullVal(cty.DynamicPseudoType)
}

// toJSON gives nil for what is not known.
func toJSON(value cty.Value) any {
	switch {
	case !value.IsKnown() || value.IsNull():
	case value.Type() == cty.Number:
		return float(value)
	case value.Type() == cty.String:
		return value.AsString()
	case value.Type() == cty.Bool:
		return value.True()
	case isSequence(value):
		list := make([]any, 0, value.LengthInt())
		for _, element := range value.Elements() {
			list = append(list, toJSON(element))
		}
		return list
	case isMapping(value):
		object := map[string]any{}
		for key, element := range value.Elements() {
			object[key.AsString()] = toJSON(element)
		}
		return object
	}
	return nil
}

// addressOf returns the address that a block's value or a part carries, or "".
func addressOf(value cty.Value) string {
	var address cty.Value
	switch key := cty.StringVal("address"); {
	case !value.IsKnown() || value.IsNull():
		return ""
	case value.Type().IsObjectType() && value.Type().HasAttribute("address"):
		address = value.GetAttr("address")
	case value.Type().IsMapType() && value.HasIndex(key).True():
		address = value.Index(key)
	default:
		return ""
	}
	text, _ := toJSON(address).(string)
	return text
}

// describe names a value in a diagnostic.
func describe(value cty.Value) string {
	switch {
	case value.IsNull():
		return "null"
	case !value.IsKnown():
	case value.Type() == cty.String:
		return fmt.Sprintf("%.60q", value.AsString())
	case value.Type().IsPrimitiveType():
		return fmt.Sprint(toJSON(value))
	case addressOf(value) != "":
		return addressOf(value)
	case isSequence(value):
		return "a list"
	case isMapping(value):
		return "an object"
	}
	return "a " + value.Type().FriendlyName()
}
