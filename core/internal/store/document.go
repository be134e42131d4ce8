// Package store keeps plans and numbered runs on disk. It only appends, or
// replaces by rename, so that a kill at any moment spoils nothing older.
package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/chipform/chipform/schemas/atomicfile"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/textfile"
)

// WritePlan stores a plan or a result.
func WritePlan(path string, plan *formats.Plan) error {
	return atomicfile.Write(path, func(w io.Writer) error { return json.NewEncoder(w).Encode(plan) })
}

// ReadPlan is the reverse of WritePlan.
func ReadPlan(path string) (*formats.Plan, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return decodePlan(data)
}

func decodePlan(data []byte) (*formats.Plan, error) {
	// A shell's redirection may have saved it as UTF-16.
	text, _, err := textfile.Decode(data)
	if err != nil {
		return nil, errNotOurs
	}
	var plan formats.Plan
	if err := decode([]byte(text), &plan); err != nil {
		return nil, err
	}
	if plan.Blocks == nil {
		return nil, errNotOurs
	}
	return &plan, nil
}

var errNotOurs = errors.New("it is not a plan or a record of Chipform's, or it is cut short")

// decode reads the version first, so that a later format is named as such.
func decode(data []byte, document any) error {
	var head struct {
		FormatVersion string `json:"format_version"`
	}
	if json.Unmarshal(data, &head) != nil || head.FormatVersion == "" {
		return errNotOurs
	}
	if err := formats.CheckVersion(head.FormatVersion); err != nil {
		return err
	}
	if err := json.Unmarshal(data, document); err != nil {
		return fmt.Errorf("it is damaged: %w", err)
	}
	return nil
}
