package suggest

import "testing"

func TestDidYouMean(t *testing.T) {
	names := []string{"feed", "speed", "max_speed", "tailstock_stiffness"}
	for given, want := range map[string]string{
		"fead": ` Did you mean "feed"?`, "Speed": ` Did you mean "speed"?`, "tailstock": ` Did you mean "tailstock_stiffness"?`, "colour": "", "": "",
	} {
		if got := DidYouMean(given, names); got != want {
			t.Errorf("%q gives %q, want %q", given, got, want)
		}
	}
}
