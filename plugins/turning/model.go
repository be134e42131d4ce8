package turning

import (
	"fmt"
	"math"

	"github.com/chipform/chipform/plugins/internal/regenerative"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/turning/internal/cut"
	"github.com/chipform/chipform/schemas"
)

// laidOut is any of the four types, once its passes are known.
type laidOut interface{ base() *operation }

func (o *operation) base() *operation { return o }

// modelOf and answersTo take what a layOut returns.
func modelOf(stations bool) func(laidOut, error) (schemas.Model, error) {
	return func(process laidOut, err error) (schemas.Model, error) {
		if err != nil {
			return schemas.Model{}, err
		}
		return process.base().model(stations)
	}
}

func answersTo(questions []schemas.Question) func(laidOut, error) ([]schemas.Answer, error) {
	return func(process laidOut, err error) (answers []schemas.Answer, _ error) {
		if err != nil {
			return nil, err
		}
		o := process.base()
		ports := o.ports()
		for _, question := range questions {
			answers = append(answers, o.answer(question, ports))
		}
		return answers, nil
	}
}

func (o *operation) model(withStations bool) (schemas.Model, error) {
	if err := o.prepare(nil); err != nil {
		return schemas.Model{}, err
	}
	ports := o.ports()
	model := schemas.Model{Plant: ports.Plant(), Bounds: o.allBounds()}
	if o.job.Vibrates {
		model.Modes = o.modes.Describe(o.reach())
	}
	if _, _, err := o.timing(nil); err != nil || !withStations || o.buckled() {
		return model, err
	}
	for n := range o.job.Passes {
		pass := &o.job.Passes[n]
		for _, travel := range stationsOf(pass) {
			state, linear, err := o.job.Steady(n, travel, o.job.Programmed(pass, travel))
			if err != nil {
				return model, explain(err)
			}
			model.Stations = append(model.Stations, o.station(travel, &state, linear, regenerative.Inputs, ports))
		}
		if err := o.call.Progress(float64(n)/float64(len(o.job.Passes)), "modelling"); err != nil {
			return model, err
		}
	}
	limit, err := o.chatterBound()
	model.Bounds = append(model.Bounds, limit...)
	return model, err
}

func (o *operation) station(travel float64, state *cut.State, linear regenerative.Cut, wanted []string, ports ports) schemas.Station {
	station := schemas.Station{
		Place: schemas.Place{Pass: state.Pass, Position: si.In(si.MM, state.Position), Travel: si.In(si.MM, travel)}, Operating: ports.Values(state, &state.Inputs),
		Parameters: map[string]float64{"clearance": o.Clearance, "programmed_depth": si.In(si.MM, o.job.Passes[state.Pass-1].StretchAt(travel).Depth)},
	}
	arm, sign := state.CuttingSpeed/state.Speed, 1.0
	if o.job.Inside {
		sign = -1
	}
	regenerative.Describe(&station, linear, ports, wanted, func(a regenerative.Answer) map[string]regenerative.Polynomial {
		return map[string]regenerative.Polynomial{
			"cutting_force": a.Cutting, "radial_force": a.Radial, "axial_force": a.Axial, "deflection": a.Deflection, "radius_error": a.Deflection.Scaled(sign),
			"torque": a.Cutting.Scaled(o.job.Tools * arm / (2 * math.Pi)), "power": a.Cutting.Scaled(state.CuttingSpeed).Plus(state.Forces.Cutting*arm, a.Speed).Scaled(o.job.Tools),
		}
	})
	// Controllers count the feed by the revolution, however many tools share it.
	station.Period = 1 / state.Speed
	return station
}

// stationsOf spreads about a dozen travels over a pass, with one on each stretch at least.
func stationsOf(pass *cut.Pass) (travels []float64) {
	const wanted = 12
	for _, s := range pass.Stretches {
		count := 1 + int(wanted*(s.To-s.From)/(pass.End()-pass.Start()))
		for i := range count {
			travels = append(travels, s.From+(s.To-s.From)*(float64(i)+0.5)/float64(count))
		}
	}
	return travels
}

func (o *operation) answer(question schemas.Question, ports ports) schemas.Answer {
	n := question.Place.Pass - 1
	if n < 0 || n >= len(o.job.Passes) {
		return schemas.Answer{Reason: fmt.Sprintf("there is no pass %d", n+1)}
	}
	pass := &o.job.Passes[n]
	travel := pass.Origin - question.Place.Position*si.MM
	if o.job.Plunge {
		travel = question.Place.Travel * si.MM
	}
	if pass.StretchAt(travel) == nil {
		return schemas.Answer{Reason: "the tool does not cut at " + si.Text(question.Place.Position, "mm")}
	}
	asked := o.job.Programmed(pass, travel)
	if missing := ports.Set(&asked, question.Inputs); missing != "" {
		return schemas.Answer{Reason: fmt.Sprintf("the process has no input %q", missing)}
	}
	if asked.Speed <= 0 {
		return schemas.Answer{Reason: "the spindle must turn"}
	}
	state, linear, err := o.job.Steady(n, travel, asked)
	if err != nil {
		return schemas.Answer{Reason: err.Error()}
	}
	if scale, off := question.Scales["relative_stiffness"]; off {
		linear = linear.Stiffened(scale)
	}
	return schemas.Answer{Station: o.station(travel, &state, linear, question.Linear, ports)}
}
