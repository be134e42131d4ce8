package chatter

import "math/cmplx"

// kernel is the structure's exact motion over a gap and the element after it,
// under a force that is a polynomial through its values at the nodes. A state
// holds the real and the imaginary part of each pole's z.
type kernel struct {
	gap, duration float64
	// The displacement and the velocity at the nodes: from the state before the gap, and from the forces.
	free, within, freeRate, withinRate []block
	// The state at the end: from the state before the gap, and from the forces, with a block for each part of the state and each axis.
	flight []complex128
	carry  []block
}

// set takes poles whose B and C are packed to their first d axes.
func (k *kernel) set(poles []Pole, d int, gap, duration float64, rates bool) {
	n, m := order*d, 2*len(poles)
	k.gap, k.duration = gap, duration
	k.free, k.within, k.carry, k.flight = resize(k.free, d*m), zeroed(k.within, d*n), resize(k.carry, m*d), resize(k.flight, len(poles))
	if rates {
		k.freeRate, k.withinRate = resize(k.freeRate, d*m), zeroed(k.withinRate, d*n)
	}
	for index := range poles {
		pole := &poles[index]
		p, coasted := scaled(pole.P, duration), complex(1, 0)
		if gap > 0 {
			coasted = cmplx.Exp(scaled(pole.P, gap))
		}
		for i, t := range nodes {
			free, forced := driven(p, t)
			for a, c := range pole.C[:d] {
				at, fromState := a*m+2*index, c*free*coasted
				k.free[at][i], k.free[at+1][i] = real(fromState), -imag(fromState)
				if rates {
					fromState *= pole.P
					k.freeRate[at][i], k.freeRate[at+1][i] = real(fromState), -imag(fromState)
				}
				for b, input := range pole.B[:d] {
					residue, first := c*input, a*n+b*order
					for j := 0; j < order && residue != 0; j++ {
						k.within[first+j][i] += duration * real(residue*forced[j])
						if rates {
							k.withinRate[first+j][i] += real(residue * forced[j] * p)
						}
					}
					if rates {
						k.withinRate[first+i][i] += real(residue)
					}
				}
			}
		}
		free, forced := driven(p, 1)
		k.flight[index] = free * coasted
		for j, response := range forced {
			for b, input := range pole.B[:d] {
				value := scaled(input*response, duration)
				k.carry[2*index*d+b][j], k.carry[(2*index+1)*d+b][j] = real(value), imag(value)
			}
		}
	}
}
