package loop

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

// Link is the way to one open device.
type Link interface {
	Send(schemas.Order) error
	// Poll waits for the next report, for so long at the most.
	Poll(wait time.Duration) (report schemas.Report, arrived bool)
}

// Overload is the end of a cut that a controller aborts.
type Overload struct{ Retract bool }

func (*Overload) Error() string { return "A controller stopped the cut for an overload." }

// Timing is how well the loop kept time.
type Timing struct {
	// Lateness is that of each step's start. Delay runs from asking for the oldest reading to sending the commands.
	Lateness, Delay Spread
	Steps, Missed   int
}

// Job is one run of a circuit.
type Job struct {
	*Circuit
	Links []Link
	Clock Clock
	// Row takes each row of the trace, and must not block. The rows are evenly timed, from the start of the program.
	Row func(row []float64) error
	Timing

	polls []poll
}

// poll is how the reading of a device stands.
type poll struct {
	due, asked time.Duration
	// waiting is true while a read is out, and polled if one went out in this step.
	waiting, polled bool
	// prompt is true if its last answer came soon enough to wait for.
	prompt bool
	// read is when the latest readings were asked for. They were older by ages.
	read time.Duration
	ages []float64
}

// Run returns nil when the program has ended, and otherwise a sentence. The caller must then hold the machine.
func (j *Job) Run(ctx context.Context) error {
	start, step := j.Clock.Now(), seconds(j.step)
	j.polls = slices.Repeat([]poll{{due: start, read: start, prompt: true}}, len(j.Links))
	for tick, rows := 0, 0; ; tick++ {
		due := start + seconds(float64(tick)*j.step)
		j.Clock.SleepUntil(due)
		late := j.Clock.Now() - due
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		// Missed steps are not made up: a controller would integrate an error that is long gone.
		missed := int(late / step)
		tick += missed
		if err := j.read(start); err != nil {
			return err
		}
		heard := !slices.ContainsFunc(j.polls, func(p poll) bool { return p.ages == nil })
		running := heard && j.values[j.running] > 0
		if !running && rows > 0 {
			return nil
		}
		if err := j.command(running); err != nil {
			return err
		} else if !running {
			continue
		}
		if rows == 0 {
			missed = 0
		}
		j.Steps, j.Missed = j.Steps+1, j.Missed+missed
		j.Lateness.Add(late)
		for ; missed >= 0; missed, rows, late = missed-1, rows+1, late-step {
			j.values[0], j.values[len(j.values)-1] = float64(rows)*j.step, max(late, 0).Seconds()
			if err := j.Row(j.values); err != nil {
				return err
			}
		}
		if j.valueOf(j.abort, 0) > 0 && !j.setup.Observing {
			return &Overload{slices.ContainsFunc(j.retracts, func(slot int) bool { return j.values[slot] > 0 })}
		}
	}
}

func (j *Job) fault(device int, format string, args ...any) error {
	return fmt.Errorf("On %s, %s.", j.ends[device].Address, fmt.Sprintf(format, args...))
}

// read asks each device that is due, waits a little for those that are quick, and judges the age of all.
func (j *Job) read(start time.Duration) error {
	now, step := j.Clock.Now(), seconds(j.step)
	for i := range j.polls {
		p := &j.polls[i]
		if err := j.collect(i, 0); err != nil {
			return err
		}
		if p.polled = !p.waiting && now+step/2 > p.due; !p.polled {
			continue
		}
		period := seconds(j.ends[i].Period)
		// All devices keep one phase, so that a reading and its command fall in the same step.
		p.waiting, p.asked, p.due = true, now, start+period*((now+step/2-start)/period+1)
		if err := j.Links[i].Send(schemas.Order{Action: schemas.Read, Time: (now - start).Seconds()}); err != nil {
			return j.fault(i, "%v", err)
		}
	}
	for i := range j.polls {
		p, wait := &j.polls[i], time.Duration(0)
		if j.ends[i].Recorded {
			wait = time.Minute
		} else if p.polled && p.prompt {
			wait = max(now+step*3/4-j.Clock.Now(), 0)
		}
		if err := errors.Join(j.collect(i, wait), j.judgeAge(i)); err != nil {
			return err
		}
	}
	return nil
}

func (j *Job) collect(device int, wait time.Duration) error {
	p := &j.polls[device]
	if !p.waiting {
		return nil
	}
	report, arrived := j.Links[device].Poll(wait)
	if !arrived {
		return nil
	} else if fault := Judge(j.ends[device].Device, report); fault != "" {
		return j.fault(device, "%s", fault)
	}
	// One that is found at the next step may have been quick, so it is given another chance.
	p.waiting, p.read, p.prompt = false, p.asked, j.Clock.Now()-p.asked < seconds(1.5*j.step)
	p.ages = append(append(p.ages[:0], report.Ages...), make([]float64, len(report.Values)+1-len(report.Ages))...)
	copy(j.values[j.ends[device].first:], report.Values)
	return nil
}

func (j *Job) judgeAge(device int) error {
	p := &j.polls[device]
	for i, port := range j.ends[device].Channels.Outputs {
		age := (j.Clock.Now() - p.read).Seconds()
		if p.ages != nil {
			age += p.ages[i]
		}
		if age > patienceOf(port) {
			return j.fault(device, "the reading of %s is %s s old, and may be %s s. Check the connection, and the load on this computer", port.Name, units.Format(age), units.Format(patienceOf(port)))
		}
	}
	return nil
}

// patienceOf gives a reading whose driver sets no limit one all the same.
func patienceOf(port signal.Port) float64 {
	if port.MaxAge > 0 {
		return port.MaxAge
	}
	return 1
}

// Judge returns a clause that says what is wrong with a device's readings, or nothing.
func Judge(d Device, report schemas.Report) string {
	if report.Fault != "" {
		return report.Fault
	} else if len(report.Values) != len(d.Channels.Outputs) || len(report.Ages) > len(report.Values) {
		return "the driver did not give one reading for each channel"
	}
	for i, port := range d.Channels.Outputs {
		if value := report.Values[i]; port.Clamp(value) != value || math.IsInf(value, 0) {
			return fmt.Sprintf("%s reads %s %s, outside its valid range of %s to %s. Check its sensor, its scale and its type",
				port.Name, units.Format(value), port.Unit, units.Format(port.Clamp(math.Inf(-1))), units.Format(port.Clamp(math.Inf(1))))
		}
	}
	return ""
}

// command sends each device a write for each read, so that nothing piles up before a slow one.
func (j *Job) command(running bool) error {
	if !running {
		j.makeSafe()
	} else if err := j.compute(); err != nil {
		return fmt.Errorf("A controller failed: %w.", err)
	}
	for i, e := range j.ends {
		if !j.polls[i].polled || e.writes == nil {
			continue
		}
		order := schemas.Order{Action: schemas.Write, Values: make([]float64, len(e.written))}
		for k, slot := range e.written {
			order.Values[k] = j.values[slot]
		}
		if err := j.Links[i].Send(order); err != nil {
			return j.fault(i, "%v", err)
		}
		if i == 0 && running {
			j.Delay.Add(j.Clock.Now() - slices.MinFunc(j.polls, func(a, b poll) int { return int(min(max(a.read-b.read, -1), 1)) }).read)
		}
	}
	return nil
}
