package sdk

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

// Ref identifies a referenced block or part.
type Ref struct {
	Address string `json:"address"`
	Type    string `json:"type"`
}

// File is the absolute path of a data file. A saved plan holds its hash.
type File string

// Quantity is an argument whose dimension depends on other arguments.
type Quantity struct{ quantity units.Quantity }

// In returns the quantity in the given unit. A bare number is in it already.
func (q Quantity) In(unit string) (float64, error) { return q.quantity.In(unit) }

// UnmarshalJSON reads a number, or a string with a unit.
func (q *Quantity) UnmarshalJSON(data []byte) error {
	var text string
	if json.Unmarshal(data, &text) != nil {
		return json.Unmarshal(data, &q.quantity.Value)
	}
	var err error
	q.quantity, err = units.Parse(text)
	return err
}

// MarshalJSON is the reverse of UnmarshalJSON.
func (q Quantity) MarshalJSON() ([]byte, error) {
	if q.quantity.Unit == "" {
		return json.Marshal(q.quantity.Value)
	}
	return json.Marshal(fmt.Sprintf("%g %s", q.quantity.Value, q.quantity.Unit))
}

// Schedule reads an argument of type any that is a quantity, or a curve of
// quantities over position. A quantity gives a curve of one point.
func Schedule(value any, unit string) (schemas.Curve, error) {
	malformed := errors.New("give a quantity, or a curve { x = [ … ], y = [ … ] } with as many y as x, and x rising")
	points := struct{ X, Y []Quantity }{[]Quantity{{}}, make([]Quantity, 1)}
	var into any = &points.Y[0]
	if object, isCurve := value.(map[string]any); isCurve {
		if points.X, points.Y, into = nil, nil, &points; len(object) != 2 {
			return schemas.Curve{}, malformed
		}
	}
	text, err := json.Marshal(value)
	if err == nil {
		err = json.Unmarshal(text, into)
	}
	if errors.As(err, new(*json.UnmarshalTypeError)) || err == nil && (len(points.X) == 0 || len(points.X) != len(points.Y) || bytes.Contains(text, []byte("null"))) {
		err = malformed
	}
	curve := schemas.Curve{X: make([]float64, len(points.X)), Y: make([]float64, len(points.X))}
	for i := 0; i < len(points.X) && err == nil; i++ {
		if curve.X[i], err = points.X[i].In("mm"); err == nil {
			curve.Y[i], err = points.Y[i].In(unit)
		}
	}
	if err == nil && !slices.IsSorted(curve.X) {
		err = malformed
	}
	return curve, err
}
