package chatter

import (
	"math"
	"math/bits"
	"slices"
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

	lock sync.Mutex
	// meshes holds the last few, the newest first.
	meshes []*lazyMesh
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

type lazyMesh struct {
	elements int
	get      func() *mesh
}

// mesh has at least so many elements. Counts come in steps of up to a quarter, so that neighbouring speeds share one.
func (r *rung) mesh(elements int) *mesh {
	const fewestKept, keptElements = 2, 250
	step := 1 << max(bits.Len(uint(elements))-3, 0)
	elements = (elements + step - 1) / step * step
	r.lock.Lock()
	at := slices.IndexFunc(r.meshes, func(m *lazyMesh) bool { return m.elements == elements })
	if at < 0 {
		at, r.meshes = 0, slices.Insert(r.meshes, 0, &lazyMesh{elements, sync.OnceValue(func() *mesh { return newMesh(r.tables, elements) })})
		for i, held := 0, 0; i < len(r.meshes); i++ {
			if held += r.meshes[i].elements; held > keptElements && i >= fewestKept {
				r.meshes = slices.Delete(r.meshes, i, len(r.meshes))
			}
		}
	}
	found := r.meshes[at]
	r.lock.Unlock()
	return found.get()
}
