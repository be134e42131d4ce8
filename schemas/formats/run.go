package formats

import (
	"time"

	"github.com/chipform/chipform/schemas"
)

// Mode tells a simulated run from one on a machine.
type Mode string

// The modes. An Observed run read a machine and commanded nothing, and a Replayed one read a file.
const (
	Simulated Mode = "simulated"
	Real      Mode = "real"
	Observed  Mode = "observed"
	Replayed  Mode = "replayed"
)

// Status is how a run stands.
type Status string

// The statuses. A run is Finished once its part is made, good or not. A real run
// that is Interrupted waits to be resumed, or to be Abandoned.
const (
	Running     Status = "running"
	Finished    Status = "finished"
	Failed      Status = "failed"
	Interrupted Status = "interrupted"
	Abandoned   Status = "abandoned"
)

// Run sums up one numbered run.
type Run struct {
	Number  int        `json:"number"`
	Mode    Mode       `json:"mode"`
	Status  Status     `json:"status"`
	Seed    uint64     `json:"seed"`
	Started time.Time  `json:"started"`
	Ended   *time.Time `json:"ended,omitempty"`
	// Passed is the verdict of a finished run.
	Passed bool `json:"passed"`
	// Reason says why a run did not finish.
	Reason string `json:"reason,omitempty"`
	// Traces lists the addresses of the processes that left a trace.
	Traces []string `json:"traces"`
	// SavedPlan identifies the one that a run on devices was started from.
	SavedPlan string `json:"saved_plan,omitempty"`
}

// JournalEntry is one line of a run's journal.
type JournalEntry struct {
	FormatVersion string    `json:"format_version"`
	Time          time.Time `json:"time"`
	// Event is "started", "trace", "record", "reopened" or "ended".
	Event string `json:"event"`
	// Run comes with "started", "reopened" and "ended".
	Run *Run `json:"run,omitempty"`
	// Address and File come with "trace". File lies in the run's traces folder.
	Address string `json:"address,omitempty"`
	File    string `json:"file,omitempty"`
	// Record comes with "record", as does Address. A later one replaces it.
	Record *Record `json:"record,omitempty"`
}

// TraceHeader is the first line of a trace file. Rows of little-endian float64
// values follow it, one value for each column.
type TraceHeader struct {
	FormatVersion string           `json:"format_version"`
	Address       string           `json:"address"`
	Columns       []schemas.Column `json:"columns"`
}

// LockHolder says who holds the lock on a folder's runs.
type LockHolder struct {
	FormatVersion string    `json:"format_version"`
	User          string    `json:"user"`
	Host          string    `json:"host"`
	Process       int       `json:"process"`
	Since         time.Time `json:"since"`
}
