package lobes

import (
	"math"

	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/sdk"
)

// Peak is a speed in rpm, and the depth in mm that it allows even with the modes 1 % off.
type Peak struct{ Speed, Depth float64 }

// Peaks are the best speeds of the process's chart, or of a usual one, from the highest removal rate.
func (s *Study) Peaks(call *sdk.Call) (peaks []Peak, _ error) {
	charted := *s
	charted.Chart = new(optional.Or(s.Chart, Chart{Points: 200}))
	if chartable := len(s.Places) > 0 && (Arguments{Chart: charted.Chart}).Check(s.Spindle, s.Places[0].Speed, s.Places[len(s.Places)-1].Speed) == nil; !chartable {
		return nil, nil
	}
	results, err := charted.Judge(call)
	for _, best := range results.BestSpeeds {
		peaks = append(peaks, Peak{math.Floor(best.Speed), best.Depth})
	}
	return peaks, err
}
