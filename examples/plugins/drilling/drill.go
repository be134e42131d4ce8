package main

import (
	"math"

	"github.com/chipform/chipform/plugins/sdk"
)

var drillInfo = sdk.Info{
	Name:        "twist_drill",
	Description: "A drill with two lips.",
	Example: `tool "twist_drill" "ten" {
  diameter   = 10
  max_torque = 12
}`,
}

type drill struct {
	Diameter   float64  `json:"diameter" unit:"mm" range:"[0.1,200]" doc:"Across the corners."`
	PointAngle float64  `json:"point_angle" unit:"deg" default:"118" range:"[60,180]" doc:"Between the lips."`
	MaxTorque  *float64 `json:"max_torque" unit:"N·m" range:"(0,)" doc:"The most that it can safely take."`
}

type drillResults struct {
	PointLength float64 `json:"point_length" unit:"mm" doc:"From the tip to the corners."`
}

var _ sdk.Evaluator[drillResults] = drill{}

// lipAngle is κ, between a lip and the axis, in radians.
func (d drill) lipAngle() float64 { return d.PointAngle * math.Pi / 360 }

// diameterAt is that of the point, so far behind the tip.
func (d drill) diameterAt(behind float64) float64 {
	return min(max(2*behind*math.Tan(d.lipAngle()), 0), d.Diameter)
}

func (d drill) pointLength() float64 { return d.Diameter / 2 / math.Tan(d.lipAngle()) }

func (d drill) Evaluate(*sdk.Call) (drillResults, error) { return drillResults{d.pointLength()}, nil }
