package lang

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chipform/chipform/schemas"
)

const wiring = `
machine "bench" "big" {
  length  = "1 in"
  holding = "Centers"
  profile = { x = [0, "1 cm"], y = ["1 kN", 2] }
  rest { position = 1 }
  dynamic "rest" {
    for_each = { a = 2, b = 3 }
    iterator = it
    content { position = it.value }
  }
}
machine "vise" "small" {
  for_each = toset(["l", "r"])
  jaws     = each.key
}
process "cut" "a" {
  machines = true ? concat([machine.big], values(machine.small)) : []
}
`

func TestArgumentsAreConvertedAndFilledIn(t *testing.T) {
	r := workText(t, wiring)
	const want = `{"efficiency":0.8,"guard":null,"holding":"centers","length":25.4,"log":null,"profile":{"x":[0,10],"y":[1000,2]},` +
		`"rest":[{"position":1},{"position":2},{"position":3}],"slides":null}`
	big := r.blocks["machine.big"]
	if got := asJSON(big.Block.Arguments); got != want {
		t.Errorf("got %s", got)
	}
	if got := asJSON(big.Defaults); got != `[{"name":"machine.big.efficiency","value":"0.8","source":"the default"}]` {
		t.Errorf("the defaults are %s", got)
	}
	for path, line := range map[string]int{"length": 3, "rest[0].position": 6, "rest[2].position": 10, "guard.closed": 2, "": 2} {
		if got := big.Locate(schemas.Diagnostic{Path: path}).Source.Line; got != line {
			t.Errorf("%q is on line %d, want %d", path, got, line)
		}
	}
}

func TestBlocksOfDifferentTypesShareAList(t *testing.T) {
	cut := workText(t, wiring).blocks["process.a"]
	if got := asJSON(cut.Stored["machines"]); got != `["machine.big","machine.small[\"l\"]","machine.small[\"r\"]"]` {
		t.Errorf("stored as %s", got)
	}
	if got := asJSON(cut.Block.Arguments["machines"].([]any)[2]); got != `{"address":"machine.small[\"r\"]","jaws":"r","type":"vise"}` {
		t.Errorf("sent as %s", got)
	}
}

func TestResultsAndPartsCanBeRead(t *testing.T) {
	chained := wiring + "process \"cut\" \"b\" {\n workpiece = process.a.part\n}\n"
	workText(t, chained+output("[process.b.workpiece.address, process.b.part.mass, process.a.force < 0.2, process.a.force > 0.2]")).
		wantOutput(t, "a chain", `["process.a.part",2,false,false]`)
	for expression, unit := range map[string]string{"process.a.force": "N", "at(machine.big.profile, 5)": "N", "2 * process.a.force": ""} {
		if got := workText(t, wiring+output(expression)).outputs["x"].Unit; got != unit {
			t.Errorf("%s is in %q, want %q", expression, got, unit)
		}
	}
}

