package main

import (
	"bytes"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"
)

// BenchmarkPlateStudy runs the command in the example's own comment, with all its processes held to two cores and to one.
func BenchmarkPlateStudy(b *testing.B) {
	spec, dir := example(b, "plate-study"), copyOf(b, root+"/examples/plate-study")
	sweep := func(cores string, more ...string) (seconds, megabytes float64, rows int) {
		command := exec.Command("taskset", append([]string{"-c", cores, "chipform", "-chdir=" + dir, "sweep"}, more...)...)
		for _, vary := range regexp.MustCompile(`-vary \S+`).FindAllString(spec, -1) {
			command.Args = append(command.Args, strings.Fields(vary)...)
		}
		start := time.Now()
		table, err := command.Output()
		if err != nil {
			b.Fatal(err)
		}
		// The peak is that of the largest process, plugins included.
		return time.Since(start).Seconds(), float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1e3, bytes.Count(table, []byte("\n")) - 1
	}
	for b.Loop() {
		two, peak, rows := sweep("0,1")
		one, _, _ := sweep("0")
		_, tenth, _ := sweep("0,1", "-shard=5/10")
		b.ReportMetric(float64(2*rows), "runs")
		b.ReportMetric(two, "s/two-cores")
		b.ReportMetric(one/two, "x-one-core")
		b.ReportMetric(peak, "MB")
		b.ReportMetric(peak/tenth, "x-memory-of-a-tenth")
	}
}
