package core

import (
	"fmt"
	"slices"
	"strings"

	"github.com/chipform/chipform/core/internal/loop"
	"github.com/chipform/chipform/lang"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/protocol"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

// installation is a planned process whose machine has a device. Making one opens nothing.
type installation struct {
	*process
	machine string
	// devices follow those of the setup.
	devices []*block
	setup   loop.Setup
	program string
	// obstacles say why it cannot run.
	obstacles []string
}

// referred is the first block of a kind that a block names, or nil.
func (w *walk) referred(b *block, kind schemas.Kind) *block {
	for _, reference := range b.References {
		if reference.Kind == kind {
			return w.blockAt(reference.Address)
		}
	}
	return nil
}

// machineDevice has a nil device if the machine has none.
func (p *process) machineDevice() (machine, device *block) {
	if machine = p.referred(p.block, schemas.Machine); machine != nil {
		device = p.referred(machine, schemas.Device)
	}
	if device == nil || device.hardware == nil {
		return machine, nil
	}
	return machine, device
}

// delayInputs lets controllers count the time that the machine's device takes over a command.
func (p *process) delayInputs() {
	_, device := p.machineDevice()
	for i := 0; i < len(p.model.Plant.Inputs) && device != nil; i++ {
		input := &p.model.Plant.Inputs[i]
		scale := map[string]string{schemas.FeedRatePort: schemas.FeedScaleChannel, schemas.SpeedPort: schemas.SpeedScaleChannel}[input.Name]
		if channel, found := device.hardware.Channels.Input(scale); found {
			input.Delay = channel.Delay + device.hardware.Period/2
		}
	}
}

// installs is true in a plan that a real run could follow.
func (p *process) installs() bool {
	_, device := p.machineDevice()
	return device != nil && !p.checking && p.memory == nil && p.recorder == nil
}

// install follows the simulation, and warns of whatever would refuse a real run.
func (p *process) install() error {
	machine, device := p.machineDevice()
	in := &installation{process: p, machine: machine.Block.Address, setup: loop.Setup{Plant: p.model.Plant, Observing: p.observing, Seed: p.seed, Peaks: map[string]float64{}}}
	in.addDevice(device)
	for _, digest := range p.trace.digests() {
		in.setup.Peaks[digest.Name] = slices.Max(append(digest.Max, digest.Min...))
	}
	for _, station := range p.model.Stations {
		in.setup.Settling = max(in.setup.Settling, 0.2+5*station.Period+3*station.Parameters["slow_time_constant"])
	}
	for _, design := range p.record.Designs {
		if in.addDesign(design); design.Program.Stepped && schemas.KindOf(design.Address) == schemas.Controller {
			in.checkCodeDelay(design)
		}
	}
	if err := in.supervise(); err != nil {
		return err
	}
	if in.obstacles == nil {
		_, in.obstacles = loop.Wire(in.setup)
	}
	for _, obstacle := range in.obstacles {
		p.block.note(p.block.Locate(schemas.Diagnostic{Severity: schemas.Warning, Summary: notReady, Detail: obstacle}))
	}
	p.block.installation = in
	return nil
}

const notReady = "Not ready for a real run"

func (in *installation) addDevice(device *block) {
	if !slices.Contains(in.devices, device) {
		in.devices, in.setup.Devices = append(in.devices, device), append(in.setup.Devices, loop.Device{Address: device.Block.Address, Hardware: *device.hardware})
	}
}

// channelAt finds a channel's device, or nil.
func (w *walk) channelAt(address string) (*block, signal.Port) {
	at := strings.LastIndex(address, schemas.ChannelAddress("", ""))
	if device := w.blockAt(address[:max(at, 0)]); device != nil && device.hardware != nil {
		all := signal.Plant{Inputs: slices.Concat(device.hardware.Channels.Inputs, device.hardware.Channels.Outputs)}
		if port, found := all.Input(strings.TrimPrefix(address, schemas.ChannelAddress(device.Block.Address, ""))); found {
			return device, port
		}
	}
	return nil, signal.Port{}
}

func (in *installation) addDesign(design schemas.Design) {
	kind := in.blockAt(design.Address).Block.Kind
	if list := map[schemas.Kind]*[]schemas.Design{schemas.Sensor: &in.setup.Sensors, schemas.Actuator: &in.setup.Actuators, schemas.Controller: &in.setup.Controllers}[kind]; list != nil {
		*list = append(*list, design)
	}
	if design.Binding == nil {
		return
	}
	device, channel := in.channelAt(design.Binding.Channel)
	if device == nil {
		in.obstacles = append(in.obstacles, fmt.Sprintf("%s names %.80q, which no device has. Refer to a channel as device.NAME.channel.CHANNEL.", design.Address, design.Binding.Channel))
		return
	}
	in.addDevice(device)
	own, _ := signal.Plant{Outputs: design.Program.Outputs}.Output(design.Address)
	peak, err := units.Convert(in.setup.Peaks[design.Address]+design.Binding.Idle, own.Unit, channel.Unit)
	if kind == schemas.Sensor && err == nil && channel.Max != nil && peak > *channel.Max {
		in.obstacles = append(in.obstacles, fmt.Sprintf("%s would read up to %s %s, beyond the %s %[3]s of its channel, and that would stop the run. Cut more lightly, or widen the range.",
			design.Address, units.Format(peak), channel.Unit, units.Format(*channel.Max)))
	}
}

func (in *installation) supervise() error {
	machine, own := in.setup.Devices[0], in.block
	var reply protocol.Reply
	if own.schema.Can(schemas.CanExport) {
		control := &schemas.Control{Address: machine.Address, Hardware: machine.Hardware, Observing: in.observing, Commands: in.setup.Commands(), Model: withoutResponses(in.model)}
		before := len(own.diagnostics)
		var err error
		reply, err = in.call(own, own, protocol.Events{}, asking(protocol.Plugin.Export, protocol.ExportRequest{
			Process: own.Block, Format: "gcode", Designs: in.record.Designs, Passed: true, Seed: in.seed, Control: control,
		}))
		if at := slices.IndexFunc(reply.Diagnostics, func(d schemas.Diagnostic) bool { return d.Severity != schemas.Warning }); at >= 0 {
			// A process that no program can hold may still be planned.
			own.diagnostics, in.obstacles = own.diagnostics[:before], append(in.obstacles, reply.Diagnostics[at].Detail)
			return nil
		} else if err != nil {
			return err
		}
	}
	if reply.Supervision == nil {
		in.obstacles = append(in.obstacles, "Its plugin cannot run it on a machine. Ask the plugin's author for that.")
		return nil
	}
	in.program, in.setup.Supervision = reply.Text, *reply.Supervision
	return nil
}

// continues is true if nobody need touch the part or the machine after the process before.
func (in *installation) continues(before *installation) bool {
	return in.machine == before.machine && in.setup.Supervision.SetUp == before.setup.Supervision.SetUp &&
		slices.ContainsFunc(in.block.References, func(r lang.Reference) bool {
			return r.Consumes && strings.HasPrefix(r.Address, before.block.Block.Address+".")
		})
}
