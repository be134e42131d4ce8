package formats

import "time"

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
