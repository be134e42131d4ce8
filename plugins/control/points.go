package control

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/chipform/chipform/schemas"
)

// point is a steady cut, and the inputs that differ there from the programmed ones.
type point struct {
	schemas.Station
	inputs map[string]float64
	// lost marks one that the process could not answer for. It keeps its old station.
	lost bool
}

// pass counts from 0.
func (p point) pass() int { return max(p.Place.Pass-1, 0) }

func (l *loop) nominal() []point {
	points := make([]point, len(l.Model.Stations))
	for i, station := range l.Model.Stations {
		points[i].Station = station
	}
	return points
}

func (l *loop) passes() int {
	return point{Station: l.Model.Stations[len(l.Model.Stations)-1]}.pass() + 1
}

// ofPass takes points in the order of their passes, as stations come, and
// returns a part of that slice.
func ofPass(points []point, pass int) []point {
	first := func(pass int) int {
		at, _ := slices.BinarySearchFunc(points, pass, func(p point, pass int) int { return p.pass() - pass })
		return at
	}
	return slices.Clip(points[first(pass):first(pass+1)])
}

// nearest is the one of the points that lies at the same place as p.
func nearest(points []point, p point) point {
	distance := func(q point) float64 { return math.Abs(q.Place.Travel - p.Place.Travel) }
	return slices.MinFunc(ofPass(points, p.pass()), func(a, b point) int { return cmp.Compare(distance(a), distance(b)) })
}

func (p point) with(input string, value float64) point {
	inputs := map[string]float64{}
	maps.Copy(inputs, p.inputs)
	inputs[input], p.inputs = value, inputs
	return p
}

func allWith(points []point, inputs map[string]float64) []point {
	points = slices.Clone(points)
	for i := range points {
		for name, value := range inputs {
			points[i] = points[i].with(name, value)
		}
	}
	return points
}

// settle asks the process for each point's steady cut, and its responses to the named inputs.
func (l *loop) settle(points []point, scales map[string]float64, linear ...string) ([]point, error) {
	questions := make([]schemas.Question, len(points))
	for i, p := range points {
		questions[i] = schemas.Question{Place: p.Place, Inputs: p.inputs, Linear: linear, Scales: scales}
	}
	answers, err := l.Ask(questions...)
	points = slices.Clone(points)
	for i, answer := range answers {
		if points[i].lost = answer.Reason != ""; !points[i].lost {
			points[i].Station = answer.Station
		}
	}
	return points, err
}

// search is one unknown input, between two ends, that makes miss zero.
type search struct {
	input string
	ends  func(i int) (low, high float64)
	miss  func(i int, station schemas.Station) float64
}

// solve runs the Illinois form of false position on all points at once, since
// each round is a call to the process. Where no root lies between the ends, it
// takes the better end.
func (l *loop) solve(points []point, s search) ([]point, error) {
	type bracket struct{ x, miss [2]float64 }
	brackets, trial := make([]bracket, len(points)), slices.Clone(points)
	try := func(at func(i int) float64) (err error) {
		for i, p := range points {
			trial[i] = p.with(s.input, at(i))
		}
		trial, err = l.settle(trial, nil)
		return err
	}
	for side := range 2 {
		if err := try(func(i int) float64 {
			brackets[i].x[0], brackets[i].x[1] = s.ends(i)
			return brackets[i].x[side]
		}); err != nil {
			return nil, err
		}
		for i, p := range trial {
			brackets[i].miss[side] = s.miss(i, p.Station)
		}
	}
	best := func(i int) float64 {
		switch b := brackets[i]; {
		case b.miss[0] == b.miss[1]:
			return min(max(points[i].Operating[s.input], min(b.x[0], b.x[1])), max(b.x[0], b.x[1]))
		case b.miss[0]*b.miss[1] < 0:
			return (b.x[0]*b.miss[1] - b.x[1]*b.miss[0]) / (b.miss[1] - b.miss[0])
		case math.Abs(b.miss[0]) < math.Abs(b.miss[1]):
			return b.x[0]
		default:
			return b.x[1]
		}
	}
	for round, moving := 0, true; round < 25 && moving; round++ {
		if err := try(best); err != nil {
			return nil, err
		}
		moving = false
		for i, p := range trial {
			b, x, miss := &brackets[i], p.inputs[s.input], s.miss(i, p.Station)
			if b.miss[0]*b.miss[1] >= 0 {
				continue
			}
			moving = moving || math.Abs(x-b.x[1]) > 1e-5*math.Abs(x)
			if miss*b.miss[1] < 0 {
				b.x[0], b.miss[0] = b.x[1], b.miss[1]
			} else {
				b.miss[0] /= 2
			}
			b.x[1], b.miss[1] = x, miss
		}
	}
	return trial, nil
}

// extremes sums the least and the greatest value that the disturbances declare for each input.
func (l *loop) extremes() (least, greatest map[string]float64) {
	least, greatest = map[string]float64{}, map[string]float64{}
	for _, design := range l.Designs {
		for _, port := range design.Program.Outputs {
			if isDisturbance(design) && port.Min != nil && port.Max != nil {
				least[port.Name] += *port.Min
				greatest[port.Name] += *port.Max
			}
		}
	}
	return least, greatest
}

func byPosition(a, b point) int { return cmp.Compare(a.Place.Position, b.Place.Position) }

func isDisturbance(design schemas.Design) bool {
	return schemas.KindOf(design.Address) == schemas.Disturbance
}
