package poles

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/chipform/chipform/plugins/measure/internal/dsp"
)

// significant is the least that a pole must lower the cost by, in variances of the noise.
const significant = 50

// problem fits poles to some lines. For given poles the residues and residuals are linear, so only the poles are searched.
type problem struct {
	lines        []line
	decay, scale float64
	// values has two weighted rows for each line, and a column for each function.
	values *mat.Dense
}

// solution is the best fit with some poles.
type solution struct {
	poles []complex128
	basis *mat.Dense
	gram  mat.Cholesky
	// terms has two rows for each pole, and then the residuals.
	terms, misfit mat.Dense
	cost          float64
}

// refine drops the pole that explains least, for as long as noise could explain as much.
func (m *measurement) refine(model *Model, poles []complex128) {
	for {
		p := m.problemFor(poles, model.scale)
		s := p.descend(poles)
		if s == nil && len(poles) > 0 {
			poles = poles[:len(poles)-1]
			continue
		} else if s == nil {
			return
		}
		if weakest, worth := p.weakest(s); worth < significant {
			poles = slices.Delete(s.poles, weakest, weakest+1)
			continue
		}
		if fewer := p.merged(s); fewer != nil {
			poles = fewer
			continue
		}
		model.Modes = nil
		for i, pole := range s.poles {
			mode := Mode{Pole: pole}
			for function := range m.H {
				mode.Residues = append(mode.Residues, complex(p.width(pole), 0)*complex(s.terms.At(2*i, function), s.terms.At(2*i+1, function)))
			}
			model.Modes = append(model.Modes, mode)
		}
		for function := range m.H {
			model.residuals[function] = mat.Col(nil, function, &s.terms)[2*len(s.poles):]
		}
		poles = slices.DeleteFunc(slices.Clone(s.poles), func(pole complex128) bool { return m.drowned(model, slices.Index(s.poles, pole)) })
		if len(poles) == len(s.poles) {
			return
		}
	}
}

// merged drops one of two poles that overlap, if the other can move to do nearly as well alone.
func (p *problem) merged(s *solution) []complex128 {
	rows, functions := s.misfit.Dims()
	allowed := significant * max(s.cost/float64(rows), 0.5*float64(functions))
	for i, pole := range s.poles {
		others := slices.Delete(slices.Clone(s.poles), i, i+1)
		if !slices.ContainsFunc(others, func(other complex128) bool { return math.Abs(imag(pole-other)) < 2*(p.width(pole)+p.width(other)) }) {
			continue
		} else if without := p.descend(others); without != nil && without.cost < s.cost+allowed {
			return without.poles
		}
	}
	return nil
}

// drowned is true of a peak that is no higher than those of the misfit about it. This holds for
// noise that an analyser's window has smoothed too, which the weights take for less than it is.
func (m *measurement) drowned(model *Model, index int) bool {
	mode := model.Modes[index]
	at, _ := slices.BinarySearch(m.Omega, imag(mode.Pole))
	at = min(max(at, 1), len(m.Omega)-1)
	spacing, width := m.Omega[at]-m.Omega[at-1], m.Decay-real(mode.Pole)
	reach := int(min(max(40, 4*width/spacing), 1e6))
	var misfits []float64
	for i := max(at-reach, 0); i < min(at+reach, len(m.Omega)); i += 1 + reach/100 {
		misfit := 0.0
		for function, h := range m.H {
			misfit += dsp.Squared(h[i] - model.At(function, complex(m.Decay, m.Omega[i])))
		}
		misfits = append(misfits, misfit)
	}
	peak := 0.0
	for _, residue := range mode.Residues {
		peak += dsp.Squared(residue) / math.Pow(max(width, spacing/4), 2)
	}
	// A wide peak may be lower, since many lines show it.
	return peak < dsp.Median(misfits)*min(max(150*max(spacing, 3*m.Decay)/width, 6), 40)
}

// problemFor averages the lines wherever no pole is near, which loses nothing and saves most of the work.
func (m *measurement) problemFor(poles []complex128, scale float64) *problem {
	p := &problem{decay: m.Decay, scale: scale, lines: m.lines(len(m.Omega), func(omega float64) float64 {
		nearest := omega / 3
		for _, pole := range poles {
			nearest = min(nearest, cmplx.Abs(complex(m.Decay, omega)-pole))
		}
		return 0.08 * nearest
	})}
	p.values = mat.NewDense(2*len(p.lines), len(m.H), nil)
	for i, l := range p.lines {
		for function, h := range l.h {
			p.set(p.values, i, function, h)
		}
	}
	return p
}

func (p *problem) set(m *mat.Dense, line, column int, value complex128) {
	m.Set(2*line, column, p.lines[line].weight*real(value))
	m.Set(2*line+1, column, p.lines[line].weight*imag(value))
}

// width scales a pole's terms to a peak of about 1.
func (p *problem) width(pole complex128) float64 {
	return p.decay + math.Abs(real(pole)) + 1e-4*imag(pole)
}

// fractions fills two columns for each pole with width^n/(s − pole)^n, for a real and an imaginary residue.
func (p *problem) fractions(poles []complex128, squared bool, more int) *mat.Dense {
	m := mat.NewDense(2*len(p.lines), 2*len(poles)+more, nil)
	for i, l := range p.lines {
		for j, pole := range poles {
			s, width := complex(p.decay, l.omega), complex(p.width(pole), 0)
			own, mirrored := width/(s-pole), width/(s-cmplx.Conj(pole))
			if squared {
				own, mirrored = own*own, mirrored*mirrored
			}
			p.set(m, i, 2*j, own+mirrored)
			p.set(m, i, 2*j+1, 1i*(own-mirrored))
		}
	}
	return m
}

