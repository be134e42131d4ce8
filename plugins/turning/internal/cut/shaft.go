package cut

import (
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/beam"
)

// beamAt is the shaft with the tool at a travel, under a tension.
func (j *Job) beamAt(p *Pass, travel, tension float64) beam.Beam {
	b := j.Setup.Beam
	b.Segments, b.Tension = p.Shape(travel), tension
	if j.Setup.Follower != nil {
		rest := *j.Setup.Follower
		rest.At = min(max(j.Position(p, travel)+rest.At, 0), b.Length())
		b.Supports = append(slices.Clip(b.Supports), rest)
	}
	return b
}

// BucklingLoad is that of the shaft as the last pass leaves it. A follower rest
// is left out, since it comes to stand at an end.
func (j *Job) BucklingLoad() float64 {
	last := &j.Passes[len(j.Passes)-1]
	b := j.Setup.Beam
	b.Segments = last.Shape(last.End())
	return b.BucklingLoad()
}

// yielding is how tool and shaft give way across the axis, in m/N and m/(N·m).
type yielding struct{ byForce, byMoment float64 }

// yieldingAt takes a nil skin for the nominal shape.
func (j *Job) yieldingAt(p *Pass, k *skin, travel, tension float64) (yielding, error) {
	b := j.beamAt(p, travel, tension)
	if k != nil {
		b.Segments = k.cover(j, p, travel, b.Segments)
	}
	response, err := b.Respond(j.Position(p, travel))
	return yielding{response.Compliance + j.Setup.ToolCompliance, response.MomentCompliance}, err
}

// intervals is how many a pass is divided into, for its compliance and its loads.
const intervals = 160

// travelAt is the travel at a count of intervals from the pass's start.
func (p *Pass) travelAt(count float64) float64 {
	return p.Start() + (p.End()-p.Start())*count/intervals
}

// intervalAt is the reverse of travelAt, as a whole interval and a share of it.
func (p *Pass) intervalAt(travel float64) (int, float64) {
	count := (travel - p.Start()) / (p.End() - p.Start()) * intervals
	whole := min(max(int(count), 0), intervals-1)
	return whole, most(count-float64(whole), 0)
}

// table holds a pass's yielding over travel and tension. Level 0 is the
// programmed tension; the others are solved when a controller first asks for them.
// Compliance goes nearly as 1/(buckling load + tension), so levels rise by a
// fixed ratio in that sum, and are blended in its inverse.
type table struct {
	job      *Job
	pass     *Pass
	skin     *skin
	buckling float64
	levels   map[int][]yielding

	tension      float64
	below, above []yielding
	share        float64
}

const levelRatio = 1.1

func (t *table) level(index int) ([]yielding, error) {
	if found, solved := t.levels[index]; solved {
		return found, nil
	}
	tension := t.job.Setup.Beam.Tension
	tension += (t.buckling + tension) * (math.Pow(levelRatio, float64(index)) - 1)
	level := make([]yielding, intervals+1)
	for i := range level {
		var err error
		if level[i], err = t.job.yieldingAt(t.pass, t.skin, t.pass.travelAt(float64(i)), tension); err != nil {
			return nil, err
		}
	}
	t.levels[index] = level
	return level, nil
}

func (t *table) setTension(tension float64) (err error) {
	if t.below != nil && tension == t.tension {
		return nil
	}
	ratio := (t.buckling + tension) / (t.buckling + t.job.Setup.Beam.Tension)
	if ratio <= 0 {
		return beam.ErrBuckled
	}
	index := math.Floor(math.Log(ratio) / math.Log(levelRatio))
	t.tension, t.share = tension, (1-math.Pow(levelRatio, index)/ratio)/(1-1/levelRatio)
	if t.below, err = t.level(int(index)); t.share > 0 && err == nil {
		t.above, err = t.level(int(index) + 1)
	}
	return err
}

func (t *table) at(travel float64) yielding {
	i, share := t.pass.intervalAt(travel)
	y := t.below[i].toward(t.below[i+1], share)
	if t.share > 0 {
		y = y.toward(t.above[i].toward(t.above[i+1], share), t.share)
	}
	return y
}

func (y yielding) toward(other yielding, share float64) yielding {
	return yielding{y.byForce + share*(other.byForce-y.byForce), y.byMoment + share*(other.byMoment-y.byMoment)}
}

// Load is the heaviest moment of one interval of a pass.
type Load struct {
	Travel                     float64
	Forces                     Forces
	Torque, Tension, EndMoment float64
}

// peakStress returns the highest stress that a pass's loads cause, and its position.
func (j *Job) peakStress(p *Pass, loads []Load) (peak, position float64, err error) {
	for _, load := range loads {
		stress, at, err := j.beamAt(p, load.Travel, load.Tension).PeakStress(beam.Loads{
			At: j.Position(p, load.Travel), Radial: load.Forces.Radial, Tangential: load.Forces.Cutting,
			EndMoment: load.EndMoment, Thrust: load.Forces.Axial, Torque: load.Torque,
		})
		if err != nil {
			return 0, 0, err
		}
		if stress > peak {
			peak, position = stress, at
		}
	}
	return peak, position, nil
}
