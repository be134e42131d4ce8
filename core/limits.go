package core

import (
	"fmt"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

// limitsOf lists a plan's verdicts and asserts, each under a name of its own.
func limitsOf(plan *formats.Plan) (limits []formats.Limit) {
	counts := map[string]int{}
	add := func(l formats.Limit) {
		if counts[l.Name]++; counts[l.Name] > 1 {
			l.Name += fmt.Sprintf(" #%d", counts[l.Name])
		}
		limits = append(limits, l)
	}
	addVerdicts := func(address string, verdicts []schemas.Verdict) {
		for _, v := range verdicts {
			warning := v.Severity == schemas.Warning
			add(formats.Limit{
				Name: fmt.Sprintf("%s: %s (%s)", address, v.Label, v.LimitLabel), Value: v.Value, Limit: v.Limit, Unit: v.Unit, AtLeast: v.AtLeast,
				Passed: v.Passed, Warning: warning, ForbidsReal: warning && v.ForbidsReal,
			})
		}
	}
	for _, b := range plan.Blocks {
		addVerdicts(b.Address, b.Outcome.Verdicts)
		for _, a := range b.Control {
			addVerdicts(a.Under(b.Address), a.Outcome.Verdicts)
		}
	}
	for _, check := range plan.Checks {
		explained := check.Passed
		for _, sides := range check.Comparisons {
			holds := check.Passed || sides.Value != sides.Limit && sides.AtLeast == (sides.Value > sides.Limit)
			add(formats.Limit{Name: check.Address, Value: &sides.Value, Limit: sides.Limit, AtLeast: sides.AtLeast, Passed: holds})
			explained = explained || !holds
		}
		if !explained || check.Comparisons == nil {
			add(formats.Limit{Name: check.Address, Passed: check.Passed})
		}
	}
	return limits
}

// bars is true of a limit that fails the plan or forbids a real run, if it is broken.
func bars(l formats.Limit) bool { return !l.Warning || l.ForbidsReal }

// marginOf is how far a limit with a value is from being broken.
func marginOf(l formats.Limit) float64 {
	if l.AtLeast {
		return *l.Value - l.Limit
	}
	return l.Limit - *l.Value
}
