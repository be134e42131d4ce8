package core

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

const varied = `
variable "depth" { default = 1 }
variable "fault" { default = "" }
output "depth" { value = process.p.depth }
output "seed" { value = process.p.seed }
`

func rowsOf(t *testing.T, e *Engine, request SweepRequest) (rows []formats.Combination, sweep *Sweep) {
	t.Helper()
	sweep, diagnostics := e.Sweep(t.Context(), request)
	if sweep == nil {
		t.Fatalf("%+v", diagnostics)
	}
	if err := sweep.Each(func(c formats.Combination) error { rows = append(rows, c); return nil }); err != nil || len(rows) != sweep.Rows {
		t.Fatal(err, len(rows))
	}
	return rows, sweep
}

func TestOnlyThePlanThatKillsAPluginIsAnError(t *testing.T) {
	s := newShop(t, varied+pressing("depth = var.depth\nlimit = 5\nmisbehave = var.fault"))
	rows, _ := rowsOf(t, s.Engine, SweepRequest{Request: s.request, Vary: []string{"depth=2,6,11", "fault=none,exit"}})
	var got []string
	for _, row := range rows {
		got = append(got, string(row.Verdict))
	}
	wantJSON(t, got, `["passed", "error", "failed", "error", "error", "error"]`)
	if !strings.Contains(rows[1].Reason, "Plugin crashed") || !strings.Contains(rows[4].Reason, "Too deep") {
		t.Errorf("%+v", rows)
	}
}

func TestShardsAndAResumedSweepGiveTheWholeTable(t *testing.T) {
	s := newShop(t, varied+pressing("depth = var.depth"))
	request := SweepRequest{Request: s.request, Vary: []string{"depth=normal(5,1)"}, Samples: 41}
	whole, sweep := rowsOf(t, s.Engine, request)
	sweep.Discard()

	ctx, cancel := context.WithCancel(t.Context())
	config := fakeConfig()
	config.Progress = func(_ string, p schemas.Progress) {
		if p.Fraction > 0.4 {
			cancel()
		}
	}
	stopped := New(config)
	defer stopped.Close()
	_, diagnostics := stopped.Sweep(ctx, request)
	wantFault(t, diagnostics, "Run the same command again")
	// A kill may tear the last line.
	journal, _ := filepath.Glob(s.request.Dir + "/.chipform/sweeps/*/0.jsonl")
	data, _ := os.ReadFile(journal[0])
	if err := os.WriteFile(journal[0], data[:len(data)-5], 0o644); err != nil {
		t.Fatal(err)
	}
	resumed, sweep := rowsOf(t, s.Engine, request)
	if wantJSON(t, resumed, asJSON(whole)); sweep.Resumed != 17 {
		t.Errorf("%d rows were kept", sweep.Resumed)
	}
	sweep.Discard()

	parts := make([][]formats.Combination, 3)
	for _, shard := range []int{3, 1, 2} {
		request.Shard, request.Shards = shard, 3
		parts[shard-1], sweep = rowsOf(t, s.Engine, request)
		sweep.Discard()
	}
	wantJSON(t, slices.Concat(parts...), asJSON(whole))
	request.Shard = 0
	merged, sweep := rowsOf(t, s.Engine, request)
	if wantJSON(t, merged, asJSON(whole)); sweep.Resumed != 41 || whole[0].Outputs["seed"].Value != float64(*whole[0].Seed) || *whole[0].Seed == *whole[1].Seed {
		t.Errorf("%d rows were merged; %+v", sweep.Resumed, whole[:2])
	}
}

func TestRowsOfOtherInputsAreNotResumed(t *testing.T) {
	s := newShop(t, varied+strings.Replace(pressing("depth = var.depth"), "height = 10", "\nheight = 10\nnotes = \"notes.txt\"\n", 1))
	request := SweepRequest{Request: s.request, Vary: []string{"depth=1,2"}}
	for i, step := range []struct {
		notes, fault string
		resumed      int
	}{{"a", "", 0}, {"a", "", 2}, {"b", "", 0}, {"b", "none", 0}} {
		if err := os.WriteFile(s.request.Dir+"/notes.txt", []byte(step.notes), 0o644); err != nil {
			t.Fatal(err)
		}
		request.Environ = []string{"CHIPFORM_VAR_fault=" + step.fault}
		if _, sweep := rowsOf(t, s.Engine, request); sweep.Resumed != step.resumed {
			t.Errorf("step %d resumes %d rows", i, sweep.Resumed)
		}
	}
}

func TestScrapRateAndCpkOfANormalDepth(t *testing.T) {
	s := newShop(t, varied+pressing("depth = var.depth\nlimit = 5.75\nsteps = 1")+`check "deep" {
  assert {
    condition     = process.p.depth >= 3.5 && var.depth < 100
    error_message = "Too shallow."
  }
}`)
	_, sweep := rowsOf(t, s.Engine, SweepRequest{Request: s.request, Vary: []string{"depth=normal(5,0.5)"}, Samples: 1500})
	statistics, _ := sweep.Statistics()
	within := func(e formats.Estimate, want, width float64) {
		if !(e.Low < want && want < e.High && e.High-e.Low < width) {
			t.Errorf("%+v does not hold %g closely", e, want)
		}
	}
	within(statistics.ScrapRate, (math.Erfc(1.5/math.Sqrt2)+math.Erfc(3/math.Sqrt2))/2, 0.03)
	within(statistics.Capabilities[0].Cpk, 0.5, 0.06)
	within(statistics.Capabilities[1].Cpk, 1, 0.09)
	// With no hit, the score interval ends at z²/(n + z²).
	if e := wilson(0, 40); e.Low != 0 || math.Abs(e.High-3.8415/43.8415) > 1e-5 {
		t.Errorf("%+v", e)
	}
}
