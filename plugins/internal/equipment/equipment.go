// Package equipment holds the machines, tools and workpieces as the shop plugin
// declares them and as the process plugins read them, in the units of a spec.
package equipment

import (
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

// Spindle is what every machine has.
type Spindle struct {
	MinSpeed   *float64 `json:"min_speed" unit:"rpm" range:"(0,)" doc:"The lowest spindle speed."`
	MaxSpeed   *float64 `json:"max_speed" unit:"rpm" range:"(0,)" doc:"The highest spindle speed."`
	Power      *float64 `json:"power" unit:"kW" range:"(0,)" doc:"The power of the spindle motor."`
	MaxTorque  *float64 `json:"max_torque" unit:"N·m" range:"(0,)" doc:"The highest torque at the spindle."`
	Efficiency float64  `json:"efficiency" default:"0.8" range:"(0,1]" doc:"The share of the motor's power that reaches the cut."`
}

// Limited reports whether any limit is given.
func (s Spindle) Limited() bool { return s != Spindle{Efficiency: s.Efficiency} }

// Bed is what a machine that holds a shaft has.
type Bed struct {
	HeadstockStiffness *float64 `json:"headstock_stiffness" unit:"N/µm" range:"[0.001,)" doc:"Across the axis, at the chuck or the head centre. Left out, it is rigid."`
	TailstockStiffness *float64 `json:"tailstock_stiffness" unit:"N/µm" range:"[0.001,)" doc:"Across the axis, at the tail centre or the tail chuck. Left out, it is rigid."`
	ChuckTiltStiffness *float64 `json:"chuck_tilt_stiffness" unit:"N·m/rad" range:"[1,)" doc:"How firmly a chuck holds the slope of the shaft. Left out, it is rigid."`
	AxialStiffness     *float64 `json:"axial_stiffness" unit:"N/µm" range:"[0.001,)" doc:"Along the axis, between tool and workpiece, through the feed drive. Left out, it is rigid."`
	Prices             *Prices  `json:"equipment_cost" doc:"What setting up each piece of equipment adds to the cost of a part."`
}

// Lathe is the arguments of machine "lathe".
type Lathe struct {
	sdk.Ref
	Spindle
	MinFeed     *float64 `json:"min_feed" unit:"mm/rev" range:"(0,)" doc:"The lowest feed."`
	MaxFeed     *float64 `json:"max_feed" unit:"mm/rev" range:"(0,)" doc:"The highest feed."`
	MaxFeedRate *float64 `json:"max_feed_rate" unit:"mm/min" range:"(0,)" doc:"The highest feed rate while cutting."`
	RapidRate   *float64 `json:"rapid_rate" unit:"mm/min" range:"(0,)" doc:"The rate of the return between passes. Left out, the return takes no time."`

	Bed
	CarriageStiffness *float64 `json:"carriage_stiffness" unit:"N/µm" range:"[0.001,)" doc:"Across the axis, at the tool. Left out, it is rigid."`
	Site
}

// Insert is the arguments of tool "insert".
type Insert struct {
	sdk.Ref
	EnteringAngle  float64  `json:"entering_angle" unit:"deg" range:"[5,135]" doc:"κ, between the main edge and the feed direction. A lead angle of −5° is an entering angle of 95°."`
	NoseRadius     float64  `json:"nose_radius" unit:"mm" range:"[0,50]" doc:"The radius of the corner. 0 is a sharp corner."`
	MinorEdgeAngle *float64 `json:"minor_edge_angle" unit:"deg" range:"(0,90]" doc:"κ′, between the trailing edge and the cut surface. It sets the roughness of a sharp corner; left out, it is 5°."`
	Edge
	Bar *Bar `json:"bar" doc:"The boring bar that carries the insert, as a round cantilever."`
}

// GroovingInsert is the arguments of tool "grooving_insert".
type GroovingInsert struct {
	sdk.Ref
	Width float64 `json:"width" unit:"mm" range:"[0.05,)" doc:"The width of the edge, and so of the groove."`
	Edge
}

// Edge is what every lathe tool has.
type Edge struct {
	FlankWear *float64        `json:"flank_wear" unit:"mm" range:"[0,2]" doc:"VB, the width of the wear land, which rubs. Left out, the edge is new."`
	Modes     []LatheMode     `json:"mode" doc:"One mode of tool and carriage, as a tap test at the edge gives it. Its compliance adds to the lathe's."`
	Measured  []LatheMeasured `json:"measured" doc:"The modes of a tap test at the edge."`
	Station
	Wearing
}

// Bar is a boring bar.
type Bar struct {
	Diameter float64  `json:"diameter" unit:"mm" range:"[0.1,)" doc:"The diameter of the shank."`
	Overhang float64  `json:"overhang" unit:"mm" range:"(0,)" doc:"From the holder to the edge."`
	Modulus  float64  `json:"modulus" unit:"MPa" default:"210000" range:"[1000,)" doc:"Young's modulus. The default is that of steel."`
	Density  float64  `json:"density" unit:"kg/m³" default:"7850" range:"[50,25000]" doc:"The default is that of steel."`
	Damping  *float64 `json:"damping" range:"[1e-5,0.9]" doc:"The damping ratio of its modes. Left out, it is 0.02."`
}

// Holding is how a lathe holds a shaft.
type Holding string

// The holdings.
const (
	Chuck       Holding = "chuck"
	Centers     Holding = "centers"
	ChuckCenter Holding = "chuck_center"
	ChuckPivot  Holding = "chuck_pivot"
	TwoChucks   Holding = "two_chucks"
)

// Shaft is a shaft in one state: a blank, or the part that a process left.
type Shaft struct {
	sdk.Ref
	Material           string    `json:"material" doc:"The EN name of the grade, or the name given for a material of your own."`
	Modulus            float64   `json:"modulus" unit:"MPa" doc:"Young's modulus."`
	Density            float64   `json:"density" unit:"kg/m³" doc:"The density."`
	YieldStrength      float64   `json:"yield_strength" unit:"MPa" doc:"The stress that the shaft must not reach."`
	Library            *Library  `json:"library" doc:"The library's force constants for the material. Null for a material of your own."`
	Holding            Holding   `json:"holding" doc:"How the shaft is held."`
	Rigid              bool      `json:"rigid" doc:"Whether its own bending is left out."`
	Length             float64   `json:"length" unit:"mm" doc:"The free length."`
	Diameter           float64   `json:"diameter" unit:"mm" doc:"The largest diameter."`
	Mass               float64   `json:"mass" unit:"kg" doc:"The mass of the free length."`
	Damping            float64   `json:"damping" doc:"The damping ratio of its modes."`
	NaturalFrequencies []float64 `json:"natural_frequencies" unit:"Hz" doc:"Those of its first four bending modes, in its holding on a rigid lathe. None if it is rigid."`
	Sections           []Section `json:"sections" doc:"Its steps, from the headstock end."`
	Route              []Step    `json:"route" doc:"The processes that have made it, in order."`
	RouteTime          float64   `json:"route_time" unit:"s" doc:"The sum of their cycle times."`
}

// Step is one process of a route.
type Step struct {
	Process          string         `json:"process" doc:"Its address."`
	Machine          string         `json:"machine" doc:"That of its machine."`
	CycleTime        float64        `json:"cycle_time" unit:"s" doc:"Its cycle time."`
	MaxDiameterError *float64       `json:"max_diameter_error" unit:"mm" doc:"The largest error that it left. Null, like the next two, if it cut no diameter."`
	FormError        *float64       `json:"form_error" unit:"mm" doc:"Its form error."`
	DiameterError    *schemas.Curve `json:"diameter_error" unit:"mm" xunit:"mm" doc:"A sketch of its diameter error."`
}

// Library is the force law that a material has when a process gives none.
type Library struct {
	KC     float64 `json:"kc" unit:"MPa" doc:"The specific cutting force of a 1 mm by 1 mm chip."`
	MC     float64 `json:"mc" doc:"Kienzle's exponent."`
	Source string  `json:"source" doc:"Where the two come from."`
}

// Section is a stretch of a shaft with one nominal size.
type Section struct {
	From          float64        `json:"from" unit:"mm" doc:"Where it starts."`
	To            float64        `json:"to" unit:"mm" doc:"Where it ends."`
	Diameter      float64        `json:"diameter" unit:"mm" doc:"The nominal diameter."`
	Bore          float64        `json:"bore" unit:"mm" doc:"The nominal bore, or 0."`
	DiameterError *schemas.Curve `json:"diameter_error" unit:"mm" xunit:"mm" doc:"The real diameter less the nominal one. Null where it is uncut."`
	BoreError     *schemas.Curve `json:"bore_error" unit:"mm" xunit:"mm" doc:"The real bore less the nominal one. Null where it is uncut."`
}
