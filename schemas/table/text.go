package table

import (
	"golang.org/x/text/width"

	"errors"
	"regexp"
	"slices"
	"strings"
)

// row is one line of a text or a sheet. A cut one ends the file with no line end.
type row struct {
	line         int
	cells        []string
	comment, cut bool
}

var (
	separatorNames = map[byte]string{'\t': "tabs", ';': "semicolons", ',': "commas", '|': "bars", ' ': "spaces"}
	// With spaces between the cells, a unit in brackets belongs to the name before it.
	spacedCell = regexp.MustCompile(`"[^"]*"|[^\s\[(]+(?:\s*(?:\[[^\]]*\]|\([^)]*\)))?|\[[^\]]*\]|\([^)]*\)`)
	blanks     = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u200b", "", "\ufeff", "", "−", "-", "–", "-")
)

// readText tells the separator from the first lines.
func (f *File) readText(text *lines) error {
	const sampledLines, sampledBytes = 2000, 1 << 20
	var sample []row
	for size := 0; len(sample) < sampledLines && size < sampledBytes; {
		line, r, more := nextLine(text)
		if !more {
			break
		}
		r.cells = []string{line}
		sample, size = append(sample, r), size+len(line)
	}
	separator, err := separatorOf(sample, marks[f.options.DecimalMark])
	if err != nil {
		return err
	}
	var cells []string
	f.Layout = "separated by " + separatorNames[separator]
	return f.readGrid(splitAll(sample, separator), separator, func() (row, bool) {
		line, r, more := nextLine(text)
		cells = split(cells[:0], line, separator)
		r.cells = cells
		return r, more
	})
}

// nextLine skips empty lines, and joins those that a quoted cell spans.
func nextLine(text *lines) (line string, r row, more bool) {
	const mostJoined = 3
	for strings.TrimSpace(line) == "" {
		raw, more := text.next()
		if !more {
			return "", r, false
		}
		if line = string(raw); slices.ContainsFunc(raw, func(b byte) bool { return b >= 0x80 }) {
			line = width.Fold.String(blanks.Replace(line))
		}
	}
	r.line = text.number
	for range mostJoined {
		last := strings.LastIndexByte(line, '"')
		if last < 0 || strings.Count(line, `"`)%2 == 0 || last > 0 && separatorNames[line[last-1]] == "" || last == len(line)-1 || line[0] == '#' {
			break
		}
		raw, _ := text.next()
		line += " " + string(raw)
	}
	if start := strings.TrimLeft(line, " \t"); start != "" && (start[0] == '#' && !missing(split(nil, start, ',')[0]) && !strings.HasPrefix(start, "#;") && !strings.HasPrefix(start, "#\t") && !strings.HasPrefix(start, "#,") || start[0] == '%' || strings.HasPrefix(start, "//")) {
		line, r.comment = strings.TrimLeft(start, "#%/ "), true
	}
	r.cut = text.cut
	return line, r, true
}

func splitAll(sample []row, separator byte) []row {
	rows := slices.Clone(sample)
	for i := range rows {
		rows[i].cells = split(nil, rows[i].cells[0], separator)
	}
	return rows
}

func split(cells []string, line string, separator byte) []string {
	if separator == ' ' && !strings.ContainsAny(line, `"[(`) {
		return slices.AppendSeq(cells, strings.FieldsSeq(line))
	} else if separator == ' ' {
		for _, cell := range spacedCell.FindAllString(line, -1) {
			cells = append(cells, strings.Trim(cell, `"`))
		}
		return cells
	}
	for more := true; more; {
		from := 0
		if line = strings.TrimLeft(line, " "); strings.HasPrefix(line, `"`) {
			from = closingQuote(line)
		}
		end := strings.IndexByte(line[from:], separator)
		if more = end >= 0; !more {
			end = len(line) - from
		}
		cell := strings.TrimSpace(line[:from+end])
		if from > 0 && from == len(cell)-1 {
			cell = strings.TrimSpace(strings.ReplaceAll(cell[1:from], `""`, `"`))
		}
		cells, line = append(cells, cell), line[min(from+end+1, len(line)):]
	}
	return cells
}

// closingQuote is 0 if there is none.
func closingQuote(line string) int {
	for i := 1; i < len(line); i++ {
		if strings.HasPrefix(line[i:], `""`) {
			i++
		} else if line[i] == '"' {
			return i
		}
	}
	return 0
}

// separatorOf picks the one that leaves the most digits in cells that are numbers. Between equals, the header decides.
func separatorOf(sample []row, mark string) (best byte, _ error) {
	const judged = 200
	if len(sample) > judged {
		sample = slices.Concat(sample[:judged/2], sample[len(sample)-judged/2:])
	}
	scores, widths := map[byte]int{}, map[byte]int{}
	for _, separator := range []byte("\t;,| ") {
		rows := splitAll(sample, separator)
		for _, r := range rows {
			for _, cell := range r.cells {
				if !r.comment && kindOf(cell) >= number {
					scores[separator] += 4 * strings.Count(strings.Map(digitsOnly, cell), "0")
				}
			}
		}
		l := layOut(rows)
		if widths[separator] = l.width; l.width == len(l.names) {
			scores[separator] += 2
		}
		// One column with decimal commas looks like two of whole numbers.
		if l.width > 1 && (separator != ',' || mark != ",") && (separator != ' ' || l.names == nil || l.width == len(l.names)) {
			scores[separator]++
		}
		if best == 0 || scores[separator] > scores[best] {
			best = separator
		}
	}
	if best == ',' && mark == "" && widths[best] == 2 && scores[best]-scores['\t'] == 1 && layOut(splitAll(sample, best)).names == nil {
		return best, errors.New("the commas could part two columns or mark decimals; add a header, or give the decimal mark")
	}
	return best, nil
}

func digitsOnly(r rune) rune {
	if '0' <= r && r <= '9' {
		return '0'
	}
	return -1
}
