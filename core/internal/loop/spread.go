package loop

import (
	"math"
	"time"
)

// Spread counts times in bins that are 2 % wide, so its memory does not grow.
type Spread struct {
	bins  [1000]int
	count int
	Most  time.Duration
}

const binWidth = 0.02

// Add counts one.
func (s *Spread) Add(t time.Duration) {
	s.bins[min(int(math.Log1p(max(t.Seconds(), 0)*1e6)/binWidth), len(s.bins)-1)]++
	s.count, s.Most = s.count+1, max(s.Most, t)
}

// Quantile is in seconds, and 0 if nothing was counted.
func (s *Spread) Quantile(share float64) float64 {
	for bin, below := 0, 0; bin < len(s.bins) && s.count > 0; bin++ {
		if below += s.bins[bin]; float64(below) >= share*float64(s.count) {
			return min(math.Expm1((float64(bin)+0.5)*binWidth)/1e6, s.Most.Seconds())
		}
	}
	return 0
}
