package shapes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/chipform/chipform/plugins/internal/modal"
)

type neighbour struct {
	node    int
	squared float64
}

func (m *Mode) offset(node int, place modal.Vector) (offset modal.Vector) {
	for axis, given := range m.given {
		if given {
			offset[axis] = m.Places[node][axis] - place[axis]
		}
	}
	return offset
}

func (m *Mode) nearest(place modal.Vector) []neighbour {
	const count = 12
	found := make([]neighbour, 0, count+1)
	for node := range m.Places {
		o := m.offset(node, place)
		at, squared := len(found), o[0]*o[0]+o[1]*o[1]+o[2]*o[2]
		for at > 0 && found[at-1].squared > squared {
			at--
		}
		if at < count {
			found = slices.Insert(found, at, neighbour{node, squared})
			found = found[:min(len(found), count)]
		}
	}
	return found
}

// Covers is true for a place among the nodes, or no farther from them than they are from each other.
func (m *Mode) Covers(place modal.Vector) bool {
	nodes := m.nearest(place)
	around, first := m.nearest(m.Places[nodes[0].node]), m.offset(nodes[0].node, place)
	return nodes[0].squared <= around[min(2, len(around)-1)].squared+1e-12 || slices.ContainsFunc(nodes, func(n neighbour) bool {
		other := m.offset(n.node, place)
		return floats.Dot(first[:], other[:]) < 0
	})
}

// At fits a plane to the nearest nodes, whose weights fall to nothing at the
// farthest of them. So it passes through each node, and has no jumps.
func (m *Mode) At(place modal.Vector) (shape modal.Vector) {
	nodes := m.nearest(place)
	reach := nodes[len(nodes)-1].squared * 1.01
	if nodes[0].squared <= 1e-10*reach {
		return m.Shapes[nodes[0].node]
	}
	normal, known, whole := mat.NewDense(4, 4, nil), mat.NewDense(4, 3, nil), 0.0
	for _, n := range nodes {
		o, weight := m.offset(n.node, place), math.Pow(math.Sqrt(reach/n.squared)-1, 2)
		terms := mat.NewVecDense(4, []float64{math.Sqrt(reach), o[0], o[1], o[2]})
		normal.RankOne(normal, weight/reach, terms, terms)
		known.RankOne(known, weight/math.Sqrt(reach), terms, mat.NewVecDense(3, m.Shapes[n.node][:]))
		whole = max(whole, min(weight, 1))
	}
	// Nodes in a line or a plane tell no slope across it, and this makes that 0.
	for i := 1; i < 4; i++ {
		normal.Set(i, i, normal.At(i, i)+1e-6*whole)
	}
	var fit mat.Dense
	// The only error is a warning of poor conditioning, and the fit still stands.
	_ = fit.Solve(normal, known)
	return modal.Vector(fit.RawRowView(0))
}
