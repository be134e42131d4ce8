// Package gcode writes a program in LinuxCNC's dialect or in a generic Fanuc one. It takes a spec's units.
package gcode

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mitchellh/go-wordwrap"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

// Programming is the arguments that a process has for its program.
type Programming struct {
	Program *Options `json:"program" doc:"How the process is written, for \"export -format gcode\" and for a real run."`
}

// Options is the program block.
type Options struct {
	WorkOffset   *string   `json:"work_offset" choices:"G54,G55,G56,G57,G58,G59" doc:"Left out, it is G54."`
	Origin       *float64  `json:"origin" unit:"mm" range:"[-1e5,1e5]" doc:"On a shaft, the position that is Z0. Left out, it is the headstock end; give the length for the tail's face. In milling it is the height of Z0 above the top."`
	SafeDistance *float64  `json:"safe_distance" unit:"mm" range:"[0.1,100]" doc:"How near the metal a rapid move comes. Left out, it is 2 mm."`
	Coolant      bool      `json:"coolant" doc:"Turns on the flood coolant."`
	File         *sdk.File `json:"file" doc:"A program of your own, for a real run to supervise in place of this one. Its feeds are then the highest."`
}

// Tool is the one that the program uses.
type Tool struct {
	Address string
	equipment.Station
}

// Kind is the layout of a machine's axes.
type Kind int

// A Lathe has X as a diameter and Z along the shaft, and so has a cylindrical grinder.
const (
	Lathe Kind = iota
	Mill
)

// Program is one that is being written.
type Program struct {
	// Safe is the safe distance, Origin the place of Z0, and Allowance the most extra stock that the disturbances declare.
	Safe, Origin, Allowance float64

	call        *sdk.Call
	kind        Kind
	fanuc, inch bool
	options     Options
	tool        *int
	head, body  []string
	// last holds the words that are in force.
	last map[byte]string
	err  error

	// control is nil unless the program is for a real run.
	control       *schemas.Control
	marks         []mark
	setUp         string
	perRevolution bool
	// rpm is the spindle's highest in the moves that follow.
	rpm float64
}

// New starts with the comments that every program has.
func New(call *sdk.Call, export sdk.Export, kind Kind, site equipment.Site, tool Tool, arguments Programming) (*Program, error) {
	options, dialect := optional.Or(arguments.Program, Options{}), cmp.Or(export.Options["dialect"], optional.Or(site.Dialect, "linuxcnc"))
	if export.Format != "gcode" || dialect != "linuxcnc" && dialect != "fanuc" {
		return nil, sdk.Invalid("", "Unknown kind of program", "This process is written as gcode, in the dialect linuxcnc or fanuc, and not as %s in %q. Use one of those.", export.Format, dialect)
	}
	p := &Program{
		Safe: optional.Or(options.SafeDistance, 2), Origin: optional.Or(options.Origin, 0), call: call, kind: kind,
		fanuc: dialect == "fanuc", inch: export.Options["units"] == "inch", options: options, tool: tool.Number, last: map[byte]string{}, control: export.Control,
	}
	if p.control != nil && p.control.Hardware.RunsPrograms && p.fanuc {
		return nil, sdk.Invalid("machine", "Wrong dialect", "Its device runs the program, and takes only the dialect linuxcnc. Remove the machine's dialect.")
	}
	if p.Note("Chipform %s", call.Address); !export.Passed {
		p.Note("The plan fails. Do not run this before you know why.")
	}
	for _, design := range export.Designs {
		if schemas.KindOf(design.Address) == schemas.Controller && p.control == nil {
			p.Caution("Program has no control", "The plan rests on %s, which is not in this program.", design.Address)
		}
		for _, port := range design.Program.Outputs {
			if port.Name == "allowance" {
				p.Allowance += max(optional.Or(port.Max, 0), 0)
			}
		}
	}
	if tool.Number == nil {
		p.Note("No tool change. Load the tool and its offset first.")
		p.Ready("the tool %s, with its offset", tool.Address)
	}
	return p, nil
}

