package mill

import "github.com/chipform/chipform/plugins/internal/modal"

// Vector is a struct because Go keeps those in registers, and not arrays. That makes a step over twice as fast.
type Vector struct{ X, Y, Z float64 }

// Array is for access by axis.
func (v Vector) Array() modal.Vector { return modal.Vector{v.X, v.Y, v.Z} }

func vectorOf(a modal.Vector) Vector { return Vector{a[0], a[1], a[2]} }

func scaled(v Vector, k float64) Vector { return Vector{k * v.X, k * v.Y, k * v.Z} }

func plus(v Vector, k float64, w Vector) Vector { return Vector{v.X + k*w.X, v.Y + k*w.Y, v.Z + k*w.Z} }

func dot(v, w Vector) float64 { return v.X*w.X + v.Y*w.Y + v.Z*w.Z }

func squares(v Vector) Vector { return Vector{v.X * v.X, v.Y * v.Y, v.Z * v.Z} }

func (v Vector) sum() float64 { return v.X + v.Y + v.Z }
