package grind

import (
	"math"
	"slices"
	"sort"
)

// Piece is a straight stretch of surface. Start and End are its heights.
type Piece struct{ From, To, Start, End float64 }

func (p Piece) at(x float64) float64 { return p.Start + (p.End-p.Start)*(x-p.From)/(p.To-p.From) }

func (p Piece) between(from, to float64) Piece { return Piece{from, to, p.at(from), p.at(to)} }

// Line is the surface along the axis at one angle: pieces that touch, in rising order.
// Straight pieces hold the wheel's edges and its tilt exactly, which a grid would smear.
type Line []Piece

// Highest is the greatest height.
func (l Line) Highest() float64 {
	highest := math.Inf(-1)
	for _, p := range l {
		highest = max(highest, p.Start, p.End)
	}
	return highest
}

// first is the piece that holds a position, or the nearest one.
func (l Line) first(x float64) int {
	return sort.Search(len(l)-1, func(i int) bool { return l[i].To > x })
}

// At is the height at a position.
func (l Line) At(x float64) float64 { return l[l.first(x)].at(x) }

// face is the wheel's, over the stretch that it covers, as the shaft sees it.
type face struct {
	from, to              float64
	middle, height, slope float64
}

func (f *face) at(x float64) float64 { return f.height + f.slope*(x-f.middle) }

// overlap is the metal above a face. Moments are about the face's middle.
type overlap struct {
	area, areaMoment float64
	// width holds the touching length, and its first and second moments.
	width [3]float64
}

// above measures the metal that reaches to within reach of the face.
func (l Line) above(f *face, reach float64) (o overlap) {
	for _, p := range l[l.first(f.from):] {
		if p.From >= f.to {
			break
		}
		if p.From < f.from || p.To > f.to {
			p = p.between(max(p.From, f.from), min(p.To, f.to))
		}
		a, b, left, right := p.From-f.middle, p.To-f.middle, p.Start+reach-f.at(p.From), p.End+reach-f.at(p.To)
		switch {
		case left <= 0 && right <= 0:
			continue
		case left < 0:
			a, left = a+(b-a)*left/(left-right), 0
		case right < 0:
			b, right = a+(b-a)*left/(left-right), 0
		}
		length := b - a
		o.area += length * (left + right) / 2
		o.areaMoment += length * (left*(2*a+b) + right*(a+2*b)) / 6
		o.width[0] += length
		o.width[1] += length * (a + b) / 2
		o.width[2] += length * (a*a + a*b + b*b) / 3
	}
	return o
}

// Below these sizes a piece is not worth keeping apart from its neighbour.
const sliver, level = 1e-10, 1e-11

// editor rewrites a stretch of a line, and keeps its memory between uses.
type editor struct{ pieces Line }

func (e *editor) add(p Piece) {
	if len(e.pieces) > 0 {
		last := &e.pieces[len(e.pieces)-1]
		if p.To-p.From < sliver {
			last.To = p.To
			return
		}
		joined := Piece{last.From, p.To, last.Start, p.End}
		if last.To-last.From < sliver {
			*last = Piece{last.From, p.To, p.Start, p.End}
			return
		} else if joint := joined.at(p.From); math.Abs(joint-last.End) < level && math.Abs(joint-p.Start) < level {
			*last = joined
			return
		}
	}
	if p.To > p.From {
		e.pieces = append(e.pieces, p)
	}
}

// rewrite lets change add pieces in place of each one between two positions.
func (e *editor) rewrite(l *Line, from, to float64, change func(Piece)) {
	if to-from < sliver {
		return
	}
	// A neighbour on each side comes along, so that it can be joined.
	first, end := max(l.first(from)-1, 0), min(l.first(to)+2, len(*l))
	e.pieces = e.pieces[:0]
	for _, p := range (*l)[first:end] {
		if p.To <= from || p.From >= to {
			e.add(p)
			continue
		}
		inner := p
		if p.From < from || p.To > to {
			inner = p.between(max(p.From, from), min(p.To, to))
		}
		if p.From < from {
			e.add(Piece{p.From, from, p.Start, inner.Start})
		}
		if change(inner); p.To > to {
			e.add(Piece{to, p.To, inner.End, p.End})
		}
	}
	*l = slices.Replace(*l, first, end, e.pieces...)
}

func (e *editor) raise(l *Line, from, to, by float64) {
	e.rewrite(l, from, to, func(p Piece) { e.add(Piece{p.From, p.To, p.Start + by, p.End + by}) })
}

// cut takes off all that is above a face, and returns its area and its greatest depth.
func (e *editor) cut(l *Line, f *face) (area, deepest float64) {
	e.rewrite(l, f.from, f.to, func(p Piece) {
		ground := Piece{p.From, p.To, f.at(p.From), f.at(p.To)}
		left, right := p.Start-ground.Start, p.End-ground.End
		deepest = max(deepest, left, right)
		crossing := p.From + (p.To-p.From)*left/(left-right)
		switch {
		case left <= 0 && right <= 0:
			e.add(p)
		case left >= 0 && right >= 0:
			area += (p.To - p.From) * (left + right) / 2
			e.add(ground)
		case left > 0:
			area += (crossing - p.From) * left / 2
			e.add(ground.between(p.From, crossing))
			e.add(p.between(crossing, p.To))
		default:
			area += (p.To - crossing) * right / 2
			e.add(p.between(p.From, crossing))
			e.add(ground.between(crossing, p.To))
		}
	})
	return area, deepest
}

// hollowDepth is the floor of a keyway or a groove, which no wheel reaches and no gauge counts.
const hollowDepth = -1.0

func (e *editor) hollow(l *Line, from, to float64) {
	e.rewrite(l, from, to, func(p Piece) { e.add(Piece{p.From, p.To, hollowDepth, hollowDepth}) })
}

func isMetal(height float64) bool { return height > hollowDepth/2 }
