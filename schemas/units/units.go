// Package units reads quantities such as "20 µm" or "600 sfm" and converts
// them between units of one dimension. It never guesses: what could mean two
// things is an error.
package units

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/chipform/chipform/schemas/suggest"
)

type unit struct {
	factor    float64 // to SI
	dimension dimension
}

type spelling struct {
	unit  unit
	names string
}

func spell(spellings []spelling) map[string]unit {
	table := map[string]unit{}
	for _, s := range spellings {
		for name := range strings.FieldsSeq(s.names) {
			table[name] = s.unit
		}
	}
	return table
}

// Convert returns value, given in the unit from, in the unit to. The empty
// unit and "1" stand for a ratio.
func Convert(value float64, from, to string) (float64, error) {
	source, err := parseUnit(from)
	if err != nil {
		return 0, err
	}
	target, err := parseUnit(to)
	if err != nil {
		return 0, err
	}
	if source.dimension != target.dimension {
		return 0, mismatch(from, source, to, target)
	}
	if source.factor == target.factor {
		return value, nil
	}
	// Rounding off the last digit makes "1 in" equal 25.4, as a user expects.
	converted := Round(value*(source.factor/target.factor), 15)
	if math.IsInf(converted, 0) {
		return 0, fmt.Errorf("%g %s is too large to convert to %s", value, from, to)
	}
	return converted, nil
}

// Same reports whether two units are spellings of one.
func Same(a, b string) bool {
	factor, err := Convert(1, a, b)
	return err == nil && factor == 1
}

// Check reports why text is no unit, or nil if it is one.
func Check(text string) error {
	_, err := parseUnit(text)
	return err
}

func mismatch(from string, source unit, to string, target unit) error {
	given := fmt.Sprintf("%q is another kind of unit", from)
	if quantity, ok := quantities[source.dimension]; ok {
		given = fmt.Sprintf("%q is the unit of %s", from, quantity.name)
	}
	wanted, ok := quantities[target.dimension]
	switch {
	case !ok:
		return fmt.Errorf("%s, and cannot be converted to %s", given, to)
	case target.dimension == ratio:
		return fmt.Errorf("%s, but a ratio is needed; use a bare number or %q", given, "%")
	}
	return fmt.Errorf("%s, but %s is needed; use a unit such as %s", given, wanted.name, suggest.Or(wanted.examples))
}

var (
	lookalikes = strings.NewReplacer("μ", "µ", "⋅", "*", "·", "*", "•", "*", "×", "*", "∕", "/", "−", "-", "²", "^2", "³", "^3", "”", `"`)
	spacedSign = regexp.MustCompile(` ?([*/^]) ?`)
	raised     = regexp.MustCompile(`^(.*[^\d^-])(?:\^(-?[1-4])|([2-4]))$`)
)

var symbolNames = slices.Sorted(maps.Keys(symbols))

const longestUnit = 60

// parseUnit reads factors joined by "*" or a space, which may be groups in
// parentheses. Each "/" divides by the factors up to the next one.
func parseUnit(text string) (unit, error) {
	if known, ok := symbols[text]; ok {
		return known, nil
	}
	if len(text) > longestUnit {
		return unit{}, fmt.Errorf("%.20q… is too long to be a unit", text)
	}
	tidy := spacedSign.ReplaceAllString(strings.Join(strings.Fields(lookalikes.Replace(text)), " "), "$1")
	if idiom, ok := idioms[strings.ToLower(tidy)]; ok {
		return idiom, nil
	}
	result, err := product(tidy)
	if err != nil {
		return unit{}, err
	}
	if result.factor == 0 || math.IsInf(result.factor, 0) {
		return unit{}, fmt.Errorf("%q is not a usable unit", text)
	}
	return result, nil
}

func product(text string) (unit, error) {
	result, sign, depth, start := unit{1, ratio}, 1, 0, 0
	if text == "" {
		return result, nil
	}
	for i, r := range text + "*" {
		switch r {
		case '(':
			depth++
		case ')':
			depth--
		}
		if i < len(text) && (depth != 0 || !strings.ContainsRune("*/ ", r)) {
			continue
		}
		factor, exponent := text[start:i], 1
		if match := raised.FindStringSubmatch(factor); match != nil {
			factor = match[1]
			exponent, _ = strconv.Atoi(match[2] + match[3])
		}
		read := lookUp
		if len(factor) > 2 && factor[0] == '(' && factor[len(factor)-1] == ')' {
			read, factor = product, factor[1:len(factor)-1]
		}
		symbol, err := read(factor)
		if err != nil {
			return unit{}, err
		}
		result.factor *= math.Pow(symbol.factor, float64(sign*exponent))
		if result.dimension, start = result.dimension.times(symbol.dimension, sign*exponent), i+1; r == '/' {
			sign = -1
		}
	}
	return result, nil
}

// lookUp forgives the letter case where only one unit can be meant.
func lookUp(symbol string) (unit, error) {
	if known, ok := symbols[symbol]; ok {
		return known, nil
	}
	names := symbolNames
	var matches []string
	for _, name := range names {
		if strings.EqualFold(name, symbol) {
			matches = append(matches, name)
		}
	}
	switch len(matches) {
	case 0:
		hint := suggest.DidYouMean(symbol, names)
		if hint == "" {
			hint = ` Units look like "mm", "in/rev" or "N/µm".`
		}
		return unit{}, fmt.Errorf("%q is not a known unit.%s", symbol, hint)
	case 1:
		return symbols[matches[0]], nil
	}
	return unit{}, fmt.Errorf("%q could be %s; write the one that you mean", symbol, suggest.Or(matches))
}
