package control

import (
	"maps"
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/modal"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/suggest"
)

func noModes(target sdk.Target) error {
	return sdk.Invalid("", "Nothing vibrates", "%s simulates no mode. Give its tool or its workpiece one; if the process has the argument vibration, set it to true.", target.Process.Address)
}

// checkPoint refuses a name that is no point of the process.
func checkPoint(target sdk.Target, name, path string) error {
	if len(target.Model.Modes) == 0 {
		return noModes(target)
	}
	shape := target.Model.Modes[0].Shape
	if _, known := shape[name]; known {
		return nil
	}
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(shape)), func(name string) bool { return modeNamed(target, name) >= 0 })
	return sdk.Invalid(path, "No such point", "%s has no point %q.%s Use %s, or add a point block to the workpiece.", target.Process.Address, name, suggest.DidYouMean(name, names), suggest.Or(names))
}

func modeNamed(target sdk.Target, name string) int {
	return slices.IndexFunc(target.Model.Modes, func(m schemas.Mode) bool { return m.Name == name })
}

// pushing is the arguments of an actuator that acts on a vibration.
type pushing struct {
	At string `json:"at" doc:"The point that it acts on: one that the workpiece names, or such as \"tool_x\" or \"workpiece_radial\"."`
	driving
}

func (p pushing) push(call *sdk.Call, target sdk.Target, most *float64) (schemas.Design, error) {
	if err := checkPoint(target, p.At, "at"); err != nil {
		return schemas.Design{}, err
	}
	own := drive{input: p.At + modal.ForceSuffix, unit: "N", high: most}
	if most != nil {
		own.low = new(-*most)
	}
	return p.design(call, target, own)
}

var forceActuatorInfo = sdk.Info{
	Name:        "force",
	Description: "A force between a point and the ground, as from a magnet or a voice coil. It adds no mass.",
	Example: `actuator "force" "coil" {
  at        = "workpiece_y"
  max_force = 30
  bandwidth = "2 kHz"
}`,
}

type forceActuator struct {
	pushing
	MaxForce *float64 `json:"max_force" unit:"N" range:"(0,)" doc:"The highest force, either way."`
}

func (f forceActuator) Design(call *sdk.Call, target sdk.Target) (schemas.Design, error) {
	return f.push(call, target, f.MaxForce)
}

var piezoInfo = sdk.Info{
	Name: "piezo",
	Description: "A proof-mass actuator: a piezo bender that pushes against a small mass of its own. Its command is the blocked force, and its lags are its amplifier's. " +
		"It stays mounted in the cut without control. Give its housing as the point's mass.",
	Example: `actuator "piezo" "bender" {
  at        = "tip"
  stiffness = 0.0205
  stroke    = "210 µm"
  mass      = "4.4 g"
}`,
}

type piezo struct {
	pushing
	Stiffness float64 `json:"stiffness" unit:"N/µm" range:"[1e-6,1e4]" doc:"That of the bender."`
	Stroke    float64 `json:"stroke" unit:"mm" range:"(0,100]" doc:"Its free stroke, either way. Times the stiffness, this is the highest force."`
	Mass      float64 `json:"mass" unit:"kg" range:"[1e-6,1e3]" doc:"The mass that moves."`
	Damping   float64 `json:"damping" default:"0.03" range:"[0.001,2]" doc:"The damping ratio of that mass on the bender."`
}

func (p piezo) Design(call *sdk.Call, target sdk.Target) (schemas.Design, error) {
	blocked := p.Stiffness * si.NewtonPerUm * p.Stroke * si.MM
	design, err := p.push(call, target, &blocked)
	design.Attachments = []schemas.Attachment{{Point: p.At, Mass: p.Mass, Stiffness: p.Stiffness, Damping: p.Damping}}
	design.Summary += ", up to " + text(blocked, "N") + ", resonant at " + text(math.Sqrt(p.Stiffness*si.NewtonPerUm/p.Mass)/si.Hertz, "Hz")
	return design, err
}
