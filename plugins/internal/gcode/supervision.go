package gcode

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"

	"github.com/chipform/chipform/plugins/internal/channels"
	"github.com/chipform/chipform/plugins/internal/circuit"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/textfile"
	"github.com/chipform/chipform/schemas/units"
)

// Stretch is what a run of moves means to the process. Its position is X·x + Y·y + Z·z + Offset,
// with z as [Z] takes it.
type Stretch struct {
	Pass            int
	X, Y, Z, Offset float64
	// InPass is the process's in_pass. Only where Steered is the feed a controller's.
	InPass, Steered bool
}

// Course is what a real run must know of a process beside its stretches.
type Course struct {
	// Along and Slope are as in a Supervision.
	Along string
	Slope float64
	// Joined says that no rapid move parts the stretches, so that only their lines tell them apart.
	Joined  bool
	Retract map[string]float64
	// KC is the specific cutting force in MPa, or 0 if the law has none.
	KC float64
}

type mark struct {
	Stretch
	// from counts the lines of the body before it.
	from int
}

// Enter says what the next moves are.
func (p *Program) Enter(s Stretch) { p.marks = append(p.marks, mark{s, len(p.body)}) }

// Leave says that the next moves are out of the pass.
func (p *Program) Leave() {
	s := p.marks[len(p.marks)-1].Stretch
	s.InPass, s.Steered = false, false
	p.Enter(s)
}

func (p *Program) command(name string) (signal.Port, bool) {
	if p.control == nil || p.control.Observing {
		return signal.Port{}, false
	}
	return signal.Plant{Inputs: p.control.Commands}.Input(name)
}

// programmed is the F word of a move. A control can only scale a feed down, so a steered move gets the highest.
func (p *Program) programmed(feed float64) float64 {
	rate, steered := p.command(schemas.FeedRatePort)
	_, steadyRate := p.command(schemas.SpeedPort)
	if p.perRevolution && steadyRate {
		feed *= p.rpm
	}
	switch {
	case !steered || rate.Max == nil || len(p.marks) == 0 || !p.marks[len(p.marks)-1].Steered:
		return feed
	case p.perRevolution && !steadyRate:
		return *rate.Max / p.rpm
	}
	return *rate.Max
}

// supervisor writes the two programs of a Supervision.
type supervisor struct {
	*Program
	schemas.Supervision
	course Course
	// lines is the number of those before the body, and byLine is true if the control runs this very text.
	lines  int
	byLine bool
}

func (s *supervisor) refuse(format string, args ...any) {
	s.Obstacles = append(s.Obstacles, fmt.Sprintf(format, args...))
}

// read is false if the control has no such channel.
func (s *supervisor) read(b *circuit.Builder, name, unit string) (circuit.Signal, bool) {
	if _, found := s.control.Hardware.Channels.Output(name); !found {
		return circuit.Const(0), false
	}
	return b.Input(signal.Port{Name: schemas.ChannelAddress(s.control.Address, name), Unit: unit}), true
}

// byStretch follows a value from line to line of the program.
func (s *supervisor) byStretch(b *circuit.Builder, value func(Stretch) float64) circuit.Signal {
	line, _ := s.read(b, channels.Line, "1")
	before := s.marks[0].Stretch
	before.InPass, before.Steered = false, false
	x, y := []float64{0}, []float64{value(before)}
	for _, m := range s.marks {
		edge := float64(s.lines+m.from) + 0.5
		x, y = append(x, edge, edge), append(y, y[len(y)-1], value(m.Stretch))
	}
	return b.Table(line, x, y)
}

func truth(yes bool) float64 { return map[bool]float64{true: 1}[yes] }

// passes gives in_pass and pass. In a program that is not ours, each run of feed moves counts as a pass.
func (s *supervisor) passes(b *circuit.Builder) (inPass, pass circuit.Signal) {
	if s.byLine {
		return s.byStretch(b, func(s Stretch) float64 { return truth(s.InPass) }), s.byStretch(b, func(s Stretch) float64 { return float64(s.Pass) })
	}
	inPass, told := s.read(b, schemas.InPassPort, "1")
	if !told {
		if inPass, told = s.read(b, channels.Feeding, "1"); !told {
			inPass = circuit.Const(1)
		}
	}
	last := s.marks[len(s.marks)-1].Pass
	if pass, told := s.read(b, schemas.PassPort, "1"); told {
		return inPass, pass
	} else if last == 1 || s.course.Joined {
		return inPass, circuit.Const(1)
	} else if inPass == circuit.Const(1) && len(s.control.Commands) > 0 {
		s.refuse("%s cannot tell the %d passes apart. Give it a channel named %q that is 1 in a feed move, or one named %q.", s.control.Address, last, channels.Feeding, schemas.PassPort)
	}
	count := b.Later()
	b.Define(count, signal.Node{Op: signal.Sum}, b.Delay(count, 0, 0), b.Times(inPass, b.Not(b.Delay(inPass, 0, 0))))
	return inPass, b.Clamp(count, circuit.Const(1), circuit.Const(float64(last)))
}

