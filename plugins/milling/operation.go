package milling

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/forcelaw"
	"github.com/chipform/chipform/plugins/internal/modal"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/milling/internal/mill"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

// operation is a process block, checked and laid out.
type operation struct {
	milling
	call *sdk.Call
	job  mill.Job
	// radius is the largest that cuts.
	radius float64
	loads  map[loadKey]mill.Load
}

func (m milling) layOut(call *sdk.Call) (*operation, error) {
	o := &operation{milling: m, call: call, loads: map[loadKey]mill.Load{}}
	if err := cmp.Or(equipment.CheckSpeeds(m.Speed, m.CuttingSpeed), o.checkEngagement()); err != nil {
		return nil, err
	}
	law, err := o.law()
	if err != nil {
		return nil, err
	}
	lines, err := o.lines()
	if err != nil {
		return nil, err
	}
	o.job = mill.Job{Depth: m.Depth * si.MM, Variation: m.Variation(), Unbalance: m.Tool.Unbalance * 1e-3 * si.MM, UnbalanceAngle: m.Tool.UnbalanceAngle * si.Degree}
	bobs, err := o.buildStructure(lines)
	if err != nil {
		return nil, err
	}
	cut := mill.Cut{
		Cutter: o.cutter(), Law: law, Feed: m.FeedPerTooth * float64(m.Tool.Teeth) * si.MM,
		Width: optional.Or(m.Width, m.Tool.Diameter) * si.MM, Tilt: m.Tilt * si.Degree, Bobs: bobs,
	}
	hands := map[bool]*mill.Cut{}
	for _, l := range lines {
		if cut.Down = l.down; hands[l.down] == nil {
			hands[l.down] = cut.Ready()
		}
		o.job.Strokes = append(o.job.Strokes, mill.Stroke{Cut: hands[l.down], X: l.x * si.MM, Y: l.y * si.MM, Heading: l.heading, Length: l.length * si.MM})
	}
	if !o.job.Lay() {
		return nil, sdk.Invalid("width", "Nothing to cut", "At this width and depth the cutter all but misses the metal. Widen the cut.")
	}
	reach, radius := o.job.Strokes[0].Extent(o.job.Depth)
	if flutes := m.Tool.FluteLength; flutes != nil && reach/si.MM > *flutes+equipment.Coincident {
		return nil, sdk.Invalid("depth", "Cut deeper than the flutes", "The cut reaches %s up the tool, whose flutes are %s long. Cut less deep.", si.Text(si.Rounded(reach/si.MM), "mm"), si.Text(*flutes, "mm"))
	}
	o.radius, o.job.Speed = radius, optional.Or(m.Speed, optional.Or(m.CuttingSpeed, 0)/(2*math.Pi*radius))*si.PerMinute
	return o, cmp.Or(m.Check(m.Machine.Spindle, o.job.Speed, o.job.Speed), o.checkPoints())
}

func (o *operation) slot() bool {
	return o.Width == nil || *o.Width >= o.Tool.Diameter-equipment.Coincident
}

func (o *operation) checkEngagement() error {
	diameter, direction, height := o.Tool.Diameter, optional.Or(o.Direction, ""), o.Workpiece.Size[2]
	switch {
	case optional.Or(o.Width, 0) > diameter+equipment.Coincident:
		return sdk.Invalid("width", "Cut wider than the tool", "The tool's diameter is %s. Lower the width, or leave it out for a slot.", si.Text(diameter, "mm"))
	case direction == "slot" && !o.slot():
		return sdk.Invalid("direction", "Slot has a width", `A slot is as wide as the tool. Remove the width, or use "up" or "down".`)
	case o.Path == "line" && direction == "" && !o.slot():
		return sdk.Invalid("width", "No direction", `The force and the chatter limit differ much between the two hands. Give direction = "down" or "up".`)
	case o.Path != "line" && o.Width == nil:
		return sdk.Invalid("path", "Zigzag has no step", "Give width, the distance between its strokes.")
	case o.Path != "line" && direction != "":
		return sdk.Invalid("direction", "Zigzag takes turns", "A zigzag mills up one way and down the other. Remove direction.")
	case height > 0 && o.Depth > height:
		return sdk.Invalid("depth", "Cut deeper than the workpiece", "The workpiece is %s high. Cut less deep.", si.Text(height, "mm"))
	case o.FeedPerTooth > diameter/8:
		return sdk.Invalid("feed_per_tooth", "Feed too high for the tool", "The model of the chip holds up to an eighth of the diameter, %s. Check the feed and its unit.", si.Text(diameter/8, "mm"))
	}
	return nil
}

