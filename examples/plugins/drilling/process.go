package main

import (
	"fmt"
	"math"

	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/plugins/sdk/harness"
	"github.com/chipform/chipform/schemas"
)

var drillingInfo = sdk.Info{
	Name:        "drilling",
	Description: "One hole, fed in one go on a rigid machine. Its position is the tip's depth below the face.",
	Example: `process "drilling" "bolt_hole" {
  machine   = machine.vertical
  workpiece = workpiece.billet
  tool      = tool.ten
  speed     = 2000
  feed      = 0.2
  depth     = 25
}`,
}

// A reference's struct names only what is needed of the other block.
type (
	machine struct {
		MaxSpeed    *float64 `json:"max_speed"`
		MaxFeedRate *float64 `json:"max_feed_rate"`
		Power       *float64 `json:"power"`
		Efficiency  float64  `json:"efficiency"`
	}
	workpiece struct {
		Material string `json:"material"`
		Library  *struct {
			Kc     float64 `json:"kc"`
			Mc     float64 `json:"mc"`
			Source string  `json:"source"`
		} `json:"library"`
	}
)

type drilling struct {
	Machine   machine   `json:"machine" kind:"machine" types:"mill,lathe" doc:"The machine."`
	Workpiece workpiece `json:"workpiece" kind:"workpiece" doc:"What is drilled. It may take any number of holes."`
	Tool      drill     `json:"tool" kind:"tool" types:"twist_drill" doc:"The drill."`
	Speed     float64   `json:"speed" unit:"rpm" range:"[1,200000]" doc:"The spindle speed."`
	Feed      float64   `json:"feed" unit:"mm/rev" range:"[0.0001,10]" doc:"The programmed feed."`
	Depth     float64   `json:"depth" unit:"mm" range:"(0,10000]" doc:"How deep the tip goes; in a through hole, the thickness of the wall."`
	Through   bool      `json:"through" doc:"Feeds on until the corners are out."`
	Pilot     float64   `json:"pilot" unit:"mm" default:"0" range:"[0,)" doc:"The diameter of a hole that is there already."`
	Force     *force    `json:"force" doc:"Kienzle's constants, in place of the library's."`
	FeedRatio float64   `json:"feed_ratio" default:"0.7" range:"(0,5]" doc:"The feed force of a lip over its cutting force, with the chisel edge's share in it."`
	harness.Blocks
}

type force struct {
	Kc float64 `json:"kc" unit:"MPa" range:"(0,)" doc:"The specific cutting force of a 1 mm by 1 mm chip."`
	Mc float64 `json:"mc" range:"[0,0.6]" doc:"Its exponent."`
}

// hole checks the arguments against each other.
func (d drilling) hole(call *sdk.Call) (hole, error) {
	h := hole{drill: d.Tool, feedRatio: d.FeedRatio, pilot: d.Pilot, thickness: math.Inf(1), travel: d.Depth, speed: d.Speed}
	if d.Through {
		h.thickness, h.travel = d.Depth, d.Depth+d.Tool.pointLength()
	}
	switch library := d.Workpiece.Library; {
	case d.Pilot >= d.Tool.diameterAt(h.travel):
		return h, sdk.Invalid("pilot", "Nothing to cut", "The drill never gets wider than the pilot hole. Make that smaller, or drill deeper.")
	case d.Force != nil:
		h.kc, h.mc = d.Force.Kc, d.Force.Mc
	case library == nil:
		return h, sdk.Invalid("workpiece", "No force law", "The library does not know %q. Add a force block, with kc and mc.", d.Workpiece.Material)
	default:
		h.kc, h.mc = library.Kc, library.Mc
		call.Assume(schemas.Assumption{Name: call.Address + ".force", Value: fmt.Sprintf("kc %g MPa, mc %g", h.kc, h.mc), Source: library.Source})
	}
	return h, nil
}
