package store

import (
	"bytes"
	"testing"
)

func FuzzRecords(f *testing.F) {
	f.Add([]byte(`{"format_version":"1.0","blocks":[],"event":"started","run":{"status":"running"}}` + "\n"))
	f.Add([]byte(`{"format_version":"1.0","columns":[{"name":"t"}]}` + "\n12345678123"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if plan, err := decodePlan(data); err == nil && plan.FormatVersion == "" {
			t.Error("a plan with no version")
		}
		if run, err := readJournal(data); err == nil && run.Status == "" {
			t.Error("a run with no status")
		}
		trace, err := readTrace(bytes.NewReader(data), int64(len(data)))
		if err != nil {
			return
		}
		var rows int64
		for trace.Next(make([]float64, len(trace.Columns))) == nil {
			rows++
		}
		if rows != trace.Rows {
			t.Errorf("%d rows of %d", rows, trace.Rows)
		}
	})
}
