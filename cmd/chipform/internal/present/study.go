package present

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/units"
)

// Summary is a sweep in a few lines.
type Summary struct {
	Counts string
	// ScrapRate and Capabilities belong to samples. The first row of the table is its heading.
	ScrapRate    string
	Capabilities [][]string
}

// NewSummary takes the number of rows that were planned earlier.
func NewSummary(s *formats.Statistics, sampled bool, resumed int) Summary {
	summary := Summary{Counts: fmt.Sprintf("Of %d plans, %d passed, %d failed and %d had an error.", s.Samples+s.Errors, s.Samples-s.Scrapped, s.Scrapped, s.Errors)}
	if s.Warned > 0 {
		summary.Counts += fmt.Sprintf(" %d passed with a warning.", s.Warned)
	}
	if resumed > 0 {
		summary.Counts += fmt.Sprintf(" %d were planned earlier.", resumed)
	}
	if !sampled || s.Samples == 0 {
		return summary
	}
	short := func(value float64) string { return units.Format(units.Round(value, 3)) }
	rate := s.ScrapRate
	summary.ScrapRate = fmt.Sprintf("The scrap rate is %s %%, and from %s to %s %% with 95 %% confidence.", short(100*rate.Value), short(100*rate.Low), short(100*rate.High))
	if len(s.Capabilities) == 0 {
		summary.ScrapRate += " No value with a limit varies, so there is no Cpk."
		return summary
	}
	summary.Capabilities = [][]string{{"Limit", "Mean", "Deviation", "Cpk", "95 % interval", "Broken"}}
	for _, c := range s.Capabilities {
		summary.Capabilities = append(summary.Capabilities, []string{
			c.Name, Metric.quantity(c.Mean, c.Unit, ""), Metric.quantity(units.Round(c.Deviation, 3), c.Unit, ""), short(c.Cpk.Value), short(c.Cpk.Low) + " to " + short(c.Cpk.High), fmt.Sprint(c.Broken),
		})
	}
	return summary
}

// Limit words a limit and its value, as in "process.finish: power (motor): 4.5 kW, at most 4.5 kW".
func (s System) Limit(l formats.Limit) string {
	if l.Value == nil {
		return l.Name
	}
	display := ""
	if l.Unit == "mm" && math.Abs(l.Limit) < 0.2 {
		display = "µm"
	}
	return fmt.Sprintf("%s: %s, %s %s", l.Name, s.quantity(*l.Value, l.Unit, display), map[bool]string{true: "at least", false: "at most"}[l.AtLeast], s.quantity(l.Limit, l.Unit, display))
}

// Figure is a figure's value, or its note where it has none.
func (s System) Figure(f schemas.Figure) string {
	if f.Value == nil {
		return s.Text(f.Note)
	}
	return s.quantity(*f.Value, f.Unit, f.Display)
}

// Lines lists values by name.
func (s System) Lines(values map[string]formats.Value) (lines []Line) {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		lines = append(lines, Line{name, s.Value(values[name].Value, values[name].Unit)})
	}
	return lines
}

// Figures puts some on one line.
func (s System) Figures(figures []schemas.Figure) string {
	var parts []string
	for _, f := range figures {
		parts = append(parts, f.Label+" "+s.Figure(f))
	}
	return strings.Join(parts, ", ")
}
