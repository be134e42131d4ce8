// Package linuxcnc is the driver for LinuxCNC 2.9 on the same computer. It loads
// programs through linuxcncrsh, and does all that must be quick through HAL,
// where the guard in examples/real-lathe stands between it and the motion.
package linuxcnc

import (
	"regexp"
	"strings"

	"github.com/chipform/chipform/plugins/internal/channels"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

// Plugin returns the linuxcnc plugin.
func Plugin() sdk.Plugin {
	return sdk.Plugin{Name: "linuxcnc", Version: "0.1.0", Types: []sdk.Type{sdk.Device[device](sdk.Info{
		Name:        "linuxcnc",
		Description: "LinuxCNC 2.9 on this computer, with linuxcncrsh and the guard file loaded. It runs a machine's programs, and reads and writes HAL signals.",
		Example: `device "linuxcnc" "cnc" {
  axes = "xz"

  channel {
    name   = "load"
    signal = "spindle-load"
    unit   = "kW"
    min    = -0.1
    max    = 8
  }
}`,
	})}}
}

type device struct {
	Axes               string           `json:"axes" choices:"xz,xyz" doc:"Those of a lathe or a grinder, or of a mill."`
	Units              string           `json:"units" choices:"mm,inch" default:"mm" doc:"Those of its configuration. A run checks them."`
	Watchdog           float64          `json:"watchdog" unit:"s" default:"0.1" range:"[0.01,10]" doc:"The longest that the guard may wait for a silent Chipform. A run checks it."`
	MeasuresSpeed      bool             `json:"measures_speed" doc:"Takes the spindle speed from spindle.0.speed-in, and not from the command."`
	MaxSpindleOverride float64          `json:"max_spindle_override" default:"1.2" range:"[1,3]" doc:"The highest that a controller may set."`
	Port               int              `json:"port" default:"5007" range:"[1,65535]" doc:"That of linuxcncrsh."`
	Password           *channels.Secret `json:"password" doc:"linuxcncrsh's connect password, if it is not the default."`
	EnablePassword     *channels.Secret `json:"enable_password" doc:"Its enable password, if it is not the default."`
	channels.Timing
	Readings []reading `json:"channel" doc:"A HAL signal to read."`
	Commands []command `json:"output" doc:"A HAL signal to write. Let chipform-supervised gate whatever it moves."`
}

type reading struct {
	channels.Reading
	Signal string `json:"signal" doc:"Its name in HAL."`
}

type command struct {
	channels.Command
	Signal string `json:"signal" doc:"Its name in HAL. No pin may write to it."`
}

// halName keeps a name from being read as a second word or a second command.
var halName = regexp.MustCompile(`^[A-Za-z0-9_][A-Za-z0-9_.:-]{0,46}$`)

// overrideDelay is how long linuxcncrsh takes over a spindle override, and half as long again for its turn.
const overrideDelay = 0.15

func (d device) Describe(*sdk.Call) (schemas.Hardware, error) {
	s := d.Sheet()
	s.RunsPrograms = true
	s.Guard(d.Watchdog, "watchdog")
	s.Keeps(d.Password, "password")
	s.Keeps(d.EnablePassword, "enable_password")
	for _, own := range d.ownReadings() {
		s.Reads(signal.Port{Name: own.name, Unit: own.unit})
	}
	s.Writes(signal.Port{Name: schemas.FeedScaleChannel, Unit: "1", Min: new(0.0), Max: new(1.0), Safe: new(0.0)})
	s.Writes(signal.Port{Name: schemas.SpeedScaleChannel, Unit: "1", Min: new(0.1), Max: &d.MaxSpindleOverride, Safe: new(1.0), Delay: overrideDelay})
	check := func(path, name string) {
		if !halName.MatchString(name) {
			s.Refuse(path+".signal", "Invalid signal name", `%.60q is no name in HAL. "halcmd show sig" lists them.`, name)
		}
	}
	for i, r := range d.Readings {
		check(s.Read(i, r.Reading), r.Signal)
	}
	for i, c := range d.Commands {
		path := s.Write(i, c.Command)
		if check(path, c.Signal); strings.HasPrefix(c.Signal, "chipform-") {
			s.Refuse(path+".signal", "Signal belongs to the guard", "Only the driver sets %s. Name a signal of your own.", c.Signal)
		}
	}
	return s.Hardware, s.Err
}

type ownReading struct {
	name, unit string
	of         func(*motion) float64
}

func (d device) ownReadings() []ownReading {
	all := []ownReading{
		{schemas.RunningChannel, "1", func(m *motion) float64 { return m.running }},
		{schemas.PausedChannel, "1", func(m *motion) float64 { return m.paused }},
		{schemas.OverrideChannel, "1", func(m *motion) float64 { return m.override }},
		{channels.Line, "1", func(m *motion) float64 { return m.line }},
		{channels.Feeding, "1", func(m *motion) float64 { return m.feeding }},
		{schemas.FeedRatePort, "mm/min", func(m *motion) float64 { return m.feedRate }},
		{channels.ProgrammedFeedRate, "mm/min", func(m *motion) float64 { return m.programmedFeedRate }},
		{schemas.SpeedPort, "rpm", func(m *motion) float64 { return m.speed }},
		{channels.ProgrammedSpeed, "rpm", func(m *motion) float64 { return m.programmedSpeed }},
		{schemas.AngleChannel, "rev", func(m *motion) float64 { return m.angle }},
	}
	for i, axis := range d.Axes {
		all = append(all, ownReading{string(axis), "mm", func(m *motion) float64 { return m.axes[i].place }})
	}
	return all
}
