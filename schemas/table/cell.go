package table

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// kind is what a cell looks like. All from number on have a value.
type kind int

const (
	empty kind = iota
	prose
	number
	clock
)

var (
	// A number, and a prefix or a unit after it.
	numeral = regexp.MustCompile(`^([+-]? ?(?:\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d*)?|\d[\d.,]*|[.,]\d+)(?:[eEdD][+-]?\d+)?) ?([^\d.,\s;|].*)?$`)
	// Before exactly three digits, a mark may group thousands.
	grouped = map[string]*regexp.Regexp{
		",": regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`),
		".": regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$`),
	}
	marks     = map[string]string{"point": ".", "comma": ","}
	ungrouper = strings.NewReplacer(" ", "", "'", "", "’", "", "d", "e", "D", "e")
	prefixes  = map[string]string{"p": "e-12", "n": "e-9", "u": "e-6", "µ": "e-6", "μ": "e-6", "m": "e-3", "k": "e3", "M": "e6", "G": "e9"}
)

func missing(cell string) bool {
	const longest = 10
	if len(cell) > longest {
		return false
	}
	switch strings.ToLower(strings.TrimLeft(cell, "+-")) {
	case "", "nan", "n/a", "na", "#n/a", "#nv", "null", "none", "inf", "infinity", "#div/0!", "#value!", "#num!", "—":
		return true
	}
	return false
}

func kindOf(cell string) kind {
	if missing(cell) {
		return empty
	} else if _, plain := plainNumber(cell, '.'); plain {
		return number
	} else if clockTime.MatchString(cell) {
		return clock
	}
	parts := numeral.FindStringSubmatch(cell)
	if parts == nil || parts[2] != "" && prefixes[parts[2]] == "" && !isUnit(parts[2]) {
		return prose
	}
	if digits := parts[1]; strings.Count(digits, ".")+strings.Count(digits, ",") > 1 && !grouped[","].MatchString(digits) && !grouped["."].MatchString(digits) || strings.HasSuffix(digits, ",") {
		return prose
	}
	return number
}

// plainNumber is the fast way, for a cell with nothing but digits, signs, an exponent and the decimal mark.
func plainNumber(cell string, mark byte) (float64, bool) {
	at := -1
	for i := range len(cell) {
		if c := cell[i]; c == mark {
			at = i
		} else if c-'0' > 9 && c != '-' && c != '+' && c|0x20 != 'e' {
			return 0, false
		}
	}
	if mark == ',' && at >= 0 {
		cell = cell[:at] + "." + cell[at+1:]
	}
	value, err := strconv.ParseFloat(cell, 64)
	return value, err == nil
}

// markIn is the decimal mark that a cell cannot mean otherwise, or empty.
func markIn(cell string) string {
	if parts := numeral.FindStringSubmatch(cell); parts != nil && kindOf(cell) == number {
		for mark, other := range map[string]string{".": ",", ",": "."} {
			if digits := parts[1]; strings.Contains(digits, mark) && !grouped[mark].MatchString(digits) || strings.Count(digits, other) > 1 {
				return mark
			}
		}
	}
	return ""
}

var errNoNumber = errors.New("is not a number; correct it, or leave the cell empty")

// column turns the cells of one channel into values.
type column struct {
	*Channel
	clock *clockReader
	// factors converts the units that follow numbers.
	factors map[string]float64
	// exponents is true if every cell of the first rows has one.
	exponents bool
}

// value is the slow way, for any cell.
func (c *column) value(cell, mark string) (float64, error) {
	if missing(cell) {
		return math.NaN(), nil
	} else if c.clock != nil {
		return c.clock.seconds(cell)
	}
	parts := numeral.FindStringSubmatch(cell)
	if parts == nil {
		return 0, errNoNumber
	}
	digits, suffix, thousands := ungrouper.Replace(parts[1]), parts[2], map[string]string{".": ",", ",": "."}[mark]
	if strings.Contains(digits, thousands) {
		// A grouped cell among ungrouped ones is more likely a slip of the mark.
		if !grouped[thousands].MatchString(digits) {
			return 0, fmt.Errorf("has another decimal mark than the %q of the other numbers; use one mark throughout", mark)
		}
		digits = strings.ReplaceAll(digits, thousands, "")
	}
	if prefixes[suffix] != "" && !strings.ContainsAny(digits, "eE") {
		digits, suffix = digits+prefixes[suffix], ""
	}
	value, err := strconv.ParseFloat(strings.Replace(digits, ",", ".", 1), 64)
	if err != nil {
		return 0, errNoNumber
	} else if suffix == "" {
		return value, nil
	}
	if c.factors[suffix] == 0 {
		if suffix == "%" && c.Unit == "" {
			return value / 100, nil
		} else if !isUnit(suffix) || c.Unit == "" {
			return 0, errNoNumber
		} else if c.factors[suffix], err = Factor(suffix, c.Unit); err != nil {
			return 0, fmt.Errorf("does not fit its column: %w", err)
		}
	}
	return value * c.factors[suffix], nil
}

// learn looks at the column's first cells.
func (c *column) learn(cells []string) error {
	counts, suffixes, first := map[kind]int{}, map[string]int{}, ""
	c.exponents, c.factors = len(cells) > 2, map[string]float64{}
	for _, cell := range cells {
		kind := kindOf(cell)
		if counts[kind]++; kind != number {
			continue
		}
		c.exponents = c.exponents && strings.ContainsAny(cell, "eE")
		if last := cell[len(cell)-1]; last-'0' > 9 && last != '.' {
			suffix := numeral.FindStringSubmatch(cell)[2]
			if suffixes[suffix]++; first == "" && prefixes[suffix] == "" && suffix != "%" {
				first = suffix
			}
		}
	}
	switch {
	case counts[prose] > counts[number]+counts[clock]:
		c.Text = true
	case counts[clock] > counts[number]:
		c.clock, c.Unit = &clockReader{}, "s"
	case suffixes["m"] > 0 && (suffixes["m"] == counts[number] && c.Unit == "" || Measures(c.Unit+first, "m")):
		return fmt.Errorf("the m after the numbers of %s could mean metres or thousandths; put the unit in the header, and write the numbers without it", c.Name)
	case c.Unit == "" && first != "":
		c.Unit = first
	}
	return nil
}
