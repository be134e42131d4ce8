package harness

import (
	"slices"
	"strings"

	"github.com/chipform/chipform/plugins/internal/modal"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

// Blocks is the arguments by which a process names what is wired into it.
type Blocks struct {
	Disturbances []reference `json:"disturbances" kind:"disturbance" doc:"What upsets the cut."`
	Sensors      []reference `json:"sensors" kind:"sensor" doc:"Sensors that only record. Those of the controllers need not be listed."`
	Controllers  []reference `json:"controllers" kind:"controller" doc:"What controls the cut."`
}

// reference is a block that only the engine looks into.
type reference struct{}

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
		if !dynamics.Controlled && !strings.HasPrefix(program.Name, string(schemas.Disturbance)+".") && slices.ContainsFunc(program.Outputs, pushes) {
			call.Warn("controllers", "Chatter limit without control", "%s pushes on the structure, but its loop has no linear model, so the chatter limit leaves it out. Judge its effect by the simulated vibration.", program.Name)
		}
	}
}
