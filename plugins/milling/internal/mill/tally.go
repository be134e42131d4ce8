package mill

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/chipform/chipform/schemas"
)

// Outcome is what a simulation found. Its curves are over position.
type Outcome struct {
	Time                             float64
	PeakForce, PeakTorque, PeakPower float64
	// Torque is the highest mean over a revolution.
	Torque                                     float64
	Peaks                                      Vector
	LowestSpeed, HighestSpeed, HighestFeedRate float64

	// All else is over the cut in full engagement. Whole is false if no stroke is long enough for that.
	Whole            bool
	MeanForce        Vector
	RMS, RMSWithMean float64
	// These two are of the workpiece alone.
	YieldRMS, YieldRMSWithMean float64
	Profile                    schemas.Curve
	// Axis is the direction with the most vibration, which Samples and Spectrum show.
	Axis              int
	Samples, Spectrum schemas.Curve
	// Strays is the amplitude of the motion that does not repeat with the teeth, once each entry is well past.
	Strays schemas.Curve
	// Wall and Floor are the metal left standing. Wall is empty where only the corner cuts.
	Wall, Floor schemas.Curve
	// Revolution is the force at even angles, over one revolution near the middle of the path.
	Revolution []Vector
}

// moments are those of the vibration.
type moments struct {
	count        float64
	sum, squares Vector
}

func (m *moments) add(v Vector) {
	m.count, m.sum, m.squares = m.count+1, plus(m.sum, 1, v), plus(m.squares, 1, squares(v))
}

func (m *moments) rmsWithMean() float64 { return math.Sqrt(m.squares.sum() / m.count) }

func (m *moments) merge(other *moments) {
	m.count, m.sum, m.squares = m.count+other.count, plus(m.sum, 1, other.sum), plus(m.squares, 1, other.squares)
}

func (m *moments) variances() Vector {
	return plus(scaled(m.squares, 1/m.count), -1, squares(scaled(m.sum, 1/m.count)))
}

func (m *moments) rms() float64 { return math.Sqrt(max(m.variances().sum(), 0)) }

// bin is a stretch of the path. It holds whole revolutions.
type bin struct {
	moments
	positions   float64
	force       Vector
	wall, floor float64
	// strays sums the squares of each once-a-tooth sample less its like of the pattern before.
	strays, samples float64
	// settling marks one that is too near an entry for its strays to tell of chatter.
	settling bool
}

// tally gathers the outcome in memory that does not grow with the job.
type tally struct {
	Outcome
	job       *Job
	from, to  float64
	bins      []bin
	spectrum  *spectrum
	gauges    gauges
	samples   sampler
	lastState Vector
	yield     moments

	stroke *Stroke
	// revolution is the one under way, which ends at the angle ends.
	revolution bin
	ends       float64
	// It counts if it lies wholly between these two places of the stroke.
	start, stop float64
	counts      bool
	// drawing is true while Revolution is filled, and drawn once that is for good.
	drawing, drawn bool

	// The loads of each of the last teeth, and the angle at which the next one is due.
	teeth []toothLoad
	tooth int
	due   float64
}

type toothLoad struct {
	peak, torque, steps float64
	sample              Vector
}

const drawnAngles = 360

func newTally(j *Job, step float64) *tally {
	const mostBins, leastTurns = 300, 4
	t := &tally{job: j, teeth: make([]toothLoad, len(j.Strokes[0].Teeth))}
	t.from, t.to = j.Span()
	t.LowestSpeed, t.Revolution = math.Inf(1), make([]Vector, 0, drawnAngles)
	engaged, feed := 0.0, j.Strokes[0].Feed
	for i := range j.Strokes {
		_, _, whole := j.Strokes[i].engagement()
		t.Whole = t.Whole || whole
	}
	for i := range j.Strokes {
		if from, to, whole := j.Strokes[i].engagement(); whole == t.Whole {
			engaged += to - from
		}
	}
	t.bins = make([]bin, int(min(1+(t.to-t.from)/(leastTurns*feed), mostBins)))
	t.spectrum, t.samples = newSpectrum(j, step, engaged/(feed*j.Speed*step)), newSampler(engaged/feed*float64(len(t.teeth)))
	return t
}

func (t *tally) begin(stroke *Stroke, angle float64) {
	var whole bool
	if t.start, t.stop, whole = stroke.engagement(); whole != t.Whole {
		t.stop = math.Inf(-1)
	}
	t.stroke, t.counts, t.ends = stroke, false, turn*math.Ceil(angle/turn)
	t.tooth, t.due = 0, t.ends
	t.gauges.begin(stroke.Cut, t.job.Depth, t.ends)
}

