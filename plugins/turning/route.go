package turning

import (
	"fmt"
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/beam"
	"github.com/chipform/chipform/plugins/internal/contour"
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/fixture"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/plugins/turning/internal/cut"
	"github.com/chipform/chipform/schemas"
)

// route is the passes of a cut along the axis. Its zones are the sections of
// the shaft, split at the ends of the cut. Lengths are in mm.
type route struct {
	*operation
	wall     contour.Wall
	from, to float64
}

func (l longitudinal) layOut(call *sdk.Call, w contour.Wall) (*route, error) {
	o, err := newOperation(call, l.setup, l.conditions)
	if err != nil {
		return nil, err
	}
	r := &route{operation: o, wall: w}
	o.job.Inside = w == contour.Inside
	if r.from, r.to, err = fixture.Span(l.From, l.To, l.Workpiece.Length); err != nil {
		return nil, err
	}
	r.after = equipment.Split(l.Workpiece.Sections, r.from, r.to)
	if w == contour.Inside {
		if err := r.checkBoring(l.Tool); err != nil {
			return nil, err
		}
	}
	for _, s := range r.after {
		o.job.Stock = append(o.job.Stock, r.stockOf(s))
	}
	if err := r.addPasses(l); err != nil {
		return nil, err
	}
	r.warnOfRests()
	if err := o.mount(l.Tool, l.finish); err != nil {
		return nil, err
	}
	return r, r.aid(l)
}

func (r *route) covers(s equipment.Section) bool {
	middle := (s.From + s.To) / 2
	return r.from < middle && middle < r.to
}

func (r *route) travelTo(position float64) float64 { return (r.to - position) * si.MM }

// stockOf turns the error that an earlier process left into metal over travel.
func (r *route) stockOf(s equipment.Section) (stock cut.Profile) {
	if _, curve := r.wall.Of(&s); *curve != nil {
		for i, position := range slices.Backward((*curve).X) {
			stock.Travel, stock.Value = append(stock.Travel, r.travelTo(position)), append(stock.Value, float64(r.wall)*(*curve).Y[i]*si.MM/2)
		}
	}
	return stock
}

func (r *route) checkBoring(tool equipment.Insert) error {
	if r.held.Holding != equipment.Chuck {
		return sdk.Invalid("holding", "Bore is not open", `A boring bar enters at the tail, which %q closes. Set holding = "chuck" in this process, with a steady rest if the shaft is long.`, r.held.Holding)
	}
	for _, s := range r.after {
		switch {
		case s.To <= r.from+equipment.Coincident:
		case s.Bore == 0:
			return sdk.Invalid("workpiece", "No bore", "The shaft is solid from %s to %s, where the bar must pass. Give it a bore, or bore a shorter range.", si.Text(s.From, "mm"), si.Text(s.To, "mm"))
		case tool.Bar != nil && tool.Bar.Diameter >= s.Bore:
			return sdk.Invalid("tool", "Bar does not fit", "The bar is %s thick, and the bore is %s at %s. Use a thinner bar.", si.Text(tool.Bar.Diameter, "mm"), si.Text(s.Bore, "mm"), si.Text(s.To, "mm"))
		}
	}
	if reach := r.Workpiece.Length - r.from; tool.Bar != nil && tool.Bar.Overhang < reach-equipment.Coincident {
		return sdk.Invalid("tool", "Bar too short", "The cut goes %s into the shaft, and the bar's overhang is %s. Use a longer bar.", si.Text(reach, "mm"), si.Text(tool.Bar.Overhang, "mm"))
	}
	if tool.Bar == nil {
		fixture.Stiffness(r.call, nil, 0, tool.Address+".bar")
	}
	return nil
}

func (r *route) addPasses(l longitudinal) error {
	passes, target, err := r.share(l)
	if err != nil {
		return err
	}
	touched := make([]bool, len(r.after))
	for n := range passes + l.SpringPasses {
		before, after := r.after, slices.Clone(r.after)
		pass := cut.Pass{Origin: r.to * si.MM, Spring: n >= passes, Shape: r.shapeBetween(before, after)}
		for zone, s := range slices.Backward(before) {
			size, _ := r.wall.Of(&after[zone])
			next := *size
			if !pass.Spring {
				next = target(*size, n+1)
			}
			depth := float64(r.wall) * (*size - next) / 2
			if !r.covers(s) || depth < -equipment.Coincident || pass.Spring && !touched[zone] || depth < equipment.Coincident && n < passes-1 {
				continue
			}
			if *size = next; after[zone].Bore >= after[zone].Diameter-equipment.Coincident {
				return r.nothingLeft(l, s)
			}
			pass.Stretches = append(pass.Stretches, cut.Stretch{
				Zone: zone, From: r.travelTo(s.To), To: r.travelTo(s.From), Depth: max(depth, 0) * si.MM, Radius: next * si.MM / 2, Fresh: !touched[zone],
			})
			touched[zone] = true
		}
		if r.after = after; pass.Stretches != nil {
			r.job.Passes = append(r.job.Passes, pass)
		}
	}
	return nil
}