func (o *operation) cutter() *mill.Cutter {
	tool := o.Tool
	c := &mill.Cutter{
		Radius: tool.Diameter / 2 * si.MM, Corner: tool.Corner() * si.MM, Helix: tool.Helix * si.Degree, Runout: tool.Runout * si.MM, RunoutAngle: tool.RunoutAngle * si.Degree,
		Clearance: math.Tan(tool.ClearanceAngle * si.Degree),
	}
	pitches := []float64{1}
	if len(tool.Pitch) > 0 {
		pitches = tool.Pitch
	}
	pitches = slices.Repeat(pitches, tool.Teeth/len(pitches))
	for i := range tool.Teeth {
		c.Teeth = append(c.Teeth, mill.Tooth{Angle: 2 * math.Pi * floats.Sum(pitches[:i]) / floats.Sum(pitches)})
		if len(tool.ToothRunout) > 0 {
			c.Teeth[i].Runout = tool.ToothRunout[i] * si.MM
		}
	}
	return c
}

func (o *operation) law() (*mill.Law, error) {
	given := optional.Or(o.Force, force{})
	kc, mc, err := given.Or(o.call, o.Workpiece.Material, o.Workpiece.Library)
	law := &mill.Law{
		KC: kc, MC: mc, RadialRatio: optional.Or(given.RadialRatio, forcelaw.ThrustRatio), Rubbing: given.ProcessDamping / si.MM,
		Edge: [3]float64{given.EdgeTangential / si.MM, given.EdgeRadial / si.MM, given.EdgeAxial / si.MM},
	}
	assume := func(name string, value float64, source string) {
		o.call.Assume(schemas.Assumption{Name: o.call.Address + ".force." + name, Value: units.Format(value), Source: source})
	}
	if given.RadialRatio == nil {
		assume("radial_ratio", law.RadialRatio, "typical of the thrust on a sharp edge")
	}
	slant, friction := math.Tan(o.Tool.Helix*si.Degree), min(max(law.RadialRatio, 0), 1)
	if law.AxialRatio = optional.Or(given.AxialRatio, slant*(1-friction)/(1+friction*slant*slant)); given.AxialRatio == nil && slant > 0 {
		assume("axial_ratio", law.AxialRatio, "oblique cutting at the helix angle, with no rake and Stabler's chip flow")
	}
	return law, err
}

var directions = [3]string{"x", "y", "z"}

// buildStructure joins the modes of tool and workpiece. bobs says that some mode changes the depth.
func (o *operation) buildStructure(lines []line) (bobs bool, err error) {
	tool := o.Tool.Body()
	workpiece, top, err := o.Workpiece.Body()
	if err != nil {
		return false, err
	}
	if plate := o.Workpiece.Plate; plate != nil {
		lowest := workpiece[slices.IndexFunc(workpiece, func(m equipment.BodyMode) bool { return m.Covers != nil })].Omega
		workpiece = slices.DeleteFunc(workpiece, func(m equipment.BodyMode) bool {
			return m.Covers != nil && m.Omega > max(lowest, equipment.HighestFrequency*si.Hertz)
		})
		if plate.Upright {
			top -= o.job.Depth / 2
		}
	}
	o.job.Structure, o.job.Uniform = &modal.Structure{}, true
	tool.AddTo(o.job.Structure, "tool", directions, nil)
	workpiece.AddTo(o.job.Structure, "workpiece", directions, o.points(workpiece))
	for _, mode := range tool {
		shape := mode.At(modal.Vector{})
		o.job.Tool, bobs = append(o.job.Tool, shape), bobs || shape[2] != 0 || o.Tilt != 0
	}
	for _, mode := range workpiece {
		o.job.Uniform, bobs = o.job.Uniform && mode.Covers == nil, bobs || mode.At(mode.Antinode)[2] != 0
		for i := 0; i < len(lines) && mode.Covers != nil; i += 1 + len(lines)/20 {
			for _, share := range []float64{0, 0.25, 0.5, 0.75, 1} {
				if x, y := lines[i].at(share); !mode.Covers(modal.Vector{x * si.MM, y * si.MM, top}) {
					return false, sdk.Invalid("workpiece", "Path leaves the mode shapes", "The table has no node near x = %s, y = %s, z = %s. Check from and to, the workpiece's size, and the table's units.",
						si.Text(x, "mm"), si.Text(y, "mm"), si.Text(top/si.MM, "mm"))
				}
			}
		}
	}
	o.job.Workpiece = func(x, y float64) (shapes []modal.Vector) {
		for _, mode := range workpiece {
			shapes = append(shapes, mode.At(modal.Vector{x, y, top}))
		}
		return shapes
	}
	return bobs, nil
}

func (o *operation) points(body equipment.Body) (points []modal.Point) {
	for _, p := range o.Workpiece.Points {
		if p.Name == nil {
			continue
		}
		point := body.Point(*p.Name, p.Place(), p.Axis(body))
		point.Named = true
		points = append(points, point)
	}
	return points
}

func (o *operation) checkPoints() error {
	plant, taken := o.ports().Plant(), map[string]bool{"time": true}
	for _, port := range plant.Outputs {
		if taken[port.Name] {
			return sdk.Invalid("workpiece", "Unusable name", `A point of %s is named like the signal %q of this process. Rename it, as in "tip".`, o.Workpiece.Address, port.Name)
		}
		taken[port.Name] = true
	}
	return nil
}
