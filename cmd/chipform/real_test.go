package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chipform/chipform/schemas/formats"
)

// eventually is patient, since a shared computer stalls.
func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for end := time.Now().Add(40 * time.Second); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(end) {
			t.Fatalf("waited in vain until %s", what)
		}
	}
}

// underway is a command that runs beside its test.
type underway struct {
	*exec.Cmd
	t              testing.TB
	stdout, stderr bytes.Buffer
	done           chan struct{}
}

func launch(t testing.TB, dir, typed string, args ...string) *underway {
	u := &underway{Cmd: exec.Command("chipform", args...), t: t, done: make(chan struct{})}
	u.Dir, u.Stdin, u.Stdout, u.Stderr = dir, strings.NewReader(typed), &u.stdout, &u.stderr
	if err := u.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		defer close(u.done)
		_ = u.Wait()
	}()
	t.Cleanup(func() {
		_ = u.Process.Kill()
		<-u.done
	})
	return u
}

func applyReal(t testing.TB, dir, typed string, args ...string) *underway {
	return launch(t, dir, typed, append([]string{"apply", "-real", "-json"}, args...)...)
}

func (u *underway) ended() bool {
	select {
	case <-u.done:
		return true
	default:
		return false
	}
}

// until fails with what the command said, if that ends first.
func (u *underway) until(what string, holds func() bool) {
	u.t.Helper()
	eventually(u.t, what, func() bool {
		if u.ended() {
			u.t.Fatalf("it ended before %s: %.1500s\n%s", what, &u.stdout, &u.stderr)
		}
		return holds()
	})
}

// says waits for the end, and wants an error with that text, or with none a finished run.
func (u *underway) says(want string) (result formats.Plan) {
	u.t.Helper()
	eventually(u.t, "chipform ends", u.ended)
	if err := json.Unmarshal(u.stdout.Bytes(), &result); err != nil {
		u.t.Fatalf("%v: %s", err, &u.stderr)
	} else if result.Blocks != nil {
		result = planOf(u.t, u.stdout.Bytes())
	}
	said := ""
	for _, d := range result.Diagnostics {
		if d.Severity == "error" {
			said += d.Summary + ": " + d.Detail + "\n"
		}
	}
	if !strings.Contains(said, want) || want == "" && (said != "" || result.Run.Status != formats.Finished) || (u.ProcessState.ExitCode() == 1) != (want != "") {
		u.t.Fatalf("it exits with %d and says %q, want %q", u.ProcessState.ExitCode(), said, want)
	}
	return result
}

func recordOf(t testing.TB, plan formats.Plan, address string) *formats.Record {
	t.Helper()
	at := slices.IndexFunc(plan.Blocks, func(b formats.Block) bool { return b.Address == address && b.Record != nil })
	if at < 0 {
		t.Fatalf("there is no record of %s", address)
	}
	return plan.Blocks[at].Record
}

// wantWhole opens all of the last run, and wants its trace evenly timed.
func wantWhole(t *testing.T, dir, address string, status formats.Status) map[string][]float64 {
	t.Helper()
	run := planOf(t, chipform(t, dir, "show", "-json", "-report=page.html")).Run
	if run.Status != status {
		t.Errorf("the run is %s: %s", run.Status, run.Reason)
	}
	for line := range strings.Lines(read(t, fmt.Sprintf("%s/runs/%04d/journal.jsonl", dir, run.Number))) {
		if err := conforms("journal-entry", []byte(line)); err != nil {
			t.Error(err)
		}
	}
	trace := traceOf(t, dir, address)
	times := trace["time"]
	if len(times) < 10 {
		t.Fatalf("the trace has %d rows", len(times))
	}
	near(t, "the last time", times[len(times)-1], times[1]*float64(len(times)-1), 1e-6)
	return trace
}

const loadControl = `
sensor "force" "s" { channel = device.d.channel.cutting_force }
controller "adaptive_feed" "c" {
  sensor   = sensor.s
  setpoint = 940
  # CONTROLLER
}
`

func controlledBy(device string) string {
	return with(rigSpec, "MACHINE", "device = device.d\nMACHINE", "PROCESS", "controllers = [controller.c]\nPROCESS") + loadControl + device
}

