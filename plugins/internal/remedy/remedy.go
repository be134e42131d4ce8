// Package remedy helps a process to word its advice. The engine plans each try, so a guess here need only be near.
package remedy

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

// List gathers the remedies for one outcome.
type List struct {
	schemas.Advice
	outcome schemas.Outcome
}

// For compares the remedies by those figures, and by the time and the cost.
func For(outcome schemas.Outcome, figures ...string) *List {
	return &List{schemas.Advice{Figures: append(figures, "cycle_time", "cost"), RankBy: "cost"}, outcome}
}

// Needed is the share of its value to which the worst of some failing verdicts must come. It is 1 if none of them fails.
func (l *List) Needed(names ...string) float64 {
	needed := 1.0
	for _, v := range l.outcome.Verdicts {
		switch {
		case v.Passed || !slices.Contains(names, v.Name):
		case v.Value == nil || *v.Value <= 0 || v.Limit <= 0:
			needed = min(needed, 0.5)
		default:
			needed = min(needed, *v.Value/v.Limit, v.Limit / *v.Value)
		}
	}
	return needed
}

// Fails is true if any of the named verdicts does.
func (l *List) Fails(names ...string) bool { return l.Needed(names...) < 1 }

// Factor is the one on its value that brings a failing verdict to its limit, or 1.
func (l *List) Factor(name string) float64 {
	for _, v := range l.outcome.Verdicts {
		if !v.Passed && v.Name == name && v.Value != nil && *v.Value > 0 {
			return v.Limit / *v.Value
		}
	}
	return 1
}

// Number is a result, or otherwise if that is null.
func (l *List) Number(name string, otherwise float64) float64 {
	if value, known := l.outcome.Results[name].(float64); known {
		return value
	}
	return otherwise
}

// Add adds a remedy, if it applies. It drops tries that repeat.
func (l *List) Add(applies bool, name, equipment string, tries ...schemas.Try) {
	if tries = slices.CompactFunc(tries, func(a, b schemas.Try) bool { return slices.Equal(a.Edits, b.Edits) }); applies && len(tries) > 0 {
		l.Remedies = append(l.Remedies, schemas.Remedy{Name: name, Equipment: equipment, Tries: tries})
	}
}

// Tries makes one for each strength.
func Tries[T any](strengths []T, try func(T) schemas.Try) (tries []schemas.Try) {
	for _, strength := range strengths {
		tries = append(tries, try(strength))
	}
	return tries
}

// Try joins edits under a title.
func Try(title string, edits ...[]schemas.Edit) schemas.Try {
	return schemas.Try{Title: title, Edits: slices.Concat(edits...)}
}

// Shares are factors on a feed or a depth that should bring a load to the needed share, whatever the law's exponent.
func Shares(needed float64) []float64 {
	return []float64{0.97 * needed, 0.93 * math.Pow(needed, 1/0.85), 0.9 * math.Pow(needed, 1/0.7), 0.7 * math.Pow(needed, 1/0.6)}
}

// Down keeps two digits, and never rounds up.
func Down(value float64) float64 {
	step := math.Pow(10, math.Floor(math.Log10(value))-1)
	return units.Round(math.Floor(value/step+1e-9)*step, 2)
}

// Number writes one in HCL.
func Number(value float64) string { return strconv.FormatFloat(units.Round(value, 7), 'f', -1, 64) }

// Set gives an argument a number.
func Set(path string, value float64) []schemas.Edit { return SetText(path, Number(value)) }

// SetText gives an argument any expression.
func SetText(path, hcl string) []schemas.Edit {
	return []schemas.Edit{{Action: schemas.SetArgument, Path: path, HCL: hcl}}
}

// Remove takes arguments out.
func Remove(paths ...string) (edits []schemas.Edit) {
	for _, path := range paths {
		edits = append(edits, schemas.Edit{Action: schemas.RemoveArgument, Path: path})
	}
	return edits
}

// Nest adds a nested block.
func Nest(name, body string, args ...any) []schemas.Edit {
	return []schemas.Edit{{Action: schemas.AddBlock, Path: name, HCL: fmt.Sprintf(body, args...)}}
}

// Control declares blocks, of which the last is a controller of that name, and wires it in.
func Control(name, blocks string) []schemas.Edit {
	return []schemas.Edit{{Action: schemas.DeclareBlock, HCL: blocks}, {Action: schemas.AddElement, Path: "controllers", HCL: "controller." + name}}
}

// NameFor is a name for a block that serves the process at an address.
func NameFor(address, role string) string {
	_, _, name := schemas.SplitAddress(address)
	return strings.Join(append(strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }), role), "_")
}

// Speed sets the spindle in rpm, in place of any other way.
func Speed(rpm float64, rival string) schemas.Try {
	return Try("run at "+Number(rpm)+" rpm", Set("speed", rpm), Remove(rival))
}