// comments keeps only the characters that every control takes. The first word keeps a
// control from reading a user's text as an order, as LinuxCNC would read (MSG, …).
func comments(text string) (lines []string) {
	const width = 64
	text = strings.Map(func(r rune) rune {
		if 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' || strings.ContainsRune(".,-+/=", r) {
			return r
		}
		return ' '
	}, strings.NewReplacer("Ø", "D", "_", "-", "°", " DEG", "·", "").Replace(strings.ToUpper(text)))
	lead := "* "
	for line := range strings.SplitSeq(wordwrap.WrapString(strings.Join(strings.Fields(text), " "), width), "\n") {
		lines, lead = append(lines, "("+lead+line[:min(len(line), width)]+")"), "*   "
	}
	return lines
}

// Note adds a comment to the head.
func (p *Program) Note(format string, args ...any) {
	p.head = append(p.head, comments(fmt.Sprintf(format, args...))...)
}

// Ready adds to what the operator must have set up before a real run.
func (p *Program) Ready(format string, args ...any) {
	p.setUp = strings.TrimPrefix(p.setUp+"; "+fmt.Sprintf(format, args...), "; ")
}

// Caution is a Note, and a warning too.
func (p *Program) Caution(summary, format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !strings.Contains(strings.Join(p.head, "\n"), strings.Join(comments("Caution. "+text), "\n")) {
		p.Note("Caution. %s", text)
		p.call.Warn("", summary, "%s", text)
	}
}

// Heading adds a comment among the moves.
func (p *Program) Heading(format string, args ...any) {
	p.body = append(p.body, comments(fmt.Sprintf(format, args...))...)
}

// decimal always has a point, since a Fanuc control reads a number without one in its smallest steps.
func decimal(value float64, digits int) string {
	scale := math.Pow(10, float64(digits))
	return strings.TrimRight(strconv.FormatFloat(math.Round(value*scale)/scale+0, 'f', digits, 64), "0")
}

func (p *Program) length(mm float64, digits int) string {
	if p.inch {
		return decimal(mm/25.4, digits+1)
	}
	return decimal(mm, digits)
}

// Length is in the program's unit, for a comment.
func (p *Program) Length(mm float64) string {
	return strings.TrimSuffix(p.length(mm, 4), ".") + map[bool]string{true: " in", false: " mm"}[p.inch]
}

// Word is where one axis goes.
type Word struct {
	axis  byte
	value float64
}

// X is a diameter on a lathe.
func X(value float64) Word { return Word{'X', value} }

// Y belongs to a mill.
func Y(value float64) Word { return Word{'Y', value} }

// Z is a position from the headstock end, or a height above the top. The program takes its origin off.
func Z(value float64) Word { return Word{'Z', value} }

// words leaves out those that are in force.
func (p *Program) words(words []Word) (line string) {
	for _, w := range words {
		if w.axis == 'Z' {
			w.value -= p.Origin
		}
		text := p.length(w.value, map[bool]int{true: 5, false: 4}[w.axis == 'F' && w.value < 1])
		if !(math.Abs(w.value) < 1e6) || w.axis == 'F' && text == "0." {
			p.err = sdk.Invalid("", "Value cannot be programmed", "%c would be %g, which a control cannot take. Check the sizes and the feeds, and their units.", w.axis, w.value)
		}
		if p.last[w.axis] != text {
			line, p.last[w.axis] = line+" "+string(w.axis)+text, text
		}
	}
	return line
}

func (p *Program) add(format string, args ...any) {
	p.body = append(p.body, fmt.Sprintf(format, args...))
}

// Rapid moves through the air.
func (p *Program) Rapid(to ...Word) {
	if line := p.words(to); line != "" {
		p.add("G0%s", line)
	}
}

// Feed moves in a straight line, in mm a revolution or a minute as the last mode says.
func (p *Program) Feed(feed float64, to ...Word) {
	if line := p.words(to); line != "" {
		p.add("G1%s%s", line, p.words([]Word{{'F', p.programmed(feed)}}))
	}
}

// FeedPerRevolution is that mode, on a lathe. A program starts with feeds for a minute.
func (p *Program) FeedPerRevolution() {
	p.perRevolution = true
	// A controller on the speed needs the feed rate to stay as it is.
	if _, bySpeed := p.command(schemas.SpeedPort); !bySpeed {
		p.add("%s", map[bool]string{true: "G99", false: "G95"}[p.fanuc])
	}
}

