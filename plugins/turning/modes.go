package turning

import (
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/beam"
	"github.com/chipform/chipform/plugins/internal/coupling"
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/modal"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/turning/internal/cut"
	"github.com/chipform/chipform/schemas"
)

var directions = [3]string{cut.Radial: "radial", cut.Axial: "axial", cut.Tangential: "tangential"}

// addToolModes adds each mode's compliance to the static ones too.
func (o *operation) addToolModes(modes []equipment.LatheMode) {
	setup := &o.job.Setup
	for _, given := range modes {
		axis := slices.Index(directions[:], given.Direction)
		mode := given.Along(axis)
		compliance := math.Pow(mode.At(modal.Vector{})[axis]/mode.Omega, 2)
		switch o.toolModes = append(o.toolModes, mode); axis {
		case cut.Radial:
			setup.ToolCompliance, setup.TangentialExcess = setup.ToolCompliance+compliance, setup.TangentialExcess-compliance
		case cut.Axial:
			setup.AxialCompliance += compliance
		default:
			setup.TangentialExcess += compliance
		}
	}
}

// findModes settles which modes the job keeps, from the shaft halfway through its last pass.
// The points of the shaft stay where its modes are greatest then.
func (o *operation) findModes(attachments []schemas.Attachment) error {
	const sampled, fewest = 40, 4
	last := &o.job.Passes[len(o.job.Passes)-1]
	middle := (last.Start() + last.End()) / 2
	reference := o.job.BeamAt(last, middle)
	modes, err := reference.Modes(o.Workpiece.Density, fewest+2*len(o.SteadyRests))
	if err != nil {
		return explain(err)
	}
	var antinodes []float64
	for _, mode := range modes {
		if mode.Omega > equipment.HighestFrequency*si.Hertz {
			break
		}
		antinode := 0.0
		for i := 1.0; i <= sampled; i++ {
			if at := reference.Length() * i / sampled; math.Abs(mode.At(at)) > 1.0001*math.Abs(mode.At(antinode)) {
				antinode = at
			}
		}
		antinodes = append(antinodes, antinode)
	}
	o.toolModes.Sorted()
	o.job.Modes = func(b beam.Beam, position float64) (cut.Modes, error) {
		shaft, err := o.shaftModes(b, antinodes)
		if err != nil {
			return cut.Modes{}, err
		}
		found := cut.Modes{Structure: &modal.Structure{}, OfTool: len(o.toolModes)}
		o.toolModes.AddTo(found.Structure, "tool", directions, nil)
		shaft.AddTo(found.Structure, "workpiece", directions, nil)
		for _, mode := range slices.Concat(o.toolModes, shaft) {
			found.Shapes = append(found.Shapes, mode.At(modal.Vector{position}))
		}
		return found, coupling.Mount(found.Structure, attachments)
	}
	o.modes, err = o.job.ModesAt(last, middle)
	return explain(err)
}

// shaftModes gives each mode in both directions across the axis, and positive at its antinode.
func (o *operation) shaftModes(b beam.Beam, antinodes []float64) (body equipment.Body, _ error) {
	if len(antinodes) == 0 {
		return nil, nil
	}
	modes, err := b.Modes(o.Workpiece.Density, len(antinodes))
	for i, antinode := range antinodes {
		// A rest that reaches a support can leave a mode with no freedom to move in.
		mode := beam.Mode{Omega: equipment.HighestFrequency * si.Hertz, At: func(float64) float64 { return 1e-12 }}
		if i < len(modes) {
			mode = modes[i]
		}
		sign := math.Copysign(1, mode.At(antinode))
		for _, axis := range []int{cut.Radial, cut.Tangential} {
			body = append(body, equipment.BodyMode{Mode: modal.Mode{Omega: mode.Omega, Damping: o.dampingOf(mode.Omega, mode.At)}, Antinode: modal.Vector{antinode}, At: func(place modal.Vector) (shape modal.Vector) {
				shape[axis] = sign*mode.At(place[0]) + 1e-300
				return shape
			}})
		}
	}
	return body, err
}

// reach is each mode's greatest shape. Only those that can change the chip count in full.
func (o *operation) reach() (reach []float64) {
	for i, mode := range o.modes.Modes {
		shape := math.Abs(o.modes.Points[o.modes.Point(mode.Name)].Shape[i])
		if o.modes.Shapes[i][cut.Tangential] != 0 {
			shape /= 10
		}
		reach = append(reach, shape)
	}
	return reach
}
