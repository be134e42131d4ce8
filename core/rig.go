package core

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/chipform/chipform/core/internal/loop"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

// RigRequest asks for a simulated process in the place of its sensors' device.
type RigRequest struct {
	Request
	// Address may be empty if the spec has one process.
	Address string
	// Listen is where to serve, if not at the device's own address.
	Listen string
	Tell   func(news string)
}

// rig lets a simulation follow a control that cuts air. It only reads the control.
type rig struct {
	*installation
	control, daq *openDevice
	// served has a channel of the DAQ for each sensor, and taken one for each actuator.
	served, taken []patch
	commands      []float64
	follower      *loop.Circuit
	next          time.Time
	seen          sighting
}

// patch joins a sensor or an actuator to a channel. The factor takes the channel's unit to its own.
type patch struct {
	design  schemas.Design
	port    signal.Port
	channel string
	factor  float64
}

// sighting is the control at one moment.
type sighting struct {
	at                                         time.Time
	running, pass, inPass, along, speed, angle float64
	// elapsed is the time since the one before. It goes by the spindle where that tells its angle, so that a stall of this computer makes no false chip.
	elapsed float64
	encoded bool
}

// rigPeriod is the time between the simulation's exchanges with the rig.
const rigPeriod = 0.002

// Rig serves until its context ends, and cuts a new part each time that the control starts a program.
func (e *Engine) Rig(ctx context.Context, request RigRequest) []formats.Diagnostic {
	in, diagnostics := e.prepareRig(ctx, request)
	if in == nil {
		return diagnostics
	}
	r := &rig{installation: in}
	defer r.close()
	err := r.open(ctx, request.Listen)
	if err == nil {
		request.Tell(fmt.Sprintf("Serving %s from %s. Its readings are made up, so cut only air. Ctrl-C ends it.", r.daq.Address, in.block.Block.Address))
	}
	for err == nil {
		if err = r.idleWhile(ctx, true); err == nil {
			err = r.idleWhile(ctx, false)
		}
		if err == nil {
			request.Tell("A program has started, and so has a new part.")
			err = r.cut(ctx)
		}
	}
	if ctx.Err() != nil {
		return nil
	} else if errors.Is(err, errReported) {
		return slices.DeleteFunc(in.block.diagnostics, func(d formats.Diagnostic) bool { return d.Severity == schemas.Warning })
	}
	return failed("Rig has stopped", "%v", err)
}

func (e *Engine) prepareRig(ctx context.Context, request RigRequest) (*installation, []formats.Diagnostic) {
	w, diagnostics := e.prepare(request.Request, false)
	if w == nil {
		return nil, diagnostics
	}
	w.observing = true
	plan := w.plan(ctx)
	if formats.HasErrors(plan.Diagnostics) {
		return nil, plan.Diagnostics
	}
	if all := slices.DeleteFunc(slices.Clone(plan.Blocks), func(b formats.Block) bool { return b.Kind != schemas.Process }); request.Address == "" && len(all) == 1 {
		request.Address = all[0].Address
	}
	address, diagnostics := processNamed(plan, request.Address)
	if diagnostics != nil {
		return nil, diagnostics
	}
	switch b := w.blockAt(address); {
	case b.installation == nil:
		return nil, failed("Machine has no device", "The rig follows the machine's control. Name one in the machine of %s, as in device = device.cnc.", address)
	case b.installation.setup.Supervision.Slope == 0 || !b.schema.Can(schemas.CanStep):
		return nil, failed("Process cannot be rigged", "The rig follows a cut whose passes each feed one way, on a control that tells its axes, and %s is none. %s", address, strings.Join(b.installation.obstacles, " "))
	default:
		w.ctx, w.quiet = ctx, true
		return b.installation, nil
	}
}

