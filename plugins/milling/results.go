package milling

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/chipform/chipform/plugins/internal/economy"
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/lobes"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/milling/internal/mill"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

type results struct {
	lobes.Results
	cutResults
	Part equipment.Prism `json:"part" kind:"workpiece" types:"block" doc:"The workpiece, for the next process. It keeps its size and its modes."`
}

type cutResults struct {
	MaxCuttingForce float64   `json:"max_cutting_force" unit:"N" doc:"The highest resultant force."`
	MaxForces       []float64 `json:"max_forces" unit:"N" doc:"The highest force in x, y and z, either way."`
	MeanForces      []float64 `json:"mean_forces" unit:"N" doc:"The mean force on the tool in x, y and z, in full engagement."`
	MaxTorque       float64   `json:"max_torque" unit:"N·m" doc:"The highest mean torque over a revolution."`
	PeakTorque      float64   `json:"peak_torque" unit:"N·m" doc:"The highest torque at any instant."`
	MaxPower        float64   `json:"max_power" unit:"kW" doc:"The highest mean power over a revolution, at the motor."`
	MaxCuttingSpeed float64   `json:"max_cutting_speed" unit:"m/min" doc:"The highest cutting speed."`
	CycleTime       float64   `json:"cycle_time" unit:"s" doc:"The time in feed, from the first touch until the cutter is clear."`
	economy.Results

	SurfaceLocationError float64       `json:"surface_location_error" unit:"mm" doc:"The worst error of wall and floor. Above 0, metal is left standing."`
	WallError            schemas.Curve `json:"wall_error" unit:"mm" xunit:"mm" doc:"That of the wall along the path, at its worst height. In a slot it is the worse wall's."`
	FloorError           schemas.Curve `json:"floor_error" unit:"mm" xunit:"mm" doc:"That of the floor along the path."`

	VibrationRMS         float64       `json:"vibration_rms" unit:"mm" doc:"The RMS of the motion between tool and workpiece, about its mean, in full engagement."`
	VibrationRMSWithMean float64       `json:"vibration_rms_with_mean" unit:"mm" doc:"The same about zero, so with the static deflection in it."`
	WorkpieceRMS         float64       `json:"workpiece_rms" unit:"mm" doc:"vibration_rms of the workpiece alone, at the cut."`
	WorkpieceRMSWithMean float64       `json:"workpiece_rms_with_mean" unit:"mm" doc:"The same about zero."`
	VibrationProfile     schemas.Curve `json:"vibration_profile" unit:"mm" xunit:"mm" doc:"The RMS about the mean, along the path."`
	AperiodicVibration   float64       `json:"aperiodic_vibration" unit:"mm" doc:"The size of the motion that does not repeat with the teeth, at its worst after the first quarter of a stroke. It is next to 0 in a cut that has settled."`
	VibrationDirection   string        `json:"vibration_direction" doc:"\"x\", \"y\" or \"z\": that with the most vibration, which the next two show."`
	Spectrum             schemas.Curve `json:"spectrum" unit:"mm" xunit:"Hz" doc:"The amplitude over frequency."`
	ToothSamples         schemas.Curve `json:"tooth_samples" unit:"mm" xunit:"mm" doc:"The displacement once a tooth, along the path. A long cut gives an even share of them."`
}

// inMM converts a curve's lengths, and keeps five digits of each value.
func inMM(curve schemas.Curve, xUnit float64) (converted schemas.Curve) {
	for i, x := range curve.X {
		converted.X, converted.Y = append(converted.X, units.Round(x/xUnit, 7)), append(converted.Y, length(curve.Y[i]))
	}
	return converted
}

// length is in mm, down to a picometre, below which there is only the arithmetic's noise.
func length(metres float64) float64 { return units.Round(math.Round(metres*1e12)/1e9, 5) + 0 }

