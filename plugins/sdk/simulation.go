package sdk

import (
	"fmt"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

// MaxSteps is the most steps that one simulation may take.
const MaxSteps = 1e10

// CheckSteps refuses a simulation that would take more than MaxSteps.
func CheckSteps(steps float64) error {
	if steps <= MaxSteps {
		return nil
	}
	return Invalid("", "Simulation too long",
		"This cut needs %.3g steps, and the limit is 10^10 steps in one simulation. Check the feed and its unit, shorten the cut, or sample more slowly.", steps)
}

// Simulation is what a process is asked to simulate.
type Simulation struct {
	// Programs are to be compiled against the process's plant, with this Seed,
	// and stepped with the cut.
	Programs []signal.Program
	Seed     uint64
	// Linear holds the programs' linear equivalents, to judge stability with.
	Linear []signal.Response
	// Attachments are mounted on the tool or the workpiece.
	Attachments []schemas.Attachment

	send func(schemas.Samples) error // nil when no trace is wanted
}

// Trace starts the record of the cut. It returns nil when none is wanted.
func (s *Simulation) Trace(columns []schemas.Column) *Trace {
	if s.send == nil {
		return nil
	}
	const rowsInBatch = 2048
	return &Trace{
		batch: schemas.Samples{Columns: columns, Values: make([]float64, 0, rowsInBatch*len(columns))},
		width: len(columns), send: s.send,
	}
}

// Trace streams evenly timed rows to the engine, in batches.
type Trace struct {
	batch schemas.Samples
	width int
	send  func(schemas.Samples) error
}

// Add copies one row, with a value for each column.
func (t *Trace) Add(row []float64) error {
	if len(row) != t.width {
		return fmt.Errorf("a row of the trace has %d values for %d columns", len(row), t.width)
	}
	if t.batch.Values = append(t.batch.Values, row...); len(t.batch.Values) < cap(t.batch.Values) {
		return nil
	}
	return t.Flush()
}

// Flush sends the rows that are still held. It must follow the last Add, and
// does nothing on a nil Trace.
func (t *Trace) Flush() error {
	if t == nil {
		return nil
	}
	err := t.send(t.batch)
	t.batch = schemas.Samples{Values: t.batch.Values[:0]}
	return err
}
