package control

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

// report is what every controller says of a process.
type report struct {
	Stable            *bool    `json:"stable" doc:"Whether the loop is stable in the nominal cut and in the worst case."`
	Setpoint          *float64 `json:"setpoint" doc:"In the reading's unit, where the margin is least."`
	Gains             *gains   `json:"gains" doc:"Those of the pass with the least margin."`
	GainsByPass       []gains  `json:"gains_by_pass" doc:"The same for every pass."`
	PhaseMargin       *float64 `json:"phase_margin" unit:"deg" doc:"With the exact delay, for the nominal cut, at the worst place. Below 0, the loop is unstable."`
	GainMargin        *float64 `json:"gain_margin" unit:"dB" doc:"Likewise."`
	WorstPhaseMargin  *float64 `json:"worst_phase_margin" unit:"deg" doc:"Also under the extremes of the disturbances, and with the relative stiffness 20 % off."`
	WorstGainMargin   *float64 `json:"worst_gain_margin" unit:"dB" doc:"Likewise."`
	Crossover         *float64 `json:"crossover" unit:"Hz" doc:"Where the phase margin is read."`
	SpindleGain       *float64 `json:"spindle_gain" unit:"dB" doc:"The reduced loop's gain at the spindle frequency."`
	Overshoot         *float64 `json:"overshoot" doc:"After a small step in the setpoint, as a ratio, at the worst place."`
	SettlingTime      *float64 `json:"settling_time" unit:"s" doc:"Until it stays within 5 % of that step."`
	IntegralCriterion *float64 `json:"integral_criterion" doc:"For that step taken as 1: the integral of the squared error in seconds, plus the sizes of its peaks."`
	PeakDeviation     *float64 `json:"peak_deviation" doc:"The simulated reading's largest distance from the setpoint, in its unit. For a feed controller, only above it."`
	RMSError          *float64 `json:"rms_error" doc:"The root mean square of that distance, either way, over the whole simulation."`
	cutFigures
	Uncontrolled cutFigures `json:"uncontrolled" doc:"The same cut with no controllers."`
	TimeSaved    *float64   `json:"time_saved" doc:"As a ratio of the cycle time without control."`
}

type gains struct {
	Pass         int      `json:"pass" doc:"Counted from 1."`
	Plant        float64  `json:"plant" doc:"The static gain of drive, cut and sensor: the reading's unit over the command's."`
	Proportional float64  `json:"proportional" doc:"The command's unit over the reading's."`
	Integral     float64  `json:"integral" doc:"That unit, each second."`
	Derivative   float64  `json:"derivative" doc:"That unit, times a second."`
	LeadTime     *float64 `json:"lead_time" unit:"s" doc:"adaptive_feed's T_f."`
	LagTime      *float64 `json:"lag_time" unit:"s" doc:"adaptive_feed's T_lag, or the mean lag of gain_tracking's model."`
}

type cutFigures struct {
	CycleTime *float64 `json:"cycle_time" unit:"s" doc:"The process's cycle time."`
	PeakForce *float64 `json:"peak_force" unit:"N" doc:"Its highest cutting force."`
	FormError *float64 `json:"form_error" unit:"mm" doc:"Its form error."`
}

func resultOf(results map[string]any, name string) *float64 {
	if value, known := results[name].(float64); known {
		return &value
	}
	return nil
}

func figuresOf(results map[string]any) cutFigures {
	return cutFigures{resultOf(results, "cycle_time"), resultOf(results, "max_cutting_force"), resultOf(results, "form_error")}
}

func digestOf(trace []schemas.Digest, name string) (schemas.Digest, bool) {
	at := slices.IndexFunc(trace, func(d schemas.Digest) bool { return d.Name == name && len(d.Mean) > 0 })
	if at < 0 {
		return schemas.Digest{}, false
	}
	return trace[at], true
}

func (l *loop) summary(setpoint schedule) string {
	low, high := math.Inf(1), math.Inf(-1)
	for _, curve := range setpoint {
		low, high = min(low, slices.Min(curve.Y)), max(high, slices.Max(curve.Y))
	}
	held := text(high, l.measured.Unit)
	if low < high {
		held = text(low, l.measured.Unit) + " to " + held
	}
	return "holds " + held + " by the " + spoken(l.input.Name)
}

