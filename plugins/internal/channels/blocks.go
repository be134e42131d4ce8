package channels

import (
	"fmt"
	"regexp"

	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

// Reading is what every channel block has.
type Reading struct {
	Name   string       `json:"name" doc:"What the spec calls it."`
	Unit   string       `json:"unit" doc:"That of its value; \"1\" for a ratio or a truth."`
	Scale  float64      `json:"scale" default:"1" doc:"The value is the device's number times this, plus offset."`
	Offset float64      `json:"offset" default:"0" doc:"In its unit."`
	Min    sdk.Quantity `json:"min" doc:"The least value. A reading below it stops the run, and a command is held at it."`
	Max    sdk.Quantity `json:"max" doc:"The greatest."`
}

// Command is what every output block has.
type Command struct {
	Reading
	Safe sdk.Quantity `json:"safe" doc:"The value that it gets when a run ends or stops."`
}

// Value takes the device's number.
func (r Reading) Value(raw float64) float64 { return raw*r.Scale + r.Offset }

// Raw is the reverse of Value.
func (r Reading) Raw(value float64) float64 { return (value - r.Offset) / r.Scale }

// SafeValue is valid once the command is declared.
func (c Command) SafeValue() float64 {
	safe, _ := c.Safe.In(c.Unit)
	return safe
}

// Timing is what every driver has.
type Timing struct {
	Rate   float64  `json:"rate" unit:"Hz" default:"200" range:"[1,2000]" doc:"How often it is read and written."`
	Delay  float64  `json:"delay" unit:"s" default:"0.005" range:"[0,10]" doc:"How late a reading arrives, or a command acts. The plan tunes with it."`
	MaxAge *float64 `json:"max_age" unit:"s" range:"[0.002,60]" doc:"A reading that is older stops the run. Left out, it is five times period and delay, and 0.1 s at the least."`
}

// Patience is the greatest age of a reading, in seconds.
func (t Timing) Patience() float64 { return optional.Or(t.MaxAge, max(0.1, 5*(1/t.Rate+t.Delay))) }

// Sheet gathers a device's Hardware. The first fault stays in Err.
type Sheet struct {
	schemas.Hardware
	Timing Timing
	Err    error
}

// Sheet starts one.
func (t Timing) Sheet() *Sheet {
	s := &Sheet{Hardware: schemas.Hardware{Period: 1 / t.Rate}, Timing: t}
	if least := 2/t.Rate + t.Delay; t.Patience() < least {
		s.Refuse("max_age", "Readings would be stale", "At this rate and delay, a sound reading may be %s s old. Raise max_age or rate.", units.Format(least))
	}
	return s
}

// Refuse notes a fault of an argument.
func (s *Sheet) Refuse(path, summary, detail string, args ...any) {
	if s.Err == nil {
		s.Err = sdk.Invalid(path, summary, detail, args...)
	}
}

// Reads adds a reading of the driver's own.
func (s *Sheet) Reads(port signal.Port) {
	port.MaxAge, port.Delay = s.Timing.Patience(), s.Timing.Delay
	s.Channels.Outputs = append(s.Channels.Outputs, port)
}

// Writes adds a command of the driver's own.
func (s *Sheet) Writes(port signal.Port) {
	port.Delay += s.Timing.Delay
	s.Channels.Inputs = append(s.Channels.Inputs, port)
}

var identifier = regexp.MustCompile(`^[\pL_][\pL\pN_-]*$`)

func (s *Sheet) portOf(r Reading, path string) signal.Port {
	if !identifier.MatchString(r.Name) {
		s.Refuse(path+".name", "Invalid name", "%.40q cannot stand in a reference. Use letters, digits and underscores.", r.Name)
	} else if err := units.Check(r.Unit); err != nil {
		s.Refuse(path+".unit", "Unknown unit", "%v.", err)
	} else if r.Scale == 0 {
		s.Refuse(path+".scale", "Scale of zero", "Every value would be the offset. Give another.")
	}
	low, high := s.in(r.Min, r.Unit, path+".min"), s.in(r.Max, r.Unit, path+".max")
	if low >= high {
		s.Refuse(path+".min", "Limits in the wrong order", "min must be below max. Swap them, or check their units.")
	}
	return signal.Port{Name: r.Name, Unit: r.Unit, Min: &low, Max: &high}
}

func (s *Sheet) in(q sdk.Quantity, unit, path string) float64 {
	value, err := q.In(unit)
	if err != nil {
		s.Refuse(path, "Wrong unit", "For a channel in %s, %v.", unit, err)
	}
	return value
}

// Read adds a channel block, and returns its path.
func (s *Sheet) Read(index int, r Reading) (path string) {
	path = fmt.Sprintf("channel[%d]", index)
	s.Reads(s.portOf(r, path))
	return path
}

// Write adds an output block, and returns its path.
func (s *Sheet) Write(index int, c Command) (path string) {
	path = fmt.Sprintf("output[%d]", index)
	port := s.portOf(c.Reading, path)
	if port.Safe = new(s.in(c.Safe, c.Unit, path+".safe")); port.Clamp(*port.Safe) != *port.Safe {
		s.Refuse(path+".safe", "Safe value out of range", "It must lie between min and max. Correct one of the three.")
	}
	s.Writes(port)
	return path
}

// Guard gives the time after which the device makes itself safe.
func (s *Sheet) Guard(timeout float64, path string) {
	if s.Watchdog = timeout; timeout < 4*s.Period {
		s.Refuse(path, "Watchdog too quick", "It must allow four periods of the device, which is %s s. Raise it, or the rate.", units.Format(4*s.Period))
	}
}

// Chosen picks the blocks that an opening writes, in its order.
func Chosen[B any](blocks []B, name func(B) string, writes []string) (chosen []B) {
	for _, wanted := range writes {
		for _, block := range blocks {
			if name(block) == wanted {
				chosen = append(chosen, block)
			}
		}
	}
	return chosen
}
