package chatter

import (
	"slices"

	"github.com/chipform/chipform/schemas/signal"

	"math"
	"math/cmplx"
)

// Response is a structure's receptance, at frequencies that lie close together
// wherever it changes fast. It serves one cut, in one goroutine.
type Response struct {
	axes   axes
	omegas []float64
	values []ComplexMatrix // packed to the axes
	norms  []float64
	peak   float64
	// known keeps the open loop at the depths of the strides, which all speeds share.
	known   map[float64][]openLoop
	scratch []openLoop
}

type openLoop struct {
	values [3]complex128
	solved bool
}

// Departure is what a measured receptance along one direction holds beyond the poles. It is 0 outside its frequencies.
type Departure struct {
	Along                  Vector
	Omega, Real, Imaginary []float64
}

// addTo returns the distance to the next frequency that it has.
func (d Departure) addTo(g *ComplexMatrix, omega float64) float64 {
	next, found := slices.BinarySearch(d.Omega, omega*(1+1e-12))
	if found {
		next++
	}
	if next == len(d.Omega) {
		return math.Inf(1)
	} else if next > 0 {
		value := complex(signal.Interpolate(d.Omega, d.Real, omega), signal.Interpolate(d.Omega, d.Imaginary, omega))
		for i, a := range d.Along {
			for j, b := range d.Along {
				g[i][j] += scaled(value, a*b)
			}
		}
	}
	return d.Omega[next] - omega
}

// NewResponse covers the poles, and the delays down to the shortest one given.
func NewResponse(poles []Pole, shortestDelay float64, departures ...Departure) *Response {
	const spacing = 0.05
	r, top := &Response{axes: axesOf(poles), known: map[float64][]openLoop{}}, 0.0
	for _, p := range poles {
		top = max(top, 2*imag(p.P))
	}
	for _, d := range departures {
		top = max(top, d.Omega[len(d.Omega)-1])
	}
	top, r.values = top+4*math.Pi/shortestDelay, make([]ComplexMatrix, 0, 200*len(poles))
	for omega := 0.0; omega < top; {
		full, nearest := Receptance(poles, complex(0, omega)), top
		for _, d := range departures {
			nearest = min(nearest, d.addTo(&full, omega)/spacing)
		}
		var packed ComplexMatrix
		norm := 0.0
		for i, a := range r.axes.list() {
			for j, b := range r.axes.list() {
				packed[i][j], norm = full[a][b], norm+squared(full[a][b])
			}
		}
		r.omegas, r.values, r.norms, r.peak = append(r.omegas, omega), append(r.values, packed), append(r.norms, math.Sqrt(norm)), max(r.peak, math.Sqrt(norm))
		for _, p := range poles {
			nearest = min(nearest, math.Sqrt(squared(complex(0, omega)-p.P)))
		}
		omega += spacing * max(nearest, 1e-7*top)
	}
	return r
}

// Averaged is the equation with constant coefficients and one delay, solved over
// frequency. With L an eigenvalue of the open loop, the cut is on its limit where
// 1 + L·(1 − exp(−iωτ)) = 0.
type Averaged struct {
	*Response
	Coefficients func(depth float64) Coefficients
	Speed, Delay float64
}

// Safe is the small-gain theorem.
func (e Averaged) Safe(depth float64) bool {
	c := e.Coefficients(depth)
	return e.peak*(2*c.Regeneration.norm(e.axes.mask())+c.Stiffness.norm(e.axes.mask())) < 1
}

// Growth has a Rate that is the regeneration over that which would be on the limit, less 1.
func (e Averaged) Growth(depth float64) Growth {
	gain, _ := e.worst(depth)
	return Growth{Rate: gain - 1, Flip: math.NaN()}
}

// Frequency is that of the lobe which is nearest to the limit.
func (e Averaged) Frequency(depth float64) float64 {
	_, omega := e.worst(depth)
	return omega / (2 * math.Pi)
}