var linearResults = []string{"stable", "phase_margin", "gain_margin", "worst_phase_margin", "worst_gain_margin", "crossover", "spindle_gain", "overshoot", "settling_time", "integral_criterion"}

// assess analyses the loop, compares the two cuts, and shows and draws it all.
func (l *loop) assess(trial sdk.Trial, r regulator) (report, error) {
	result := report{GainsByPass: r.gains, cutFigures: figuresOf(trial.Controlled), Uncontrolled: figuresOf(trial.Uncontrolled)}
	var a analysis
	if r.nonlinear == "" {
		var err error
		if a, err = r.analyse(l); err != nil {
			return result, err
		}
		if !a.nominal.found() {
			r.nonlinear = "the process gives no linear response from this command to this reading"
		}
	}
	at := a.nominal.at
	if r.nonlinear != "" {
		at, _ = l.steepest(r.working, r.working[0].pass())
	}
	if l.drawLoop(); r.setpoint != nil {
		result.Setpoint, result.Gains = new(r.setpoint.at(at)), &r.gains[at.pass()]
		l.call.Title(l.summary(r.setpoint))
		l.showGains(*result.Gains)
	}
	if r.nonlinear != "" {
		l.call.Unknown(r.nonlinear, linearResults...)
		l.call.Show(schemas.Figure{Name: "phase_margin", Label: "margins", Note: "none: " + r.nonlinear})
		l.judgeDevices(at)
	} else {
		l.showAnalysis(&result, r, a)
		l.plotLoop(r, a)
	}
	l.showSimulation(&result, trial, r)
	l.plotTraces(trial)
	return result, l.plotModels(at)
}

func (l *loop) showGains(g gains) {
	if g.Proportional == 0 && g.Integral == 0 {
		return
	}
	note := fmt.Sprintf("%s for each %s; integral %s a second", l.command.Unit, l.measured.Unit, text(g.Integral, "1"))
	if l.passes() > 1 {
		note += fmt.Sprintf("; pass %d", g.Pass)
	}
	l.call.Show(schemas.Figure{Name: "gain", Label: "gain", Value: &g.Proportional, Note: note})
}

func (l *loop) showAnalysis(result *report, r regulator, a analysis) {
	known := func(name string, value float64, reason string) *float64 {
		if finite(value) == nil {
			l.call.Unknown(reason, name)
		}
		return finite(value)
	}
	const noCrossover, noLimit = "the loop's gain never crosses 1", "no gain changes whether the loop is stable"
	result.Stable = new(a.worst.Stable)
	result.PhaseMargin, result.WorstPhaseMargin = known("phase_margin", a.nominal.Phase, noCrossover), known("worst_phase_margin", a.worst.Phase, noCrossover)
	result.GainMargin, result.WorstGainMargin = known("gain_margin", a.nominal.Gain, noLimit), known("worst_gain_margin", a.worst.Gain, noLimit)
	if result.SpindleGain = known("spindle_gain", a.spindleGain, "the process gives no reduced model"); result.PhaseMargin != nil {
		result.Crossover = new(a.nominal.Crossover / (2 * math.Pi))
	} else {
		l.call.Unknown(noCrossover, "crossover")
	}
	l.showMargins("phase_margin", "phase margin", r, a.nominal, true)
	l.showMargins("worst_phase_margin", "worst-case margin", r, a.worst, a.nominal.Stable)
	if result.SpindleGain != nil {
		f := schemas.Figure{Name: "spindle_gain", Label: "gain at the spindle", Value: result.SpindleGain, Unit: "dB"}
		if l.call.Show(f); r.deaf {
			l.call.Judge(schemas.Verdict{Name: f.Name, Label: f.Label, Value: f.Value, Unit: f.Unit, LimitLabel: "deaf at", Limit: -6, Severity: schemas.Warning,
				Cure: `The loop would fight runout, and wind itself up. Use tuning = "quiet", or a lower gain.`})
		}
	}
	if !a.nominal.Stable {
		l.call.Unknown("the loop is unstable", "overshoot", "settling_time", "integral_criterion")
		return
	}
	result.Overshoot, result.IntegralCriterion = &a.quality.Overshoot, &a.quality.Criterion
	result.SettlingTime = known("settling_time", a.quality.Settling, "the loop is too slow, or rings for too long")
	l.call.Show(
		schemas.Figure{Name: "overshoot", Label: "overshoot", Value: result.Overshoot, Unit: "1", Display: "%", Note: "integral criterion " + text(a.quality.Criterion, "1")},
		schemas.Figure{Name: "settling_time", Label: "settling time", Value: result.SettlingTime, Unit: "s", Note: "to 5 %"},
	)
}

