package store

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"github.com/chipform/chipform/schemas/atomicfile"
	"github.com/chipform/chipform/schemas/formats"
)

const (
	startEvent  = "started"
	traceEvent  = "trace"
	endEvent    = "ended"
	recordEvent = "record"
	reopenEvent = "reopened"
)

// Recorder writes one run. Traces may be added from several goroutines.
type Recorder struct {
	runs       Runs
	alive      *flock.Flock
	mutex      sync.Mutex
	run        formats.Run
	traceFiles map[string]string
}

// Begin adds the next run, with the given Mode, Seed and SavedPlan. Its folder appears with its plan and journal in it.
func (l *Lock) Begin(plan *formats.Plan, run formats.Run) (_ *Recorder, err error) {
	numbers, err := l.runs.Numbers()
	if err != nil {
		return nil, err
	}
	number := slices.Max(append(numbers, 0)) + 1
	run.Number, run.Started, run.Traces = number, time.Now().UTC(), []string{}
	r := l.recorderOf(run, map[string]string{})
	draft := filepath.Join(l.runs.dir, ".draft")
	for _, step := range []func() error{
		func() error { return os.RemoveAll(draft) },
		func() error { return os.MkdirAll(filepath.Join(draft, tracesDir), 0o777) },
		func() error { return WritePlan(filepath.Join(draft, planFile), plan) },
		func() error { return appendEntry(draft, formats.JournalEntry{Event: startEvent, Run: &r.run}) },
		func() error { return atomicfile.Rename(draft, l.runs.path(number)) },
		r.alive.Lock,
	} {
		if err := step(); err != nil {
			_ = os.RemoveAll(draft)
			return nil, err
		}
	}
	return r, nil
}

func (l *Lock) recorderOf(run formats.Run, traceFiles map[string]string) *Recorder {
	run.Status, run.Ended, run.Reason = formats.Running, nil, ""
	return &Recorder{runs: l.runs, alive: flock.New(l.runs.path(run.Number, aliveFile), flock.SetPermissions(0o666)), run: run, traceFiles: traceFiles}
}

// Reopen goes on with a run that was interrupted.
func (l *Lock) Reopen(run *Run) (*Recorder, error) {
	r, journal := l.recorderOf(run.Run, run.traceFiles), l.runs.path(run.Number, journalFile)
	data, err := os.ReadFile(journal)
	if err == nil {
		// A kill may have cut the last line short.
		err = os.Truncate(journal, int64(bytes.LastIndexByte(data, '\n')+1))
	}
	if err == nil {
		err = r.alive.Lock()
	}
	if err == nil {
		err = appendEntry(l.runs.path(run.Number), formats.JournalEntry{Event: reopenEvent, Run: &r.run})
	}
	if err != nil {
		return nil, errors.Join(err, r.alive.Unlock())
	}
	return r, nil
}

// Number is the run's.
func (r *Recorder) Number() int { return r.run.Number }

// Note keeps what was measured of a process.
func (r *Recorder) Note(address string, record *formats.Record) error {
	return appendEntry(r.runs.path(r.run.Number), formats.JournalEntry{Event: recordEvent, Address: address, Record: record})
}

func appendEntry(dir string, entry formats.JournalEntry) error {
	entry.FormatVersion, entry.Time = formats.Version, time.Now().UTC()
	file, err := os.OpenFile(filepath.Join(dir, journalFile), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return err
	}
	before, err := file.Stat()
	if err == nil {
		if err = json.NewEncoder(file).Encode(entry); err != nil {
			// Half a line, left by a full disk, would spoil the next one.
			_ = file.Truncate(before.Size())
		}
	}
	return errors.Join(err, file.Sync(), file.Close())
}

var unsafeInName = regexp.MustCompile(`[^A-Za-z0-9_.-]+`)

// addTrace creates a trace's file, and notes it once its header is written.
func (r *Recorder) addTrace(header formats.TraceHeader) (*os.File, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	// The count keeps apart names that differ only in letter case or in odd characters.
	name := fmt.Sprintf("%d-%.80s.trace", len(r.run.Traces)+1, strings.Trim(unsafeInName.ReplaceAllString(header.Address, "-"), "-"))
	file, err := os.Create(r.runs.path(r.run.Number, tracesDir, name))
	if err != nil {
		return nil, err
	}
	if err = json.NewEncoder(file).Encode(header); err == nil {
		err = appendEntry(r.runs.path(r.run.Number), formats.JournalEntry{Event: traceEvent, Address: header.Address, File: name})
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	r.run.Traces, r.traceFiles[header.Address] = append(r.run.Traces, header.Address), name
	return file, nil
}

// Finish stores the result, and with it the finished run. After an error the
// run is still open, for Abandon.
func (r *Recorder) Finish(result *formats.Plan) error {
	run := r.ended(formats.Finished)
	run.Passed, result.Run = result.Passed, &run
	if err := WritePlan(r.runs.path(run.Number, resultFile), result); err != nil {
		return err
	}
	r.close(run)
	return nil
}

// Abandon ends a run that made no part.
func (r *Recorder) Abandon(status formats.Status, reason string) *formats.Run {
	run := r.ended(status)
	run.Reason = reason
	r.close(run)
	return &run
}

func (r *Recorder) ended(status formats.Status) formats.Run {
	run := r.run
	run.Status, run.Ended, run.Traces = status, new(time.Now().UTC()), slices.Clone(run.Traces)
	slices.Sort(run.Traces)
	return run
}

// close needs no error: a run whose journal has no end reads as it should.
func (r *Recorder) close(run formats.Run) {
	_ = appendEntry(r.runs.path(run.Number), formats.JournalEntry{Event: endEvent, Run: &run})
	_ = r.alive.Unlock()
	_ = os.Remove(r.alive.Path())
}
