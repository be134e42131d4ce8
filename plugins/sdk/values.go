package sdk

import (
	"encoding/json"
	"fmt"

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
