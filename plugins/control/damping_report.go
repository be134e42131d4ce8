package control

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/chipform/chipform/plugins/internal/chatter"
	"github.com/chipform/chipform/plugins/internal/modal"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

type dampingReport struct {
	Damping                   float64        `json:"damping" doc:"The least damping ratio that a chosen mode reaches, while no command is at its limit."`
	Modes                     []modeReport   `json:"modes" doc:"Every mode of the process."`
	Stable                    bool           `json:"stable" doc:"Whether the loop is stable with no cut."`
	Spillover                 float64        `json:"spillover" doc:"The greatest share of its own damping that any other mode loses. From 1 up, that mode rings."`
	RMSRatio                  *float64       `json:"rms_ratio" doc:"vibration_rms with control over that without. 0.7 or less is a clear success, and over 0.85 none."`
	RMSRatioWithMean          *float64       `json:"rms_ratio_with_mean" doc:"The same with the static deflection left in."`
	WorkpieceRMSRatio         *float64       `json:"workpiece_rms_ratio" doc:"The ratio for the workpiece alone, where the process tells it. A whirling tool does not mask this one."`
	WorkpieceRMSRatioWithMean *float64       `json:"workpiece_rms_ratio_with_mean" doc:"The same with the static deflection left in."`
	PeakForce                 float64        `json:"peak_force" unit:"N" doc:"The highest force that it asks of an actuator, before the limit."`
	Saturation                float64        `json:"saturation" doc:"The share of the time in which a command is at its limit."`
	LimitCycle                bool           `json:"limit_cycle" doc:"Whether the command keeps clipping on a vibration that the teeth do not force."`
	Uncontrolled              withoutDamping `json:"uncontrolled" doc:"The same cut with the actuators mounted and still."`
}

type withoutDamping struct {
	WorkpieceRMS  *float64 `json:"workpiece_rms" unit:"mm" doc:"Its workpiece's vibration."`
	VibrationRMS  *float64 `json:"vibration_rms" unit:"mm" doc:"Its vibration."`
	CriticalDepth *float64 `json:"critical_depth" unit:"mm" doc:"Its chatter limit."`
}

type modeReport struct {
	Name           string  `json:"name" doc:"The mode."`
	Frequency      float64 `json:"frequency" unit:"Hz" doc:"Its frequency, with the actuators mounted."`
	PassiveDamping float64 `json:"passive_damping" doc:"Its damping ratio without control."`
	Damping        float64 `json:"damping" doc:"Its damping ratio with control."`
	Gain           float64 `json:"gain" doc:"Its q₁/r, or 0 if it is not chosen."`
}

func (c modalDamping) Assess(call *sdk.Call, trial sdk.Trial) (r dampingReport, _ error) {
	d, err := c.fit(call, trial.Target)
	if err != nil {
		return r, err
	}
	closed, err := d.close(1)
	if err != nil {
		return r, err
	}
	call.Title("damps " + sheet.Count(len(d.damped), "mode", "modes") + " through " + sheet.Count(len(d.pushers), "actuator", "actuators"))
	d.showDamping(&r, closed)
	if err := d.showSpillover(&r, closed); err != nil {
		return r, err
	}
	d.showEffect(&r, trial)
	d.showEffort(&r, trial)
	d.plot(closed, trial)
	return r, nil
}

func (d *damper) showDamping(r *dampingReport, closed modal.Dynamics) {
	for i, mode := range d.Model.Modes {
		passive := d.passive.Of(i)
		r.Modes = append(r.Modes, modeReport{
			Name: mode.Name, Frequency: units.Round(cmplx.Abs(passive.P)/si.Hertz, 6), PassiveDamping: units.Round(passive.Damping(), 5), Damping: units.Round(closed.Of(i).Damping(), 5),
		})
	}
	weakest := &r.Modes[d.damped[0].index]
	for _, m := range d.damped {
		if r.Modes[m.index].Gain = units.Round(m.gain, 5); r.Modes[m.index].Damping < weakest.Damping {
			weakest = &r.Modes[m.index]
		}
	}
	r.Damping = weakest.Damping
	figure := sheet.Noted(sheet.Figure("damping", "damping ratio", r.Damping, ""), "from %s, of %s at %s; gain %s",
		text(weakest.PassiveDamping, "1"), weakest.Name, text(si.Rounded(weakest.Frequency), "Hz"), text(si.Rounded(weakest.Gain), "1"))
	if d.call.Show(figure); d.Damping != nil && r.Damping < 0.95**d.Damping {
		d.warn(figure, "wanted", *d.Damping, true, "No gain reaches that damping through this loop's lags. Shorten the filter, sample faster, use a faster actuator, or ask for less.")
	}
}

