//go:build peers && linux

package main

import (
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"
)

// lathe is LinuxCNC, with the configuration of examples/real-lathe.
type lathe struct{ *testing.T }

const latheFolder = "/tmp/lathe"

// startLathe takes changes to its files.
func startLathe(t *testing.T, changes ...string) lathe {
	mustRun(t, "cp", "-r", root+"/examples/real-lathe/linuxcnc", latheFolder)
	for _, name := range []string{"/lathe.ini", "/lathe.hal"} {
		write(t, latheFolder+name, with(read(t, latheFolder+name), changes...))
	}
	mustRun(t, "chmod", "-R", "a+rwX", latheFolder)
	// LinuxCNC refuses root.
	arguments := []string{"linuxcnc", "-r", "lathe.ini"}
	if os.Getuid() == 0 {
		arguments = append(strings.Fields("setpriv --reuid=65534 --regid=65534 --clear-groups"), arguments...)
	}
	command := exec.Command(arguments[0], arguments[1:]...)
	command.Dir, command.Env, command.Stderr = latheFolder, append(os.Environ(), "HOME="+latheFolder), os.Stderr
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	awaitPort(t, "5007")
	return lathe{t}
}

func (l lathe) switchOn() lathe {
	mustRun(l.T, "timeout", "60", latheFolder+"/switch-on")
	return l
}

// run starts each subtest with the tool near the bar, and leaves no program behind.
func (l lathe) run(name string, test func(l lathe)) {
	l.Run(name, func(t *testing.T) {
		own := lathe{t}
		own.shell("set mode mdi", "set mdi G8 G21 G90 G53 G0 X30 Z60", "set wait done")
		own.awaitIdle()
		test(own)
	})
	l.shell("set abort", "set feed_override 100", "set spindle_override 0 100")
	l.awaitIdle()
}

func (l lathe) awaitIdle() {
	eventually(l, "the lathe is idle", func() bool { return l.pin("halui.program.is-idle") > 0 && l.pin("motion.current-vel") == 0 })
}

func (l lathe) hal(args ...string) string { l.Helper(); return mustRun(l.T, "halcmd", args...) }

func (l lathe) pin(name string) float64 {
	l.Helper()
	value, _ := strconv.ParseFloat(strings.NewReplacer("TRUE", "1", "FALSE", "0").Replace(l.hal("getp", name)), 64)
	return value
}

// z is in the program's coordinates, with the offset of tool 1.
func (l lathe) z() float64 { return l.pin("axis.z.pos-cmd") + 2 }

// shell does at linuxcncrsh what an operator does at the display.
func (l lathe) shell(lines ...string) string {
	l.Helper()
	command := exec.Command("socat", "-t", "10", "-", "TCP:127.0.0.1:5007")
	command.Stdin = strings.NewReader("hello EMC test 1.1\r\nset enable EMCTOO\r\n" + strings.Join(lines, "\r\n") + "\r\n")
	printed, err := command.Output()
	if err != nil {
		l.Fatal(err)
	}
	return string(printed)
}

func (l lathe) wantStill() {
	l.Helper()
	eventually(l, "the axis stops", func() bool { return l.pin("motion.current-vel") == 0 })
	before := l.z()
	if time.Sleep(300 * time.Millisecond); l.z() != before {
		l.Errorf("the axis has moved on from %v to %v", before, l.z())
	}
}

// wantHeld also wants the tool short of the end of its cut.
func (l lathe) wantHeld() {
	l.Helper()
	eventually(l, "the program pauses", func() bool { return l.pin("halui.program.is-paused") > 0 })
	if l.wantStill(); l.z() < 45 || l.pin("motion.adaptive-feed") != 0 {
		l.Errorf("the tool is at %v, and the adaptive feed at %v", l.z(), l.pin("motion.adaptive-feed"))
	}
}

// spec is the example with a short approach.
func (l lathe) spec(changes ...string) string {
	return folderWith(l.T, with(with(example(l, "real-lathe"), "  force {", block("program", "safe_distance = 0.2\n# PROGRAM")+"force {"), changes...))
}

// cutting returns a run whose tool is in the bar.
func (l lathe) cutting(dir string, args ...string) *underway {
	l.Helper()
	run := applyReal(l, dir, "yes\n", args...)
	run.until("the tool is in the bar", func() bool { return l.pin("motion.motion-type") == 2 && l.z() < 59.5 })
	return run
}
