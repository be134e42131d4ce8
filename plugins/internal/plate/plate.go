// Package plate finds the out-of-plane modes of a rectangular plate that is
// clamped along one edge. It is Mindlin's theory, with shear and rotary inertia,
// solved by Ritz's method on Legendre polynomials. All values are in SI units.
package plate

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/chipform/chipform/plugins/internal/lanczos"
)

// Plate is clamped where along is 0. Across runs from 0 to its Width.
type Plate struct {
	Length, Width, Thickness  float64
	Modulus, Poisson, Density float64
	Masses                    []Mass
}

// Mass is a point mass.
type Mass struct{ Along, Across, Mass float64 }

// Modes are the lowest of one plate.
type Modes struct {
	Omegas        []float64
	along, across series
	shapes        [][]float64
}

// At returns each mode's shape at a place, for a modal mass of 1.
func (m Modes) At(along, across float64) []float64 {
	basis, values := m.basis(along, across), make([]float64, len(m.shapes))
	for i, shape := range m.shapes {
		values[i] = floats.Dot(basis, shape[:len(basis)])
	}
	return values
}

func (m Modes) basis(along, across float64) []float64 {
	ys, basis := m.across.at(across)[0], make([]float64, 0, m.along.count*m.across.count)
	for _, x := range m.along.at(along)[0] {
		for _, y := range ys {
			basis = append(basis, x*y)
		}
	}
	return basis
}

// series is the polynomials of one direction.
type series struct {
	count int
	span  float64
	// clamped ones are 0 at the start.
	clamped bool
}

// at returns their values and their slopes.
func (s series) at(place float64) (values [2][]float64) {
	t := 2*min(max(place/s.span, 0), 1) - 1
	p, slope := []float64{1, t}, []float64{0, 2 / s.span}
	for n := 1; n < s.count; n++ {
		p = append(p, (float64(2*n+1)*t*p[n]-float64(n)*p[n-1])/float64(n+1))
		slope = append(slope, slope[n-1]+float64(2*n+1)*p[n]*2/s.span)
	}
	for n := 0; s.clamped && n < s.count; n++ {
		p[n], slope[n] = p[n]+p[n+1], slope[n]+slope[n+1]
	}
	return [2][]float64{p[:s.count], slope[:s.count]}
}

// products are the integrals of each pair, by the order of each one's derivative.
func (s series) products() (products [2][2][]float64) {
	places, weights := make([]float64, s.count+1), make([]float64, s.count+1)
	quad.Legendre{}.FixedLocations(places, weights, 0, s.span)
	for pair := range 4 {
		product := make([]float64, s.count*s.count)
		for k, place := range places {
			values := s.at(place)
			for i, value := range values[pair/2] {
				floats.AddScaled(product[i*s.count:][:s.count], weights[k]*value, values[pair%2])
			}
		}
		products[pair/2][pair%2] = product
	}
	return products
}

// term is a derivative of a field: the deflection, or a rotation along or across.
type term struct{ field, along, across int }

const (
	deflection = iota
	rotationAlong
	rotationAcross
	fields
)

// Modes returns the lowest count of them.
func (p Plate) Modes(count int) (Modes, error) {
	slender := p.Length / (p.Length + p.Width)
	m := Modes{
		along:  series{7 + int(math.Ceil(1.2*float64(count)*slender)), p.Length, true},
		across: series{5 + int(math.Ceil(1.4*float64(count)*(1-slender))), p.Width, false},
	}
	stiffness, mass := m.newMatrix(), m.newMatrix()
	xs, ys := m.along.products(), m.across.products()
	// add adds the energy weight·(Σ left)·(Σ right).
	add := func(to blas64.Symmetric, weight float64, left, right []term) {
		for _, a := range left {
			for _, b := range right {
				m.addProduct(to, weight, a.field, b.field, xs[a.along][b.along], ys[a.across][b.across])
			}
		}
	}
	h := p.Thickness
	bending, shear := p.Modulus*h*h*h/(12*(1-p.Poisson*p.Poisson)), 5.0/6*p.Modulus/(2+2*p.Poisson)*h
	curveAlong, curveAcross := []term{{rotationAlong, 1, 0}}, []term{{rotationAcross, 0, 1}}
	add(stiffness, bending*p.Poisson, curveAlong, curveAcross)
	add(stiffness, bending*p.Poisson, curveAcross, curveAlong)
	for _, square := range []struct {
		to     blas64.Symmetric
		weight float64
		terms  []term
	}{
		{stiffness, bending, curveAlong}, {stiffness, bending, curveAcross},
		{stiffness, bending * (1 - p.Poisson) / 2, []term{{rotationAlong, 0, 1}, {rotationAcross, 1, 0}}},
		{stiffness, shear, []term{{deflection, 1, 0}, {field: rotationAlong}}}, {stiffness, shear, []term{{deflection, 0, 1}, {field: rotationAcross}}},
		{mass, p.Density * h, []term{{field: deflection}}},
		{mass, p.Density * h * h * h / 12, []term{{field: rotationAlong}}}, {mass, p.Density * h * h * h / 12, []term{{field: rotationAcross}}},
	} {
		add(square.to, square.weight, square.terms, square.terms)
	}
	for _, added := range p.Masses {
		basis := m.basis(added.Along, added.Across)
		for i, value := range basis {
			floats.AddScaled(mass.Data[i*mass.Stride:][:len(basis)], added.Mass*value, basis)
		}
	}
	return m.solve(stiffness, mass, count)
}

func (m Modes) newMatrix() blas64.Symmetric {
	n := fields * m.along.count * m.across.count
	return blas64.Symmetric{Uplo: blas.Upper, N: n, Stride: n, Data: make([]float64, n*n)}
}

func (m Modes) addProduct(to blas64.Symmetric, weight float64, rowField, columnField int, x, y []float64) {
	nx, ny := m.along.count, m.across.count
	for at, value := range x {
		corner := (rowField*nx+at/nx)*ny*to.Stride + (columnField*nx+at%nx)*ny
		for j := range ny {
			floats.AddScaled(to.Data[corner+j*to.Stride:][:ny], weight*value, y[j*ny:][:ny])
		}
	}
}

func (m Modes) solve(stiffness, mass blas64.Symmetric, count int) (Modes, error) {
	factors, ok := lapack64.Potrf(stiffness)
	vector := func(x []float64) blas64.Vector { return blas64.Vector{N: len(x), Inc: 1, Data: x} }
	solve := func(loads []float64) {
		blas64.Trsv(blas.Trans, factors, vector(loads))
		blas64.Trsv(blas.NoTrans, factors, vector(loads))
	}
	weigh := func(x []float64) []float64 {
		loads, block := make([]float64, len(x)), len(x)/fields
		for i := range loads {
			first := i / block * block // the fields share no mass
			loads[i] = floats.Dot(mass.Data[i*mass.Stride+first:][:block], x[first:][:block])
		}
		return loads
	}
	if ok {
		for _, mode := range lanczos.Lowest(mass.N, count, solve, weigh) {
			m.Omegas, m.shapes = append(m.Omegas, mode.Omega), append(m.shapes, mode.Shape)
		}
	}
	if len(m.Omegas) < count {
		return m, errors.New("the plate is too thin to compute with")
	}
	for i, value := range m.At(m.along.span, 0) {
		floats.Scale(math.Copysign(1, value), m.shapes[i])
	}
	return m, nil
}
