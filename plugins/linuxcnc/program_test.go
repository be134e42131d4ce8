package linuxcnc

import (
	"strings"
	"testing"
)

func TestWhatAProgramMayHold(t *testing.T) {
	for text, want := range map[string]string{
		"G21\nG1 X1 F2\nM2":                            "",
		"g21 (G33 in a remark) ; M52 P0\ng1x1f2":       "",
		"G21 G1 X[SIN[30]*#<_g33>] F2\nM52 P0\nG0 X5":  "",
		"o<a> sub\nG1 X1\no<a> endsub\nG21\no<A> call": "",
		"G21\nn10 g 0 33 z1 k1":                        "line 2 of the program has G33,",
		"G21\r\nG33.1Z1K1":                             "line 2 of the program has G33.1",
		"G21\rG76 P1":                                  "has G76",
		"G21 G84 Z1":                                   "taps",
		"G21 G93 G1 X1 F2":                             "no feed rate",
		"G21 G[30+3] Z1":                               "works out its G code",
		"G21 M#1 G1 X1":                                "works out its M code",
		"G21 G0 X1\no<thread> call [1]":                "calls o<thread> in another file",
		"G21\nM52 P0\nG1 F1\nX1":                       "line 4 of the program feeds after line 2",
		"G21\nM52 P#1\nG1 X1":                          "adaptive feed off",
		"G0 X1\nG21":                                   "before any G20 or G21",
		"G21 G92 X0\n":                                 "no move",
		"":                                             "no move",
	} {
		if _, err := prepare(text); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}

func TestThePrologueFollowsAPercentSignAndAnEndIsToldFromAnAbort(t *testing.T) {
	const body = "G21 G0 X1\nG1 Z-1 F2\nG1 X2\nG0 X9\nG0 Z9\nM30\nG0 X0\n%\n"
	p, err := prepare("\n %\n" + body)
	if err != nil || p.text != "\n %\n"+prologue+body || p.finishedAt(5) || !p.finishedAt(6) || ownLine(9) != 5 {
		t.Errorf("%+v, %v", p, err)
	}
}

func FuzzPrepare(f *testing.F) {
	f.Add("%\nG21 G1 X[1+[2]] F#<a> (b)\no1 sub\no1 endsub\no1 call\nM52 P0\nM2")
	f.Fuzz(func(t *testing.T, text string) {
		p, err := prepare(text)
		lines := func(text string) string { return strings.NewReplacer("\r", "", "\n", "").Replace(text) }
		if err == nil && !strings.Contains(text, "chipform") && lines(strings.Replace(p.text, prologue, "", 1)) != lines(text) {
			t.Errorf("it has become %q", p.text)
		}
	})
}
