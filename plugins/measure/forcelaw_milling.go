package measure

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/measure/internal/regress"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

type cutter = equipment.EndMill

var feedPerToothNames = []string{"feed_per_tooth", "fz", "ft", "chip_load", "feed"}

// meanTerms gives the mean force on a tooth for 1 mm of depth. In x and y it is linear in the tangential
// and the radial constant and their edge forces, and in z in the axial constant and its edge force.
// The angle runs clockwise from y.
func meanTerms(feed, entry, exit float64) (terms [3][]float64) {
	over := func(integral func(angle float64) float64) float64 {
		return (integral(exit) - integral(entry)) / (2 * math.Pi)
	}
	sin, cos := over(func(a float64) float64 { return -math.Cos(a) }), over(math.Sin)
	sinCos, sinSin := over(func(a float64) float64 { return -math.Cos(2*a) / 4 }), over(func(a float64) float64 { return a/2 - math.Sin(2*a)/4 })
	return [3][]float64{{-feed * sinCos, -feed * sinSin, -cos, -sin}, {feed * sinSin, -feed * sinCos, sin, -cos}, {-feed * sin, -(exit - entry) / (2 * math.Pi)}}
}

// millingCuts is the table. Its forces are on one tooth, for 1 mm of depth.
type millingCuts struct {
	feeds  []float64
	terms  [3][][]float64
	forces [3]variable
	// lengthsKnown is true if feed and depth have units.
	lengthsKnown bool
}

func (f forceLaw) readMilling(l *lawFit) (c millingCuts, _ error) {
	if f.Tool == nil {
		return c, l.fault("No cutter", "the cuts are of milling, so the law needs their cutter. Give it as tool.")
	} else if f.Tool.Corner() > 0.1*f.Tool.Diameter {
		return c, sdk.Invalid("tool", "Cutter is not flat", `The means are those of a flat end. For a ball or a bull nose, put the cuts into a process and use "chipform fit".`)
	}
	// Both the feed a tooth and the force along z are written fz.
	for _, channel := range l.Find("fz") {
		if channel.Name[0] == 'F' && factorTo(channel, "mm")+factorTo(channel, "mm/tooth") == 0 || factorTo(channel, "N") != 0 {
			channel.Name = "force_z"
		}
	}
	feed, err := l.setting(nil, feedPerToothNames, "mm/tooth", "mm")
	if err != nil || feed.values == nil {
		return c, cmp.Or(err, l.lacks("feed_per_tooth", false))
	}
	depth, depthErr := l.setting(f.Depth, depthNames, "mm")
	width, err := l.setting(f.Width, []string{"width", "ae", "radial_depth"}, "mm")
	switch err = cmp.Or(depthErr, err); {
	case err != nil:
		return c, err
	case depth.values == nil:
		return c, l.lacks("depth", true)
	case width.values == nil:
		width.values = slices.Repeat([]float64{f.Tool.Diameter}, len(l.rows))
	case !width.known || slices.Max(width.values) > f.Tool.Diameter+equipment.Coincident:
		return c, l.fault("Impossible cut", "the widths must be in a known unit, and no more than the cutter's diameter. Correct them.")
	case f.Direction == nil && slices.Min(width.values) < f.Tool.Diameter-equipment.Coincident:
		return c, sdk.Invalid("", "No direction", `The mean forces differ between the two hands. Give direction = "down" or "up".`)
	}
	c.feeds, c.lengthsKnown = feed.values, feed.known && depth.known
	for axis, letter := range []string{"x", "y", "z"} {
		if c.forces[axis], err = l.read([]string{"force_" + letter, "mean_force_" + letter, letter + "_force", []string{"Fx", "Fy", "force_z"}[axis]}, "N"); err != nil {
			return c, err
		} else if c.forces[axis].values == nil && axis < 2 {
			return c, l.lacks("force_"+letter, false)
		}
		for i := range c.forces[axis].values {
			c.forces[axis].values[i] /= depth.values[i] * float64(f.Tool.Teeth) * map[string]float64{"tool": 1, "workpiece": -1}[f.ForcesOn]
			entry, exit := 0.0, math.Acos(max(1-2*width.values[i]/f.Tool.Diameter, -1))
			if optional.Or(f.Direction, "") == "down" {
				entry, exit = math.Pi-exit, math.Pi
			}
			c.terms[axis] = append(c.terms[axis], meanTerms(feed.values[i], entry, exit)[axis])
		}
	}
	return c, nil
}

func (f forceLaw) fitMilling(l *lawFit) error {
	c, err := f.readMilling(l)
	if err != nil {
		return err
	}
	plane := regress.Linear(slices.Concat(c.terms[0], c.terms[1]), slices.Concat(c.forces[0].values, c.forces[1].values))
	if plane == nil || slices.Max(c.feeds) < 1.05*slices.Min(c.feeds) {
		return l.oneFeed()
	} else if plane.Terms[0] <= 0 {
		return l.fault("Forces point the wrong way", `the cutting constant comes out negative. Check forces_on, which is %q, the direction, and that x is the feed and z runs up the tool; a column's scale = -1 turns an axis.`, f.ForcesOn)
	} else if plane.Terms[1] < 0 {
		l.warn("Force pulls the tool in", "the radial constant is negative, which is rare. Check that x is the feed and z runs up the tool; a column's scale = -1 turns an axis.")
	}
	known := c.forces[0].known && c.forces[1].known
	if known && c.lengthsKnown {
		l.set("kc", "MPa", plane.Term(0))
	}
	if l.MC = new(0.0); known {
		l.set("radial_ratio", "", plane.Ratio(1, plane, 0))
	}
	fits := []*regress.Fit{plane, plane}
	if c.forces[2].values != nil {
		if fits = append(fits, regress.Linear(c.terms[2], c.forces[2].values)); fits[2] == nil {
			return l.oneFeed()
		} else if known && c.forces[2].known {
			l.set("axial_ratio", "", fits[2].Ratio(0, plane, 0))
		}
	}
	for i, name := range []string{"edge_tangential", "edge_radial"} {
		e := plane.Term(2 + i)
		// Rubbing cannot pull, and a force block refuses that.
		if e.Value < 0 && e.High < 0 && e.Low <= e.High && known && c.lengthsKnown {
			l.warn("Negative edge force", "%s is clearly below 0, and is given as 0. Check that the dynamometer was zeroed.", name)
		}
		if e.Value = max(e.Value, 0); known && c.lengthsKnown {
			l.set(name, "N/mm", e)
		}
	}
	if len(fits) == 3 && c.forces[2].known && c.lengthsKnown {
		l.set("edge_axial", "N/mm", fits[2].Term(1))
	}
	l.plot = schemas.Plot{Title: "Mean forces and their law", X: schemas.Axis{Label: "feed", Unit: "mm/tooth"}, Y: schemas.Axis{Label: "force on a tooth, over the depth", Unit: "N/mm"}}
	for axis, fit := range fits {
		var fitted []float64
		for _, terms := range c.terms[axis] {
			fitted = append(fitted, floats.Dot(terms, fit.Terms))
		}
		l.draw("xyz"[axis:axis+1], c.feeds, c.forces[axis].values, fitted)
	}
	return nil
}
