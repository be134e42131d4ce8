package turning

import (
	"github.com/chipform/chipform/plugins/internal/contour"
	"github.com/chipform/chipform/plugins/internal/economy"
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/lobes"
	"github.com/chipform/chipform/plugins/internal/regenerative"
)

type cylinderResults struct {
	contour.Size
	contour.Form
	compensationResults
	surfaceResults
	cutResults
	lobes.Results
	vibrationResults
	partResult
}

type surfaceResults struct {
	Roughness float64 `json:"roughness" unit:"µm" doc:"The Ra of the feed marks alone. A real surface is rougher."`
}

type cutResults struct {
	MaxCuttingForce        float64   `json:"max_cutting_force" unit:"N" doc:"The highest tangential force on a tool."`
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
	regenerative.Reduction
	costResults
	RiseTime float64 `json:"rise_time" unit:"s" doc:"When the force reaches 63.2 % of its change after a step in the feed, at that place."`
}

// costResults has a name of its own, so that it can be embedded beside the chatter results.
type costResults = economy.Results

type partResult struct {
	Part equipment.Shaft `json:"part" kind:"workpiece" types:"shaft" doc:"The shaft that the cut leaves, errors included, as the next process's workpiece."`
}
