package grinding

import (
	"fmt"
	"math"

	"github.com/chipform/chipform/plugins/grinding/internal/grind"
	"github.com/chipform/chipform/plugins/internal/fixture"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/regenerative"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/schemas"
)

// modelOf and answersTo take what a layOut returns.
func modelOf(withStations bool) func(*operation, error) (schemas.Model, error) {
	return func(o *operation, err error) (model schemas.Model, _ error) {
		if err != nil {
			return model, err
		}
		ports := o.ports()
		model = schemas.Model{Plant: ports.Plant(), Bounds: o.bounds()}
		if _, err := o.timing(nil); err != nil || !withStations || o.buckled() {
			return model, err
		}
		for stage := range o.job.Stages {
			for _, position := range o.job.Stations(12) {
				state, cut, err := o.job.Steady(stage, position, o.job.Programmed(stage))
				if err != nil {
					return model, fixture.Explain(err)
				}
				model.Stations = append(model.Stations, o.station(&state, cut, regenerative.Inputs, ports))
			}
		}
		return model, nil
	}
}

func answersTo(questions []schemas.Question) func(*operation, error) ([]schemas.Answer, error) {
	return func(o *operation, err error) (answers []schemas.Answer, _ error) {
		if err != nil {
			return nil, err
		}
		ports := o.ports()
		for _, question := range questions {
			station, err := o.answer(question, ports)
			if answers = append(answers, schemas.Answer{Station: station}); err != nil {
				answers[len(answers)-1].Reason = err.Error()
			}
		}
		return answers, nil
	}
}

func (o *operation) answer(question schemas.Question, ports ports) (schemas.Station, error) {
	stage, position := question.Place.Pass-1, question.Place.Position
	if stage < 0 || stage >= len(o.job.Stages) || position < o.from-1e-6 || position > o.to+1e-6 {
		return schemas.Station{}, fmt.Errorf("the wheel does not grind at %s in stage %d", si.Text(position, "mm"), stage+1)
	}
	asked := o.job.Programmed(stage)
	if missing := ports.Set(&asked, question.Inputs); missing != "" {
		return schemas.Station{}, fmt.Errorf("the process has no input %q", missing)
	}
	state, cut, err := o.job.Steady(stage, position*si.MM, asked)
	if err != nil {
		return schemas.Station{}, err
	}
	if scale, off := question.Scales["relative_stiffness"]; off {
		cut = cut.Stiffened(scale)
	}
	return o.station(&state, cut, question.Linear, ports), nil
}

func (o *operation) station(state *grind.State, cut regenerative.Cut, wanted []string, ports ports) schemas.Station {
	job, stage := &o.job, state.Pass-1
	station := schemas.Station{
		Place: schemas.Place{Pass: state.Pass, Position: si.In(si.MM, state.Position)}, Operating: ports.Values(state, &state.Inputs),
		Parameters: map[string]float64{"clearance": si.In(si.MM, job.Clearance)},
	}
	if own := job.Stages[stage]; job.Traverse {
		station.Place.Travel, station.Parameters["programmed_depth"] = si.In(1, o.to-station.Place.Position), si.In(si.MM, (job.Start(stage)-own.End)/float64(own.Strokes))
	} else {
		station.Parameters["end_oversize"], station.Parameters["coast_time"] = si.In(si.MM/2, own.End), coastTime(job, stage, cut.RelativeStiffness())
	}
	regenerative.Describe(&station, cut, ports, wanted, func(a regenerative.Answer) map[string]regenerative.Polynomial {
		return map[string]regenerative.Polynomial{
			"normal_force": a.Radial, "radial_force": a.Radial, "cutting_force": a.Cutting, "axial_force": a.Axial,
			"deflection": a.Deflection, "radius_error": a.Deflection, "power": a.Cutting.Scaled(job.Wheel.Speed),
		}
	})
	return station
}

// bounds are the limits that a feed controller should keep.
func (o *operation) bounds() []schemas.Bound {
	bounds, last := []schemas.Bound{{Output: "burn_ratio", Value: 1, Reason: "burn"}}, o.job.Stages[len(o.job.Stages)-1]
	if o.Machine.Power != nil {
		bounds = append(bounds, schemas.Bound{Output: "power", Value: *o.Machine.Power, Reason: "power"})
	}
	if !o.job.Traverse {
		return bounds
	}
	// A slower table grinds deeper, so the feed cannot bound burn in a traverse.
	bounds[0] = schemas.Bound{Output: "feed", Value: o.Tool.Width, Reason: "the wheel's width"}
	if tightest := min(optional.Or(o.Tolerance, math.Inf(1)), optional.Or(o.FormTolerance, math.Inf(1))); !last.SparkOut && !math.IsInf(tightest, 1) {
		bounds = append(bounds, schemas.Bound{Output: "deflection", Value: tightest / 2, Reason: "accuracy"})
	}
	return bounds
}

// weakest is the last stage's linear model, where shaft and wheel give way the most.
func (o *operation) weakest() (weakest regenerative.Cut, _ error) {
	stage, most := len(o.job.Stages)-1, -1.0
	if o.job.Stages[stage].SparkOut {
		stage--
	}
	for _, position := range o.job.Stations(81) {
		_, cut, err := o.job.Steady(stage, position, o.job.Programmed(stage))
		if err != nil {
			return cut, fixture.Explain(err)
		}
		if cut.FixedFeed = false; cut.Across.Passive > most {
			weakest, most = cut, cut.Across.Passive
		}
	}
	return weakest, nil
}
