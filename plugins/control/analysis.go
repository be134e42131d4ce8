package control

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/chipform/chipform/plugins/internal/linear"
	"github.com/chipform/chipform/schemas/signal"
)

// regulator is a tuned controller, as its analysis needs it.
type regulator struct {
	// working is the nominal cut at the command that holds the setpoint.
	working []point
	// regulate finds such points under other inputs.
	regulate func([]point) ([]point, error)
	// response is from the setpoint less the reading to the command. Where there
	// is none, nonlinear says why.
	response  func(point) linear.Response
	nonlinear string
	// open, if not nil, is the whole open loop, for a controller with several readings.
	open func(p point, responses []signal.Response) linear.Response

	setpoint schedule
	gains    []gains
	// deaf asks for a low gain at the spindle frequency.
	deaf bool
	// overOnly says that a reading below the setpoint is no fault: the feed has a cap.
	overOnly bool
	// slower says how to lower the gain that many times.
	slower func(times float64) string
}

func (l *loop) linearLoop(p point, open linear.Response) linear.Loop {
	return linear.Loop{Open: open, Ripple: 2 * math.Pi / p.Period, Top: math.Pi / l.period}
}

func (r regulator) loopAt(l *loop, p point, responses []signal.Response) linear.Loop {
	if r.open != nil {
		return l.linearLoop(p, r.open(p, responses))
	}
	return l.linearLoop(p, r.response(p).Times(l.plant(p.Station, responses)))
}

// finding is the margins at the place where each is least.
type finding struct {
	linear.Margins
	at   point
	loop linear.Loop
}

// found is false when no point has a loop.
func (f *finding) found() bool { return f.loop.Open != nil }

// analysis is a loop at its worst places.
type analysis struct {
	nominal, worst finding
	// quality holds the worst of each figure, and atNominal is that of the nominal finding.
	quality, atNominal linear.Quality
	spindleGain        float64
}

// distinct drops the points at which nothing is regulated, or whose loop has been seen.
func (r regulator) distinct(l *loop, points []point) []point {
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Clone(points), func(p point) bool {
		open := r.loopAt(l, p, p.Responses).Open
		low, high := open.At(0.1/p.Period), open.At(2/p.Period)
		key := fmt.Sprintf("%.3g %.3g %.2f %.4g", cmplx.Abs(low), cmplx.Abs(high), cmplx.Phase(high), p.Period)
		repeated := seen[key]
		seen[key] = true
		return repeated || p.lost && p.Responses == nil || low == 0
	})
}

func (f *finding) take(p point, loop linear.Loop, m linear.Margins) {
	gain := min(f.Gain, m.Gain)
	if !f.found() || f.Stable && !m.Stable || f.Stable == m.Stable && m.Phase < f.Phase {
		*f = finding{m, p, loop}
	}
	f.Gain = gain
}

func (r regulator) analyse(l *loop) (a analysis, err error) {
	a.nominal.Gain, a.spindleGain = math.Inf(1), math.Inf(-1)
	points := r.distinct(l, r.working)
	for i, p := range points {
		loop := r.loopAt(l, p, p.Responses)
		m := loop.Margins()
		if a.nominal.take(p, loop, m); m.Stable {
			q := loop.Quality(m.Crossover)
			a.quality.Overshoot, a.quality.Settling, a.quality.Criterion = max(a.quality.Overshoot, q.Overshoot), max(a.quality.Settling, q.Settling), max(a.quality.Criterion, q.Criterion)
			if a.nominal.at.Place == p.Place {
				a.atNominal = q
			}
		}
		// The exact plant has no gain at this frequency, so the reduced one must judge.
		a.spindleGain = max(a.spindleGain, 20*math.Log10(cmplx.Abs(r.loopAt(l, p, p.Reduced).Open.At(loop.Ripple))))
		if err := l.call.Progress(float64(i)/float64(len(points))/2, "analysing"); err != nil {
			return a, err
		}
	}
	if a.worst = a.nominal; len(points) == 0 {
		return a, nil
	}
	return a, r.findWorst(l, points, &a.worst)
}

// findWorst adds the extremes of the disturbances, and a relative stiffness that is off.
func (r regulator) findWorst(l *loop, points []point, worst *finding) (err error) {
	least, greatest := l.extremes()
	corners := slices.Clone(points)
	if len(least) > 0 {
		extreme := slices.Concat(allWith(points, least), allWith(points, greatest))
		if r.regulate != nil {
			if extreme, err = r.regulate(extreme); err != nil {
				return err
			}
		}
		corners = append(corners, extreme...)
	}
	for _, scale := range []float64{0.8, 1.2} {
		off, err := l.settle(corners, map[string]float64{relativeStiffness: scale}, l.input.Name)
		if err != nil {
			return err
		}
		for _, p := range r.distinct(l, off) {
			loop := r.loopAt(l, p, p.Responses)
			worst.take(p, loop, loop.Margins())
			if err := l.call.Progress(0.75, "analysing"); err != nil {
				return err
			}
		}
	}
	return nil
}

// cure finds how much lower a gain would give a sound margin at a finding.
func (r regulator) cure(f finding) string {
	const sound = 40
	if r.slower == nil {
		return "Lower the gains, or check their sign."
	}
	for _, times := range []float64{1.5, 2, 3, 4, 6, 10, 15, 25, 50, 100, 300, 1000} {
		slower := f.loop
		slower.Open = f.loop.Open.Times(func(complex128) complex128 { return complex(1/times, 0) })
		if m := slower.Margins(); m.Stable && m.Phase >= sound && m.Gain >= 6 {
			return r.slower(times) + " A faster sensor or drive would help too."
		}
	}
	return "No lower gain would cure it. Check the sign of the gains, and that this command can hold this reading."
}
