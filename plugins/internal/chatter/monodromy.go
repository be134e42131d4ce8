package chatter

import "math"

// monodromy maps one period's motion to the next. Its vector holds the poles'
// states, and then the displacements at all nodes.
type monodromy struct {
	mesh      *mesh
	structure []Pole
	d         int
	period    float64
	repeats   int

	// These hold d×d matrices: for each node of the mesh, and for each tap in turn.
	direct, damping, gains []float64
	steps                  []step
	// history holds the nodes of the period before, and then of this one.
	history, state []float64
}

// step is one element in one period.
type step struct {
	kernel  *kernel
	own     kernel
	factors []float64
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
	blend := func(into []float64, ends *[2]Matrix) []float64 {
		for _, i := range a.list() {
			for _, j := range a.list() {
				into = append(into, ends[0][i][j]+share*(ends[1][i][j]-ends[0][i][j]))
			}
		}
		return into
	}
	u.direct, u.damping, u.gains = u.direct[:0], u.damping[:0], u.gains[:0]
	for i := range m.elements {
		e := &m.elements[i]
		for node := range order {
			if u.direct = blend(u.direct, &e.direct[node]); m.damped {
				u.damping = blend(u.damping, &e.damping[node])
			}
		}
		for t := range e.taps {
			u.gains = blend(u.gains, &e.taps[t].gain)
		}
	}
	u.steps = resize(u.steps, repeats*len(m.elements))
	u.history, u.state = resize(u.history, 2*len(m.elements)*order*u.d), resize(u.state, 2*len(structure))
}

// addStep factorizes I + K·within + C·withinRate, which takes the forces at the
// nodes to those that the free motion and the delayed motion alone would make.
func (u *monodromy) addStep(index int, gap, duration, speed float64) {
	s, d, n := &u.steps[index], u.d, order*u.d
	fits := func(k *kernel) bool { return math.Abs(k.gap-gap)+math.Abs(k.duration-duration) < 1e-10*duration }
	if s.kernel, s.slowness = &s.own, 1/speed; index > 0 && fits(u.steps[index-1].kernel) {
		s.kernel = u.steps[index-1].kernel
	} else if !fits(s.kernel) {
		s.own.set(u.structure, d, gap, duration, u.mesh.damped)
	}
	s.factors = zeroed(s.factors, n*n)
	first := index % len(u.mesh.elements) * n * d
	for row := range n {
		line, node := s.factors[row*n:(row+1)*n], row/d*d
		line[row] = 1
		for b := range d {
			if axpy(line, u.direct[first+row*d+b], s.kernel.within[(node+b)*n:]); u.mesh.damped {
				axpy(line, s.slowness*u.damping[first+row*d+b], s.kernel.withinRate[(node+b)*n:])
			}
		}
	}
	factorize(s.factors, n)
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
			var store [3 * order]float64
			force := store[:n]
			gains = u.delayed(force, u.mesh.elements[i].taps, gains)
			if u.advance(&u.steps[repeat*len(u.mesh.elements)+i], i, u.history[half+i*n:][:n], force); forces != nil {
				copy(forces[i*n:], force)
			}
		}
	}
	copy(to, u.state)
	copy(to[m:], u.history[half:])
}

// delayed adds the force from the earlier motion, and returns the gains of the taps that follow.
func (u *monodromy) delayed(force []float64, taps []tap, gains []float64) []float64 {
	d := u.d
	for t := range taps {
		tap := &taps[t]
		before := u.history[tap.source*d:]
		var blended Vector
		if tap.weights != nil {
			for node, weight := range tap.weights {
				axpy(blended[:d], weight, before[node*d:])
			}
			before = blended[:]
		}
		for a := range d {
			force[tap.node*d+a] += dot(gains[a*d:(a+1)*d], before)
		}
		gains = gains[d*d:]
	}
	return gains
}

// advance solves one element, whose force holds the delayed part so far.
func (u *monodromy) advance(s *step, element int, x, force []float64) {
	d, n, state, k := u.d, len(x), u.state, s.kernel
	m := len(state)
	for row := range x {
		x[row] = dot(state, k.free[row*m:])
	}
	oppose(force, u.direct[element*n*d:], x, d)
	if u.mesh.damped {
		var store [3 * order]float64
		for row := range x {
			store[row] = s.slowness * dot(state, k.freeRate[row*m:])
		}
		oppose(force, u.damping[element*n*d:], store[:n], d)
	}
	solve(s.factors, force)
	for row := range x {
		x[row] += dot(force, k.within[row*n:])
	}
	for i, flight := range k.flight {
		z := flight * complex(state[2*i], state[2*i+1])
		state[2*i], state[2*i+1] = real(z)+dot(force, k.carry[2*i*n:]), imag(z)+dot(force, k.carry[(2*i+1)*n:])
	}
}

// oppose takes each node's matrix times its motion off its force.
func oppose(force, matrices, motion []float64, d int) {
	for node := 0; node < len(force); node += d {
		for row := node; row < node+d; row++ {
			force[row] -= dot(motion[node:node+d], matrices[row*d:])
		}
	}
}
