package equipment

import "github.com/chipform/chipform/plugins/sdk"

// Grinder is the arguments of machine "grinder".
type Grinder struct {
	sdk.Ref
	MinSpeed      *float64 `json:"min_speed" unit:"rpm" range:"(0,)" doc:"The lowest speed of the workpiece."`
	MaxSpeed      *float64 `json:"max_speed" unit:"rpm" range:"(0,)" doc:"The highest speed of the workpiece."`
	MaxWheelSpeed *float64 `json:"max_wheel_speed" unit:"m/s" range:"(0,)" doc:"The highest speed at the wheel's rim."`
	MaxFeedRate   *float64 `json:"max_feed_rate" unit:"mm/min" range:"(0,)" doc:"The highest rate of the table or of the infeed."`
	Power         *float64 `json:"power" unit:"kW" range:"(0,)" doc:"The power of the wheel's motor."`
	Efficiency    float64  `json:"efficiency" default:"0.8" range:"(0,1]" doc:"The share of the motor's power that reaches the cut."`
	Bed
	WheelheadStiffness *float64 `json:"wheelhead_stiffness" unit:"N/µm" range:"[0.001,)" doc:"Across the axis, at the wheel's face, with the wheel's own contact in it. Left out, it is rigid."`
	Site
}

// Wheel is the arguments of tool "wheel".
type Wheel struct {
	sdk.Ref
	Diameter float64  `json:"diameter" unit:"mm" range:"[1,5000]" doc:"Its diameter."`
	Width    float64  `json:"width" unit:"mm" range:"[0.01,5000]" doc:"The width of its face."`
	MaxSpeed *float64 `json:"max_speed" unit:"m/s" range:"(0,)" doc:"The rim speed that is marked on it. A wheel may burst above it."`
	GRatio   *float64 `json:"g_ratio" range:"[0.1,)" doc:"The metal that it grinds for each volume that it loses. Left out, it does not wear."`
	Station
}
