// Package axis reads how a study varies one variable: NAME=LIST, NAME=FROM:TO[:STEP] or NAME=DISTRIBUTION(…).
package axis

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/chipform/chipform/schemas/suggest"
	"github.com/chipform/chipform/schemas/units"
)

// MostValues is the limit on one axis, and on all combinations of a study.
const MostValues = 100_000_000

// Axis gives a variable's values as text, as -var takes them.
type Axis struct {
	Name string
	// Count is that of a list or of a range with a step, and otherwise 0.
	Count int
	// From and To are the ends of a range.
	From, To float64
	// Distribution is empty for a list and for a range.
	Distribution string

	step       float64
	unit       string
	list       []string
	parameters []float64
}

var distributions = map[string]string{"normal": "MEAN,DEVIATION", "uniform": "FROM,TO", "triangular": "FROM,PEAK,TO", "lognormal": "MEAN,DEVIATION"}

// Parse reads the text after -vary.
func Parse(text string) (a Axis, err error) {
	name, values, _ := strings.Cut(strings.NewReplacer("\u2212", "-", "\u00a0", " ").Replace(text), "=")
	if a.Name, values = strings.TrimSpace(name), strings.TrimSpace(values); a.Name == "" || values == "" {
		return a, errors.New("write it as NAME=FROM:TO:STEP, or as NAME=A,B,C")
	}
	word, rest := values, ""
	if at := strings.IndexAny(values, "(:"); at > 0 {
		word, rest = strings.ToLower(strings.TrimSpace(values[:at])), values[at:]
	}
	switch {
	case distributions[word] != "" && rest != "":
		err = a.readDistribution(word, rest)
	case strings.HasPrefix(rest, "(") && strings.HasSuffix(rest, ")") && !strings.ContainsAny(word, `,;"`):
		names := slices.Sorted(maps.Keys(distributions))
		err = fmt.Errorf("%q is no distribution.%s Use %s, or put a text in double quotes", word, suggest.DidYouMean(word, names), suggest.Or(names))
	case len(split(values, ':')) > 1:
		err = a.readRange(split(values, ':'))
	default:
		err = a.readList(values)
	}
	return a, err
}

// split leaves alone what is in quotes or brackets.
func split(text string, separator rune) (parts []string) {
	depth, quoted, start := 0, false, 0
	for i, r := range text {
		switch {
		case r == '"' && (quoted || strings.ContainsAny(text[max(i-1, 0):i], ",;:[{= ") || i == 0):
			quoted = !quoted
		case quoted:
		case r == '[' || r == '{':
			depth++
		case r == ']' || r == '}':
			depth--
		case r == separator && depth == 0:
			parts, start = append(parts, strings.TrimSpace(text[start:i])), i+1
		}
	}
	return append(parts, strings.TrimSpace(text[start:]))
}

// items splits at semicolons if there are any, so that commas can be decimal ones.
func items(text string) []string {
	if parts := split(text, ';'); len(parts) > 1 {
		return parts
	}
	return split(text, ',')
}

func (a *Axis) readList(text string) error {
	const commas = `Separate values with commas, or with ";" if they have decimal commas`
	for _, item := range items(text) {
		if q, err := units.Parse(item); err == nil && q.Unit == "" && strings.Contains(item, ",") {
			item = strconv.FormatFloat(q.Value, 'g', -1, 64)
		}
		switch {
		case item == "":
			return errors.New("one of its values is empty. " + commas)
		case slices.Contains(a.list, item):
			return fmt.Errorf("the value %s stands twice. %s", item, commas)
		case len(item) > 1 && item[0] == '0' && '0' <= item[1] && item[1] <= '9':
			return fmt.Errorf("%s looks like the end of a number. %s", item, commas)
		}
		a.list = append(a.list, item)
	}
	a.Count = len(a.list)
	return nil
}

