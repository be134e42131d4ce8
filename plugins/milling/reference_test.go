package milling

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"
)

// classic is the equation for straight teeth as the textbooks write it. It shares no code with the product.
//
//	ẍ + 2ζω·ẋ + ω²·x = −(depth/mass)·H(t)·(x(t) − x(t − τ))
type classic struct {
	dimensions  int
	enter, exit float64
}

var benchmarks = []struct {
	name, directions string
	immersion        float64
}{{"one_mode_slot", "x", 1}, {"one_mode_5%", "x", 0.05}, {"two_modes_slot", "xy", 1}, {"two_modes_5%", "xy", 0.05}}

func downMilling(directions string, immersion float64) classic {
	return classic{len(directions), math.Acos(2*immersion - 1), math.Pi}
}

const (
	benchOmega = 2 * math.Pi * benchFrequency
	benchMass  = benchStiffness * 1e6 / (benchOmega * benchOmega)
)

// h is over the mass, for a depth of 1 mm and the one tooth of two that can be in the cut.
func (classic) h(angle float64) [2][2]float64 {
	sin, cos := math.Sincos(angle)
	x, y := (kt*cos+kn*sin)*1e3/benchMass, (kn*cos-kt*sin)*1e3/benchMass
	return [2][2]float64{{x * sin, x * cos}, {y * sin, y * cos}}
}

// semiDiscretisation returns the largest multiplier by 40 steps and a dense eigen-solve.
// It is given every saving that keeps it that method: H is averaged beforehand, the
// velocities have no history, and each step multiplies only the rows that change.
func (c classic) semiDiscretisation() func(rpm, depth float64) float64 {
	const steps, within = 40, 50
	var means [steps][2][2]float64
	for i := range steps * within {
		if angle := math.Pi * (float64(i) + 0.5) / (steps * within); c.enter < angle && angle < c.exit {
			for k := range 4 {
				means[i/within][k/2][k%2] += c.h(angle)[k/2][k%2] / within
			}
		}
	}
	d := c.dimensions
	size := d * (steps + 2)
	return func(rpm, depth float64) float64 {
		step := 30 / rpm / steps
		// The rows of the state, and of the displacement at each step from one period ago on.
		state, history := mat.NewDense(2*d, size, nil), mat.NewDense(d*2*steps, size, nil)
		for i := range 2 * d {
			state.Set(i, i, 1)
		}
		for i := range d * steps {
			history.Set(i, 2*d+i, 1)
		}
		var flight, delayed, next, forced mat.Dense
		for i := range steps {
			history.Slice(d*(steps+i), d*(steps+i+1), 0, size).(*mat.Dense).Copy(state)
			if i == 0 || means[i] != means[i-1] {
				joined := mat.NewDense(3*d, 3*d, nil)
				for a := range d {
					joined.Set(a, d+a, benchOmega*step)
					joined.Set(d+a, a, -benchOmega*step)
					joined.Set(d+a, d+a, -2*benchDamping*benchOmega*step)
					for b := range d {
						gain := depth * means[i][a][b] * step / benchOmega
						joined.Set(d+a, b, joined.At(d+a, b)-gain)
						joined.Set(d+a, 2*d+b, gain/2)
					}
				}
				flight.Exp(joined)
			}
			delayed.Add(history.Slice(d*i, d*(i+1), 0, size), history.Slice(d*(i+1), d*(i+2), 0, size))
			next.Mul(flight.Slice(0, 2*d, 0, 2*d), state)
			forced.Mul(flight.Slice(0, 2*d, 2*d, 3*d), &delayed)
			state.Add(&next, &forced)
		}
		var monodromy mat.Dense
		var eigen mat.Eigen
		monodromy.Stack(state, history.Slice(d*steps, d*2*steps, 0, size))
		eigen.Factorize(&monodromy, mat.EigenNone)
		largest := 0.0
		for _, value := range eigen.Values(nil) {
			largest = max(largest, cmplx.Abs(value))
		}
		return largest
	}
}

