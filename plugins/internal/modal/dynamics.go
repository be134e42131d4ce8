package modal

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/chipform/chipform/plugins/internal/chatter"
	"github.com/chipform/chipform/schemas/signal"
)

// Root is a pole of a structure with its absorbers and control loops. Its state
// obeys z′ = P·z + In·loads, and adds Re(Out·z) to the coordinates.
type Root struct {
	P       complex128
	In, Out []complex128
	// Shares says how much of the root is each coordinate. They add up to about 1 for a root of the structure.
	Shares []float64
}

// Damping is the root's damping ratio.
func (r Root) Damping() float64 { return -real(r.P) / cmplx.Abs(r.P) }

// Dynamics is a structure's linear response.
type Dynamics struct {
	Roots []Root
	// Controlled is true if some loop was closed.
	Controlled bool
}

// Close finds the response with the loops that the linear responses close between the points' ports.
func (s *Structure) Close(responses []signal.Response) (Dynamics, error) {
	responses = s.inLoops(responses)
	if len(responses) == 0 && len(s.Absorbers) == 0 {
		return s.bare(), nil
	}
	a, loads, err := s.assemble(responses)
	if err != nil {
		return Dynamics{}, err
	}
	var eigen mat.Eigen
	if sum := mat.Sum(a); math.IsNaN(sum-sum) || !eigen.Factorize(a, mat.EigenBoth) {
		return Dynamics{}, errors.New("its gain is too high to compute with")
	}
	var left, right mat.CDense
	eigen.LeftVectorsTo(&left)
	eigen.VectorsTo(&right)
	d := Dynamics{Controlled: len(responses) > 0}
	for k, p := range eigen.Values(nil) {
		if root, sound := s.rootOf(p, k, &left, &right, loads); imag(p) >= 0 && sound {
			d.Roots = append(d.Roots, root)
		}
	}
	if root, rings := s.howl(responses); rings {
		d.Roots = append(d.Roots, root)
	}
	slices.SortStableFunc(d.Roots, func(a, b Root) int { return int(math.Copysign(1, cmplx.Abs(a.P)-cmplx.Abs(b.P))) })
	return d, nil
}

func (s *Structure) bare() (d Dynamics) {
	for i, mode := range s.Modes {
		damped, n := mode.Omega*math.Sqrt(1-mode.Damping*mode.Damping), len(s.Modes)
		root := Root{complex(-mode.Damping*mode.Omega, damped), make([]complex128, n), make([]complex128, n), make([]float64, n)}
		root.In[i], root.Out[i], root.Shares[i] = complex(0, -1/damped), 1, 1
		d.Roots = append(d.Roots, root)
	}
	return d
}

// rootOf is not sound for the fast roots that only stand for a delay. Their
// residues are all rounding, and together they add next to nothing.
func (s *Structure) rootOf(p complex128, k int, left, right *mat.CDense, loads *mat.Dense) (_ Root, sound bool) {
	states, _ := left.Dims()
	part := func(i int) complex128 { return cmplx.Conj(left.At(i, k)) * right.At(i, k) }
	var whole complex128
	size := 0.0
	for i := range states {
		whole, size = whole+part(i), size+cmplx.Abs(part(i))
	}
	root, pair := Root{P: p}, complex(2, 0)
	if imag(p) == 0 {
		pair = 1
	}
	for i := range s.size() {
		var driven complex128
		for state := range states {
			driven += cmplx.Conj(left.At(state, k)) * complex(loads.At(state, i), 0)
		}
		root.In, root.Out = append(root.In, driven/whole), append(root.Out, pair*right.At(2*i, k))
		root.Shares = append(root.Shares, cmplx.Abs((part(2*i)+part(2*i+1))/whole))
	}
	return root, real(p) >= 0 || size < 1e3*cmplx.Abs(whole)
}

// Weakest is the root with the least damping ratio.
func (d Dynamics) Weakest() Root {
	return slices.MinFunc(d.Roots, func(a, b Root) int { return int(math.Copysign(1, a.Damping()-b.Damping())) })
}

// Stable is false when a loop makes the structure ring by itself.
func (d Dynamics) Stable() bool { return len(d.Roots) == 0 || d.Weakest().Damping() > 0 }

// Of is the root that has the most of a mode. Where a loop has split the mode
// between roots, it is the least damped of them.
func (d Dynamics) Of(mode int) Root {
	most := 0.0
	for _, root := range d.Roots {
		most = max(most, root.Shares[mode])
	}
	return Dynamics{Roots: slices.DeleteFunc(slices.Clone(d.Roots), func(r Root) bool { return r.Shares[mode] < most/2 })}.Weakest()
}

// Moves is a root's motion at a point, and Feels how strongly a force on a point drives it.
func (s *Structure) Moves(r Root, point int) complex128 { return along(s.Points[point].Shape, r.Out) }

// Feels is described at Moves.
func (s *Structure) Feels(r Root, point int) complex128 { return along(s.drive(point), r.In) }

func along(shape []float64, values []complex128) (sum complex128) {
	for i, share := range shape {
		sum += complex(share, 0) * values[i]
	}
	return sum
}

// Poles is the response at the cut, where each mode moves the tool from the workpiece by its shape.
func (d Dynamics) Poles(shapes []Vector) []chatter.Pole {
	poles := make([]chatter.Pole, len(d.Roots))
	for k, root := range d.Roots {
		p := &poles[k]
		p.P = root.P
		for axis := range p.B {
			for i, shape := range shapes {
				p.B[axis] += complex(shape[axis], 0) * root.In[i]
				p.C[axis] += complex(shape[axis], 0) * root.Out[i]
			}
		}
	}
	negligible := 1e-7 * chatter.Peak(poles)
	return slices.DeleteFunc(poles, func(p chatter.Pole) bool { return !(p.Peak() > negligible) })
}
