//go:build peers && linux

package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/chipform/chipform/schemas/formats"
)

const rough = "process.rough"

// where picks a column of a trace in the pass, by another.
func where(t testing.TB, trace map[string][]float64, column, by string, low, high float64) (values []float64) {
	t.Helper()
	for i, value := range trace[column] {
		if trace["in_pass"][i] > 0 && low <= trace[by][i] && trace[by][i] <= high {
			values = append(values, value)
		}
	}
	if values == nil {
		t.Fatalf("there is no %s with %s from %v to %v", column, by, low, high)
	}
	return values
}

// usual is the median, which a stall of the computer does not move.
func usual(values []float64) float64 {
	return stat.Quantile(0.5, stat.Empirical, slices.Sorted(slices.Values(values)), nil)
}

func wantAsPlanned(t *testing.T, record *formats.Record) {
	t.Helper()
	for _, f := range record.Figures {
		if t.Logf("%s: %v, planned %v", f.Label, f.Measured, *f.Planned); !strings.HasSuffix(f.Name, ".peak") {
			near(t, f.Label, f.Measured, *f.Planned, 0.1**f.Planned)
		}
	}
	if record.Drift != nil || len(record.Figures) != 4 {
		t.Errorf("it has %d figures, and finds %+v", len(record.Figures), record.Drift)
	}
}

// beside is a spec with the example's devices and sensor, and another machine and process.
func (l lathe) beside(blocks string, changes ...string) string {
	spec := example(l, "real-lathe")
	return folderWith(l.T, with(spec[:strings.Index(spec, `machine "lathe"`)]+block(`sensor "force" "dynamometer"`, "channel = device.daq.channel.force")+blocks, changes...))
}

func TestPeerLinuxCNCMills(t *testing.T) {
	if !boxed(t) {
		return
	}
	ini := read(t, root+"/examples/real-lathe/linuxcnc/lathe.ini")
	y := with(ini[strings.Index(ini, "[AXIS_Z]"):], "AXIS_Z", "AXIS_Y", "JOINT_1", "JOINT_2")
	l := startLathe(t, "=xz", "=xyz", "X Z", "X Y Z", "JOINTS = 2", "JOINTS = 3", "LATHE = 1", "", "[AXIS_Z]", y+"\n[AXIS_Z]",
		"net enabled", "net y-position joint.2.motor-pos-cmd => joint.2.motor-pos-fb\nnet enabled").switchOn()
	spec := with(onTheMill("speed = 3000; feed_per_tooth = 0.05; depth = 1; controllers = [controller.c]; PATH"), `"m" {}`, `"m" { device = device.cnc }`, "length   = 60", "length = 20\nwidth = 40") +
		block(`controller "adaptive_feed" "c"`, "sensor = sensor.dynamometer; setpoint = 50; sample_rate = 200; factor = 8; approach = 1.2")
	l.run("a slot with the rig", func(l lathe) {
		dir := l.beside(with(spec, "PATH", "from = [0, 20]\nto = [20, 20]"), `"xz"`, `"xyz"`)
		startRig(l, dir)
		wantAsPlanned(l.T, recordOf(l, applyReal(l, dir, "yes\n").says(""), "process.p"))
	})
	l.run("a zigzag", func(l lathe) {
		startDAQ(l.T).tell("force", 0.1)
		dir := l.beside(with(spec, "PATH", `path = "parallel"`+"\nfrom = [0, 0]\nto = [20, 10]\nwidth = 5"), `"xz"`, `"xyz"`)
		chipform(l, dir, "apply", "-auto-approve")
		simulated := traceOf(l.T, dir, "p")
		applyReal(l, dir, "yes\n").says("")
		measured, last := wantWhole(l.T, dir, "p", formats.Finished), slices.Max(simulated["position"])
		for _, share := range []float64{0.2, 0.8} {
			at := slices.IndexFunc(simulated["position"], func(p float64) bool { return p > share*last })
			near(l.T, "x at a place along the path", usual(where(l.T, measured, "device.cnc.channel.x", "position", share*last-1, share*last+1)), simulated["x"][at], 1)
		}
	})
}

