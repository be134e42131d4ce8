package table

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/chipform/chipform/schemas/units"
)

// grid reads the rows of a text or a sheet, which has the separator 0.
type grid struct {
	*File
	layout
	separator byte
	mark      string
	columns   []column
	values    []float64
	// stray is the first of some rows that are no data. They are a footer if no data follow.
	stray error
	// earlier counts the cells of the row before.
	earlier int
}

// readGrid takes the first rows, and then the others one by one.
func (f *File) readGrid(sample []row, separator byte, next func() (row, bool)) error {
	g := &grid{File: f, layout: layOut(sample), separator: separator}
	body := sample[g.first:]
	if len(body) == 0 {
		return errors.New("there are no rows of numbers; check that the instrument saved its data")
	}
	if err := g.prepare(body); err != nil {
		return err
	}
	for i := 0; ; i++ {
		var r row
		if i < len(body) {
			r = body[i]
		} else if following, more := next(); more {
			r = following
		} else {
			break
		}
		if err := g.take(r); err != nil {
			return err
		}
	}
	if stray := new(strayRow); errors.As(g.stray, &stray) {
		f.warn("the text from line %d on is not data, and is left out", stray.line)
	}
	f.settle()
	f.Align()
	g.takeRate()
	return nil
}

func (g *grid) prepare(body []row) (err error) {
	width := len(g.names)
	for _, r := range body {
		// Without a name, a column counts only if most rows have it.
		if numbers, words := g.census(r.cells); numbers > words && !r.comment && (g.names == nil || len(trimmed(r.cells)) == g.width && g.separator != ',') {
			width = max(width, len(trimmed(r.cells)))
		}
	}
	if width > mostChannels {
		return errTooManyChannels
	} else if g.separator == ' ' && g.names != nil && len(g.names) != g.width {
		g.names, g.units, width = nil, nil, g.width
	}
	body = slices.DeleteFunc(slices.Clone(body), func(r row) bool {
		numbers, _ := g.census(r.cells)
		return r.comment || numbers == 0 || r.cut && len(body) > 3
	})
	g.Lines, g.values = g.hidden("line", ""), make([]float64, width)
	for i := range width {
		var cells []string
		for _, r := range body {
			if i < len(r.cells) {
				cells = append(cells, r.cells[i])
			}
		}
		g.columns = append(g.columns, column{Channel: g.channel(g.heading(i))})
		if err := g.columns[i].learn(cells); err != nil {
			return err
		}
	}
	if g.mark, err = g.decimalMark(body); g.mark == "," {
		g.Layout += ", with decimal commas"
	}
	return err
}

// decimalMark is the one that most cells cannot mean otherwise.
func (g *grid) decimalMark(body []row) (string, error) {
	if g.separator == 0 {
		return ".", nil
	} else if mark := marks[g.options.DecimalMark]; mark != "" {
		return mark, nil
	}
	votes, doubtful, at := map[string]int{}, "", 0
	for _, r := range body {
		for i, cell := range r.cells[:min(len(r.cells), len(g.columns))] {
			if g.columns[i].Text || !strings.ContainsAny(cell, ".,") {
				continue
			}
			if mark := markIn(cell); mark != "" {
				votes[mark]++
			} else if doubtful == "" && strings.Contains(cell, ",") && kindOf(cell) == number {
				doubtful, at = cell, r.line
			}
		}
		if votes["."]+votes[","] > 100 {
			break
		}
	}
	switch {
	case votes[","] > votes["."]:
		return ",", nil
	case votes["."] > 0:
		return ".", nil
	case doubtful == "":
		return "", nil
	case g.separator == ';':
		g.warn("the comma in %q of line %d is taken for a decimal mark, as it is wherever semicolons part the cells; if it groups thousands, give the decimal mark", doubtful, at)
		return ",", nil
	}
	return "", fmt.Errorf("line %d: the comma in %q could mark decimals or thousands; give the decimal mark, or save the numbers with a decimal point and no grouping", at, doubtful)
}

type strayRow struct {
	line int
	error
}

