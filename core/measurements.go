package core

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/suggest"
	"github.com/chipform/chipform/schemas/table"
	"github.com/chipform/chipform/schemas/units"
)

// measurements is the table of a fit, matched to a spec.
type measurements struct {
	path            string
	inputs, outputs map[string]*table.Channel
	variableUnits   map[string]string
	points          []point
	// trials has one for each set of inputs.
	trials   []trial
	warnings []formats.Diagnostic
}

// point is one measured value. size is what its error is relative to.
type point struct {
	formats.Residual
	size float64
}

type trial struct {
	inputs map[string]string
	points []int
}

func (m *measurements) inputNames() []string { return slices.Sorted(maps.Keys(m.inputs)) }

// match finds the variable or the output that each column is named for.
func (m *measurements) match(file *table.File, g *graph, fitted []string) []formats.Diagnostic {
	m.inputs, m.outputs = map[string]*table.Channel{}, map[string]*table.Channel{}
	for _, text := range file.Warnings {
		m.warnings = append(m.warnings, warning("Doubtful data", "In %s, %s.", m.path, text))
	}
	var addresses, names, outputs []string
	for _, d := range g.declarations {
		if kind, name, _ := strings.Cut(d.Address, "."); kind == "var" || kind == "output" {
			if addresses, names = append(addresses, d.Address), append(names, name); kind == "output" {
				outputs = append(outputs, name)
			}
		}
	}
	for _, c := range file.Channels {
		var found []string
		for _, exact := range []bool{true, false} {
			for i, address := range addresses {
				if c.Name == names[i] || c.Name == address || !exact && c.Named(names[i], address) {
					found = append(found, address)
				}
			}
			if found != nil {
				break
			}
		}
		// An output may repeat a variable's name. A sweep's table then has a column "output.NAME" too.
		if len(found) > 1 {
			found = slices.DeleteFunc(found, func(address string) bool {
				return len(file.Find(address)) > 0 || slices.Contains(fitted, strings.TrimPrefix(address, "var."))
			})
		}
		if len(found) == 0 {
			if c.Points > c.Missing || c.Text {
				m.warnings = append(m.warnings, warning("Column left out", "In %s, the column %q is named for no variable or output.%s", m.path, c.Name, suggest.DidYouMean(c.Name, names)))
			}
			continue
		}
		kind, name, _ := strings.Cut(found[0], ".")
		into := map[string]map[string]*table.Channel{"var": m.inputs, "output": m.outputs}[kind]
		switch {
		case len(found) > 1:
			return failed("Ambiguous column", "In %s, the column %q could be %s. Head it with one of those.", m.path, c.Name, suggest.Or(found))
		case into[name] != nil:
			return failed("Ambiguous column", "In %s, two columns are named for %s. Remove one; repeated measurements go in rows of their own.", m.path, found[0])
		case kind == "var" && slices.Contains(fitted, name):
			return failed("Variable is given", "%s is to be fitted, and %s has a column for it. Remove one or the other.", name, m.path)
		case c.Imaginary != nil || c.Text && kind == "output":
			return failed("Measurement is not a number", "In %s, the column %q does not hold real numbers. Correct or rename it.", m.path, c.Name)
		}
		if into[name] = c; c.Unit == "1" {
			c.Unit = "" // a dash in a row of units
		}
	}
	if len(outputs) == 0 {
		return failed("No measurements", "The spec has no output. Declare one for each measured column of %s, with the column's name.", m.path)
	} else if len(m.outputs) == 0 {
		return append(m.warnings, failed("No measurements", "No column of %s is named for an output. Name one %s.", m.path, suggest.Or(outputs))...)
	}
	return nil
}