// stable needs no discretisation of the delay. A motion with the multiplier 1/z
// obeys an ordinary equation, with 1 − z in place of the delay. If Φ(z) takes that
// through a period, the cut is stable when det(I − z·Φ(z)) has no zero inside the
// unit circle: when it does not wind round 0 as z goes round.
func (c classic) stable(rpm, depth float64) bool {
	turning := rpm / 30 * math.Pi
	steps := 40 + int(12*(c.exit-c.enter)/turning*benchOmega*math.Sqrt(1+depth))
	gains := make([][2][2]float64, 2*steps+1)
	for i := range gains {
		gains[i] = c.h(c.enter + (c.exit-c.enter)*float64(i)/float64(2*steps))
	}
	at := func(angle float64) complex128 {
		return c.characteristic(cmplx.Rect(1, angle), depth, gains, (c.exit-c.enter)/turning/float64(steps), (math.Pi-c.exit+c.enter)/turning)
	}
	var winding func(from, to float64, a, b complex128) float64
	winding = func(from, to float64, a, b complex128) float64 {
		middle := at((from + to) / 2)
		if to-from < 1e-9 || cmplx.Abs(middle-(a+b)/2) < 0.1*min(cmplx.Abs(a), cmplx.Abs(b), cmplx.Abs(middle)) && math.Abs(cmplx.Phase(b/a)) < 1 {
			return cmplx.Phase(b / a)
		}
		return winding(from, (from+to)/2, a, middle) + winding((from+to)/2, to, middle, b)
	}
	total := 0.0
	for i := 0.0; i < 6; i++ {
		total += winding(math.Pi*i/6, math.Pi*(i+1)/6, at(math.Pi*i/6), at(math.Pi*(i+1)/6))
	}
	return math.Abs(total) < 1
}

func (c classic) characteristic(z complex128, depth float64, gains [][2][2]float64, step, flight float64) complex128 {
	type state = [4]complex128 // x and y, and their velocities
	scale := func(v complex128, k float64) complex128 { return complex(real(v)*k, imag(v)*k) }
	slope := func(s state, from float64, by state, h *[2][2]float64) (d state) {
		for i := range s {
			s[i] += scale(by[i], from)
		}
		for a := range c.dimensions {
			d[a], d[2+a] = s[2+a], -scale(s[a], benchOmega*benchOmega)-scale(s[2+a], 2*benchDamping*benchOmega)-(1-z)*(scale(s[0], depth*h[a][0])+scale(s[1], depth*h[a][1]))
		}
		return d
	}
	decay, damped := benchDamping*benchOmega, benchOmega*math.Sqrt(1-benchDamping*benchDamping)
	sin, cos := math.Sincos(damped * flight)
	sin, cos = sin*math.Exp(-decay*flight)/damped, cos*math.Exp(-decay*flight)
	var rows [4]state
	for column := range rows {
		if rows[column][column] = 1; column%2 >= c.dimensions {
			continue
		}
		s := rows[column]
		for i := 0; i+2 < len(gains); i += 2 { // Runge and Kutta
			k1 := slope(s, 0, s, &gains[i])
			k2 := slope(s, step/2, k1, &gains[i+1])
			k3 := slope(s, step/2, k2, &gains[i+1])
			k4 := slope(s, step, k3, &gains[i+2])
			for j := range s {
				s[j] += scale(k1[j]+k2[j]+k2[j]+k3[j]+k3[j]+k4[j], step/6)
			}
		}
		for a := range 2 {
			rows[column][a] -= z * (scale(s[a], cos+decay*sin) + scale(s[2+a], sin))
			rows[column][2+a] -= z * (scale(s[a], -benchOmega*benchOmega*sin) + scale(s[2+a], cos-decay*sin))
		}
	}
	// Laplace's expansion by the first two rows.
	minor := func(row, i, j int) complex128 { return rows[row][i]*rows[row+1][j] - rows[row][j]*rows[row+1][i] }
	return minor(0, 0, 1)*minor(2, 2, 3) - minor(0, 0, 2)*minor(2, 1, 3) + minor(0, 0, 3)*minor(2, 1, 2) +
		minor(0, 1, 2)*minor(2, 0, 3) - minor(0, 1, 3)*minor(2, 0, 2) + minor(0, 2, 3)*minor(2, 0, 1)
}

// misses lists the speeds of a chart, capped at 10 mm, whose limit is not within a tolerance of the true one.
func (c classic) misses(rpms, limits []float64, tolerance float64) (missed []float64) {
	for i, rpm := range rpms {
		if !c.stable(rpm, limits[i]*(1-tolerance)) || limits[i] < 10 && c.stable(rpm, limits[i]*(1+tolerance)) {
			missed = append(missed, rpm)
		}
	}
	return missed
}