func startRig(l lathe, dir string, args ...string) {
	rig := launch(l, dir, "", append([]string{"rig"}, args...)...)
	awaitPort(l.T, "5020")
	l.Cleanup(func() {
		processes := family(rig.Process.Pid)
		_ = rig.Process.Signal(os.Interrupt)
		if wantGone(l.T, processes); <-rig.done == struct{}{} && rig.ProcessState.ExitCode() != 0 {
			l.Errorf("the rig says %s", &rig.stderr)
		}
	})
}

func TestPeerLinuxCNCCutsWithTheRig(t *testing.T) {
	if !boxed(t) {
		return
	}
	l := startLathe(t).switchOn()
	l.run("the allowance doubles", func(l lathe) {
		dir := l.spec("from         = 36", "from = 43")
		startRig(l, dir)
		if printed := mustRun(l.T, "mbpoll", strings.Fields("-1 -0 -p 5020 -r 55100 -t 4:int -B 127.0.0.1")...); !strings.Contains(printed, "1122867") {
			l.Errorf("another client reads the rig's test register as %s", printed)
		}
		chipform(l, dir, "plan", "-out=saved")
		run, velocities := l.cutting(dir, "saved"), map[float64]float64{}
		for _, z := range []float64{53, 45} {
			run.until("the tool comes by", func() bool { return l.z() < z })
			velocities[z] = 60 * l.pin("motion.current-vel")
		}
		record := recordOf(l, run.says(""), rough)
		// Kienzle's law, with mc = 0.28: F = 1700·depth·feed^0.72, at 600 rpm.
		near(l.T, "the axis's feed rate at a depth of 1 mm", velocities[53], 141.2, 10)
		near(l.T, "that at 2 mm", velocities[45], 53.9, 5)
		trace := wantWhole(l.T, dir, rough, formats.Finished)
		below(l.T, "the peak at the step", 900, slices.Max(where(l.T, trace, "sensor.dynamometer", "position", 47, 48.1)))
		near(l.T, "the force before it", usual(where(l.T, trace, "sensor.dynamometer", "position", 49, 55)), 600, 30)
		near(l.T, "the force after it", usual(where(l.T, trace, "sensor.dynamometer", "position", 43.5, 46)), 600, 30)
		wantAsPlanned(l.T, record)
		if programs, _ := filepath.Glob("/tmp/chipform-*.ngc"); programs != nil || l.pin("motion.adaptive-feed") != 1 {
			l.Errorf("it leaves %v, or the adaptive feed", programs)
		}
		applyReal(l, dir, "", "saved").says("Saved plan is used")
	})
	l.run("two compensated passes in harder metal", func(l lathe) {
		dir := l.spec("from         = 36", "from = 55\npasses = 2\ncompensate = true\nclearance = 0.5", "speed        = 600", "cutting_speed = 100", "to       = 48", "to = 58")
		startRig(l, dir, "-var=kc=2100")
		record := recordOf(l, l.cutting(dir).says(""), rough)
		trace := wantWhole(l.T, dir, rough, formats.Finished)
		near(l.T, "the force in the second pass", usual(where(l.T, trace, "sensor.dynamometer", "pass", 2, 2)), 600, 30)
		if len(record.Drift) != 1 || record.Drift[0].Value == nil || slices.Max(trace["operator"]) > 0 {
			l.Fatalf("the drift is %+v", record.Drift)
		}
		near(l.T, "the kc that explains it", *record.Drift[0].Value, 2100, 100)
	})
	l.run("a facing cut at a constant cutting speed", func(l lathe) {
		dir := l.spec(`"turning"`, `"facing"`, "  from         = 36\n  to           = 60\n", "", "speed        = 600", "cutting_speed = 100", "disturbances = [disturbance.flange]", "", "diameter = 50", "diameter = 36\nbore = 16")
		startRig(l, dir)
		wantAsPlanned(l.T, recordOf(l, applyReal(l, dir, "yes\n").says(""), rough))
		trace := wantWhole(l.T, dir, rough, formats.Finished)
		near(l.T, "the speed at Ø20", usual(where(l.T, trace, "speed", "diameter", 19, 21)), 1592, 50)
	})
	l.run("a plunge grind in stages", func(l lathe) {
		dir := l.beside(block(`machine "grinder" "m"`, "device = device.cnc; wheelhead_stiffness = 25") + block(`workpiece "shaft" "w"`, `material = "C45"; length = 60; diameter = 40.2; holding = "centers"`) +
			block(`tool "wheel" "t"`, "diameter = 400; width = 20") + block(`controller "adaptive_feed" "c"`, "sensor = sensor.dynamometer; setpoint = 25; sample_rate = 200; factor = 8") +
			block(`process "plunge_grinding" "p"`, "machine = machine.m; workpiece = workpiece.w; tool = tool.t; position = 30; speed = 300; wheel_speed = 35; spark_out = 0.5; controllers = [controller.c];"+
				block("program", "safe_distance = 0.2")+block("stage", "infeed = 1; diameter = 40.03")+block("stage", "infeed = 0.4; diameter = 40; fixed = true")))
		startRig(l, dir)
		record := recordOf(l, applyReal(l, dir, "yes\n").says(""), "process.p")
		trace := wantWhole(l.T, dir, "p", formats.Finished)
		near(l.T, "the force in the first stage", usual(where(l.T, trace, "sensor.dynamometer", "diameter", 40.04, 40.1)), 25, 2)
		near(l.T, "the fixed rate of the second", usual(where(l.T, trace, "feed_rate", "diameter", 40.005, 40.025)), 0.4, 0.001)
		if record.Drift != nil {
			l.Errorf("it finds %+v", record.Drift)
		}
	})
	l.run("the operator wins", func(l lathe) {
		dir := l.spec("from         = 36", "from = 49")
		startRig(l, dir)
		run := l.cutting(dir)
		run.until("the load is steady", func() bool { return l.z() < 58 })
		l.shell("set feed_override 50")
		run.until("the tool creeps on", func() bool { return l.z() < 56 })
		l.shell("set pause")
		l.wantStill()
		time.Sleep(time.Second)
		l.shell("set feed_override 100", "set resume")
		run.says("")
		trace := wantWhole(l.T, dir, rough, formats.Finished)
		near(l.T, "the feed rate at half the override", usual(where(l.T, trace, "feed_rate", "position", 56, 57)), 141.2/2, 8)
		near(l.T, "the feed rate in the pause", usual(where(l.T, trace, "feed_rate", "device.cnc.channel.paused", 1, 1)), 0, 0)
		below(l.T, "the highest command while the operator acts", slices.Max(where(l.T, trace, "feed_rate.command", "operator", 1, 1)), 1.15*141.2)
		below(l.T, "the force after the pause", stat.Quantile(0.95, stat.Empirical, slices.Sorted(slices.Values(where(l.T, trace, "sensor.dynamometer", "position", 52, 56))), nil), 660)
	})
	l.run("a controller on the spindle speed", func(l lathe) {
		dir := l.spec("from         = 36", "from = 50", "actuator    = actuator.z_axis", `by = "speed"`, "max_feed    = 0.35", "min_feed = 0.17\nmax_feed = 0.3", `"600 N"`, "500", "factor      = 8", "factor = 20", "watchdog = 2", "watchdog = 2\nport = 5008")
		startPeer(l.T, "5008", "socat", "-r", "/tmp/said", "TCP-LISTEN:5008,fork,reuseaddr", "TCP:127.0.0.1:5007")
		startRig(l, dir)
		l.cutting(dir).says("")
		trace := wantWhole(l.T, dir, rough, formats.Finished)
		// 500 N needs 0.183 mm/rev, which at 120 mm/min is 657 rpm.
		near(l.T, "the speed", usual(where(l.T, trace, "speed", "position", 50.5, 54)), 657, 20)
		near(l.T, "the feed rate", usual(where(l.T, trace, "feed_rate", "position", 50.5, 54)), 120, 1)
		// Without a number, a question about the spindle takes LinuxCNC down.
		if said := read(l, "/tmp/said"); !strings.Contains(said, "get spindle") || strings.Count(said, "get spindle") != strings.Count(said, "get spindle_override 0\r\n") {
			l.Errorf("the driver has said %s", said)
		}
		eventually(l, "the override is given back", func() bool { return l.pin("halui.spindle.0.override.value") == 1 })
	})
	l.run("a teach-in", func(l lathe) {
		dir := l.spec("from         = 36", "from = 52")
		startRig(l, dir)
		chipform(l, dir, "export", rough, "-out=/tmp/by-hand.ngc")
		mustRun(l.T, "chmod", "a+r", "/tmp/by-hand.ngc")
		run := applyReal(l, dir, "", "-observe")
		run.until("it waits", func() bool { traces, _ := filepath.Glob(dir + "/runs/0001/traces/*"); return traces != nil })
		l.shell("set mode auto", "set open /tmp/by-hand.ngc", "set run")
		// 1700·0.2^0.72
		near(l.T, "the setpoint", recordOf(l, run.says(""), rough).TeachIn[0].Setpoint, 533.6, 25)
		near(l.T, "the feed rate", usual(where(l.T, wantWhole(l.T, dir, rough, formats.Finished), "feed_rate", "position", 53, 59)), 120, 0.1)
	})
}

