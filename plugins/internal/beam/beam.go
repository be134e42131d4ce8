// Package beam bends a stepped Euler–Bernoulli beam on elastic supports, under
// an axial force. All values are in SI units.
//
// Each element's stiffness comes from its exact flexibility, so steps may lie
// anywhere within it, and with no axial force the nodal values are exact.
package beam

import (
	"errors"
	"math"
)

// Segment is a stretch with one round cross-section. It starts where the last one ends.
type Segment struct {
	End            float64
	Diameter, Bore float64
}

// Area is that of the cross-section.
func (s Segment) Area() float64 { return math.Pi / 4 * (s.Diameter*s.Diameter - s.Bore*s.Bore) }

// SecondMoment is that of the cross-section about a diameter.
func (s Segment) SecondMoment() float64 {
	return s.Area() * (s.Diameter*s.Diameter + s.Bore*s.Bore) / 16
}

// Support is a pair of springs, against deflection and against tilt. Either
// stiffness may be 0 or +Inf.
type Support struct {
	At              float64
	Stiffness, Tilt float64
}

// Beam runs from 0 to the end of its last segment.
type Beam struct {
	Modulus  float64
	Segments []Segment
	Supports []Support
	// Tension is the axial force along the whole beam; compression is negative.
	Tension float64
	// Rigid leaves out the beam's own bending.
	Rigid bool
}

// ErrBuckled means that the beam has no stable equilibrium.
var ErrBuckled = errors.New("the beam buckles")

// Length is that of the whole beam.
func (b Beam) Length() float64 { return b.Segments[len(b.Segments)-1].End }

// Response is how a beam answers two unit loads: a force at one place, and a
// moment at its far end that bends the last span against such a force.
type Response struct {
	// Compliance is the deflection under the force, in m/N.
	Compliance float64
	// MomentCompliance is the deflection there under the moment, in m/(N·m).
	MomentCompliance float64

	// deflection is that under the force, anywhere.
	deflection           func(at float64) float64
	nodes                []float64
	ofForce, ofEndMoment [][2]float64 // bending moments at both ends of each element
}

// Respond loads the beam at the given place.
func (b Beam) Respond(at float64) (Response, error) {
	if b.Rigid {
		return b.respondRigidly(at)
	}
	m := b.mesh(at, fewestElements)
	factors, ok := m.factorize(b.Tension)
	if !ok {
		return Response{}, ErrBuckled
	}
	first, shape := m.shapeAt(at)
	byForce, byMoment := make([]float64, 2*len(m.nodes)), make([]float64, 2*len(m.nodes))
	copy(byForce[first:], shape[:])
	byMoment[len(byMoment)-1] = 1
	solve(factors, byForce)
	solve(factors, byMoment)
	return Response{
		Compliance:       aboveNoise(dot(shape, byForce[first:])),
		MomentCompliance: aboveNoise(dot(shape, byMoment[first:])),
		deflection: func(at float64) float64 {
			first, shape := m.shapeAt(at)
			return aboveNoise(dot(shape, byForce[first:]))
		},
		nodes: m.nodes, ofForce: m.bendingMoments(byForce, b.Tension), ofEndMoment: m.bendingMoments(byMoment, b.Tension),
	}, nil
}

// respondRigidly solves for the beam's shift and tilt alone.
func (b Beam) respondRigidly(at float64) (Response, error) {
	shift, centre, tilt, err := b.rigidStiffness()
	if err != nil {
		return Response{}, err
	}
	arm := at - centre
	deflection := func(at float64) float64 { return aboveNoise(1/shift + arm*(at-centre)/tilt) }
	return Response{Compliance: deflection(at), MomentCompliance: aboveNoise(arm / tilt), deflection: deflection}, nil
}

// rigidStiffness is about the supports' centre of stiffness, where shift and tilt are independent.
func (b Beam) rigidStiffness() (shift, centre, tilt float64, err error) {
	for _, s := range b.Supports {
		shift += min(s.Stiffness, unyielding)
		centre += min(s.Stiffness, unyielding) * s.At
	}
	centre /= shift
	tilt = b.Tension * b.Length()
	for _, s := range b.Supports {
		tilt += min(s.Stiffness, unyielding)*(s.At-centre)*(s.At-centre) + min(s.Tilt, unyielding)
	}
	if !(shift > 0 && tilt > 0) {
		err = ErrBuckled
	}
	return shift, centre, tilt, err
}

// unyielding stands for an infinite stiffness. What it lets through is far
// below an atom's width, and aboveNoise makes that zero.
const unyielding = 1e15

func aboveNoise(compliance float64) float64 {
	if math.Abs(compliance) < 100/unyielding {
		return 0
	}
	return compliance
}

// BucklingLoad is the least compression that the beam cannot bear. It takes
// the beam's own bending into account even when the beam is Rigid.
func (b Beam) BucklingLoad() float64 {
	b.Tension = 0
	m := b.mesh(0, fewestElements)
	bears := func(load float64) bool {
		_, ok := m.factorize(-load)
		return ok
	}
	if !bears(0) {
		return 0
	}
	low, high := 0.0, b.leastRigidity()/(b.Length()*b.Length())
	for bears(high) {
		low, high = high, 4*high
	}
	for high-low > 1e-7*high {
		if middle := (low + high) / 2; bears(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

func (b Beam) leastRigidity() float64 {
	least := math.Inf(1)
	for _, s := range b.Segments {
		least = min(least, b.Modulus*s.SecondMoment())
	}
	return least
}
