package units

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
)

// The factors are those of NIST SP 811, appendix B, to its seven digits.
func TestParseIn(t *testing.T) {
	for _, c := range []struct {
		text, unit string
		want       float64
	}{
		{"11 in", "mm", 279.4}, {"1in", "mm", 25.4}, {`1 1/4"`, "mm", 31.75}, {"1-1/4 in", "mm", 31.75}, {"½ in", "mm", 12.7},
		{"20 µm", "mm", 0.02}, {"20um", "mm", 0.02}, {"20 μm", "mm", 0.02}, {"2 thou", "µm", 50.8}, {"63 µin", "µm", 1.6002},
		{"0,2 mm/rev", "mm/rev", 0.2}, {"0.008 IPR", "mm/rev", 0.2032}, {"0,25 мм/об", "mm/rev", 0.25},
		{"600 sfm", "m/min", 182.88}, {"5 hp", "kW", 3.728499}, {"1 lbf", "N", 4.448222}, {"1 kgf", "N", 9.80665},
		{"1 ksi", "MPa", 6.894757}, {"210 GPa", "MPa", 210e3}, {"2350 N/mm²", "MPa", 2350}, {"1 lbf·ft", "N·m", 1.355818},
		{"1e6 lbf/in", "N/µm", 175.1268}, {"1 lb/in3", "kg/m³", 27679.9}, {"1\u00a0200 rpm", "rpm", 1200}, {"20 rev/s", "rpm", 1200},
		{"1.234,5 N", "N", 1234.5}, {"1,234.5 N", "N", 1234.5}, {"\u22125 deg", "deg", -5}, {"20 %", "", 0.2}, {"7", "mm", 7},
		{"1 (1/N)*(m/s²)", "1/kg", 1}, {"1 gn/lbf", "(m/s^2)/N", 2.204623}, {"1 m/(N s)", "mm/s/N", 1000},
	} {
		if got, err := ParseIn(c.text, c.unit); err != nil || math.Abs(got/c.want-1) > 1e-6 {
			t.Errorf("%q in %s = %v, %v; want %v", c.text, c.unit, got, err, c.want)
		}
	}
}

func TestWhatIsUnclearIsRefused(t *testing.T) {
	for _, c := range [][3]string{
		{"1,200 rpm", "rpm", "decimals or thousands"},
		{"5 kg", "N", "a force is needed"},
		{"0.2 mm", "mm/rev", "a feed per revolution is needed"},
		{"100 mm/min", "mm/rev", "a feed per revolution is needed"},
		{"20 Hz", "rpm", "a spindle speed is needed"},
		{"5 mn", "N", `could be "MN" or "mN"`},
		{"5 inchs", "mm", `Did you mean "inch"?`},
		{"1e999 mm", "mm", "too large"},
		{"NaN mm", "mm", "does not start with a number"},
		{"1/0 in", "mm", "divides by zero"},
	} {
		if got, err := ParseIn(c[0], c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%q in %s = %v, %v; want an error with %q", c[0], c[1], got, err, c[2])
		}
	}
}

func TestEveryConversionIsUndoneByItsReverse(t *testing.T) {
	names := slices.Collect(maps.Keys(symbols))
	for _, from := range names {
		for _, to := range names {
			there, err := Convert(1.7, from, to)
			if (err == nil) != (symbols[from].dimension == symbols[to].dimension) {
				t.Fatalf("%s to %s: %v", from, to, err)
			}
			if back, _ := Convert(there, to, from); err == nil && math.Abs(back-1.7) > 1e-13 {
				t.Errorf("1.7 %s to %s and back is %v", from, to, back)
			}
		}
	}
}

func TestFormat(t *testing.T) {
	for value, want := range map[float64]string{0: "0", 0.2: "0.2", 152.549: "152.5", 12345.6: "12346", -0.00012346: "-0.0001235", 2e12: "2e+12"} {
		if got := Format(value); got != want {
			t.Errorf("Format(%v) = %q, want %q", value, got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"1 1/4 in", "0,2 mm/rev", "1'200 1/min", "3 N·m^2/kg3"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if q, err := Parse(text); err == nil {
			if same, err := q.In(q.Unit); err != nil || same != q.Value || math.IsInf(same, 0) {
				t.Errorf("%q is %v, and in its own unit %v, %v", text, q, same, err)
			}
		}
	})
}
