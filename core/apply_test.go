package core

import (
	"context"
	"errors"
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

func (s *shop) statuses() (statuses []formats.Status) {
	runs, diagnostics := Runs(s.request.Dir)
	if diagnostics != nil {
		s.t.Fatal(asJSON(diagnostics))
	}
	for _, run := range runs {
		statuses = append(statuses, run.Status)
	}
	return statuses
}

// rows counts the rows of a run's trace, and checks that none is missing.
func (s *shop) rows(run int) (count int) {
	trace, diagnostics := OpenTrace(s.request.Dir, run, "process.p")
	if trace == nil {
		s.t.Fatal(asJSON(diagnostics))
	}
	defer func() { _ = trace.Close() }()
	for row := make([]float64, 2); ; count++ {
		if err := trace.Next(row); errors.Is(err, io.EOF) {
			return count
		} else if err != nil || row[0] != float64(count) {
			s.t.Fatalf("row %d is %v, %v", count, row, err)
		}
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("it never came true that " + what)
		}
	}
}

func (s *shop) signalled() bool {
	data, _ := os.ReadFile(s.path("signal"))
	return strings.HasSuffix(string(data), "\n")
}

func TestEachApplyIsANewRunWithItsOwnSeed(t *testing.T) {
	s := newShop(t, pressing("steps = 5000")+`output "seed" { value = process.p.seed }`)
	first, second := wantClean(t, s.apply()), wantClean(t, s.apply())
	if second.Run.Number != 2 || first.Run.Seed == second.Run.Seed || second.Outputs["seed"].Value != float64(second.Run.Seed) || s.rows(1) != 5000 {
		t.Errorf("got %s and %s", asJSON(first.Run), asJSON(second.Run))
	}
	stored, _ := OpenRun(s.request.Dir, 1)
	wantJSON(t, stored, asJSON(first))
	wantJSON(t, s.plan().Comparison, `{"run": 2, "mode": "simulated", "changes": []}`)
	s.request.Seed = &first.Run.Seed
	wantJSON(t, s.apply().Outputs, asJSON(first.Outputs))
}

func TestAPlanSaysWhatChangedSinceTheLastFinishedRun(t *testing.T) {
	s := newShop(t, pressing("")+"output \"d\" { value = process.p.depth }\nsensor \"gauge\" \"old\" {}\n")
	wantClean(t, s.apply())
	s.write("main.hcl", pressing("depth = 5\nmisbehave = \"panic\"\nin_run = true"))
	s.apply()
	wantJSON(t, s.statuses(), `["finished", "failed"]`)
	s.write("main.hcl", pressing(`depth = "0.2 cm"`)+"output \"d\" { value = process.p.depth }\nsensor \"gauge\" \"new\" {}\n")
	wantJSON(t, s.plan().Comparison, `{"run": 1, "mode": "simulated", "changes": [
		{"address": "process.p", "action": "changed", "arguments": [{"path": "depth", "before": 1, "after": 2, "unit": "mm"}], "before": [{"name": "depth", "label": "", "value": 1}]},
		{"address": "sensor.new", "action": "added"}, {"address": "sensor.old", "action": "removed"},
		{"address": "output.d", "action": "changed", "arguments": [{"path": "value", "before": 1, "after": 2, "unit": "mm"}]}]}`)
}

