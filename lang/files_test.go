package lang

import (
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/chipform/chipform/schemas/formats"
)

func TestASpecReadsAlikeHoweverItWasSaved(t *testing.T) {
	utf16 := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	for word, encodings := range map[string][]encoding.Encoding{"wałek": {utf16, charmap.Windows1250, unicode.UTF8BOM}, "вал": {utf16, charmap.Windows1251}} {
		for _, e := range encodings {
			for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
				saved, _ := e.NewEncoder().String(strings.ReplaceAll("# "+word+"\n"+output(`["`+word+`",`+"\u00a0"+`convert("20 µm", "mm")]`), "\n", lineEnd))
				work(t, files{"MAIN.HCL": saved, ".hidden.hcl": "{"}, Inputs{}).wantOutput(t, saved, `["`+word+`",0.02]`)
			}
		}
	}
}

func TestFormatKeepsEncodingAndLineEnds(t *testing.T) {
	dir := folderOf(t, files{"a.hcl": "# \xe2\xe0\xeb\r\nlocals{\r\na=1\r\nlong=2\r\n}\r\n", "tidy.vars": "a = 1\n", "bad.hcl": "a = 0,2\n"})
	untidy, diagnostics := Format(dir)
	if got := string(untidy[filepath.Join(dir, "a.hcl")]); len(untidy) != 1 || got != "# \xe2\xe0\xeb\r\nlocals {\r\n  a    = 1\r\n  long = 2\r\n}\r\n" {
		t.Errorf("got %q", untidy)
	}
	result{diagnostics: diagnostics}.wantFault(t, "bad.hcl", "Write 0.2.")
}

func variableSpec(body string) string { return "variable \"v\" {\n" + body + "\n}\n" + output("var.v") }

func flag(value string) Inputs {
	return Inputs{Assignments: []formats.Assignment{{Name: "v", Value: value}}}
}

func TestVariablesFromTheCommandLine(t *testing.T) {
	for _, c := range [][3]string{
		{"", "0.25", `0.25`}, {"", "-1e-3", `-0.001`}, {"", "null", `null`}, {"", "true", `true`}, {"", "", `""`},
		{"", "16 in", `"16 in"`}, {"", "C45", `"C45"`}, {"", "0,2", `"0,2"`}, {"", "1-1/4", `"1-1/4"`}, {"", `[{ a = 1 }]`, `[{"a":1}]`},
		{`default = "C45"`, "5.1300", `"5.1300"`}, {"type = string", "[1]", `"[1]"`},
		{`unit = "mm"`, "1 in", `25.4`}, {"type = list(number)\nunit = \"mm\"", `["1 cm", 2]`, `[10,2]`},
		{"type = object({ a = number, b = optional(number, 5) })", `{ a = "1" }`, `{"a":1,"b":5}`},
	} {
		work(t, files{"main.hcl": variableSpec(c[0])}, flag(c[1])).wantOutput(t, c[0]+" given "+c[1], c[2])
	}
	for _, c := range [][3]string{
		{"type = number", "16 in", `unit = "mm"`}, {`unit = "mm"`, "1 kg", "a length is needed"}, {"", "[1,", "cannot be"},
		{"type = number", "1e100000000", "out of range"}, {"type = object({ a = optional(number) })", "{ b = 1 }", "check the spelling"},
		{"validation {\ncondition = var.v > 0\nerror_message = \"Not ${var.v}.\"\n}", "-1", "from -var. Not -1."},
	} {
		work(t, files{"main.hcl": variableSpec(c[0])}, flag(c[1])).wantFault(t, c[0]+" given "+c[1], c[2])
	}
	workText(t, variableSpec("")).wantFault(t, "no value", "-var v=VALUE")
}

func TestTheLaterSourceOfAVariableWins(t *testing.T) {
	contents, inputs := files{"main.hcl": variableSpec("default = 0"), "given.vars": "v = 4"}, Inputs{}
	for want, add := range []func(){
		func() { inputs.Environ = []string{"CHIPFORM_VAR_other=1"} },
		func() { inputs.Environ = []string{"CHIPFORM_VAR_v=1"} },
		func() { contents["a.auto.vars"] = "v = 2" },
		func() { contents["b.auto.vars.json"] = "\ufeff{\"v\":\u00a03}" },
		func() { inputs.Assignments = []formats.Assignment{{Name: "v", Value: "9"}, {File: "given.vars"}} },
		func() { inputs.Assignments = append(inputs.Assignments, formats.Assignment{Name: "v", Value: "5"}) },
	} {
		add()
		work(t, contents, inputs).wantOutput(t, "the sources so far", asJSON(want))
	}
}

func TestFaultyVariableFiles(t *testing.T) {
	for text, want := range map[string]string{
		"vv = 1": `Did you mean "v"?`, "v = 0,2": "Write 0.2.", "v = var.w": "cannot refer", "v {}": "Move the block",
		`{"v": 0,2}`: "decimal points", `{"v": 1e100000000}`: "out of range", `{"v": ` + strings.Repeat("[", 100_000): "200 levels", `{"v": 1, "v": 2}`: "Duplicate",
	} {
		work(t, files{"main.hcl": variableSpec(""), "a.auto.vars": text}, Inputs{}).wantFault(t, text, want)
	}
}
