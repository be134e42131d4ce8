package chatter

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
)

// Periodic is the time-periodic equation, by Gauss collocation over the time in
// the cut. Its multipliers come from marching through one period again and again,
// so the cost grows only in step with the vibration cycles in a period.
//
// It keeps its memory from one Set to the next, and is for one goroutine.
type Periodic struct {
	// Refinement, if above 0, multiplies the count of elements.
	Refinement float64

	ladder    *Ladder
	poles     []Pole // packed to the axes, with a C of unit length
	axes      axes
	speed     float64
	variation Variation

	monodromy
	krylov
}

// Set poses the equation for a stable structure and a mean speed.
func (e *Periodic) Set(ladder *Ladder, poles []Pole, speed float64, variation Variation) {
	e.ladder, e.axes, e.speed, e.variation, e.poles = ladder, axesOf(poles), speed, variation, e.poles[:0]
	for _, p := range poles {
		packed, size := Pole{P: p.P}, length(p.C)
		for i, axis := range e.axes.list() {
			packed.B[i], packed.C[i] = scaled(p.B[axis], size), scaled(p.C[axis], 1/size)
		}
		if size > 0 && length(packed.B) > 0 {
			e.poles = append(e.poles, packed)
		}
	}
	e.forget()
	e.period = 0
}

// loopGain bounds the motion that a pole can make of a unit motion, through the cut.
func loopGain(p *Pole, period, mean, peak float64) float64 {
	decay := -real(p.P)
	return length(p.B) * min(mean*period/-math.Expm1(-decay*period), peak/decay)
}

// Safe is the small-gain theorem.
func (e *Periodic) Safe(depth float64) bool {
	r, share := e.ladder.at(depth)
	mean, peak := r.norms(share, e.axes.mask())
	gain := 0.0
	for i := range e.poles {
		gain += loopGain(&e.poles[i], r.tables[1].Turns/e.speed, mean, peak)
	}
	return gain < 1-2*e.variation.Amplitude/(1+e.variation.Amplitude)
}

// elementsFor resolves every pole that the cut can move much, as the cut stiffens it.
func (e *Periodic) elementsFor(r *rung, share float64) int {
	const (
		radiansInElement = 3.2
		weak             = 0.15
		fewest           = 2
	)
	g := r.tables[1].grid
	mean, peak := r.norms(share, e.axes.mask())
	period, fastest := g.Turns/(e.speed*(1-e.variation.Amplitude)), 0.0
	for i := range e.poles {
		if p := &e.poles[i]; loopGain(p, period, mean, peak) > weak {
			fastest = max(fastest, math.Sqrt(imag(p.P)*(imag(p.P)+length(p.B)*peak)))
		}
	}
	return int(math.Ceil(max(fastest*period*g.timeInCut/radiansInElement, fewest) * max(e.Refinement, 1)))
}

func (e *Periodic) pose(depth float64, variation Variation) {
	r, share := e.ladder.at(depth)
	e.assemble(r.mesh(e.elementsFor(r, share)), share, r.tables[1].Turns, variation)
}

// Growth is that of the largest multiplier.
func (e *Periodic) Growth(depth float64) Growth {
	if len(e.poles) == 0 {
		return Growth{Rate: -1, Flip: math.NaN()}
	}
	e.pose(depth, e.variation)
	g := e.multipliers(&e.monodromy)
	if g.Rate /= float64(e.repeats); e.repeats > 1 {
		g.Flip = math.NaN()
	}
	return g
}

// Frequency is the strongest of the many in the least stable motion, at a steady speed.
func (e *Periodic) Frequency(depth float64) float64 {
	if len(e.poles) == 0 {
		return 0
	}
	e.pose(depth, Variation{})
	e.multipliers(&e.monodromy)
	parts := e.dominant()
	var forces, next [2][]float64
	for i, part := range parts {
		forces[i], next[i] = make([]float64, len(e.history)/2), make([]float64, len(part))
		e.march(next[i], part, forces[i])
	}
	dot := floats.Dot
	turn := math.Atan2(dot(parts[0], next[1])-dot(parts[1], next[0]), dot(parts[0], next[0])+dot(parts[1], next[1]))

	// The motion has the frequencies (turn + 2πk)/period. The strong ones are beside a pole, or the lowest.
	strongest, frequency := -1.0, 0.0
	try := func(around float64) {
		reach := math.Ceil(3 + 0.3*math.Abs(around)*e.period/(2*math.Pi))
		for k := -reach; k <= reach; k++ {
			omega := (turn + 2*math.Pi*(k+math.Round(around*e.period/(2*math.Pi)))) / e.period
			if strength := e.motionAt(omega, forces); strength > strongest {
				strongest, frequency = strength, math.Abs(omega)/(2*math.Pi)
			}
		}
	}
	for _, p := range e.poles {
		try(imag(p.P))
		try(-imag(p.P))
	}
	return frequency
}

func (e *Periodic) motionAt(omega float64, forces [2][]float64) float64 {
	d := e.axes.count
	var force, motion [3]complex128
	for i := range e.mesh.elements {
		el := &e.mesh.elements[i]
		// The exact integral of the force's polynomial, so that no high frequency aliases.
		_, forced := driven(complex(0, omega*el.width*e.period), 1)
		phase := cmplx.Rect(el.width, -omega*(el.from+el.width)*e.period)
		for node, weight := range forced {
			for a := range d {
				at := (i*d+a)*order + node
				force[a] += phase * weight * complex(forces[0][at], forces[1][at])
			}
		}
	}
	for a, row := range Receptance(e.poles, complex(0, omega)) {
		motion[a] = row[0]*force[0] + row[1]*force[1] + row[2]*force[2]
	}
	return length(motion)
}

// assemble readies the march through one cycle of the variation, whose length is
// rounded to a whole number of periods.
func (e *Periodic) assemble(m *mesh, share, turns float64, variation Variation) {
	period, repeats := turns/e.speed, 1
	timeOf := func(periods float64) float64 { return periods * period }
	if variation.Amplitude > 0 {
		repeats = max(2, int(math.Round(1/(variation.Frequency*period))))
		timeOf = func(periods float64) float64 {
			return variation.timeOf(periods/float64(repeats)) * float64(repeats) * period
		}
	}
	if period != e.period || repeats != e.repeats {
		e.expect(e.poles, period*float64(repeats))
	}
	e.start(m, share, e.axes, e.poles, period, repeats)
	last := &m.elements[len(m.elements)-1]
	end := timeOf(last.from + last.width - 1)
	for repeat := range repeats {
		for i := range m.elements {
			el := &m.elements[i]
			from, to := timeOf(float64(repeat)+el.from), timeOf(float64(repeat)+el.from+el.width)
			e.addStep(repeat*len(m.elements)+i, from-end, to-from, el.width*turns/(to-from))
			end = to
		}
	}
}
