package grinding

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/grinding/internal/grind"
	"github.com/chipform/chipform/plugins/internal/beam"
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/fixture"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

// operation is a process block of either type, checked and laid out. Its own lengths are in mm.
type operation struct {
	setup
	conditions
	call *sdk.Call
	job  grind.Job
	held fixture.Fixture
	// before is the shaft, split at the ends of the wheel's reach.
	before   []equipment.Section
	from, to float64
	// diameter is the finished one.
	diameter float64
}

// newOperation takes the stretch that the wheel grinds, and gives the job its stages' ends.
func newOperation(call *sdk.Call, s setup, c conditions, from, to float64, goals []goal) (o *operation, err error) {
	o = &operation{setup: s, conditions: c, call: call, from: from, to: to, before: equipment.Split(s.Workpiece.Sections, from, to)}
	switch {
	case s.Speed != nil && s.SurfaceSpeed != nil:
		return nil, sdk.Invalid("work_speed", "Speed given twice", "speed and work_speed both set how fast the workpiece turns. Remove one.")
	case s.Speed == nil && s.SurfaceSpeed == nil:
		return nil, sdk.Invalid("", "No speed", "Give the workpiece's speed, in rpm, or work_speed, in m/min.")
	}
	if o.held, err = c.On(call, s.Machine.Address, s.Machine.Bed, s.Workpiece); err != nil {
		return nil, err
	}
	sizes, err := o.sizesOf(goals)
	if err != nil {
		return nil, err
	}
	o.diameter = sizes[len(sizes)-1]
	o.job = grind.Job{
		Mount: o.held.Mount, Compliance: o.compliance(s.Machine.WheelheadStiffness, "wheelhead_stiffness"), BurnLimit: optional.Or(c.BurnLimit, 0) / si.MM,
		Wheel: grind.Wheel{Radius: s.Tool.Diameter * si.MM / 2, Width: s.Tool.Width * si.MM, Speed: s.WheelSpeed, GRatio: optional.Or(s.Tool.GRatio, math.Inf(1))},
		Speed: optional.Or(s.Speed, optional.Or(s.SurfaceSpeed, 0)/(math.Pi*o.diameter*si.MM)) * si.PerMinute, Radius: o.diameter * si.MM / 2,
		Shape: func(height float64) []beam.Segment {
			return equipment.Segments(o.groundTo(o.diameter + 2*height/si.MM))
		},
	}
	for i, size := range sizes {
		o.job.Stages = append(o.job.Stages, grind.Stage{End: o.heightOf(size), Fixed: goals[i].Fixed})
	}
	given := optional.Or(c.Force, force{})
	o.job.Law = grind.Law{Energy: o.usual(given.KC, 40000, "kc", " MPa") * si.Megapascal, Ratio: o.usual(given.RadialRatio, 2, "radial_ratio", ""), Threshold: given.Threshold / si.MM}
	return o, o.layStock()
}

func (o *operation) compliance(stiffness *float64, name string) float64 {
	return 1 / fixture.Stiffness(o.call, stiffness, si.NewtonPerUm, o.Machine.Address+"."+name)
}

func (o *operation) usual(given *float64, value float64, name, unit string) float64 {
	if given == nil {
		o.call.Assume(schemas.Assumption{Name: o.call.Address + ".force." + name, Value: units.Format(value) + unit, Source: "a usual value for steel; it varies severalfold with wheel and dressing", Notice: name == "kc"})
	}
	return optional.Or(given, value)
}

func (o *operation) heightOf(diameter float64) float64 { return (diameter - o.diameter) * si.MM / 2 }

func (o *operation) covers(s equipment.Section) bool {
	middle := (s.From + s.To) / 2
	return o.from < middle && middle < o.to
}

func (o *operation) grinds(s equipment.Section) bool {
	return o.covers(s) && s.Diameter > o.diameter-equipment.Coincident
}

// sizesOf gives the diameter at the end of each stage, from the largest one under the wheel.
func (o *operation) sizesOf(goals []goal) (sizes []float64, _ error) {
	const mostStages = 20
	if len(goals) == 0 || len(goals) > mostStages {
		return nil, sdk.Invalid("", "Wrong number of stages", "A cycle has 1 to %d stage blocks, and this has %d. Give each a depth or a diameter.", mostStages, len(goals))
	}
	size := 0.0
	for _, s := range o.before {
		if o.covers(s) {
			size = max(size, s.Diameter)
		}
	}
	for i, g := range goals {
		path, next := fmt.Sprintf("stage[%d]", i), optional.Or(g.Diameter, si.In(1, size-2*optional.Or(g.Depth, 0)))
		switch {
		case (g.Depth == nil) == (g.Diameter == nil):
			return nil, sdk.Invalid(path, "Stage needs one size", "Give either depth, on the radius, or the diameter at which the stage ends.")
		case next > size+equipment.Coincident || i > 0 && next >= size:
			return nil, sdk.Invalid(path+".diameter", "Nothing to grind", "The diameter is %s when this stage begins, so a cut to %s would touch nothing. Make it smaller, or put the stages in order.", si.Text(size, "mm"), si.Text(next, "mm"))
		}
		for _, s := range o.before {
			if o.covers(s) && next <= s.Bore+equipment.Coincident && next < s.Diameter {
				return nil, sdk.Invalid(path, "Cut leaves no metal", "From %s to %s the wall is %s thick, and this stage goes through it. Grind less; depth is on the radius, in mm.",
					si.Text(s.From, "mm"), si.Text(s.To, "mm"), si.Text((s.Diameter-s.Bore)/2, "mm"))
			}
		}
		size, sizes = next, append(sizes, next)
	}
	return sizes, nil
}

