package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/chipform/chipform/schemas/formats"
)

// Each folder holds what one version of the formats stored. It is never made again.
func TestStoredRecordsStillOpen(t *testing.T) {
	versions, _ := filepath.Glob("testdata/formats/*")
	if !slices.Contains(versions, filepath.Join("testdata/formats", formats.Version)) {
		t.Errorf("there is no sample of version %s", formats.Version)
	}
	for _, version := range versions {
		dir := copyOf(t, version)
		for stored, shown := range map[string][]byte{"saved.plan": chipform(t, dir, "show", "-json", "saved.plan"), "runs/0001/result.json": chipform(t, dir, "show", "-json")} {
			var before, after any
			if json.Unmarshal([]byte(read(t, filepath.Join(dir, stored))), &before) != nil || json.Unmarshal(shown, &after) != nil || !holdsAll(after, before) {
				t.Errorf("%s of %s does not open whole", stored, version)
			}
		}
		chipform(t, dir, "show", "-report=page.html")
		if rows := bytes.Count(chipform(t, dir, "export", "process.pass"), []byte("\n")); rows < 200 {
			t.Errorf("%s: %d rows", version, rows)
		}
		if plan := planOf(t, chipform(t, dir, "plan", "-json")); plan.Comparison == nil || slices.ContainsFunc(plan.Comparison.Changes, func(c formats.Change) bool { return c.Arguments != nil }) {
			t.Errorf("%s: its own spec compares as %+v", version, plan.Comparison)
		}
	}
}

func TestAStoredRealRunStillOpens(t *testing.T) {
	versions, _ := filepath.Glob("testdata/real-runs/*")
	for _, version := range versions {
		dir := copyOf(t, version)
		var before, after any
		if json.Unmarshal([]byte(read(t, dir+"/runs/0001/result.json")), &before) != nil || json.Unmarshal(chipform(t, dir, "show", "-json"), &after) != nil || !holdsAll(after, before) {
			t.Errorf("%s does not open whole", version)
		}
		near(t, "the last reading", slices.Max(wantWhole(t, dir, "p", formats.Finished)["sensor.s"][100:]), 940, 100)
	}
	if len(versions) == 0 {
		t.Error("there is no sample")
	}
}

// holdsAll allows fields that a later version added.
func holdsAll(after, before any) bool {
	switch before := before.(type) {
	case map[string]any:
		after, _ := after.(map[string]any)
		for name, value := range before {
			if !holdsAll(after[name], value) {
				return false
			}
		}
		return true
	case []any:
		after, _ := after.([]any)
		return slices.EqualFunc(after, before, holdsAll)
	}
	return after == before
}

func TestATraceIsTheSameInEveryFormat(t *testing.T) {
	dir := copyOf(t, root+"/examples/hard-spot")
	chipform(t, dir, "apply", "-auto-approve")
	for line := range strings.Lines(read(t, dir+"/runs/0001/journal.jsonl")) {
		if err := conforms("journal-entry", []byte(line)); err != nil {
			t.Error(err)
		}
	}
	header, _, _ := strings.Cut(read(t, dir+"/runs/0001/traces/1-process.first.trace"), "\n")
	if err := conforms("trace-header", []byte(header)); err != nil {
		t.Error(err)
	}

	cells, err := csv.NewReader(bytes.NewReader(chipform(t, dir, "export", "process.first"))).ReadAll()
	var response formats.Response
	if err != nil || json.Unmarshal(chipform(t, dir, "export", "process.first", "-json"), &response) != nil {
		t.Fatal(err)
	}
	type row struct {
		Time     float64 `parquet:"time"`
		Position float64 `parquet:"position"`
		Force    float64 `parquet:"cutting_force"`
	}
	chipform(t, dir, "export", "process.first", "-out=first.parquet")
	rows, err := parquet.ReadFile[row](dir + "/first.parquet")
	const revolutions = 300 / 0.25
	if err != nil || len(rows) != len(cells)-1 || len(rows) != len(response.Rows) || len(rows) < 20*revolutions {
		t.Fatalf("%d, %d and %d rows, %v", len(rows), len(cells)-1, len(response.Rows), err)
	}
	forceAt := map[int]float64{}
	for i, r := range rows {
		force, _ := strconv.ParseFloat(cells[i+1][2], 64)
		if math.Abs(force-r.Force) > 1e-8 || force != response.Rows[i][2] || math.Abs(r.Time-float64(i)*rows[1].Time) > 1e-9 {
			t.Fatalf("row %d is %v, %v and %v", i, r, cells[i+1], response.Rows[i])
		}
		forceAt[int(r.Position)] = r.Force
	}
	// The band is 40 % harder and 2 mm deep in place of 1.5 mm; deflection takes a little back.
	for _, outside := range []int{138, 171} {
		if ratio := forceAt[155] / forceAt[outside]; math.Abs(ratio/(1.4*2/1.5)-1) > 0.01 {
			t.Errorf("the force in the band is %v times that at %d mm", ratio, outside)
		}
	}
}
