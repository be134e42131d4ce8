package sdk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/protocol"
	"github.com/chipform/chipform/schemas/signal"
)

// operation keeps for every driver the rules that no driver should have to remember.
type operation struct {
	Connection
	purpose       schemas.Purpose
	reads, writes []signal.Port
	watchdog      time.Duration
	// engaged is true from the first start or write to the hold.
	engaged, held bool
	// fault is the first, and lasts.
	fault error
}

func (d dispatcher) Operate(ctx context.Context, session protocol.Session[schemas.Report, schemas.Order]) error {
	first, err := session.Receive()
	if err != nil {
		return err
	} else if first.Opening == nil {
		return errors.New("the first order must open a device")
	}
	o, err := d.open(ctx, *first.Opening)
	if err != nil {
		return session.Send(schemas.Report{Fault: err.Error()})
	}
	defer func() {
		_ = o.hold()
		_ = o.Close()
	}()
	var opened schemas.Report
	if control, isControl := o.Connection.(Control); isControl {
		opened.Note = control.Intent()
	}
	if err := session.Send(opened); err != nil {
		return err
	}
	return o.serve(ctx, session)
}

func (d dispatcher) open(ctx context.Context, opening schemas.Opening) (*operation, error) {
	o := &operation{purpose: opening.Purpose}
	reply, err := d.dispatch(ctx, opening.Block, protocol.Events{}, func(_ Type, block any, call *Call) (bool, error) {
		driver, isDriver := block.(Driver)
		if !isDriver {
			return false, nil
		}
		hardware, err := driver.Describe(call)
		if err != nil {
			return true, err
		}
		written := hardware.Channels.Inputs
		if o.reads, o.watchdog = hardware.Channels.Outputs, time.Duration(hardware.Watchdog*float64(time.Second)); opening.Purpose == schemas.Emulate {
			o.reads, written, o.watchdog = written, o.reads, 0
		}
		if o.writes, err = portsNamed(written, opening.Writes); err == nil {
			o.Connection, err = driver.Open(ctx, opening)
		}
		return true, err
	})
	if err == nil && o.Connection == nil {
		err = refusal(reply, "the driver gave no connection")
	}
	return o, err
}

func (o *operation) serve(ctx context.Context, session protocol.Session[schemas.Report, schemas.Order]) error {
	orders := make(chan schemas.Order)
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		defer cancel()
		for order, err := session.Receive(); err == nil; order, err = session.Receive() {
			select {
			case orders <- order:
			case <-ctx.Done():
				return
			}
		}
	}()
	silence := time.NewTimer(math.MaxInt64)
	defer silence.Stop()
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-silence.C:
			o.fail(fmt.Errorf("no command came for %s, so its outputs were made safe", o.watchdog))
		case order := <-orders:
			if order.Action != schemas.Write {
				if err := session.Send(o.answer(order)); err != nil {
					return err
				}
				// The engine hears of a fault first, since it is the one to hold the machine.
				o.fail(o.fault)
			} else if o.fail(o.write(order.Values)); o.watchdog > 0 {
				silence.Reset(o.watchdog)
			}
		}
	}
}

func (o *operation) fail(err error) {
	if err != nil && !o.held {
		o.fault = cmp.Or(o.fault, err)
		_ = o.hold()
	}
}

// hold may be tried again, until the device has taken it.
func (o *operation) hold() error {
	if o.held = true; !o.engaged {
		return nil
	}
	err := o.Hold()
	o.engaged = err != nil
	return err
}

func (o *operation) write(values []float64) error {
	switch {
	case o.held:
		return nil
	case o.purpose == schemas.Observe || o.purpose == schemas.Abandon:
		return errors.New("it was not opened to be written to")
	case len(values) != len(o.writes):
		return fmt.Errorf("%d values came for %d channels", len(values), len(o.writes))
	}
	for i, port := range o.writes {
		// An emulated reading may leave its range, as a real one may.
		if o.purpose != schemas.Emulate {
			values[i] = port.Clamp(values[i])
		}
	}
	o.engaged = true
	return o.Write(values)
}

func (o *operation) answer(order schemas.Order) (report schemas.Report) {
	control, isControl := o.Connection.(Control)
	var err error
	switch {
	case order.Action == schemas.Read:
		report, err = o.read(order.Time)
	case order.Action == schemas.Hold:
		err = o.hold()
	case !isControl || o.purpose == schemas.Observe:
		err = fmt.Errorf("it cannot %s", order.Action)
	case order.Action == schemas.Start && !o.held && o.purpose != schemas.Abandon:
		o.engaged = true
		err = control.Start()
		o.fail(err)
	case order.Action == schemas.Abort:
		err = control.Abort()
	case order.Action == schemas.Retract:
		err = control.Retract(order.Moves)
	default:
		err = fmt.Errorf("it cannot %s now", order.Action)
	}
	if err != nil {
		return schemas.Report{Fault: err.Error()}
	}
	return report
}

func (o *operation) read(time float64) (schemas.Report, error) {
	report := schemas.Report{Values: make([]float64, len(o.reads)), Ages: make([]float64, len(o.reads))}
	if o.fault == nil {
		o.fault = o.Read(time, report.Values, report.Ages)
	}
	for i, value := range report.Values {
		if o.fault == nil && (math.IsNaN(value) || math.IsInf(value, 0)) {
			o.fault = fmt.Errorf("%s reads %v, which is no number. Check its sensor and its wiring", o.reads[i].Name, value)
		}
	}
	return report, o.fault
}
