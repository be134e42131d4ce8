package milling

import (
	"math"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
)

// line is one stroke of the path, in mm.
type line struct {
	x, y, heading, length float64
	down                  bool
}

func between(from, to [2]float64, down bool) line {
	return line{from[0], from[1], math.Atan2(to[1]-from[1], to[0]-from[0]), math.Hypot(to[0]-from[0], to[1]-from[1]), down}
}

func (l line) at(share float64) (x, y float64) {
	sin, cos := math.Sincos(l.heading)
	return l.x + share*l.length*cos, l.y + share*l.length*sin
}

func (o *operation) lines() ([]line, error) {
	from, to, err := o.ends()
	if err != nil {
		return nil, err
	}
	first := between(from, to, optional.Or(o.Direction, "") != "up")
	upright := o.Workpiece.Plate != nil && o.Workpiece.Plate.Upright
	switch {
	case upright && (o.Path != "line" || from[1] != to[1]):
		return nil, sdk.Invalid("path", "Wall is cut along its length", "An upright plate takes only a line along x. Remove the path, or give from and to the same y.")
	case o.Path != "line":
		return o.zigzag(from, to)
	case first.length < o.FeedPerTooth:
		return nil, sdk.Invalid("to", "Path has no length", "from and to are less than one tooth's feed apart. Move them apart.")
	}
	return []line{first}, nil
}

func (o *operation) ends() (from, to [2]float64, _ error) {
	size := o.Workpiece.Size
	if from, to = [2]float64{0, size[1] / 2}, [2]float64{size[0], size[1] / 2}; o.Path != "line" {
		from[1], to[1] = 0, size[1]
	}
	for _, end := range []struct {
		name  string
		given []float64
		place *[2]float64
	}{{"from", o.From, &from}, {"to", o.To, &to}} {
		if len(end.given) != 0 && len(end.given) != 2 {
			return from, to, sdk.Invalid(end.name, "Place needs x and y", "Give two lengths, as in %s = [0, 25].", end.name)
		}
		copy(end.place[:], end.given)
		for axis, value := range end.place {
			if size[axis] > 0 && (value < -equipment.Coincident || value > size[axis]+equipment.Coincident) {
				return from, to, sdk.Invalid(end.name, "Path beyond the workpiece", "The workpiece runs from 0 mm to %s in %s, and this is at %s. Give where the metal is cut; the approach is added.",
					si.Text(size[axis], "mm"), directions[axis], si.Text(value, "mm"))
			}
		}
	}
	return from, to, nil
}

// zigzag lays its strokes in the rectangle's own directions, which point from the first corner to the other.
func (o *operation) zigzag(from, to [2]float64) (lines []line, _ error) {
	const mostStrokes = 10_000
	size := [2]float64{math.Abs(to[0] - from[0]), math.Abs(to[1] - from[1])}
	if min(size[0], size[1]) < o.FeedPerTooth {
		return nil, sdk.Invalid("path", "Zigzag has no area", "Its corners must differ in x and in y. Give from and to, or give the workpiece a width.")
	}
	span := map[string]float64{"parallel": size[1], "crosswise": size[0], "diagonal": (size[0] + size[1]) / math.Sqrt2}[o.Path]
	if span / *o.Width > mostStrokes {
		return nil, sdk.Invalid("width", "Too many strokes", "The limit is %d strokes. Widen the step, or cover less.", mostStrokes)
	}
	signs := [2]float64{math.Copysign(1, to[0]-from[0]), math.Copysign(1, to[1]-from[1])}
	place := func(p [2]float64) [2]float64 { return [2]float64{from[0] + signs[0]*p[0], from[1] + signs[1]*p[1]} }
	for k := 0.0; k**o.Width <= span+equipment.Coincident; k++ {
		// toward is the way to the next stroke, where the uncut metal lies.
		offset, toward := min(k**o.Width, span), [2]float64{0, 1}
		start, end := [2]float64{0, offset}, [2]float64{size[0], offset}
		switch sum := offset * math.Sqrt2; o.Path {
		case "crosswise":
			start, end, toward = [2]float64{offset, 0}, [2]float64{offset, size[1]}, [2]float64{1, 0}
		case "diagonal":
			start, end, toward = [2]float64{max(sum-size[1], 0), min(sum, size[1])}, [2]float64{min(sum, size[0]), max(sum-size[0], 0)}, [2]float64{1, 1}
		}
		if len(lines)%2 == 1 {
			start, end = end, start
		}
		l := between(place(start), place(end), false)
		sin, cos := math.Sincos(l.heading)
		// The cutter climbs when the metal is on its right.
		if l.down = cos*signs[1]*toward[1]-sin*signs[0]*toward[0] < 0; l.length >= o.FeedPerTooth {
			lines = append(lines, l)
		}
	}
	if len(lines) == 0 {
		return nil, sdk.Invalid("width", "Zigzag has no stroke", "The step is wider than the area. Narrow it, or use a line.")
	}
	return lines, nil
}
