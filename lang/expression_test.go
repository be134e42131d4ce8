package lang

import (
	"fmt"
	"strings"
	"testing"
)

func output(expression string) string { return "output \"x\" {\n  value = " + expression + "\n}\n" }

func TestExpressions(t *testing.T) {
	for expression, want := range map[string]string{
		`convert("20 µm", "mm")`:                                         `0.02`,
		`convert(3, "mm") + "0,5"`:                                       `3.5`,
		`at({ x = [0, 10], y = [1, 3] }, 2.5)`:                           `1.5`,
		`at(null, 1)`:                                                    `null`,
		`true ? "20 µm" : 1 / 0`:                                         `"20 µm"`,
		`false ? [1] : [{ a = 1 }, "b"]`:                                 `[{"a":1},"b"]`,
		`[sin(30), cos(90), tan(45), atan2(1, 1), asin(1)]`:              `[0.5,0,1,45,90]`,
		`[round(2.675, 2), round(-2.5), round(1234, -2)]`:                `[2.68,-3,1200]`,
		`[pow(2, 10), sqrt(16), log(8, 2), sum([1, 2, 3])]`:              `[1024,4,3,6]`,
		`range(0, 0.3, 0.1)`:                                             `[0,0.1,0.2]`,
		`[range(2), range(3, 1), range(0)]`:                              `[[0,1],[3,2],[]]`,
		`sort([10, 9, 1.5])`:                                             `[1.5,9,10]`,
		`sort(["b", "a"])`:                                               `["a","b"]`,
		`distinct(concat([1, "a"], [1], toset(["b"])))`:                  `[1,"a","b"]`,
		`[length("µm"), length({ a = 1 }), index([5, 6], 6)]`:            `[2,1,1]`,
		`[lookup({ a = 1 }, "b", null), one([]), coalesce(null, "", 2)]`: `[null,null,2]`,
		`[alltrue([]), anytrue([false, true]), startswith("C45", "C")]`:  `[true,true,true]`,
		`format("%.1f mm", max([1, 2.25]...))`:                           `"2.2 mm"`,
		`join("-", [1, "a"])`:                                            `"1-a"`,
		`tomap({ a = 1, b = "x" })`:                                      `{"a":"1","b":"x"}`,
		`try(1 / 0, jsondecode("[1]")[0])`:                               `1`,
		`[{ a = 1 }, { a = 2 }][*].a`:                                    `[1,2]`,
		`{ for k, v in { a = 1, b = 2 } : upper(k) => v if v > 1 }`:      `{"B":2}`,
		`"%{for n in [1, 2]}${n};%{endfor}"`:                             `"1;2;"`,
		`setproduct(["a"], ["x", "y"])`:                                  `[["a","x"],["a","y"]]`,
		"1\u00a0+\u00a02 \u2212 1e\u22121":                               `2.9`,
		"\"a\u00a0\u2212\"":                                              "\"a\u00a0\u2212\"",
	} {
		workText(t, output(expression)).wantOutput(t, expression, want)
	}
}

