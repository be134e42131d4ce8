package core

import (
	"cmp"
	"math"
	"slices"

	"github.com/chipform/chipform/schemas/formats"
)

// The normal quantile for an interval of 95 %.
const confidence = 1.959964

// moments are kept by Welford's method.
type moments struct{ count, mean, squares float64 }

func (m *moments) add(value float64) {
	m.count++
	before := m.mean
	m.mean += (value - before) / m.count
	m.squares += (value - before) * (value - m.mean)
}

func (m *moments) deviation() float64 { return math.Sqrt(m.squares / max(m.count-1, 1)) }

// Statistics gives the scrap rate of the rows, and the capability for each limit.
func (s *Sweep) Statistics() (*formats.Statistics, error) {
	type tally struct {
		formats.Capability
		values, margins moments
	}
	all, tallies := &formats.Statistics{Capabilities: []formats.Capability{}}, map[string]*tally{}
	err := s.Each(func(c formats.Combination) error {
		if c.Verdict == formats.Refused {
			all.Errors++
			return nil
		}
		if all.Samples++; c.Verdict == formats.Fails {
			all.Scrapped++
		} else if c.Reason != "" {
			all.Warned++
		}
		for _, l := range c.Limits {
			if l.Value == nil || !bars(l) {
				continue
			}
			t := cmp.Or(tallies[l.Name], &tally{Capability: formats.Capability{Name: l.Name, Unit: l.Unit}})
			t.values.add(*l.Value)
			t.margins.add(marginOf(l))
			if tallies[l.Name] = t; !l.Passed {
				t.Broken++
			}
		}
		return nil
	})
	all.ScrapRate = wilson(float64(all.Scrapped), float64(all.Samples))
	for _, t := range tallies {
		if deviation := t.margins.deviation(); deviation > 1e-9*math.Abs(t.margins.mean) {
			t.Mean, t.Deviation, t.Cpk = t.values.mean, t.values.deviation(), bissell(t.margins.mean/(3*deviation), t.margins.count)
			all.Capabilities = append(all.Capabilities, t.Capability)
		}
	}
	slices.SortFunc(all.Capabilities, func(a, b formats.Capability) int {
		return cmp.Or(cmp.Compare(a.Cpk.Value, b.Cpk.Value), cmp.Compare(a.Name, b.Name))
	})
	return all, err
}

// wilson is the score interval of a share, which holds near 0 and 1 too.
func wilson(hits, count float64) formats.Estimate {
	if count == 0 {
		return formats.Estimate{High: 1}
	}
	const square = confidence * confidence
	middle, half := (hits+square/2)/(count+square), confidence*math.Sqrt(hits*(count-hits)/count+square/4)/(count+square)
	return formats.Estimate{Value: hits / count, Low: math.Round(max(middle-half, 0)*1e12) / 1e12, High: min(middle+half, 1)}
}

// bissell is the usual interval of a Cpk, for a normal margin.
func bissell(cpk, count float64) formats.Estimate {
	half := confidence * math.Sqrt(1/(9*count)+cpk*cpk/(2*(count-1)))
	return formats.Estimate{Value: cpk, Low: cpk - half, High: cpk + half}
}
