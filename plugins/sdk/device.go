package sdk

import (
	"context"
	"fmt"
	"reflect"
	"slices"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

// Driver is a device. The text of each error of its own and of its [Connection]
// is a clause that gives the cause and the cure, and reads well after "On device.NAME, ".
type Driver interface {
	// Describe checks the arguments. It must not touch the device.
	Describe(call *Call) (schemas.Hardware, error)
	// Open connects, and checks that the device is fit for the purpose. It changes nothing.
	Open(ctx context.Context, opening schemas.Opening) (Connection, error)
}

// Connection is an open device. Its methods are called one at a time, and none may block for long.
//
// Once a device has been started or written to, it is held on any fault, when the engine
// is silent for the Hardware's Watchdog, and before it is closed, even if the engine has died.
type Connection interface {
	// Read fills in each reading, and its age if it is not fresh. Time is that of the order.
	Read(time float64, values, ages []float64) error
	// Write takes a value for each of the opening's Writes, within its limits. Only Write may feed the device's watchdog.
	Write(values []float64) error
	// Hold stops the feed, and gives each of those channels its safe value.
	Hold() error
	Close() error
}

// Control is the [Connection] of a device that runs programs.
type Control interface {
	// Intent tells the operator what Start will do.
	Intent() string
	// Start starts the opening's program, or goes on with it. It returns at once after it has begun to.
	Start() error
	Abort() error
	// Retract moves each axis by so many mm, after an abort.
	Retract(moves map[string]float64) error
}

type deviceResults struct {
	Channel any `json:"channel" doc:"Its channels by name, for a sensor or an actuator: device.NAME.channel.force."`
}

// Device defines a device type whose arguments are C.
func Device[C Driver](info Info) Type {
	t := newType[C](schemas.Device, info)
	t.schema.Results = t.describe(reflect.TypeFor[deviceResults](), results)
	t.evaluate = func(block any, call *Call) error {
		hardware, err := block.(C).Describe(call)
		if err != nil {
			return err
		}
		channels := map[string]Channel{}
		for i, port := range slices.Concat(hardware.Channels.Outputs, hardware.Channels.Inputs) {
			if _, taken := channels[port.Name]; taken {
				return Invalid("", "Channel named twice", "Two channels are named %q. Rename one.", port.Name)
			} else if err := units.Check(port.Unit); err != nil {
				return Invalid("", "Unknown unit", "For the channel %q, %v.", port.Name, err)
			}
			channels[port.Name] = Channel{schemas.ChannelAddress(call.Address, port.Name), port.Unit, i >= len(hardware.Channels.Outputs), port.Min, port.Max, hardware.Period, port.Delay}
		}
		note := fmt.Sprintf("%d read, %d written", len(hardware.Channels.Outputs), len(hardware.Channels.Inputs))
		if hardware.Watchdog > 0 {
			note += "; watchdog " + units.Format(hardware.Watchdog) + " s"
		}
		call.Show(schemas.Figure{Name: "rate", Label: "rate", Value: new(1 / hardware.Period), Unit: "Hz", Note: note})
		call.reply.Hardware = &hardware
		return call.keep(deviceResults{channels}, nil)
	}
	return t
}

// Channel is the value of device.NAME.channel.CHANNEL.
type Channel struct {
	Address string `json:"address"`
	Unit    string `json:"unit"`
	// Written is true of a command.
	Written bool     `json:"written"`
	Min     *float64 `json:"min"`
	Max     *float64 `json:"max"`
	// Period is the time between its samples, and Delay how late each is, in seconds.
	Period float64 `json:"period"`
	Delay  float64 `json:"delay"`
}

// ChannelOf reads an argument of type any that names a channel, and gives its range in a unit. It is nil if the argument is left out.
func ChannelOf(argument any, path, unit string, written bool) (*Channel, error) {
	if argument == nil {
		return nil, nil
	}
	var c Channel
	if object, isObject := argument.(map[string]any); !isObject || decodeInto(&c, object) != nil || c.Address == "" || c.Period <= 0 {
		return nil, Invalid(path, "Not a channel", "Refer to one as device.NAME.channel.CHANNEL, without quotes.")
	} else if c.Written != written {
		return nil, Invalid(path, "Wrong kind of channel", "A sensor reads a channel block, and an actuator writes an output block. %s is the other kind.", c.Address)
	}
	factor, err := units.Convert(1, c.Unit, unit)
	if err != nil {
		return nil, Invalid(path, "Wrong unit", "%s is in %s, and this needs %s. Give the channel a scale and that unit.", c.Address, c.Unit, unit)
	}
	for _, bound := range []*float64{c.Min, c.Max} {
		if bound != nil {
			*bound *= factor
		}
	}
	c.Unit = unit
	return &c, nil
}

// portsNamed picks ports in the order of their names.
func portsNamed(ports []signal.Port, names []string) (picked []signal.Port, _ error) {
	for _, name := range names {
		port, found := signal.Plant{Inputs: ports}.Input(name)
		if !found {
			return nil, fmt.Errorf("there is no channel %q to write", name)
		}
		picked = append(picked, port)
	}
	return picked, nil
}
