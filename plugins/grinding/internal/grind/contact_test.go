package grind

import (
	"math"
	"math/rand/v2"
	"testing"
)

// The second method is a fine grid, and a bisection on the slope around one on the force.
func TestContactAndCutAgainstAGrid(t *testing.T) {
	const cells, width = 4000, 0.02
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 1))
		var line Line
		for i := range 10 {
			line = append(line, Piece{float64(i) * 0.004, float64(i+1) * 0.004, 8e-6 * random.Float64(), 8e-6 * random.Float64()})
		}
		h, tilt := math.Pow(10, -7+2*random.Float64()), math.Pow(10, -4+2*random.Float64())
		c := contact{
			line: line, unloaded: face{from: 0.01, to: 0.01 + width, middle: 0.02, height: 2e-6 * random.Float64(), slope: 1e-4 * random.NormFloat64()},
			compliance: symmetric{h, 0, tilt}, byArea: 7e8, threshold: 500 * float64(seed%2),
		}
		grid := func(loads pair) (sum pair, area float64) {
			f := c.faceUnder(loads)
			for i := 0.5; i < cells; i++ {
				x := f.from + width*i/cells
				depth := line.At(x) - f.at(x)
				force := (c.byArea*max(depth, 0) + c.threshold*min(max(1+depth/grainGive, 0), 1)) * width / cells
				sum, area = sum.plus(force, pair{1, x - f.middle}), area+max(depth, 0)*width/cells
			}
			return sum, area
		}
		root := func(reach float64, miss func(float64) float64) float64 {
			low, high := -reach, reach
			for range 24 {
				if middle := (low + high) / 2; miss(middle) > 0 {
					high = middle
				} else {
					low = middle
				}
			}
			return low
		}
		forceAt := func(couple float64) float64 {
			return root(200, func(force float64) float64 { sum, _ := grid(pair{force, couple}); return force - sum[0] })
		}
		couple := root(2, func(couple float64) float64 { sum, _ := grid(pair{forceAt(couple), couple}); return couple - sum[1] })
		want, got := pair{forceAt(couple), couple}, c.solve(pair{100 * random.Float64(), random.NormFloat64()})
		if math.Abs(got[0]-want[0]) > 2e-3*want[0] || math.Abs(got[1]-want[1]) > 2e-3*want[0]*width {
			t.Errorf("seed %d: the loads are %v, want %v", seed, got, want)
		}

		_, wantArea := grid(got)
		f, ground := c.faceUnder(got), append(Line{}, line...)
		if area, _ := new(editor).cut(&ground, &f); math.Abs(area-wantArea) > 5e-3*wantArea {
			t.Errorf("seed %d: the chip is %g, want %g", seed, area, wantArea)
		}
		for x := 1e-5; x < 0.04; x += 3e-5 {
			want := line.At(x)
			if f.from < x && x < f.to {
				want = min(want, f.at(x))
			}
			if math.Abs(ground.At(x)-want) > 1e-10 && math.Abs(x-f.from) > 1e-9 && math.Abs(x-f.to) > 1e-9 {
				t.Fatalf("seed %d: the surface at %g is %g, want %g", seed, x, ground.At(x), want)
			}
		}
	}
}

func TestRoundnessLeavesOutAnOffsetCentreAndAKeyway(t *testing.T) {
	var lines []Line
	for i := range 120 {
		angle := 2 * math.Pi * float64(i) / 120
		height := 5e-6 + 3e-6*math.Cos(angle-1)
		if i < 15 {
			height = hollowDepth
		}
		lines = append(lines, Line{{0, 1, height, height}})
	}
	if s := measure(lines, []float64{0.5}); s.Roundness > 1e-15 || math.Abs(s.Runout-6e-6) > 1e-8 {
		t.Errorf("the roundness is %g and the runout %g", s.Roundness, s.Runout)
	}
}
