//go:build !linux

package loop

import "time"

type steady struct{ start time.Time }

// Steady returns the computer's clock.
func Steady() (_ Clock, release func()) { return steady{time.Now()}, func() {} }

func (s steady) Now() time.Duration         { return time.Since(s.start) }
func (s steady) SleepUntil(t time.Duration) { time.Sleep(t - s.Now()) }
