package chatter

import (
	"math"
	"sync"
)

// Ladder tabulates a cut at closely spaced depths, each when it is first asked
// for, and blends between them. Every speed and place shares it, from any goroutine.
type Ladder struct {
	cut Cut
	// only is set when the coefficients are proportional to the depth.
	only  *rung
	rungs sync.Map
}

// rungRatio leaves an error of about 0.02 % in a limit.
const rungRatio = 1.04

// rung spans the depths from low to high.
type rung struct {
	low, high float64
	once      sync.Once
	tables    [2]*Table
	meshes    sync.Map // by the count of elements
}

// NewLadder may be told that the cut's coefficients are proportional to its depth.
func NewLadder(cut Cut, proportional bool) *Ladder {
	l := &Ladder{cut: cut}
	if proportional {
		l.only = &rung{high: 1e-3}
	}
	return l
}

// at returns the rung of a depth, and how far up the rung that is.
func (l *Ladder) at(depth float64) (*rung, float64) {
	r := l.only
	if r == nil {
		index := int(math.Ceil(math.Log(depth)/math.Log(rungRatio) - 1e-6))
		found, known := l.rungs.Load(index)
		if !known {
			high := math.Pow(rungRatio, float64(index))
			found, _ = l.rungs.LoadOrStore(index, &rung{low: high / rungRatio, high: high})
		}
		r = found.(*rung)
	}
	r.once.Do(func() {
		g := newGrid(l.cut.Layout(r.high))
		r.tables = [2]*Table{g.fill(l.cut, r.low), g.fill(l.cut, r.high)}
	})
	return r, (depth - r.low) / (r.high - r.low)
}

// Mean averages the coefficients over the period, and sums those of all delays.
func (l *Ladder) Mean(depth float64) (c Coefficients) {
	r, share := l.at(depth)
	for i, weight := range [2]float64{1 - share, share} {
		means := &r.tables[i].means
		c.Stiffness.addScaled(weight, &means.Stiffness)
		c.Damping.addScaled(weight, &means.Damping)
		c.Regeneration.addScaled(weight, &means.Regeneration)
	}
	return c
}

func (r *rung) norms(share float64, mask int) (mean, peak float64) {
	low, high := r.tables[0], r.tables[1]
	return (1-share)*low.meanNorm[mask] + share*high.meanNorm[mask], (1-share)*low.peakNorm[mask] + share*high.peakNorm[mask]
}

func (r *rung) mesh(elements int) *mesh {
	found, known := r.meshes.Load(elements)
	if !known {
		found, _ = r.meshes.LoadOrStore(elements, newMesh(r.tables, elements))
	}
	return found.(*mesh)
}
