// Package present puts a plan into words, in the reader's units. The terminal
// and the report lay out the same [Page].
package present

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

// Page is a plan or a run, ready to be laid out.
type Page struct {
	Passed bool
	// Verdict is one sentence.
	Verdict  string
	Problems []Problem
	// Remedies says where to look for them, or is empty.
	Remedies string
	Sections []Section
	// Comparison sums up the changes since the last run, or is empty.
	Comparison string
	// Drift has a sentence for each way in which a part strayed from its plan.
	Drift   []string
	Checks  []Check
	Outputs []Line
	// Notices are the assumptions that every plan mentions.
	Notices     []string
	Assumptions []schemas.Assumption
}

// Problem is a verdict or a check that has not passed.
type Problem struct {
	Address, What, Cure string
	Warning             bool
}

// Check is one check block, with all its asserts.
type Check struct {
	Address string
	Passed  bool
}

// Line is a name and its value.
type Line struct{ Name, Value string }

// NewPage words a plan.
func NewPage(plan *formats.Plan, system System) *Page {
	p := &Page{Passed: plan.Passed && (plan.Run == nil || plan.Run.Status == formats.Finished)}
	changes := map[string]formats.Change{}
	since := ""
	if plan.Comparison != nil {
		since = fmt.Sprintf(" since run %d", plan.Comparison.Run)
		if plan.Comparison.Mode == formats.Real {
			since = fmt.Sprintf(" since real run %d", plan.Comparison.Run)
		}
		for _, change := range plan.Comparison.Changes {
			changes[change.Address] = change
		}
		p.Comparison = summarise(plan.Comparison.Changes) + since + "."
	}
	for _, block := range plan.Blocks {
		p.addBlock(block, changes, since, system)
	}
	for _, address := range slices.Sorted(maps.Keys(changes)) {
		if changes[address].Action == formats.Removed {
			p.Sections = append(p.Sections, Section{Address: address, Change: "- removed" + since})
		}
	}
	p.addDrift(plan.Drift, system)
	p.addChecks(plan.Checks)
	for _, name := range slices.Sorted(maps.Keys(plan.Outputs)) {
		output := plan.Outputs[name]
		line := Line{name, system.Value(output.Value, output.Unit)}
		if change := changes["output."+name]; len(change.Arguments) > 0 {
			line.Value = transition(change.Arguments[0], system)
		}
		p.Outputs = append(p.Outputs, line)
	}
	p.addAssumptions(plan.Blocks, system)
	p.Verdict = p.verdict(plan)
	return p
}

func summarise(changes []formats.Change) string {
	counts := map[formats.Action]int{}
	for _, change := range changes {
		counts[change.Action]++
	}
	var parts []string
	for _, action := range []formats.Action{formats.Added, formats.Changed, formats.Removed} {
		if counts[action] > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", counts[action], action))
		}
	}
	if parts == nil {
		return "No changes"
	}
	return strings.Join(parts, ", ")
}

func (p *Page) addChecks(asserts []formats.Check) {
	for _, assert := range asserts {
		if len(p.Checks) == 0 || p.Checks[len(p.Checks)-1].Address != assert.Address {
			p.Checks = append(p.Checks, Check{assert.Address, true})
		}
		if !assert.Passed {
			p.Checks[len(p.Checks)-1].Passed = false
			p.Problems = append(p.Problems, Problem{Address: assert.Address, What: assert.Message})
		}
	}
}

func (p *Page) addAssumptions(blocks []formats.Block, system System) {
	seen := map[string]bool{}
	var values []string
	names := map[string][]string{}
	for _, block := range blocks {
		all := block.Outcome.Assumptions
		for _, assessment := range block.Control {
			all = slices.Concat(all, assessment.Outcome.Assumptions)
		}
		for _, a := range all {
			if seen[a.Name] {
				continue
			}
			seen[a.Name], a.Value = true, system.Text(a.Value)
			if p.Assumptions = append(p.Assumptions, a); !a.Notice {
				continue
			}
			if names[a.Value] == nil {
				values = append(values, a.Value)
			}
			names[a.Value] = append(names[a.Value], a.Name)
		}
	}
	const longest = 12
	for _, value := range values {
		listed := names[value]
		p.Notices = append(p.Notices, "Left out, and so taken as "+value+": "+strings.Join(listed[:min(len(listed), longest)], ", ")+more(len(listed)-longest)+".")
	}
}

func (p *Page) verdict(plan *formats.Plan) string {
	subject, failures := "The plan", 0
	if run := plan.Run; run != nil {
		if subject = fmt.Sprintf("Run %d (%s)", run.Number, run.Mode); run.Status == formats.Running {
			return subject + " is still running; this is its plan."
		} else if run.Status != formats.Finished {
			return fmt.Sprintf("%s is marked %s: %s.", subject, run.Status, strings.TrimSuffix(run.Reason, "."))
		} else if run.Mode != formats.Simulated {
			// Nothing has measured the part itself.
			subject += " has finished. Its plan"
		}
	}
	for _, problem := range p.Problems {
		if !problem.Warning {
			failures++
		}
	}
	switch {
	case formats.HasErrors(plan.Diagnostics):
		return subject + " has errors, and is not complete."
	case failures == 1:
		return subject + " fails: 1 limit, tolerance or check does not hold."
	case failures > 1:
		return fmt.Sprintf("%s fails: %d limits, tolerances or checks do not hold.", subject, failures)
	case len(p.Problems) == 1:
		return subject + " passes, with 1 warning."
	case len(p.Problems) > 1:
		return fmt.Sprintf("%s passes, with %d warnings.", subject, len(p.Problems))
	}
	return subject + " passes: every limit, tolerance and check holds."
}
