//go:build peers && linux

package main

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/chipform/chipform/schemas/formats"
)

// own is a spec for a program of the user's, whose feed is then the highest.
func (l lathe) own(lines string) string {
	dir := l.spec("# PROGRAM", `file = "own.ngc"`, "max_feed    = 0.35", "max_feed = 0.3\napproach = 1", "feed         = 0.2", "feed = 0.3")
	write(l, dir+"/own.ngc", "G21 G18 G7 G90\nT1 M6\nG43 H1\nS600 M3\nG0 X48 Z60.2\n"+lines+"\nG0 X60\nM2\n")
	return dir
}

func TestPeerLinuxCNCIsCheckedAndGuarded(t *testing.T) {
	if !boxed(t) {
		return
	}
	daq := startDAQ(t)
	daq.tell("force", 1.2)
	refuses := func(l lathe, want string, changes ...string) {
		l.Helper()
		if result := applyReal(l, l.spec(changes...), "yes\n").says(want); result.Run != nil {
			l.Errorf("a run was begun although %s", want)
		}
	}
	refuses(lathe{t}, "LinuxCNC is not running")
	l := startLathe(t)
	refuses(l, "the machine is off")
	if l.pin("halui.estop.is-activated") == 0 {
		t.Error("the emergency stop was cleared")
	}
	l.shell("set estop off", "set machine on")
	if refuses(l, "the machine is not homed"); l.pin("motion.is-all-homed") > 0 {
		t.Error("the machine was homed")
	}
	l.switchOn()

	l.run("what does not fit the plan", func(l lathe) {
		refuses(l, "not set up in inch", "watchdog = 2", `watchdog = 2`+"\n"+`units = "inch"`)
		refuses(l, "Check the device's axes", `"xz"`, `"xyz"`)
		refuses(l, "the guard's watchdog waits 2 s", "watchdog = 2", "")
		l.Setenv("WRONG", "hunter2")
		refuses(l, "refuses the password", "watchdog = 2", "watchdog = 2\n"+block("password", `env = "WRONG"`))
		refuses(l, "refuses the enable password", "watchdog = 2", "watchdog = 2\n"+block("enable_password", `env = "WRONG"`))
		refuses(l, "the connection fails", ":5020", ":5021")
		l.hal("unlinkp", "motion.feed-inhibit")
		refuses(l, "motion.feed-inhibit is not wired")
		l.hal("net", "chipform-stopped", "motion.feed-inhibit")
		l.shell("set mode mdi", "set mdi G4 P60")
		refuses(l, "a program is running")
		later := l.TempDir()
		write(l, later+"/linuxcnc_var", "#!/bin/sh\necho 2.10.0~pre0\n")
		mustRun(l.T, "chmod", "+x", later+"/linuxcnc_var")
		l.Setenv("PATH", later+":"+os.Getenv("PATH"))
		refuses(l, "knows only the commands of 2.9")
	})
	l.run("a program that does not open", func(l lathe) {
		write(l, "/tmp/other.ngc", "G21 G90 G53 G0 Z200\nM2\n")
		l.shell("set mode auto", "set open /tmp/other.ngc")
		// The driver sees a folder that LinuxCNC does not.
		dir, hidden := l.spec(), l.TempDir()
		run := mustRun(l.T, "unshare", "--mount", "sh", "-c", `mount -t tmpfs tmpfs "$1"; echo yes | TMPDIR="$1" chipform -chdir="$2" apply -real || true`, "sh", hidden, dir)
		if l.wantStill(); !strings.Contains(strings.Join(strings.Fields(run), " "), "did not open the program (Unable to open") || l.z() > 100 {
			l.Errorf("the tool is at %v, after %s", l.z(), run)
		}
	})
	l.run("what no hold would stop", func(l lathe) {
		applyReal(l, l.own("G33 Z40 K1"), "yes\n").says("line 6 of the program has G33")
		applyReal(l, l.own("M52 P0\nG1 Z40 F180"), "yes\n").says("turned the adaptive feed off")
	})
	l.run("the guard takes only a feed from 0 to 1", func(l lathe) {
		l.hal("sets", "chipform-arm", "1")
		defer l.hal("sets", "chipform-arm", "0")
		for command, want := range map[string]float64{"-1000000": 0, "250000": 0.25, "2000000000": 1} {
			l.hal("sets", "chipform-command", command)
			eventually(l, command+" is clamped", func() bool { return l.pin("motion.adaptive-feed") == want })
			if said := mustRun(l.T, "sh", "-c", "halcmd sets chipform-command nan || true"); !strings.Contains(said, "invalid") || l.pin("motion.adaptive-feed") != want {
				l.Errorf("NaN gives %q", said)
			}
		}
	})
	for mode, move := range map[string]string{"G94": "G94 G1 Z54 F180", "G95": "G95 G1 Z54 F0.3"} {
		l.run("a program of one's own, in "+mode, func(l lathe) {
			dir := l.own(move)
			l.cutting(dir).says("")
			trace := wantWhole(l.T, dir, rough, formats.Finished)
			near(l.T, "the programmed feed rate", usual(where(l.T, trace, "device.cnc.channel.programmed_feed_rate", "position", 55, 59)), 180, 0.01)
			near(l.T, "the feed rate", usual(where(l.T, trace, "feed_rate", "position", 55, 59)), 141.2, 2)
		})
	}
	l.run("an M52 P0 that reading cannot find", func(l lathe) {
		run := l.cutting(l.own("o1 sub\nM52 P0\no1 endsub\nM52 P1\no1 call\nG94 G1 Z36 F180"))
		run.says("does not follow the adaptive feed")
		l.wantHeld()
	})
	l.run("the watchdog holds a program that turns off all it can", func(l lathe) {
		run := l.cutting(l.own("M49\nM51 P0\nM53 P0\nG94 G1 Z36 F180"))
		processes := family(run.Process.Pid)
		signalTo(l.T, processes, "serve-plugin linuxcnc", syscall.SIGSTOP)
		_ = run.Process.Signal(syscall.SIGSTOP)
		l.wantHeld()
		_ = run.Process.Kill()
		wantGone(l.T, processes)

		// The adaptive feed is still on after an abort, so the guard must let go by itself.
		l.shell("set abort", "set mode mdi", "set mdi G8 G94 G53 G1 X40 F6000")
		eventually(l, "the operator has moved the tool away", func() bool { return l.pin("axis.x.pos-cmd") == 40 })
		l.awaitIdle()
		programs, _ := filepath.Glob("/tmp/chipform-*.ngc")
		l.shell("set mode auto", "set open "+programs[0], "set run")
		if time.Sleep(time.Second); l.pin("axis.x.pos-cmd") != 40 || !strings.Contains(l.shell(strings.Split(strings.Repeat("get error\n", 20), "\n")...), "only under Chipform") {
			l.Error("a program that was left behind can be started by hand")
		}
	})
	l.run("HAL signals are read and written", func(l lathe) {
		l.hal("newsig", "load-cell", "float")
		l.hal("sets", "load-cell", "0.6")
		l.hal("newsig", "pull", "s32")
		signals := block("channel", `name = "force"; signal = "load-cell"; unit = "kN"; min = 0; max = 5`) +
			block("output", `name = "pull"; signal = "pull"; unit = "N"; scale = 10; min = 0; max = 900; safe = 50`)
		puller := block(`actuator "tailstock" "quill"`, "channel = device.cnc.channel.pull") + block(`controller "program" "pull"`,
			block("input", `name = "position"; unit = "mm"`)+block("node", `name = "u"; op = "gain"; in = ["position"]; params = { gain = 100 }`)+block("output", `name = "u"; unit = "N"; actuator = actuator.quill`))
		changes := []string{"device.daq.channel", "device.cnc.channel", "watchdog = 2", "watchdog = 2\n" + signals, `"chuck"`, `"two_chucks"`,
			"[controller.load]", "[controller.load, controller.pull]", `output "cycle_time"`, puller + `output "cycle_time"`, "to           = 60", "to = 59.8"}
		run := l.cutting(l.spec(changes...))
		if got := l.hal("gets", "pull"); got != "90" {
			l.Errorf("the command, which is held at 900 N, is written as %s", got)
		}
		near(l.T, "the feed rate", 60*l.pin("motion.current-vel"), 141.2, 2)
		signalTo(l.T, family(run.Process.Pid), "serve-plugin linuxcnc", syscall.SIGKILL)
		eventually(l, "the signal is safe", func() bool { return l.hal("gets", "pull") == "5" })
		run.says("the driver has died")
		l.shell("set abort")
		refuses(l, "HAL has no signal load-cell2", append(changes[:3:3], with(changes[3], "load-cell", "load-cell2"))...)
		changes[3] = with(changes[3], `signal = "pull"`, `signal = "x-position"`)
		refuses(l, "a pin writes to x-position already", changes...)
	})
}