func (r *rig) open(ctx context.Context, listen string) (err error) {
	var daq *block
	var writes []string
	for i, design := range slices.Concat(r.setup.Sensors, r.setup.Actuators) {
		if design.Binding == nil {
			continue
		}
		device, channel := r.channelAt(design.Binding.Channel)
		if device == nil || !device.hardware.Emulated || device == r.devices[0] {
			continue
		} else if daq != nil && daq != device {
			return fmt.Errorf("The rig serves one device, and the process uses %s and %s. Put its channels on one.", daq.Block.Address, device.Block.Address)
		}
		port, _ := signal.Plant{Inputs: slices.Concat(design.Program.Inputs, design.Program.Outputs)}.Input(design.Address)
		factor, _ := units.Convert(1, channel.Unit, port.Unit)
		if daq = device; i < len(r.setup.Sensors) {
			r.served, writes = append(r.served, patch{design, port.Bare(), channel.Name, factor}), append(writes, channel.Name)
		} else {
			r.taken = append(r.taken, patch{design, port.Bare(), channel.Name, factor})
		}
	}
	if r.served == nil {
		return errors.New("No sensor of the process has a channel on a device that the rig can stand in for, such as a Modbus DAQ. Give one a channel there.")
	}
	if r.control, err = r.engine.open(ctx, r.devices[0], schemas.Opening{Purpose: schemas.Observe}); err == nil {
		r.daq, err = r.engine.open(ctx, daq, schemas.Opening{Purpose: schemas.Emulate, Writes: writes, Address: listen})
	}
	if err == nil {
		err = r.forget()
	}
	return err
}

// forget starts the count of passes afresh.
func (r *rig) forget() error {
	var obstacles []string
	if r.follower, obstacles = loop.Wire(loop.Setup{Devices: r.setup.Devices[:1], Supervision: r.setup.Supervision, Observing: true}); obstacles != nil {
		return errors.New(obstacles[0])
	}
	return nil
}

func (r *rig) close() {
	openDevices(slices.DeleteFunc([]*openDevice{r.control, r.daq}, func(d *openDevice) bool { return d == nil })).close()
}

// exchange serves the sensors' readings, or their idle ones if those are nil, and then waits for the next sight of the control.
func (r *rig) exchange(ctx context.Context, readings []float64) error {
	order := schemas.Order{Action: schemas.Write}
	for i, p := range r.served {
		value := p.design.Binding.Idle
		if readings != nil {
			value += readings[i]
		}
		order.Values = append(order.Values, value/p.factor)
	}
	_ = r.daq.Send(order) // the read tells of any fault
	report, err := r.daq.order(ctx, schemas.Order{Action: schemas.Read})
	if r.commands = report.Values; err != nil {
		return err
	}
	time.Sleep(time.Until(r.next))
	r.next = time.Now().Add(time.Duration(min(r.control.Period, r.daq.Period) * float64(time.Second)))
	values, err := r.control.read(ctx)
	if err == nil {
		err = r.follower.Follow(0, values)
	}
	value := func(name string) float64 { v, _ := r.follower.Value(name); return v }
	channel := func(name string) float64 { return value(schemas.ChannelAddress(r.control.Address, name)) }
	before := r.seen
	r.seen = sighting{
		at: time.Now(), running: channel(schemas.RunningChannel), angle: channel(schemas.AngleChannel),
		pass: value(schemas.PassPort), inPass: value(schemas.InPassPort), along: value(r.setup.Supervision.Along), speed: value(schemas.SpeedPort),
	}
	r.seen.elapsed, r.seen.encoded = r.seen.at.Sub(before.at).Seconds(), before.encoded || r.seen.angle > before.angle && before.running > 0
	if turned := r.seen.angle - before.angle; r.seen.encoded && turned >= 0 && r.seen.speed > 0 {
		r.seen.elapsed = min(60*turned/r.seen.speed, r.seen.elapsed+1)
	}
	return err
}

func (r *rig) idleWhile(ctx context.Context, running bool) (err error) {
	for err = r.exchange(ctx, nil); err == nil && (r.seen.running > 0) == running; {
		err = r.exchange(ctx, nil)
	}
	return err
}
