// Package coupling joins a vibrating structure to the actuators and the controllers of a simulation.
package coupling

import (
	"slices"
	"strings"

	"github.com/chipform/chipform/plugins/internal/modal"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/plugins/sdk/harness"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

// AddPoints offers the motion of each point of a structure, and a force on it.
func AddPoints[S, I any](p *harness.Ports[S, I], structure *modal.Structure, motion func(*S) *modal.Motion, pushes func(*I) []float64) {
	for i, point := range structure.Points {
		for derivative, kind := range modal.Readings {
			read := func(s *S) float64 { return motion(s).At(i, derivative) }
			p.Outputs = append(p.Outputs, harness.Output[S]{Port: signal.Port{Name: point.Name + kind.Suffix, Unit: kind.Unit}, Scale: kind.Scale, Read: read, Untraced: derivative > 0 || !point.Named})
		}
		p.Inputs = append(p.Inputs, harness.In(signal.Port{Name: point.Name + modal.ForceSuffix, Unit: "N", Safe: new(0.0), Additive: true}, 1, func(in *I) *float64 { return &pushes(in)[i] }))
	}
}

// Mount puts what the actuators bring onto a structure.
func Mount(structure *modal.Structure, attachments []schemas.Attachment) error {
	if err := structure.Attach(attachments); err != nil {
		return sdk.Invalid("", "Actuator does not fit", "In this process, %v. Give each actuator a point of its own.", err)
	}
	return nil
}

// Close gives a structure's response with the simulation's controllers in the loop.
func Close(structure *modal.Structure, linear []signal.Response) (modal.Dynamics, error) {
	dynamics, err := structure.Close(linear)
	if err != nil {
		return dynamics, sdk.Invalid("", "Loop cannot be analysed", "The stability of the damping loop cannot be found, because %v. Shorten its filter and its delays, lower its gain, or keep fewer modes.", err)
	}
	return dynamics, nil
}

// WarnOfOpenLoops says so if a controller pushes on the structure, and the dynamics do not have it.
func WarnOfOpenLoops(call *sdk.Call, structure *modal.Structure, dynamics modal.Dynamics, programs []signal.Program) {
	pushes := func(port signal.Port) bool {
		point, isForce := strings.CutSuffix(port.Name, modal.ForceSuffix)
		return isForce && structure.Point(point) >= 0
	}
	for _, program := range programs {
		if !dynamics.Controlled && schemas.KindOf(program.Name) != schemas.Disturbance && slices.ContainsFunc(program.Outputs, pushes) {
			call.Warn("controllers", "Chatter limit without control", "%s pushes on the structure, but its loop has no linear model, so the chatter limit leaves it out. Judge its effect by the simulated vibration.", program.Name)
		}
	}
}