func TestASavedPlanIsRefusedOnceAnythingDiffers(t *testing.T) {
	spec := "variable \"d\" {}\n" + strings.Replace(pressing("depth = var.d"), "height", "notes = \"notes.txt\"\nheight", 1)
	for want, change := range map[string]func(*shop, *formats.Plan){
		"":                                       func(s *shop, _ *formats.Plan) { s.write("main.hcl", strings.ReplaceAll(spec, "\n", "\r\n")) },
		"the file main.hcl has changed":          func(s *shop, _ *formats.Plan) { s.write("main.hcl", spec+"# more\n") },
		"the file a.auto.vars is new":            func(s *shop, _ *formats.Plan) { s.write("a.auto.vars", "d = 2") },
		"the data file notes.txt has changed":    func(s *shop, _ *formats.Plan) { s.write("notes.txt", "other") },
		"the variable d has changed":             func(s *shop, _ *formats.Plan) { s.request.Environ = []string{"CHIPFORM_VAR_d=3"} },
		"the plugin fake has changed":            func(_ *shop, saved *formats.Plan) { saved.Origin.Plugins[0].SHA256 = "0" },
		"does not say what it was made from":     func(_ *shop, saved *formats.Plan) { saved.Origin = nil },
		"control logic of process.p has changed": func(_ *shop, saved *formats.Plan) { saved.Blocks[1].Designs = []schemas.Design{{}} },
	} {
		s := newShop(t, spec)
		s.write("notes.txt", "notes")
		s.request.Environ, s.request.ToSave = []string{"CHIPFORM_VAR_d=2"}, true
		if diagnostics := SavePlan(s.path("saved"), wantClean(t, s.plan())); diagnostics != nil {
			t.Fatal(diagnostics)
		}
		saved, _ := OpenPlan(s.path("saved"))
		change(s, saved)
		if result := s.Apply(t.Context(), ApplyRequest{Request: s.request, Saved: saved}); want == "" {
			wantClean(t, result)
		} else if wantFault(t, result.Diagnostics, want); s.statuses() != nil {
			t.Errorf("%s: a run was begun", want)
		}
	}
}

func TestWhatWasApprovedIsWhatRuns(t *testing.T) {
	s := newShop(t, "variable \"d\" {}\n"+pressing("depth = var.d")+`output "d" { value = process.p.depth }`)
	s.write("a.auto.vars", "d = 2")
	result := s.Apply(t.Context(), ApplyRequest{Request: s.request, Approve: func(*formats.Plan) error {
		s.write("a.auto.vars", "d = 3")
		return nil
	}})
	wantJSON(t, result.Outputs["d"].Value, "2")
	wantFault(t, s.Apply(t.Context(), ApplyRequest{Request: s.request, Approve: func(*formats.Plan) error { return errors.New("no") }}).Diagnostics, "Not approved")
	wantJSON(t, s.statuses(), `["finished"]`)
}

const waitingInRun = "in_run = true\nsignal = \"DIR/signal\"\nawait = \"DIR/never\""

func TestARunHoldsTheLockAndCanBeInterrupted(t *testing.T) {
	s := newShop(t, pressing(waitingInRun))
	ctx, interrupt := context.WithCancel(t.Context())
	results := make(chan *formats.Plan)
	go func() { results <- s.Apply(ctx, ApplyRequest{Request: s.request}) }()
	eventually(t, "the run began", s.signalled)

	wantJSON(t, s.statuses(), `["running"]`)
	host, _ := os.Hostname()
	wantFault(t, s.apply().Diagnostics, "Runs are locked", host, "process "+asJSON(os.Getpid()))
	interrupt()
	wantFault(t, (<-results).Diagnostics, "Interrupted")

	s.write("main.hcl", pressing(""))
	wantClean(t, s.apply())
	wantJSON(t, s.statuses(), `["interrupted", "finished"]`)
}

func TestADamagedOrNewerRunSpoilsNoOther(t *testing.T) {
	s := newShop(t, pressing(""))
	s.apply()
	s.apply()
	s.write("runs/0002/plan.json", `{"format_version": "2.0", "blocks": "another shape"}`)
	plan := s.plan()
	if wantFault(t, plan.Diagnostics, "Run 2", "upgrade Chipform"); !plan.Passed || plan.Comparison.Run != 1 {
		t.Errorf("got %s", asJSON(plan.Comparison))
	}
	s.write("later", `{"format_version": "1.7", "blocks": [], "unheard_of": 1}`)
	if _, diagnostics := OpenPlan(s.path("later")); diagnostics != nil {
		t.Errorf("a later minor version: %v", diagnostics)
	}
}

// A kill can fall on any byte of the journal's last line.
func TestAJournalThatIsCutShortStillReads(t *testing.T) {
	s := newShop(t, pressing(""))
	s.apply()
	journal, _ := os.ReadFile(s.path("runs/0001/journal.jsonl"))
	for _, want := range []string{`["finished"]`, `["interrupted"]`} {
		for length := strings.Index(string(journal), "\n") + 1; length < len(journal)-1; length += 7 {
			s.write("runs/0001/journal.jsonl", string(journal[:length]))
			wantJSON(t, s.statuses(), want)
		}
		_ = os.Remove(s.path("runs/0001/result.json"))
	}
}
