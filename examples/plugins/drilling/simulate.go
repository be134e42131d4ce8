package main

import (
	"fmt"
	"math"

	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

type results struct {
	Thrust    float64       `json:"thrust" unit:"N" doc:"The highest force along the drill."`
	Torque    float64       `json:"torque" unit:"N·m" doc:"The highest torque."`
	Power     float64       `json:"power" unit:"kW" doc:"The highest that the motor gives."`
	Energy    float64       `json:"energy" unit:"J" doc:"The work of the spindle on the metal."`
	CycleTime float64       `json:"cycle_time" unit:"s" doc:"From the face to the end of the feed."`
	Torques   schemas.Curve `json:"torque_along" unit:"N·m" xunit:"mm" doc:"The highest torque in each stretch of the hole."`
	Reached   float64       `json:"reached" unit:"mm" doc:"How deep the tip came. It falls short if a controller stops the cut."`
}

func (d drilling) Simulate(call *sdk.Call, simulation *sdk.Simulation) (r results, _ error) {
	const stepsInLip, stretches, longestStall = 10, 200, 100
	h, err := d.hole(call)
	if err != nil {
		return r, err
	}
	step, programmed := signal.StepFor(simulation.Programs, h.lipPeriod()/stepsInLip), 60*h.travel/d.programmed().feedRate
	if err := sdk.CheckSteps(programmed / step); err != nil {
		return r, err
	}
	loop, err := d.ports(h).Start(call, simulation, step, max(int(h.lipPeriod()/stepsInLip/step), 1))
	if err != nil {
		return r, err
	}
	in, now, before := d.programmed(), state{}, newHistory(h.lipPeriod()/step, d.programmed().feedRate/60*step)
	for i, position := 0, 0.0; position < h.travel && in.abort <= 0; i++ {
		now = h.cut(position, 2*(position-before.swap(position)), in)
		now.angle, r.Reached = r.CycleTime*h.speed/60, position
		if err = loop.Step(&now, &in); err == nil && i%1024 == 0 {
			err = loop.Progress(position / h.travel)
		}
		if err != nil {
			return r, err
		} else if r.CycleTime += step; r.CycleTime > longestStall*programmed {
			return r, sdk.Invalid("controllers", "Cut does not end", "The feed stays near zero at %.3g mm. Raise the controller's setpoint or its lowest feed.", position)
		}
		if r.add(now, h.travel/stretches, 1000*h.power(now.torque)*step); in.hold <= 0 {
			position += in.feedRate / 60 * step
		}
	}
	if r.Power = h.power(r.Torque) / d.Machine.Efficiency; in.abort <= 0 {
		r.Reached = h.travel
	}
	d.show(call, h, r)
	return r, loop.Flush()
}

func (r *results) add(now state, stretch, work float64) {
	r.Thrust, r.Torque, r.Energy = max(r.Thrust, now.thrust), max(r.Torque, now.torque), r.Energy+work
	if last := len(r.Torques.X) - 1; last >= 0 && now.position < r.Torques.X[last]+stretch {
		r.Torques.Y[last] = max(r.Torques.Y[last], now.torque)
	} else {
		r.Torques.X, r.Torques.Y = append(r.Torques.X, now.position), append(r.Torques.Y, now.torque)
	}
}

// history holds the tip's positions over one lip period, which need not be a whole number of steps.
type history struct {
	positions []float64
	oldest    int
	share     float64
}

// newHistory starts as if the drill had come in at an even feed.
func newHistory(steps, advance float64) *history {
	h := &history{positions: make([]float64, int(steps)+1), share: steps - math.Floor(steps)}
	for i := range h.positions {
		h.positions[i] = -advance * float64(len(h.positions)-i)
	}
	return h
}

// swap takes the newest position, and returns the one of a lip period ago.
func (h *history) swap(position float64) float64 {
	next := (h.oldest + 1) % len(h.positions)
	then := h.share*h.positions[h.oldest] + (1-h.share)*h.positions[next]
	h.positions[h.oldest], h.oldest = position, next
	return then
}

func (d drilling) show(call *sdk.Call, h hole, r results) {
	call.Title(fmt.Sprintf("Ø%g mm × %g mm, %s", h.Diameter, d.Depth, d.Workpiece.Material))
	line := func(name, label string, value float64, unit, limitLabel string, limit *float64, cure string) {
		figure := schemas.Figure{Name: name, Label: label, Value: &value, Unit: unit}
		if name == "torque" {
			figure.Curve = "torque_along"
		}
		if call.Show(figure); limit != nil {
			call.Judge(schemas.Verdict{Name: name, Label: label, Value: &value, Unit: unit, LimitLabel: limitLabel, Limit: *limit, Cure: cure})
		}
	}
	line("speed", "spindle speed", d.Speed, "rpm", "max", d.Machine.MaxSpeed, "Lower the speed.")
	line("feed_rate", "feed rate", d.programmed().feedRate, "mm/min", "max", d.Machine.MaxFeedRate, "Lower the feed or the speed.")
	line("cycle_time", "cycle time", r.CycleTime, "s", "", nil, "")
	line("thrust", "thrust", r.Thrust, "N", "", nil, "")
	line("torque", "torque", r.Torque, "N·m", "drill", h.MaxTorque, "Lower the feed, or drill a pilot hole first.")
	line("power", "power", r.Power, "kW", "motor", d.Machine.Power, "Lower the speed or the feed.")
	if r.Reached < h.travel {
		call.Judge(schemas.Verdict{Name: "reached", Label: "depth reached", Value: &r.Reached, Unit: "mm", LimitLabel: "wanted", Limit: h.travel, AtLeast: true,
			Cure: "A controller stopped the cut. Lower the load there, or raise the overload's limit."})
	}
	plot := schemas.Plot{
		Title: "Torque along the hole", X: schemas.Axis{Label: "depth", Unit: "mm"}, Y: schemas.Axis{Label: "torque", Unit: "N·m"},
		Series: []schemas.Series{{Label: "torque", Style: schemas.Line, X: r.Torques.X, Y: r.Torques.Y}},
	}
	if h.MaxTorque != nil {
		plot.Series = append(plot.Series, schemas.Series{Label: "the drill's limit", Style: schemas.Limit, X: []float64{0, h.travel}, Y: []float64{*h.MaxTorque, *h.MaxTorque}})
	}
	call.Plot(plot)
}