func (r *route) nothingLeft(l longitudinal, s equipment.Section) error {
	path := "depth"
	if l.Diameter != nil {
		path = "diameter"
	}
	return sdk.Invalid(path, "Cut leaves no metal", "From %s to %s the wall is %s thick, and the cut goes through it. Cut less; depth is on the radius, for each pass.",
		si.Text(s.From, "mm"), si.Text(s.To, "mm"), si.Text((s.Diameter-s.Bore)/2, "mm"))
}

// share returns the number of passes, and the size that pass n cuts a section to.
func (r *route) share(l longitudinal) (passes int, target func(size float64, n int) float64, err error) {
	sign := float64(r.wall)
	switch {
	case l.Depth == nil && l.Diameter == nil:
		return 0, nil, sdk.Invalid("", "Nothing to cut", "Give depth, on the radius, or the diameter to cut to.")
	case l.Diameter == nil:
		return optional.Or(l.Passes, 1), func(size float64, _ int) float64 { return si.In(1, size-2*sign**l.Depth) }, nil
	case l.Depth != nil && l.Passes != nil:
		return 0, nil, sdk.Invalid("passes", "Passes given twice", "diameter and depth set the number of passes already. Remove one of the three.")
	}
	stock := math.Inf(-1)
	for _, s := range r.after {
		if r.covers(s) {
			stock = max(stock, sign*(r.wall.Size(s)-*l.Diameter)/2)
		}
	}
	if stock < -equipment.Coincident {
		return 0, nil, sdk.Invalid("diameter", "Nothing to cut", "The nearest size in this range is %s, so a cut to %s would touch nothing. Correct the diameter or the range.",
			si.Text(*l.Diameter+2*sign*stock, "mm"), si.Text(*l.Diameter, "mm"))
	}
	count := float64(optional.Or(l.Passes, 1))
	if l.Depth != nil {
		count = max(1, math.Ceil(stock / *l.Depth - 1e-9))
	}
	if count > 1000 {
		return 0, nil, sdk.Invalid("depth", "Too many passes", "This depth needs %.0f passes, and the limit is 1,000. Raise it, or check its unit.", count)
	}
	return int(count), func(_ float64, n int) float64 { return si.In(1, *l.Diameter+2*sign*stock*(count-float64(n))/count) }, nil
}

// shapeBetween is the shaft during a pass: cut behind the tool, and uncut ahead.
func (r *route) shapeBetween(before, after []equipment.Section) func(float64) []beam.Segment {
	return func(travel float64) []beam.Segment {
		tool := r.to - travel/si.MM
		segments := make([]beam.Segment, 0, len(before)+1)
		for i, s := range before {
			if s.From < tool-equipment.Coincident {
				s.To = min(s.To, tool)
				segments = append(segments, s.Segment())
			}
			if after[i].To > tool {
				segments = append(segments, after[i].Segment())
			}
		}
		return segments
	}
}

func (r *route) warnOfRests() {
	for i, rest := range r.SteadyRests {
		if r.wall == contour.Outside && r.from < rest.Position && rest.Position < r.to {
			r.call.Warn(fmt.Sprintf("steady_rest[%d].position", i), "Rest in the tool's path",
				"The tool passes this rest at %s, and the plan takes it to stay in contact. Make sure that the carriage clears it, or cut each side in a process of its own.", si.Text(rest.Position, "mm"))
		}
	}
}

// cutSections returns the shaft with its new errors, and those errors in order of position.
func (r *route) cutSections(outcome *cut.Outcome) (sections []equipment.Section, cuts []schemas.Curve) {
	sections = slices.Clone(r.after)
	for _, stretch := range slices.Backward(r.job.Passes[len(r.job.Passes)-1].Stretches) {
		var curve schemas.Curve
		left, s := outcome.Left[stretch.Zone], &sections[stretch.Zone]
		for i, travel := range slices.Backward(left.Travel) {
			curve.X, curve.Y = append(curve.X, min(max(si.In(1, r.to-travel/si.MM), s.From), s.To)), append(curve.Y, si.In(si.MM, 2*float64(r.wall)*left.Value[i]))
		}
		curve.X[0], curve.X[len(curve.X)-1] = s.From, s.To
		_, field := r.wall.Of(s)
		*field, cuts = &curve, append(cuts, curve)
	}
	return sections, cuts
}

func (r *route) title() string {
	last := r.job.Passes[len(r.job.Passes)-1]
	smallest, largest := math.Inf(1), 0.0
	for _, s := range last.Stretches {
		smallest, largest = min(smallest, s.Radius), max(largest, s.Radius)
	}
	size := "Ø" + si.Text(si.In(si.MM, 2*largest), "mm")
	if smallest < largest {
		size = "Ø" + si.Text(si.In(si.MM, 2*smallest), "mm") + " to " + size
	}
	return size + " × " + si.Text(si.In(si.MM, last.End()-last.Start()), "mm") + ", " + r.Workpiece.Material
}
