package turning

import (
	"fmt"
	"math"

	"github.com/chipform/chipform/plugins/internal/beam"
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/plugins/turning/internal/cut"
	"github.com/chipform/chipform/schemas"
)

// operation is a process block of any of the four types, checked and laid out.
type operation struct {
	setup
	conditions
	call *sdk.Call
	job  cut.Job
	// holding is the one in force for this cut.
	holding equipment.Holding
	// after is the shaft's nominal shape when the last pass has ended.
	after []equipment.Section
	// takesAllowance is false where extra stock would not widen the chip.
	takesAllowance bool
	// bounds are those that the tool and the finish set for a controller.
	bounds []schemas.Bound
	// toleranced says that the spec has a limit on the cut surface.
	toleranced bool
	toolModes  equipment.Body
	// modes are those halfway through the last pass.
	modes cut.Modes
}

func newOperation(call *sdk.Call, s setup, c conditions) (*operation, error) {
	o := &operation{setup: s, conditions: c, call: call, holding: optional.Or(c.Holding, s.Workpiece.Holding), takesAllowance: true}
	if err := equipment.CheckSpeeds(c.Speed, c.CuttingSpeed); err != nil {
		return nil, err
	}
	o.job = cut.Job{
		Feed: c.Feed * si.MM, Clearance: c.Clearance * si.MM, Speed: optional.Or(c.Speed, 0) * si.PerMinute, CuttingSpeed: optional.Or(c.CuttingSpeed, 0) * si.PerMinute,
		Variation: c.Variation(), Rubbing: optional.Or(c.Force, force{}).ProcessDamping / si.MM,
		TopSpeed: optional.Or(s.Machine.MaxSpeed, math.Inf(1)) * si.PerMinute, RapidRate: optional.Or(s.Machine.RapidRate, 0) * si.MMPerMinute,
	}
	if err := o.checkTailstock(); err != nil {
		return nil, err
	}
	return o, o.hold()
}

func (o *operation) grips() bool {
	return o.holding == equipment.ChuckPivot || o.holding == equipment.TwoChucks
}

func (o *operation) checkTailstock() error {
	centred := o.holding == equipment.Centers || o.holding == equipment.ChuckCenter
	switch {
	case optional.Or(o.Tension, 0) != 0 && !o.grips():
		return sdk.Invalid("tension", "Holding cannot pull",
			`The shaft is held by %q, whose tail does not grip it. Use holding = "chuck_pivot" or "two_chucks"; for a tail centre's push, use tailstock_thrust.`, o.holding)
	case optional.Or(o.Eccentricity, 0) != 0 && o.holding != equipment.ChuckPivot:
		return sdk.Invalid("eccentricity", "Holding cannot tilt", `An eccentric pull bends the shaft only if its tail may tilt. Use holding = "chuck_pivot".`)
	case optional.Or(o.TailstockThrust, 0) != 0 && !centred:
		return sdk.Invalid("tailstock_thrust", "No tail centre", "The shaft is held by %q, which has no tail centre. Remove the thrust, or give a tension below 0 for a tail that grips.", o.holding)
	}
	return nil
}

// stiffness is +Inf when it is left out, and the plan then says so.
func (o *operation) stiffness(given *float64, unit float64, name string) float64 {
	if given != nil {
		return *given * unit
	}
	o.call.Assume(schemas.Assumption{Name: name, Value: "rigid", Source: "left out", Notice: true})
	return math.Inf(1)
}

func (o *operation) hold() error {
	lathe, length := o.Machine, o.Workpiece.Length
	ofLathe := func(given *float64, name string) float64 {
		return o.stiffness(given, si.NewtonPerUm, lathe.Address+"."+name)
	}
	var tail, tilt float64
	head := ofLathe(lathe.HeadstockStiffness, "headstock_stiffness")
	if o.holding != equipment.Centers {
		tilt = o.stiffness(lathe.ChuckTiltStiffness, 1, lathe.Address+".chuck_tilt_stiffness")
	}
	if o.holding != equipment.Chuck {
		tail = ofLathe(lathe.TailstockStiffness, "tailstock_stiffness")
	}
	supports := o.holding.Supports(length*si.MM, head, tail, tilt)
	const mostRests = 50
	for i, rest := range o.SteadyRests {
		path := fmt.Sprintf("steady_rest[%d]", i)
		if i == mostRests {
			return sdk.Invalid(path, "Too many rests", "The limit is %d steady rests. Remove some.", mostRests)
		}
		if rest.Position > length+equipment.Coincident {
			return sdk.Invalid(path+".position", "Rest beyond the shaft", "The shaft ends at %s, and this rest is at %s. Measure it from the headstock end.", si.Text(length, "mm"), si.Text(rest.Position, "mm"))
		}
		supports = append(supports, beam.Support{At: min(rest.Position, length) * si.MM, Stiffness: o.stiffness(rest.Stiffness, si.NewtonPerUm, o.call.Address+"."+path+".stiffness")})
	}
	o.job.Setup = cut.Setup{
		Beam: beam.Beam{
			Modulus: o.Workpiece.Modulus * si.Megapascal, Supports: supports, Rigid: o.Workpiece.Rigid, Tension: optional.Or(o.Tension, 0) - optional.Or(o.TailstockThrust, 0),
		},
		Eccentricity:    optional.Or(o.Eccentricity, 0) * si.MM,
		ToolCompliance:  1 / ofLathe(lathe.CarriageStiffness, "carriage_stiffness"),
		AxialCompliance: 1 / ofLathe(lathe.AxialStiffness, "axial_stiffness"),
	}
	if rest := o.FollowerRest; rest != nil {
		o.job.Setup.Follower = &beam.Support{At: rest.Offset * si.MM, Stiffness: o.stiffness(rest.Stiffness, si.NewtonPerUm, o.call.Address+".follower_rest.stiffness")}
	}
	return nil
}

// mount puts an insert into the set-up, on its bar if it has one.
func (o *operation) mount(tool equipment.Insert, wanted finish) error {
	if bar := tool.Bar; bar != nil {
		segment := beam.Segment{End: bar.Overhang * si.MM, Diameter: bar.Diameter * si.MM}
		o.job.Setup.ToolCompliance += math.Pow(segment.End, 3) / (3 * bar.Modulus * si.Megapascal * segment.SecondMoment())
		b := beam.Beam{Modulus: bar.Modulus * si.Megapascal, Segments: []beam.Segment{segment}, Supports: []beam.Support{{Stiffness: math.Inf(1), Tilt: math.Inf(1)}}}
		o.toolModes = equipment.Cantilever(b, bar.Density, optional.Or(bar.Damping, equipment.UsualDamping), cut.Radial, cut.Tangential)
	}
	o.addToolModes(tool.Modes)
	o.toleranced = wanted != finish{}
	err := o.chooseLaw(tool.EnteringAngle*si.Degree, tool.NoseRadius*si.MM, o.job.Feed/2, tool.Edge)
	o.boundByFinish(tool, wanted)
	return err
}

// part is the workpiece in a new shape.
func (o *operation) part(sections []equipment.Section) equipment.Shaft {
	return o.Workpiece.WithSections(sections)
}