func (o *operation) showConditions() {
	end := "flat end"
	if corner := o.Tool.Corner(); corner == o.Tool.Diameter/2 {
		end = "ball end"
	} else if corner > 0 {
		end = "bull nose"
	}
	o.call.Title("Ø" + si.Text(o.Tool.Diameter, "mm") + " " + end + ", " + sheet.Count(o.Tool.Teeth, "tooth", "teeth") + ", " + o.Workpiece.Material)
	speed := sheet.Noted(sheet.Figure("speed", "spindle speed", si.In(si.PerMinute, o.job.Speed), "rpm"), "%s", si.Text(si.Rounded(2*math.Pi*o.radius*o.job.Speed/si.PerMinute), "m/min"))
	speed.Note += o.Varied()
	width := sheet.Noted(sheet.Figure("width", "width", optional.Or(o.Width, o.Tool.Diameter), "mm"), "%s milling", optional.Or(o.Direction, ""))
	if o.Path != "line" {
		width.Note = o.Path + " zigzag of " + sheet.Count(len(o.job.Strokes), "stroke", "strokes")
	} else if o.slot() {
		width.Note = "slot"
	}
	depth := sheet.Figure("depth", "depth", o.Depth, "mm")
	if o.Tilt != 0 {
		depth.Note = "tilted by " + units.Format(o.Tilt) + "°"
	}
	feed := sheet.Noted(sheet.Figure("feed_per_tooth", "feed", o.FeedPerTooth, "mm/tooth"), "%s", si.Text(units.Round(o.job.Programmed().FeedRate/si.MMPerMinute, 4), "mm/min"))
	o.call.Show(speed, feed, depth, width)
}

func (o *operation) report(out *mill.Outcome) cutResults {
	force := func(value float64) float64 { return units.Round(math.Round(value*1e9)/1e9, 6) + 0 }
	r := cutResults{
		MaxCuttingForce: force(out.PeakForce), MaxTorque: force(out.Torque), PeakTorque: force(out.PeakTorque), MaxPower: force(out.PeakPower / (si.Kilowatt * o.Machine.Efficiency)),
		MaxCuttingSpeed: si.In(si.PerMinute, 2*math.Pi*o.radius*out.HighestSpeed), CycleTime: units.Round(out.Time, 6),
		WallError: inMM(out.Wall, si.MM), FloorError: inMM(out.Floor, si.MM),
		VibrationRMS: length(out.RMS), VibrationRMSWithMean: length(out.RMSWithMean), VibrationProfile: inMM(out.Profile, si.MM), AperiodicVibration: length(floats.Norm(out.Strays.Y, math.Inf(1))),
		WorkpieceRMS: length(out.YieldRMS), WorkpieceRMSWithMean: length(out.YieldRMSWithMean),
		VibrationDirection: directions[out.Axis],
	}
	if !o.call.Skip("spectrum", "tooth_samples") {
		r.Spectrum, r.ToothSamples = inMM(out.Spectrum, 1), inMM(out.Samples, si.MM)
	}
	for axis := range directions {
		r.MaxForces, r.MeanForces = append(r.MaxForces, force(out.Peaks.Array()[axis])), append(r.MeanForces, force(out.MeanForce.Array()[axis]))
	}
	for name, curve := range map[string]schemas.Curve{"wall_error": r.WallError, "floor_error": r.FloorError, "vibration_profile": r.VibrationProfile, "spectrum": r.Spectrum, "tooth_samples": r.ToothSamples} {
		if curve.X == nil && name == "wall_error" && r.FloorError.X != nil {
			o.call.Unknown("only the tool's corner cuts, so there is no wall", name)
		} else if curve.X == nil {
			o.call.Unknown("the cut is too short", name)
		}
	}
	if !out.Whole {
		o.call.Warn("", "Cutter never wholly in", "No stroke is long enough for full engagement, so the vibration and the surface are taken over the middle half of each.")
	}
	o.showSurface(&r)
	o.call.Show(
		sheet.Figure("cycle_time", "cycle time", r.CycleTime, "s"),
		sheet.Noted(sheet.Figure("cutting_force", "peak force", r.MaxCuttingForce, "N"), "mean %s in x, %s in y, %s in z",
			si.Text(si.Rounded(r.MeanForces[0]), "N"), si.Text(si.Rounded(r.MeanForces[1]), "N"), si.Text(si.Rounded(r.MeanForces[2]), "N")),
	)
	machine := o.Machine
	sheet.Show(o.call, sheet.Figure("power", "power", r.MaxPower, "kW"), sheet.AtMost("motor", machine.Power, "Lower the speed, the depth, the width or the feed."))
	sheet.Show(o.call, sheet.Noted(sheet.Figure("torque", "torque", r.MaxTorque, "N·m"), "peak %s", si.Text(si.Rounded(r.PeakTorque), "N·m")),
		sheet.AtMost("spindle", machine.MaxTorque, "Lower the depth, the width or the feed."))
	sheet.JudgeDrives(o.call, machine.MinSpeed, machine.MaxSpeed, machine.MaxFeedRate, out.LowestSpeed, out.HighestSpeed, out.HighestFeedRate)
	if len(o.job.Structure.Modes) > 0 {
		vibration := schemas.Figure{Name: "vibration", Label: "vibration RMS", Value: &r.VibrationRMS, Unit: "mm", Display: "µm", Curve: "vibration_profile"}
		if r.Spectrum.X != nil && r.VibrationRMS > 0 {
			vibration.Note = "most in " + r.VibrationDirection + ", at " + si.Text(si.Rounded(r.Spectrum.X[slices.Index(r.Spectrum.Y, slices.Max(r.Spectrum.Y))]), "Hz")
		}
		o.call.Show(vibration)
	}
	use := economy.Use{CycleTime: out.Time, CuttingTime: out.Time, Tools: 1, CuttingSpeed: r.MaxCuttingSpeed * si.PerMinute}
	if from, to := o.job.Span(); o.Tool.Taylor != nil {
		use.Lives = out.Time / o.Tool.Taylor.Life(use.CuttingSpeed, (to-from)/(out.Time*o.job.Speed*float64(o.Tool.Teeth)), o.job.Depth)
	}
	r.Results = economy.Report(o.call, machine.Site, o.Tool.Taylor, use)
	return r
}

