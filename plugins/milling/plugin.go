// Package milling is the plugin for end milling. It reads the blocks, lays out
// the path, and words the results; the physics is in internal/mill.
package milling

import (
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/gcode"
	"github.com/chipform/chipform/plugins/internal/lobes"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/plugins/sdk/harness"
)

// Plugin returns the milling plugin.
func Plugin() sdk.Plugin {
	return sdk.Plugin{Name: "milling", Version: "0.1.0", Types: []sdk.Type{sdk.Process[milling](millingInfo)}}
}

var millingInfo = sdk.Info{
	Name:        "milling",
	Description: "Mills along a line or a zigzag, at one depth. x is the feed direction of the usual line, y lies across it, and z is the tool's axis.",
	Example: `process "milling" "shoulder" {
  machine        = machine.vertical
  workpiece      = workpiece.billet
  tool           = tool.three_flute
  speed          = 12000
  feed_per_tooth = 0.08
  depth          = 2
  width          = 3
  direction      = "down"

  chart {
    from      = 6000
    to        = 16000
    points    = 100
    max_depth = 12
  }
}`,
}

type milling struct {
	Machine   equipment.Mill    `json:"machine" kind:"machine" types:"mill" doc:"The mill."`
	Workpiece equipment.Prism   `json:"workpiece" kind:"workpiece" types:"block,plate" consumes:"true" doc:"A blank, or the part of an earlier process."`
	Tool      equipment.EndMill `json:"tool" kind:"tool" types:"end_mill" doc:"The cutter."`

	Speed        *float64 `json:"speed" unit:"rpm" range:"[1,1e6]" doc:"The spindle speed. Give this or cutting_speed."`
	CuttingSpeed *float64 `json:"cutting_speed" unit:"m/min" range:"[0.1,1e5]" doc:"Sets the spindle speed from the largest diameter that cuts."`
	FeedPerTooth float64  `json:"feed_per_tooth" unit:"mm/tooth" range:"[0.0001,10]" doc:"The feed."`
	Depth        float64  `json:"depth" unit:"mm" range:"[0.001,1000]" doc:"The axial depth."`
	Width        *float64 `json:"width" unit:"mm" range:"[0.001,)" doc:"The radial depth: the step from a stroke before, whose groove is gone. Left out, the cut is a slot."`
	Direction    *string  `json:"direction" choices:"up,down,slot" doc:"\"down\" is climb milling, and \"up\" conventional. A line with a width needs it; a zigzag takes turns."`
	Tilt         float64  `json:"tilt" unit:"deg" default:"0" range:"[-60,60]" doc:"How far the tool's axis leans toward the feed. Below 0 it leans back."`

	Path string    `json:"path" default:"line" choices:"line,parallel,crosswise,diagonal" doc:"A line, or a zigzag whose strokes run along x, along y or at 45°, one width apart."`
	From []float64 `json:"from" unit:"mm" doc:"[x, y] of the line's start, or of the corner where a zigzag starts. Left out, a line runs along the middle from x = 0, and a zigzag covers the whole top."`
	To   []float64 `json:"to" unit:"mm" doc:"[x, y] of the line's end, or of the opposite corner."`

	Force *force `json:"force" doc:"The force law, in place of the material library's."`
	lobes.Arguments
	harness.Blocks
	gcode.Programming
	Tolerance *float64 `json:"tolerance" unit:"mm" range:"(0,)" doc:"The largest surface location error, either way."`
}

type force struct {
	equipment.Kienzle
	RadialRatio    *float64 `json:"radial_ratio" range:"[-5,5]" doc:"The force square to the edge's outline, over the tangential force. Left out, it is 0.5."`
	AxialRatio     *float64 `json:"axial_ratio" range:"[-5,5]" doc:"The force along the outline, which pulls the tool out of its holder, over the tangential force. Left out, it follows from the helix."`
	EdgeTangential float64  `json:"edge_tangential" unit:"N/mm" default:"0" range:"[0,1e4]" doc:"The tangential force of the edge's rubbing, whatever the chip."`
	EdgeRadial     float64  `json:"edge_radial" unit:"N/mm" default:"0" range:"[0,1e4]" doc:"Its radial force."`
	EdgeAxial      float64  `json:"edge_axial" unit:"N/mm" default:"0" range:"[-1e4,1e4]" doc:"Its axial force."`
	equipment.Rubbing
}
