package core

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/chipform/chipform/core/internal/host"
	"github.com/chipform/chipform/core/internal/loop"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

// The engine trusts no plugin: these checks keep a faulty one from putting a
// malformed value into a spec or a record.

func brokenReply(err error) error {
	if err == nil {
		return nil
	}
	return &host.Failure{Summary: "Plugin broke the protocol", Cause: "gave a faulty reply: " + err.Error() + "."}
}

func checkManifest(manifest schemas.Manifest) error {
	for i, t := range manifest.Types {
		if !slices.Contains(schemas.Kinds(), t.Kind) || t.Name == "" {
			return fmt.Errorf("%q %q is not a kind of block and a name", t.Kind, t.Name)
		} else if slices.ContainsFunc(manifest.Types[:i], func(other schemas.BlockType) bool { return other.Kind == t.Kind && other.Name == t.Name }) {
			return fmt.Errorf("%s %q is offered twice", t.Kind, t.Name)
		}
		reserved := []string{"address", "type", "for_each", "dynamic", controlResult}
		for _, attributes := range [][]schemas.Attribute{t.Arguments, t.Results, t.Assessment} {
			if err := checkAttributes(attributes, reserved); err != nil {
				return fmt.Errorf("%s %q: %w", t.Kind, t.Name, err)
			}
		}
	}
	return nil
}

var valueTypes = []schemas.ValueType{
	schemas.NumberType, schemas.IntegerType, schemas.StringType, schemas.BoolType, schemas.QuantityType, schemas.CurveType,
	schemas.FileType, schemas.ReferenceType, schemas.PartType, schemas.ObjectType, schemas.BlockValueType, schemas.AnyType,
}

func checkAttributes(attributes []schemas.Attribute, taken []string) error {
	for _, a := range attributes {
		err := errors.Join(units.Check(a.Unit), units.Check(a.XUnit), checkAttributes(a.Attributes, nil))
		switch {
		case a.Name == "" || slices.Contains(taken, a.Name):
			err = errors.New("the name is empty, used twice, or one of the engine's own: address, type, for_each, dynamic and control")
		case !slices.Contains(valueTypes, a.Type):
			err = fmt.Errorf("%q is no type", a.Type)
		case (a.Type == schemas.ReferenceType || a.Type == schemas.PartType) && !slices.Contains(schemas.Kinds(), a.Kind):
			err = fmt.Errorf("%q is no kind of block", a.Kind)
		case a.Default != nil && checkValue(a.Default, a) != nil:
			err = errors.New("its default is not of its type")
		case a.Type == schemas.PartType && (len(a.Types) != 1 || a.List):
			err = errors.New("a part has one type, and is no list")
		}
		if err != nil {
			return fmt.Errorf("attribute %q: %w", a.Name, err)
		}
		taken = append(slices.Clip(taken), a.Name)
	}
	return nil
}

func checkOutcome(outcome schemas.Outcome, results []schemas.Attribute) error {
	for _, verdict := range outcome.Verdicts {
		if verdict.Severity != schemas.Error && verdict.Severity != schemas.Warning {
			return fmt.Errorf("the verdict %q has no severity", verdict.Name)
		}
	}
	for _, plot := range outcome.Plots {
		if slices.ContainsFunc(plot.Series, func(s schemas.Series) bool { return len(s.X) != len(s.Y) }) {
			return fmt.Errorf("a series of the plot %q has not as many y as x", plot.Title)
		}
		if slices.ContainsFunc(plot.Arrows, func(a schemas.Arrow) bool { return min(a.From, a.To) < 0 || max(a.From, a.To) >= len(plot.Boxes) }) {
			return fmt.Errorf("an arrow of the plot %q ends in no box", plot.Title)
		}
	}
	return checkObject(outcome.Results, results)
}

func checkHardware(kind schemas.Kind, hardware *schemas.Hardware) error {
	if (kind == schemas.Device) != (hardware != nil) {
		return errors.New("a device, and nothing else, tells its hardware")
	} else if hardware != nil && hardware.Period*loop.HighestRate < 1-1e-9 {
		return fmt.Errorf("its period is under 1/%d s", loop.HighestRate)
	}
	return nil
}

func checkObject(object map[string]any, attributes []schemas.Attribute) error {
	found := 0
	for _, a := range attributes {
		value, present := object[a.Name]
		if present {
			found++
		}
		if err := checkValue(value, a); err != nil {
			return fmt.Errorf("result %q: %w", a.Name, err)
		}
	}
	if found < len(object) {
		return errors.New("it has a result that its schema does not")
	}
	return nil
}

func checkValue(value any, a schemas.Attribute) error {
	fits := false
	switch v := value.(type) {
	case nil:
		return nil
	case []any:
		if a.List {
			a.List = false
			for _, element := range v {
				if err := checkValue(element, a); err != nil {
					return err
				}
			}
			return nil
		}
	case float64:
		fits = a.Type == schemas.NumberType || a.Type == schemas.QuantityType || a.Type == schemas.IntegerType && v == math.Trunc(v)
	case string:
		fits = a.Type == schemas.StringType || a.Type == schemas.QuantityType || a.Type == schemas.FileType
	case bool:
		fits = a.Type == schemas.BoolType
	case map[string]any:
		if a.Type == schemas.CurveType && !a.List {
			return checkCurve(v)
		}
		if (a.Type == schemas.ObjectType || a.Type == schemas.PartType) && !a.List {
			return checkObject(v, a.Attributes)
		}
	}
	if a.Type != schemas.AnyType && (!fits || a.List) {
		return fmt.Errorf("it is not of the type that the schema gives, %s", a.Type)
	}
	return nil
}

func checkCurve(curve map[string]any) error {
	const mostPoints = 10_000
	x, _ := curve["x"].([]any)
	y, _ := curve["y"].([]any)
	if len(curve) != 2 || len(x) == 0 || len(x) != len(y) || len(x) > mostPoints {
		return fmt.Errorf("a curve has as many y as x, from 1 to %d", mostPoints)
	}
	last := math.Inf(-1)
	for i := range x {
		place, placed := x[i].(float64)
		if _, valued := y[i].(float64); !placed || !valued || place < last {
			return errors.New("a curve holds numbers, and its x never falls")
		}
		last = place
	}
	return nil
}

// sampleChecker passes on batches that are whole rows of the first one's columns.
func sampleChecker(next func(schemas.Samples) error) func(schemas.Samples) error {
	width := 0
	return func(samples schemas.Samples) error {
		if width == 0 {
			width = len(samples.Columns)
		}
		if width == 0 || len(samples.Values)%width != 0 {
			return brokenReply(errors.New("its samples are not whole rows of named columns"))
		}
		return next(samples)
	}
}
