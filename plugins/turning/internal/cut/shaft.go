package cut

import (
	"github.com/chipform/chipform/plugins/internal/beam"
)

// beamAt is the shaft with the tool at a travel, under a tension.
func (j *Job) beamAt(p *Pass, travel, tension float64) beam.Beam {
	return j.Setup.Holding(p.Shape(travel), j.Position(p, travel), tension)
}

// BucklingLoad is that of the shaft as the last pass leaves it.
func (j *Job) BucklingLoad() float64 {
	last := &j.Passes[len(j.Passes)-1]
	return j.Setup.BucklingLoad(last.Shape(last.End()))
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
	return yielding{j.Setup.Unopposed*response.Compliance + j.Setup.ToolCompliance, response.MomentCompliance}, err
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

// table holds a pass's yielding over travel and tension. A level is solved when a controller first asks for it.
type table struct {
	job  *Job
	pass *Pass
	skin *skin
	beam.Levels
	levels map[int][]yielding

	tension      float64
	below, above []yielding
	share        float64
}

func (t *table) level(index int) ([]yielding, error) {
	if found, solved := t.levels[index]; solved {
		return found, nil
	}
	tension := t.Tension(index)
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

func (t *table) setTension(tension float64) error {
	if t.below != nil && tension == t.tension {
		return nil
	}
	index, share, err := t.Of(tension)
	if err != nil {
		return err
	}
	t.tension, t.share = tension, share
	if t.below, err = t.level(index); t.share > 0 && err == nil {
		t.above, err = t.level(index + 1)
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
			At: j.Position(p, load.Travel), Radial: j.Setup.Unopposed * load.Forces.Radial, Tangential: j.Setup.Unopposed * load.Forces.Cutting,
			EndMoment: load.EndMoment, Thrust: j.Tools * load.Forces.Axial, Torque: load.Torque,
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