func (t *tally) add(state *State, now *instant) {
	v, r, load := state.Vibration, &t.revolution, &t.teeth[t.tooth]
	load.peak, load.torque, load.steps = larger(load.peak, dot(state.Force, state.Force)), load.torque+state.Torque, load.steps+1
	t.PeakTorque = larger(t.PeakTorque, state.Torque)
	t.Peaks = Vector{larger(t.Peaks.X, math.Abs(state.Force.X)), larger(t.Peaks.Y, math.Abs(state.Force.Y)), larger(t.Peaks.Z, math.Abs(state.Force.Z))}
	t.gauges.read(now, v.Z)
	if now.angle >= t.due {
		t.passTooth(state, now, plus(v, (now.angle-t.due)/now.sweep, plus(t.lastState, -1, v)))
	}
	t.lastState = v
	if t.counts {
		r.positions, r.force = r.positions+state.Position, plus(r.force, 1, state.Force)
		r.add(v)
		t.yield.add(state.Yield)
		t.spectrum.add(v)
		for t.drawing && len(t.Revolution) < cap(t.Revolution) && now.angle >= t.ends-turn+turn*float64(len(t.Revolution))/drawnAngles {
			t.Revolution = append(t.Revolution, state.Force)
		}
	}
}

func (t *tally) passTooth(state *State, now *instant, sample Vector) {
	peak, torque, steps := 0.0, 0.0, 0.0
	for i := range t.teeth {
		peak, torque, steps = larger(peak, t.teeth[i].peak), torque+t.teeth[i].torque, steps+t.teeth[i].steps
	}
	state.PeakForce, state.MeanTorque = math.Sqrt(peak), torque/steps
	t.PeakForce, t.Torque, t.PeakPower = larger(t.PeakForce, state.PeakForce), larger(t.Torque, state.MeanTorque), larger(t.PeakPower, state.Power())
	t.LowestSpeed, t.HighestSpeed, t.HighestFeedRate = min(t.LowestSpeed, state.Speed), larger(t.HighestSpeed, state.Speed), larger(t.HighestFeedRate, state.FeedRate)
	if t.due >= t.ends-1e-6 {
		t.endRevolution(now)
	}
	count, pattern := len(t.teeth), t.gauges.pattern
	if t.job.Unbalance > 0 {
		pattern = count
	}
	next := (t.tooth + 1) % count
	if t.counts {
		stray := plus(sample, -1, t.teeth[(next-pattern+count)%count].sample)
		t.revolution.strays, t.revolution.samples = t.revolution.strays+dot(stray, stray), t.revolution.samples+1
		t.samples.add(state.Position, sample)
	}
	t.tooth, t.teeth[next] = next, toothLoad{sample: sample}
	_, pitch := t.stroke.before(next, 1)
	t.due += pitch
}

func (t *tally) endRevolution(now *instant) {
	r := &t.revolution
	wall, floor := t.gauges.take()
	if t.counts && r.count > 0 {
		b := &t.bins[min(int((r.positions/r.count-t.from)/(t.to-t.from)*float64(len(t.bins))), len(t.bins)-1)]
		b.merge(&r.moments)
		b.positions, b.force, b.strays, b.samples = b.positions+r.positions, plus(b.force, 1, r.force), b.strays+r.strays, b.samples+r.samples
		b.wall, b.floor = farther(b.wall, wall), farther(b.floor, floor)
		b.settling = b.settling || now.along < t.start+(t.stop-t.start)/4
	}
	feed := t.stroke.Feed
	// However short the stroke is, one revolution counts.
	t.counts = now.along+feed > t.start && now.along < t.stop && (now.along >= t.start && now.along+feed <= t.stop || !t.Whole)
	// The first revolution stands in, should none past the middle count.
	past := t.stroke.Position+now.along >= (t.from+t.to)/2
	if t.drawing = t.counts && (len(t.Revolution) == 0 || past && !t.drawn); t.drawing {
		t.Revolution, t.drawn = t.Revolution[:0], past
	}
	*r, t.due, t.tooth = bin{}, t.ends, len(t.teeth)-1
	t.ends += turn
}

// farther is the one that is farther from 0.
func farther(a, b float64) float64 {
	if math.Abs(b) > math.Abs(a) {
		return b
	}
	return a
}

func (t *tally) outcome(time float64) *Outcome {
	var all moments
	for i := range t.bins {
		b := &t.bins[i]
		if b.count == 0 {
			continue
		}
		all.merge(&b.moments)
		t.MeanForce = plus(t.MeanForce, 1, b.force)
		add := func(curve *schemas.Curve, value float64) {
			curve.X, curve.Y = append(curve.X, b.positions/b.count), append(curve.Y, value)
		}
		add(&t.Profile, b.rms())
		if add(&t.Floor, b.floor); t.gauges.walls > 0 {
			add(&t.Wall, b.wall)
		}
		if !b.settling && b.samples > 0 {
			add(&t.Strays, math.Sqrt(b.strays/b.samples)/2)
		}
	}
	if t.Time = time; all.count == 0 {
		return &t.Outcome
	}
	t.MeanForce, t.RMS, t.RMSWithMean = scaled(t.MeanForce, 1/all.count), all.rms(), all.rmsWithMean()
	t.YieldRMS, t.YieldRMSWithMean = t.yield.rms(), t.yield.rmsWithMean()
	variances := all.variances().Array()
	t.Axis = floats.MaxIdx(variances[:])
	t.Samples, t.Spectrum = t.samples.curve(t.Axis), t.spectrum.curve(t.Axis)
	return &t.Outcome
}
