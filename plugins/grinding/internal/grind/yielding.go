package grind

import (
	"math"

	"github.com/chipform/chipform/plugins/internal/beam"
)

// yielding is how shaft and wheelhead give way under the wheel.
type yielding struct {
	middle     float64
	compliance symmetric
	byMoment   pair
}

func (j *Job) yieldingAt(shape []beam.Segment, from, to, tension float64) (yielding, error) {
	p, err := j.Holding(shape, (from+to)/2, tension).Patch(from, to)
	return yielding{p.Middle, symmetric{p.ByForce[0] + j.Compliance, p.ByForce[1], p.ByCouple[1]}, p.ByEndMoment}, err
}

func (y *yielding) add(weight float64, other *yielding) {
	y.middle, y.byMoment = y.middle+weight*other.middle, y.byMoment.plus(weight, other.byMoment)
	for i := range y.compliance {
		y.compliance[i] += weight * other.compliance[i]
	}
}

// intervals is how many a stroke is cut into, for the table and for the stress.
const intervals = 96

// table blends the shaft's yielding over the wheel's place and the tension. It solves only what it is asked for.
type table struct {
	*Job
	beam.Levels
	height float64
	shape  []beam.Segment
	levels map[int]*[intervals + 1]*yielding
	// tension is the last one that was asked for, with its level and the share of the next.
	tension, share float64
	level          int
}

// reshape starts afresh once the shaft is thinner by enough to count.
func (t *table) reshape(height float64) {
	if t.shape == nil || math.Abs(height-t.height) > 5e-4*t.Radius {
		t.height, t.shape, t.levels = height, t.Shape(height), map[int]*[intervals + 1]*yielding{}
	}
}

// interval returns the one that holds the wheel's head side, and how far into it that is.
func (t *table) interval(side float64) (int, float64) {
	if !t.Traverse {
		return 0, 0
	}
	along := min(max((side-t.Head)/(t.Tail-t.Head), 0), 1) * intervals
	whole := min(math.Floor(along), intervals-1)
	return int(whole), along - whole
}

func (t *table) at(side, tension float64) (y yielding, err error) {
	if tension != t.tension {
		t.tension = tension
		if t.level, t.share, err = t.Of(tension); err != nil {
			return y, err
		}
	}
	first, along := t.interval(side)
	for up, share := range [2]float64{1 - t.share, t.share} {
		if share == 0 {
			continue
		}
		nodes := t.levels[t.level+up]
		if nodes == nil {
			nodes = new([intervals + 1]*yielding)
			t.levels[t.level+up] = nodes
		}
		for next, weight := range [2]float64{1 - along, along} {
			node := &nodes[first+next]
			if *node == nil {
				from, to := t.under(t.Head + (t.Tail-t.Head)*float64(first+next)/intervals)
				solved, err := t.yieldingAt(t.shape, from, to, t.Tension(t.level+up))
				if *node = &solved; err != nil {
					return y, err
				}
			}
			y.add(share*weight, *node)
		}
	}
	return y, nil
}
