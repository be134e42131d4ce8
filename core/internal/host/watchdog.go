package host

import (
	"sync"
	"time"
)

// watchdog barks when it is not fed for its timeout. It counts ticks and not
// the clock, so that a computer that slept does not blame the plugin.
type watchdog struct {
	mutex           sync.Mutex
	timer           *time.Timer
	silent          int
	paused, stopped bool
}

func newWatchdog(timeout time.Duration, bark func()) *watchdog {
	const ticks = 10
	w := &watchdog{}
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.timer = time.AfterFunc(timeout/ticks, func() {
		w.mutex.Lock()
		defer w.mutex.Unlock()
		if !w.paused {
			w.silent++
		}
		switch {
		case w.stopped:
		case w.silent > ticks:
			bark()
		default:
			w.timer.Reset(timeout / ticks)
		}
	})
	return w
}

func (w *watchdog) feed() { w.set(false) }

// pause is for while the plugin waits on the host.
func (w *watchdog) pause() (resume func()) {
	w.set(true)
	return w.feed
}

func (w *watchdog) set(paused bool) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.silent, w.paused = 0, paused
}

func (w *watchdog) stop() {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.stopped = true
	w.timer.Stop()
}
