package turning

import (
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/contour"
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/gcode"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/plugins/turning/internal/cut"
)

// lathing is a program for a lathe, while it is written. Its lengths are in mm.
type lathing struct {
	*gcode.Program
	o *operation
	// clear is a diameter at which the tool may run along the whole shaft.
	clear float64
}

// startProgram takes the two positions between which the tool cuts.
func (o *operation) startProgram(export sdk.Export, tool sdk.Ref, from, to float64) (*lathing, error) {
	program, err := gcode.New(o.call, export, gcode.Lathe, o.Machine.Site, gcode.Tool{Address: tool.Address, Station: o.edge.Station}, o.Programming)
	if err != nil {
		return nil, err
	}
	p := &lathing{program, o, program.Outside(o.Workpiece, 0, o.Workpiece.Length) + 2*program.Safe}
	if p.NoteSetUp(o.Workpiece, &o.held, from, to); o.SpeedVariation != nil {
		p.Caution("Program has a steady speed", "The plan varies the spindle speed, which this program does not. Turn that on in the control.")
	}
	if o.job.Tools > 1 {
		p.Caution("Program moves one tool", "The opposed tool must mirror these moves. Alone, this tool takes twice the planned chip.")
	}
	for _, d := range o.Dampers {
		p.Ready("a damper at Z = %s", p.Length(d.Position-p.Origin))
		p.Note("A damper at Z = %s.", p.Length(d.Position-p.Origin))
	}
	return p, nil
}

// turn sets the spindle for a pass. The cap is the plan's highest speed in it, so along the axis the speed stays as planned.
func (p *lathing) turn(pass *cut.Pass) {
	highest := p.o.job.SpeedAt(pass, pass.End()) / si.PerMinute
	if p.o.CuttingSpeed == nil {
		p.Speed(highest)
	} else {
		p.CuttingSpeed(*p.o.CuttingSpeed, min(highest, optional.Or(p.o.Machine.MaxSpeed, highest)))
	}
}

func (t turning) Export(call *sdk.Call, export sdk.Export) (string, error) {
	return t.export(call, export, contour.Outside)
}

func (b boring) Export(call *sdk.Call, export sdk.Export) (string, error) {
	return b.export(call, export, contour.Inside)
}

func (l longitudinal) export(call *sdk.Call, export sdk.Export, wall contour.Wall) (string, error) {
	r, err := l.layOut(call, wall)
	if err != nil {
		return "", err
	}
	last := &r.job.Passes[len(r.job.Passes)-1]
	p, err := r.startProgram(export, l.Tool.Ref, r.to-last.End()/si.MM, r.to-last.Start()/si.MM)
	if err != nil {
		return "", err
	}
	if l.Compensate {
		p.Note("The path is compensated for deflection, so it is not that of the finished part.")
	}
	mouth := gcode.Z(l.Workpiece.Length + p.Safe)
	if wall == contour.Inside {
		p.clear = r.narrowestBore(p) - 2*r.roomInBore(p, l.Tool)
		p.Rapid(mouth)
	}
	p.Rapid(gcode.X(p.clear))
	p.FeedPerRevolution()
	for n := range r.job.Passes {
		p.Heading("Pass %d of %d", n+1, len(r.job.Passes))
		r.writePass(p, n)
	}
	// A retract clears the deepest chip. In a bore there may be room only to leave the wall.
	away := p.Safe + p.Allowance + r.deepest()/si.MM
	if wall == contour.Inside {
		p.Rapid(mouth)
		away = -r.roomInBore(p, l.Tool)
	}
	return p.End(gcode.Course{Along: "position", Slope: -1, Retract: map[string]float64{"x": away}, KC: r.kc})
}

// narrowestBore is that of the blank, with its errors and the allowance.
func (r *route) narrowestBore(p *lathing) float64 {
	bore := math.Inf(1)
	for _, s := range r.Workpiece.Sections {
		if s.To > r.from+equipment.Coincident {
			if s.BoreError != nil {
				s.Bore += min(slices.Min(s.BoreError.Y), 0)
			}
			bore = min(bore, s.Bore-2*p.Allowance)
		}
	}
	return bore
}

// roomInBore keeps the tip off the narrowest bore, and the bar's back off the other wall.
func (r *route) roomInBore(p *lathing, tool equipment.Insert) float64 {
	bore := r.narrowestBore(p)
	bar := 0.8 * bore
	if tool.Bar != nil {
		bar = tool.Bar.Diameter
	}
	return min(p.Safe, max(bore-bar, 0.1)/4)
}

// roomBehind is how far the air reaches toward the tail from a pass's start, at a diameter.
func (r *route) roomBehind(pass *cut.Pass, diameter float64) float64 {
	start, from := r.to-pass.Start()/si.MM, 0.0
	for _, s := range pass.Shape(pass.Start()) {
		size := r.wall.Size(equipment.Section{Diameter: s.Diameter / si.MM, Bore: s.Bore / si.MM})
		if s.End/si.MM > start+equipment.Coincident && float64(r.wall)*(size-diameter) > equipment.Coincident {
			return max(from-start, 0)
		}
		from = s.End / si.MM
	}
	if r.held.Grips() {
		return max(from-start, 0)
	}
	return math.Inf(1)
}

func (o *operation) deepest() (depth float64) {
	for i := range o.job.Passes {
		for _, s := range o.job.Passes[i].Stretches {
			depth = max(depth, s.Depth)
		}
	}
	return depth
}