// layStock turns the sections under the wheel, with the errors that earlier processes left, into the job's surface.
func (o *operation) layStock() error {
	var ground []equipment.Section
	for _, s := range o.before {
		if o.grinds(s) {
			ground = append(ground, s)
		}
		if !o.covers(s) {
			continue
		}
		curve := optional.Or(s.DiameterError, schemas.Curve{X: []float64{s.From, s.To}, Y: []float64{0, 0}})
		for i := range len(curve.X) - 1 {
			if curve.X[i+1] > curve.X[i] {
				o.job.Stock = append(o.job.Stock, grind.Piece{From: curve.X[i] * si.MM, To: curve.X[i+1] * si.MM, Start: o.heightOf(s.Diameter + curve.Y[i]), End: o.heightOf(s.Diameter + curve.Y[i+1])})
			}
		}
	}
	if o.job.Stock.Highest() <= 0 {
		return sdk.Invalid("stage[0]", "Nothing to grind", "The shaft is nowhere above %s here. Leave more stock, or grind to a smaller diameter.", si.Text(o.diameter, "mm"))
	}
	bySize := func(a, b equipment.Section) int { return cmp.Compare(a.Diameter, b.Diameter) }
	if low, high := slices.MinFunc(ground, bySize), slices.MaxFunc(ground, bySize); high.Diameter > low.Diameter+equipment.Coincident && low.Diameter > o.diameter {
		o.call.Warn("", "Wheel meets a step", "It grinds Ø%s at %s and Ø%s at %s to one size. If the larger is a shoulder, move the wheel clear of it.",
			si.Text(high.Diameter, "mm"), si.Text(high.From, "mm"), si.Text(low.Diameter, "mm"), si.Text(low.From, "mm"))
	}
	return nil
}

// placeGauges spreads about that many places over what is ground, just inside the ends of each section.
func (o *operation) placeGauges(count float64) {
	for _, s := range o.before {
		inset, own := min(1e-4, (s.To-s.From)/4), math.Ceil(count*(s.To-s.From)/(o.to-o.from))
		for i := 0.0; i <= own && o.grinds(s); i++ {
			o.job.Places = append(o.job.Places, min(max(s.From+(s.To-s.From)*i/own, s.From+inset), s.To-inset)*si.MM)
		}
	}
}

// groundTo is the shaft's nominal shape, once the wheel has come down to a diameter.
func (o *operation) groundTo(diameter float64) []equipment.Section {
	sections := slices.Clone(o.before)
	for i, s := range sections {
		if o.grinds(s) {
			sections[i].Diameter = min(s.Diameter, diameter)
		}
	}
	return sections
}

// sectionsOf returns the shaft with the errors of a ground shape, and those errors in order of position.
func (o *operation) sectionsOf(shape grind.Shape) (sections []equipment.Section, cuts []schemas.Curve) {
	sections = o.groundTo(o.diameter)
	for i, s := range sections {
		var curve schemas.Curve
		for n, place := range shape.Places {
			if x := si.In(si.MM, place); s.From < x && x < s.To {
				curve.X, curve.Y = append(curve.X, x), append(curve.Y, onDiameter(shape.Heights[n]))
			}
		}
		if len(curve.X) > 1 {
			curve.X[0], curve.X[len(curve.X)-1] = s.From, s.To
			sections[i].DiameterError, cuts = &curve, append(cuts, curve)
		}
	}
	return sections, cuts
}

// onDiameter turns a height into mm on the diameter.
func onDiameter(height float64) float64 { return si.Nanometres(2 * height / si.MM) }

// enough is nil if the spec has no tolerance.
func (o *operation) enough() func(grind.Shape) bool {
	if o.Tolerance == nil && o.FormTolerance == nil && o.RoundnessTolerance == nil {
		return nil
	}
	within := func(value float64, limit *float64) bool { return value <= optional.Or(limit, math.Inf(1)) }
	return func(s grind.Shape) bool {
		return within(onDiameter(s.Worst()), o.Tolerance) && within(onDiameter(s.Form()), o.FormTolerance) && within(si.Nanometres(s.Roundness/si.MM), o.RoundnessTolerance)
	}
}
