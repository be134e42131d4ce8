package lang

import (
	"strings"
	"testing"

	"github.com/chipform/chipform/schemas"
)

const benchModule = `
variable "length" { unit = "mm" }
variable "slides" { default = 2 }
machine "bench" "b" {
  length = var.length
  slides = var.slides
}
machine "vise" "unused" {}
output "bench" { value = machine.b }
output "length" { value = machine.b.length }
`

func withBench(main string) files { return files{"main.hcl": main, "bench/main.hcl": benchModule} }

func call(name, source, lines string) string {
	return "module \"" + name + "\" {\nsource = \"" + source + "\"\n" + strings.ReplaceAll(lines, ";", "\n") + "\n}\n"
}

func TestAModuleGivesItsOutputs(t *testing.T) {
	for main, want := range map[string]string{
		call("a", "./bench", `length = "2 in"`) + `output "x" { value = module.a.length }`:                                                            `50.8`,
		call("a", "bench", `length = 1`) + `output "x" { value = [module.a.bench.address, module.a.bench.slides, keys(module.a)] }`:                   `["module.a.machine.b",2,["bench","length"]]`,
		call("a", "./bench", `length = 1`) + call("b", "./bench", `length = module.a.length + 1`) + `output "x" { value = module.b.length }`:          `2`,
		call("a", "./bench", `for_each = { p = 1, "q.r" = 2 }; length = each.value`) + `output "x" { value = [for m in module.a : m.bench.address] }`: `["module.a[\"p\"].machine.b","module.a[\"q.r\"].machine.b"]`,
		call("a", "./bench", `for_each = {}; length = 1`) + `output "x" { value = module.a }`:                                                         `{}`,
		"variable \"l\" {\nunit = \"in\"\ndefault = 2\n}\n" + call("a", "./bench", `length = var.l`) + `output "x" { value = module.a.length }`:       `50.8`,
		call("a", "./bench", `length = 3`) + "process \"cut\" \"c\" { bench = module.a.bench }\n" + `output "x" { value = process.c.bench.length }`:   `3`,
	} {
		work(t, withBench(main), Inputs{}).wantOutput(t, main, want)
	}
}

func TestAModuleKeepsUnitsAndDropsWhatIsUnused(t *testing.T) {
	r := work(t, withBench(call("a", "./bench", `for_each = { p = 1 }; length = 4`)+`output "x" { value = module.a["p"].length }`), Inputs{})
	if r.outputs["x"].Unit != "mm" || len(r.outputs) != 1 || len(r.blocks) != 1 {
		t.Errorf("got %+v and %v", r.outputs, r.blocks)
	}
}

func TestModulesNestAndFindTheirOwnFiles(t *testing.T) {
	r := work(t, files{
		"main.hcl":      call("cell", "./cell", `for_each = toset(["a", "b"]); name = each.key`) + `output "x" { value = module.cell["b"].names }`,
		"cell/main.hcl": `variable "name" {}` + "\n" + call("log", "../log", `for_each = toset(["1", "2"]); name = "${var.name}${each.key}"`) + `output "names" { value = [for l in module.log : l.name] }`,
		"log/main.hcl": "variable \"name\" {}\nmachine \"bench\" \"b\" {\nlength = 1\nlog = \"cut.csv\"\n}\noutput \"name\" { value = var.name }\n" +
			"check \"c\" {\nassert {\ncondition = var.name != \"a2\" && machine.b.length == 1\nerror_message = \"no\"\n}\n}",
		"log/cut.csv": "",
	}, Inputs{})
	r.wantOutput(t, "nested", `["b1","b2"]`)
	if len(r.checks) != 4 || r.checks[1].Passed || r.checks[1].Address != `module.cell["a"].module.log["2"].check.c` || r.checks[1].Source.File != "log/main.hcl" {
		t.Errorf("the checks are %s", asJSON(r.checks))
	}
	address := `module.cell["b"].module.log["1"].machine.b`
	if !strings.HasSuffix(r.blocks[address].Files["log/cut.csv"], "cut.csv") || schemas.KindOf(address) != schemas.Machine {
		t.Errorf("the files are %v", r.blocks[address].Files)
	}
}

