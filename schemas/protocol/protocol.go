// Package protocol carries calls between the engine and a plugin process, as
// plugin.proto defines them. Plugin authors use the SDK, not this package.
package protocol

import (
	"context"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

// Plugin is one side of the protocol as the other sees it. An error means that
// the call broke; a fault in the spec comes back as a diagnostic in the reply.
type Plugin interface {
	// Describe returns the schemas of the plugin's block types.
	Describe(ctx context.Context) (schemas.Manifest, error)
	// Evaluate checks a block that is not a process. It replies with an Outcome.
	Evaluate(ctx context.Context, request EvaluateRequest, events Events) (Reply, error)
	// Model checks a process. It replies with its Model.
	Model(ctx context.Context, request ModelRequest, events Events) (Reply, error)
	// Probe replies with one of the Answers for each question.
	Probe(ctx context.Context, request ProbeRequest, events Events) (Reply, error)
	// Design replies with a block's Design for one process. It may ask questions.
	Design(ctx context.Context, request DesignRequest, events Events) (Reply, error)
	// Simulate cuts with the programs wired in. It replies with an Outcome.
	Simulate(ctx context.Context, request SimulateRequest, events Events) (Reply, error)
	// Assess replies with a controller's Outcome, whose results follow the
	// Assessment of its schema. It may ask questions.
	Assess(ctx context.Context, request AssessRequest, events Events) (Reply, error)
	// Advise replies with Advice for a process that fails.
	Advise(ctx context.Context, request AdviseRequest, events Events) (Reply, error)
	// Export replies with a process as Text for a machine.
	Export(ctx context.Context, request ExportRequest, events Events) (Reply, error)
}

// Events takes what a plugin sends before its reply. The engine may leave any
// of them nil; a plugin always finds them set. An error from one ends the call
// and is returned by it.
type Events struct {
	Progress func(schemas.Progress)
	Samples  func(schemas.Samples) error
	// Ask works only during Design and Assess.
	Ask func([]schemas.Question) ([]schemas.Answer, error)
	// Exchange steps a stepped program during Simulate. The engine sets it only if there is one.
	Exchange func(program string, inputs []float64) (outputs []float64, err error)
}

// Reply ends a call. With an error among its Diagnostics, the rest is void.
type Reply struct {
	Diagnostics []schemas.Diagnostic `json:"diagnostics"`
	Outcome     schemas.Outcome      `json:"outcome"`
	Model       schemas.Model        `json:"model"`
	Design      schemas.Design       `json:"design"`
	Answers     []schemas.Answer     `json:"answers"`
	Advice      schemas.Advice       `json:"advice"`
	Text        string               `json:"text"`
	// Hardware comes with a device's Outcome, and Supervision with an export for a Control.
	Hardware    *schemas.Hardware    `json:"hardware"`
	Supervision *schemas.Supervision `json:"supervision"`
}

// EvaluateRequest is the argument of Plugin.Evaluate.
type EvaluateRequest struct {
	Block schemas.Block `json:"block"`
}

// ModelRequest is the argument of Plugin.Model.
type ModelRequest struct {
	Process schemas.Block `json:"process"`
	// Stations asks for the stations too, which only controllers need.
	Stations bool `json:"stations"`
}

// ProbeRequest is the argument of Plugin.Probe.
type ProbeRequest struct {
	Process   schemas.Block      `json:"process"`
	Questions []schemas.Question `json:"questions"`
}

// DesignRequest is the argument of Plugin.Design.
type DesignRequest struct {
	Block   schemas.Block `json:"block"`
	Process schemas.Block `json:"process"`
	Model   schemas.Model `json:"model"`
	// Designs holds, for a controller, those of the process's disturbances,
	// sensors and actuators.
	Designs []schemas.Design `json:"designs"`
	Seed    uint64           `json:"seed"`
}

// SimulateRequest is the argument of Plugin.Simulate.
type SimulateRequest struct {
	Process  schemas.Block    `json:"process"`
	Programs []signal.Program `json:"programs"`
	Seed     uint64           `json:"seed"`
	// Trace asks for samples.
	Trace bool `json:"trace"`
	// Linear holds the programs' linear equivalents.
	Linear []signal.Response `json:"linear"`
	// Attachments are those of every design, also in the run without control.
	Attachments []schemas.Attachment `json:"attachments"`
	// Brief says that no plot is wanted.
	Brief bool `json:"brief"`
	// Unread names the results that nothing will read.
	Unread []string `json:"unread"`
}

// AssessRequest is the argument of Plugin.Assess.
type AssessRequest struct {
	Controller schemas.Block `json:"controller"`
	Process    schemas.Block `json:"process"`
	Model      schemas.Model `json:"model"`
	// Designs holds every design of the process, the controller's own too.
	Designs []schemas.Design `json:"designs"`
	// Controlled and Uncontrolled are the process's results with and without
	// its controllers.
	Controlled   map[string]any `json:"controlled"`
	Uncontrolled map[string]any `json:"uncontrolled"`
	// The two traces have a digest for each column.
	ControlledTrace   []schemas.Digest `json:"controlled_trace"`
	UncontrolledTrace []schemas.Digest `json:"uncontrolled_trace"`
	// Brief says that no plot is wanted. UncontrolledTrace is then empty.
	Brief bool `json:"brief"`
}

// AdviseRequest is the argument of Plugin.Advise.
type AdviseRequest struct {
	Process schemas.Block `json:"process"`
	// Outcome is what Simulate gave.
	Outcome schemas.Outcome `json:"outcome"`
}

// ExportRequest is the argument of Plugin.Export.
type ExportRequest struct {
	Process schemas.Block `json:"process"`
	Format  string        `json:"format"`
	// Options holds "dialect" and "units", where the user gave them.
	Options map[string]string `json:"options"`
	// Designs, Passed and Seed are the plan's.
	Designs []schemas.Design `json:"designs"`
	Passed  bool             `json:"passed"`
	Seed    uint64           `json:"seed"`
	// Control asks for the program of a real run, and for its Supervision.
	Control *schemas.Control `json:"control"`
}
