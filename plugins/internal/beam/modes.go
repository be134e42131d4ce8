package beam

import "github.com/chipform/chipform/plugins/internal/lanczos"

// Mode is a bending mode in one plane.
type Mode struct {
	Omega float64
	// At is the shape, for a modal mass of 1.
	At func(position float64) float64
}

// Modes returns the lowest modes, without those that only an unyielding support would have.
func (b Beam) Modes(density float64, count int) (modes []Mode, err error) {
	if b.Rigid {
		modes, err = b.rigidModes(density)
	} else {
		modes, err = b.bendingModes(density, count)
	}
	for i, mode := range modes {
		stiffness := mode.Omega * mode.Omega * b.massOver(0, b.Length(), density)[0]
		if i == count || stiffness > unyielding/100 && (b.Rigid || i > 0) {
			return modes[:i], err
		}
	}
	return modes, err
}

// massOver returns the mass between two places, and its first and second moment about 0.
func (b Beam) massOver(from, to, density float64) (moments [3]float64) {
	start := 0.0
	for _, s := range b.Segments {
		if low, high := max(start, from), min(s.End, to); high > low {
			mass := density * s.Area() * (high - low)
			moments = [3]float64{moments[0] + mass, moments[1] + mass*(low+high)/2, moments[2] + mass*(low*low+low*high+high*high)/3}
		}
		start = s.End
	}
	return moments
}

func (b Beam) bendingModes(density float64, count int) (modes []Mode, _ error) {
	m := b.mesh(0, max(fewestElements, 4*count))
	factors, ok := m.factorize(b.Tension)
	if !ok {
		return nil, ErrBuckled
	}
	masses := make([]float64, len(m.bending))
	for element := range masses {
		masses[element] = b.massOver(m.nodes[element], m.nodes[element+1], density)[0]
	}
	weigh := func(x []float64) []float64 {
		loads := make([]float64, len(x))
		for element, mass := range masses {
			h := m.nodes[element+1] - m.nodes[element]
			for i, row := range (matrix{
				{156, 22 * h, 54, -13 * h},
				{22 * h, 4 * h * h, 13 * h, -3 * h * h},
				{54, 13 * h, 156, -22 * h},
				{-13 * h, -3 * h * h, -22 * h, 4 * h * h},
			}) {
				loads[2*element+i] += mass / 420 * dot(row, x[2*element:])
			}
		}
		return loads
	}
	for _, found := range lanczos.Lowest(2*len(m.nodes), count, func(loads []float64) { solve(factors, loads) }, weigh) {
		modes = append(modes, Mode{found.Omega, func(position float64) float64 {
			first, shape := m.shapeAt(position)
			return dot(shape, found.Shape[first:])
		}})
	}
	return modes, nil
}

// rigidModes are the shift and the tilt on the supports' springs.
func (b Beam) rigidModes(density float64) (modes []Mode, _ error) {
	shift, centre, tilt, err := b.rigidStiffness()
	if err != nil {
		return nil, err
	}
	moments := b.massOver(0, b.Length(), density)
	first, second := moments[1]-centre*moments[0], moments[2]-2*centre*moments[1]+centre*centre*moments[0]
	weigh := func(x []float64) []float64 { return []float64{moments[0]*x[0] + first*x[1], first*x[0] + second*x[1]} }
	for _, found := range lanczos.Lowest(2, 2, func(loads []float64) { loads[0], loads[1] = loads[0]/shift, loads[1]/tilt }, weigh) {
		modes = append(modes, Mode{found.Omega, func(position float64) float64 { return found.Shape[0] + found.Shape[1]*(position-centre) }})
	}
	return modes, nil
}
