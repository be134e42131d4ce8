// Package formats holds every document that Chipform stores or prints as JSON.
// A minor version only adds fields, so a reader takes any document of its own
// major version.
package formats

import (
	"fmt"
	"strings"
	"time"

	"github.com/chipform/chipform/schemas"
)

//go:generate go run ./internal/generate

// Version is the format_version of the documents that this release writes.
const Version = "1.0"

// CheckVersion returns a clause unless this release can read a document of that format_version.
func CheckVersion(version string) error {
	own, _, _ := strings.Cut(Version, ".")
	if major, _, _ := strings.Cut(version, "."); major != own {
		return fmt.Errorf("its format is version %.20s, and this Chipform reads version %s; upgrade Chipform", version, own)
	}
	return nil
}

// Plan is a spec worked through: a prediction, a saved plan, or the result of
// a run. It holds all that is needed to show it, without the spec or a plugin.
type Plan struct {
	FormatVersion string       `json:"format_version"`
	Diagnostics   []Diagnostic `json:"diagnostics"`
	// Outputs is keyed by name.
	Outputs map[string]Value `json:"outputs"`
	// Passed is true when there is no error, and every limit, tolerance and check holds.
	Passed bool `json:"passed"`
	// Blocks stand in the order of the spec, each after those that it needs.
	Blocks []Block `json:"blocks"`
	Checks []Check `json:"checks"`
	// Comparison is absent before the first finished run.
	Comparison *Comparison `json:"comparison,omitempty"`
	// Drift is how the last part that was measured strayed from its plan.
	Drift []Drift `json:"drift,omitempty"`
	// Run is present in the result of a run.
	Run       *Run             `json:"run,omitempty"`
	Variables map[string]Value `json:"variables"`
	Seed      uint64           `json:"seed"`
	// SeedFixed says that the user chose the seed, so that a run keeps it.
	SeedFixed       bool      `json:"seed_fixed,omitempty"`
	Created         time.Time `json:"created"`
	ChipformVersion string    `json:"chipform_version"`
	// Origin is present in a saved plan and in a run.
	Origin *Origin `json:"origin,omitempty"`
}

// Value is the value of an output or of a variable.
type Value struct {
	Value       any    `json:"value"`
	Unit        string `json:"unit,omitempty"`
	Description string `json:"description,omitempty"`
}

// Diagnostic is an error or a warning, with its place in the spec if it has one.
type Diagnostic struct {
	Severity schemas.Severity `json:"severity"`
	Summary  string           `json:"summary"`
	Detail   string           `json:"detail"`
	// Address is that of the block in which it arose.
	Address string    `json:"address,omitempty"`
	Source  *Location `json:"source,omitempty"`
}

// Location is a stretch of one line of a file. Lines and columns count
// characters from 1, and EndColumn is the first one after the stretch.
type Location struct {
	File      string `json:"file"`
	Line      int    `json:"line"`
	Column    int    `json:"column"`
	EndColumn int    `json:"end_column"`
	// Text is the line, or the part of a very long one that starts at TextColumn.
	Text       string `json:"text"`
	TextColumn int    `json:"text_column"`
}

// Block is one instance of a block and what came of it.
type Block struct {
	Address string       `json:"address"`
	Kind    schemas.Kind `json:"kind"`
	Type    string       `json:"type"`
	// Arguments has an address in place of each referenced block.
	Arguments map[string]any  `json:"arguments"`
	Outcome   schemas.Outcome `json:"outcome"`
	// Designs and Control belong to a process: the programs wired into it, and
	// what each of its controllers reports.
	Designs []schemas.Design `json:"designs,omitempty"`
	Control []Assessment     `json:"control,omitempty"`
	// Record belongs to a process in a run on devices. All else in such a run is as it was planned.
	Record *Record `json:"record,omitempty"`
}

// Assessment is a controller's report on one process.
type Assessment struct {
	Address string          `json:"address"`
	Outcome schemas.Outcome `json:"outcome"`
}

// Under is the report's own address, as in process.rough.control.load.
func (a Assessment) Under(process string) string {
	_, _, name := schemas.SplitAddress(a.Address)
	return process + ".control." + name
}

// Check is one assert of a check block.
type Check struct {
	Address string `json:"address"`
	Passed  bool   `json:"passed"`
	// Message is the error_message of an assert that failed.
	Message string    `json:"message,omitempty"`
	Source  *Location `json:"source,omitempty"`
	// Comparisons are those of numbers that the condition joins with &&.
	Comparisons []Sides `json:"comparisons,omitempty"`
}

// Sides are the left and the right side of a comparison.
type Sides struct {
	Value float64 `json:"value"`
	Limit float64 `json:"limit"`
	// AtLeast makes the limit a lower one.
	AtLeast bool `json:"at_least,omitempty"`
}

// Comparison is how a plan differs from the plan of the last finished run.
type Comparison struct {
	Run int `json:"run"`
	// Mode is that run's.
	Mode Mode `json:"mode,omitempty"`
	// Changes is empty when nothing differs.
	Changes []Change `json:"changes"`
}

// Action is what became of a block or an output since the last run.
type Action string

// The actions.
const (
	Added   Action = "added"
	Changed Action = "changed"
	Removed Action = "removed"
)

// Change is one block, controller's report or output (output.NAME) that differs.
type Change struct {
	Address string `json:"address"`
	Action  Action `json:"action"`
	// Arguments lists the arguments that differ; for an output, its "value".
	Arguments []Difference `json:"arguments,omitempty"`
	// Before holds the earlier state of the figures that differ.
	Before []schemas.Figure `json:"before,omitempty"`
}

// Difference is one value then and now.
type Difference struct {
	// Path is as in "feed" or "steady_rest[0].position".
	Path   string `json:"path"`
	Before any    `json:"before"`
	After  any    `json:"after"`
	Unit   string `json:"unit,omitempty"`
}

// Origin is all that a plan was made from.
type Origin struct {
	// Spec holds the spec files and the variable files, with their text.
	Spec []File `json:"spec"`
	Data []File `json:"data"`
	// Assignments are the -var and -var-file flags, in order.
	Assignments []Assignment `json:"assignments"`
	Plugins     []Plugin     `json:"plugins"`
}

// File is a file that a plan read. Its Path is as the user wrote it.
type File struct {
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
	Text   string `json:"text,omitempty"`
}

// Assignment is either a variable File, or the Name and Value of one variable.
type Assignment struct {
	File  string `json:"file,omitempty"`
	Name  string `json:"name,omitempty"`
	Value string `json:"value,omitempty"`
}

// Plugin is a plugin that a plan called.
type Plugin struct {
	Name    string `json:"name"`
	Version string `json:"version"`
	SHA256  string `json:"sha256"`
}