func TestFaultyBlocks(t *testing.T) {
	bench := func(body string) string { return "machine \"bench\" \"m\" {\n" + body + "\n}\n" }
	cut := func(body string) string { return wiring + "process \"cut\" \"b\" {\n" + body + "\n}\n" }
	for text, want := range map[string]string{
		bench("lengh = 1"):                                  `Did you mean "length"?`,
		bench(""):                                           "needs length",
		bench("length = null"):                              "left out or null",
		bench("length = -1"):                                "must be above 0 mm, and it is -1 mm",
		bench(`length = "1 kg"`):                            "a length is needed",
		bench("length = [1]"):                               "not a list",
		bench("length = 1\nslides = 1.5"):                   "whole number",
		bench("length = 1\nholding = \"centres\""):          `Did you mean "centers"?`,
		bench("length = 1\nguard = {}"):                     "without the =",
		bench("length {}"):                                  "with the =",
		bench("length = 1\nguard {}\nguard {}"):             "only one guard",
		bench("length = 1\nrest {\nplace = 1\n}"):           `It takes "position"`,
		bench("length = 1\nlog = \"gone.csv\""):             "does not exist",
		bench("length = 1\ncount = 2"):                      "Use for_each",
		bench("length = 1\nfor_each = [1]"):                 "Use toset(",
		bench("length = 1\nfor_each = toset(range(10001))"): "10,000 block instances",
		bench("length = 1") + bench("length = 2"):           "declared already, in main.hcl line 1",
		`machine "m" {}`:                                    `machine "TYPE" "NAME"`,
		`machine "bench" "my bench" {}`:                     "Invalid name",
		`procss "cut" "a" {}`:                               `Did you mean "process"?`,
		"feed = 1":                                          ".vars file",
		"# nothing":                                         "Empty spec",
		`check "c" {}`:                                      "can never fail",
		cut("bench = machine.bog"):                          `Did you mean "big"?`,
		cut("bench = machine.bench.big"):                    "Write machine.big.",
		cut("bench = big"):                                  `Did you mean "machine.big"?`,
		cut(`bench = "machine.big"`):                        "without quotes",
		cut(`bench = machine.small["l"]`):                   `is of type "vise"`,
		cut("machines = [machine.small]"):                   "pick one instance",
		cut("machines = machine.big"):                       "takes a list",
		cut("workpiece = process.a"):                        "Write process.a.part",
		cut("bench = merge(machine.big, { length = 2 })"):   "cannot change its block",
		wiring + output("process.a.forse"):                  `Did you mean "force"?`,
		wiring + output("2 * process.a.margin"):             "process.a.margin is null: there is no loop",
		wiring + output("process.a.force\nunit = \"kN\""):   "This value is in N",
	} {
		workText(t, text).wantFault(t, strings.TrimPrefix(text, wiring), want)
	}
}

func TestTheLimitOnInstancesCountsTheWholeSpec(t *testing.T) {
	many := "machine \"vise\" \"many\" {\n for_each = toset(range(10000))\n}\n"
	if r := workText(t, many); len(r.blocks) != maxInstances {
		t.Errorf("%d blocks, %v", len(r.blocks), r.diagnostics)
	}
	workText(t, many+`machine "vise" "one" {}`).wantFault(t, "one more", "10,000 block instances")
}

func TestFileLimits(t *testing.T) {
	workText(t, output("1")+strings.Repeat("#", maxFileSize)).wantFault(t, "a large spec", "4 MiB")
	path := filepath.Join(t.TempDir(), "sparse")
	if err := os.WriteFile(path, nil, 0o644); err != nil || os.Truncate(path, maxDataSize+1) != nil {
		t.Skip("no sparse files here")
	}
	workText(t, "machine \"bench\" \"m\" {\n length = 1\n log = "+asJSON(path)+"\n}").wantFault(t, "a large data file", "4 GiB")
}

func TestCheckingFindsFaultsBehindUnknownValues(t *testing.T) {
	const unknown = "variable \"v\" {}\nmachine \"bench\" \"m\" {\n for_each = var.v\n length = each.value\n %s\n}\n"
	checked := func(text string) result { return work(t, files{"main.hcl": text}, Inputs{Checking: true}) }
	checked(strings.Replace(unknown, "%s", "", 1)+output(`machine.m["a"].length`)).wantOutput(t, "an unknown for_each", "null")
	checked(strings.Replace(unknown, "%s", `holding = "glue"`, 1)).wantFault(t, "a bad choice", "is not a choice")
	checked(wiring+output("process.a.part.mas")).wantFault(t, "a misspelt result", `Did you mean "mass"?`)
}

func TestChecks(t *testing.T) {
	r := workText(t, wiring+`check "c" {
  assert {
    condition     = process.a.force < 1
    error_message = "never shown"
  }
  assert {
    condition     = process.a.force > 1
    error_message = "Only ${process.a.force} N."
  }
}`)
	if len(r.checks) != 2 || !r.checks[0].Passed || r.checks[1].Passed || r.checks[1].Message != "Only 0.2 N." {
		t.Errorf("got %+v, %+v", r.checks, r.diagnostics)
	}
}
