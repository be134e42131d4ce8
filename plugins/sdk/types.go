package sdk

import (
	"errors"
	"reflect"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/protocol"
)

// Info names and describes a block type.
type Info struct {
	Name        string
	Description string
	// Example is a block of this type in HCL.
	Example string
}

// Type is a block type that a plugin can offer.
type Type struct {
	schema    schemas.BlockType
	malformed error
	arguments reflect.Type
	// These three hide the type of the results.
	evaluate func(block any, call *Call) error
	simulate func(block any, call *Call, simulation *Simulation) error
	assess   func(block any, call *Call, trial Trial) error
}

// Evaluator is a block that has results of its own, in a struct R.
type Evaluator[R any] interface {
	Evaluate(call *Call) (R, error)
}

// Simulator is a process, with its results in a struct R.
type Simulator[R any] interface {
	// Model checks the arguments and returns the ports. Stations are wanted only
	// when controllers are to be tuned.
	Model(call *Call, stations bool) (schemas.Model, error)
	// Simulate may be called with no Model before it.
	Simulate(call *Call, simulation *Simulation) (R, error)
}

// Prober is a process that also answers static questions, one answer for each.
type Prober interface {
	Probe(call *Call, questions []schemas.Question) ([]schemas.Answer, error)
}

// Adviser is a process that also offers remedies, given what it showed and judged.
type Adviser interface {
	Advise(call *Call, outcome schemas.Outcome) (schemas.Advice, error)
}

// Exporter is a process that can also be written for a machine.
type Exporter interface {
	Export(call *Call, export Export) (string, error)
}

// Export is what a process is asked to write.
type Export struct {
	// Format is "gcode".
	Format string
	// Options holds "dialect" and "units", where the user gave them.
	Options map[string]string
	// Designs, Passed and Seed are the plan's.
	Designs []schemas.Design
	Passed  bool
	Seed    uint64
	// Control is nil, unless the program is for a real run. [Call.Supervise] must then be called.
	Control *schemas.Control
}

// Designer is a disturbance, sensor, actuator or controller.
type Designer interface {
	Design(call *Call, target Target) (schemas.Design, error)
}

// Validator is a Designer whose arguments can be checked with no process.
type Validator interface {
	Validate(call *Call) error
}

// Assessor is a controller that reports on each process, in a struct R.
type Assessor[R any] interface {
	Designer
	Assess(call *Call, trial Trial) (R, error)
}

// Target is the process that a block is designed for.
type Target struct {
	Process schemas.Block
	Model   schemas.Model
	// Designs holds, for a controller, those of the process's disturbances,
	// sensors and actuators.
	Designs []schemas.Design
	Seed    uint64

	events protocol.Events
}

// Ask puts static questions to the process.
func (t Target) Ask(questions ...schemas.Question) ([]schemas.Answer, error) {
	return t.events.Ask(questions)
}

// Trial is a process simulated with and without its controllers.
type Trial struct {
	// Target is as the controller's Design saw it, but its Designs hold those of
	// the controllers too.
	Target
	// Controlled and Uncontrolled are the process's results, as JSON values.
	Controlled, Uncontrolled map[string]any
	// The two traces have a digest for each column. Where plots are dropped, as in a sweep, the second is empty.
	ControlledTrace, UncontrolledTrace []schemas.Digest
}

// Block defines a machine, workpiece, tool or data type whose arguments are C.
func Block[C Evaluator[R], R any](kind schemas.Kind, info Info) Type {
	t := newType[C](kind, info)
	t.schema.Results = t.describe(reflect.TypeFor[R](), results)
	t.evaluate = func(block any, call *Call) error {
		return call.keep(block.(C).Evaluate(call))
	}
	return t
}

// Process defines a process type whose arguments are C. C may be a [Prober], an [Adviser] and an [Exporter].
func Process[C Simulator[R], R any](info Info) Type {
	t := newType[C](schemas.Process, info)
	t.schema.Results = t.describe(reflect.TypeFor[R](), results)
	t.schema.Capabilities = []schemas.Capability{schemas.CanStep}
	t.offer(schemas.CanProbe, reflect.TypeFor[Prober]())
	t.offer(schemas.CanAdvise, reflect.TypeFor[Adviser]())
	t.offer(schemas.CanExport, reflect.TypeFor[Exporter]())
	t.simulate = func(block any, call *Call, simulation *Simulation) error {
		return call.keep(block.(C).Simulate(call, simulation))
	}
	return t
}

// Signal defines a disturbance, sensor, actuator or controller type whose
// arguments are C. C may be a [Validator] and a [Coder].
func Signal[C Designer](kind schemas.Kind, info Info) Type {
	t := newType[C](kind, info)
	t.evaluate = func(block any, call *Call) error {
		if validator, ok := block.(Validator); ok {
			return validator.Validate(call)
		}
		return nil
	}
	return t
}

// Controller defines a controller type that also assesses each process.
func Controller[C Assessor[R], R any](info Info) Type {
	t := Signal[C](schemas.Controller, info)
	t.schema.Assessment = t.describe(reflect.TypeFor[R](), results)
	t.schema.Capabilities = append(t.schema.Capabilities, schemas.CanAssess)
	t.assess = func(block any, call *Call, trial Trial) error {
		return call.keep(block.(C).Assess(call, trial))
	}
	return t
}

func newType[C any](kind schemas.Kind, info Info) Type {
	t := Type{
		schema:    schemas.BlockType{Kind: kind, Name: info.Name, Description: info.Description, Example: info.Example},
		arguments: reflect.TypeFor[C](),
	}
	t.schema.Arguments = t.describe(t.arguments, arguments)
	return t
}

func (t *Type) describe(goType reflect.Type, of side) []schemas.Attribute {
	attributes, err := attributesOf(goType, of)
	t.malformed = errors.Join(t.malformed, err)
	return attributes
}

func (t *Type) offer(capability schemas.Capability, by reflect.Type) {
	if t.arguments.Implements(by) {
		t.schema.Capabilities = append(t.schema.Capabilities, capability)
	}
}
