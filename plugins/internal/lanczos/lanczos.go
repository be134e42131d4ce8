// Package lanczos finds the lowest modes of K·x = ω²·M·x. It needs only solves
// with K, so stiff supports cost it no accuracy.
package lanczos

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Mode has a shape with a modal mass of 1.
type Mode struct {
	Omega float64
	Shape []float64
}

// Lowest returns up to count modes of a system with size freedoms. solve
// replaces loads by deflections, and weigh returns M·x.
func Lowest(size, count int, solve func(loads []float64), weigh func(x []float64) []float64) []Mode {
	steps, random := min(size, 3*count+8), rand.New(rand.NewPCG(1, 1))
	next := make([]float64, size)
	for i := range next {
		next[i] = random.NormFloat64()
	}
	next = weigh(next)
	solve(next)
	var vectors, weighted, images [][]float64
	for len(vectors) < steps {
		before := floats.Dot(next, weigh(next))
		for range 2 {
			for i, vector := range vectors {
				floats.AddScaled(next, -floats.Dot(next, weighted[i]), vector)
			}
		}
		heavy := weigh(next)
		squared := floats.Dot(next, heavy)
		if !(squared > 1e-24*before) {
			break
		}
		floats.Scale(1/math.Sqrt(squared), next)
		floats.Scale(1/math.Sqrt(squared), heavy)
		image := append([]float64(nil), heavy...)
		solve(image)
		vectors, weighted, images, next = append(vectors, next), append(weighted, heavy), append(images, image), append([]float64(nil), image...)
	}
	return ritz(count, vectors, weighted, images)
}

func ritz(count int, vectors, weighted, images [][]float64) (modes []Mode) {
	n := len(vectors)
	if n == 0 {
		return nil
	}
	flexibility := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < min(i+2, n); j++ {
			flexibility.SetSym(i, j, floats.Dot(weighted[j], images[i]))
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(flexibility, true) {
		return nil
	}
	var blends mat.Dense
	eigen.VectorsTo(&blends)
	for k, values := n-1, eigen.Values(nil); k >= 0 && len(modes) < count && values[k] > 0; k-- {
		mode := Mode{1 / math.Sqrt(values[k]), make([]float64, len(vectors[0]))}
		for i, vector := range vectors {
			floats.AddScaled(mode.Shape, blends.At(i, k), vector)
		}
		modes = append(modes, mode)
	}
	return modes
}
