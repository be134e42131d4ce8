package lang

import (
	"errors"
	"reflect"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"
	"github.com/zclconf/go-cty/cty/function"

	"github.com/chipform/chipform/schemas/units"
)

// meter bounds the work of one expression. It travels in the scope, under a
// name that no spec can type.
type meter struct{ left int }

const meterName = " meter"

var meterType = cty.Capsule("meter", reflect.TypeFor[meter]())

func withMeter(scope *hcl.EvalContext) (*hcl.EvalContext, *meter) {
	m := &meter{left: maxWork}
	return bind(scope, meterName, cty.CapsuleVal(meterType, m)), m
}

func meterOf(scope *hcl.EvalContext) *meter {
	for ; ; scope = scope.Parent() {
		if value, ok := scope.Variables[meterName]; ok {
			return value.EncapsulatedValue().(*meter)
		}
	}
}

func bind(scope *hcl.EvalContext, name string, value cty.Value) *hcl.EvalContext {
	child := scope.NewChild()
	child.Variables = map[string]cty.Value{name: value}
	return child
}

func tooMuchWork(at hcl.Range) hcl.Diagnostics {
	return fault(at, "Expression too large", "One expression may make or read 5 million values. Use fewer or shorter loops, or move what a loop repeats into a local.")
}

// weigh charges a value's size, and checks its depth and its numbers.
func (m *meter) weigh(value cty.Value, at hcl.Range) hcl.Diagnostics {
	return m.weighAt(value, at, 0)
}

func (m *meter) weighAt(value cty.Value, at hcl.Range, depth int) hcl.Diagnostics {
	switch m.left--; {
	case m.left < 0:
		return tooMuchWork(at)
	case depth > maxNesting:
		return tooDeep(at)
	case !value.IsKnown() || value.IsNull():
	case value.Type() == cty.String:
		m.left -= len(value.AsString()) / 16
	case value.Type() == cty.Number:
		number := value.AsBigFloat()
		if exponent := number.MantExp(nil); number.IsInf() || exponent > 1023 || exponent < -1074 {
			return outOfRange(at)
		}
	case value.CanIterateElements():
		for _, element := range value.Elements() {
			if diagnostics := m.weighAt(element, at, depth+1); diagnostics != nil {
				return diagnostics
			}
		}
	}
	return nil
}

func weighed(value cty.Value, at hcl.Range, m *meter) (cty.Value, hcl.Diagnostics) {
	return value, m.weigh(value, at)
}

func asLoop(value cty.Value, _ hcl.Range, m *meter) (cty.Value, hcl.Diagnostics) {
	if value.IsKnown() && !value.IsNull() && value.CanIterateElements() {
		m.left -= value.LengthInt()
	}
	return value, nil
}

func asOperand(value cty.Value, at hcl.Range, m *meter) (cty.Value, hcl.Diagnostics) {
	if value.IsNull() {
		return value, fault(at, "Null in a calculation", "This value is null, so nothing can be computed from it. Test it first, as in x == null ? 0 : x.")
	}
	if !value.IsKnown() || value.Type() != cty.String {
		return value, nil
	}
	text := value.AsString()
	quantity, err := units.Parse(text)
	switch {
	case absurd(text):
		return value, outOfRange(at)
	case err != nil:
		return value, fault(at, "Text in a calculation", "%s", sentence(err))
	case quantity.Unit != "":
		return value, fault(at, "Quantity in a calculation",
			`%q has a unit, and a calculation takes bare numbers. Write convert(VALUE, "UNIT") with the unit that you mean, or give its variable a unit.`, text)
	}
	return weighed(number(quantity.Value), at, m)
}

func asDivisor(value cty.Value, at hcl.Range, m *meter) (cty.Value, hcl.Diagnostics) {
	value, diagnostics := asOperand(value, at, m)
	if diagnostics == nil && value.IsKnown() && value.Type() == cty.Number && value.AsBigFloat().Sign() == 0 {
		return value, fault(at, "Division by zero", "This divisor is 0. Correct it, or test it first, as in x == 0 ? 0 : 1 / x.")
	}
	return value, diagnostics
}

func asArgument(wanted cty.Type) guard {
	return func(value cty.Value, at hcl.Range, m *meter) (cty.Value, hcl.Diagnostics) {
		if wanted == cty.Number {
			return asOperand(value, at, m)
		}
		if diagnostics := m.weigh(value, at); diagnostics != nil || !wanted.IsCollectionType() {
			return value, diagnostics
		}
		converted, err := conform(value, wanted)
		if err != nil {
			return value, fault(at, "Invalid function argument", "%s", sentence(err))
		}
		return converted, nil
	}
}

func asCondition(value cty.Value, at hcl.Range) (cty.Value, hcl.Diagnostics) {
	condition, err := convert.Convert(value, cty.Bool)
	if err != nil || condition.IsNull() {
		return value, fault(at, "Invalid condition", "A condition must be true or false, and this one is %s. Compare it with something, as in x > 0 or x != null.", describe(value))
	}
	return condition, nil
}

// withoutStackTraces rewords the failure of a function that panicked.
func withoutStackTraces(diagnostics hcl.Diagnostics, name string) hcl.Diagnostics {
	for _, d := range diagnostics {
		extra, ok := hcl.DiagnosticExtra[hclsyntax.FunctionCallDiagExtra](d)
		if ok && errors.As(extra.FunctionCallError(), new(function.PanicError)) {
			d.Detail = name + "() has no result for these arguments. Check them, and look for a null among them."
		}
	}
	return diagnostics
}
