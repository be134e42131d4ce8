package present

import (
	"fmt"
	"math"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/units"
)

// RowOf words one figure by itself.
func RowOf(f schemas.Figure, system System) Row {
	row := Row{Label: f.Label, Note: system.Text(f.Note)}
	if unit, factor := system.Scale(f.Unit, f.Display); f.Value != nil {
		row.Value, row.Unit = units.Format(*f.Value*factor), unit
	}
	return row
}

// recordSection sets what was measured beside what was planned.
func recordSection(address string, record *formats.Record, system System) Section {
	s := Section{Address: address + ".record", Title: "as measured", Plots: record.Plots}
	if !record.Whole {
		s.Title += ", as far as it got"
	}
	for _, b := range record.Figures {
		row := RowOf(schemas.Figure{Label: b.Label, Value: &b.Measured, Unit: b.Unit}, system)
		if b.Planned != nil {
			if row.Note = "planned " + system.quantity(*b.Planned, b.Unit, ""); math.Abs(*b.Planned) > 1e-9 && record.Whole {
				row.Note += fmt.Sprintf(" (%+.0f %%)", math.Round(100*(b.Measured / *b.Planned - 1))+0)
			}
		}
		s.Rows = append(s.Rows, row)
	}
	if t := record.Timing; t.Lateness.Max > 0 {
		times := func(label string, q formats.Quantiles, note string) Row {
			return Row{Label: label, Value: units.Format(1e3 * q.Median), Unit: "ms", Note: fmt.Sprintf("median; 99 %% within %s ms; at most %s ms%s", units.Format(1e3*q.P99), units.Format(1e3*q.Max), note)}
		}
		if s.Rows = append(s.Rows, times("lateness", t.Lateness, fmt.Sprintf("; %d of %d steps missed at %s Hz", t.Missed, t.Steps+t.Missed, units.Format(1/t.Period)))); t.Delay.Max > 0 {
			s.Rows = append(s.Rows, times("reading to command", t.Delay, ""))
		}
	}
	for _, t := range record.TeachIn {
		s.Rows = append(s.Rows, Row{Label: "teach-in", Note: fmt.Sprintf(`idle = "%s" in %s, and setpoint = "%s" in its controller`,
			system.quantity(t.Idle, t.Unit, ""), t.Sensor, system.quantity(t.Setpoint, t.Unit, ""))})
	}
	return s
}

func (p *Page) addDrift(drifts []formats.Drift, system System) {
	for _, d := range drifts {
		p.Drift = append(p.Drift, fmt.Sprintf("%s drifted in run %d: %s", d.Process, d.Run, system.Text(d.Detail)))
	}
}
