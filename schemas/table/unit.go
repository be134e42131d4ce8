package table

import (
	"errors"
	"regexp"
	"strings"

	"github.com/chipform/chipform/schemas/units"
)

var (
	word = regexp.MustCompile(`\pL+`)
	// spelledOut holds the words that instruments use.
	spelledOut = map[string]string{
		"volt": "V", "volts": "V", "newton": "N", "newtons": "N", "second": "s", "seconds": "s", "secs": "s", "msec": "ms", "hertz": "Hz", "cps": "Hz",
		"amp": "A", "amps": "A", "ampere": "A", "pascal": "Pa", "pascals": "Pa", "meter": "m", "meters": "m", "metre": "m", "metres": "m", "radians": "rad", "mils": "mil", "minutes": "min",
	}
	// In a measurement, g is gravity and lb a force, unless a mass is asked for.
	asMeasured = map[string]string{"g": "gn", "gs": "gn", "lb": "lbf", "lbs": "lbf"}
)

func respell(unit string, words map[string]string) string {
	return word.ReplaceAllStringFunc(unit, func(w string) string {
		if known, found := words[strings.ToLower(w)]; found {
			return known
		}
		return w
	})
}

// Factor takes a value from a file's unit to another.
func Factor(unit, to string) (float64, error) {
	if unit == "" {
		return 0, errors.New("it has no unit")
	}
	unit = respell(unit, spelledOut)
	factor, err := units.Convert(1, unit, to)
	if measured, again := units.Convert(1, respell(unit, asMeasured), respell(to, asMeasured)); err != nil && again == nil {
		return measured, nil
	}
	return factor, err
}

// Measures is true if a file's unit converts to the other.
func Measures(unit, other string) bool {
	_, err := Factor(unit, other)
	return err == nil
}

func isUnit(text string) bool {
	const longest = 30
	return text != "" && len(text) < longest && (units.Check(respell(respell(text, spelledOut), asMeasured)) == nil || strings.HasPrefix(text, "°") || text == "HB" || text == "HRC" || text == "HV")
}

// enclosed finds the bracket that the text's last character closes.
func enclosed(text string) (before, inside string, found bool) {
	depth := 0
	for i := len(text) - 1; i >= 0; i-- {
		switch text[i] {
		case ')', ']':
			depth++
		case '(', '[':
			depth--
		}
		if depth <= 0 {
			if depth < 0 || i == len(text)-1 {
				break
			}
			return strings.TrimRight(text[:i], " _,"), strings.TrimSpace(text[i+1 : len(text)-1]), true
		}
	}
	return text, "", false
}

// tidyUnit takes a unit out of its brackets. A mark for "none" gives nothing, and one for a ratio gives "1".
func tidyUnit(text string) string {
	text = strings.TrimSpace(text)
	if before, inside, found := enclosed(text); found && before == "" {
		text = inside
	}
	switch strings.ToLower(text) {
	case "none", "eu", "eu/eu", "unknown", "?", "n/a":
		return ""
	case "-":
		return "1"
	}
	return text
}

// heading parts "Force [N]", "Force (N)", "Force, N", "Force / N" or "Force in N".
func heading(cell string) (name, unit string) {
	cell = strings.Join(strings.Fields(cell), " ")
	if before, inside, found := enclosed(cell); found && (strings.HasSuffix(cell, "]") || inside == "-" || isUnit(inside) && inside != "1" && inside != "z") {
		return before, tidyUnit(inside)
	}
	for _, mark := range []string{", ", " / ", " in "} {
		if before, after, found := strings.Cut(cell, mark); found && isUnit(after) && after != "1" && after != "z" {
			return before, after
		}
	}
	return cell, ""
}
