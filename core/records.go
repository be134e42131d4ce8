package core

import (
	"slices"
	"strings"

	"github.com/chipform/chipform/core/internal/store"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/suggest"
)

// SavePlan writes a plan that was requested ToSave.
func SavePlan(path string, plan *formats.Plan) []formats.Diagnostic {
	if err := store.WritePlan(path, plan); err != nil {
		return failed("Cannot save the plan", "%s: %s", path, advised(withoutPath(err), "Check that its folder exists, and that the disk has room."))
	}
	return nil
}

// OpenPlan reads a saved plan, or what "plan -json" printed.
func OpenPlan(path string) (*formats.Plan, []formats.Diagnostic) {
	plan, err := store.ReadPlan(path)
	if err != nil {
		return nil, failed("Cannot read the plan", "%s: %s", path, advised(withoutPath(err), "\"chipform plan -out FILE\" saves one."))
	}
	return plan, nil
}

// Runs lists the runs of the spec in a folder, oldest first. A damaged one is a warning.
func Runs(dir string) ([]formats.Run, []formats.Diagnostic) {
	runs := store.Beside(dir)
	numbers, err := runs.Numbers()
	if err != nil {
		return nil, unreadableRuns(err)
	}
	list := []formats.Run{}
	var diagnostics []formats.Diagnostic
	for _, number := range numbers {
		if run, err := runs.Open(number); err != nil {
			diagnostics = append(diagnostics, warnings(damaged(number, err))...)
		} else {
			list = append(list, run.Run)
		}
	}
	return list, diagnostics
}

// The numbers that stand for a run without naming it.
const (
	LastRun         = 0
	LastFinishedRun = -1
)

func findRun(dir string, number int) (*store.Run, []formats.Diagnostic) {
	runs := store.Beside(dir)
	numbers, err := runs.Numbers()
	switch {
	case err != nil:
		return nil, unreadableRuns(err)
	case len(numbers) == 0:
		return nil, failed("No runs yet", "Nothing has been applied in this folder. Run \"chipform apply\" first.")
	case number > 0 && !slices.Contains(numbers, number):
		return nil, failed("No such run", "There is no run %d; the last is %d. \"chipform runs\" lists them.", number, numbers[len(numbers)-1])
	case number > 0:
		numbers = []int{number}
	}
	for _, candidate := range slices.Backward(numbers) {
		run, err := runs.Open(candidate)
		if err != nil {
			return nil, damaged(candidate, err)
		}
		if number != LastFinishedRun || run.Status == formats.Finished {
			return run, nil
		}
	}
	return nil, failed("No finished run", "No run here has finished. Run \"chipform apply\" again; \"chipform runs\" says why each one stopped.")
}

// OpenRun returns the result of a finished run, or else the plan that it ran.
// Its Run says which.
func OpenRun(dir string, number int) (*formats.Plan, []formats.Diagnostic) {
	run, diagnostics := findRun(dir, number)
	if run == nil {
		return nil, diagnostics
	}
	read := run.Plan
	if run.Status == formats.Finished {
		read = run.Result
	}
	plan, err := read()
	if err != nil {
		return nil, damaged(run.Number, err)
	}
	plan.Run, plan.Blocks, plan.Drift = &run.Run, withRecords(plan.Blocks, run.Records), nil
	return plan, nil
}

// Trace streams the samples that one process left in a run.
type Trace struct {
	Run     formats.Run
	Columns []schemas.Column
	Rows    int64

	reader *store.TraceReader
}

// Next fills row, which has a place for each column. It returns io.EOF after the last.
func (t *Trace) Next(row []float64) error { return t.reader.Next(row) }

// Close closes the trace's file.
func (t *Trace) Close() error { return t.reader.Close() }

// OpenTrace opens a trace. That of a run which did not finish comes with a warning.
func OpenTrace(dir string, number int, address string) (*Trace, []formats.Diagnostic) {
	run, diagnostics := findRun(dir, number)
	if run == nil {
		return nil, diagnostics
	}
	// A shell takes the quotes out of process.pass["a"].
	unquoted := func(text string) string { return strings.ReplaceAll(text, `"`, "") }
	at := slices.Index(run.Traces, address)
	if at < 0 {
		at = slices.IndexFunc(run.Traces, func(trace string) bool {
			return unquoted(trace) == unquoted(address) || unquoted(trace) == string(schemas.Process)+"."+unquoted(address)
		})
	}
	if at < 0 && len(run.Traces) == 0 {
		return nil, failed("No such trace", "Run %d left no trace. Pick another with -run N.", run.Number)
	} else if at < 0 {
		return nil, failed("No such trace", "Run %d has no trace of %q.%s It has %s.", run.Number, address,
			suggest.DidYouMean(address, run.Traces), strings.Join(run.Traces[:min(len(run.Traces), 20)], ", "))
	}
	reader, err := run.Trace(run.Traces[at])
	if err != nil {
		return nil, damaged(run.Number, err)
	}
	if run.Status != formats.Finished {
		diagnostics = warnings(failed("Run did not finish", "Run %d is marked %s, so this trace may stop short.", run.Number, run.Status))
	}
	return &Trace{Run: run.Run, Columns: reader.Columns, Rows: reader.Rows, reader: reader}, diagnostics
}

func damaged(number int, err error) []formats.Diagnostic {
	return failed("Cannot read a run", "Run %d: %s", number, advised(err, "Restore its folder, or move it out of runs/; -run N picks another."))
}

func unreadableRuns(err error) []formats.Diagnostic {
	return failed("Cannot read the runs", "%s", advised(err, "Check that runs/ is a folder that you may read."))
}
