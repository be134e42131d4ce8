package loop

import "time"

// Clock tells the time since it was made.
type Clock interface {
	Now() time.Duration
	SleepUntil(time.Duration)
}

// Virtual is a clock that passes only by sleeping.
type Virtual struct{ now time.Duration }

// Now is the end of the last sleep.
func (v *Virtual) Now() time.Duration { return v.now }

// SleepUntil returns at once.
func (v *Virtual) SleepUntil(t time.Duration) { v.now = max(v.now, t) }

func seconds(s float64) time.Duration { return time.Duration(s*float64(time.Second) + 0.5) }
