package core

import (
	"cmp"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/chipform/chipform/core/internal/store"
	"github.com/chipform/chipform/schemas"
)

// scribe writes a real run's rows beside the loop, which must never wait for a disk.
type scribe struct {
	trace   *store.TraceWriter
	columns []schemas.Column
	// start is the time of the first row, which follows those of an earlier attempt.
	start float64
	// mayWait is true where time is not real.
	mayWait    bool
	stop, done chan struct{}

	mutex        sync.Mutex
	rows, latest []float64
	failure      error
}

func newScribe(trace *store.TraceWriter, columns []schemas.Column, step float64, mayWait bool) *scribe {
	s := &scribe{trace: trace, columns: columns, start: float64(trace.Rows) * step, mayWait: mayWait, stop: make(chan struct{}), done: make(chan struct{})}
	go func() {
		defer close(s.done)
		var spare []float64
		for last := false; !last; {
			select {
			case <-s.stop:
				last = true
			case <-time.After(20 * time.Millisecond):
			}
			s.mutex.Lock()
			s.rows, spare = spare[:0], s.rows
			s.mutex.Unlock()
			if err := trace.Write(schemas.Samples{Columns: columns, Values: spare}); err != nil {
				s.mutex.Lock()
				s.failure = errors.New((&recordError{err}).diagnostics()[0].Detail)
				s.mutex.Unlock()
				return
			}
		}
	}()
	return s
}

// add fails once rows cannot be kept: a cut does not go on without its record.
func (s *scribe) add(row []float64) error {
	const mostWaiting = 4 << 20 // values
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for s.mayWait && len(s.rows) > mostWaiting && s.failure == nil {
		s.mutex.Unlock()
		time.Sleep(time.Millisecond)
		s.mutex.Lock()
	}
	if len(s.rows) > mostWaiting {
		return cmp.Or(s.failure, errors.New("The disk does not keep up with the record. Put the spec's folder on a local one."))
	}
	s.latest = append(s.latest[:0], row...)
	s.latest[0] += s.start
	s.rows = append(s.rows, s.latest...)
	return s.failure
}

// lastRow is nil before the first.
func (s *scribe) lastRow() []float64 {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return slices.Clone(s.latest)
}

func (s *scribe) close() error {
	close(s.stop)
	<-s.done
	return cmp.Or(s.failure, s.trace.Close())
}
