package equipment

import "github.com/chipform/chipform/plugins/sdk"

// Mill is the arguments of machine "mill".
type Mill struct {
	sdk.Ref
	Spindle
	MaxFeedRate *float64 `json:"max_feed_rate" unit:"mm/min" range:"(0,)" doc:"The highest feed rate while cutting."`
	Site
}

// EndMill is the arguments of tool "end_mill".
type EndMill struct {
	sdk.Ref
	Diameter       float64    `json:"diameter" unit:"mm" range:"[0.05,1000]" doc:"The cutting diameter."`
	Teeth          int        `json:"teeth" range:"[1,32]" doc:"How many teeth it has."`
	Helix          float64    `json:"helix" unit:"deg" default:"30" range:"[0,70]" doc:"The helix angle. 0 is straight teeth."`
	Ball           bool       `json:"ball" doc:"Makes it a ball end."`
	CornerRadius   *float64   `json:"corner_radius" unit:"mm" range:"[0,)" doc:"Makes it a bull nose. With neither this nor ball, its end is flat."`
	ClearanceAngle float64    `json:"clearance_angle" unit:"deg" default:"0" range:"[0,45]" doc:"Lets the flank stop a vibration that plunges more steeply than this, and the floor stop the tool's centre. That bounds the simulated chatter. With 0, only the edges touch."`
	FluteLength    *float64   `json:"flute_length" unit:"mm" range:"(0,)" doc:"How deep it can cut."`
	Pitch          []float64  `json:"pitch" unit:"deg" range:"[1,360]" doc:"The angle from each tooth back to the next. They add up to 360°, or repeat to do so. Left out, the pitch is even."`
	Runout         float64    `json:"runout" unit:"mm" default:"0" range:"[0,5]" doc:"How far its axis is from the spindle's: half of what a dial gauge shows."`
	RunoutAngle    float64    `json:"runout_angle" unit:"deg" default:"0" doc:"How far behind the first tooth's tip the runout points."`
	ToothRunout    []float64  `json:"tooth_runout" unit:"mm" range:"[-5,5]" doc:"How much farther out each tooth stands, as on a cutter with inserts."`
	Unbalance      float64    `json:"unbalance" unit:"g·mm" default:"0" range:"[0,1e8]" doc:"Mass times eccentricity. It acts at the tip, on the tool's modes."`
	UnbalanceAngle float64    `json:"unbalance_angle" unit:"deg" default:"0" doc:"How far behind the first tooth's tip the heavy side lies."`
	Modes          []Mode     `json:"mode" doc:"One mode of tool, holder and spindle, as a tap test at the tip gives it. z is the tool's axis."`
	Measured       []Measured `json:"measured" doc:"The modes of a tap test at the tip. Its response also gives the zero-order lobes, as measured."`
	Beam           *Shank     `json:"beam" doc:"Gives it the first two bending modes of a cantilever, in x and in y. A tap test is far better."`
	Station
	Wearing
}

// Corner is the radius of the end's corner.
func (e EndMill) Corner() float64 {
	switch {
	case e.Ball:
		return e.Diameter / 2
	case e.CornerRadius != nil:
		return min(*e.CornerRadius, e.Diameter/2)
	}
	return 0
}

// Shank is an end mill as a cantilever.
type Shank struct {
	Overhang      float64  `json:"overhang" unit:"mm" range:"[1,5000]" doc:"From the holder to the tip."`
	Diameter      *float64 `json:"diameter" unit:"mm" range:"[0.05,1000]" doc:"That of the shank. Left out, it is the tool's. The flute_length counts at 0.8 of the tool's diameter."`
	Modulus       float64  `json:"modulus" unit:"MPa" default:"600000" range:"[1000,2e6]" doc:"Young's modulus. The default is that of carbide; steel has 210000."`
	Density       float64  `json:"density" unit:"kg/m³" default:"14500" range:"[50,25000]" doc:"The default is that of carbide; steel has 7850."`
	Damping       *float64 `json:"damping" range:"[1e-5,0.9]" doc:"The damping ratio of its modes. Left out, it is 0.02."`
	Stiffness     *float64 `json:"holder_stiffness" unit:"N/µm" range:"[0.001,)" doc:"Across the axis, at the holder's face. Left out, it is rigid."`
	TiltStiffness *float64 `json:"holder_tilt_stiffness" unit:"N·m/rad" range:"[1,)" doc:"How firmly the holder keeps the slope. Left out, it is rigid."`
}

// Prism is a workpiece for milling: a block or a plate.
type Prism struct {
	sdk.Ref
	Material           string      `json:"material" doc:"The EN name of the grade, or the name given for a material of your own."`
	Library            *Library    `json:"library" doc:"The library's force constants for the material. Null for a material of your own."`
	Size               []float64   `json:"size" unit:"mm" doc:"Its extent in x, y and z, with 0 where that is not given."`
	NaturalFrequencies []float64   `json:"natural_frequencies" unit:"Hz" doc:"Those of all its modes, from the lowest."`
	Modes              []Mode      `json:"mode" doc:"Its mode blocks, and the modes of its tap tests."`
	Departures         []Departure `json:"departures" doc:"What each tap test holds beyond its modes."`
	Points             []Point     `json:"point" doc:"Its point blocks."`
	ModeShapes         *sdk.File   `json:"mode_shapes" doc:"Its table of mode shapes, or null."`
	Plate              *Plate      `json:"plate" doc:"What its bending rests on, or null for a block."`
}

// Plate is how a Prism bends.
type Plate struct {
	Upright bool    `json:"upright" doc:"Whether it stands, as a wall."`
	Modulus float64 `json:"modulus" unit:"MPa" doc:"Young's modulus."`
	Density float64 `json:"density" unit:"kg/m³" doc:"The density."`
	Poisson float64 `json:"poisson" doc:"Poisson's ratio."`
	Damping float64 `json:"damping" doc:"The damping ratio of its modes."`
	Modes   int     `json:"modes" doc:"How many of them are kept."`
}

// Point is a place on a Prism.
type Point struct {
	Name      *string `json:"name" doc:"The name by which sensors and actuators find it. Its motion is a column of the trace."`
	X         float64 `json:"x" unit:"mm" default:"0" doc:"Its place in x."`
	Y         float64 `json:"y" unit:"mm" default:"0" doc:"Its place in y."`
	Z         float64 `json:"z" unit:"mm" default:"0" doc:"Its place in z."`
	Direction *string `json:"direction" choices:"x,y,z" doc:"Which way it senses and pushes. Left out, the way in which it gives most."`
	Mass      float64 `json:"mass" unit:"kg" default:"0" range:"[0,1e4]" doc:"A mass that is fixed there, such as a sensor's. Only a plate takes one."`
}
