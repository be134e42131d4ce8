package core

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/chipform/chipform/core/internal/axis"
	"github.com/chipform/chipform/lang"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

// study plans one spec many times, with no plots and no comparison.
type study struct {
	engine *Engine
	base   *walk
	axes   []axis.Axis
	memory memory
	frugal bool
	// alone is held for writing by a plan that is tried again after a plugin has died.
	alone sync.RWMutex
}

// newStudy checks the spec with the varied variables unknown, so that a fault of every plan is reported once.
// It returns that check's plan, which has the names and units of variables and outputs.
func (e *Engine) newStudy(ctx context.Context, request Request, vary []string) (*study, *formats.Plan, []formats.Diagnostic) {
	base, diagnostics := e.prepare(request, false)
	if base == nil {
		return nil, nil, diagnostics
	}
	s := &study{engine: e, base: base}
	var names []string
	for _, text := range vary {
		a, err := axis.Parse(text)
		if err == nil && slices.Contains(names, a.Name) {
			err = fmt.Errorf("%s is varied already. Give all its values in one -vary", a.Name)
		}
		if err != nil {
			return nil, nil, failed("Invalid -vary", "In %.80q, %s.", text, strings.TrimRight(err.Error(), "."))
		}
		s.axes, names = append(s.axes, a), append(names, a.Name)
	}
	outline, diagnostics := s.outline(ctx, names)
	if outline == nil {
		return nil, nil, diagnostics
	}
	return s, outline, nil
}

// outline checks the spec with some variables unknown. It is nil after an error.
func (s *study) outline(ctx context.Context, unknown []string) (*formats.Plan, []formats.Diagnostic) {
	open, diagnostics := s.base.evaluation.Without(unknown)
	if open == nil {
		return nil, diagnostics
	}
	outline := (&walk{engine: s.engine, graph: s.base.graph, evaluation: open, checking: true, seed: s.base.seed}).plan(ctx)
	if formats.HasErrors(outline.Diagnostics) {
		return nil, outline.Diagnostics
	}
	return outline, nil
}

// try plans the spec with a value for each axis.
func (s *study) try(ctx context.Context, values []string, seed uint64) (*walk, *formats.Plan) {
	given := map[string]string{}
	for i, value := range values {
		given[s.axes[i].Name] = value
	}
	evaluation, diagnostics := s.base.evaluation.With(given, ", from -vary")
	if evaluation == nil {
		return &walk{}, s.engine.emptyPlan(diagnostics)
	}
	return s.plan(ctx, s.base.graph, evaluation, seed)
}

// plan tries once more, with no other plan under way, if a plugin dies. So only the plan that kills it fails.
func (s *study) plan(ctx context.Context, g *graph, evaluation *lang.Evaluation, seed uint64) (*walk, *formats.Plan) {
	once := func() (*walk, *formats.Plan) {
		w := &walk{engine: s.engine, graph: g, evaluation: evaluation.Again(), seed: seed, memory: &s.memory, frugal: s.frugal}
		return w, w.plan(ctx)
	}
	s.alone.RLock()
	w, plan := once()
	if s.alone.RUnlock(); !w.lostAPlugin() {
		return w, plan
	}
	s.alone.Lock()
	defer s.alone.Unlock()
	defer s.engine.bury()
	s.engine.bury()
	return once()
}

func (w *walk) lostAPlugin() bool {
	for range w.lost.Range {
		return true
	}
	return false
}

// bury forgets the plugins that have died, so that they start afresh. No call may be under way.
func (e *Engine) bury() {
	for _, p := range e.plugins {
		if p.running != nil && p.running.Gone() {
			p.running.Close()
			p.running = nil
		}
	}
}

// inOrder does count jobs on all cores, and hands their results over in order. It holds only a few at a time.
func inOrder[T any](ctx context.Context, count int, do func(i int) T, take func(T) error) (err error) {
	const ahead = 32
	// A plan waits on its plugins for part of its time.
	workers := runtime.GOMAXPROCS(0) + 1
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	results, slots := make(chan chan T, ahead*workers), make(chan struct{}, workers)
	go func() {
		defer close(results)
		for i := 0; i < count && ctx.Err() == nil; i++ {
			result := make(chan T, 1)
			results <- result
			slots <- struct{}{}
			go func() {
				result <- do(i)
				<-slots
			}()
		}
	}()
	for result := range results {
		if value := <-result; ctx.Err() == nil {
			if err = take(value); err != nil {
				stop()
			}
		}
	}
	return cmp.Or(err, ctx.Err())
}

// memory keeps the latest blocks' outcomes, since most do not change from one plan of a study to the next.
type memory struct {
	mutex        sync.Mutex
	newer, older map[memoryKey]*formats.Block
}

type memoryKey [sha256.Size]byte

func keyOf(b *block, seed uint64) memoryKey {
	if b.Block.Kind != schemas.Process {
		seed = 0
	}
	return sha256.Sum256([]byte(asJSON([]any{b.Block, seed})))
}

func (m *memory) recall(key memoryKey) *formats.Block {
	m.mutex.Lock()
	record := cmp.Or(m.newer[key], m.older[key])
	if m.mutex.Unlock(); record != nil {
		m.keep(key, record)
	}
	return record
}

func (m *memory) keep(key memoryKey, record *formats.Block) {
	const generation = 64
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.newer == nil || len(m.newer) >= generation {
		m.newer, m.older = map[memoryKey]*formats.Block{}, m.newer
	}
	m.newer[key] = record
}
