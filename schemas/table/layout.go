package table

import (
	"fmt"
	"slices"
	"strings"
)

// layout is where the numbers start among the first rows, and what the rows above call them.
type layout struct {
	// first is the index of the first row of data, and lastHeading the cells above it.
	first, width int
	lastHeading  []string
	names, units []string
	// numeric marks the columns of numbers, in the row that has most.
	numeric []bool
	// facts holds the rows above the header.
	facts []row
}

func trimmed(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// census counts a row's numbers and words, in the columns of numbers.
func (l *layout) census(cells []string) (numbers, words int) {
	for i, cell := range cells[:min(len(cells), len(l.numeric))] {
		if kind := kindOf(cell); l.numeric[i] && kind >= number {
			numbers++
		} else if l.numeric[i] && kind == prose {
			words++
		}
	}
	return numbers, words
}

func layOut(rows []row) (l layout) {
	// A header never follows more rows of numbers than this, so those above it are a preamble's.
	const longestPreamble = 30
	most := 0
	for _, r := range rows {
		numeric, count := make([]bool, len(r.cells)), 0
		for i, cell := range r.cells {
			if numeric[i] = kindOf(cell) >= number; numeric[i] {
				count++
			}
		}
		if count >= most && !r.comment {
			most, l.numeric = count, numeric
		}
	}
	var data []int
	headed, closed := false, false
	for i, r := range rows {
		numbers, words := l.census(r.cells)
		switch whole := words+numbers == most && words > 0 && (words >= numbers || kindOf(r.cells[0]) == prose && l.numeric[0] && data == nil); {
		case numbers > words && !r.comment && (!whole || data != nil) && (data != nil || 2*numbers >= most || headed):
			if closed {
				data, headed, closed = nil, true, false
			}
			data = append(data, i)
		case whole && data == nil:
			headed = true
		case whole && !headed && !r.comment && len(data) <= longestPreamble:
			closed = true
		}
	}
	if data == nil {
		l.first = len(rows)
		return l
	}
	l.first = data[0]
	// Under a header, a row with some numbers is data with a fault, and no second header.
	for back := 2; back <= min(3, l.first) && headed; back++ {
		numbers, _ := l.census(rows[l.first-1].cells)
		if others, words := l.census(rows[l.first-back].cells); numbers > 0 && !rows[l.first-1].comment && !areUnits(rows[l.first-1].cells) && others == 0 && words == most {
			l.first--
			break
		}
	}
	widths := map[int]int{}
	for _, i := range data {
		width := len(trimmed(rows[i].cells))
		if widths[width]++; widths[width] >= widths[l.width] {
			l.width = width
		}
	}
	if len(data) < 2 || !l.trailingLabels(trimmed(rows[data[0]].cells), len(trimmed(rows[data[1]].cells))) {
		l.header(rows[:l.first])
	}
	return l
}

// header takes the names, and perhaps the units under them, from the last rows that are wide enough.
func (l *layout) header(above []row) {
	above = slices.DeleteFunc(slices.Clone(above), func(r row) bool { return strings.Trim(strings.Join(r.cells, ""), "-=_*+") == "" })
	if l.facts = above; len(above) == 0 {
		return
	}
	cellsOf := func(back int) []string { return trimmed(above[len(above)-back].cells) }
	wide := func(cells []string) bool {
		numbers, _ := l.census(cells)
		return 2*len(cells) > l.width && (numbers == 0 || len(cells) >= l.width && l.width > 2)
	}
	l.lastHeading = cellsOf(1)
	switch {
	case len(above) > 1 && areUnits(cellsOf(1)) && wide(cellsOf(2)) && len(cellsOf(2)) >= len(cellsOf(1)) && (l.width > 1 || isUnit(tidyUnit(cellsOf(1)[0]))):
		l.names, l.units, l.facts = cellsOf(2), cellsOf(1), above[:len(above)-2]
	case wide(cellsOf(1)):
		l.names, l.facts = cellsOf(1), above[:len(above)-1]
	}
}

func areUnits(cells []string) bool {
	balance := 0
	for _, cell := range cells {
		if unit := tidyUnit(cell); unit != cell || isUnit(unit) {
			balance++
		} else if cell != "" {
			balance--
		}
	}
	return balance >= 0
}

// trailingLabels reads those of an .frf file, which follow the numbers of its first row: Freq Hz Real m/N Imag m/N.
func (l *layout) trailingLabels(cells []string, width int) bool {
	if width != 3 || len(cells) <= width {
		return false
	}
	labels := split(nil, strings.Join(cells[width:], " "), ' ')
	if len(labels) < width || slices.ContainsFunc(labels, func(label string) bool { return kindOf(label) >= number }) {
		return false
	}
	for _, label := range labels {
		if last := len(l.names) - 1; last >= 0 && l.units[last] == "" && isUnit(tidyUnit(label)) {
			l.units[last] = label
		} else if last+1 < width {
			l.names, l.units = append(l.names, label), append(l.units, "")
		}
	}
	if l.width = width; len(l.units) == width && l.units[2] == "" && strings.HasPrefix(strings.ToLower(l.names[2]), "im") {
		l.units[2] = l.units[1]
	}
	clear(cells[width:])
	return true
}

func (l *layout) heading(column int) (name, unit string) {
	if column < len(l.names) {
		name, unit = heading(strings.TrimPrefix(l.names[column], "'"))
	}
	if column < len(l.units) && unit == "" {
		unit = tidyUnit(l.units[column])
	}
	if name == "" {
		name = fmt.Sprint("column ", column+1)
	}
	return name, unit
}
