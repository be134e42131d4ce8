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

// nodal is a term's matrix at each node of an element, for both ends of a rung.
type nodal [2][3][3]block

func (n *nodal) each(do func(end, i, j int)) {
	for k := range 18 {
		do(k/9, k/3%3, k%3)
	}
}

type element struct {
	from, width float64
	// direct is all that acts on the motion now.
	direct, damping *nodal
	taps            []tap
}

// tap is the force from the motion one delay earlier.
type tap struct {
	gain *nodal
	// sources has, for each node, the element in which the delay ends, counted from the
	// start of the period before. weights blend its nodes, and are nil if node meets node.
	sources [order]int
	weights *[order]block
}

func newMesh(tables [2]*Table, count int) *mesh {
	g := tables[1].grid
	m := &mesh{damped: tables[1].damped}
	var delayed [][]nodal
	for stretch, cutting := range g.cutting {
		span := g.breaks[stretch+1] - g.breaks[stretch]
		// No element may need its own past.
		parts := int(math.Ceil(max(float64(count)*span/g.timeInCut, span/slices.Min(g.Delays)) - 1e-9))
		for part := 0; cutting && part < parts; part++ {
			terms := project(tables, stretch, part, parts)
			e := element{from: g.breaks[stretch] + span*float64(part)/float64(parts), width: span / float64(parts), direct: &terms[Stiffness], damping: &terms[Damping]}
			m.elements, delayed = append(m.elements, e), append(delayed, terms[Regeneration:])
		}
	}
	noise := 1e-10 * tables[1].peakNorm[7]
	for at := range m.elements {
		e := &m.elements[at]
		for delay := range delayed[at] {
			size, gain := 0.0, &delayed[at][delay]
			gain.each(func(end, i, j int) {
				size += gain[end][i][j].dot(&gain[end][i][j])
				e.direct[end][i][j].add(1, &gain[end][i][j])
			})
			if size > noise*noise {
				e.taps = append(e.taps, m.newTap(e, gain, g.Delays[delay]))
			}
		}
	}
	return m
}

// project gives the nodal values of the polynomials that are nearest to the
// terms over one part of a stretch. Unlike samples, they miss no spike or jump.
func project(tables [2]*Table, stretch, part, parts int) []nodal {
	g := tables[1].grid
	terms, binsInPart := make([]nodal, g.terms), float64(g.bins)/float64(parts)
	start := float64(part) * binsInPart
	var before block
	for bin := int(start); bin < g.bins && float64(bin) < start+binsInPart; bin++ {
		upTo, shares := basisIntegrals(min((float64(bin+1)-start)/binsInPart, 1)), block{}
		for node := range shares {
			shares[node] = (upTo[node] - before[node]) / weights[node]
		}
		for end, table := range tables {
			values := table.at(stretch, bin)
			for term := range values {
				for i := range values[term] {
					for j, value := range &values[term][i] {
						if value != 0 {
							terms[term][end][i][j].add(value, &shares)
						}
					}
				}
			}
		}
		before = upTo
	}
	return terms
}

func (m *mesh) newTap(e *element, gain *nodal, delay float64) tap {
	t, aligned := tap{gain: gain, weights: new([order]block)}, true
	for node, place := range nodes {
		at, period := e.from+e.width*place-delay, len(m.elements)
		if at < 0 {
			at, period = at+1, 0
		}
		i := max(sort.Search(len(m.elements), func(i int) bool { return m.elements[i].from > at })-1, 0)
		share := min(max((at-m.elements[i].from)/m.elements[i].width, 0), 1)
		t.sources[node], t.weights[node] = period+i, basisAt(share)
		aligned = aligned && t.sources[node] == t.sources[0] && math.Abs(share-place) < 1e-7
	}
	if aligned {
		t.weights = nil
	}
	return t
}