func (g *grid) take(r row) error {
	cells := trimmed(r.cells)
	if len(cells) == 0 || r.comment {
		return nil
	}
	if r.cut && g.Lines.Points > 0 && g.isCut(r.cells) {
		return fmt.Errorf("the data end in the middle of line %d, so the file is cut short; copy it again, or remove that line", r.line)
	}
	at, fault := g.parse(cells)
	if fault == nil && (len(cells) > len(g.columns) || g.separator == ' ' && len(cells) < len(g.columns)) {
		return fmt.Errorf("line %d has %d cells, and the table has %d columns; correct it, and if its decimal mark is a comma, separate the cells by semicolons", r.line, len(cells), len(g.columns))
	} else if fault != nil {
		fault = fmt.Errorf("line %d: %.40q in the column %s %w", r.line, cells[at], g.columns[at].Name, fault)
		switch {
		case slices.Equal(cells, g.lastHeading):
			g.stray = nil
		case slices.ContainsFunc(g.values[:at], func(value float64) bool { return !math.IsNaN(value) }) || kindOf(cells[at]) != prose:
			return fault
		case g.stray == nil:
			g.stray = &strayRow{r.line, fault}
		}
		return nil
	} else if g.stray != nil {
		return g.stray
	}
	g.store(r)
	return nil
}

// parse stops at the first cell that is not a number.
func (g *grid) parse(cells []string) (at int, fault error) {
	for i := range g.columns {
		c, plain := &g.columns[i], false
		if g.values[i] = math.NaN(); i >= len(cells) || c.Text {
			continue
		}
		if g.mark == "" {
			g.mark = markIn(cells[i])
		}
		mark := g.mark
		if mark == "" {
			mark = "."
		}
		if c.clock == nil {
			g.values[i], plain = plainNumber(cells[i], mark[0])
		}
		if !plain {
			if g.values[i], fault = c.value(cells[i], mark); fault != nil {
				return i, fault
			}
		}
	}
	return 0, nil
}

func (g *grid) store(r row) {
	const mostCells = 100_000
	g.Lines.add(float64(r.line))
	for i := range g.columns {
		c, cell := &g.columns[i], ""
		if i < len(r.cells) {
			cell = r.cells[i]
		}
		if c.add(g.values[i]); c.Text && len(c.Cells) < mostCells && g.room > 0 {
			c.Cells, g.room = append(c.Cells, strings.Clone(cell)), g.room-len(cell)/8-2
		} else if !c.Text && c.Missing == 1 && cell != "" && math.IsNaN(g.values[i]) {
			g.warn("line %d: %.20q in the column %s counts as a missing value", r.line, cell, c.Name)
		}
	}
	g.earlier = len(r.cells)
}

// isCut judges a last row that has no line end.
func (g *grid) isCut(cells []string) bool {
	last := len(cells) - 1
	if kindOf(cells[0]) == prose && !g.columns[0].Text && last < len(g.columns) && !strings.ContainsAny(cells[0][:1], "0123456789") {
		return false // a footer
	}
	if len(cells) < min(g.earlier, len(g.columns)) || last >= len(g.columns) || g.columns[last].Text {
		return last < len(g.columns)-1 && len(cells) < g.earlier
	}
	cell, c := cells[last], &g.columns[last]
	return strings.ContainsAny(cell[max(len(cell)-1, 0):], "eE+-") && kindOf(cell) != number && (len(cell) > 1 || c.Missing == 0) ||
		c.exponents && !strings.ContainsAny(cell, "eE") && cell != "0"
}

var rateFact = regexp.MustCompile(`(?i)^\W*(?:sampl(?:e|ing)[ _]?(?:rate|frequency)|fs)\s*(?:[\[(](\w+)[\])])?[\s:=]*(\d[\d.,e+]*)\s*(\w*Hz)?\s*$`)

// takeRate reads a line above the header such as "Sample rate: 5000 Hz", for a table that has no times.
func (g *grid) takeRate() {
	for _, fact := range g.facts {
		parts := rateFact.FindStringSubmatch(strings.Join(fact.cells, " "))
		if parts == nil || (parts[1] == "") == (parts[3] == "") {
			continue
		}
		if rate, err := units.ParseIn(parts[2]+" "+parts[1]+parts[3], "Hz"); err == nil && rate > 1e-9 && rate < 1e15 {
			for _, c := range g.Channels {
				if c.Axis == nil && !c.Text {
					c.Axis = &Axis{Name: "time", Unit: "s", Step: 1 / rate}
				}
			}
		}
	}
}