func TestAReplayedCutGivesTheCommandsOfItsSimulation(t *testing.T) {
	t.Parallel()
	step := block(`disturbance "step" "a"`, `quantity = "allowance"; amount = 2; to = 37`)
	simulated := try(t, with(rigSpec, "PROCESS", "controllers = [controller.c]\ndisturbances = [disturbance.a]\nfrom = 35\nto = 40\nPROCESS")+with(loadControl, "channel = device.d.channel.cutting_force", "")+step)
	spec := controlledBy(block(`device "replay" "d"`, `file = "cut.csv"`))
	dir := folderWith(t, spec)
	write(t, dir+"/cut.csv", string(chipform(t, simulated.dir, "export", "p")))
	if run := applyReal(t, dir, "").says("").Run; run.Mode != formats.Replayed {
		t.Errorf("the run is %s", run.Mode)
	}
	trace := wantWhole(t, dir, "p", formats.Finished)
	for _, position := range []float64{38, 35.5} {
		at := slices.IndexFunc(trace["position"], func(p float64) bool { return p < position })
		want := simulated.between("feed_rate", position-0.1, position)[0]
		near(t, "the command", trace["feed_rate.command"][at], want, 0.03*want)
	}
	if plan := planOf(t, chipform(t, dir, "plan", "-json")); plan.Comparison != nil {
		t.Errorf("a plan is compared with a replay: %+v", plan.Comparison)
	}
	write(t, dir+"/main.hcl", with(spec, "# CONTROLLER", block("overload", "limit = 1050"), "MACHINE", "", "PROCESS", ""))
	applyReal(t, dir, "").says("Overload")
}

func TestAReplayNeedsOnlyAForceAndARate(t *testing.T) {
	t.Parallel()
	dir := folderWith(t, controlledBy(block(`device "replay" "d"`, `file = "cut.csv"; sample_rate = 500;`+block("column", `from = "Kraft"; name = "cutting_force"; unit = "kN"`))))
	write(t, dir+"/cut.csv", "Versuch 3\nKraft;Bemerkung\n"+strings.Repeat("1,50;\n", 1000))
	applyReal(t, dir, "").says("")
	trace := wantWhole(t, dir, "p", formats.Finished)
	near(t, "the reading", trace["sensor.s"][5], 1500, 1e-9)
	near(t, "the place after 1 s", trace["position"][slices.Index(trace["time"], 1)], 39, 0.01)
	below(t, "the command under an overload", trace["feed_rate.command"][len(trace["time"])-1], 30)
}

const plcBlock = `
device "modbus" "d" {
  host       = "127.0.0.1:PORT"
  word_order = "high_first"
  max_age    = 3
  delay      = 0.002
  dynamic "channel" {
    for_each = { cutting_force = [0, "N", 5000], z = [2, "mm", 100], running = [4, "1", 1], override = [6, "%", 200] }
    content {
      name     = channel.key
      register = channel.value[0]
      type     = "float32"
      unit     = channel.value[1]
      min      = 0
      max      = channel.value[2]
    }
  }
  output {
    name     = "feed_scale"
    register = 8
    type     = "uint16"
    unit     = "%"
    scale    = 0.01
    min      = 0
    max      = 400
    safe     = 0
  }
  heartbeat {
    register = 9
    timeout  = 2
  }
}
`

