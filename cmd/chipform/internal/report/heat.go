package report

import (
	"fmt"
	"html/template"
	"math"
	"slices"
	"strings"

	"github.com/chipform/chipform/cmd/chipform/internal/present"
	"github.com/chipform/chipform/cmd/chipform/internal/table"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/units"
)

// heatGroup is the maps over one pair of variables.
type heatGroup struct {
	Title string
	Maps  []heatMap
}

type heatMap struct {
	Title, Caption string
	// Dense leaves the numbers to the cells' hints.
	Dense   bool
	Rows    []heatRow
	Columns []string
}

type heatRow struct {
	Label string
	Cells []heatCell
}

type heatCell struct {
	Text, Hint string
	Colours    template.CSS
	Fails      bool
}

// levels are a variable's values, in the order of the sweep. Past the most, neighbours share a cell.
type levels struct {
	schemas.Column
	labels    []string
	numbers   bool
	low, high float64
}

const mostLevels = 48

func (l *levels) note(value any) {
	number, isNumber := value.(float64)
	if l.labels == nil {
		l.numbers, l.low, l.high = true, number, number
	}
	l.numbers, l.low, l.high = l.numbers && isNumber, min(l.low, number), max(l.high, number)
	if label := labelOf(value); len(l.labels) <= mostLevels && !slices.Contains(l.labels, label) {
		l.labels = append(l.labels, label)
	}
}

func labelOf(value any) string { return strings.Trim(present.Metric.Value(value, ""), `"`) }

func (l *levels) binned() bool { return l.numbers && len(l.labels) > mostLevels }

// indexOf is −1 for a value that has no cell.
func (l *levels) indexOf(value any) int {
	if l.binned() {
		return int(math.Round((value.(float64) - l.low) / (l.high - l.low) * mostLevels))
	}
	return max(slices.Index(l.labels, labelOf(value)), map[bool]int{true: -1}[l.Name != ""])
}

func (l *levels) label(i int) string {
	if l.binned() {
		return units.Format(l.low + (l.high-l.low)*float64(i)/mostLevels)
	}
	return l.labels[i]
}

func titleOf(column schemas.Column) string {
	if column.Unit == "" {
		return column.Name
	}
	return column.Name + " [" + column.Unit + "]"
}

// grid sums each quantity over the cells of two variables. The first two are whether a plan passes, and whether it warns.
type grid struct {
	x, y  *levels
	cells [][]struct{ sum, count float64 } // by quantity, and then row by row
}

// heatMaps sets the variable with the most values against each of the others.
func heatMaps(sweep table.Sweep) (groups []heatGroup, _ error) {
	const mostOutputs, mostPairs = 12, 8
	var all []*levels
	for _, column := range sweep.Variables {
		all = append(all, &levels{Column: column})
	}
	if err := sweep.Each(func(c formats.Combination) error {
		for _, l := range all {
			l.note(c.Variables[l.Name].Value)
		}
		return nil
	}); err != nil || all[0].labels == nil {
		return nil, err
	}
	slices.SortStableFunc(all, func(a, b *levels) int { return len(b.labels) - len(a.labels) })
	others, averaged := all[1:min(len(all), mostPairs+1)], len(all) > 2 || all[0].binned()
	if len(others) == 0 {
		others = []*levels{{labels: []string{""}}}
	}
	quantities := append([]schemas.Column{{Name: "Plans that pass", Unit: "%"}, {Name: "Plans with a warning", Unit: "%"}}, sweep.Outputs[:min(len(sweep.Outputs), mostOutputs)]...)
	var grids []grid
	for _, y := range others {
		g := grid{x: all[0], y: y}
		for range quantities {
			g.cells = append(g.cells, make([]struct{ sum, count float64 }, len(g.x.labels)*len(y.labels)))
		}
		grids = append(grids, g)
	}
	err := sweep.Each(func(c formats.Combination) error {
		for _, g := range grids {
			g.add(c, quantities)
		}
		return nil
	})
	for _, g := range grids {
		group := heatGroup{Title: titleOf(g.x.Column) + " across"}
		if g.y.Name != "" {
			group.Title += ", " + titleOf(g.y.Column) + " up"
		}
		for q, quantity := range quantities {
			if m, drawn := g.draw(q, titleOf(quantity), averaged); drawn {
				group.Maps = append(group.Maps, m)
			}
		}
		groups = append(groups, group)
	}
	return groups, err
}

func (g grid) add(c formats.Combination, quantities []schemas.Column) {
	column, row := g.x.indexOf(c.Variables[g.x.Name].Value), g.y.indexOf(c.Variables[g.y.Name].Value)
	for q := 0; q < len(quantities) && column >= 0 && row >= 0; q++ {
		value, isNumber := numberOf(c.Outputs[quantities[q].Name].Value)
		if q < 2 {
			warned := slices.ContainsFunc(c.Limits, func(l formats.Limit) bool { return l.Warning && !l.Passed })
			value, isNumber = map[bool]float64{true: 100}[[2]bool{c.Verdict == formats.Passes, warned}[q]], true
		}
		if cell := &g.cells[q][row*len(g.x.labels)+column]; isNumber {
			cell.sum, cell.count = cell.sum+value, cell.count+1
		}
	}
}

func (g grid) draw(q int, title string, averaged bool) (m heatMap, drawn bool) {
	const mostWithNumbers, mostLabels = 12, 8
	low, high := math.Inf(1), math.Inf(-1)
	for _, cell := range g.cells[q] {
		if cell.count > 0 {
			low, high = min(low, cell.sum/cell.count), max(high, cell.sum/cell.count)
		}
	}
	if q == 0 || q == 1 && high > 0 {
		low, high = 0, 100
	}
	width, height := len(g.x.labels), len(g.y.labels)
	m = heatMap{Title: title, Dense: height > 2*mostWithNumbers, Caption: fmt.Sprintf("From %s (light) to %s (dark). Hatched where no plan passes.", units.Format(low), units.Format(high))}
	if averaged {
		m.Caption += " Each cell is a mean over its plans."
	}
	thinned := func(l *levels, i, most int) string {
		if len(l.labels) > most && i%((len(l.labels)+mostLabels-1)/mostLabels) != 0 {
			return ""
		}
		return l.label(i)
	}
	for column := range width {
		m.Columns = append(m.Columns, thinned(g.x, column, mostWithNumbers))
	}
	for row := height - 1; row >= 0; row-- {
		r := heatRow{Label: thinned(g.y, row, 2*mostWithNumbers)}
		for column := range width {
			cell, passing := g.cells[q][row*width+column], g.cells[0][row*width+column]
			c := heatCell{Fails: passing.count > 0 && passing.sum == 0, Hint: strings.TrimSuffix(g.x.label(column)+", "+g.y.label(row), ", ") + ": "}
			if value := cell.sum / cell.count; cell.count > 0 {
				c.Hint, c.Colours = c.Hint+units.Format(value), shade((value-low)/max(high-low, 1e-300))
				if width <= mostWithNumbers && !m.Dense {
					c.Text = units.Format(units.Round(value, 3))
				}
			}
			r.Cells = append(r.Cells, c)
		}
		m.Rows = append(m.Rows, r)
	}
	return m, low < high || low == high && q != 1
}

// shade darkens evenly from yellow to blue, so that it reads in grey too.
func shade(share float64) template.CSS {
	ink := map[bool]string{true: "#fff", false: "#111"}[share > 0.55]
	return template.CSS(fmt.Sprintf("background-color: oklch(%.0f%% 0.11 %.0f); color: %s", 96-58*share, 100+165*share, ink))
}
