package linuxcnc

import (
	"math"
	"testing"
)

// The pins are as LinuxCNC 2.9 was seen to set them.
func TestTheProgrammedFeedRateIsFoundInEitherModeAndUnit(t *testing.T) {
	move := func(requested, scaled, adaptive float64) pins {
		return pins{kind: lineMove, requested: requested, scaledFeed: scaled, adaptive: adaptive, feedOverride: 1, speedOverride: 0.5, speedOut: 300, limit: 100, velocity: 1}
	}
	for name, c := range map[string]struct {
		mmInUnit float64
		moves    []pins
		want     float64
	}{
		"G94":                   {1, []pins{move(2, 96, 0.8), move(2, 96, 0.8)}, 120},
		"G95":                   {1, []pins{move(0.2, 0.16, 0.8), move(0.2, 0.16, 0.8)}, 120},
		"G94 in inches":         {25.4, []pins{move(0.1, 76.2, 0.5), move(0.1, 76.2, 0.5)}, 152.4},
		"a blend":               {1, []pins{move(0.2, 0.16, 0.8), move(0.2, 0.16, 0.8), move(100, 0.16, 0.8)}, 120},
		"a hold":                {1, []pins{move(2, 96, 0.8), move(2, 96, 0.8), move(2, 0, 0)}, 120},
		"a hold from the start": {1, []pins{move(2, 0, 0)}, 1200},
	} {
		m := motion{mmInUnit: c.mmInUnit}
		for _, m.pins = range c.moves {
			m.update()
		}
		if math.Abs(m.programmedFeedRate-c.want) > 1e-9 || m.override != 0.5 || m.checkFollowing(1) != nil || m.checkFollowing(9) != nil {
			t.Errorf("%s gives %v mm/min and an override of %v, or seems not to follow", name, m.programmedFeedRate, m.override)
		}
	}
}

func TestAnOffsetThatIsReadBetweenTwoWritesIsIgnored(t *testing.T) {
	a := axis{commanded: 50}
	for i, c := range [][3]float64{{50, 47, 47}, {52, 47, 47}, {52, 49, 47}, {52, 42, 47}, {52, 42, 40}} {
		a.feedback, a.relative = c[0], c[1]
		if a.update(1); a.place != c[2] {
			t.Errorf("reading %d puts the tool at %v", i, a.place)
		}
	}
}
