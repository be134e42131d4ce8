package units

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Quantity is a number with the unit that it was written in. Unit is empty
// for a bare number.
type Quantity struct {
	Value float64
	Unit  string
}

// In returns the quantity in the given unit. A bare number is in it already.
func (q Quantity) In(unit string) (float64, error) {
	if q.Unit == "" {
		return q.Value, nil
	}
	return Convert(q.Value, q.Unit, unit)
}

var (
	dashes = strings.NewReplacer("−", "-", "–", "-", "½", " 1/2", "¼", " 1/4", "¾", " 3/4", "⁄", "/")
	// "1/2", "1 1/4" and "1-1/4".
	fraction = regexp.MustCompile(`^([+-]?) ?(?:(\d+)[ -])?(\d+)/(\d+)`)
	decimal  = regexp.MustCompile(`^[+-]?(?:\d{1,3}(?:[ ']\d{3})+\b|\d*)[\d.,]*(?:[eE][+-]?\d+)?`)
	// A comma before exactly three digits is a decimal mark in one country and
	// a thousands mark in the next.
	twoWays      = regexp.MustCompile(`^[+-]?[1-9]\d{0,2},\d{3}$`)
	commaGrouped = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`)
	pointGrouped = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}((\.\d{3})+,\d*|(\.\d{3}){2,})$`)
)

const longestQuantity = 200

// Parse reads a number and its unit, as in "11 in", "20um", "0,2 mm/rev",
// "1 200 rpm" or "1 1/4 in".
func Parse(text string) (Quantity, error) {
	if len(text) > longestQuantity {
		return Quantity{}, fmt.Errorf("%.20q… is too long to be a quantity", text)
	}
	tidy := strings.Join(strings.Fields(dashes.Replace(text)), " ")
	value, rest, err := leadingNumber(tidy)
	if err != nil {
		return Quantity{}, err
	}
	quantity := Quantity{value, strings.TrimSpace(rest)}
	if quantity.Unit == "1" {
		return Quantity{}, fmt.Errorf("%q holds two numbers; write one number and its unit", text)
	}
	return quantity, Check(quantity.Unit)
}

// ParseIn reads a quantity and returns it in the given unit.
func ParseIn(text, unit string) (float64, error) {
	quantity, err := Parse(text)
	if err != nil {
		return 0, err
	}
	return quantity.In(unit)
}

func leadingNumber(text string) (value float64, rest string, err error) {
	if match := fraction.FindStringSubmatch(text); match != nil {
		whole, _ := strconv.ParseFloat("0"+match[2], 64)
		above, _ := strconv.ParseFloat(match[3], 64)
		below, _ := strconv.ParseFloat(match[4], 64)
		if below == 0 {
			return 0, "", fmt.Errorf("%q divides by zero; correct the fraction", text)
		}
		if value = whole + above/below; match[1] == "-" {
			value = -value
		}
		return value, text[len(match[0]):], nil
	}
	written := decimal.FindString(text)
	number := strings.NewReplacer(" ", "", "'", "").Replace(written)
	switch {
	case twoWays.MatchString(number):
		return 0, "", fmt.Errorf("the comma in %q could mark decimals or thousands; write %s or %s",
			written, strings.Replace(number, ",", ".", 1), strings.Replace(number, ",", "", 1))
	case commaGrouped.MatchString(number):
		number = strings.ReplaceAll(number, ",", "")
	case pointGrouped.MatchString(number):
		number = strings.ReplaceAll(number, ".", "")
	}
	value, err = strconv.ParseFloat(strings.Replace(number, ",", ".", 1), 64)
	if math.IsInf(value, 0) {
		return 0, "", fmt.Errorf("%s is too large; numbers end near 1e308", written)
	}
	if err != nil {
		return 0, "", fmt.Errorf(`%q does not start with a number; write a number and its unit, as in "25 mm"`, text)
	}
	return value, text[len(written):], nil
}

// Round keeps that many significant decimal digits.
func Round(value float64, digits int) float64 {
	// The only error is an overflow, and the value is then infinite.
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', digits, 64), 64)
	return rounded
}

// Format writes a value for people: four significant digits at the most, and
// no exponent in the range that machining needs.
func Format(value float64) string {
	size := math.Abs(value)
	switch {
	case size == 0:
		return "0"
	case size >= 1e9 || size < 1e-6:
		return strconv.FormatFloat(value, 'g', 4, 64)
	case size >= 1000:
		return strconv.FormatFloat(value, 'f', 0, 64)
	}
	return strconv.FormatFloat(Round(value, 4), 'f', -1, 64)
}