func TestAModuleCanBeCheckedBeforeItsInputsAreKnown(t *testing.T) {
	main := "variable \"all\" {}\n" + call("a", "./bench", `for_each = var.all; length = each.value`) + `output "x" { value = module.a["p"].length }`
	work(t, withBench(main), Inputs{Checking: true}).wantOutput(t, main, "null")
}

func TestMistakesWithModules(t *testing.T) {
	for main, want := range map[string]string{
		`module "a" {}`:                                                          "needs a source",
		call("a", "./bnech", ""):                                                 "is no folder",
		call("a", ".", ""):                                                       "would call itself",
		call("a", "https://example.com/bench", ""):                               `write "git::"`,
		call("a", "git::https://example.com/a//../b", ""):                        "leads out of its repository",
		call("a", "git::https://example.com/a?tag=1", ""):                        "?ref=TAG",
		call("a", "git::--upload-pack=x", ""):                                    "git::URL",
		call("a", "${var.x}", ""):                                                "cannot refer to anything",
		call("a", "./bench", ""):                                                 "needs length",
		call("a", "./bench", "lengt = 1"):                                        `Did you mean "length"`,
		call("a", "./bench", "length = 1; version = 2"):                          "?ref=",
		call("a", "./bench", `length = "3 N"`):                                   `module.a.var.length cannot be "3 N"`,
		call("a", "./bench", "length = var.none"):                                "has no var.none",
		call("a", "./bench", "length = 1") + "locals { x = module.a.machine.b }": "only its outputs can be read",
		"variable \"f\" {\nunit = \"N\"\ndefault = 2\n}\n" + call("a", "./bench", "length = var.f"):                                                                                                        "module.a.var.length takes mm",
		call("a", "./bench", "for_each = {for i in range(1000) : i => i}; length = 1") + call("b", "./bench", "for_each = {for i in setproduct(range(100), range(40)) : join(\"-\", i) => 1}; length = 1"): "Too many blocks",
		`plugin "A b" {}`:                                                    "small letters",
		`plugin "a" { version = "new" }`:                                     "allows no version",
		`plugin "a" { supplies = ["drilling"] }`:                             `["process.drilling"]`,
		`plugin "a" { source = "x" }` + "\n" + `plugin "a" { source = "y" }`: "Two sources",
	} {
		work(t, withBench(main), Inputs{}).wantFault(t, main, want)
	}
	work(t, files{"main.hcl": "locals { y = 1 }\n" + call("a", "./m", ""), "m/main.hcl": `output "x" { value = local.y }`}, Inputs{}).wantFault(t, "outer", "sees only what is passed")
}

func TestAGitSourceComesApart(t *testing.T) {
	for source, want := range map[string]Git{
		"git::https://example.com/shop//a/b/?ref=v1.2": {"https://example.com/shop", "v1.2", "a/b"},
		"https://example.com/shop.git":                 {URL: "https://example.com/shop.git"},
		"git@example.com:shop.git//a":                  {URL: "git@example.com:shop.git", Folder: "a"},
		"git::file:///srv/shop?ref=release/1":          {URL: "file:///srv/shop", Ref: "release/1"},
	} {
		if got, err := parseGit(source); err != nil || *got != want {
			t.Errorf("%s is %+v, %v", source, got, err)
		}
	}
}

func FuzzGit(f *testing.F) {
	f.Add("git::https://example.com/shop//a/b/?ref=v1.2")
	f.Fuzz(func(t *testing.T, source string) {
		if git, _ := parseGit(source); git != nil && (git.URL == "" || git.URL[0] == '-' || strings.HasPrefix(git.Ref, "-")) {
			t.Errorf("git would take %+v for an option", git)
		}
	})
}
