package present

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/chipform/chipform/schemas/units"
)

// System is the units that a reader wants to see.
type System string

// The systems.
const (
	Metric System = "metric"
	Inch   System = "inch"
)

var inchUnits = map[string]string{
	"mm": "in", "µm": "µin", "mm/rev": "in/rev", "mm/tooth": "in/tooth", "mm/min": "in/min", "m/min": "sfm", "m/s": "sfm",
	"mm²/s": "in²/min", "W/mm": "hp/in",
	"N": "lbf", "kW": "hp", "N·m": "lbf·ft", "MPa": "ksi", "N/µm": "lbf/thou", "µm/N": "µin/lbf", "kg": "lb", "kg/m³": "lb/in³", "N·m/rad": "lbf·ft/rad",
}

// Scale returns the unit to show a value in, and the factor to it. display is
// the handier metric unit that a plugin suggests, or empty.
func (s System) Scale(unit, display string) (shown string, factor float64) {
	switch shown = unit; {
	case s == Inch && unit == "mm" && display == "µm":
		shown = "thou"
	case s == Inch && inchUnits[unit] != "":
		shown = inchUnits[unit]
	case display != "":
		shown = display
	}
	factor, err := units.Convert(1, unit, shown)
	if err != nil {
		shown, factor = unit, 1
	}
	if shown == "1" {
		shown = ""
	}
	return shown, factor
}

func (s System) quantity(value float64, unit, display string) string {
	shown, factor := s.Scale(unit, display)
	return strings.TrimSpace(units.Format(value*factor) + " " + shown)
}

var quantityInText = regexp.MustCompile(`(^|[^\w.])(\d+(?:\.\d+)?) ([\pL·/³]+)`)

// Text converts the quantities in a plugin's words.
func (s System) Text(text string) string {
	if s != Inch {
		return text
	}
	return quantityInText.ReplaceAllStringFunc(text, func(found string) string {
		parts := quantityInText.FindStringSubmatch(found)
		value, _ := strconv.ParseFloat(parts[2], 64)
		switch unit := parts[3]; {
		case unit == "µm":
			return parts[1] + s.quantity(value/1000, "mm", "µm")
		case inchUnits[unit] != "":
			return parts[1] + s.quantity(value, unit, "")
		}
		return found
	})
}

// Value writes a JSON value as HCL would, on one line and cut short if it is long.
func (s System) Value(value any, unit string) string {
	shown, factor := s.Scale(unit, "")
	text := brief(value, factor)
	if _, isObject := value.(map[string]any); isObject || value == nil {
		return text
	}
	return strings.TrimSpace(text + " " + shown)
}

func brief(value any, factor float64) string {
	const longest = 8
	var parts []string
	switch v := value.(type) {
	case nil:
		return "null"
	case float64:
		rounded := units.Round(v*factor, 6)
		if text := strconv.FormatFloat(rounded, 'f', -1, 64); len(text) <= 12 {
			return text
		}
		return strconv.FormatFloat(rounded, 'g', -1, 64)
	case string:
		return strconv.Quote(v)
	case []any:
		for _, element := range v[:min(len(v), longest)] {
			parts = append(parts, brief(element, factor))
		}
		return "[" + strings.Join(parts, ", ") + more(len(v)-longest) + "]"
	case map[string]any:
		if x, isCurve := v["x"].([]any); isCurve && len(v) == 2 && len(x) > longest {
			return fmt.Sprintf("a curve of %d points", len(x))
		}
		if address, isBlock := v["address"].(string); isBlock {
			return address
		}
		for _, name := range slices.Sorted(maps.Keys(v))[:min(len(v), longest)] {
			parts = append(parts, name+" = "+brief(v[name], 1))
		}
		return "{ " + strings.Join(parts, ", ") + more(len(v)-longest) + " }"
	}
	return fmt.Sprint(value)
}

func more(count int) string {
	if count <= 0 {
		return ""
	}
	return fmt.Sprintf(", … %d more", count)
}
