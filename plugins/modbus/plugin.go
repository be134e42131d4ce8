// Package modbus is the driver for a DAQ or a PLC on Modbus TCP or RTU. It can also stand in for one.
package modbus

import (
	"context"
	"net"

	"github.com/chipform/chipform/plugins/internal/channels"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

// Plugin returns the modbus plugin.
func Plugin() sdk.Plugin {
	return sdk.Plugin{Name: "modbus", Version: "0.1.0", Types: []sdk.Type{sdk.Device[device](sdk.Info{
		Name:        "modbus",
		Description: "A DAQ or a PLC on Modbus TCP or RTU.",
		Example: `device "modbus" "daq" {
  host   = "127.0.0.1:5020"
  preset = "labjack_t7"

  channel {
    name     = "force"
    terminal = "AIN0"
    unit     = "N"
    scale    = 500
    min      = -100
    max      = "4.9 kN"
  }

  output {
    name     = "pull"
    terminal = "DAC0"
    unit     = "N"
    scale    = 1000
    min      = 0
    max      = "5 kN"
    safe     = 0
  }

  heartbeat {
    timeout = 1
  }
}`,
	})}}
}

type device struct {
	Host      *string `json:"host" doc:"For TCP: its name or address, and a port if that is not 502."`
	Serial    *serial `json:"serial" doc:"For RTU."`
	UnitID    int     `json:"unit_id" default:"1" range:"[0,255]" doc:"Its address on the bus."`
	Preset    *string `json:"preset" choices:"labjack_t7" doc:"Lets channels name a terminal, and checks the device's test register."`
	WordOrder *string `json:"word_order" choices:"high_first,low_first" doc:"That of all its 32-bit values."`
	channels.Timing
	Readings  []reading  `json:"channel" doc:"A value to read."`
	Commands  []command  `json:"output" doc:"A value to write."`
	Heartbeat *heartbeat `json:"heartbeat" doc:"How the device finds that Chipform has died. One with outputs needs it."`
}

type serial struct {
	Port     string `json:"port" doc:"As in \"/dev/ttyUSB0\" or \"COM3\"."`
	Baud     int    `json:"baud" range:"[300,4000000]" doc:"Its speed."`
	Parity   string `json:"parity" choices:"even,odd,none" default:"even" doc:"That of its eight data bits."`
	StopBits int    `json:"stop_bits" default:"1" range:"[1,2]" doc:"How many."`
}

type reading struct {
	channels.Reading
	location
}

type command struct {
	channels.Command
	location
}

type heartbeat struct {
	Register *int    `json:"register" range:"[0,65535]" doc:"A holding register that counts up with each write. A LabJack needs none."`
	Timeout  float64 `json:"timeout" unit:"s" range:"(0,60]" doc:"After how long the device, as you have set it up, makes its outputs safe."`
}

// layout is where each reading and each command lies.
type layout struct{ readings, commands []slot }

func (d device) Describe(*sdk.Call) (schemas.Hardware, error) {
	s, _ := d.layOut()
	return s.Hardware, s.Err
}

func (d device) layOut() (s *channels.Sheet, l layout) {
	s = d.Sheet()
	if s.Emulated = true; (d.Host == nil) == (d.Serial == nil) {
		s.Refuse("host", "Device needs one connection", "Give either host, for TCP, or a serial block, for RTU.")
	} else if d.Serial != nil && d.UnitID == 0 {
		s.Refuse("unit_id", "Broadcast address", "On a serial line, every device obeys 0 and none answers. Give the device's own.")
	}
	for i, r := range d.Readings {
		l.readings = append(l.readings, d.slotOf(s, s.Read(i, r.Reading), r.Reading, r.location))
	}
	for i, c := range d.Commands {
		path := s.Write(i, c.Command)
		own := d.slotOf(s, path, c.Reading, c.location)
		own.checkWritten(s, path, l.commands)
		l.commands = append(l.commands, own)
	}
	if d.Heartbeat != nil {
		if s.Guard(d.Heartbeat.Timeout, "heartbeat.timeout"); d.Heartbeat.Register != nil {
			d.pulse().checkApart(s, "heartbeat.register", l.commands)
		} else if d.Preset == nil {
			s.Refuse("heartbeat", "Heartbeat needs a register", "Give the one that the device watches.")
		}
	}
	return s, l
}

func (d device) pulse() slot {
	return slot{Reading: channels.Reading{Name: "the heartbeat", Scale: 1}, table: holding, kind: "uint16", register: *d.Heartbeat.Register}
}

func (d device) address() string {
	if _, _, err := net.SplitHostPort(*d.Host); err != nil {
		return net.JoinHostPort(*d.Host, "502")
	}
	return *d.Host
}

func (d device) Open(ctx context.Context, opening schemas.Opening) (sdk.Connection, error) {
	_, l := d.layOut()
	if opening.Purpose == schemas.Emulate {
		return d.emulate(l, opening)
	} else if opening.Address != "" {
		d.Host, d.Serial = &opening.Address, nil
	}
	return d.connect(ctx, l, opening)
}
