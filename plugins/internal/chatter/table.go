package chatter

import (
	"math"
	"slices"
	"sort"
)

// Cut gives the coefficients of the equation over one period, at any depth.
// Places within the period, and delays, are shares of it.
type Cut interface {
	// Layout at one depth must cover the cut at every lesser depth.
	Layout(depth float64) Layout
	Fill(depth float64, table *Table)
}

// Layout is when a cut has a force at all.
type Layout struct {
	// Turns is the period, in revolutions.
	Turns float64
	// Windows are the times in the cut. They may overlap, and reach past the period.
	Windows [][2]float64
	// Kinks are further times at which the coefficients are not smooth.
	Kinks []float64
	// Delays are above 0 and at most 1.
	Delays []float64
}

// The terms of a table. That of delay j is Regeneration + j.
const (
	Stiffness = iota
	Damping
	Regeneration
)

// Table holds the mean of each term in short bins. The bins divide each stretch
// of the period evenly, and no stretch has a kink within it.
type Table struct {
	*grid
	// values is by bin and then by term. Until it is closed, it holds the change from the bin before.
	values []Matrix
	means  Coefficients
	// meanNorm and peakNorm bound the force for a unit motion, by the mask of the axes that count.
	meanNorm, peakNorm [8]float64
	damped             bool
}

type grid struct {
	Layout
	origin      float64
	breaks      []float64 // from 0 to 1
	cutting     []bool    // of each stretch
	timeInCut   float64
	bins, terms int // bins is for each stretch
}

func fraction(x float64) float64 { return x - math.Floor(x) }

func newGrid(layout Layout) *grid {
	const closest = 1e-7
	g := &grid{Layout: layout, origin: layout.Windows[0][0], terms: Regeneration + len(layout.Delays)}
	places := slices.Clone(layout.Kinks)
	for _, window := range layout.Windows {
		places = append(places, window[:]...)
	}
	for i := range places {
		places[i] = fraction(places[i] - g.origin)
	}
	slices.Sort(places)
	g.breaks = []float64{0}
	for _, place := range places {
		if place > g.breaks[len(g.breaks)-1]+closest && place < 1-closest {
			g.breaks = append(g.breaks, place)
		}
	}
	g.breaks = append(g.breaks, 1)
	for i, end := range g.breaks[1:] {
		middle := g.origin + (g.breaks[i]+end)/2
		cutting := slices.ContainsFunc(layout.Windows, func(w [2]float64) bool { return fraction(middle-w[0]) < w[1]-w[0] })
		if g.cutting = append(g.cutting, cutting); cutting {
			g.timeInCut += end - g.breaks[i]
		}
	}
	g.bins = max(48, 512/len(g.cutting))
	return g
}

func (g *grid) fill(cut Cut, depth float64) *Table {
	t := &Table{grid: g, values: make([]Matrix, (len(g.cutting)*g.bins+2)*g.terms)}
	if depth > 0 {
		cut.Fill(depth, t)
	}
	t.close()
	return t
}

// Add adds force·motionᵀ to a term, between two times.
func (t *Table) Add(term int, from, to float64, force, motion Vector) {
	var m Matrix
	m.Add(force, motion)
	t.addMatrix(term, from, to, &m)
}

func (t *Table) addMatrix(term int, from, to float64, m *Matrix) {
	from, to = from-t.origin, to-t.origin
	t.values[term].addScaled(math.Floor(to)-math.Floor(from), m)
	t.step(term, fraction(from), 1, m)
	t.step(term, fraction(to), -1, m)
}

// step adds sign·m from a time on, to the end of the period.
func (t *Table) step(term int, at, sign float64, m *Matrix) {
	stretch := min(max(sort.SearchFloat64s(t.breaks, at)-1, 0), len(t.cutting)-1)
	bin, share := math.Modf((at - t.breaks[stretch]) / (t.breaks[stretch+1] - t.breaks[stretch]) * float64(t.bins))
	index := (stretch*t.bins+int(bin))*t.terms + term
	t.values[index].addScaled(sign*(1-share), m)
	t.values[index+t.terms].addScaled(sign*share, m)
}

func (t *Table) close() {
	for i := t.terms; i < len(t.values); i++ {
		t.values[i].addScaled(1, &t.values[i-t.terms])
	}
	for stretch, cutting := range t.cutting {
		width := (t.breaks[stretch+1] - t.breaks[stretch]) / float64(t.bins)
		for bin := 0; cutting && bin < t.bins; bin++ {
			terms := t.at(stretch, bin)
			t.means.Stiffness.addScaled(width, &terms[Stiffness])
			t.means.Damping.addScaled(width, &terms[Damping])
			var norms [8]float64
			for j := range terms {
				weight := 1.0
				if j >= Regeneration {
					weight = 2 // the motion now, and the motion before
					t.means.Regeneration.addScaled(width, &terms[j])
				}
				for mask := 1; mask < len(norms) && j != Damping && terms[j] != (Matrix{}); mask++ {
					norms[mask] += weight * terms[j].norm(mask)
				}
			}
			for mask, norm := range norms {
				t.meanNorm[mask], t.peakNorm[mask] = t.meanNorm[mask]+width*norm, max(t.peakNorm[mask], norm)
			}
		}
	}
	t.damped = t.means.Damping != Matrix{}
}

func (t *Table) at(stretch, bin int) []Matrix {
	return t.values[(stretch*t.bins+bin)*t.terms:][:t.terms]
}

// Coefficients are those of a cut that does not change with time, and has one delay.
type Coefficients struct{ Stiffness, Damping, Regeneration Matrix }

// Constant is a cut whose delay is one revolution, as in turning.
type Constant func(depth float64) Coefficients

// Layout is the whole revolution.
func (Constant) Layout(float64) Layout {
	return Layout{Turns: 1, Windows: [][2]float64{{0, 1}}, Delays: []float64{1}}
}

// Fill gives each term one value.
func (c Constant) Fill(depth float64, table *Table) {
	at := c(depth)
	for term, m := range []*Matrix{&at.Stiffness, &at.Damping, &at.Regeneration} {
		table.addMatrix(term, 0, 1, m)
	}
}
