package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chipform/chipform/schemas/formats"
)

// findings runs the kit, and gives what is broken and what was not tried, each as "RULE SUBJECT: DETAIL" lines.
func findings(t *testing.T, dir string, args ...string) (broken, untried string) {
	t.Helper()
	response, status := responseOf(t, dir, append([]string{"plugin", "test"}, args...)...)
	for _, f := range response.Findings {
		if line := f.Rule + " " + f.Subject + ": " + f.Detail + "\n"; f.Passed == nil {
			untried += line
		} else if !*f.Passed {
			broken += line
		}
	}
	if formats.HasErrors(response.Diagnostics) || *response.Passed != (broken == "") || (status == 3) != (broken != "") {
		t.Fatalf("it exits with %d: %+v", status, response)
	}
	return broken, untried
}

func wantConforming(t *testing.T, dir string, args ...string) {
	t.Helper()
	if broken, untried := findings(t, dir, args...); broken+untried != "" {
		t.Error(broken, untried)
	}
}

func wantBroken(t *testing.T, program, rule, detail string) {
	t.Helper()
	if broken, _ := findings(t, ".", program); !strings.HasPrefix(broken, rule+" ") || strings.Count(broken, "\n"+rule) > 0 || !strings.Contains(broken, detail) {
		t.Errorf("the kit finds %q, want %s: %s", broken, rule, detail)
	}
}

func TestTheKitFailsAPluginThatIsBrokenInAnyWay(t *testing.T) {
	t.Parallel()
	wantConforming(t, ".", gadget(t, "gadget", "1.0.0", ""))
	wantBroken(t, gadget(t, "gadget", "one", ""), "handshake", "version")
	wantBroken(t, gadget(t, "nudger", "1.0.0", "nan"), "finite", "feed_rate is not finite")
	for fault, want := range map[string][2]string{
		"chatty":         {"handshake", `printed "hello"`},
		"later-protocol": {"handshake", "version 2 of the plugin protocol"},
		"twice":          {"schemas", "offered twice"},
		"no-example":     {"schemas", "Its example has no"},
		"wrong-example":  {"schemas", `no argument "lode"`},
		"random":         {"determinism", "results.depth"},
		"random-trace":   {"determinism", "trace went from"},
		"stateful":       {"determinism", "in the same process"},
		"own-process":    {"determinism", "in a new process"},
		"nan":            {"finite", "not finite"},
		"nan-at-zero":    {"finite", "With load = 0"},
		"null":           {"finite", "null, with no reason"},
		"deaf":           {"cancellation", "still works"},
		"immortal":       {"safe_stop", "still runs"},
	} {
		t.Run(fault, func(t *testing.T) {
			t.Parallel()
			wantBroken(t, gadget(t, "gadget", "1.0.0", fault), want[0], want[1])
		})
	}
}

func TestEveryBuiltInPluginConforms(t *testing.T) {
	t.Parallel()
	dir := withDataFiles(t)
	for _, plugin := range builtins() {
		t.Run(plugin.Name, func(t *testing.T) {
			t.Parallel()
			args := []string{"-builtin", plugin.Name}
			if plugin.Name == "control" {
				args = append(args, "-spec", absolute(root+"/examples/thin-shaft"), "-spec", absolute(root+"/examples/plate-piezo"))
			}
			broken, untried := findings(t, dir, args...)
			// These two have no emulation. Their stops are tested against LinuxCNC and an OPC UA server.
			if unemulated := plugin.Name == "linuxcnc" || plugin.Name == "opcua"; broken != "" || untried != "" && (!unemulated || !strings.HasPrefix(untried, "safe_stop") || strings.Count(untried, "\n") > 1) {
				t.Error(broken, untried)
			}
		})
	}
}

func absolute(path string) string {
	path, _ = filepath.Abs(path)
	return path
}

func runIn(t *testing.T, dir string, words ...string) string {
	t.Helper()
	command := exec.Command(words[0], words[1:]...)
	command.Dir = dir
	printed, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", words, err, printed)
	}
	return strings.TrimSpace(string(printed))
}