func (r *route) writePass(p *lathing, n int) {
	const plunges = "The tool feeds into the metal at Z = %s, across the axis. Use one that can, or cut a relief there first."
	job, pass, side := &r.job, &r.job.Passes[n], float64(r.wall)
	z := func(travel float64) float64 { return r.to - travel/si.MM }
	x := func(s *cut.Stretch, travel float64) float64 { return 2 * (s.Radius + side*s.Shift.At(travel)) / si.MM }
	feed := func(travel float64) float64 { return job.FeedAt(travel) / si.MM }

	first := &pass.Stretches[0]
	lead := min(max(r.Clearance, p.Safe), r.roomBehind(pass, 2*first.Radius/si.MM))
	start := z(first.From) + lead
	if lead < 0.01 && first.Depth > 0 {
		p.Caution("Tool plunges", plunges, p.Length(start-p.Origin))
	}
	p.Enter(gcode.Stretch{Pass: n + 1, Z: 1})
	p.Rapid(gcode.Z(start))
	if p.turn(pass); r.wall == contour.Outside {
		p.Rapid(gcode.X(min(max(p.Outside(r.Workpiece, start-p.Safe, start+p.Safe), x(first, first.From))+2*p.Safe, p.clear)))
	}
	reached := first.From
	p.Feed(feed(reached), gcode.X(x(first, reached)))
	// With a clearance, the controller brings the tool through the air.
	p.Enter(gcode.Stretch{Pass: n + 1, Z: 1, InPass: r.Clearance > 0, Steered: r.Clearance > 0})
	p.Feed(feed(reached), gcode.Z(z(reached)))
	p.Enter(gcode.Stretch{Pass: n + 1, Z: 1, InPass: true, Steered: true})
	for i := range pass.Stretches {
		s := &pass.Stretches[i]
		if i > 0 && side*(s.Radius-pass.Stretches[i-1].Radius) < -si.Micron {
			p.Caution("Tool plunges", plunges, p.Length(z(s.From)-p.Origin))
		}
		p.Feed(feed(reached), gcode.X(x(s, s.From)))
		for _, travel := range slices.Sorted(slices.Values(slices.Concat(s.Shift.Travel, job.Feeds.Travel, []float64{s.From, s.To}))) {
			if reached < travel && travel <= s.To {
				p.Feed(feed((reached+travel)/2), gcode.X(x(s, travel)), gcode.Z(z(travel)))
				reached = travel
			}
		}
	}
	// It leaves at a slant, so that it does not drag along a shoulder.
	p.Leave()
	last := &pass.Stretches[len(pass.Stretches)-1]
	away := min(p.Safe, (last.To-last.From)/si.MM, max(side*(p.clear-x(last, last.To))/2, 0))
	p.Feed(feed(reached), gcode.X(x(last, last.To)+2*side*away), gcode.Z(z(last.To)+away))
	p.Rapid(gcode.X(p.clear))
}

// plunge writes each pass toward the axis. shift is from a pass's position to the point of the tool that is programmed.
func (p *lathing) plunge(shift float64, retract map[string]float64, leave func(pass *cut.Pass, floor float64)) (string, error) {
	o := p.o
	p.Rapid(gcode.X(p.clear))
	p.FeedPerRevolution()
	for n := range o.job.Passes {
		pass := &o.job.Passes[n]
		position, floor := pass.Origin/si.MM, 2*(pass.Stretches[0].Radius-pass.End())/si.MM
		p.Heading("Pass %d of %d", n+1, len(o.job.Passes))
		p.Enter(gcode.Stretch{Pass: n + 1, Z: 1, Offset: -shift})
		p.Rapid(gcode.Z(position + shift))
		p.turn(pass)
		p.Rapid(gcode.X(p.Outside(o.Workpiece, position+shift, position+max(-shift, p.Safe)) + 2*max(p.Safe, o.Clearance)))
		p.Enter(gcode.Stretch{Pass: n + 1, Z: 1, Offset: -shift, InPass: true, Steered: true})
		p.Feed(o.Feed, gcode.X(floor))
		p.Leave()
		leave(pass, floor)
		p.Rapid(gcode.X(p.clear))
	}
	return p.End(gcode.Course{Along: "diameter", Slope: -2, Retract: retract, KC: o.kc})
}

func (f facing) Export(call *sdk.Call, export sdk.Export) (string, error) {
	o, err := f.layOut(call)
	if err != nil {
		return "", err
	}
	p, err := o.startProgram(export, f.Tool.Ref, o.job.Passes[len(o.job.Passes)-1].Origin/si.MM, f.Workpiece.Length)
	if err != nil {
		return "", err
	}
	return p.plunge(0, map[string]float64{"x": p.Safe, "z": p.Safe / 2}, func(pass *cut.Pass, floor float64) {
		p.Feed(f.Feed, gcode.X(floor+p.Safe), gcode.Z(pass.Origin/si.MM+p.Safe/2))
	})
}

func (g grooving) Export(call *sdk.Call, export sdk.Export) (string, error) {
	o, err := g.layOut(call)
	if err != nil {
		return "", err
	}
	half := g.Tool.Width / 2
	p, err := o.startProgram(export, g.Tool.Ref, g.Position-half, g.Position+half)
	if err != nil {
		return "", err
	}
	p.Note("Z is the headstock side of the insert, which is %s wide.", p.Length(g.Tool.Width))
	return p.plunge(-half, map[string]float64{"x": p.Safe + o.job.Passes[0].End()/si.MM}, func(pass *cut.Pass, _ float64) { p.Dwell(pass.Dwell / o.job.SpeedAt(pass, pass.End())) })
}
