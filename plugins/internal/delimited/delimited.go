// Package delimited reads named columns of numbers from text, as spreadsheets
// and instruments save it.
package delimited

import (
	"encoding/csv"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/chipform/chipform/schemas/textfile"
)

// Table holds the columns that were asked for and found.
type Table struct {
	Columns map[string]*Column
	// Lines has each row's line in the file.
	Lines []int
}

// Column has NaN for an empty cell. Its Unit is empty if the file gives none.
type Column struct {
	Unit   string
	Values []float64

	index int
	cells []string
}

var (
	lineEnd = regexp.MustCompile(`\r\n?|\n`)
	heading = regexp.MustCompile(`^[#%\s]*(.*?)\s*(?:\[(.*)\]|\((.*)\))?$`)
	// With spaces between the cells, a unit in brackets belongs to the name before it.
	spacedCell = regexp.MustCompile(`"[^"]*"|[^\s\[(]+(?:\s*[\[(][^\])]*[\])])?|[\[(][^\])]*[\])]`)
	blanks     = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u200b", "", "\ufeff", "", "\x1a", "", "−", "-", "–", "-")
	nameFiller = strings.NewReplacer(" ", "", "_", "", "-", "")
)

// Read takes names in lower case. The header is the first line that has the first of them, and another.
func Read(data []byte, names ...string) (Table, error) {
	text, _, err := textfile.Decode(data)
	if err != nil {
		return Table{}, err
	}
	lines := lineEnd.Split(blanks.Replace(text), -1)
	for at, line := range lines {
		if !strings.Contains(strings.ToLower(line), names[0]) {
			continue
		}
		for _, separator := range "\t;,| " {
			table, err := header(split(line, separator), names)
			if table.Columns[names[0]] == nil || len(table.Columns) < 2 {
				continue
			}
			if err != nil {
				return table, fmt.Errorf("line %d %w", at+1, err)
			}
			if err := table.gather(lines, at, separator); err != nil {
				return table, err
			}
			return table, table.parse(names)
		}
	}
	return Table{}, fmt.Errorf("no line names the columns; add a header with %s", strings.Join(names, ", "))
}

func split(line string, separator rune) (cells []string) {
	switch {
	case separator == ' ':
		cells = spacedCell.FindAllString(strings.TrimLeft(line, "#% "), -1)
	case strings.Contains(line, `"`):
		reader := csv.NewReader(strings.NewReader(line))
		reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = separator, true, separator != '\t'
		// With lazy quotes, any one line is a record.
		cells, _ = reader.Read()
	default:
		cells = strings.Split(line, string(separator))
	}
	for i, cell := range cells {
		cells[i] = strings.Trim(cell, " \t\"")
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func header(cells, names []string) (table Table, err error) {
	table.Columns = map[string]*Column{}
	for index, cell := range cells {
		parts := heading.FindStringSubmatch(cell)
		if parts == nil {
			continue
		}
		if name := nameFiller.Replace(strings.ToLower(parts[1])); table.Columns[name] != nil {
			err = fmt.Errorf("has two columns named %s; remove one", name)
		} else if slices.Contains(names, name) {
			table.Columns[name] = &Column{Unit: unitOf(parts[2] + parts[3]), index: index}
		}
	}
	return table, err
}

func unitOf(cell string) string { return strings.Trim(cell, "[]()- ") }

func (t *Table) gather(lines []string, header int, separator rune) error {
	width := len(split(lines[header], separator))
	for at := header + 1; at < len(lines); at++ {
		line := strings.TrimSpace(lines[at])
		cells := split(lines[at], separator)
		if len(cells) == 0 || strings.HasPrefix(line, "#") || line == strings.TrimSpace(lines[header]) {
			continue
		}
		if len(cells) > width || separator == ' ' && len(cells) < width {
			return fmt.Errorf("line %d has %d cells, and the header has %d; if its decimal mark is a comma, separate the cells by semicolons", at+1, len(cells), width)
		}
		isUnits := len(t.Lines) == 0 && !slices.ContainsFunc(cells, func(cell string) bool { return cell != "1" && strings.ContainsAny(cell, "0123456789") })
		cells = append(cells, make([]string, width-len(cells))...)
		for _, column := range t.Columns {
			if !isUnits {
				column.cells = append(column.cells, cells[column.index])
			} else if column.Unit == "" {
				column.Unit = unitOf(cells[column.index])
			}
		}
		if !isUnits {
			t.Lines = append(t.Lines, at+1)
		}
	}
	if len(t.Lines) == 0 {
		return fmt.Errorf("there are no rows under the header in line %d", header+1)
	}
	return nil
}

var (
	// Before exactly three digits, a mark may group thousands.
	grouped = map[string]*regexp.Regexp{
		",": regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`),
		".": regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$`),
	}
	spaceGrouped = regexp.MustCompile(`^[+-]?\d{1,3}([ '’]\d{3})+([.,]\d*)?$`)
	ungrouper    = strings.NewReplacer(" ", "", "'", "", "’", "")
)

// decimalMark is the one that some cell cannot mean otherwise. It is empty if no cell tells.
func (t *Table) decimalMark() string {
	for _, mark := range []string{".", ","} {
		for _, column := range t.Columns {
			if slices.ContainsFunc(column.cells, func(cell string) bool { return strings.Contains(cell, mark) && !grouped[mark].MatchString(cell) }) {
				return mark
			}
		}
	}
	return ""
}

func (t *Table) parse(names []string) error {
	mark, thousands := t.decimalMark(), ","
	if mark == "," {
		thousands = "."
	}
	for row, line := range t.Lines {
		for _, name := range names {
			column := t.Columns[name]
			if column == nil {
				continue
			}
			cell := column.cells[row]
			number, percent := strings.CutSuffix(cell, "%")
			if number = strings.TrimSpace(number); spaceGrouped.MatchString(number) {
				number = ungrouper.Replace(number)
			} else if strings.Contains(number, thousands) && grouped[thousands].MatchString(number) {
				if mark == "" {
					return fmt.Errorf("line %d: the comma in %q could mark decimals or thousands; save the numbers with a decimal point and no grouping", line, cell)
				}
				number = strings.ReplaceAll(number, thousands, "")
			}
			if mark == "," {
				number = strings.Replace(number, ",", ".", 1)
			}
			value, err := strconv.ParseFloat(strings.Replace(strings.ToLower(number), "d", "e", 1), 64)
			switch {
			case cell == "":
				value = math.NaN()
			case err != nil || math.IsNaN(value-value) || percent && column.Unit != "" && column.Unit != "%":
				return fmt.Errorf("line %d: %.40q is not a number that the column %s can hold; correct it, or remove the line", line, cell, name)
			case percent && column.Unit == "":
				value /= 100
			}
			column.Values = append(column.Values, value)
		}
	}
	return nil
}
