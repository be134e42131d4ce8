package chatter

import "math"

// monodromy maps one period's motion to the next. Its vector holds the poles'
// states, and then the displacements: by element, axis and node.
type monodromy struct {
	mesh      *mesh
	structure []Pole
	d         int
	period    float64
	repeats   int

	// These hold d×d blocks: for each element of the mesh, and for each tap in turn.
	direct, damping, gains []block
	steps                  []step
	// history holds the displacements of the period before, and then of this one.
	history, state []float64
}

// step is one element in one period.
type step struct {
	kernel *kernel
	own    kernel
	// solver takes the forces that the free and the delayed motion alone would make to the true ones.
	solver []block
	// slowness is one over the spindle speed.
	slowness float64
}

// forget drops the kernels, which hold for one structure.
func (u *monodromy) forget() {
	steps := u.steps[:cap(u.steps)]
	for i := range steps {
		steps[i].own.duration = 0
	}
}

func (u *monodromy) size() int { return len(u.state) + len(u.history)/2 }

func (u *monodromy) start(m *mesh, share float64, a axes, structure []Pole, period float64, repeats int) {
	if u.mesh != nil && u.mesh.damped != m.damped {
		u.forget()
	}
	u.mesh, u.structure, u.d, u.period, u.repeats = m, structure, a.count, period, repeats
	blend := func(into []block, ends *nodal) []block {
		for _, i := range a.list() {
			for _, j := range a.list() {
				into = append(into, block{})
				into[len(into)-1].add(1-share, &ends[0][i][j])
				into[len(into)-1].add(share, &ends[1][i][j])
			}
		}
		return into
	}
	u.direct, u.damping, u.gains = u.direct[:0], u.damping[:0], u.gains[:0]
	for i := range m.elements {
		e := &m.elements[i]
		if u.direct = blend(u.direct, e.direct); m.damped {
			u.damping = blend(u.damping, e.damping)
		}
		for t := range e.taps {
			u.gains = blend(u.gains, e.taps[t].gain)
		}
	}
	u.steps = resize(u.steps, repeats*len(m.elements))
	u.history, u.state = resize(u.history, 2*len(m.elements)*order*u.d), resize(u.state, 2*len(structure))
}

// addStep inverts I + K·within + C·withinRate.
func (u *monodromy) addStep(index int, gap, duration, speed float64) {
	s, d, n := &u.steps[index], u.d, order*u.d
	fits := func(k *kernel) bool { return math.Abs(k.gap-gap)+math.Abs(k.duration-duration) < 1e-10*duration }
	if s.kernel, s.slowness = &s.own, 1/speed; index > 0 && fits(u.steps[index-1].kernel) {
		s.kernel = u.steps[index-1].kernel
	} else if !fits(s.kernel) {
		s.own.set(u.structure, d, gap, duration, u.mesh.damped)
	}
	s.solver = zeroed(s.solver, d*n)
	first := index % len(u.mesh.elements) * d * d
	for a := range d {
		run := s.solver[a*n : (a+1)*n]
		for node := range order {
			run[a*order+node][node] = 1
		}
		for b := range d {
			for column := range run {
				if run[column].addEach(1, &u.direct[first+a*d+b], &s.kernel.within[b*n+column]); u.mesh.damped {
					run[column].addEach(s.slowness, &u.damping[first+a*d+b], &s.kernel.withinRate[b*n+column])
				}
			}
		}
	}
	invert(s.solver, d)
}

// march applies the map. If forces is not nil, it gets those at the nodes in the last period.
func (u *monodromy) march(to, from, forces []float64) {
	m, n, half := len(u.state), order*u.d, len(u.history)/2
	copy(u.state, from)
	copy(u.history[half:], from[m:])
	for repeat := range u.repeats {
		copy(u.history, u.history[half:])
		gains := u.gains
		for i := range u.mesh.elements {
			var load [3]block
			var force [3 * order]float64
			gains = u.delayed(load[:u.d], u.mesh.elements[i].taps, gains)
			if u.advance(&u.steps[repeat*len(u.mesh.elements)+i], i, load[:u.d], u.history[half+i*n:], force[:n]); forces != nil {
				copy(forces[i*n:], force[:n])
			}
		}
	}
	copy(to, u.state)
	copy(to[m:], u.history[half:])
}

// delayed adds the force from the earlier motion, and returns the gains of the taps that follow.
func (u *monodromy) delayed(load []block, taps []tap, gains []block) []block {
	d := len(load)
	for t := range taps {
		tap := &taps[t]
		for b := range d {
			before := (*block)(u.history[(tap.sources[0]*d+b)*order:])
			var blended block
			if tap.weights != nil {
				for node, source := range tap.sources {
					blended[node] = tap.weights[node].dot((*block)(u.history[(source*d+b)*order:]))
				}
				before = &blended
			}
			for a := range load {
				load[a].addEach(1, &gains[a*d+b], before)
			}
		}
		gains = gains[d*d:]
	}
	return gains
}

// advance solves one element, whose load holds the delayed force.
func (u *monodromy) advance(s *step, element int, load []block, displacement, force []float64) {
	d, state, k := len(load), u.state, s.kernel
	var x, rate, solved [3]block
	addProduct(x[:d], k.free, state)
	oppose(load, 1, u.direct[element*d*d:], &x)
	if u.mesh.damped {
		addProduct(rate[:d], k.freeRate, state)
		oppose(load, s.slowness, u.damping[element*d*d:], &rate)
	}
	for a := range d {
		for b := range load {
			solved[a].addColumns(s.solver[(a*d+b)*order:], load[b][:])
		}
		*(*block)(force[a*order:]) = solved[a]
	}
	addProduct(x[:d], k.within, force)
	for a := range d {
		*(*block)(displacement[a*order:]) = x[a]
	}
	for i, flight := range k.flight {
		z := flight * complex(state[2*i], state[2*i+1])
		re, im := real(z), imag(z)
		for b := range d {
			re, im = re+solved[b].dot(&k.carry[2*i*d+b]), im+solved[b].dot(&k.carry[(2*i+1)*d+b])
		}
		state[2*i], state[2*i+1] = re, im
	}
}

// oppose takes scale times the coefficients times the motion off the load.
func oppose(load []block, scale float64, coefficients []block, motion *[3]block) {
	for a := range load {
		for b := range load {
			load[a].addEach(-scale, &coefficients[a*len(load)+b], &motion[b])
		}
	}
}
