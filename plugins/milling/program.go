package milling

import (
	"math"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/gcode"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/milling/internal/mill"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas/units"
)

func (m milling) Export(call *sdk.Call, export sdk.Export) (string, error) {
	o, err := m.layOut(call)
	if err != nil {
		return "", err
	}
	if m.Tilt != 0 && m.Path != "line" {
		return "", sdk.Invalid("tilt", "Program needs five axes", "The tool leans toward the feed, which turns round with each stroke of a zigzag. Use a line, or no tilt.")
	}
	p, err := gcode.New(call, export, gcode.Mill, m.Machine.Site, gcode.Tool{Address: m.Tool.Address, Station: m.Tool.Station}, m.Programming)
	if err != nil {
		return "", err
	}
	o.noteSetUp(p)
	rate, first := o.job.Programmed().FeedRate/si.MMPerMinute, &o.job.Strokes[0]
	p.Lift(p.Safe)
	p.Rapid(o.centre(first, first.Entry()-p.Safe*si.MM)...)
	p.Speed(o.job.Speed / si.PerMinute)
	p.Feed(rate/3, gcode.Z(-m.Depth))
	for i := range o.job.Strokes {
		s := &o.job.Strokes[i]
		p.Feed(rate, o.centre(s, s.Entry())...)
		sin, cos := math.Sincos(s.Heading)
		p.Enter(gcode.Stretch{Pass: 1, X: cos, Y: sin, Offset: (s.Position - s.X*cos - s.Y*sin) / si.MM, InPass: true, Steered: true})
		p.Feed(rate, o.centre(s, s.Exit())...)
	}
	p.Leave()
	p.Feed(rate, gcode.Z(0))
	p.Rapid(gcode.Z(p.Safe))
	return p.End(gcode.Course{Along: "position", Slope: 1, Joined: len(o.job.Strokes) > 1, Retract: map[string]float64{"z": m.Depth + p.Safe}, KC: si.In(si.Megapascal, first.Law.KC)})
}

// centre is the cutter's, in mm. A slot's stroke is its middle. Any other is the edge of the metal as the stroke finds it.
func (o *operation) centre(s *mill.Stroke, along float64) []gcode.Word {
	x, y := s.At(along)
	sin, cos := math.Sincos(s.Heading)
	// The cutter climbs when the metal is on its right.
	toMetal, inward := map[bool]float64{true: -1, false: 1}[s.Down], 0.0
	if !o.slot() {
		inward = min(s.Width, 2*o.radius) - o.radius
	}
	if plate := o.Workpiece.Plate; plate != nil && plate.Upright && !o.slot() {
		y = o.Workpiece.Size[1] * si.MM * (1 - toMetal*cos) / 2
	}
	return []gcode.Word{gcode.X((x - toMetal*inward*sin) / si.MM), gcode.Y((y + toMetal*inward*cos) / si.MM)}
}

func (o *operation) noteSetUp(p *gcode.Program) {
	p.Note("X0 Y0 is the corner of the workpiece, and its top is at Z = %s.", p.Length(-p.Origin))
	p.Ready("the workpiece with its corner at X0 Y0, and its top at Z = %s", p.Length(-p.Origin))
	p.Note("%s, cut by Ø%s with %d teeth. The path is that of its centre.", o.Workpiece.Material, p.Length(o.Tool.Diameter), o.Tool.Teeth)
	if o.Tilt != 0 {
		p.Caution("Program does not tilt the tool", "Lean the spindle %s° toward the feed first, and set the offsets for the lowest point of the tool.", units.Format(o.Tilt))
	}
	if o.SpeedVariation != nil {
		p.Caution("Program has a steady speed", "The plan varies the spindle speed, which this program does not. Turn that on in the control.")
	}
	// inside is true of a place on a stroke, or so far to the left of it, at which the blank has metal.
	size, first, last := o.Workpiece.Size, &o.job.Strokes[0], &o.job.Strokes[len(o.job.Strokes)-1]
	inside := func(s *mill.Stroke, along, left float64) bool {
		x, y := s.At(along)
		sin, cos := math.Sincos(s.Heading)
		x, y = (x-left*sin)/si.MM, (y+left*cos)/si.MM
		return x > 0 && x < size[0] && (size[1] == 0 || y > equipment.Coincident && y < size[1]-equipment.Coincident)
	}
	const step = 10 * si.Micron
	toAir := map[bool]float64{true: step, false: -step}[first.Down]
	if inside(first, -step, -toAir) || inside(first, first.Length+step, -toAir) || inside(last, last.Length+step, 0) {
		p.Caution("Path ends inside the workpiece", "The plan takes it that there is air beyond both ends of each stroke, and the tool goes down there. Clear that metal first.")
	}
	if upright := o.Workpiece.Plate != nil && o.Workpiece.Plate.Upright; !o.slot() && !upright && size[1] > 0 && inside(first, first.Length/2, toAir) {
		p.Caution("Path needs a stroke before it", "The first stroke takes %s only if the metal beside it is gone. In the whole blank it cuts a slot.", p.Length(*o.Width))
	}
}
