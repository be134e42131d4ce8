package mill

import "math"

// Law gives the force on a unit length of edge. Its three parts are against the
// cutting speed, into the cutter along its normal, and along the outline toward the tip.
type Law struct {
	// KC is for a chip 1 mm thick.
	KC, MC                  float64
	RadialRatio, AxialRatio float64
	Edge                    [3]float64
	// Rubbing is process damping: the normal force for each unit of the vibration's velocity over the cutting speed.
	Rubbing float64
}

const referenceChip = 1e-3

// tangential is that of the chip alone.
func (l *Law) tangential(chip float64) float64 {
	if l.MC == 0 {
		return l.KC * chip
	}
	return l.KC * chip * math.Exp(-l.MC*math.Log(chip/referenceChip))
}

// directed turns the three parts into the cutter's frame.
func (s *spot) directed(sin, cos, tangential, normal, axial float64) Vector {
	outward := -normal*s.sin - axial*s.cos
	return Vector{outward*sin - tangential*cos, outward*cos + tangential*sin, normal*s.cos - axial*s.sin}
}

// on is the whole force for a tangential force of the chip.
func (l *Law) on(s *spot, sin, cos, tangential float64) Vector {
	return s.directed(sin, cos, tangential+l.Edge[0], l.RadialRatio*tangential+l.Edge[1], l.AxialRatio*tangential+l.Edge[2])
}

func (s *spot) normal(sin, cos float64) Vector { return Vector{s.sin * sin, s.sin * cos, -s.cos} }

// powers is Law.tangential by tables, several times faster and good to one part in a million.
type powers struct {
	linear    float64
	exponents [2048]float64
	mantissas [mantissaSteps + 1]float64
}

const mantissaSteps = 256

func newPowers(l *Law) *powers {
	p := &powers{}
	if l.MC == 0 {
		p.linear = l.KC
		return p
	}
	for exponent := -100; exponent <= 10; exponent++ {
		p.exponents[exponent+1023] = l.tangential(math.Ldexp(1, exponent))
	}
	for i := range p.mantissas {
		p.mantissas[i] = math.Pow(1+float64(i)/mantissaSteps, 1-l.MC)
	}
	return p
}

func (p *powers) tangential(chip float64) float64 {
	if p.linear > 0 {
		return p.linear * chip
	}
	bits := math.Float64bits(chip)
	i, share := bits>>44&0xff, float64(bits&(1<<44-1))/(1<<44)
	return p.exponents[bits>>52&0x7ff] * (p.mantissas[i] + share*(p.mantissas[i+1]-p.mantissas[i]))
}
