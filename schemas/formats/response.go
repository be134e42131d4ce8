package formats

import "github.com/chipform/chipform/schemas"

// Response is what -json prints when there is no [Plan] to print. Beyond the
// first three, each field belongs to one command.
type Response struct {
	FormatVersion string           `json:"format_version"`
	Diagnostics   []Diagnostic     `json:"diagnostics"`
	Outputs       map[string]Value `json:"outputs"`

	Valid *bool `json:"valid,omitzero"`
	// Files are those that fmt changed or would change, or that another command wrote.
	Files   []string            `json:"files,omitzero"`
	Graph   []Node              `json:"graph,omitzero"`
	Types   []schemas.BlockType `json:"types,omitzero"`
	Runs    []Run               `json:"runs,omitzero"`
	Columns []schemas.Column    `json:"columns,omitzero"`
	Rows    [][]float64         `json:"rows,omitzero"`
	// Passed is that of the plan, in advise and in the export of a Program, or that of all the Findings.
	Passed  *bool    `json:"passed,omitzero"`
	Program string   `json:"program,omitzero"`
	Advice  []Advice `json:"advice,omitzero"`
	// Variables are those that optimize or fit varied.
	Variables    map[string]Value `json:"variables,omitzero"`
	Optimum      *Optimum         `json:"optimum,omitzero"`
	Statistics   *Statistics      `json:"statistics,omitzero"`
	Combinations []Combination    `json:"combinations,omitzero"`
	Fit          *Fit             `json:"fit,omitzero"`
	Installed    []Installed      `json:"installed,omitzero"`
	Findings     []Finding        `json:"findings,omitzero"`
	Inspection
	ChipformVersion string `json:"chipform_version,omitzero"`
	ProtocolVersion uint   `json:"protocol_version,omitzero"`
}

// Node is one declaration of a spec, with the addresses of those that it needs.
type Node struct {
	Address string   `json:"address"`
	Type    string   `json:"type,omitempty"`
	Needs   []string `json:"needs"`
}

// HasErrors reports whether any of the diagnostics is an error.
func HasErrors(diagnostics []Diagnostic) bool {
	for _, d := range diagnostics {
		if d.Severity != schemas.Warning {
			return true
		}
	}
	return false
}
