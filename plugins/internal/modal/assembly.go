package modal

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/chipform/chipform/schemas/signal"
)

// inLoops keeps the responses that lie on a way from a point's motion to a point's force.
func (s *Structure) inLoops(responses []signal.Response) []signal.Response {
	fed, feeds := map[string]bool{}, map[string]bool{}
	for _, point := range s.Points {
		for _, reading := range Readings {
			fed[point.Name+reading.Suffix] = true
		}
		feeds[point.Name+ForceSuffix] = true
	}
	for size := -1; size < len(fed)+len(feeds); {
		size = len(fed) + len(feeds)
		for _, r := range responses {
			if fed[r.Input] {
				fed[r.Output] = true
			}
			if feeds[r.Output] {
				feeds[r.Input] = true
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(responses), func(r signal.Response) bool { return !fed[r.Input] || !feeds[r.Output] })
}

// assembly is a linear system as it is put together. Each variable has a row: a
// state's derivative, or a signal's value, as a sum of variables. Coordinate i is
// state 2i, and its velocity is state 2i+1. The load on it is column −1−i.
type assembly struct {
	rows    []map[int]float64
	isState []bool
	signals map[string]int
	lines   map[string]delayLine
}

// delayLine holds the last span seconds of a signal as a Legendre series.
type delayLine struct {
	first, order int
	span         float64
}

func (a *assembly) add(state bool) int {
	a.rows, a.isState = append(a.rows, map[int]float64{}), append(a.isState, state)
	return len(a.rows) - 1
}

func (a *assembly) declare(name string) {
	if _, known := a.signals[name]; !known {
		a.signals[name] = a.add(false)
	}
}

// assemble returns A and B of x′ = A·x + B·loads. An accelerometer feels a load at once, so B reaches into the loops too.
func (s *Structure) assemble(responses []signal.Response) (system, loads *mat.Dense, _ error) {
	a := &assembly{signals: map[string]int{}, lines: map[string]delayLine{}}
	for range 2 * s.size() {
		a.add(true)
	}
	spans, fastest := map[string]float64{}, s.fastestUnder(responses)
	for _, r := range responses {
		a.declare(r.Input)
		a.declare(r.Output)
		for _, term := range r.Transfer.Numerator {
			spans[r.Input] = max(spans[r.Input], term.Delay)
		}
	}
	a.addStructure(s)
	for _, r := range responses {
		if _, built := a.lines[r.Input]; !built && spans[r.Input] > 0 {
			if err := a.addLine(r.Input, spans[r.Input], fastest); err != nil {
				return nil, nil, err
			}
		}
		if err := a.addResponse(r); err != nil {
			return nil, nil, err
		}
	}
	return a.eliminate(s.size())
}

func (a *assembly) addStructure(s *Structure) {
	for i := range s.size() {
		a.rows[2*i][2*i+1], a.rows[2*i+1][-1-i] = 1, 1
	}
	for i, mode := range s.Modes {
		a.rows[2*i+1][2*i], a.rows[2*i+1][2*i+1] = -mode.Omega*mode.Omega, -2*mode.Damping*mode.Omega
	}
	for _, absorber := range s.Absorbers {
		drive := s.drive(absorber.Point)
		for i, here := range drive {
			for j, there := range drive {
				a.rows[2*i+1][2*j] -= absorber.Stiffness * here * there
				a.rows[2*i+1][2*j+1] -= absorber.Dashpot * here * there
			}
		}
	}
	for p, point := range s.Points {
		if force, used := a.signals[point.Name+ForceSuffix]; used {
			for i, share := range s.drive(p) {
				a.rows[2*i+1][force] += share
			}
		}
	}
	for _, point := range s.Points {
		for derivative, reading := range Readings {
			row, used := a.signals[point.Name+reading.Suffix]
			for i := 0; used && i < len(point.Shape); i++ {
				if derivative < 2 {
					a.rows[row][2*i+derivative] += point.Shape[i] / reading.Scale
					continue
				}
				for column, value := range a.rows[2*i+1] {
					a.rows[row][column] += value * point.Shape[i] / reading.Scale
				}
			}
		}
	}
}

// addLine is as long as it must be to delay the fastest mode truly. At its far end it is a Padé form.
func (a *assembly) addLine(name string, span, fastest float64) error {
	const longest = 200
	line := delayLine{len(a.rows), 5 + int(math.Ceil(0.65*fastest*span)), span}
	if line.order > longest {
		return fmt.Errorf("it delays %s by over %.0f cycles of the highest mode", name, longest/0.65/(2*math.Pi))
	}
	for i := range line.order {
		row, scale := a.rows[a.add(true)], float64(2*i+1)/span
		row[a.signals[name]] = scale * float64(1-2*(i%2))
		for j := range line.order {
			if row[line.first+j] = -scale; i >= j && (i-j)%2 == 1 {
				row[line.first+j] = scale
			}
		}
	}
	a.lines[name] = line
	return nil
}

// addDelayed adds gain times an earlier value of a signal to a row.
func (a *assembly) addDelayed(row int, gain float64, name string, delay float64) {
	if delay == 0 {
		a.rows[row][a.signals[name]] += gain
		return
	}
	line := a.lines[name]
	x, before, legendre := 2*delay/line.span-1, 0.0, 1.0
	for i := range line.order {
		a.rows[row][line.first+i] += gain * legendre
		before, legendre = legendre, (float64(2*i+1)*x*legendre-float64(i)*before)/float64(i+1)
	}
}

// addResponse uses the observable canonical form, which takes any number of delayed terms.
func (a *assembly) addResponse(r signal.Response) error {
	unusable := fmt.Errorf("the response of %s to %s is not a proper ratio with its delays in the numerator", r.Output, r.Input)
	if len(r.Transfer.Denominator) != 1 || r.Transfer.Denominator[0].Delay != 0 || len(r.Transfer.Denominator[0].Coefficients) == 0 || r.Travel != 0 {
		return unusable
	}
	below := r.Transfer.Denominator[0].Coefficients
	degree, first := len(below)-1, len(a.rows)
	for range degree {
		a.add(true)
	}
	own := a.add(false)
	for i := range degree {
		a.rows[first+i][own], a.rows[first+i+1][first+i] = -below[i]/below[degree], 1
	}
	for _, term := range r.Transfer.Numerator {
		if len(term.Coefficients) > degree+1 || term.Delay < 0 {
			return unusable
		}
		for i, value := range term.Coefficients {
			a.addDelayed(first+i, value/below[degree], r.Input, term.Delay)
		}
	}
	a.rows[a.signals[r.Output]][own]++
	return nil
}

// eliminate solves for the signals, and leaves the states.
func (a *assembly) eliminate(coordinates int) (system, loads *mat.Dense, _ error) {
	var states []int
	for v, own := range a.rows {
		if a.isState[v] {
			states = append(states, v)
			continue
		}
		rest := 1 - own[v]
		if delete(own, v); math.Abs(rest) < 1e-9 {
			return nil, nil, errors.New("it has a loop with no lag in it")
		}
		for _, row := range a.rows {
			if share, reads := row[v]; reads {
				delete(row, v)
				for column, value := range own {
					row[column] += share * value / rest
				}
			}
		}
	}
	system, loads = mat.NewDense(len(states), len(states), nil), mat.NewDense(len(states), coordinates, nil)
	for i, v := range states {
		for j, w := range states {
			system.Set(i, j, a.rows[v][w])
		}
		for j := range coordinates {
			loads.Set(i, j, a.rows[v][-1-j])
		}
	}
	return system, loads, nil
}