// showMargins fails the plan for an unstable loop, and warns of one that is nearly so.
func (l *loop) showMargins(name, label string, r regulator, f finding, judged bool) {
	const sound = 30
	figure := schemas.Figure{Name: name, Label: label, Value: finite(f.Phase), Unit: "deg", Note: "at " + text(math.Round(f.at.Place.Position), "mm")}
	if finite(f.Gain) != nil {
		figure.Note = fmt.Sprintf("gain margin %.1f dB; %s", f.Gain, figure.Note)
	}
	if l.call.Show(figure); !judged {
		return
	}
	verdict := schemas.Verdict{Name: name, Label: label, Value: figure.Value, Unit: "deg", AtLeast: true}
	switch {
	case !f.Stable:
		verdict.LimitLabel, verdict.Limit, verdict.Cure = "unstable below", 0, "The loop is unstable. "+r.cure(f)+l.blameDevices()
		if verdict.Value != nil {
			verdict.Value = new(min(*verdict.Value, -1e-3))
		}
	case figure.Value == nil:
		return
	default:
		verdict.LimitLabel, verdict.Limit, verdict.Severity = "at least", sound, schemas.Warning
		if f.Phase < sound {
			verdict.Cure = "The loop will ring. " + r.cure(f) + l.blameDevices()
		}
	}
	l.call.Judge(verdict)
}

func (l *loop) showSimulation(result *report, trial sdk.Trial, r regulator) {
	if miss, traced := digestOf(trial.ControlledTrace, l.call.Address+errorTap); traced {
		peak := max(slices.Max(miss.Max), 0)
		if !r.overOnly {
			peak = max(peak, -slices.Min(miss.Min))
		}
		result.PeakDeviation, result.RMSError = &peak, finite(math.Sqrt(stat.Mean(miss.MeanSquare, nil)))
		figure := schemas.Figure{Name: "peak_deviation", Label: "peak deviation", Value: &peak, Unit: l.measured.Unit, Display: displayOf(l.measured.Unit)}
		if optional.Or(result.Setpoint, 0) > 0 {
			figure.Note = fmt.Sprintf("%.0f %% of the setpoint", 100*peak / *result.Setpoint)
		}
		l.call.Show(figure)
	} else {
		l.call.Unknown("the controller tells no setpoint", "setpoint", "gains", "peak_deviation", "rms_error")
	}
	with, without := result.cutFigures, result.Uncontrolled
	if with.CycleTime != nil && optional.Or(without.CycleTime, 0) > 0 {
		result.TimeSaved = new(1 - *with.CycleTime / *without.CycleTime)
	}
	showBeside(l.call, "cycle_time", "s", with.CycleTime, without.CycleTime)
	showBeside(l.call, "peak_force", "N", with.PeakForce, without.PeakForce)
	showBeside(l.call, "form_error", "mm", with.FormError, without.FormError)
}

// showBeside shows a result with control, and notes it without.
func showBeside(call *sdk.Call, name, unit string, with, without *float64) {
	if with == nil || without == nil {
		return
	}
	note := text(*without, unit)
	if unit == "mm" {
		note = text(math.Round(*without*1e6)/1e3, "µm")
	}
	if note += " without control"; *without > 1e-6 && *with >= 0 {
		note += fmt.Sprintf(" (%+.0f %%)", 100*(*with / *without - 1))
	}
	call.Show(schemas.Figure{Name: name, Label: spoken(name), Value: with, Unit: unit, Display: displayOf(unit), Note: note})
}

// displayOf shows the lengths that a loop holds, which are all small, in µm.
func displayOf(unit string) string {
	if unit == "mm" {
		return "µm"
	}
	return ""
}
