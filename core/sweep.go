package core

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/chipform/chipform/core/internal/axis"
	"github.com/chipform/chipform/core/internal/store"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

// SweepRequest asks for many plans of one spec.
type SweepRequest struct {
	Request
	// Vary holds the text of each -vary flag. The last variable changes fastest.
	Vary []string
	// Samples, if above 0, draws that many in place of every combination.
	Samples int
	// Shard, counted from 1, picks one of Shards runs of rows. With 0 all are planned.
	Shard, Shards int
}

// Sweep is a finished table. Its rows stay on disk, where the same request finds them again.
type Sweep struct {
	Variables, Outputs []schemas.Column
	// Rows counts those of the table, and Resumed those of them that were found planned already.
	Rows, Resumed int

	*study
	request SweepRequest
	store   store.Sweep
	parts   []sweepPart
	hashes  sync.Map // of data files, by path
}

// sweepPart is the rows from one number up to another, and the stretch that holds them.
type sweepPart struct {
	*store.Stretch
	from, to int
}

// Sweep plans every row that is not planned yet. It is nil when the diagnostics hold an error.
func (e *Engine) Sweep(ctx context.Context, request SweepRequest) (*Sweep, []formats.Diagnostic) {
	study, outline, diagnostics := e.newStudy(ctx, request.Request, request.Vary)
	if study == nil {
		return nil, diagnostics
	}
	s := &Sweep{study: study, request: request}
	// Samples need the value of every verdict, for its Cpk.
	s.frugal = request.Samples == 0
	total, diagnostics := s.count()
	if diagnostics != nil {
		return nil, diagnostics
	}
	for _, a := range s.axes {
		s.Variables = append(s.Variables, schemas.Column{Name: a.Name, Unit: outline.Variables[a.Name].Unit})
	}
	for _, d := range s.base.graph.declarations {
		if name, isOutput := strings.CutPrefix(d.Address, "output."); isOutput {
			s.Outputs = append(s.Outputs, schemas.Column{Name: name, Unit: outline.Outputs[name].Unit})
		}
	}
	from, to := 0, total
	if request.Shard > 0 {
		from, to = total*(request.Shard-1)/request.Shards, total*request.Shard/request.Shards
	}
	s.Rows, s.Resumed = to-from, to-from
	defer s.engine.report("sweep", 1)
	switch err, busy := s.fill(ctx, outline, from, to), new(store.Busy); {
	case ctx.Err() != nil:
		return nil, failed(interrupted, "The sweep was stopped before its end. Run the same command again, and it goes on from there.")
	case errors.As(err, &busy):
		return nil, failed("Sweep is under way", "Another process is planning these rows. Wait for it to end, and run the command again.")
	case err != nil:
		return nil, failed("Cannot keep the sweep's rows", "%s", advised(err, "Free some disk space, or check the permissions of .chipform/ in the spec's folder, and run the command again."))
	}
	return s, nil
}

func (s *Sweep) count() (int, []formats.Diagnostic) {
	if s.request.Samples > 0 {
		return s.request.Samples, nil
	}
	total := 1
	for _, a := range s.axes {
		switch total *= a.Count; {
		case a.Distribution != "":
			return 0, failed("Invalid -vary", "%s has a distribution. Add -samples N to draw from it.", a.Name)
		case a.Count == 0:
			return 0, failed("Invalid -vary", "The range of %s has no step. Write it as FROM:TO:STEP, or add -samples N.", a.Name)
		case total > axis.MostValues:
			return 0, failed("Too many combinations", "The limit is 100 million. Lengthen the steps, or use -samples N.")
		}
	}
	return total, nil
}

// key stands for all that the rows depend on, but for data files, which each row names.
func (s *Sweep) key(ctx context.Context, outline *formats.Plan) (string, error) {
	facts := []any{s.base.evaluation.Files(), outline.Variables, s.request.Vary, s.request.Samples, s.base.seed}
	for _, p := range s.engine.plugins {
		if p.running != nil {
			sum, err := s.engine.hashOf(ctx, p)
			if facts = append(facts, sum); err != nil {
				return "", err
			}
		}
	}
	sum := sha256.Sum256([]byte(asJSON(facts)))
	return hex.EncodeToString(sum[:12]), nil
}

func (s *Sweep) hashOf(ctx context.Context, path string) string {
	sum, known := s.hashes.Load(path)
	if !known {
		// A file that cannot be read fails its rows.
		sum, _ = hashFile(ctx, path)
		s.hashes.Store(path, sum)
	}
	return sum.(string)
}