// read turns the rows into trials. A column without a unit is bare numbers, as in a spec.
func (m *measurements) read(file *table.File, outline *formats.Plan) []formats.Diagnostic {
	const mostRows = 10_000
	m.variableUnits = map[string]string{}
	for name, variable := range outline.Variables {
		m.variableUnits[name] = variable.Unit
	}
	values, rows := map[*table.Channel][]float64{}, -1
	for _, c := range append(slices.AppendSeq(slices.Collect(maps.Values(m.inputs)), maps.Values(m.outputs)), file.Lines) {
		if c == nil {
			continue
		} else if c.Points > mostRows || rows >= 0 && c.Points != rows {
			return failed("Unusable table", "The columns of %s must be equally long, with at most %d rows. Give one row for each cut.", m.path, mostRows)
		}
		var err error
		if values[c], err = c.Values(); err != nil {
			return failed("Unreadable data", "In %s, %v.", m.path, err)
		}
		rows = c.Points
	}
	outputs, sizes := slices.Sorted(maps.Keys(m.outputs)), map[string]float64{}
	for _, name := range outputs {
		c, factor := m.outputs[name], 1.0
		if unit := outline.Outputs[name].Unit; c.Unit != "" {
			var err error
			if factor, err = table.Factor(c.Unit, unit); err != nil && unit == "" {
				return failed("Output has no unit", "In %s, %s is in %s, and the output's unit is not known. Give the output a unit.", m.path, c.Name, c.Unit)
			} else if err != nil {
				return failed("Wrong unit", "In %s, for %s, %v.", m.path, c.Name, err)
			}
		}
		for row := range values[c] {
			values[c][row] *= factor
		}
		if sizes[name] = factor * math.Hypot(c.Mean, c.Deviation); sizes[name] == 0 {
			return failed("No measurements", "In %s, %s is 0 or empty in every row, so it has no relative error. Remove the column.", m.path, c.Name)
		}
	}
	seen := map[string]int{}
	for row := range rows {
		line, first := row+1, len(m.points)
		if file.Lines != nil {
			line = int(values[file.Lines][row])
		}
		for _, name := range outputs {
			// A measured 0 has no size of its own.
			if value := values[m.outputs[name]][row]; !math.IsNaN(value) {
				m.points = append(m.points, point{formats.Residual{Line: line, Output: name, Unit: outline.Outputs[name].Unit, Measured: units.Round(value, 12)}, cmp.Or(math.Abs(value), sizes[name])})
			}
		}
		if len(m.points) == first {
			continue
		}
		inputs, lacking := m.inputsOf(row, values)
		if lacking != "" {
			return failed("Missing value", "In %s, line %d has no value for %s. Fill it in, or remove the line.", m.path, line, lacking)
		}
		at, known := seen[asJSON(inputs)]
		if !known {
			at, seen[asJSON(inputs)], m.trials = len(m.trials), len(m.trials), append(m.trials, trial{inputs: inputs})
		}
		for i := first; i < len(m.points); i++ {
			m.trials[at].points = append(m.trials[at].points, i)
		}
	}
	return nil
}

// inputsOf writes a row's variables as -var would take them.
func (m *measurements) inputsOf(row int, values map[*table.Channel][]float64) (inputs map[string]string, lacking string) {
	inputs = map[string]string{}
	for _, name := range m.inputNames() {
		c := m.inputs[name]
		value, unit := values[c][row], c.Unit
		if factor, err := table.Factor(unit, m.variableUnits[name]); err == nil {
			value, unit = value*factor, ""
		}
		switch {
		case c.Text && row < len(c.Cells) && c.Cells[row] != "":
			if inputs[name] = c.Cells[row]; strings.EqualFold(c.Cells[row], "true") || strings.EqualFold(c.Cells[row], "false") {
				inputs[name] = strings.ToLower(c.Cells[row])
			}
		case math.IsNaN(value):
			return nil, name
		default:
			inputs[name] = strings.TrimSpace(strconv.FormatFloat(units.Round(value, 14), 'g', -1, 64) + " " + unit)
		}
	}
	return inputs, ""
}
