package linuxcnc

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/chipform/chipform/plugins/internal/channels"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

type connection struct {
	device
	purpose schemas.Purpose
	hal     *hal
	// shell is nil while observing.
	shell *shell

	questions string
	answers   []*float64
	motion    motion
	guard     struct{ active, begun, over, supervised, lastLine float64 }
	own       []ownReading
	signals   []float64

	writes      []string
	written     []command
	types       []string
	steersSpeed bool
	spindle     *spindle
	heartbeat   bool
	beaten      time.Time

	program program
	// goesOn is true if Start finds its program at a pause.
	goesOn bool
	job    *job
}

func (d device) Open(_ context.Context, opening schemas.Opening) (_ sdk.Connection, err error) {
	c := &connection{
		device: d, purpose: opening.Purpose, own: d.ownReadings(), signals: make([]float64, len(d.Readings)), writes: opening.Writes,
		written: channels.Chosen(d.Commands, func(c command) string { return c.Name }, opening.Writes), steersSpeed: slices.Contains(opening.Writes, schemas.SpeedScaleChannel),
	}
	c.motion.mmInUnit, c.motion.measuresSpeed = map[string]float64{"mm": 1, "inch": 25.4}[d.Units], d.MeasuresSpeed
	runs := opening.Program != "" && (c.purpose == schemas.Command || c.purpose == schemas.Resume)
	if runs {
		c.program, err = prepare(opening.Program)
	}
	if err == nil {
		err = checkInstallation()
	}
	if err == nil {
		c.hal, err = startHAL()
	}
	if err != nil {
		return nil, err
	}
	if err = c.check(runs); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

func (c *connection) check(runs bool) (err error) {
	for name, value := range c.motion.watch(c.Axes) {
		c.ask("getp "+name, value)
	}
	if c.types, err = c.checkSignals(); err != nil {
		return err
	}
	for i, r := range c.Readings {
		c.ask("gets "+r.Signal, &c.signals[i])
	}
	if err = c.checkUnits(); err != nil || c.purpose == schemas.Observe || !runs && len(c.writes) == 0 && c.purpose != schemas.Abandon {
		return err
	} else if !runs && c.purpose != schemas.Abandon {
		return errors.New("its outputs are guarded only while it runs the program. Make it the machine's device")
	}
	if err = c.checkGuard(); err != nil {
		return err
	}
	// In this order, a program that ends between two questions is not taken for lost.
	c.ask("gets chipform-supervised", &c.guard.supervised)
	c.ask("gets chipform-is-over", &c.guard.over)
	c.ask("gets chipform-has-begun", &c.guard.begun)
	c.ask("gets chipform-is-active", &c.guard.active)
	c.ask("gets chipform-last-line", &c.guard.lastLine)
	if c.shell, err = c.dialShell(); err == nil {
		err = c.poll()
	}
	if err != nil || !runs {
		return err
	}
	return c.checkState()
}

func (c *connection) ask(question string, value *float64) {
	c.questions, c.answers = c.questions+question+"\n", append(c.answers, value)
}

func (c *connection) poll() error {
	err := c.hal.exchange(c.questions, c.answers...)
	if err == nil {
		c.motion.ownsSpeed = c.spindle != nil && !c.spindle.yielded.Load()
		c.motion.update()
	}
	return err
}

func (c *connection) Read(time float64, values, _ []float64) error {
	if err := c.poll(); err != nil {
		return err
	}
	told := c.motion
	if c.job != nil {
		if err := c.judgeJob(time); err != nil {
			return err
		}
		told.running, told.line = 1-c.guard.over, ownLine(told.line)
	}
	if c.spindle != nil && !told.ownsSpeed {
		// Whichever way the operator has turned it, the controller has lost its means.
		told.override = min(told.override, 0.99)
	}
	for i, own := range c.own {
		values[i] = own.of(&told)
	}
	for i, r := range c.Readings {
		values[len(c.own)+i] = r.Value(c.signals[i])
	}
	return nil
}

func (c *connection) Write(values []float64) error {
	if c.job == nil {
		return errors.New("a command came before the start")
	}
	// The watchdog looks once in a servo period, and would miss two changes within one.
	if time.Since(c.beaten) > 3*time.Millisecond {
		c.heartbeat, c.beaten = !c.heartbeat, time.Now()
	}
	pairs, next := []string{"chipform-heartbeat", map[bool]string{true: "TRUE", false: "FALSE"}[c.heartbeat]}, 0
	for i, name := range c.writes {
		switch name {
		case schemas.FeedScaleChannel:
			pairs = append(pairs, "chipform-command", strconv.Itoa(int(values[i]*1e6)))
		case schemas.SpeedScaleChannel:
			c.spindle.want(values[i])
		default:
			pairs, next = append(pairs, c.written[next].Signal, c.text(next, values[i])), next+1
		}
	}
	return c.hal.set(pairs...)
}

// text is a value of a written signal, as its type takes it.
func (c *connection) text(index int, value float64) string {
	switch raw := c.written[index].Raw(value); c.types[index] {
	case "bit":
		return map[bool]string{true: "TRUE", false: "FALSE"}[raw >= 0.5]
	case "s32":
		return fmt.Sprintf("%.0f", min(max(raw, math.MinInt32), math.MaxInt32))
	case "u32":
		return fmt.Sprintf("%.0f", min(max(raw, 0), math.MaxUint32))
	default:
		return strconv.FormatFloat(raw, 'g', -1, 64)
	}
}

func (c *connection) safePairs() []string {
	pairs := []string{"chipform-hold", "TRUE", "chipform-command", "0"}
	for i, w := range c.written {
		pairs = append(pairs, w.Signal, c.text(i, w.SafeValue()))
	}
	return pairs
}

func (c *connection) Hold() error {
	if c.job == nil {
		return nil
	}
	err := c.hal.set(c.safePairs()...)
	if c.job.deadMan != nil {
		c.job.deadMan.release(err == nil)
		c.job.deadMan = nil
	}
	return err
}

func (c *connection) Close() error {
	if c.spindle != nil {
		c.spindle.stop()
	}
	if c.job != nil {
		c.endJob()
	}
	if c.hal.close(); c.shell != nil {
		return c.shell.socket.Close()
	}
	return nil
}
