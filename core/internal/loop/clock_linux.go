package loop

import (
	"errors"
	"runtime"
	"time"

	"golang.org/x/sys/unix"
)

// steady sleeps in the kernel, since Go's own timers skip one period in twelve at 1 kHz.
type steady struct{ start time.Duration }

// Steady returns the computer's clock, for this goroutine alone until it is released.
func Steady() (_ Clock, release func()) {
	runtime.LockOSThread()
	// The kernel would otherwise wake it up to 50 µs late, to save power.
	_ = unix.Prctl(unix.PR_SET_TIMERSLACK, 1, 0, 0, 0)
	return steady{steady{}.Now()}, func() {
		_ = unix.Prctl(unix.PR_SET_TIMERSLACK, 0, 0, 0, 0)
		runtime.UnlockOSThread()
	}
}

func (s steady) Now() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &now)
	return time.Duration(now.Nano()) - s.start
}

func (s steady) SleepUntil(t time.Duration) {
	end := unix.NsecToTimespec(int64(s.start + t))
	for errors.Is(unix.ClockNanosleep(unix.CLOCK_MONOTONIC, unix.TIMER_ABSTIME, &end, nil), unix.EINTR) {
		continue
	}
}
