package lang

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/function/stdlib"
)

// These differ from cty's own in that they never force elements into one type,
// and never take quadratic time.

func elementsOf(value cty.Value) ([]cty.Value, error) {
	if !isSequence(value) {
		return nil, fmt.Errorf("it needs a list, not %s", describe(value))
	}
	return value.AsValueSlice(), nil
}

func allTrue(args []cty.Value) (cty.Value, error) {
	return cty.BoolVal(!slices.ContainsFunc(args[0].AsValueSlice(), func(v cty.Value) bool { return !v.RawEquals(cty.True) })), nil
}

func anyTrue(args []cty.Value) (cty.Value, error) {
	return cty.BoolVal(slices.ContainsFunc(args[0].AsValueSlice(), cty.True.RawEquals)), nil
}

func coalesce(args []cty.Value) (cty.Value, error) {
	for _, arg := range args {
		if !arg.IsNull() && !arg.RawEquals(cty.StringVal("")) {
			return arg, nil
		}
	}
	return cty.NilVal, errors.New("every argument is null or empty; end with a fallback")
}

func concat(args []cty.Value) (cty.Value, error) {
	var joined []cty.Value
	for _, arg := range args {
		elements, err := elementsOf(arg)
		if err != nil {
			return cty.NilVal, err
		}
		joined = append(joined, elements...)
	}
	return cty.TupleVal(joined), nil
}

func distinct(args []cty.Value) (cty.Value, error) {
	elements, err := elementsOf(args[0])
	seen := map[string]bool{}
	return cty.TupleVal(slices.DeleteFunc(elements, func(element cty.Value) bool {
		key, _ := json.Marshal(toJSON(element))
		repeated := seen[string(key)]
		seen[string(key)] = true
		return repeated
	})), err
}

func index(args []cty.Value) (cty.Value, error) {
	elements, err := elementsOf(args[0])
	found := slices.IndexFunc(elements, func(element cty.Value) bool { return element.Equals(args[1]).True() })
	if err == nil && found < 0 {
		err = fmt.Errorf("the list does not hold %s; test with contains() first", describe(args[1]))
	}
	return cty.NumberIntVal(int64(found)), err
}

func length(args []cty.Value) (cty.Value, error) {
	switch value := args[0]; {
	case value.Type() == cty.String:
		return stdlib.Strlen(value)
	case value.CanIterateElements():
		return cty.NumberIntVal(int64(value.LengthInt())), nil
	}
	return cty.NilVal, fmt.Errorf("it needs a list, a map or a string, not %s", describe(args[0]))
}

func lookup(args []cty.Value) (cty.Value, error) {
	if !isMapping(args[0]) || len(args) > 3 {
		return cty.NilVal, errors.New("write lookup(MAP, KEY, DEFAULT)")
	}
	if value, found := args[0].AsValueMap()[args[1].AsString()]; found {
		return value, nil
	}
	if len(args) == 2 {
		return cty.NilVal, fmt.Errorf("the map has no key %s; give a default as the third argument", describe(args[1]))
	}
	return args[2], nil
}

func one(args []cty.Value) (cty.Value, error) {
	elements, err := elementsOf(args[0])
	if len(elements) > 1 {
		err = fmt.Errorf("the list has %d elements, and may have one at the most", len(elements))
	}
	return append(elements, cty.NullVal(cty.DynamicPseudoType))[0], err
}

// sorted puts numbers in order of size, and anything else in order as text.
func sorted(args []cty.Value) (cty.Value, error) {
	elements, err := elementsOf(args[0])
	if err != nil {
		return cty.NilVal, err
	}
	if !slices.ContainsFunc(elements, func(v cty.Value) bool { return v.IsNull() || v.Type() != cty.Number }) {
		slices.SortFunc(elements, func(a, b cty.Value) int { return cmp.Compare(float(a), float(b)) })
		return cty.TupleVal(elements), nil
	}
	texts, err := conform(args[0], cty.List(cty.String))
	if err != nil {
		return cty.NilVal, err
	}
	return stdlib.Sort(texts)
}

func decodeJSON(args []cty.Value) (cty.Value, error) {
	var value any
	err := json.Unmarshal([]byte(args[0].AsString()), &value)
	return fromJSON(value), err
}