// planned follows the first station of each pass.
func (s *supervisor) planned(b *circuit.Builder, pass circuit.Signal, name string) circuit.Signal {
	var x, y []float64
	for _, station := range s.control.Model.Stations {
		if !slices.Contains(x, float64(station.Place.Pass)) {
			value := station.Operating[name]
			if name == schemas.SpeedPort {
				value = cmp.Or(value, s.rpm)
			}
			x, y = append(x, float64(station.Place.Pass)), append(y, value)
		}
	}
	if x == nil {
		return circuit.Const(0)
	}
	return b.Table(pass, x, y)
}

func (s *supervisor) position(b *circuit.Builder, inPass, feedRate circuit.Signal) circuit.Signal {
	if position, told := s.read(b, "position", "mm"); told {
		return position
	}
	coefficient := func(value func(Stretch) float64) circuit.Signal {
		if s.byLine {
			return s.byStretch(b, value)
		}
		return circuit.Const(value(s.marks[0].Stretch))
	}
	position, known := coefficient(func(m Stretch) float64 { return m.Offset + m.Z*s.Origin }), true
	for axis, of := range []func(Stretch) float64{func(m Stretch) float64 { return m.X }, func(m Stretch) float64 { return m.Y }, func(m Stretch) float64 { return m.Z }} {
		if factor := coefficient(func(m Stretch) float64 { return math.Round(of(m)*1e12) / 1e12 }); factor != circuit.Const(0) {
			place, told := s.read(b, channels.Axes[axis], "mm")
			position, known = b.Plus(position, 1, b.Times(factor, place)), known && told
		}
	}
	if known {
		return position
	} else if !s.control.Hardware.Recorded && !s.control.Observing && len(s.control.Commands) > 0 {
		s.refuse(`%s does not tell where the tool is. Give it channels named for the axes, such as "z", or one named "position".`, s.control.Address)
	}
	// A record with no place in it is taken to start with the pass.
	port, _ := s.control.Model.Plant.Output("position")
	if s.Along != port.Name || port.Min == nil || port.Max == nil {
		s.Along, s.Slope = "", 0
		return circuit.Const(port.Clamp(0))
	}
	travel := b.Op(signal.Integrator, nil, b.Scale(b.Times(inPass, feedRate), s.Slope/60, 0))
	return b.Clamp(b.Scale(travel, 1, map[bool]float64{true: *port.Min, false: *port.Max}[s.Slope > 0]), circuit.Const(*port.Min), circuit.Const(*port.Max))
}

func (s *supervisor) sense() {
	b := circuit.New(0)
	inPass, pass := s.passes(b)
	offered := map[string]circuit.Signal{schemas.InPassPort: inPass, schemas.PassPort: pass}
	feedRate, told := s.read(b, schemas.FeedRatePort, "mm/min")
	if told {
		offered[schemas.FeedRatePort] = feedRate
	} else {
		feedRate = s.planned(b, pass, schemas.FeedRatePort)
	}
	// A spindle that is not measured is taken to turn as it is programmed.
	if offered[schemas.SpeedPort], told = s.read(b, schemas.SpeedPort, "rpm"); !told {
		offered[schemas.SpeedPort] = s.planned(b, pass, schemas.SpeedPort)
	}
	offered["position"] = s.position(b, inPass, feedRate)
	if x, told := s.read(b, "x", "mm"); told && s.kind == Lathe {
		offered["diameter"] = b.Scale(x, 2, 0)
	} else if s.Along == "diameter" {
		s.Along, s.Slope = "", 0
	}
	unitOf := map[string]string{"position": "mm", "diameter": "mm", schemas.FeedRatePort: "mm/min", schemas.SpeedPort: "rpm"}
	for _, name := range slices.Sorted(maps.Keys(offered)) {
		b.Output(signal.Port{Name: name, Unit: cmp.Or(unitOf[name], "1")}, offered[name])
	}
	s.Sense = b.Program()
}

// checkReach refuses a command that the control would cap, since its controller would wind up beyond the cap.
func (s *supervisor) checkReach(command signal.Port) {
	scale, _ := s.control.Hardware.Channels.Input(map[string]string{schemas.FeedRatePort: schemas.FeedScaleChannel, schemas.SpeedPort: schemas.SpeedScaleChannel}[command.Name])
	if scale.Max == nil || command.Max == nil || s.byLine && command.Name == schemas.FeedRatePort {
		return
	}
	most, _ := units.Convert(*scale.Max, scale.Unit, "1")
	programmed := 0.0
	for _, station := range s.control.Model.Stations {
		programmed = max(programmed, station.Operating[command.Name])
	}
	if *command.Max > 1.001*most*programmed {
		s.refuse("A controller may ask for %s %s, and %s can give %s %% of the programmed %s %[2]s. Lower the controller's limits and its approach, or program more.",
			units.Format(*command.Max), command.Unit, s.control.Address, units.Format(100*most), units.Format(programmed))
	}
}

