package main

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/chipform/chipform/schemas/formats"
)

// family lists a command's processes, with their command lines.
func family(pid int) map[int]string {
	line, _ := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", pid))
	all := map[int]string{pid: strings.ReplaceAll(string(line), "\x00", " ")}
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", pid))
	for _, list := range lists {
		children, _ := os.ReadFile(list)
		for child := range strings.FieldsSeq(string(children)) {
			number, _ := strconv.Atoi(child)
			for pid, line := range family(number) {
				all[pid] = line
			}
		}
	}
	return all
}

func signalTo(t *testing.T, processes map[int]string, name string, signal syscall.Signal) {
	t.Helper()
	for pid, line := range processes {
		if strings.Contains(line, name) && syscall.Kill(pid, signal) == nil {
			return
		}
	}
	t.Fatalf("there is no %s among %v", name, processes)
}

func wantGone(t *testing.T, processes map[int]string) {
	t.Helper()
	for pid, line := range processes {
		// One that has ended has no command line, even before it is waited for.
		eventually(t, line+"has ended", func() bool { return family(pid)[pid] == "" })
	}
}

func TestOutputsAreMadeSafeHoweverChipformEnds(t *testing.T) {
	t.Parallel()
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGKILL, syscall.SIGSTOP} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			plc := newPLC(t)
			dir := plc.folder(t)
			plc.change(func(s *plcState) { s.starts, s.hardness = true, 4 })
			run := applyReal(t, dir, "yes\n")
			run.until("it cuts", func() bool { return plc.state().z < 39.7 })
			processes := family(run.Process.Pid)
			if signal == syscall.SIGKILL {
				// Even a driver that is frozen must wake and do its duty.
				signalTo(t, processes, "serve-plugin modbus", syscall.SIGSTOP)
			}
			_ = run.Process.Signal(signal)
			eventually(t, "the override is 0", func() bool { return plc.state().scale == 0 })
			if _ = run.Process.Signal(syscall.SIGCONT); signal == syscall.SIGSTOP {
				run.says("Run was stopped")
			}
			wantGone(t, processes)
			if wantWhole(t, dir, "p", formats.Interrupted); plc.state().scale != 0 || plc.state().parts > 0 {
				t.Errorf("it has gone on: %+v", plc.state().z)
			}
			before := plc.state().requests
			chipform(t, dir, "apply", "-abandon")
			if wantWhole(t, dir, "p", formats.Abandoned); plc.state().requests != before {
				t.Error("-abandon has opened a device, without -real")
			}
		})
	}
}

func TestACutDoesNotGoOnWithoutItsRecord(t *testing.T) {
	t.Parallel()
	plc := newPLC(t)
	dir := plc.folder(t)
	plc.change(func(s *plcState) { s.starts, s.hardness = true, 4 })
	run := applyReal(t, dir, "yes\n")
	run.until("it cuts", func() bool { return plc.state().z < 39.9 })
	// A limit on the size of a file stands in for a full disk.
	if err := unix.Prlimit(run.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: 30_001, Max: 30_001}, nil); err != nil {
		t.Fatal(err)
	}
	run.says("Free some disk space")
	if wantWhole(t, dir, "p", formats.Interrupted); plc.state().scale != 0 || plc.state().parts > 0 {
		t.Error("the feed is not held")
	}
}

func TestAKilledRunGoesOnInTheSameRecord(t *testing.T) {
	t.Parallel()
	plc := newPLC(t)
	dir := plc.folder(t)
	plc.change(func(s *plcState) { s.starts = true })
	run := applyReal(t, dir, "yes\n")
	run.until("it cuts", func() bool { return plc.state().z < 39.5 })
	processes := family(run.Process.Pid)
	_ = run.Process.Kill()
	wantGone(t, processes)
	for _, name := range []string{"journal.jsonl", "traces/1-process.p.trace"} {
		write(t, dir+"/runs/0001/"+name, read(t, dir+"/runs/0001/"+name)+`{"cut sho`)
	}
	applyReal(t, dir, "", "-resume").says("Not approved")
	applyReal(t, dir, "yes\n", "-resume").says("")
	positions := wantWhole(t, dir, "p", formats.Finished)["position"]
	if slices.Reverse(positions); !slices.IsSorted(positions) || positions[0] > 37.2 || positions[len(positions)-1] < 39.8 {
		t.Errorf("the record runs from %v to %v", positions[len(positions)-1], positions[0])
	}
}

// BenchmarkLoop runs a whole apply at 1 kHz against a Modbus server, and then a loop that only sleeps.
func BenchmarkLoop(b *testing.B) {
	quantiles := func(name string, times []float64) {
		slices.Sort(times)
		b.ReportMetric(1e6*times[len(times)/2], "µs-"+name+"-median")
		b.ReportMetric(1e6*times[len(times)*99/100], "µs-"+name+"-p99")
	}
	for b.Loop() {
		plc, dir := newPLC(b), b.TempDir()
		write(b, dir+"/main.hcl", with(plc.spec(), "sample_rate = 200", "sample_rate = 1000", "max_age", "rate = 1000\nmax_age", "MACHINE", "", "PROCESS", ""))
		plc.change(func(s *plcState) { s.starts, s.hardness = true, 3 })
		timing := recordOf(b, applyReal(b, dir, "yes\n").says(""), "process.p").Timing
		b.ReportMetric(1e6*timing.Lateness.Median, "µs-late-median")
		b.ReportMetric(1e6*timing.Lateness.P99, "µs-late-p99")
		b.ReportMetric(100*float64(timing.Missed)/float64(timing.Steps+timing.Missed), "%-missed")
		quantiles("delay", plc.state().delays)
		bare := bareLateness(timing.Steps)
		quantiles("bare-late", bare)
		b.ReportMetric(timing.Lateness.Median/bare[len(bare)/2], "x-bare")
	}
}

func bareLateness(steps int) (lateness []float64) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	_ = unix.Prctl(unix.PR_SET_TIMERSLACK, 1, 0, 0, 0)
	now := func() int64 {
		var t unix.Timespec
		_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &t)
		return t.Nano()
	}
	for due := now(); len(lateness) < steps; {
		due += int64(time.Millisecond) * (1 + (now()-due)/int64(time.Millisecond))
		for now() < due {
			_ = unix.ClockNanosleep(unix.CLOCK_MONOTONIC, unix.TIMER_ABSTIME, new(unix.NsecToTimespec(due)), nil)
		}
		lateness = append(lateness, float64(now()-due)/1e9)
	}
	return lateness
}