// Dwell stands still.
func (p *Program) Dwell(seconds float64) {
	switch {
	case seconds < 0.0005:
	case p.fanuc:
		p.add("G4 P%.0f", 1000*seconds)
	default:
		p.add("G4 P%s", decimal(seconds, 3))
	}
}

// spindle is whole for Fanuc, and rounds down so that it stays within any limit.
func (p *Program) spindle(value float64) string {
	if p.fanuc && value < 1 {
		p.err = sdk.Invalid("", "Value cannot be programmed", "S would be %g, and this dialect takes whole numbers. Raise the speed.", value)
	}
	if p.fanuc {
		return strconv.Itoa(int(value + 1e-6))
	}
	return strings.TrimSuffix(decimal(math.Floor(value*100+1e-6)/100, 2), ".")
}

// Speed turns the spindle forward, in rpm.
func (p *Program) Speed(rpm float64) {
	p.rpm = rpm
	if text := p.spindle(rpm); p.last['S'] != text {
		p.add("%sS%s M3", map[Kind]string{Lathe: "G97 "}[p.kind], text)
		p.last['S'] = text
	}
}

// CuttingSpeed holds one in m/min, up to a cap in rpm.
func (p *Program) CuttingSpeed(speed, highest float64) {
	if p.last['S'], p.rpm = "", highest; p.inch {
		speed /= 0.3048
	}
	if p.fanuc {
		p.add("G50 S%s", p.spindle(highest))
		p.add("G96 S%s M3", p.spindle(speed))
	} else {
		p.add("G96 D%s S%s M3", p.spindle(highest), p.spindle(speed))
	}
}

// preamble sets every mode that the moves rest on, and changes the tool.
func (p *Program) preamble() (lines []string) {
	units, offset := map[bool]string{true: "G20", false: "G21"}[p.inch], optional.Or(p.options.WorkOffset, "G54")
	switch {
	case p.fanuc && p.kind == Lathe:
		// On a Fanuc lathe G90 is a turning cycle, and X is a diameter by a parameter.
		lines = []string{units, "G18 G40 G80 G97 G98", "G28 U0."}
	case p.fanuc:
		lines = []string{units, "G17 G40 G80 G94", "G91 G28 Z0.", "G90"}
	case p.kind == Lathe:
		lines = []string{units + " G18 G7 G40 G80 G90 G94 G97"}
	default:
		lines = []string{units + " G17 G40 G80 G90 G94"}
	}
	if lines = append(lines, offset); !p.fanuc {
		// Q0 keeps LinuxCNC from straightening a compensated path.
		lines = append(lines, "G64 P"+p.length(0.001, 4)+" Q0")
	}
	switch {
	case p.tool == nil:
	case p.fanuc && p.kind == Lathe:
		lines = append(lines, fmt.Sprintf("T%02d%02[1]d", *p.tool))
	case p.fanuc:
		lines = append(lines, fmt.Sprintf("T%d M6", *p.tool))
	default:
		lines = append(lines, fmt.Sprintf("T%d M6", *p.tool), fmt.Sprintf("G43 H%d", *p.tool))
	}
	if p.options.Coolant {
		lines = append(lines, "M8")
	}
	return lines
}

// Lift is a mill's first move. On a Fanuc control it takes up the tool's length, which would otherwise move Z by itself.
func (p *Program) Lift(height float64) {
	if p.fanuc && p.tool != nil {
		p.add("G0 G43 H%d%s", *p.tool, p.words([]Word{Z(height)}))
	}
	p.Rapid(Z(height))
}

// End stops the spindle and the coolant, and returns the text.
func (p *Program) End(course Course) (string, error) {
	start := []string{"%"}
	if p.fanuc {
		start = append(start, "O0001")
	}
	if p.kind == Lathe {
		p.add("G97")
	}
	start = slices.Concat(start, p.head, p.preamble())
	text := strings.Join(slices.Concat(start, p.body, []string{"M5", "M9", "M30", "%", ""}), "\n")
	if p.control == nil || p.err != nil {
		return text, p.err
	}
	return p.supervise(text, len(start), course)
}
