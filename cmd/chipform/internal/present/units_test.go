package present

import "testing"

func TestTextInInches(t *testing.T) {
	for text, want := range map[string]string{
		"Ø25.4 mm × 254 mm, X5CrNi18-10": "Ø1 in × 10 in, X5CrNi18-10",
		"worst: -25.4 µm":                "worst: -1 thou",
		"0.254 mm/rev at 900 rpm":        "0.01 in/rev at 900 rpm",
		"2 Normal passes, C45 N":         "2 Normal passes, C45 N",
	} {
		if got := Inch.Text(text); got != want || Metric.Text(text) != text {
			t.Errorf("%q becomes %q, want %q", text, got, want)
		}
	}
}

func TestEveryInchUnitConverts(t *testing.T) {
	for metric, inch := range inchUnits {
		if shown, factor := Inch.Scale(metric, ""); shown != inch || factor == 1 {
			t.Errorf("%s is shown as %v %s", metric, factor, shown)
		}
	}
}