// scale is a command over what the program asks for.
func (s *supervisor) scale(b *circuit.Builder, command signal.Port, programmed string) circuit.Signal {
	whole, told := s.read(b, programmed, command.Unit)
	if !told {
		whole = s.planned(b, b.Input(signal.Port{Name: schemas.PassPort, Unit: "1"}), command.Name)
	}
	s.checkReach(command)
	steered := b.Input(signal.Port{Name: schemas.InPassPort, Unit: "1"})
	if s.byLine {
		steered = s.byStretch(b, func(s Stretch) float64 { return truth(s.Steered) })
	}
	wanted := b.Input(signal.Port{Name: command.Name + schemas.CommandSuffix, Unit: command.Unit})
	// Between moves the control tells no feed. The last scale stays, so that the next move starts with it.
	scale, stands := b.Later(), b.AtLeast(circuit.Const(1e-9), whole)
	return b.Define(scale, signal.Node{Op: signal.Switch}, steered, b.If(stands, b.Delay(scale, 0, 1), b.Over(wanted, b.Clamp(whole, circuit.Const(1e-9), circuit.Const(math.Inf(1))))), circuit.Const(1))
}

func (s *supervisor) drive() {
	b := circuit.New(0)
	scales := map[string]circuit.Signal{schemas.FeedScaleChannel: circuit.Const(1)}
	if rate, driven := s.command(schemas.FeedRatePort); driven {
		scales[schemas.FeedScaleChannel] = s.scale(b, rate, channels.ProgrammedFeedRate)
	}
	for _, command := range s.control.Commands {
		switch command.Name {
		case schemas.FeedRatePort, schemas.AbortPort:
		case schemas.SpeedPort:
			scales[schemas.SpeedScaleChannel] = s.scale(b, command, channels.ProgrammedSpeed)
		case schemas.HoldPort:
			scales[schemas.FeedScaleChannel] = b.If(b.Input(signal.Port{Name: command.Name + schemas.CommandSuffix, Unit: "1"}), circuit.Const(0), scales[schemas.FeedScaleChannel])
		default:
			s.refuse("A controller drives %s, which %s cannot. Give it an actuator with a channel, or remove it.", command.Name, s.control.Address)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(scales)) {
		if _, found := s.control.Hardware.Channels.Input(name); !found {
			s.refuse("%s has no output named %q, a ratio that scales what is programmed. Add one.", s.control.Address, name)
		}
		b.Output(signal.Port{Name: schemas.ChannelAddress(s.control.Address, name), Unit: "1"}, scales[name])
	}
	s.Drive = b.Program()
}

// supervise returns the text that the control is to run.
func (p *Program) supervise(text string, lines int, course Course) (string, error) {
	s := &supervisor{Program: p, course: course, lines: lines, Supervision: schemas.Supervision{
		Along: course.Along, Slope: course.Slope, Retract: course.Retract, SetUp: p.setUp, Suspects: p.suspects(course.KC),
	}}
	_, numbered := p.control.Hardware.Channels.Output(channels.Line)
	s.byLine = numbered && p.control.Hardware.RunsPrograms && !p.control.Observing && p.options.File == nil
	if _, bySpeed := p.command(schemas.SpeedPort); bySpeed && p.options.File != nil {
		s.refuse("A controller on the speed needs a feed rate that does not follow the spindle, which only a program of Chipform's is known to have. Remove the program's file.")
	}
	if !s.byLine && course.Joined {
		if s.Along != "diameter" {
			s.Along, s.Slope = "", 0
		}
		if len(p.control.Commands) > 0 && !p.control.Observing && !p.control.Hardware.Recorded {
			s.refuse("The stages or strokes of this process can be told apart only in a program of Chipform's, on a control that tells its line. Remove the program's file, or the controllers.")
		}
	}
	if s.sense(); !p.control.Observing {
		s.drive()
	}
	if p.call.Supervise(s.Supervision); p.options.File == nil {
		return text, nil
	}
	data, err := os.ReadFile(string(*p.options.File))
	if err == nil {
		text, _, err = textfile.Decode(data)
	}
	if err != nil {
		return "", sdk.Invalid("program.file", "Unreadable program", "%v. Save it as plain text.", err)
	}
	return text, nil
}

func (p *Program) suspects(kc float64) []schemas.Suspect {
	forces := schemas.Suspect{
		Outputs:   []string{"cutting_force", "radial_force", "axial_force", "normal_force", "force_x", "force_y", "force_z", "torque", "power"},
		Parameter: p.call.Address + ".force", Local: "the stock or the hardness", Growing: "the wear of the tool",
	}
	if kc > 0 {
		forces.Parameter, forces.Value, forces.Unit = forces.Parameter+".kc", &kc, "MPa"
	}
	return []schemas.Suspect{forces, {
		Outputs:   []string{"deflection", "radius_error"},
		Parameter: "the stiffness of the machine or of the holding", Local: "the stiffness of the support", Growing: "wear or thermal drift",
	}}
}
