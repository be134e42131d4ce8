package store

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/gofrs/flock"

	"github.com/chipform/chipform/schemas/formats"
)

// What a run's folder holds.
const (
	planFile    = "plan.json"
	resultFile  = "result.json"
	journalFile = "journal.jsonl"
	tracesDir   = "traces"
	// aliveFile is locked for as long as the run's process lives.
	aliveFile = ".alive"
)

// Runs is the runs folder beside a spec. Reading it takes no lock.
type Runs struct{ dir string }

// Beside returns the runs of the spec in a folder.
func Beside(specDir string) Runs { return Runs{filepath.Join(specDir, "runs")} }

func folderName(number int) string { return fmt.Sprintf("%04d", number) }

func (r Runs) path(number int, names ...string) string {
	return filepath.Join(append([]string{r.dir, folderName(number)}, names...)...)
}

// Numbers lists the runs, oldest first.
func (r Runs) Numbers() ([]int, error) {
	entries, err := os.ReadDir(r.dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var numbers []int
	for _, entry := range entries {
		if number, err := strconv.Atoi(entry.Name()); err == nil && number > 0 && entry.Name() == folderName(number) {
			numbers = append(numbers, number)
		}
	}
	slices.Sort(numbers)
	return numbers, err
}

// Run is a run as it was found.
type Run struct {
	formats.Run
	// Records are those of a run on devices, by process.
	Records    map[string]*formats.Record
	runs       Runs
	traceFiles map[string]string
}

// Open reads how a run stands.
func (r Runs) Open(number int) (*Run, error) {
	// Asked first, so that a run which ends meanwhile is not taken for killed.
	alive := r.alive(number)
	data, err := os.ReadFile(r.path(number, journalFile))
	if err != nil {
		return nil, err
	}
	run, err := readJournal(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", journalFile, err)
	}
	if run.Status == formats.Running && !alive {
		run.Status, run.Reason = formats.Interrupted, "it was killed, or it could not write its record"
		// The result is what finishes a run; the journal only notes it.
		if result, err := ReadPlan(r.path(number, resultFile)); err == nil && result.Run != nil {
			run.Run = *result.Run
		}
	}
	run.runs, run.Number = r, number
	return run, nil
}

func (r Runs) alive(number int) bool {
	probe := flock.New(r.path(number, aliveFile), flock.SetFlag(os.O_RDONLY))
	defer func() { _ = probe.Close() }()
	free, err := probe.TryRLock()
	return err == nil && !free
}

func readJournal(data []byte) (*Run, error) {
	run := &Run{traceFiles: map[string]string{}, Records: map[string]*formats.Record{}}
	traces := []string{}
	for line := range bytes.Lines(data) {
		var entry formats.JournalEntry
		err := decode(line, &entry)
		switch {
		case err != nil && !bytes.HasSuffix(line, []byte("\n")), len(bytes.TrimSpace(line)) == 0:
			// A kill may cut the last line short.
		case err != nil:
			return nil, err
		case entry.Run != nil:
			run.Run = *entry.Run
		case entry.Record != nil:
			run.Records[entry.Address] = entry.Record
		case entry.Event == traceEvent:
			traces, run.traceFiles[entry.Address] = append(traces, entry.Address), filepath.Base(entry.File)
		}
	}
	if run.Status == "" {
		return nil, errNotOurs
	}
	if len(run.Traces) < len(traces) {
		run.Traces = traces
	} else if run.Traces == nil {
		run.Traces = []string{}
	}
	return run, nil
}

// Plan returns the plan that the run ran.
func (r *Run) Plan() (*formats.Plan, error) { return r.read(planFile) }

// Result returns what a finished run made.
func (r *Run) Result() (*formats.Plan, error) { return r.read(resultFile) }

func (r *Run) read(name string) (*formats.Plan, error) {
	plan, err := ReadPlan(r.runs.path(r.Number, name))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return plan, nil
}

// Trace opens the trace of one of the run's Traces.
func (r *Run) Trace(address string) (*TraceReader, error) {
	return openTrace(r.runs.path(r.Number, tracesDir, r.traceFiles[address]))
}
