package cut

import (
	"math"

	"github.com/chipform/chipform/plugins/internal/modal"
	"github.com/chipform/chipform/schemas/signal"
)

// At reads the profile. An empty one is 0.
func (p Profile) At(travel float64) float64 {
	if len(p.Travel) == 0 {
		return 0
	}
	return signal.Interpolate(p.Travel, p.Value, travel)
}

// follower reads a profile at rising travels, without a search.
type follower struct {
	Profile
	next int
}

func (f *follower) at(travel float64) float64 {
	for f.next < len(f.Travel) && f.Travel[f.next] <= travel {
		f.next++
	}
	switch i := f.next; {
	case len(f.Travel) == 0:
		return 0
	case i == 0 || i == len(f.Travel):
		return f.Value[max(i-1, 0)]
	default:
		return f.Value[i-1] + (f.Value[i]-f.Value[i-1])*(travel-f.Travel[i-1])/(f.Travel[i]-f.Travel[i-1])
	}
}

type point struct{ travel, value float64 }

// sketch turns any number of points into a short profile. It keeps the lowest
// and the highest of each bin, so no peak is lost.
type sketch struct {
	from, to float64
	bins     [][2]point
}

func newSketch(from, to float64, bins int) *sketch {
	s := &sketch{from, to, make([][2]point, bins)}
	for i := range s.bins {
		s.bins[i] = [2]point{{value: math.Inf(1)}, {value: math.Inf(-1)}}
	}
	return s
}

func (s *sketch) add(travel, value float64) {
	bin := &s.bins[min(max(int((travel-s.from)/(s.to-s.from)*float64(len(s.bins))), 0), len(s.bins)-1)]
	if value < bin[0].value {
		bin[0] = point{travel, value}
	}
	if value > bin[1].value {
		bin[1] = point{travel, value}
	}
}

// profile runs level from the outermost points to the ends. With no point it is empty.
func (s *sketch) profile() (p Profile) {
	add := func(at point) {
		if len(p.Travel) == 0 || at.travel > p.Travel[len(p.Travel)-1] {
			p.Travel, p.Value = append(p.Travel, at.travel), append(p.Value, at.value)
		}
	}
	for _, bin := range s.bins {
		first, second := bin[0], bin[1]
		if math.IsInf(first.value, 0) {
			continue
		}
		if second.travel < first.travel {
			first, second = second, first
		}
		add(point{s.from, first.value})
		add(first)
		add(second)
	}
	if len(p.Value) > 0 {
		add(point{s.to, p.Value[len(p.Value)-1]})
	}
	return p
}

// revolution gathers means over one turn of the spindle.
type revolution struct {
	from   float64 // the travel at its start
	turned float64
	// broken marks one that met a gap or a hold, and so leaves no surface of its own.
	broken bool
	// These are integrals over the angle.
	left, stock, hardness float64
	// These are sums over the steps.
	steps, squares float64
	sway           modal.Vector
}

func (r *revolution) add(turn, left, stock, hardness float64) {
	r.turned += turn
	r.left += turn * left
	r.stock += turn * stock
	r.hardness += turn * hardness
}

func (r *revolution) addSway(sway modal.Vector) {
	r.steps++
	for axis, value := range sway {
		r.sway[axis], r.squares = r.sway[axis]+value, r.squares+value*value
	}
}

func (r *revolution) swayVariance() float64 {
	return max(r.squares/r.steps-math.Pow(modal.Length(r.sway)/r.steps, 2), 0)
}
