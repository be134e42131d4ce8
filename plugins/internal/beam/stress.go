package beam

import "math"

// Loads are what a tool and a tailstock put on a beam, beside its Tension.
type Loads struct {
	// At is where the forces act.
	At float64
	// Radial and Tangential bend it in two planes. EndMoment acts in the radial one.
	Radial, Tangential, EndMoment float64
	// Thrust and Torque act between 0 and At, where the drive takes them up.
	Thrust, Torque float64
}

// PeakStress returns the largest von Mises stress at the surface, and where it
// is. It leaves out the notch effect of steps.
func (b Beam) PeakStress(loads Loads) (stress, at float64, err error) {
	b.Rigid = false
	response, err := b.Respond(loads.At)
	if err != nil {
		return 0, 0, err
	}
	try := func(s Segment, x float64, driven bool) {
		element, share := locate(response.nodes, x)
		along := func(moments [][2]float64) float64 { return moments[element][0]*(1-share) + moments[element][1]*share }
		perForce := along(response.ofForce)
		moment := math.Hypot(loads.Radial*perForce+loads.EndMoment*along(response.ofEndMoment), loads.Tangential*perForce)
		axial, torque := b.Tension, 0.0
		if driven {
			axial, torque = axial-loads.Thrust, loads.Torque
		}
		sectionModulus := s.SecondMoment() / (s.Diameter / 2)
		normal, shear := math.Abs(axial)/s.Area()+moment/sectionModulus, torque/(2*sectionModulus)
		if combined := math.Sqrt(normal*normal + 3*shear*shear); combined > stress {
			stress, at = combined, x
		}
	}
	start := 0.0
	for _, s := range b.Segments {
		try(s, start, start < loads.At)
		for _, x := range response.nodes {
			if start < x && x < s.End {
				try(s, x, x <= loads.At)
			}
		}
		try(s, s.End, s.End <= loads.At)
		start = s.End
	}
	return stress, at, nil
}
