package grinding

import (
	"github.com/chipform/chipform/plugins/internal/contour"
	"github.com/chipform/chipform/plugins/internal/economy"
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/regenerative"
)

// results is what both kinds of grinding give.
type results struct {
	SizeError float64 `json:"size_error" unit:"mm" doc:"The diameter left above the target, as a mean round and along the ground surface."`
	contour.Size
	contour.Form
	Roundness float64 `json:"roundness" unit:"mm" doc:"The highest less the lowest radius about the least-squares circle, at the worst place."`
	Runout    float64 `json:"runout" unit:"mm" doc:"The same about the axis, as a dial gauge shows it."`

	MaxNormalForce      float64   `json:"max_normal_force" unit:"N" doc:"The highest normal force."`
	MaxTangentialForce  float64   `json:"max_tangential_force" unit:"N" doc:"The highest tangential force."`
	MaxCuttingForce     float64   `json:"max_cutting_force" unit:"N" doc:"The same, by the name that it has in every process."`
	MaxPower            float64   `json:"max_power" unit:"kW" doc:"The highest power at the wheel's motor: that of the cut over the grinder's efficiency."`
	SpecificRemovalRate float64   `json:"specific_removal_rate" unit:"mm²/s" doc:"The highest Q′w: mm³ a second on each mm of width."`
	SpecificPower       float64   `json:"specific_power" unit:"W/mm" doc:"The power on each mm of width, where the cut is nearest to burn."`
	BurnRatio           float64   `json:"burn_ratio" doc:"That power over the burn limit."`
	Burn                bool      `json:"burn" doc:"Whether that ratio is above 1."`
	WheelWear           float64   `json:"wheel_wear" unit:"mm" doc:"What the wheel loses, on the radius."`
	MaxStress           float64   `json:"max_stress" unit:"MPa" doc:"The highest von Mises stress in the shaft, without the notch effect of steps."`
	BucklingLoad        float64   `json:"buckling_load" unit:"N" doc:"The push that would buckle the finished shaft."`
	CycleTime           float64   `json:"cycle_time" unit:"s" doc:"From the first infeed to the end of the spark-out, without loading or dressing."`
	StageTimes          []float64 `json:"stage_times" unit:"s" doc:"The time of each stage, and then of the spark-out."`
	economy.Priced

	RelativeStiffness float64   `json:"relative_stiffness" doc:"B: the chip that deflection takes back for each unit that is cut, in the last stage at the weakest place."`
	TimeConstants     []float64 `json:"time_constants" unit:"s" doc:"The slow and the fast time constant of the force's answer to the feed, at that place."`
	regenerative.Reduction
	LinearModels []regenerative.Model `json:"linear_models" doc:"The normal force's and the deflection's responses there: to the feed, and to the tension, eccentricity and end moment that the holding allows."`

	Part equipment.Shaft `json:"part" kind:"workpiece" types:"shaft" doc:"The shaft that the cut leaves, errors included, as the next process's workpiece."`
}
