package lang

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/function"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

func numeric(compute func(x []float64) float64, names ...string) function.Function {
	var parameters []function.Parameter
	for _, name := range names {
		parameters = append(parameters, parameter(name, cty.Number))
	}
	return define(func(args []cty.Value) (cty.Value, error) {
		var x []float64
		var given []string
		for i, arg := range args {
			x, given = append(x, float(arg)), append(given, names[i]+" "+describe(arg))
		}
		result := compute(x)
		if math.IsNaN(result) || math.IsInf(result, 0) {
			return cty.NilVal, fmt.Errorf("it has no finite real result for %s; check the sign and size of each", strings.Join(given, " and "))
		}
		return number(result), nil
	}, parameters...)
}

// sine is exact at the angles where a drawing's numbers are: 0°, 30°, 90°.
func sine(degrees float64) float64 {
	if degrees = math.Remainder(degrees, 360); math.Abs(degrees) > 90 {
		degrees = math.Copysign(180, degrees) - degrees
	}
	return units.Round(math.Sin(degrees*degree), 15)
}

// round works on the decimal, so that 2.675 goes up as it does on paper.
func round(args []cty.Value) (cty.Value, error) {
	places := 0.0
	if len(args) > 1 {
		places = float(args[1])
	}
	if len(args) > 2 || places != math.Trunc(places) || math.Abs(places) > 20 {
		return cty.NilVal, errors.New("write round(NUMBER) or round(NUMBER, PLACES), with a whole number of places up to 20")
	}
	scale := cty.MustParseNumberVal(fmt.Sprintf("1e%d", int(places)))
	whole := math.Round(float(args[0].Multiply(scale)))
	// Adding 0 turns −0 into 0.
	return number(float(cty.NumberFloatVal(whole + 0).Divide(scale))), nil
}

func sum(args []cty.Value) (cty.Value, error) {
	total := cty.Zero
	for _, element := range args[0].Elements() {
		if element.IsNull() {
			return cty.NilVal, errors.New("the list holds a null; filter it out first")
		}
		total = total.Add(element)
	}
	return total, nil
}

func numbersIn(args []cty.Value) (cty.Value, error) {
	const most = 100_000
	switch len(args) {
	case 1:
		return numbersIn([]cty.Value{cty.Zero, args[0]})
	case 2:
		return numbersIn(append(args, cty.NumberIntVal(int64(1-2*oneIf(float(args[1]) < float(args[0]))))))
	case 3:
	default:
		return cty.NilVal, errors.New("write range(LIMIT), range(START, LIMIT) or range(START, LIMIT, STEP)")
	}
	start, step := args[0], args[2]
	// Rounding must not let in the limit itself, as in range(0, 0.3, 0.1).
	count := math.Ceil((float(args[1])-float(start))/float(step) - 1e-9)
	switch {
	case float(step) == 0 || count < 0:
		return cty.NilVal, errors.New("its step never reaches the limit; correct the step's sign")
	case count > most:
		return cty.NilVal, fmt.Errorf("it would make %.0f numbers, and the limit is 100,000; use a larger step", count)
	case count == 0:
		return cty.ListValEmpty(cty.Number), nil
	}
	list := make([]cty.Value, int(count))
	for i := range list {
		if list[i] = start.Add(step.Multiply(cty.NumberIntVal(int64(i)))); !list[i].AsBigFloat().IsInt() {
			list[i] = number(float(list[i]))
		}
	}
	return cty.ListVal(list), nil
}

func convertUnit(args []cty.Value) (cty.Value, error) {
	unit := args[1].AsString()
	if err := units.Check(unit); err != nil || args[0].IsNull() {
		return cty.NullVal(cty.Number), err
	}
	value, err := quantityIn(args[0], unit)
	if err != nil {
		return cty.NilVal, err
	}
	return number(value), nil
}

func at(args []cty.Value) (cty.Value, error) {
	if args[0].IsNull() || args[1].IsNull() {
		return cty.NullVal(cty.Number), nil
	}
	bare := func(value cty.Value) (float64, error) {
		if value.IsNull() || value.Type() != cty.Number {
			return 0, fmt.Errorf("at() takes bare numbers, not %s; use convert() on a quantity", describe(value))
		}
		return float(value), nil
	}
	curve, err := readCurve(args[0], bare, bare)
	if err != nil {
		return cty.NilVal, function.NewArgError(0, err)
	}
	x, err := bare(args[1])
	if err != nil {
		return cty.NilVal, function.NewArgError(1, err)
	}
	first, last := curve.X[0], curve.X[len(curve.X)-1]
	if slack := 1e-9 * (last - first); x < first-slack || x > last+slack {
		return cty.NilVal, function.NewArgErrorf(1, "the curve runs from %g to %g and says nothing about %g; pick a place on it", first, last, x)
	}
	return number(signal.Interpolate(curve.X, curve.Y, x)), nil
}

func readCurve(value cty.Value, readX, readY func(cty.Value) (float64, error)) (curve schemas.Curve, err error) {
	malformed := errors.New("a curve is { x = [ … ], y = [ … ] }, with as many y as x")
	if !isMapping(value) || value.LengthInt() != 2 {
		return curve, malformed
	}
	for key, list := range value.Elements() {
		if list.IsNull() || !isSequence(list) {
			return curve, malformed
		}
		points, read := &curve.X, readX
		if key.AsString() == "y" {
			points, read = &curve.Y, readY
		} else if key.AsString() != "x" {
			return curve, malformed
		}
		for _, element := range list.Elements() {
			point, err := read(element)
			if err != nil {
				return curve, err
			}
			*points = append(*points, point)
		}
	}
	if len(curve.X) == 0 || len(curve.X) != len(curve.Y) {
		return curve, malformed
	}
	if !slices.IsSorted(curve.X) {
		return curve, errors.New("a curve's x must not fall; put its points in order")
	}
	return curve, nil
}