func (d *damper) warn(f schemas.Figure, label string, limit float64, atLeast bool, cure string) {
	d.call.Judge(schemas.Verdict{Name: f.Name, Label: f.Label, Value: f.Value, Unit: f.Unit, LimitLabel: label, Limit: limit, AtLeast: atLeast, Severity: schemas.Warning, Cure: cure})
}

func (d *damper) showSpillover(r *dampingReport, closed modal.Dynamics) (err error) {
	factor := 1.0
	if d.Form == "half_wave" { // other modes feel its mean
		factor = halfWaveMean / halfWaveWeakest
		if closed, err = d.close(factor); err != nil {
			return err
		}
	}
	var victim modal.Root
	for i := range d.passive.Roots[0].Shares {
		if loss := 1 - closed.Of(i).Damping()/d.passive.Of(i).Damping(); loss > r.Spillover && loss > 1e-4 {
			r.Spillover, victim = units.Round(loss, 4), closed.Of(i)
		}
	}
	if r.Stable = closed.Stable(); !r.Stable {
		low, high := 0.0, factor
		for range 7 {
			trial, err := d.close((low + high) / 2)
			if err != nil {
				return err
			} else if trial.Stable() {
				low = (low + high) / 2
			} else {
				high = (low + high) / 2
			}
		}
		weakest := closed.Weakest()
		sheet.Show(d.call, sheet.Noted(sheet.Figure("least_damping", "least damping", weakest.Damping(), ""), "the loop rings at %s", text(si.Rounded(imag(weakest.P)/si.Hertz), "Hz")),
			sheet.AtLeast("stable from", new(0.0), "The loop excites the structure by itself. It is stable up to about "+text(units.Round(high/factor*100, 2), "%")+" of this gain; lower it, tune the filter, or move the sensor or the actuator."))
	} else if r.Spillover > 0 {
		figure := sheet.Noted(sheet.Figure("spillover", "spillover", 100*r.Spillover, "%"), "of the damping at %s is lost", text(si.Rounded(imag(victim.P)/si.Hertz), "Hz"))
		d.call.Show(figure)
		d.warn(figure, "max", 50, false, "With a small error in the model, that mode would ring. Lower the gain, or put sensor and actuator at one point.")
	}
	return nil
}

func numberIn(results map[string]any, name string) *float64 {
	if value, known := results[name].(float64); known {
		return &value
	}
	return nil
}

func (d *damper) showEffect(r *dampingReport, trial sdk.Trial) {
	const success, failure = 0.7, 0.85
	ratioOf := func(name, result string) *float64 {
		with, without := numberIn(trial.Controlled, name), numberIn(trial.Uncontrolled, name)
		if with == nil || without == nil || *without == 0 {
			d.call.Unknown("one of the two cuts has no "+name, result)
			return nil
		}
		return new(units.Round(*with / *without, 4))
	}
	r.RMSRatio, r.RMSRatioWithMean = ratioOf("vibration_rms", "rms_ratio"), ratioOf("vibration_rms_with_mean", "rms_ratio_with_mean")
	r.WorkpieceRMSRatio, r.WorkpieceRMSRatioWithMean = ratioOf("workpiece_rms", "workpiece_rms_ratio"), ratioOf("workpiece_rms_with_mean", "workpiece_rms_ratio_with_mean")
	r.Uncontrolled = withoutDamping{numberIn(trial.Uncontrolled, "workpiece_rms"), numberIn(trial.Uncontrolled, "vibration_rms"), numberIn(trial.Uncontrolled, "critical_depth")}
	if r.RMSRatio != nil {
		note := "a small gain"
		if *r.RMSRatio <= success {
			note = "a clear success"
		} else if *r.RMSRatio > failure {
			note = "no gain"
		}
		if note += ", from " + text(si.Rounded(*r.Uncontrolled.VibrationRMS*1e3), "µm"); r.RMSRatioWithMean != nil {
			note += "; " + text(si.Rounded(*r.RMSRatioWithMean), "1") + " with the mean left in"
		}
		if own := r.WorkpieceRMSRatio; own != nil && math.Abs(*own-*r.RMSRatio) > 0.01 {
			note += "; " + text(si.Rounded(*own), "1") + " of the workpiece alone"
		}
		d.call.Show(schemas.Figure{Name: "rms_ratio", Label: "RMS ratio", Value: r.RMSRatio, Note: note})
	}
	if r.Uncontrolled.CriticalDepth != nil {
		d.call.Show(schemas.Figure{Name: "uncontrolled_depth", Label: "chatter limit", Value: r.Uncontrolled.CriticalDepth, Unit: "mm", Note: "without control"})
	}
}