func TestBadExpressionsGiveOneDiagnosticWithACure(t *testing.T) {
	for expression, want := range map[string]string{
		`0,2`:                               "Write 0.2.",
		`-1,5`:                              "Write -1.5.",
		`1,200`:                             "Write 1.200 or 1200",
		`{ a = 0,5 }`:                       "Write 0.5.",
		`5mm`:                               `Write "5 mm".`,
		`0.2 mm/rev`:                        `Write "0.2 mm/rev".`,
		`20 µm`:                             `Write "20 µm".`,
		`95°`:                               `Write "95 °".`,
		`20%`:                               `Write "20 %".`,
		`.5`:                                "Write 0.5.",
		`5.`:                                "Write 5 or 5.0.",
		`1 200`:                             "Space in a number",
		`'C45'`:                             "Wrong kind of quotes",
		`“C45”`:                             "Wrong kind of quotes",
		`centers`:                           `put it in quotes: "centers"`,
		`True`:                              `Did you mean "true"?`,
		`1 / 0`:                             "Division by zero",
		`0 / 0`:                             "Division by zero",
		`1 % (2 - 2)`:                       "Division by zero",
		`pow(-1, 0.5)`:                      "no finite real result for number -1 and power 0.5",
		`log(0, 10)`:                        "no finite real result",
		`tan(90)`:                           "no finite real result",
		`1e308 * 1e308`:                     "Number out of range",
		`"x${1e100000000}"`:                 "Number out of range",
		`"x${1e-100000000}"`:                "Number out of range",
		`ceil("1e100000000")`:               "Number out of range",
		`tonumber("1e100000000")`:           "out of range",
		`format("%d", "1e100000000")`:       "too large",
		`format("%999999999d", 1)`:          "too large",
		`"16 in" / 2`:                       "Write convert(",
		`max("1 in", 2)`:                    "Write convert(",
		`null + 1`:                          "Null in a calculation",
		`1 ? 2 : 3`:                         "must be true or false",
		`upper(null)`:                       "must not be null",
		`convert("1 kg", "mm")`:             "a length is needed",
		`at({ x = [0, 1], y = [0, 1] }, 2)`: "runs from 0 to 1",
		`at({ x = [1, 0], y = [0, 1] }, 0)`: "must not fall",
		`sqr(4)`:                            `Did you mean "sqrt"?`,
		`{ feed = 1 }.fead`:                 `Did you mean "feed"?`,
		`range(1e9)`:                        "limit is 100,000",
		`each.key`:                          "only inside a block with for_each",
		`[for n in range(50) : 1 / 0]`:      "Division by zero",
		strings.Repeat("[", 100_000):        "200 levels",
		strings.Repeat("-", 100_000) + "1":  "2000 operators",
		strings.Repeat("true ? 1 : ", 50_000) + "1": "2000 operators",
		`"` + strings.Repeat("%{if true}", 20_000):  "200 levels",
		strings.Repeat(`"${`, 20_000):               "200 levels",
		strings.Repeat("9", 100_000):                "Number out of range",
		`setproduct(range(9999), range(9999))`:      "too large",
	} {
		r := workText(t, output(expression))
		if r.wantFault(t, expression, want); len(r.diagnostics) == 1 {
			if at := r.diagnostics[0].Source; at == nil || at.File != "main.hcl" || at.Line != 2 || len(at.Text) > 640 {
				t.Errorf("%.60s is placed at %+v", expression, at)
			}
		}
	}
}

func TestNestingUpToTheLimitIsAllowed(t *testing.T) {
	nested := strings.Repeat("(", maxNesting-1) + "1" + strings.Repeat(")", maxNesting-1)
	workText(t, output(nested)).wantOutput(t, "199 brackets in a block", "1")
	workText(t, output("("+nested+")")).wantFault(t, "200 brackets in a block", "200 levels")
}

func TestRunawayValuesAreRefused(t *testing.T) {
	for name, doubled := range map[string]string{"lists": "[local.v%[1]d, local.v%[1]d]", "text": `"${local.v%[1]d}${local.v%[1]d}"`} {
		text := "locals {\n v0 = \"ab\"\n"
		for i := range 60 {
			text += fmt.Sprintf(" v%d = %s\n", i+1, fmt.Sprintf(doubled, i))
		}
		workText(t, text+"}\n").wantFault(t, name, "Expression too large")
	}
	loops := "locals {\n r = range(9999)\n}\n" + output("try([for a in local.r : [for b in local.r : [for c in local.r : 1]]], 0)")
	workText(t, loops).wantFault(t, "loops", "Expression too large")
}

func longList(length int) string {
	return "variable \"v\" {\n type = list(number)\n default = [" + strings.Repeat("1, ", length) + "]\n}\n" + output(`sum(tolist([for n in var.v : n]))`)
}

func TestALongListConverts(t *testing.T) {
	workText(t, longList(30_000)).wantOutput(t, "30,000 ones", "30000")
}

// BenchmarkLongList shows that converting a tuple is linear: the ratio is near 10, not 100.
func BenchmarkLongList(b *testing.B) {
	var short, long float64
	for b.Loop() {
		start := b.Elapsed()
		workText(b, longList(3_000))
		middle := b.Elapsed()
		workText(b, longList(30_000))
		short, long = short+(middle-start).Seconds(), long+(b.Elapsed()-middle).Seconds()
	}
	b.ReportMetric(long/short, "×time/10×elements")
}

func FuzzSpec(f *testing.F) {
	f.Add(output(`[for i, n in range(3) : "${n / 2}%{if i > 0}x%{endif}"]`), `v = { a = [0,2] }`)
	f.Add("variable \"v\" {\n type = map(list(number))\n unit = \"mm\"\n}\n"+output("var.v"), `{"v": {"a": ["1 in"]}}`)
	f.Add(wiring+output("process.a.part.mass"), "")
	f.Fuzz(func(t *testing.T, spec, variables string) {
		for _, checking := range []bool{false, true} {
			r := work(t, files{"main.hcl": spec, "a.auto.vars": variables}, Inputs{Checking: checking})
			if asJSON(r.outputs) == "" {
				t.Errorf("the outputs are no JSON: %v", r.outputs)
			}
			for _, d := range r.diagnostics {
				if d.Summary == "" || d.Detail == "" || strings.Contains(d.Detail, "goroutine ") {
					t.Errorf("a poor diagnostic: %+v", d)
				}
			}
		}
	})
}
