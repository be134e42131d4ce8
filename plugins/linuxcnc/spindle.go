package linuxcnc

import (
	"fmt"
	"math"
	"sync/atomic"
	"time"
)

// spindle sets the override beside the loop, since each order takes a tenth of a second.
// The operator's knob sets the same value, so once that has moved, it is left alone for good.
type spindle struct {
	percent        atomic.Int64
	yielded        atomic.Bool
	stopping, done chan struct{}
}

func steerSpindle(shell *shell) *spindle {
	s := &spindle{stopping: make(chan struct{}), done: make(chan struct{})}
	s.want(1)
	go func() {
		defer close(s.done)
		for sent, last := int64(100), false; !last; {
			select {
			case <-s.stopping:
				s.want(1)
				last = true
			case <-time.After(10 * time.Millisecond):
			}
			wanted := s.percent.Load()
			if !shows(shell, sent) || wanted != sent && shell.set(fmt.Sprint("spindle_override 0 ", wanted)) != nil {
				s.yielded.Store(true)
				return
			}
			sent = wanted
		}
	}()
	return s
}

// shows gives a busy control a moment to tell what it was last sent.
func shows(shell *shell, percent int64) bool {
	for range 10 {
		if answer, err := shell.get("spindle_override 0"); err != nil || answer == fmt.Sprint("0 ", percent) {
			return err == nil
		}
		time.Sleep(20 * time.Millisecond)
	}
	return false
}

// want rounds down, to stay within any limit.
func (s *spindle) want(scale float64) { s.percent.Store(int64(math.Floor(100*scale + 1e-6))) }

// stop gives the spindle its programmed speed back.
func (s *spindle) stop() {
	close(s.stopping)
	<-s.done
}
