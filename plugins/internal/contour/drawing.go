package contour

import (
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/fixture"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

// outline is a polyline in the upper half of the drawing, in mm.
type outline struct{ x, y []float64 }

func (o *outline) add(x, y float64) { o.x, o.y = append(o.x, x), append(o.y, si.In(1, y)) }

func (o outline) mirrored() (image outline) {
	for i, x := range o.x {
		image.add(x, -o.y[i])
	}
	return image
}

// closedBy joins the other outline on, backward.
func (o outline) closedBy(other outline) outline {
	closed := outline{slices.Clone(o.x), slices.Clone(o.y)}
	for i, x := range slices.Backward(other.x) {
		closed.add(x, other.y[i])
	}
	return closed
}

// drawing collects the series of a picture of the part.
type drawing struct{ schemas.Plot }

func (d *drawing) add(label string, style schemas.Style, o outline) {
	d.Series = append(d.Series, schemas.Series{Label: label, Style: style, X: o.x, Y: o.y})
}

func (d *drawing) addBothSides(label string, style schemas.Style, o outline) {
	d.add(label, style, o)
	d.add(label, style, o.mirrored())
}

// Draw shows the part in section, with the errors of this cut enlarged.
func Draw(call *sdk.Call, held *fixture.Fixture, sections []equipment.Section, w Wall, cuts []schemas.Curve, tolerance *float64, worst float64) {
	d := drawing{schemas.Plot{Title: "The part", Drawing: true, X: AlongTheShaft, Y: schemas.Axis{Unit: "mm"}}}
	cutOf := func(s equipment.Section) *schemas.Curve {
		if at := slices.IndexFunc(cuts, func(c schemas.Curve) bool { return c.X[0] == s.From }); at >= 0 {
			return &cuts[at]
		}
		return nil
	}
	room, largest := math.Inf(1), optional.Or(tolerance, 0)
	for _, s := range sections {
		if curve := cutOf(s); curve != nil {
			room, largest = min(room, s.Diameter-s.Bore, w.Size(s)), max(largest, slices.Max(curve.Y), -slices.Min(curve.Y))
		}
	}
	gain := 1.0
	if d.Caption = "Diameters are not to the scale of lengths."; largest > 0 && cuts != nil {
		gain = roundedDown(0.4 * room / largest)
		d.Caption = "Deviations are drawn " + units.Format(gain) + " times their size. " + d.Caption
	}
	wallOf := func(sections []equipment.Section, side Wall, withErrors bool) (line outline) {
		for _, s := range sections {
			curve := &schemas.Curve{X: []float64{s.From, s.To}, Y: []float64{0, 0}}
			if withErrors && side == w && cutOf(s) != nil {
				curve = cutOf(s)
			}
			for i, x := range curve.X {
				line.add(x, (side.Size(s)+gain*curve.Y[i])/2)
			}
		}
		return line
	}
	d.addFixtures(held, sections)
	outer, bore := wallOf(sections, Outside, true), wallOf(sections, Inside, true)
	if slices.Max(bore.y) == 0 {
		d.add("part", schemas.Solid, outer.closedBy(outer.mirrored()))
	} else {
		d.addBothSides("part", schemas.Solid, outer.closedBy(bore))
	}
	for _, s := range sections {
		curve, radius := cutOf(s), w.Size(s)/2
		if curve != nil && tolerance != nil {
			half := gain * *tolerance / 2
			d.addBothSides("tolerance", schemas.Band, box(s.From, s.To, radius-half, radius+half))
		}
		if curve != nil && s.From <= worst && worst <= s.To && d.Marks == nil {
			value := equipment.ErrorAt(curve, worst)
			d.Marks = []schemas.Mark{{X: worst, Y: radius + gain*value/2, Label: "worst: " + si.Text(si.Rounded(value*si.MM/si.Micron), "µm")}}
		}
	}
	d.addBothSides("programmed", schemas.Reference, wallOf(sections, w, false))
	call.Plot(d.Plot)
}

func box(left, right, low, high float64) outline {
	return outline{[]float64{left, right, right, left}, []float64{low, low, high, high}}
}

// roundedDown gives 1, 2 or 5 times a power of ten.
func roundedDown(value float64) float64 {
	decade := math.Pow(10, math.Floor(math.Log10(value)))
	for _, step := range []float64{5, 2} {
		if value >= step*decade {
			return step * decade
		}
	}
	return decade
}

func (d *drawing) addFixtures(held *fixture.Fixture, sections []equipment.Section) {
	const label = "holding"
	head, tail := sections[0], sections[len(sections)-1]
	reach, size := tail.To/30, 0.0
	for _, s := range sections {
		size = max(size, s.Diameter/2)
	}
	end := func(at, outward, radius float64, grips bool) {
		if grips {
			d.add(label, schemas.Fixture, box(at, at+outward*reach, -radius-size/3, radius+size/3))
		} else {
			d.add(label, schemas.Fixture, outline{[]float64{at, at + outward*reach, at + outward*reach}, []float64{0, size / 2, -size / 2}})
		}
	}
	end(0, -1, head.Diameter/2, held.Holding != equipment.Centers)
	if held.Holding != equipment.Chuck {
		end(tail.To, 1, tail.Diameter/2, held.Grips())
	}
	for _, rest := range held.Rests {
		at := max(slices.IndexFunc(sections, func(s equipment.Section) bool { return rest.Position <= s.To }), 0)
		x, radius := rest.Position, sections[at].Diameter/2
		d.addBothSides(label, schemas.Fixture, outline{[]float64{x, x - reach/2, x + reach/2}, []float64{radius, radius + size*0.7, radius + size*0.7}})
	}
}
