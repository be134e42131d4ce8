package main

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chipform/chipform/schemas/formats"
)

func TestCodeIsSteppedAtItsOwnRate(t *testing.T) {
	t.Parallel()
	dir := folderWith(t, rig(block(`controller "nudge" "c"`, "rate = 20")))
	plan := planOf(t, chipform(t, dir, "apply", "-auto-approve", "-json", "-dev", gadget(t, "nudger", "1.0.0", "")))
	trace := traceOf(t, dir, "p")
	// 940 N at 60 mm/min, and so the feed rate v settles at v = 30 + 10·0.94·v/60.
	near(t, "the feed rate", trace["feed_rate"][len(trace["time"])/2], 30/(1-9.4/60), 1e-3)
	changes := 0
	for i := 1; trace["time"][i] <= 0.5; i++ {
		if trace["feed_rate"][i] != trace["feed_rate"][i-1] {
			changes++
		}
	}
	near(t, "the samples in half a second", float64(changes), 10, 1)
	figures := plan.Blocks[len(plan.Blocks)-1].Control[0].Outcome.Figures
	if !strings.HasPrefix(figures[0].Note, "none to show: it is code") {
		t.Errorf("the plan shows %+v", figures)
	}
}

func TestCodeThatFailsInASimulationIsBlamed(t *testing.T) {
	t.Parallel()
	dir := folderWith(t, rig(block(`controller "nudge" "c"`, "")))
	for fault, want := range map[string]string{"nan": "feed_rate is not finite", "error": "the rules are lost", "exit": "exit status 7", "hang": "did not answer within 8s"} {
		plan := launch(t, dir, "", "plan", "-json", "-plugin-timeout=8s", "-dev", gadget(t, "nudger", "1.0.0", fault)).says(want)
		if last := plan.Diagnostics[len(plan.Diagnostics)-1]; len(plan.Diagnostics) != 2 || last.Address != "controller.c" {
			t.Errorf("%s gives %+v", fault, plan.Diagnostics)
		}
	}
}

func codeOn(p *plc) string {
	return with(p.spec(), `"adaptive_feed"`, `"nudge"`, "setpoint = 940", "rate = 100", "factor = 8\nsample_rate = 200", "")
}

func TestCodeRunsOnAMachine(t *testing.T) {
	t.Parallel()
	p := newPLC(t)
	p.change(func(s *plcState) { s.starts = true })
	dir := folderWith(t, codeOn(p))
	applyReal(t, dir, "yes\n", "-dev", gadget(t, "nudger", "1.0.0", "")).says("")
	trace := wantWhole(t, dir, "p", formats.Finished)
	near(t, "the command", trace["feed_rate.command"][len(trace["time"])*3/4], 30/(1-9.4/60), 0.5)

	slow := folderWith(t, with(codeOn(p), "delay      = 0.002", "delay = 0.15"))
	applyReal(t, slow, "yes\n", "-dev", gadget(t, "nudger", "1.0.0", "")).says("more than a revolution")
}

func TestCodeThatFailsOnAMachineHoldsTheFeed(t *testing.T) {
	t.Parallel()
	for fault, want := range map[string]string{"2nan": "is not finite", "2exit": "its code has died", "2hang": "its code did not answer"} {
		p := newPLC(t)
		p.change(func(s *plcState) { s.starts = true })
		dir := folderWith(t, codeOn(p))
		applyReal(t, dir, "yes\n", "-dev", gadget(t, "nudger", "1.0.0", fault)).says(want)
		if wantWhole(t, dir, "p", formats.Interrupted); p.state().scale != 0 || p.state().z == 40 {
			t.Errorf("%s leaves the machine at %+v", fault, p.state())
		}
	}
}

func BenchmarkCode(b *testing.B) {
	const seconds = 40 / (30 / (1 - 9.4/60)) * 60 // of the cut
	program, took := gadget(b, "nudger", "1.0.0", ""), map[int]time.Duration{}
	for b.Loop() {
		for _, rate := range []int{10, 100} {
			dir, start := b.TempDir(), time.Now()
			write(b, dir+"/main.hcl", with(rig(block(`controller "nudge" "c"`, fmt.Sprint("rate = ", rate))), "MACHINE", "", "# PROCESS", ""))
			chipform(b, dir, "plan", "-dev", program)
			took[rate] += time.Since(start)
		}
	}
	b.ReportMetric(float64((took[100]-took[10]).Microseconds())/float64(b.N)/(90*seconds), "µs/sample")
	b.ReportMetric(seconds*float64(b.N)/took[100].Seconds(), "×real-time-at-100Hz")
}
