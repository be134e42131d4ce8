package lang

import (
	"errors"
	"math"
	"regexp"
	"strings"

	"github.com/hashicorp/hcl/v2/ext/tryfunc"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/function"
	"github.com/zclconf/go-cty/cty/function/stdlib"
)

const degree = math.Pi / 180

var functions = map[string]function.Function{
	"at":      define(at, nullable("curve"), nullable("x")),
	"convert": define(convertUnit, nullable("quantity"), parameter("unit", cty.String)),

	"abs": stdlib.AbsoluteFunc, "ceil": stdlib.CeilFunc, "floor": stdlib.FloorFunc, "signum": stdlib.SignumFunc,
	"min": stdlib.MinFunc, "max": stdlib.MaxFunc, "parseint": stdlib.ParseIntFunc,
	"pi":    numeric(func([]float64) float64 { return math.Pi }),
	"sqrt":  numeric(func(x []float64) float64 { return math.Sqrt(x[0]) }, "number"),
	"exp":   numeric(func(x []float64) float64 { return math.Exp(x[0]) }, "power"),
	"pow":   numeric(func(x []float64) float64 { return math.Pow(x[0], x[1]) }, "number", "power"),
	"log":   numeric(func(x []float64) float64 { return math.Log(x[0]) / math.Log(x[1]) }, "number", "base"),
	"sin":   numeric(func(x []float64) float64 { return sine(x[0]) }, "degrees"),
	"cos":   numeric(func(x []float64) float64 { return sine(x[0] + 90) }, "degrees"),
	"tan":   numeric(func(x []float64) float64 { return sine(x[0]) / sine(x[0]+90) }, "degrees"),
	"asin":  numeric(func(x []float64) float64 { return math.Asin(x[0]) / degree }, "ratio"),
	"acos":  numeric(func(x []float64) float64 { return math.Acos(x[0]) / degree }, "ratio"),
	"atan":  numeric(func(x []float64) float64 { return math.Atan(x[0]) / degree }, "ratio"),
	"atan2": numeric(func(x []float64) float64 { return math.Atan2(x[0], x[1]) / degree }, "y", "x"),
	"round": variadic(round, parameter("places", cty.Number), parameter("number", cty.Number)),
	"sum":   define(sum, parameter("list", cty.List(cty.Number))),

	"lower": stdlib.LowerFunc, "upper": stdlib.UpperFunc, "title": stdlib.TitleFunc, "chomp": stdlib.ChompFunc,
	"trim": stdlib.TrimFunc, "trimspace": stdlib.TrimSpaceFunc, "trimprefix": stdlib.TrimPrefixFunc, "trimsuffix": stdlib.TrimSuffixFunc,
	"split": stdlib.SplitFunc, "substr": stdlib.SubstrFunc, "regex": stdlib.RegexFunc, "regexall": stdlib.RegexAllFunc,
	"startswith": textTest(strings.HasPrefix), "endswith": textTest(strings.HasSuffix), "strcontains": textTest(strings.Contains),
	"join": bounded(stdlib.JoinFunc, productOfSizes), "replace": bounded(stdlib.ReplaceFunc, productOfSizes),
	"format": bounded(stdlib.FormatFunc, formattedSize), "formatlist": bounded(stdlib.FormatListFunc, formattedSize),

	"chunklist": stdlib.ChunklistFunc, "coalescelist": stdlib.CoalesceListFunc, "compact": stdlib.CompactFunc, "contains": stdlib.ContainsFunc,
	"element": stdlib.ElementFunc, "flatten": stdlib.FlattenFunc, "keys": stdlib.KeysFunc, "values": stdlib.ValuesFunc, "merge": stdlib.MergeFunc,
	"reverse": stdlib.ReverseListFunc, "slice": stdlib.SliceFunc, "zipmap": stdlib.ZipmapFunc,
	"setunion": stdlib.SetUnionFunc, "setintersection": stdlib.SetIntersectionFunc, "setsubtract": stdlib.SetSubtractFunc,
	"setproduct": bounded(stdlib.SetProductFunc, func(args []cty.Value) float64 { return 50 * productOfSizes(args) }),
	"alltrue":    define(allTrue, parameter("list", cty.List(cty.Bool))),
	"anytrue":    define(anyTrue, parameter("list", cty.List(cty.Bool))),
	"coalesce":   variadic(coalesce, nullable("values")),
	"concat":     variadic(concat, anything("lists")),
	"distinct":   define(distinct, anything("list")),
	"index":      define(index, anything("list"), nullable("value")),
	"length":     define(length, anything("value")),
	"lookup":     variadic(lookup, nullable("default"), anything("map"), parameter("key", cty.String)),
	"one":        define(one, anything("list")),
	"range":      variadic(numbersIn, parameter("bounds", cty.Number)),
	"sort":       define(sorted, anything("list")),

	"tobool": to(cty.Bool), "tonumber": to(cty.Number), "tostring": to(cty.String),
	"tolist": to(cty.List(cty.DynamicPseudoType)), "toset": to(cty.Set(cty.DynamicPseudoType)), "tomap": to(cty.Map(cty.DynamicPseudoType)),
	"jsonencode": stdlib.JSONEncodeFunc, "jsondecode": define(decodeJSON, parameter("text", cty.String)), "csvdecode": stdlib.CSVDecodeFunc,
	"try": tryfunc.TryFunc, "can": tryfunc.CanFunc,
}