func (o *operation) showSurface(r *cutResults) {
	figure := schemas.Figure{Name: "surface_location_error", Label: "surface error", Value: new(0.0), Unit: "mm", Display: "µm"}
	for _, surface := range []struct {
		name  string
		curve schemas.Curve
	}{{"wall", r.WallError}, {"floor", r.FloorError}} {
		for i, value := range surface.curve.Y {
			if math.Abs(value) > *figure.Value {
				r.SurfaceLocationError, *figure.Value, figure.Curve = value, math.Abs(value), surface.name+"_error"
				figure.Note = map[bool]string{true: "left on the ", false: "cut into the "}[value > 0] + surface.name
				if !o.job.Uniform {
					figure.Note += ", worst at " + si.Text(si.Rounded(surface.curve.X[i]), "mm")
				}
			}
		}
	}
	sheet.Show(o.call, figure, sheet.AtMost("tolerance", o.Tolerance, "Cut less deep or less wide, or move the speed away from a resonance."))
}

// showStop returns why there are no results.
func (o *operation) showStop(stopped *mill.Stopped) string {
	from, to := o.job.Span()
	done, where := (stopped.Position-from)/(to-from), "at "+si.Text(si.Rounded(stopped.Position/si.MM), "mm")
	if stopped.Cause != mill.RanAway {
		return sheet.ShowStop(o.call, stopped.Cause == mill.Aborted, done, where)
	}
	return sheet.ShowRunaway(o.call, o.Tolerance != nil || o.Machine.Limited() || o.Machine.MaxFeedRate != nil, done, where)
}

// judgeSimulated catches what the linear limit cannot: a saturated actuator, a hard spot, or a ringing that takes the whole cut to fade.
func (o *operation) judgeSimulated(r results) {
	const share = 0.1 // of the feed
	if limit := share * o.FeedPerTooth; !r.Chatter && r.AperiodicVibration > limit && o.SpeedVariation == nil {
		o.call.Judge(schemas.Verdict{
			Name: "aperiodic_vibration", Label: "unsettled vibration", Value: &r.AperiodicVibration, Unit: "mm", Display: "µm", LimitLabel: "a tenth of the feed", Limit: limit, Severity: schemas.Warning,
			Cure: "Small vibrations fade, but the simulated cut does not settle. Look at the once-a-tooth samples in the report, and cut less deep.",
		})
	}
}