func (d *damper) showEffort(r *dampingReport, trial sdk.Trial) {
	demand, traced := digestOf(trial.ControlledTrace, d.call.Address+demandTap)
	saturated, _ := digestOf(trial.ControlledTrace, d.call.Address+saturatedTap)
	if !traced {
		d.call.Unknown("the process gives no trace", "peak_force", "saturation", "limit_cycle")
		return
	}
	r.PeakForce, r.Saturation = units.Round(slices.Max(demand.Max), 5), units.Round(stat.Mean(saturated.Mean, nil), 4)
	// In turning, no vibration is forced by teeth.
	whole := optional.Or(numberIn(trial.Controlled, "vibration_rms"), 0)
	unforced := optional.Or(numberIn(trial.Controlled, "aperiodic_vibration"), whole)
	r.LimitCycle = stat.Mean(saturated.Mean[len(saturated.Mean)/2:], nil) > 0.2 && unforced >= 0.2*whole
	force := sheet.Figure("peak_force", "force wanted", r.PeakForce, "N")
	if limit := slices.Min(mapped(d.pushers, d.limit)); !math.IsInf(limit, 1) {
		force.Note = "of " + text(limit, "N")
	}
	if d.call.Show(force); r.Saturation == 0 {
		return
	}
	figure := sheet.Noted(sheet.Figure("saturation", "saturated", 100*r.Saturation, "%"), "of the time")
	cure := "The chatter limit with control holds only while no command clips. Cut lighter, ask for less damping, or use a stronger actuator."
	if r.LimitCycle {
		figure.Note += ", in a limit cycle"
		cure = "The clipped force cannot end the vibration, which goes on as a limit cycle. " + cure
	}
	d.call.Show(figure)
	d.warn(figure, "max", 1, false, cure)
}

func (d *damper) plot(closed modal.Dynamics, trial sdk.Trial) {
	picture := *d.pushers[0].loop
	if picture.paths = []signal.Response{{Input: d.damped[0].velocity[0].reading.Name}}; len(d.readers) > 0 {
		picture.sensor, picture.paths = d.readers[0].sensor, d.readers[0].paths
	}
	picture.drawLoop()
	if closed.Stable() {
		d.plotReceptance(closed)
	}
	profile := schemas.Plot{Title: "Vibration, with and without control", X: schemas.Axis{Label: "position", Unit: "mm"}, Y: schemas.Axis{Label: "RMS", Unit: "mm", Display: "µm"}}
	for i, results := range []map[string]any{trial.Uncontrolled, trial.Controlled} {
		if curve, err := sdk.Schedule(results["vibration_profile"], "mm"); err == nil {
			profile.Series = append(profile.Series, line([]string{"without", "with control"}[i], schemas.Line, curve.X, curve.Y))
		}
	}
	if len(profile.Series) > 0 {
		profile.Series = append(profile.Series, level(profile.Series[0].X, 0))
		d.call.Plot(profile)
	}
}

func (d *damper) plotReceptance(closed modal.Dynamics) {
	point := d.structure.Points[d.pushers[0].point]
	shapes := make([]modal.Vector, len(point.Shape))
	for i, shape := range point.Shape {
		shapes[i][0] = shape
	}
	passive := d.passive.Poles(shapes)
	hertz := floats.LogSpan(make([]float64, 300), cmplx.Abs(passive[0].P)/si.Hertz/3, 1.5*cmplx.Abs(passive[len(passive)-1].P)/si.Hertz)
	for _, root := range slices.Concat(d.passive.Roots, closed.Roots) {
		for _, off := range []float64{-3, -1, 0, 1, 3} {
			if f := (imag(root.P) + off*real(root.P)) / si.Hertz; f > hertz[0] && f < hertz[299] {
				hertz = append(hertz, f)
			}
		}
	}
	slices.Sort(hertz)
	plot := schemas.Plot{Title: "Response at " + point.Name, X: frequencyAxis, Y: schemas.Axis{Label: "compliance", Unit: "µm/N", Log: true}}
	for i, poles := range [][]chatter.Pole{passive, closed.Poles(shapes)} {
		sizes := mapped(hertz, func(f float64) float64 {
			return cmplx.Abs(chatter.Receptance(poles, complex(0, f*si.Hertz))[0][0]) / si.Micron
		})
		plot.Series = append(plot.Series, line([]string{"without", "with control"}[i], schemas.Line, hertz, sizes))
	}
	d.call.Plot(plot)
}
