package turning

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/lobes"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

type cylinderResults struct {
	sizeResults
	formResults
	surfaceResults
	cutResults
	lobes.Results
	vibrationResults
	partResult
}

type sizeResults struct {
	DiameterError    schemas.Curve `json:"diameter_error" unit:"mm" xunit:"mm" doc:"The real diameter less the programmed one, over position."`
	MaxDiameterError float64       `json:"max_diameter_error" unit:"mm" doc:"The largest diameter error, either way."`
	WorstPosition    float64       `json:"worst_position" unit:"mm" doc:"Where that is."`
}

type formResults struct {
	FormError float64 `json:"form_error" unit:"mm" doc:"The largest less the smallest diameter error."`
	FormShape string  `json:"form_shape" doc:"\"straight\", \"taper\", \"barrel\", \"hourglass\" or \"wavy\"."`
	Barrel    float64 `json:"barrel" unit:"mm" doc:"The middle less the mean of the ends, on a parabola fitted to the diameter error."`
	Taper     float64 `json:"taper" unit:"mm" doc:"The tail end less the head end, on that parabola."`
}

type surfaceResults struct {
	Roughness float64 `json:"roughness" unit:"µm" doc:"The Ra of the feed marks alone. A real surface is rougher."`
}

type cutResults struct {
	MaxCuttingForce        float64   `json:"max_cutting_force" unit:"N" doc:"The highest tangential force."`
	MaxRadialForce         float64   `json:"max_radial_force" unit:"N" doc:"The highest radial force, either way."`
	MaxAxialForce          float64   `json:"max_axial_force" unit:"N" doc:"The highest axial force, either way."`
	MaxPower               float64   `json:"max_power" unit:"kW" doc:"The highest power at the motor: that of the cut over the lathe's efficiency."`
	MaxTorque              float64   `json:"max_torque" unit:"N·m" doc:"The highest torque at the spindle."`
	MaxStress              float64   `json:"max_stress" unit:"MPa" doc:"The highest von Mises stress in the shaft, without the notch effect of steps."`
	BucklingLoad           float64   `json:"buckling_load" unit:"N" doc:"The push that would buckle the shaft as this cut leaves it."`
	MaxSpeed               float64   `json:"max_speed" unit:"rpm" doc:"The highest spindle speed."`
	MaxCuttingSpeed        float64   `json:"max_cutting_speed" unit:"m/min" doc:"The highest cutting speed."`
	CuttingTime            float64   `json:"cutting_time" unit:"s" doc:"The time in feed and dwell."`
	CycleTime              float64   `json:"cycle_time" unit:"s" doc:"The cutting time and the returns between passes."`
	RelativeStiffness      float64   `json:"relative_stiffness" doc:"B: the chip that deflection takes back for each unit that is cut, at the weakest place of the last pass that is no spring pass."`
	RelativeStiffnessRange []float64 `json:"relative_stiffness_range" doc:"The least and the greatest B along that pass."`
	TimeConstants          []float64 `json:"time_constants" unit:"s" doc:"The slow and the fast time constant of the force's answer to the feed, at that place."`
	RiseTime               float64   `json:"rise_time" unit:"s" doc:"When the force reaches 63.2 % of its change after a step in the feed, at that place."`
}

type partResult struct {
	Part equipment.Shaft `json:"part" kind:"workpiece" types:"shaft" doc:"The shaft that the cut leaves, errors included, as the next process's workpiece."`
}

func sizeOf(cuts []schemas.Curve) (size sizeResults) {
	size.WorstPosition = cuts[0].X[0]
	for _, curve := range cuts {
		size.DiameterError.X, size.DiameterError.Y = append(size.DiameterError.X, curve.X...), append(size.DiameterError.Y, curve.Y...)
		for i, value := range curve.Y {
			if math.Abs(value) > size.MaxDiameterError {
				size.MaxDiameterError, size.WorstPosition = math.Abs(value), curve.X[i]
			}
		}
	}
	return size
}

// formOf fits a parabola to the errors, at places spread evenly over what was cut.
func formOf(cuts []schemas.Curve) (form formResults) {
	const places = 200
	last := cuts[len(cuts)-1]
	from, to := cuts[0].X[0], last.X[len(last.X)-1]
	lowest, highest := math.Inf(1), math.Inf(-1)
	var powers, values []float64
	for _, curve := range cuts {
		lowest, highest = min(lowest, slices.Min(curve.Y)), max(highest, slices.Max(curve.Y))
		start, length := curve.X[0], curve.X[len(curve.X)-1]-curve.X[0]
		count := 3 + math.Floor(places*length/(to-from))
		for i := 0.5; i < count; i++ {
			position := start + length*i/count
			t := (2*position - from - to) / (to - from)
			powers, values = append(powers, 1, t, t*t), append(values, signal.Interpolate(curve.X, curve.Y, position))
		}
	}
	design, errors := mat.NewDense(len(values), 3, powers), mat.NewVecDense(len(values), values)
	var fit, rest mat.VecDense
	// The only error is a warning of poor conditioning, and the fit still stands.
	_ = fit.SolveVec(design, errors)
	rest.MulVec(design, &fit)
	rest.SubVec(errors, &rest)

	form = formResults{FormError: si.In(1, highest-lowest), Barrel: si.Nanometres(-fit.AtVec(2)), Taper: si.Nanometres(2 * fit.AtVec(1))}
	switch {
	case form.FormError < 1e-4:
		form.FormShape = "straight"
	case mat.Max(&rest)-mat.Min(&rest) > 0.6*form.FormError:
		form.FormShape = "wavy"
	case math.Abs(form.Barrel) < 0.6*math.Abs(form.Taper):
		form.FormShape = "taper"
	case form.Barrel > 0:
		form.FormShape = "barrel"
	default:
		form.FormShape = "hourglass"
	}
	return form
}