func TestANewPluginOfEachKindWorksAsWritten(t *testing.T) {
	t.Parallel()
	for _, kind := range []string{"process", "controller", "device"} {
		t.Run(kind, func(t *testing.T) {
			top := t.TempDir()
			dir, program := top+"/my-own", top+"/my-own/my-own"
			chipform(t, top, "plugin", "new", "my-own", "-kind", kind, "-sdk", absolute(root))
			if untidy := runIn(t, dir, "gofmt", "-l", "."); untidy != "" || !strings.HasPrefix(runIn(t, dir, "go", "test", "./..."), "ok") {
				t.Error("it has no test, or is untidy: ", untidy)
			}
			runIn(t, dir, "go", "vet")
			runIn(t, dir, "go", "build")
			chipform(t, dir, "fmt", "-check", "example")
			chipform(t, dir, "-dev", "my-own", "-chdir=example", "apply", "-auto-approve")
			wantConforming(t, dir, "my-own", "-spec", "example")
			if _, status := responseOf(t, top, "plugin", "new", "my-own", "-kind", kind); status != 1 {
				t.Error("it writes over a plugin")
			}
			switch kind {
			case "process":
				controlled := with(read(t, dir+"/example/main.hcl"), "  disturbances", "controllers = [controller.c]\ndisturbances") + block(`controller "adaptive_feed" "c"`, `measure = "cutting_force"; setpoint = 600`)
				// 40 mm at 90 mm/min, and 10 mm at 90/1.3.
				plan := planOf(t, chipform(t, folderWith(t, controlled+block(`output "time"`, "value = process.cut.cycle_time")), "plan", "-json", "-dev", program))
				near(t, "the time under adaptive_feed", plan.Outputs["time"].Value.(float64), 60*(40+13)/90.0, 0.3)
			case "device":
				write(t, dir+"/device.go", with(read(t, dir+"/device.go"), "return c.Write([]float64{safePull})", "return nil"))
				runIn(t, dir, "go", "build")
				wantBroken(t, program, "safe_stop", "pull is 1400 N, not 0")
			}
		})
	}
}

func TestTheDrillingExampleWorksWithAllThatIsBuiltIn(t *testing.T) {
	t.Parallel()
	source, program := root+"/examples/plugins/drilling", t.TempDir()+"/drilling"
	runIn(t, source, "go", "test", "./...")
	runIn(t, source, "go", "build", "-o", program)
	if imports := runIn(t, source, "go", "list", "-f", `{{join .Imports " "}}`); strings.Contains(imports, "chipform/core") || strings.Contains(imports, "internal") {
		t.Error("it imports ", imports)
	}
	wantConforming(t, ".", program)

	spec := read(t, source+"/example/main.hcl")
	dir := folderWith(t, spec+block(`output "feed"`, "value = process.hole.control.torque.working_feed"))
	plan := planOf(t, chipform(t, dir, "apply", "-auto-approve", "-json", "-dev", program, "-report=page.html"))
	trace := traceOf(t, dir, "process.hole")
	feedAt := map[int]float64{}
	for i, position := range trace["position"] {
		if feedAt[int(position)] = trace["feed"][i]; position > 18 && position < 24 {
			near(t, "the torque in the band", trace["torque"][i], 12, 0.01)
		}
	}
	// The torque goes with hardness times feed^(1−mc), so the feed falls by more than the hardness rises.
	near(t, "the feed outside the band", feedAt[10], plan.Outputs["feed"].Value.(float64), 1e-4)
	below(t, "the feed in the band", feedAt[20], feedAt[10]/1.4)
	if page := read(t, dir+"/page.html"); !strings.Contains(page, "Torque along the hole") || !strings.Contains(page, "phase margin") {
		t.Error("the report lacks the plugin's plot or the controller's margins")
	}
	sweep, _ := responseOf(t, dir, "sweep", "-vary", "hardness=0,0.4,1", "-dev", program)
	for i, want := range []bool{true, true, false} {
		if got := sweep.Combinations[i]; (got.Verdict == formats.Passes) != want {
			t.Errorf("row %d is %+v", i, got)
		}
	}
	stopped := with(spec, "max_feed = 0.3", "max_feed = 0.3\n"+block("overload", "limit = 15"))
	if printed := printedBy(folderWith(t, stopped), []string{"plan", "-dev", program}); !strings.Contains(printed, "depth reached") {
		t.Error(printed)
	}
}