// numbers reads quantities in the unit of the first.
func (a *Axis) numbers(parts []string) (values []float64, _ error) {
	for i, part := range parts {
		q, err := units.Parse(part)
		if err != nil {
			return nil, err
		}
		if i == 0 {
			a.unit = q.Unit
		} else if (q.Unit == "") != (a.unit == "") {
			return nil, errors.New("give a unit with each of its numbers, or with none")
		}
		value, err := q.In(a.unit)
		if err != nil {
			return nil, err
		}
		if !(math.Abs(value) < 1e100) {
			return nil, fmt.Errorf("%s is out of range. Check it", part)
		}
		values = append(values, value)
	}
	return values, nil
}

func (a *Axis) readRange(parts []string) error {
	values, err := a.numbers(parts)
	switch {
	case err != nil:
		return err
	case len(values) > 3:
		return errors.New("a range is FROM:TO or FROM:TO:STEP")
	case values[0] >= values[1]:
		return errors.New("a range rises, as FROM:TO:STEP. Put the lower end first, and the step last")
	}
	if a.From, a.To = values[0], values[1]; len(values) == 2 {
		return nil
	}
	count := math.Floor((a.To-a.From)/values[2]+1e-9) + 1
	if values[2] <= 0 || count < 2 {
		return errors.New("its step must be above zero, and no longer than the range. Write it as FROM:TO:STEP")
	} else if count > MostValues {
		return errors.New("it has over 100 million values. Lengthen the step")
	}
	a.step, a.Count = values[2], int(count)
	return nil
}

func (a *Axis) readDistribution(name, text string) (err error) {
	parts := split(text[1:], ':')
	if text[0] == '(' {
		parts = items(strings.TrimSuffix(text[1:], ")"))
	}
	// A deviation may be a share of the mean.
	bell, share := strings.HasSuffix(name, "normal"), math.NaN()
	if last := parts[len(parts)-1]; bell && len(parts) == 2 && strings.HasSuffix(last, "%") && !strings.HasSuffix(parts[0], "%") {
		if share, err = units.ParseIn(last, "1"); err != nil {
			return err
		}
		parts[1] = parts[0]
	}
	if a.parameters, err = a.numbers(parts); err != nil {
		return err
	}
	p, wanted := a.parameters, strings.Split(distributions[name], ",")
	if a.Distribution = name; !math.IsNaN(share) {
		p[1] = math.Abs(p[0]) * share
	}
	switch {
	case len(p) != len(wanted):
		return fmt.Errorf("write it as %s(%s)", name, distributions[name])
	case bell && !(p[1] > 0 && p[1] < 1e100) || name == "lognormal" && !(p[0] > 1e-6*p[1]):
		return errors.New("its deviation must be above zero, and so must the mean of a lognormal")
	case !bell && (!slices.IsSorted(p) || p[0] == p[len(p)-1]):
		return fmt.Errorf("its numbers must rise, as %s(%s)", name, distributions[name])
	}
	return nil
}

// Text is a number of a range, with its unit.
func (a Axis) Text(value float64) string {
	return strings.TrimSpace(strconv.FormatFloat(units.Round(value, 12)+0, 'f', -1, 64) + " " + a.unit)
}

// At is one of the Count values.
func (a Axis) At(i int) string {
	if a.list != nil {
		return a.list[i]
	}
	value := a.From + float64(i)*a.step
	if math.Abs(value) < 1e-9*a.step {
		value = 0
	}
	return a.Text(value)
}

// Draw takes each value of a list, and each place in a range, to be as likely as any other.
func (a Axis) Draw(random *rand.Rand) string {
	if a.Count > 0 {
		return a.At(random.IntN(a.Count))
	}
	value, p := 0.0, a.parameters
	switch a.Distribution {
	case "normal":
		value = p[0] + p[1]*random.NormFloat64()
	case "lognormal":
		variance := math.Log1p(p[1] / p[0] * p[1] / p[0])
		value = p[0] * math.Exp(math.Sqrt(variance)*random.NormFloat64()-variance/2)
	case "triangular":
		value = distuv.NewTriangle(p[0], p[2], p[1], nil).Quantile(random.Float64())
	case "uniform":
		value = p[0] + (p[1]-p[0])*random.Float64()
	default:
		value = a.From + (a.To-a.From)*random.Float64()
	}
	return a.Text(units.Round(value, 9))
}
