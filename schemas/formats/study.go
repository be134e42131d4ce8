package formats

import "github.com/chipform/chipform/schemas"

// Verdict is how a plan came out.
type Verdict string

// The verdicts.
const (
	Passes  Verdict = "passed"
	Fails   Verdict = "failed"
	Refused Verdict = "error"
)

// Combination is one plan of a sweep.
type Combination struct {
	// Variables holds the varied ones.
	Variables map[string]Value `json:"variables"`
	// Seed is present in a sample. "plan -seed" repeats its disturbances.
	Seed    *uint64          `json:"seed,omitempty"`
	Outputs map[string]Value `json:"outputs"`
	Verdict Verdict          `json:"verdict"`
	// Reason names the error, or what fails and what is warned of.
	Reason string  `json:"reason,omitempty"`
	Limits []Limit `json:"limits,omitempty"`
}

// Limit is a verdict of a block, or an assert of a check.
type Limit struct {
	// Name is as in "process.finish: diameter error (tolerance)" or "check.takt".
	Name string `json:"name"`
	// Value is absent if it is unknown, and for a condition that compares no numbers.
	Value   *float64 `json:"value,omitempty"`
	Limit   float64  `json:"limit"`
	Unit    string   `json:"unit,omitempty"`
	AtLeast bool     `json:"at_least,omitempty"`
	Passed  bool     `json:"passed"`
	// Warning marks one that does not fail a plan, and ForbidsReal a warning that still forbids a real run.
	Warning     bool `json:"warning,omitempty"`
	ForbidsReal bool `json:"forbids_real,omitempty"`
}

// SweepEntry is one line of an unfinished sweep's journal.
type SweepEntry struct {
	FormatVersion string      `json:"format_version"`
	Combination   Combination `json:"combination"`
	// Data holds the data files that it read.
	Data []File `json:"data,omitempty"`
}

// Statistics sums up a sweep's samples. Intervals are of 95 % confidence.
type Statistics struct {
	// Samples leaves out the Errors, which are draws that the spec refused.
	Samples int `json:"samples"`
	Errors  int `json:"errors"`
	// Warned counts those that pass with a warning.
	Warned    int      `json:"warned"`
	Scrapped  int      `json:"scrapped"`
	ScrapRate Estimate `json:"scrap_rate"`
	// Capabilities has one entry for each limit whose margin varies, from the lowest Cpk.
	Capabilities []Capability `json:"capabilities"`
}

// Estimate is a value and its confidence interval.
type Estimate struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}

// Capability is how safely the samples keep to one limit.
type Capability struct {
	Name      string  `json:"name"`
	Unit      string  `json:"unit,omitempty"`
	Mean      float64 `json:"mean"`
	Deviation float64 `json:"deviation"`
	// Cpk is the mean margin to the limit, over three of its standard deviations.
	Cpk    Estimate `json:"cpk"`
	Broken int      `json:"broken"`
}

// Optimum is what optimize found, beside the variables and the outputs.
type Optimum struct {
	// Passed is false if nothing passes. The variables are then the nearest to passing.
	Passed bool `json:"passed"`
	// Objective is the output's name.
	Objective string `json:"objective"`
	// Binding lists the limits that stop it from being better, or else those that fail.
	Binding []Limit `json:"binding"`
	// AtEnd names the variables that are at an end of their range.
	AtEnd []string `json:"at_end"`
	Plans int      `json:"plans"`
}

// Advice is the remedies for one process.
type Advice struct {
	Address string `json:"address"`
	// Problems are what it fails or is warned of now, and Figures how it stands.
	Problems []Limit          `json:"problems"`
	Figures  []schemas.Figure `json:"figures"`
	// Remedies holds those that cure it, from the best. Rejected holds the others.
	Remedies []Remedy `json:"remedies"`
	Rejected []Remedy `json:"rejected"`
}

// Remedy is a change to a spec, and the plan that it gives.
type Remedy struct {
	// Number is for "advise -write". It is 0 in a rejected remedy.
	Number    int    `json:"number,omitempty"`
	Name      string `json:"name"`
	Title     string `json:"title"`
	Equipment string `json:"equipment,omitempty"`
	// Passed is that of the whole plan, in which another process may still fail.
	Passed bool `json:"passed"`
	// Problems are those that it leaves or brings, and Reason why it could not be planned.
	Problems []Limit          `json:"problems,omitempty"`
	Reason   string           `json:"reason,omitempty"`
	Figures  []schemas.Figure `json:"figures,omitempty"`
	// Results holds the process's plain numbers and truths.
	Results map[string]any `json:"results,omitempty"`
	// HCL takes the place of the text Replaces, at that Line of the File. Text is the whole file after that.
	File     string `json:"file,omitempty"`
	Line     int    `json:"line,omitempty"`
	Replaces string `json:"replaces,omitempty"`
	HCL      string `json:"hcl,omitempty"`
	Text     string `json:"text,omitempty"`
}
