package formats

import (
	"time"

	"github.com/chipform/chipform/schemas"
)

// Mode tells a simulated run from one on a machine.
type Mode string

// Simulated is the mode of a run on the simulator.
const Simulated Mode = "simulated"

// Status is how a run stands.
type Status string

// The statuses. A run is Finished once its part is made, good or not.
const (
	Running     Status = "running"
	Finished    Status = "finished"
	Failed      Status = "failed"
	Interrupted Status = "interrupted"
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
}

// JournalEntry is one line of a run's journal.
type JournalEntry struct {
	FormatVersion string    `json:"format_version"`
	Time          time.Time `json:"time"`
	// Event is "started", "trace" or "ended".
	Event string `json:"event"`
	// Run comes with "started" and "ended".
	Run *Run `json:"run,omitempty"`
	// Address and File come with "trace". File lies in the run's traces folder.
	Address string `json:"address,omitempty"`
	File    string `json:"file,omitempty"`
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
