package present

import (
	"math"
	"slices"
	"strings"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

// Section is one block that has something to show.
type Section struct {
	Address, Title string
	// Change is as in "~ changed since run 7", or empty.
	Change string
	// Arguments are the changed ones that no row shows.
	Arguments []Line
	Rows      []Row
	// Programs says what each block that is wired in does.
	Programs []Line
	Plots    []schemas.Plot
}

// Row is one figure. Its Value is as in "31" or "24 → 31".
type Row struct {
	Label, Value, Unit string
	Sketch, Note       string
	Marks              []Mark
}

// Mark is a verdict on a row, as in "tolerance 30 µm".
type Mark struct {
	Text            string
	Passed, Warning bool
}

// Symbol shows how the verdict fell.
func (m Mark) Symbol() string {
	switch {
	case m.Passed:
		return "✓"
	case m.Warning:
		return "!"
	}
	return "✗"
}

func (p *Page) addBlock(block formats.Block, changes map[string]formats.Change, since string, system System) {
	change := changes[block.Address]
	section := p.section(block.Address, block.Outcome, change.Before, system)
	section.Title = strings.TrimSpace(block.Type + " " + section.Title)
	section.Change = map[formats.Action]string{formats.Added: "+ added" + since, formats.Changed: "~ changed" + since}[change.Action]
	for _, difference := range change.Arguments {
		if !slices.ContainsFunc(change.Before, func(f schemas.Figure) bool { return f.Name == difference.Path }) {
			section.Arguments = append(section.Arguments, Line{difference.Path, transition(difference, system)})
		}
	}
	for _, design := range block.Designs {
		section.Programs = append(section.Programs, Line{design.Address, system.Text(design.Summary)})
	}
	if section.Rows != nil || section.Plots != nil || section.Change != "" {
		p.Sections = append(p.Sections, section)
	}
	for _, assessment := range block.Control {
		address := assessment.Under(block.Address)
		p.Sections = append(p.Sections, p.section(address, assessment.Outcome, changes[address].Before, system))
	}
	if block.Record != nil {
		p.Sections = append(p.Sections, recordSection(block.Address, block.Record, system))
		p.addDrift(block.Record.Drift, system)
	}
}

func transition(d formats.Difference, system System) string {
	before, after := system.Value(d.Before, d.Unit), system.Value(d.After, d.Unit)
	if before == after {
		return after + " (changed further in)"
	}
	if unit, _ := system.Scale(d.Unit, ""); strings.HasSuffix(after, " "+unit) {
		before = strings.TrimSuffix(before, " "+unit)
	}
	return before + " → " + after
}

func (p *Page) section(address string, outcome schemas.Outcome, before []schemas.Figure, system System) Section {
	s := Section{Address: address, Title: system.Text(outcome.Title), Plots: outcome.Plots}
	figures := slices.Clip(outcome.Figures)
	for _, v := range outcome.Verdicts {
		if !slices.ContainsFunc(figures, func(f schemas.Figure) bool { return f.Name == v.Name }) {
			figures = append(figures, schemas.Figure{Name: v.Name, Label: v.Label, Value: v.Value, Unit: v.Unit, Display: v.Display})
		}
		if !v.Passed {
			p.Problems = append(p.Problems, Problem{address, breach(v, system), system.Text(v.Cure), v.Severity == schemas.Warning})
		}
		if !v.Passed && (v.ForbidsReal || v.Severity == schemas.Error) {
			p.Remedies = `"chipform advise" tries the remedies.`
		}
	}
	for _, f := range figures {
		row := RowOf(f, system)
		row.Sketch = sparkline(outcome.Results[f.Curve])
		unit, factor := system.Scale(f.Unit, f.Display)
		if at := slices.IndexFunc(before, func(old schemas.Figure) bool { return old.Name == f.Name }); at >= 0 {
			if old := before[at]; old.Value == nil {
				row.Note += " (was " + system.Text(old.Note) + ")"
			} else if was := units.Format(*old.Value * factor); was != row.Value {
				row.Value, row.Unit = strings.TrimSpace(was+" → "+row.Value), unit
			}
		}
		for _, v := range outcome.Verdicts {
			if v.Name == f.Name {
				row.Marks = append(row.Marks, Mark{v.LimitLabel + " " + system.quantity(v.Limit, v.Unit, v.Display), v.Passed, v.Severity == schemas.Warning})
			}
		}
		s.Rows = append(s.Rows, row)
	}
	return s
}

func breach(v schemas.Verdict, system System) string {
	limit := v.LimitLabel + " " + system.quantity(v.Limit, v.Unit, v.Display)
	if v.Value == nil {
		return v.Label + " is unbounded or unknown (" + limit + ")."
	}
	side := "too high"
	if v.AtLeast {
		side = "too low"
	}
	return v.Label + " " + system.quantity(*v.Value, v.Unit, v.Display) + " is " + side + " (" + limit + ")."
}

// sparkline sketches a curve from its lowest to its highest value.
func sparkline(value any) string {
	const width = 12
	curve, _ := value.(map[string]any)
	x, y := numbers(curve["x"]), numbers(curve["y"])
	if len(x) < 2 || len(x) != len(y) {
		return ""
	}
	levels, low, high := []rune("▁▂▃▄▅▆▇█"), slices.Min(y), slices.Max(y)
	sketch := make([]rune, width)
	for i := range sketch {
		level := 0.0
		// A curve that is level but for rounding must look level.
		if high-low > 1e-3*max(high, -low) {
			level = (signal.Interpolate(x, y, x[0]+(x[len(x)-1]-x[0])*float64(i)/(width-1)) - low) / (high - low)
		}
		sketch[i] = levels[min(max(int(math.Round(level*7)), 0), 7)]
	}
	return string(sketch)
}

func numbers(value any) (list []float64) {
	elements, _ := value.([]any)
	for _, element := range elements {
		if number, ok := element.(float64); ok {
			list = append(list, number)
		}
	}
	return list
}