func (e Averaged) worst(depth float64) (gain, omega float64) {
	// A lesser gain than this is stable beyond doubt, and not worth finding.
	const negligible = 0.5
	c, d, mask := e.Coefficients(depth), e.axes.count, e.axes.mask()
	if real(determinant(e.resistance(&c, 0), d)) <= 0 {
		return 1 / negligible, 0 // the tool digs in
	}
	regeneration, stiffness := c.Regeneration.norm(mask), c.Stiffness.norm(mask)
	gain = negligible
	loops := e.loopsAt(depth, &c)
	for i := 1; i < len(loops); i++ {
		if size := max(e.norms[i-1], e.norms[i]); 2*size*regeneration < gain*(1-size*stiffness) {
			continue
		}
		lowest := 0.0
		for at := i - 1; at <= i; at++ {
			l := &loops[at]
			if !l.solved {
				l.values, l.solved = e.loops(&c, at), true
			}
			for _, value := range l.values[:d] {
				if real(value) < lowest {
					lowest = real(value)
				}
			}
		}
		if -2*lowest <= gain {
			continue
		}
		before := &loops[i-1].values
		now := follow(*before, loops[i].values, d)
		for branch := range d {
			if found, at := e.lobe(e.omegas[i-1], e.omegas[i], before[branch], now[branch], gain); found > gain {
				gain, omega = found, at
			}
		}
	}
	return gain, omega
}

func (e Averaged) loopsAt(depth float64, c *Coefficients) []openLoop {
	if strides := math.Log(depth) / math.Log(stride); c.Damping != (Matrix{}) || math.Abs(strides-math.Round(strides)) > 1e-9 {
		e.scratch = zeroed(e.scratch, len(e.omegas))
		return e.scratch
	}
	if e.known[depth] == nil {
		e.known[depth] = make([]openLoop, len(e.omegas))
	}
	return e.known[depth]
}

// lobe returns the highest gain −2·Re L between two frequencies at which the phase
// of the delay fits. It may return 0 for one that would be under least.
func (e Averaged) lobe(low, high float64, from, to complex128, least float64) (gain, omega float64) {
	if -2*min(real(from), real(to)) <= least {
		return 0, 0
	}
	if real(to) < real(from) {
		low, high, from, to = high, low, to, from
	}
	// The count of waves left on the surface must be whole. The first such place from the stronger end is the worst.
	start := (low*e.Delay - math.Pi - 2*cmplx.Phase(-from)) / (2 * math.Pi)
	change := ((high-low)*e.Delay - 2*cmplx.Phase(to*cmplx.Conj(from))) / (2 * math.Pi)
	whole := math.Ceil(start)
	if change < 0 {
		whole = math.Floor(start)
	}
	share := (whole - start) / change
	if !(share <= 1) {
		return 0, 0
	}
	return -2 * (real(from) + share*(real(to)-real(from))), low + share*(high-low)
}

// resistance is I + G·(K + iω·C/speed).
func (e Averaged) resistance(c *Coefficients, i int) (m ComplexMatrix) {
	rate := e.omegas[i] / e.Speed
	for row := range e.axes.count {
		m[row][row] = 1
		for column, b := range e.axes.list() {
			for k, a := range e.axes.list() {
				m[row][column] += e.values[i][row][k] * complex(c.Stiffness[a][b], rate*c.Damping[a][b])
			}
		}
	}
	return m
}

// loops are the eigenvalues of resistance⁻¹·G·H.
func (e Averaged) loops(c *Coefficients, i int) [3]complex128 {
	d := e.axes.count
	var m ComplexMatrix
	for row := range d {
		for column, b := range e.axes.list() {
			for k, a := range e.axes.list() {
				m[row][column] += scaled(e.values[i][row][k], c.Regeneration[a][b])
			}
		}
	}
	if c.Stiffness == (Matrix{}) && c.Damping == (Matrix{}) {
		return eigenvalues(&m, d)
	}
	left := e.resistance(c, i)
	for pivot := range d {
		over := inverse(left[pivot][pivot])
		for j := range d {
			left[pivot][j], m[pivot][j] = left[pivot][j]*over, m[pivot][j]*over
		}
		for row := range d {
			for j, factor := 0, left[row][pivot]; j < d && row != pivot; j++ {
				left[row][j], m[row][j] = left[row][j]-factor*left[pivot][j], m[row][j]-factor*m[pivot][j]
			}
		}
	}
	return eigenvalues(&m, d)
}
