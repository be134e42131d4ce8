package turning

import (
	"math"

	"github.com/chipform/chipform/plugins/internal/chatter"
	"github.com/chipform/chipform/plugins/internal/coupling"
	"github.com/chipform/chipform/plugins/internal/lobes"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/plugins/turning/internal/cut"
	"github.com/chipform/chipform/schemas"
)

// judgeChatter ends a Simulate, unless that has failed already.
func (o *operation) judgeChatter(simulation *sdk.Simulation, results *lobes.Results, err error) error {
	if err != nil || o.buckled() {
		return err
	}
	study, err := o.study(simulation)
	if err != nil {
		return err
	}
	if study.Variation.Amplitude > 0 {
		const kept = 3
		if err := study.Narrow(o.call, kept); err != nil {
			return err
		}
		for i := range study.Places {
			study.Places[i].Ladder = chatter.NewLadder(chatter.Constant(study.Places[i].Mean), false)
		}
	}
	*results, err = study.Judge(o.call)
	return err
}

// studiedPasses leaves out the spring passes. Of many, it takes a few from the first to the last.
func (o *operation) studiedPasses() (passes []int) {
	const most = 5
	cutting := 0
	for cutting < len(o.job.Passes) && !o.job.Passes[cutting].Spring {
		cutting++
	}
	count := min(cutting, most)
	for i := range count {
		passes = append(passes, (cutting-1)*i/max(count-1, 1))
	}
	return passes
}

// studiedTravels has both ends of each stretch, since a free end is the weakest place.
func (o *operation) studiedTravels(pass *cut.Pass) (travels []float64) {
	wanted := 19.0
	if o.job.Plunge {
		wanted = 3
	}
	for _, s := range pass.Stretches {
		const inside = 1e-8
		count := 1 + math.Floor(wanted*(s.To-s.From)/(pass.End()-pass.Start())+1e-9)
		for i := 0.0; i <= count; i++ {
			travels = append(travels, min(max(s.From+(s.To-s.From)*i/count, s.From+inside), s.To-inside))
		}
	}
	return travels
}

func (o *operation) study(simulation *sdk.Simulation) (*lobes.Study, error) {
	const leastTop = 100
	study := &lobes.Study{
		Teeth: int(o.job.Tools), Top: max(o.Workpiece.Diameter, leastTop) * si.MM, Variation: o.job.Variation, Chart: o.Chart, Allowed: o.AllowChatter, Spindle: o.Machine.Spindle, Rubs: o.job.Rubbing > 0,
	}
	if len(o.modes.Modes) == 0 {
		return study, nil
	}
	for _, n := range o.studiedPasses() {
		pass := &o.job.Passes[n]
		for _, travel := range o.studiedTravels(pass) {
			modes, err := o.job.ModesAt(pass, travel)
			if err != nil {
				return nil, explain(err)
			}
			dynamics, err := coupling.Close(modes.Structure, simulation.Linear)
			if err != nil {
				return nil, err
			}
			x, along := o.along(pass)
			study.Path = x.Label
			place := lobes.Place{
				Pass: n + 1, Position: math.Round(along(travel)*1e3) * si.Micron, Depth: pass.StretchAt(travel).Depth, Speed: o.job.SpeedAt(pass, travel), Rings: !dynamics.Stable(),
			}
			if study.Controlled = dynamics.Controlled; len(study.Places) == 0 {
				coupling.WarnOfOpenLoops(o.call, modes.Structure, dynamics, simulation.Programs)
			}
			for _, phase := range o.phasesAt(pass, travel) {
				if place.Poles, err = o.job.Poles(pass, travel, modes, dynamics, phase); err != nil {
					return nil, explain(err)
				}
				place.Mean, place.Torque = o.job.Regeneration(pass, travel, phase)
				study.Places = append(study.Places, place)
			}
		}
		if err := o.call.Progress(float64(n)/float64(len(o.job.Passes)), "finding modes"); err != nil {
			return nil, err
		}
	}
	return study, nil
}

// phasesAt tries opposed tools together only where a stretch starts, since the shaft plays no part in that.
func (o *operation) phasesAt(pass *cut.Pass, travel float64) []cut.Phase {
	switch s := pass.StretchAt(travel); {
	case s.Depth <= 0:
		return nil
	case o.job.Tools == 1:
		return []cut.Phase{cut.Alone}
	case len(o.toolModes) > 0 && travel < s.From+si.Micron:
		return []cut.Phase{cut.Together, cut.InTurn}
	}
	return []cut.Phase{cut.InTurn}
}

// chatterBound is the depth that a feed controller's chart must not pass.
func (o *operation) chatterBound() ([]schemas.Bound, error) {
	study, err := o.study(&sdk.Simulation{})
	if err != nil {
		return nil, err
	}
	limit, err := study.Least(o.call)
	if math.IsInf(limit, 1) {
		return nil, err
	}
	return []schemas.Bound{{Output: "depth", Value: si.In(si.MM, limit), Reason: "chatter"}}, err
}

type vibrationResults struct {
	VibrationRMS     float64       `json:"vibration_rms" unit:"mm" doc:"The RMS of the motion between tool and shaft, about each revolution's mean. It needs vibration = true."`
	VibrationProfile schemas.Curve `json:"vibration_profile" unit:"mm" xunit:"mm" doc:"The same along the pass in which it is highest; in a plunge, over the diameter."`
}

func (o *operation) showVibration(out *cut.Outcome) (r vibrationResults) {
	if len(out.Sway.Travel) == 0 {
		o.call.Unknown("the simulation has no masses, or the cut is too short; set vibration = true", "vibration_rms", "vibration_profile")
		return r
	}
	x, place := o.along(&o.job.Passes[out.SwayPass])
	for i := len(out.Sway.Travel) - 1; i >= 0; i-- {
		r.VibrationProfile.X, r.VibrationProfile.Y = append(r.VibrationProfile.X, place(out.Sway.Travel[i])), append(r.VibrationProfile.Y, si.Nanometres(out.Sway.Value[i]/si.MM))
	}
	r.VibrationRMS = si.In(si.MM, out.SwayRMS)
	o.call.Show(schemas.Figure{Name: "vibration", Label: "vibration RMS", Value: new(si.Nanometres(r.VibrationRMS)), Unit: "mm", Display: "µm", Curve: "vibration_profile"})
	o.call.Plot(schemas.Plot{
		Title: "Vibration along the path", X: x, Y: schemas.Axis{Label: "RMS", Unit: "mm", Display: "µm"},
		Series: []schemas.Series{{Style: schemas.Line, X: r.VibrationProfile.X, Y: r.VibrationProfile.Y}},
	})
	return r
}
