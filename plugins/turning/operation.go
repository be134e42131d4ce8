package turning

import (
	"math"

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

// operation is a process block of any of the four types, checked and laid out.
type operation struct {
	// kc is in MPa, and 0 for a handbook's law.
	kc float64
	setup
	conditions
	call *sdk.Call
	job  cut.Job
	held fixture.Fixture
	// after is the shaft's nominal shape when the last pass has ended.
	after []equipment.Section
	// takesAllowance is false where extra stock would not widen the chip.
	takesAllowance bool
	// bounds are those that the tool and the finish set for a controller.
	bounds []schemas.Bound
	// toleranced says that the spec has a limit on the cut surface.
	toleranced bool
	toolModes  equipment.Body
	edge       equipment.Edge
	// modes are those halfway through the last pass.
	modes cut.Modes
}

func newOperation(call *sdk.Call, s setup, c conditions) (*operation, error) {
	o := &operation{setup: s, conditions: c, call: call, takesAllowance: true}
	if err := equipment.CheckSpeeds(c.Speed, c.CuttingSpeed); err != nil {
		return nil, err
	}
	o.job = cut.Job{
		Feed: c.Feed * si.MM, Tools: 1, Clearance: c.Clearance * si.MM, Speed: optional.Or(c.Speed, 0) * si.PerMinute, CuttingSpeed: optional.Or(c.CuttingSpeed, 0) * si.PerMinute,
		Variation: c.Variation(), Rubbing: optional.Or(c.Force, force{}).ProcessDamping / si.MM,
		TopSpeed: optional.Or(s.Machine.MaxSpeed, math.Inf(1)) * si.PerMinute, RapidRate: optional.Or(s.Machine.RapidRate, 0) * si.MMPerMinute,
	}
	var err error
	if o.held, err = c.On(call, s.Machine.Address, s.Machine.Bed, s.Workpiece); err != nil {
		return nil, err
	}
	compliance := func(given *float64, name string) float64 {
		return 1 / fixture.Stiffness(call, given, si.NewtonPerUm, s.Machine.Address+"."+name)
	}
	o.job.Setup = cut.Setup{Mount: o.held.Mount, Unopposed: 1, ToolCompliance: compliance(s.Machine.CarriageStiffness, "carriage_stiffness"), AxialCompliance: compliance(s.Machine.AxialStiffness, "axial_stiffness")}
	return o, o.checkDampers()
}

// mount puts an insert into the set-up, on its bar if it has one.
func (o *operation) mount(tool equipment.Insert, wanted finish) error {
	if bar := tool.Bar; bar != nil {
		segment := beam.Segment{End: bar.Overhang * si.MM, Diameter: bar.Diameter * si.MM}
		o.job.Setup.ToolCompliance += math.Pow(segment.End, 3) / (3 * bar.Modulus * si.Megapascal * segment.SecondMoment())
		b := beam.Beam{Modulus: bar.Modulus * si.Megapascal, Segments: []beam.Segment{segment}, Supports: []beam.Support{{Stiffness: math.Inf(1), Tilt: math.Inf(1)}}}
		o.toolModes = equipment.Cantilever(b, bar.Density, optional.Or(bar.Damping, equipment.UsualDamping), cut.Radial, cut.Tangential)
	}
	o.addToolModes(tool.AllModes())
	o.toleranced = wanted != finish{}
	err := o.chooseLaw(tool.EnteringAngle*si.Degree, tool.NoseRadius*si.MM, o.job.Feed/2, tool.Edge)
	o.boundByFinish(tool, wanted)
	return err
}

// leave is the part, with this process on its route.
func (o *operation) leave(part equipment.Shaft, cycleTime float64, cuts []schemas.Curve) equipment.Shaft {
	return contour.Leave(o.call, part, o.Machine.Address, cycleTime, cuts)
}

// part is the workpiece in a new shape.
func (o *operation) part(sections []equipment.Section) equipment.Shaft {
	return o.Workpiece.WithSections(sections)
}
