package core

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/chipform/chipform/core/internal/host"
	"github.com/chipform/chipform/core/internal/loop"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

// openDevice is one with a session. Its errors are sentences.
type openDevice struct {
	*host.Link
	loop.Device
	note    string
	timeout time.Duration
}

func (e *Engine) open(ctx context.Context, device *block, opening schemas.Opening) (*openDevice, error) {
	d := &openDevice{Device: loop.Device{Address: device.Block.Address, Hardware: *device.hardware}, timeout: e.config.PluginTimeout}
	var err error
	if d.Link, err = device.plugin.running.Link(); err != nil {
		return nil, d.blame(err.Error())
	}
	opening.Block = device.Block
	report, err := d.order(ctx, schemas.Order{Action: schemas.Open, Opening: &opening})
	if d.note = report.Note; err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

func (d *openDevice) blame(fault string) error {
	if fault == "" {
		return nil
	}
	return fmt.Errorf("On %s, %s.", d.Address, fault)
}

func (d *openDevice) order(ctx context.Context, order schemas.Order) (schemas.Report, error) {
	report := d.Ask(ctx, order, d.timeout)
	if ctx.Err() != nil {
		return report, context.Cause(ctx)
	}
	return report, d.blame(report.Fault)
}

func (d *openDevice) read(ctx context.Context) ([]float64, error) {
	report, err := d.order(ctx, schemas.Order{Action: schemas.Read})
	if err == nil {
		err = d.blame(loop.Judge(d.Device, report))
	}
	return report.Values, err
}

// try finds every channel alive and plausible, and the device as quick as the plan takes it to be.
func (d *openDevice) try(ctx context.Context) (readings map[string]float64, _ error) {
	const tries = 10
	quickest, allowed := time.Hour, d.Period
	for range tries {
		asked := time.Now()
		values, err := d.read(ctx)
		if err != nil {
			return nil, err
		}
		quickest, readings = min(quickest, time.Since(asked)), map[string]float64{}
		for i, port := range d.Channels.Outputs {
			readings[port.Name], allowed = values[i], max(allowed, d.Period+port.Delay)
		}
	}
	if quickest.Seconds() > allowed && !d.Recorded {
		return nil, d.blame(fmt.Sprintf("a reading takes %s s, and the plan allows %s s for its rate and its delay. Lower rate or raise delay, and plan again", units.Format(quickest.Seconds()), units.Format(allowed)))
	}
	return readings, nil
}

// openDevices has the machine's first.
type openDevices []*openDevice

// openAll checks all that can be checked before anything moves.
func (in *installation) openAll(ctx context.Context, circuit *loop.Circuit, purpose schemas.Purpose) (all openDevices, err error) {
	for i := 0; i < len(in.devices) && err == nil; i++ {
		opening := schemas.Opening{Purpose: purpose, Writes: circuit.Writes(i)}
		if i == 0 && in.setup.Devices[0].RunsPrograms && purpose != schemas.Observe {
			opening.Program = in.program
		}
		var d *openDevice
		if d, err = in.engine.open(ctx, in.devices[i], opening); err != nil {
			break
		}
		var readings map[string]float64
		all = append(all, d)
		if readings, err = d.try(ctx); err == nil && i == 0 && purpose == schemas.Command && !d.Recorded && readings[schemas.RunningChannel] > 0 {
			err = d.blame("a program is running. Let it end, or stop it at the control")
		}
	}
	if err != nil {
		all.close()
		return nil, err
	}
	return all, nil
}

// hold sends every order before it waits for any answer. It returns a sentence for each device that did not confirm.
func (all openDevices) hold() (doubts []string) {
	const patience = 3 * time.Second
	for _, d := range all {
		// A driver that has died says so in its report.
		_ = d.Send(schemas.Order{Action: schemas.Hold})
	}
	for i, d := range all {
		if report := d.Await(context.Background(), patience); report.Fault != "" && d.Watchdog > 0 {
			what := map[bool]string{true: "hold the feed", false: "make its outputs safe"}[i == 0]
			doubts = append(doubts, fmt.Sprintf("%s did not confirm the stop; its watchdog is to %s within %s s. Make sure that it has.", d.Address, what, units.Format(d.Watchdog)))
		}
	}
	return doubts
}

func (all openDevices) close() {
	var closing sync.WaitGroup
	for _, d := range all {
		closing.Go(d.Close)
	}
	closing.Wait()
}