func TestPeerLinuxCNCFailsSafe(t *testing.T) {
	if !boxed(t) {
		return
	}
	l, daq := startLathe(t).switchOn(), startDAQ(t)
	// The preset's 500 N a volt make this the setpoint.
	const steady = 1.2
	type fault func(processes map[int]string, run *underway)
	send := func(signal syscall.Signal, names ...string) fault {
		return func(processes map[int]string, run *underway) {
			for _, name := range names {
				signalTo(run.t.(lathe).T, processes, name, signal)
			}
		}
	}
	const host, cnc, modbus = "apply -real", "serve-plugin linuxcnc", "serve-plugin modbus"
	for _, c := range []struct {
		name, says string
		fault      fault
	}{
		{"Ctrl-C", "Interrupted", send(syscall.SIGINT, host)},
		{"SIGKILL", "", send(syscall.SIGKILL, host)},
		{"SIGSTOP", "Run was stopped", send(syscall.SIGSTOP, host)},
		{"SIGSTOP to the driver too", "Run was stopped", send(syscall.SIGSTOP, cnc, host)},
		{"a killed driver of the control", "On device.cnc, the driver has died", send(syscall.SIGKILL, cnc)},
		{"a killed driver of the DAQ", "On device.daq, the driver has died", send(syscall.SIGKILL, modbus)},
		{"a frozen driver of the DAQ", "the reading of force is", send(syscall.SIGSTOP, modbus)},
		{"a silent DAQ", "On device.daq", func(map[int]string, *underway) { _ = daq.Process.Signal(syscall.SIGSTOP) }},
		{"a late DAQ", "On device.daq", func(map[int]string, *underway) { daq.tell("late", 1.2) }},
		{"NaN", "force reads NaN", func(map[int]string, *underway) { daq.tell("force", "nan") }},
		{"a reading out of range", "outside its valid range", func(map[int]string, *underway) { daq.tell("force", -10) }},
	} {
		l.run(c.name, func(l lathe) {
			daq.tell("force", steady)
			dir := l.spec()
			run := l.cutting(dir)
			processes, began := family(run.Process.Pid), time.Now()
			c.fault(processes, run)
			eventually(l, "the feed is held", func() bool { return l.pin("motion.feed-hold") > 0 })
			l.Logf("the feed is held after %s", time.Since(began).Round(time.Millisecond))
			l.wantHeld()
			_ = daq.Process.Signal(syscall.SIGCONT)
			daq.tell("late", 0)
			if _ = run.Process.Signal(syscall.SIGCONT); c.says != "" {
				run.says(c.says)
			}
			wantGone(l.T, processes)
			// Nothing restarts by itself, nor by the resume button alone.
			l.shell("set resume")
			l.wantHeld()
			positions := wantWhole(l.T, dir, rough, formats.Interrupted)["position"]
			below(l.T, "the last place in the record", positions[len(positions)-1], 59.9)
			applyReal(l, dir, "yes\n").says("A run is interrupted")
			chipform(l, dir, "apply", "-real", "-abandon")
			if wantWhole(l.T, dir, rough, formats.Abandoned); l.pin("halui.program.is-idle") == 0 || l.pin("motion.feed-inhibit") > 0 {
				l.Error("the machine is not free again")
			}
		})
	}
	for reaction, radius := range map[string]float64{"stop": 24, "retract": 24 + 0.2 + 1 + 1} {
		l.run("an overload, and "+reaction, func(l lathe) {
			daq.tell("force", steady)
			dir := l.spec(`"retract"`, `"`+reaction+`"`)
			run := l.cutting(dir)
			processes := family(run.Process.Pid)
			daq.tell("force", 4)
			run.says("Overload")
			l.wantStill()
			wantGone(l.T, processes)
			near(l.T, "the last force in the record", slices.Max(wantWhole(l.T, dir, rough, formats.Failed)["sensor.dynamometer"]), 2000, 0)
			near(l.T, "the tool's radius", l.pin("axis.x.pos-cmd")-3, radius, 0.01)
			if l.z() < 50 || l.pin("spindle.0.on") > 0 || l.pin("halui.program.is-idle") == 0 {
				l.Error("the program was not aborted")
			}
		})
	}
	l.run("an overload, and hold", func(l lathe) {
		daq.tell("force", steady)
		run := l.cutting(l.spec(`"retract"`, `"hold"`, "from         = 36", "from = 55"))
		daq.tell("force", 4)
		l.wantStill()
		daq.tell("force", 0.4)
		run.says("")
	})
	l.run("resume", func(l lathe) {
		daq.tell("force", steady)
		dir := l.spec("from         = 36", "from = 54")
		run := l.cutting(dir)
		_ = run.Process.Signal(os.Interrupt)
		run.says("Interrupted")
		l.wantHeld()
		applyReal(l, dir, "no\n", "-resume").says("Not approved")
		l.wantHeld()
		run = applyReal(l, dir, "yes\n", "-resume")
		if run.says(""); !strings.Contains(run.stderr.String(), "pause") {
			l.Errorf("it asks %s", &run.stderr)
		}
		positions := where(l.T, wantWhole(l.T, dir, rough, formats.Finished), "position", "pass", 1, 1)
		if slices.Reverse(positions); !slices.IsSorted(positions) || positions[0] > 55 {
			l.Errorf("the tool has gone back, or only as far as %v", positions[0])
		}
	})
	l.run("an abort at the control, and a second attempt", func(l lathe) {
		daq.tell("force", steady)
		dir := l.spec("from         = 36", "from = 55")
		run := l.cutting(dir)
		l.shell("set abort")
		run.says("the program was aborted at line")
		applyReal(l, dir, "yes\n", "-resume").says("")
	})
	l.run("an emergency stop", func(l lathe) {
		run := l.cutting(l.spec())
		l.shell("set estop on")
		run.says("On device.cnc")
		if l.pin("halui.machine.is-on") > 0 {
			l.Error("the machine is on again")
		}
		l.switchOn()
	})
}
