package core

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/chipform/chipform/core/internal/store"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

// compareWithLastRun takes the run's plan and not its result, so that the luck
// of a run's seed never shows as a change.
func compareWithLastRun(dir string, plan *formats.Plan, schemaOf func(address string) []schemas.Attribute) (*formats.Comparison, []formats.Diagnostic) {
	runs := store.Beside(dir)
	numbers, err := runs.Numbers()
	if err != nil {
		return nil, warnings(failed("Cannot read the runs", "%s", advised(err, "This plan is compared with nothing.")))
	}
	var diagnostics []formats.Diagnostic
	for _, number := range slices.Backward(numbers) {
		run, err := runs.Open(number)
		if err == nil && (run.Status != formats.Finished || run.Mode != formats.Simulated && run.Mode != formats.Real) {
			continue
		}
		var before *formats.Plan
		if err == nil {
			before, err = run.Plan()
		}
		if err == nil {
			return &formats.Comparison{Run: number, Mode: run.Mode, Changes: changes(before, plan, schemaOf)}, diagnostics
		}
		diagnostics = append(diagnostics, warnings(damaged(number, err))...)
	}
	return nil, diagnostics
}

func changes(before, after *formats.Plan, schemaOf func(string) []schemas.Attribute) []formats.Change {
	found := []formats.Change{}
	old := map[string]formats.Block{}
	for _, b := range before.Blocks {
		old[b.Address] = b
	}
	for _, now := range after.Blocks {
		then, existed := old[now.Address]
		delete(old, now.Address)
		if !existed {
			found = append(found, formats.Change{Address: now.Address, Action: formats.Added})
			continue
		}
		change := formats.Change{Address: now.Address, Action: formats.Changed, Before: changedFigures(then.Outcome.Figures, now.Outcome.Figures)}
		change.Arguments = append(differences("type", then.Type, now.Type, schemas.Attribute{}),
			differences("", then.Arguments, now.Arguments, schemas.Attribute{Attributes: schemaOf(now.Address)})...)
		if change.Arguments != nil || change.Before != nil {
			found = append(found, change)
		}
		found = append(found, changedControl(then, now)...)
	}
	for _, b := range before.Blocks {
		if _, gone := old[b.Address]; gone {
			found = append(found, formats.Change{Address: b.Address, Action: formats.Removed})
		}
	}
	return append(found, changedOutputs(before.Outputs, after.Outputs)...)
}

func changedControl(then, now formats.Block) (found []formats.Change) {
	for _, assessment := range now.Control {
		at := slices.IndexFunc(then.Control, func(old formats.Assessment) bool { return old.Address == assessment.Address })
		if at < 0 {
			continue
		}
		if before := changedFigures(then.Control[at].Outcome.Figures, assessment.Outcome.Figures); before != nil {
			found = append(found, formats.Change{Address: assessment.Under(now.Address), Action: formats.Changed, Before: before})
		}
	}
	return found
}

func changedOutputs(before, after map[string]formats.Value) (found []formats.Change) {
	for _, name := range namesOf(before, after) {
		then, existed := before[name]
		now, exists := after[name]
		change := formats.Change{Address: "output." + name, Action: formats.Changed}
		switch {
		case !existed:
			change.Action = formats.Added
		case !exists:
			change.Action = formats.Removed
		case differences("", then.Value, now.Value, schemas.Attribute{}) == nil:
			continue
		default:
			change.Arguments = []formats.Difference{{Path: "value", Before: then.Value, After: now.Value, Unit: now.Unit}}
		}
		found = append(found, change)
	}
	return found
}

func namesOf[V any](a, b map[string]V) []string {
	names := slices.AppendSeq(slices.Collect(maps.Keys(a)), maps.Keys(b))
	slices.Sort(names)
	return slices.Compact(names)
}

func changedFigures(before, after []schemas.Figure) (changed []schemas.Figure) {
	for _, then := range before {
		at := slices.IndexFunc(after, func(now schemas.Figure) bool { return now.Name == then.Name })
		if at < 0 {
			continue
		}
		now := after[at]
		if (then.Value == nil) != (now.Value == nil) || then.Value == nil && then.Note != now.Note || then.Value != nil && !same(*then.Value, *now.Value) {
			changed = append(changed, then)
		}
	}
	return changed
}

// same overlooks the rounding that differs between processors.
func same(a, b float64) bool { return math.Abs(a-b) <= 1e-9*max(math.Abs(a), math.Abs(b)) }

// differences compares two JSON values down to their leaves.
func differences(path string, before, after any, a schemas.Attribute) (found []formats.Difference) {
	switch then := before.(type) {
	case map[string]any:
		if now, ok := after.(map[string]any); ok && a.Type != schemas.CurveType {
			for _, name := range namesOf(then, now) {
				var inner schemas.Attribute
				if at := slices.IndexFunc(a.Attributes, func(a schemas.Attribute) bool { return a.Name == name }); at >= 0 {
					inner = a.Attributes[at]
				}
				// An argument that a later plugin added, and that is left out, is no change.
				if _, existed := then[name]; existed || !leftOut(now[name], inner) {
					found = append(found, differences(joinPath(path, name), then[name], now[name], inner)...)
				}
			}
			return found
		}
	case []any:
		if now, ok := after.([]any); ok && len(now) == len(then) {
			for i := range then {
				found = append(found, differences(fmt.Sprintf("%s[%d]", path, i), then[i], now[i], a)...)
			}
			return found
		}
	case float64:
		if now, ok := after.(float64); ok && same(then, now) {
			return nil
		}
	}
	if asJSON(before) == asJSON(after) {
		return nil
	}
	return []formats.Difference{{Path: path, Before: before, After: after, Unit: a.Unit}}
}

func leftOut(value any, a schemas.Attribute) bool {
	return a.Name != "" && slices.Contains([]string{"null", "[]", "false", asJSON(a.Default)}, asJSON(value))
}

func joinPath(path, name string) string {
	if path == "" {
		return name
	}
	return path + "." + name
}