func TestAPlanSaysWhatWouldRefuseARealRun(t *testing.T) {
	t.Parallel()
	spec := controlledBy(plcBlock)
	for want, changes := range map[string][]string{
		"has no channel":                        {"channel = device.d.channel.cutting_force", ""},
		"through an ideal sensor":               {"sensor   = sensor.s", `measure = "cutting_force"`},
		"Give it a heartbeat":                   {"  heartbeat {\n    register = 9\n    timeout  = 2\n  }", ""},
		`no output named "feed_scale"`:          {`"feed_scale"`, `"other"`},
		`a channel named "running"`:             {"running =", "busy ="},
		"does not tell where the tool is":       {" z =", " w ="},
		"cannot tell the 2 passes apart":        {"depth     = 2", "depth = 2\npasses = 2"},
		"can give 150 % of the programmed":      {"max      = 400", "max = 150"},
		"beyond the 900 N of its channel":       {"5000", "900"},
		"at 2000 Hz at the most":                {"# CONTROLLER", "sample_rate = 5000"},
		"cannot retract":                        {"# CONTROLLER", block("overload", `limit = 3000; reaction = "retract"`)},
		"Machine has no device":                 {"device = device.d", ""},
		"Plan forbids a real run":               {"max_age    = 3", "max_age = 9\nrate = 2", "delay      = 0.002", "delay = 0.5", "timeout  = 2", "timeout = 5"},
		"delay of the devices":                  {`"adaptive_feed"`, `"gain_tracking"`, "delay      = 0.002", "delay = 0.11"},
		"is a record, and the machine is not":   {"sensor \"force\" \"s\" { channel = device.d", block(`device "replay" "r"`, `file = "cut.csv"`) + "sensor \"force\" \"s\" { channel = device.r"},
		"is in mm, and this needs N":            {"channel.cutting_force", "channel.z"},
		"is the other kind":                     {"channel.cutting_force", "channel.feed_scale"},
		"Not a channel":                         {"device.d.channel.cutting_force", `"cutting_force"`},
		"Give word_order":                       {`word_order = "high_first"`, ""},
		"the register holds from 0 to 65535":    {"max      = 400", "max = 700"},
		"Registers overlap":                     {"register = 9", "register = 8"},
		"must lie between min and max":          {"safe     = 0", "safe = 500"},
		"a sound reading may be 0.012 s old":    {"max_age    = 3", "max_age = 0.01"},
		"must allow four periods of the device": {"timeout  = 2", "timeout = 0.01"},
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			plc := newPLC(t)
			dir := folderWith(t, with(with(spec, changes...), "PORT", plc.port))
			write(t, dir+"/cut.csv", "t [s],cutting_force [N]\n0,1\n0.01,2\n")
			result := applyReal(t, dir, "yes\n").says(want)
			if runs, _ := filepath.Glob(dir + "/runs/0*"); result.Run != nil || runs != nil || plc.state().requests > 0 {
				t.Error("it has begun all the same")
			}
			if printed := printedBy(dir, []string{"plan"}); want == "Plan forbids a real run" && !strings.Contains(printed, "Its devices delay it by 1.5 s") {
				t.Errorf("the plan does not blame the devices: %s", printed)
			}
		})
	}
}

func TestPredictedChatterRefusesARealRunUnlessItIsAllowed(t *testing.T) {
	t.Parallel()
	plc := newPLC(t)
	spec := with(onTheMill("speed = 9000; feed_per_tooth = 0.05; depth = 3; from = [0, 0]; to = [5, 0]; # PROCESS"),
		"# TOOL", toolModes("frequency = 920; damping = 0.03; stiffness = 8"), `"m" {}`, `"m" { device = device.d }`) + with(plcBlock, "PORT", plc.port)
	applyReal(t, folderWith(t, spec), "yes\n").says("chatter")
	applyReal(t, folderWith(t, with(spec, "# PROCESS", "allow_chatter = true")), "no\n").says("Not approved")
}

func TestOnlyRealOpensADevice(t *testing.T) {
	t.Parallel()
	plc := newPLC(t)
	dir := plc.folder(t)
	for _, command := range []string{"validate", "plan -out=saved", "apply saved", "apply -auto-approve", "export p -format=gcode", "export controller.c -format=c", "show"} {
		chipform(t, dir, strings.Fields(command)...)
	}
	for _, flags := range []string{"-observe", "-resume", "-real -auto-approve", "-real -observe -resume", "-real -resume saved"} {
		launch(t, dir, "yes\n", append([]string{"apply", "-json"}, strings.Fields(flags)...)...).says("Wrong usage")
	}
	applyReal(t, dir, "yes\n", "-resume").says("No interrupted run")
	if n := plc.state().requests; n > 0 {
		t.Errorf("%d requests came", n)
	}
	for _, typed := range []string{"", "y\n", "no\n"} {
		if result := applyReal(t, dir, typed).says("Not approved"); result.Run != nil || plc.state().writes > 0 {
			t.Errorf("%q has begun a run", typed)
		}
	}
	plc.change(func(s *plcState) { s.running = true })
	applyReal(t, dir, "yes\n").says("a program is running")
	plc.change(func(s *plcState) { s.running, s.spoilt = false, 6000 })
	applyReal(t, dir, "yes\n").says("outside its valid range")
}

