package beam

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// mesh has a deflection and a slope at each node.
type mesh struct {
	nodes    []float64
	bending  []matrix // of each element
	supports []Support
}

type matrix [4][4]float64

const (
	fewestElements = 24
	mostElements   = 400
	// A shorter element, as a share of the length, would drown the others in
	// rounding. A load so near a node acts through the shape functions instead.
	shortestElement = 1e-3
	bandwidth       = 3
)

func (b Beam) mesh(loadAt float64, fewest int) mesh {
	length := b.Length()
	keys := []float64{0, length}
	addKey := func(at float64) {
		if !slices.ContainsFunc(keys, func(key float64) bool { return math.Abs(key-at) < shortestElement*length }) {
			keys = append(keys, at)
		}
	}
	for _, s := range b.Supports {
		addKey(s.At)
	}
	addKey(loadAt)
	slices.Sort(keys)

	// Under tension, bending dies away over sqrt(EI/N), which elements must resolve.
	decay := math.Sqrt(b.leastRigidity() / math.Abs(b.Tension))
	longest := max(min(length/float64(fewest), decay/2), length/mostElements)
	m := mesh{nodes: []float64{0}, supports: b.Supports}
	for i, end := range keys[1:] {
		count := math.Ceil((end - keys[i]) / longest)
		for j := count - 1; j >= 0; j-- {
			next := end - (end-keys[i])*j/count
			m.bending = append(m.bending, b.bendingStiffness(m.nodes[len(m.nodes)-1], next))
			m.nodes = append(m.nodes, next)
		}
	}
	return m
}

// bendingStiffness inverts the flexibility of the element as a cantilever.
func (b Beam) bendingStiffness(from, to float64) matrix {
	var byForce, cross, byMoment float64
	start := 0.0
	for _, s := range b.Segments {
		if far, near := to-max(start, from), to-min(s.End, to); far > near {
			rigidity := b.Modulus * s.SecondMoment()
			byForce += (far*far*far - near*near*near) / (3 * rigidity)
			cross += (far*far - near*near) / (2 * rigidity)
			byMoment += (far - near) / rigidity
		}
		start = s.End
	}
	determinant := byForce*byMoment - cross*cross
	// The tip's deflection and slope relative to the root, from the four freedoms.
	deflection, slope := [4]float64{-1, from - to, 1, 0}, [4]float64{0, -1, 0, 1}
	var k matrix
	for i := range 4 {
		for j := range 4 {
			k[i][j] = (byMoment*deflection[i]*deflection[j] - cross*(deflection[i]*slope[j]+slope[i]*deflection[j]) +
				byForce*slope[i]*slope[j]) / determinant
		}
	}
	return k
}

// stiffness adds to an element's bending what the axial force gives.
func (m mesh) stiffness(element int, tension float64) matrix {
	h := m.nodes[element+1] - m.nodes[element]
	geometric := matrix{
		{36, 3 * h, -36, 3 * h},
		{3 * h, 4 * h * h, -3 * h, -h * h},
		{-36, -3 * h, 36, -3 * h},
		{3 * h, -h * h, -3 * h, 4 * h * h},
	}
	k := m.bending[element]
	for i := range 4 {
		for j := range 4 {
			k[i][j] += tension / (30 * h) * geometric[i][j]
		}
	}
	return k
}

// locate returns the element that holds a place, and how far along it that is.
func locate(nodes []float64, at float64) (element int, share float64) {
	after, _ := slices.BinarySearch(nodes, at)
	element = min(max(after-1, 0), len(nodes)-2)
	return element, (at - nodes[element]) / (nodes[element+1] - nodes[element])
}

// shapeAt gives the deflection at a place as weights of four freedoms, from first on.
func (m mesh) shapeAt(at float64) (first int, weights [4]float64) {
	element, t := locate(m.nodes, at)
	h := m.nodes[element+1] - m.nodes[element]
	return 2 * element, [4]float64{(1 + 2*t) * (1 - t) * (1 - t), h * t * (1 - t) * (1 - t), t * t * (3 - 2*t), h * t * t * (t - 1)}
}

// factorize fails when the stiffness is not positive definite, which is buckling.
func (m mesh) factorize(tension float64) (blas64.TriangularBand, bool) {
	size := 2 * len(m.nodes)
	band := blas64.SymmetricBand{Uplo: blas.Upper, N: size, K: bandwidth, Stride: bandwidth + 1, Data: make([]float64, size*(bandwidth+1))}
	add := func(row, column int, value float64) { band.Data[row*band.Stride+column-row] += value }
	for element := range m.bending {
		k := m.stiffness(element, tension)
		for i := range 4 {
			for j := i; j < 4; j++ {
				add(2*element+i, 2*element+j, k[i][j])
			}
		}
	}
	for _, s := range m.supports {
		first, shape := m.shapeAt(s.At)
		for i := range 4 {
			for j := i; j < 4; j++ {
				add(first+i, first+j, min(s.Stiffness, unyielding)*shape[i]*shape[j])
			}
		}
		element, share := locate(m.nodes, s.At)
		slope := 2*(element+int(math.Round(share))) + 1
		add(slope, slope, min(s.Tilt, unyielding))
	}
	return lapack64.Pbtrf(band)
}

// solve replaces loads by the deflections and slopes that they cause.
func solve(factors blas64.TriangularBand, loads []float64) {
	lapack64.Pbtrs(factors, blas64.General{Rows: len(loads), Cols: 1, Stride: 1, Data: loads})
}

func dot(weights [4]float64, values []float64) float64 {
	return weights[0]*values[0] + weights[1]*values[1] + weights[2]*values[2] + weights[3]*values[3]
}

func (m mesh) bendingMoments(freedoms []float64, tension float64) [][2]float64 {
	moments := make([][2]float64, len(m.bending))
	for element := range moments {
		k, own := m.stiffness(element, tension), freedoms[2*element:]
		moments[element] = [2]float64{-dot(k[1], own), dot(k[3], own)}
	}
	return moments
}