func (s *Sweep) fill(ctx context.Context, outline *formats.Plan, from, to int) error {
	key, err := s.key(ctx, outline)
	if err == nil {
		s.store, err = store.OpenSweep(s.request.Dir, key)
	}
	if err != nil {
		return err
	}
	stretches, err := s.store.Stretches(func(entry formats.SweepEntry) bool {
		return !slices.ContainsFunc(entry.Data, func(f formats.File) bool { return s.hashOf(ctx, f.Path) != f.SHA256 })
	})
	for row := from; row < to && err == nil; row = s.parts[len(s.parts)-1].to {
		part := sweepPart{&store.Stretch{First: row}, row, to}
		for i, other := range stretches {
			if other.First > row {
				part.to = min(part.to, other.First)
			} else if end := other.First + other.Count; end >= row && end >= part.First+part.Count && (end > row || other.First >= from) {
				part.Stretch = &stretches[i]
			}
		}
		if end := part.First + part.Count; end > row {
			part.to = min(end, to)
		} else {
			err = s.extend(ctx, part, from)
		}
		s.parts = append(s.parts, part)
	}
	return err
}

func (s *Sweep) extend(ctx context.Context, part sweepPart, first int) error {
	rows, err := s.store.Append(part.Stretch)
	if err != nil {
		return err
	}
	err = inOrder(ctx, part.to-part.from, func(i int) formats.SweepEntry { return s.row(ctx, part.from+i) }, func(entry formats.SweepEntry) error {
		s.Resumed--
		s.engine.report("sweep", float64(part.First+part.Count-first)/float64(s.Rows))
		return rows.Add(entry)
	})
	return errors.Join(err, rows.Close())
}

// row depends on its number alone, so it is the same in any shard and on any number of cores.
func (s *Sweep) row(ctx context.Context, number int) (entry formats.SweepEntry) {
	c, values, seed := &entry.Combination, make([]string, len(s.axes)), s.base.seed
	if s.request.Samples > 0 {
		random := rand.New(rand.NewChaCha8(sha256.Sum256([]byte(asJSON([]any{seed, number})))))
		// A spreadsheet keeps fifteen digits.
		seed = random.Uint64N(1e15)
		for i, a := range s.axes {
			values[i] = a.Draw(random)
		}
		c.Seed = &seed
	} else {
		for i, a := range slices.Backward(s.axes) {
			values[i], number = a.At(number%a.Count), number/a.Count
		}
	}
	w, plan := s.try(ctx, values, seed)
	c.Variables, c.Outputs, c.Limits, c.Verdict = s.varied(plan, values), plan.Outputs, limitsOf(plan), formats.Fails
	var reasons []string
	for _, l := range c.Limits {
		if !l.Passed {
			reasons = append(reasons, map[bool]string{true: "warning: "}[l.Warning]+l.Name)
		}
	}
	if c.Reason = strings.Join(reasons, "; "); plan.Passed {
		c.Verdict = formats.Passes
	} else if formats.HasErrors(plan.Diagnostics) {
		c.Verdict, c.Reason = formats.Refused, firstError(plan.Diagnostics)
	}
	for _, path := range slices.Sorted(maps.Values(w.dataFiles())) {
		entry.Data = append(entry.Data, formats.File{Path: path, SHA256: s.hashOf(ctx, path)})
	}
	return entry
}

// varied gives the axes' variables as the spec took them, or as they were written if it did not.
func (s *study) varied(plan *formats.Plan, values []string) map[string]formats.Value {
	variables := map[string]formats.Value{}
	for i, a := range s.axes {
		value, taken := plan.Variables[a.Name]
		if number, err := strconv.ParseFloat(values[i], 64); !taken && err == nil && math.Abs(number) < math.Inf(1) {
			value.Value = number
		} else if !taken {
			value.Value = values[i]
		}
		variables[a.Name] = formats.Value{Value: value.Value, Unit: value.Unit}
	}
	return variables
}

// Each reads the rows in order. It may be called again.
func (s *Sweep) Each(do func(formats.Combination) error) error {
	for _, part := range s.parts {
		if err := s.store.Each(*part.Stretch, part.from, part.to, do); err != nil {
			return err
		}
	}
	return nil
}

// Discard drops the rows from the disk, once they are safely elsewhere. Those of a shard stay, for the whole sweep to merge.
func (s *Sweep) Discard() {
	if s.request.Shard == 0 {
		s.store.Remove()
	}
}
