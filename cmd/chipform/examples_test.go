package main

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"
)

func TestEveryExamplePlansAndApplies(t *testing.T) {
	specs, _ := filepath.Glob(root + "/examples/*/main.hcl")
	if len(specs) == 0 {
		t.Fatal("no examples")
	}
	chipform(t, root, "fmt", "-check", "-recursive", "examples")
	for _, spec := range specs {
		t.Run(filepath.Base(filepath.Dir(spec)), func(t *testing.T) {
			t.Parallel()
			dir := copyOf(t, filepath.Dir(spec))
			plan := planOf(t, chipform(t, dir, "plan", "-json", "-seed=5", "-out=saved", "-report=page.html"))
			result := planOf(t, chipform(t, dir, "apply", "-json", "saved"))
			if len(plan.Outputs) == 0 || len(result.Run.Traces) == 0 || !reflect.DeepEqual(plan.Outputs, result.Outputs) {
				t.Errorf("planned %v, made %v", plan.Outputs, result.Outputs)
			}
			chipform(t, dir, "plan", "-seed=5", "-detailed-exitcode")
		})
	}
}

func TestTheBlockReferenceIsCurrent(t *testing.T) {
	if string(chipform(t, ".", "describe", "-markdown")) != read(t, root+"/docs/blocks.md") {
		t.Error(`docs/blocks.md is out of date; run "make generate"`)
	}
}

var hclInMarkdown = regexp.MustCompile("(?s)```hcl\n(.*?)```")

// withDataFiles is a folder with the files that the examples in the schemas name.
func withDataFiles(t *testing.T) string {
	dir := t.TempDir()
	write(t, dir+"/tap.csv", read(t, root+"/examples/tap-test/tip-y.csv"))
	write(t, dir+"/cut.wav", read(t, root+"/examples/tap-test/hammer-x.csv"))
	write(t, dir+"/cuts.csv", read(t, root+"/examples/calibrate-lathe/forces.csv"))
	write(t, dir+"/forces.csv", "time [s],force [N]\n0,1\n5,2\n10,3\n")
	return dir
}

// Each example of a process gets a workpiece of its own, beside all the other examples.
func TestTheExamplesInTheSchemasAreValid(t *testing.T) {
	shared, processes := "", []string{}
	for _, match := range hclInMarkdown.FindAllStringSubmatch(read(t, root+"/docs/blocks.md"), -1) {
		if strings.HasPrefix(match[1], "process") {
			processes = append(processes, match[1])
		} else {
			shared += match[1]
		}
	}
	dir := withDataFiles(t)
	for _, process := range processes {
		write(t, filepath.Join(dir, "main.hcl"), shared+process)
		chipform(t, dir, "plan")
	}
	if len(processes) == 0 {
		t.Error("no processes")
	}
}

func TestTheTutorial(t *testing.T) {
	if _, err := os.Stat(follow(t, "docs/tutorial.md") + "/runs"); err != nil {
		t.Error("the tutorial makes no part")
	}
}

func TestTheReadme(t *testing.T) {
	if page := read(t, follow(t, "README.md")+"/plan.html"); !strings.Contains(page, "worst: 12.5 µm") {
		t.Error("docs/part.png is out of date")
	}
}

func TestEveryLinkInTheManualLeadsSomewhere(t *testing.T) {
	pages, _ := filepath.Glob(root + "/docs/*.md")
	for _, page := range append(pages, root+"/README.md") {
		for _, link := range regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`).FindAllStringSubmatch(read(t, page), -1) {
			target := filepath.Join(filepath.Dir(page), cmp.Or(link[1], filepath.Base(page)))
			_, err := os.Stat(target)
			if err != nil || link[2] != "" && !regexp.MustCompile(`(?im)^#+ \W*`+strings.ReplaceAll(link[2], "-", `\W+`)+`\W*$`).MatchString(read(t, target)) {
				t.Errorf("%s links to %s", page, link[0])
			}
		}
	}
}

// follow writes each hcl block of a page as a file, and wants each console block to print what it shows.
func follow(t *testing.T, page string) (dir string) {
	dir = t.TempDir()
	for _, block := range regexp.MustCompile("(?s)```(hcl|console)\n(.*?)```").FindAllStringSubmatch(read(t, root+"/"+page), -1) {
		if block[1] == "hcl" {
			name, _, _ := strings.Cut(strings.TrimPrefix(block[2], "# "), "\n")
			write(t, filepath.Join(dir, name), block[2])
			continue
		}
		printed := ""
		for line := range strings.Lines(block[2]) {
			if arguments, isCommand := strings.CutPrefix(line, "$ chipform "); isCommand {
				printed = printedBy(dir, strings.Fields(arguments))
			} else if shown := strings.Join(strings.Fields(line), " "); shown != "…" && !strings.Contains(printed, shown) {
				t.Errorf("%s shows %q, and the command prints %s", page, shown, printed)
			}
		}
	}
	return dir
}

func printedBy(dir string, arguments []string) string {
	command := exec.Command("chipform", arguments...)
	command.Dir = dir
	printed, _ := command.CombinedOutput()
	return strings.Join(strings.Fields(string(printed)), " ")
}

func BenchmarkPlanOfTheExample(b *testing.B) {
	dir := copyOf(b, root+"/examples/slender-shaft")
	for b.Loop() {
		chipform(b, dir, "plan")
	}
	b.ReportMetric(b.Elapsed().Seconds()/float64(b.N), "s/process")
}