// solve is nil if the poles cannot be told apart.
func (p *problem) solve(poles []complex128) *solution {
	s := &solution{poles: poles, basis: p.fractions(poles, false, residualTerms)}
	for i, l := range p.lines {
		for j, power := range powers(complex(p.decay, l.omega) / complex(p.scale, 0)) {
			p.set(s.basis, i, 2*len(poles)+j, power)
		}
	}
	var gram mat.SymDense
	gram.SymOuterK(1, s.basis.T())
	for i := range gram.SymmetricDim() {
		gram.SetSym(i, i, gram.At(i, i)*(1+1e-11))
	}
	if rows, columns := s.basis.Dims(); rows < columns+2*len(poles)+2 || !s.gram.Factorize(&gram) {
		return nil
	}
	s.terms = *s.project(p.values, &s.misfit)
	if s.cost = math.Pow(mat.Norm(&s.misfit, 2), 2); math.IsNaN(s.cost - s.cost) {
		return nil
	}
	return s
}

// project returns the terms that fit the columns best, and leaves what they miss in rest.
func (s *solution) project(columns, rest *mat.Dense) *mat.Dense {
	var products, terms mat.Dense
	products.Mul(s.basis.T(), columns)
	// The condition is that of columns of very unequal size, which does the factors no harm.
	_ = s.gram.SolveTo(&terms, &products)
	rest.Mul(s.basis, &terms)
	rest.Sub(columns, rest)
	return &terms
}

// descend is Levenberg and Marquardt's method, with Kaufman's Jacobian.
func (p *problem) descend(poles []complex128) *solution {
	const mostSteps = 30
	best, brake := p.solve(poles), 1e-3
	for steps := 0; best != nil && len(poles) > 0 && steps < mostSteps; steps++ {
		normal, slope := p.linearise(best)
		before := best.cost
		for ; brake < 1e6 && best.cost == before; brake *= 8 {
			if next := p.solve(p.stepped(best.poles, normal, slope, brake)); next != nil && next.cost < before {
				best, brake = next, max(brake/64, 1e-9)
			}
		}
		if before-best.cost < 1e-4*before+1e-6 {
			break
		}
	}
	return best
}

// linearise gives the normal equations for the poles' moves, in their widths.
func (p *problem) linearise(s *solution) (*mat.Dense, *mat.VecDense) {
	n := 2 * len(s.poles)
	var free, gram, pulls, part mat.Dense
	s.project(p.fractions(s.poles, true, 0), &free)
	gram.Mul(free.T(), &free)
	pulls.Mul(free.T(), &s.misfit)
	normal, slope := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	_, functions := s.terms.Dims()
	for function := range functions {
		// A move of a pole acts through its product with the residue.
		residues := mat.NewDense(n, n, nil)
		for i := 0; i < n; i += 2 {
			a, b := s.terms.At(i, function), s.terms.At(i+1, function)
			residues.Slice(i, i+2, i, i+2).(*mat.Dense).Copy(mat.NewDense(2, 2, []float64{a, -b, b, a}))
		}
		part.Product(residues.T(), &gram, residues)
		normal.Add(normal, &part)
		var pull mat.VecDense
		pull.MulVec(residues.T(), pulls.ColView(function))
		slope.AddVec(slope, &pull)
	}
	return normal, slope
}

func (p *problem) stepped(poles []complex128, normal *mat.Dense, slope *mat.VecDense, brake float64) []complex128 {
	braked, moved := mat.DenseCopyOf(normal), slices.Clone(poles)
	for i := range slope.Len() {
		braked.Set(i, i, normal.At(i, i)*(1+brake)+1e-12)
	}
	var step mat.VecDense
	// A poor step is refused by its cost.
	_ = step.SolveVec(braked, slope)
	for i, pole := range poles {
		move := complex(step.AtVec(2*i), step.AtVec(2*i+1))
		pole += move * complex(p.width(pole)/max(cmplx.Abs(move)/2, 1), 0)
		omega := min(max(imag(pole), 0.5*p.lines[0].omega), 2*p.scale)
		moved[i] = complex(min(max(real(pole), -0.6*omega), -1e-6*omega), omega)
	}
	return moved
}

// weakest gives the pole without which the cost would rise least, and that rise over the misfit's variance about it.
func (p *problem) weakest(s *solution) (weakest int, least float64) {
	var inverse mat.SymDense
	// See project.
	_ = s.gram.InverseTo(&inverse)
	_, functions := s.terms.Dims()
	least = math.Inf(1)
	for i, pole := range s.poles {
		a, b, c := inverse.At(2*i, 2*i), inverse.At(2*i, 2*i+1), inverse.At(2*i+1, 2*i+1)
		rise := 0.0
		for function := range functions {
			x, y := s.terms.At(2*i, function), s.terms.At(2*i+1, function)
			rise += (c*x*x - 2*b*x*y + a*y*y) / (a*c - b*b)
		}
		var misfits []float64
		middle, _ := slices.BinarySearchFunc(p.lines, imag(pole), func(l line, omega float64) int { return int(math.Copysign(1, l.omega-omega)) })
		for row := 2 * max(middle-15, 0); row < 2*min(middle+15, len(p.lines)); row++ {
			misfits = append(misfits, math.Pow(mat.Norm(s.misfit.RowView(row), 2), 2))
		}
		if worth := rise / max(2*dsp.Median(misfits), 0.3*float64(functions)); !(worth >= least) {
			weakest, least = i, max(worth, 0)
		}
		if math.IsNaN(least) {
			return i, 0
		}
	}
	return weakest, least
}