type implementation func(args []cty.Value) (cty.Value, error)

func parameter(name string, t cty.Type) function.Parameter {
	return function.Parameter{Name: name, Type: t, AllowDynamicType: true}
}

func anything(name string) function.Parameter { return parameter(name, cty.DynamicPseudoType) }

func nullable(name string) function.Parameter {
	p := anything(name)
	p.AllowNull = true
	return p
}

func define(do implementation, parameters ...function.Parameter) function.Function {
	return build(do, nil, parameters)
}

func variadic(do implementation, rest function.Parameter, parameters ...function.Parameter) function.Function {
	return build(do, &rest, parameters)
}

// build makes a function that sees only wholly known arguments.
func build(do implementation, rest *function.Parameter, parameters []function.Parameter) function.Function {
	return function.New(&function.Spec{
		Params: parameters, VarParam: rest, Type: function.StaticReturnType(cty.DynamicPseudoType),
		Impl: func(args []cty.Value, _ cty.Type) (cty.Value, error) {
			if !cty.TupleVal(args).IsWhollyKnown() {
				return cty.DynamicVal, nil
			}
			return do(args)
		},
	})
}

func to(wanted cty.Type) function.Function {
	return define(func(args []cty.Value) (cty.Value, error) { return conform(args[0], wanted) }, nullable("value"))
}

func textTest(test func(text, part string) bool) function.Function {
	return define(func(args []cty.Value) (cty.Value, error) {
		return cty.BoolVal(test(args[0].AsString(), args[1].AsString())), nil
	}, parameter("text", cty.String), parameter("part", cty.String))
}

var errTooLarge = errors.New("its result would be too large; shorten its arguments")

// bounded refuses a call whose result, by the estimate, would fill the memory.
func bounded(f function.Function, size func(args []cty.Value) float64) function.Function {
	return build(func(args []cty.Value) (cty.Value, error) {
		if size(args) > 16*maxWork {
			return cty.NilVal, errTooLarge
		}
		return f.Call(args)
	}, f.VarParam(), f.Params())
}

func sizeOf(value cty.Value) float64 {
	switch {
	case value.IsNull():
	case value.Type() == cty.String:
		return float64(max(1, len(value.AsString())))
	case value.CanIterateElements():
		return float64(max(1, value.LengthInt()))
	}
	return 1
}

func productOfSizes(args []cty.Value) float64 {
	product := 1.0
	for _, arg := range args {
		product *= sizeOf(arg)
	}
	return product
}

var hugeWidth = regexp.MustCompile(`%[^a-zA-Z%]*\d{4}`)

func formattedSize(args []cty.Value) float64 {
	layout, largest := args[0].AsString(), 1.0
	for _, arg := range args[1:] {
		largest = max(largest, sizeOf(arg))
		if !arg.IsNull() && arg.Type() == cty.String && absurd(arg.AsString()) {
			return math.Inf(1)
		}
	}
	if hugeWidth.MatchString(layout) {
		return math.Inf(1)
	}
	return largest * float64(len(layout))
}
