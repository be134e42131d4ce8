package chatter

import (
	"math"
	"slices"
	"sort"
)

// mesh divides the time in the cut into elements. Between them the structure flies free.
type mesh struct {
	elements []element
	damped   bool
}

type element struct {
	from, width float64
	// The coefficients at each node, at both ends of a rung. direct is all that acts on the motion now.
	direct, damping [order][2]Matrix
	taps            []tap
}

// tap is the force at a node from the motion one delay earlier.
type tap struct {
	node int
	gain [2]Matrix
	// source counts nodes from the start of the period before. If the delay ends
	// between nodes, it is an element's first, and weights blend that element's nodes.
	source  int
	weights *[order]float64
}

func newMesh(tables [2]*Table, count int) *mesh {
	g := tables[1].grid
	m := &mesh{damped: tables[1].damped}
	var delayed [][][order][2]Matrix
	for stretch, cutting := range g.cutting {
		span := g.breaks[stretch+1] - g.breaks[stretch]
		// No element may need its own past.
		parts := int(math.Ceil(max(float64(count)*span/g.timeInCut, span/slices.Min(g.Delays)) - 1e-9))
		for part := 0; cutting && part < parts; part++ {
			terms := project(tables, stretch, part, parts)
			e := element{from: g.breaks[stretch] + span*float64(part)/float64(parts), width: span / float64(parts), direct: terms[Stiffness], damping: terms[Damping]}
			m.elements, delayed = append(m.elements, e), append(delayed, terms[Regeneration:])
		}
	}
	noise := 1e-10 * tables[1].peakNorm[7]
	for i := range m.elements {
		e := &m.elements[i]
		for j, gains := range delayed[i] {
			for node, gain := range gains {
				if gain[0].norm(7)+gain[1].norm(7) <= noise {
					continue
				}
				e.direct[node][0].addScaled(1, &gain[0])
				e.direct[node][1].addScaled(1, &gain[1])
				source, weights := m.locate(e.from + e.width*nodes[node] - g.Delays[j])
				e.taps = append(e.taps, tap{node, gain, source, weights})
			}
		}
	}
	return m
}

// project gives the nodal values of the polynomials that are nearest to the
// terms over one part of a stretch. Unlike samples, they miss no spike or jump.
func project(tables [2]*Table, stretch, part, parts int) [][order][2]Matrix {
	g := tables[1].grid
	terms, binsInPart := make([][order][2]Matrix, g.terms), float64(g.bins)/float64(parts)
	start := float64(part) * binsInPart
	var before [order]float64
	for bin := int(start); bin < g.bins && float64(bin) < start+binsInPart; bin++ {
		upTo := basisIntegrals(min((float64(bin+1)-start)/binsInPart, 1))
		for end, table := range tables {
			values := table.at(stretch, bin)
			for term := range values {
				for node := 0; node < order && values[term] != (Matrix{}); node++ {
					terms[term][node][end].addScaled((upTo[node]-before[node])/weights[node], &values[term])
				}
			}
		}
		before = upTo
	}
	return terms
}

// locate finds a time that may lie in the period before.
func (m *mesh) locate(at float64) (source int, blend *[order]float64) {
	if source = order * len(m.elements); at < 0 {
		at, source = at+1, 0
	}
	i := max(sort.Search(len(m.elements), func(i int) bool { return m.elements[i].from > at })-1, 0)
	share := min(max((at-m.elements[i].from)/m.elements[i].width, 0), 1)
	source += order * i
	for node, place := range nodes {
		if math.Abs(share-place) < 1e-7 {
			return source + node, nil
		}
	}
	return source, new(basisAt(share))
}