func TestASavedPlanMakesOneRealPart(t *testing.T) {
	t.Parallel()
	plc := newPLC(t)
	dir := plc.folder(t)
	chipform(t, dir, "plan", "-out=first")
	chipform(t, dir, "plan", "-out=second")
	plc.change(func(s *plcState) { s.starts, s.hardness = true, 1.3 })
	record := recordOf(t, applyReal(t, dir, "", "first").says(""), "process.p")
	if plc.state().scale != 0 || len(record.Drift) != 1 || record.Drift[0].Shape != "uniform" {
		t.Fatalf("it leaves a scale of %v, and finds %+v", plc.state().scale, record.Drift)
	}
	near(t, "the kc that explains the drift", *record.Drift[0].Value, 1.3*2350, 0.04*2350)
	if printed := printedBy(dir, []string{"plan"}); !strings.Contains(printed, "process.p drifted in run 1") || !strings.Contains(printed, "process.p.force.kc") {
		t.Errorf("the next plan says %s", printed)
	}
	if err := os.Rename(dir+"/first", dir+"/renamed"); err != nil {
		t.Fatal(err)
	}
	before := plc.state().requests
	applyReal(t, dir, "", "renamed").says("Saved plan is used")
	write(t, dir+"/main.hcl", with(read(t, dir+"/main.hcl"), "2350", "3055"))
	applyReal(t, dir, "", "second").says("Saved plan is stale")
	if plan := planOf(t, chipform(t, dir, "plan", "-json")); plan.Drift != nil || plan.Comparison.Mode != formats.Real || plc.state().requests != before {
		t.Errorf("with kc corrected, the drift is %+v", plan.Drift)
	}
}

func TestObservingWritesNothingAndTeachesIn(t *testing.T) {
	t.Parallel()
	plc := newPLC(t)
	dir := plc.folder(t)
	plc.change(func(s *plcState) { s.byHand, s.idle, s.z = true, 50, 41 })
	run := applyReal(t, dir, "", "-observe")
	run.until("it reads", func() bool { return plc.state().requests > 30 })
	plc.change(func(s *plcState) { s.running = true })
	result := run.says("")
	taught := recordOf(t, result, "process.p").TeachIn[0]
	near(t, "the idle load", taught.Idle, 50, 1)
	near(t, "the setpoint", taught.Setpoint, 940, 10)
	if result.Run.Mode != formats.Observed || plc.state().writes > 0 {
		t.Errorf("a run that is %s wrote %d times", result.Run.Mode, plc.state().writes)
	}
}

func TestARunWaitsWhereThePartIsMovedAndGoesOnFromThere(t *testing.T) {
	t.Parallel()
	plc := newPLC(t)
	dir := plc.folder(t)
	next := func(name, workpiece, more string) string {
		return block(`process "turning" "`+name+`"`, "machine = machine.m; tool = tool.t; speed = 600; feed = 0.2; depth = 0.5; from = 37; to = 40; workpiece = process."+workpiece+".part;"+more)
	}
	write(t, dir+"/more.hcl", next("same", "p", "")+next("moved", "same", block("program", `work_offset = "G55"`)))
	plc.change(func(s *plcState) { s.starts = true })
	first := applyReal(t, dir, "yes\n")
	first.says("Not approved")
	if asked := first.stderr.String(); strings.Count(asked, `Only "yes"`) != 2 || !strings.Contains(asked, "G55") || plc.state().parts != 2 {
		t.Errorf("it cut %d times, and asked %s", plc.state().parts, asked)
	}
	applyReal(t, dir, "yes\n").says("A run is interrupted")
	result := applyReal(t, dir, "yes\n", "-resume").says("")
	if result.Run.Number != 1 || len(result.Run.Traces) != 3 || plc.state().parts != 3 || !recordOf(t, result, "process.p").Whole {
		t.Errorf("after %d cuts, the run is %+v", plc.state().parts, result.Run)
	}
}
