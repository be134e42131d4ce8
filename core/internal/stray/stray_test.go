package stray

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestEachShapeIsToldThroughNoise(t *testing.T) {
	band := func(inside, outside float64) func(float64) float64 {
		return func(x float64) float64 { return map[bool]float64{true: inside, false: outside}[30 <= x && x <= 55] }
	}
	for name, c := range map[string]struct {
		ratio func(place float64) float64
		want  Stray
	}{
		"as planned":   {band(1.05, 0.97), Stray{}},
		"harder":       {band(1.3, 1.3), Stray{Shape: Uniform, Ratio: 1.3}},
		"softer":       {band(0.7, 0.7), Stray{Shape: Uniform, Ratio: 0.7}},
		"a hard band":  {band(1.5, 1), Stray{Local, 1.5, 30, 55}},
		"a hollow":     {band(0.2, 1), Stray{Local, 0.2, 30, 55}},
		"wear":         {func(x float64) float64 { return 1 + 0.004*x }, Stray{Shape: Growing, Ratio: 1.38}},
		"a late step":  {func(x float64) float64 { return 1 + 0.4*math.Floor(x/70) }, Stray{Local, 1.4, 70, 100}},
		"a rare spike": {func(x float64) float64 { return 1 + 3*math.Floor(math.Mod(x, 20)/19.5) }, Stray{}},
	} {
		for seed := range uint64(20) {
			random, points := rand.New(rand.NewPCG(seed, 1)), make([]Point, 400)
			for i := range points {
				x, expected := float64(i)/4, -500-300*math.Sin(float64(i)/30)
				points[i] = Point{x, x, expected * c.ratio(x) * (1 + 0.03*random.NormFloat64()), expected}
			}
			got, strays := Find(points)
			if strays != (c.want != Stray{}) || strays && (got.Shape != c.want.Shape || math.Abs(got.Ratio-c.want.Ratio) > 0.03 || math.Abs(got.From-c.want.From)+math.Abs(got.To-c.want.To) > 1) {
				t.Errorf("%s, seed %d, gives %+v", name, seed, got)
			}
		}
	}
}
