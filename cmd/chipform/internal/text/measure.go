package text

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/units"
)

func headings(names ...string) (cells []cell) {
	for _, name := range names {
		cells = append(cells, cell{name, dim})
	}
	return cells
}

func figure(value *float64) cell {
	if value == nil {
		return cell{}
	}
	return cell{text: units.Format(*value)}
}

// Inspection lists what a file holds.
func (p Printer) Inspection(path string, file formats.Inspection) {
	p.line(cell{path, bold}, cell{text: "  " + file.Format + ", " + file.Layout})
	rows, unitless := [][]cell{headings("#", "Channel", "Unit", "Points", "Min", "Max", "Mean", "")}, false
	for i, c := range file.Channels {
		unit := cell{"?", yellow}
		if c.Unit != nil {
			unit = cell{text: *c.Unit}
		} else if c.Type == "text" {
			unit = cell{}
		}
		unitless = unitless || unit.style == yellow
		rows = append(rows, []cell{{text: fmt.Sprint(i + 1)}, {text: c.Name}, unit, {text: fmt.Sprint(c.Points)}, figure(c.Min), figure(c.Max), figure(c.Mean), {remarksOn(c), dim}})
	}
	if len(file.Channels) > 0 {
		p.table("  ", rows, nil)
	}
	if file.Nodes > 0 {
		p.line(cell{text: fmt.Sprintf("  %d nodes", file.Nodes)})
	}
	for i, m := range file.Modes {
		damping := ""
		if m.Damping != nil {
			damping = ", damping " + units.Format(*m.Damping)
		}
		p.line(cell{text: fmt.Sprintf("  mode %d: %s Hz%s, at %d nodes", i+1, units.Format(m.Frequency), damping, m.Nodes)})
	}
	if file.SampleRate > 0 {
		p.line(cell{text: "The sample rate is " + units.Format(file.SampleRate) + " Hz."})
	}
	if unitless {
		p.line(cell{text: "Where the file gives no unit, a column block in the data block can."})
	}
}

func remarksOn(c formats.Channel) string {
	remarks := []string{strings.TrimPrefix(c.Type, "real"), c.Quantity}
	if c.Missing > 0 {
		remarks = append(remarks, fmt.Sprint(c.Missing, " missing"))
	}
	if axis := c.Axis; axis != nil && axis.Step == nil {
		remarks = append(remarks, "unevenly spaced")
	} else if axis != nil && axis.Unit != nil {
		remarks = append(remarks, fmt.Sprintf("every %.6g %s", *axis.Step, *axis.Unit))
	}
	return strings.Join(slices.DeleteFunc(remarks, func(remark string) bool { return remark == "" }), ", ")
}

func percent(share float64) string { return fmt.Sprintf("%.1f %%", 100*share) }

// Fit sets the measurements beside the fitted model, and gives the variables.
func (p Printer) Fit(response formats.Response) {
	fit, rows := response.Fit, [][]cell{headings("Line", "Output", "Measured", "Fitted", "", "Error")}
	for _, r := range fit.Residuals {
		rows = append(rows, []cell{{text: fmt.Sprint(r.Line)}, {text: r.Output}, figure(&r.Measured), figure(&r.Predicted), {text: r.Unit}, {text: fmt.Sprintf("%+.1f %%", 100*r.Error)}})
	}
	p.table("  ", rows, map[int]bool{5: true})
	p.line()
	rows = [][]cell{headings("Variable", "Value", "95 % interval")}
	for _, name := range slices.Sorted(maps.Keys(response.Variables)) {
		variable, interval := response.Variables[name], cell{"not determined", yellow}
		if e, known := fit.Intervals[name]; known {
			interval = cell{text: units.Format(e.Low) + " to " + units.Format(e.High)}
		}
		rows = append(rows, []cell{{text: name}, {strings.TrimSpace(fmt.Sprint(variable.Value, " ", variable.Unit)), bold}, interval})
	}
	p.table("  ", rows, nil)
	p.line()
	p.line(cell{text: fmt.Sprintf("The mean error went from %s to %s, in %d plans.", percent(fit.MeanErrorBefore), percent(fit.MeanError), fit.Plans)})
}
