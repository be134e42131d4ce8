package core

import (
	"context"
	"errors"
	"slices"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

// pursuit feeds a simulated tool after the real one.
type pursuit struct {
	*rig
	program signal.Program
	// pass counts the simulation's own by its returns, and along is where its tool was last.
	pass, along        float64
	started, returning bool
	// owed is how far the simulation's time is behind the last sighting.
	owed float64
}

var errProgramEnded = errors.New("the program has ended")

// cut simulates one part.
func (r *rig) cut(ctx context.Context) error {
	if err := r.forget(); err != nil {
		return err
	}
	p := &pursuit{rig: r, pass: 1, program: signal.Program{Name: "rig", Period: rigPeriod, Stepped: true}}
	designs := r.disturbances()
	for _, sensor := range r.served {
		p.program.Inputs, designs = append(p.program.Inputs, sensor.port), append(designs, sensor.design)
	}
	for _, name := range []string{r.setup.Supervision.Along, schemas.InPassPort} {
		if port, told := r.model.Plant.Output(name); told {
			p.program.Inputs = append(p.program.Inputs, port.Bare())
		}
	}
	for _, actuator := range r.taken {
		// The control itself tells what has become of the feed and the speed.
		if input := actuator.design.Program.Outputs[0].Name; input != schemas.FeedRatePort && input != schemas.SpeedPort {
			designs = append(designs, actuator.design)
		}
		p.program.Outputs = append(p.program.Outputs, actuator.port)
	}
	for _, port := range []signal.Port{{Name: schemas.FeedRatePort, Unit: "mm/min"}, {Name: schemas.SpeedPort, Unit: "rpm"}} {
		if _, takes := r.model.Plant.Input(port.Name); takes {
			p.program.Outputs = append(p.program.Outputs, port)
		}
	}
	var failure error
	r.exchanges = func(_ string, inputs []float64) (outputs []float64, _ error) {
		outputs, failure = p.step(ctx, inputs)
		return outputs, failure
	}
	r.block.diagnostics = nil
	if _, err := r.simulate(append(designs, schemas.Design{Program: p.program})); failure == nil {
		return err
	} else if !errors.Is(failure, errProgramEnded) {
		return failure
	}
	return nil
}

// step takes the sensors' readings, the place and in_pass.
func (p *pursuit) step(ctx context.Context, inputs []float64) ([]float64, error) {
	readings, along, slope := inputs[:len(p.served)], inputs[len(p.served)], p.setup.Supervision.Slope
	inPass := len(inputs) < len(p.served)+2 || inputs[len(inputs)-1] > 0
	backward := p.started && (along-p.along)/slope < -1e-6
	if backward && !p.returning {
		p.pass++
	}
	p.along, p.started, p.returning = along, true, backward || p.returning && !inPass
	for inPass && p.seen.pass <= p.pass && p.owed < rigPeriod {
		if p.seen.pass < p.pass {
			readings = nil
		}
		if err := p.exchange(ctx, readings); err != nil {
			return nil, err
		} else if p.seen.running <= 0 {
			return nil, errProgramEnded
		} else if p.seen.pass == p.pass {
			p.owed += p.seen.elapsed
		}
	}
	feedRate := 0.0
	switch {
	case p.seen.pass > p.pass:
		// The real tool left this pass a hair before its end.
		feedRate, p.owed = p.setup.Peaks[schemas.FeedRatePort], 0
	case !inPass:
	case p.seen.inPass > 0:
		feedRate = 60 * max((p.seen.along-along)/slope, 0) / p.owed
		fallthrough
	default:
		p.owed -= rigPeriod
	}
	var outputs []float64
	for _, actuator := range p.taken {
		at := slices.IndexFunc(p.daq.Channels.Inputs, func(port signal.Port) bool { return port.Name == actuator.channel })
		outputs = append(outputs, actuator.factor*p.commands[at])
	}
	for _, port := range p.program.Outputs[len(outputs):] {
		outputs = append(outputs, map[bool]float64{true: feedRate, false: p.seen.speed}[port.Name == schemas.FeedRatePort])
	}
	return outputs, nil
}
