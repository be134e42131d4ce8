package control

import (
	"errors"
	"fmt"
	"slices"

	"github.com/chipform/chipform/plugins/internal/linear"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

var userProgramInfo = sdk.Info{
	Name: "program",
	Description: "A controller that you write as a block diagram. It has margins when it drives one input, and is linear between its readings and that input, " +
		"limits aside.",
	Example: `controller "program" "own" {
  input {
    name = "cutting_force"
    unit = "N"
  }
  node {
    name   = "error"
    op     = "gain"
    in     = ["cutting_force"]
    params = { gain = -4, offset = 4 * 800 }
  }
  node {
    name   = "feed_rate"
    op     = "integrator"
    in     = ["error"]
    params = { initial = 200, min = 30, max = 600 }
  }
  output {
    name = "feed_rate"
    unit = "mm/min"
  }
}`,
}

type userProgram struct {
	sampling
	Inputs  []userInput  `json:"input" doc:"A signal that it reads."`
	Nodes   []userNode   `json:"node" doc:"One block of the diagram. Their order does not matter."`
	Outputs []userOutput `json:"output" doc:"A node that it sends out."`
}

type userInput struct {
	Name   string   `json:"name" doc:"What nodes call it. Without a sensor, it is also the output of the process to read."`
	Unit   string   `json:"unit" doc:"The unit to convert it to; \"1\" for a ratio."`
	Sensor *sdk.Ref `json:"sensor" kind:"sensor" doc:"The sensor to read."`
}

type userOutput struct {
	Name     string   `json:"name" doc:"The node. Without an actuator, it drives the input of the process with that name."`
	Unit     string   `json:"unit" doc:"The unit that the node's value is in."`
	Actuator *sdk.Ref `json:"actuator" kind:"actuator" doc:"The actuator to command."`
	Trace    bool     `json:"trace" doc:"Drives nothing, and only adds a column to the trace."`
}

type userNode struct {
	Name    string    `json:"name" doc:"What other nodes call it."`
	Op      string    `json:"op" doc:"What it computes. The page on control lists the operations."`
	In      []string  `json:"in" doc:"The nodes and inputs that it reads."`
	Params  any       `json:"params" doc:"The operation's numbers, by name."`
	Unit    *string   `json:"unit" doc:"The unit of its value, to be checked. Left out, it follows from its inputs where it can."`
	Weights []float64 `json:"weights" doc:"Of a sum."`
	X       []float64 `json:"x" doc:"Of a table."`
	Y       []float64 `json:"y" doc:"Of a table."`
	A       []float64 `json:"a" doc:"Of a state space, row by row."`
	B       []float64 `json:"b" doc:"Of a state space."`
	C       []float64 `json:"c" doc:"Of a state space."`
}

// diagram is the program under the user's own names.
func (u userProgram) diagram() (signal.Program, error) {
	program := signal.Program{Period: 1 / u.SampleRate}
	for _, in := range u.Inputs {
		program.Inputs = append(program.Inputs, signal.Port{Name: in.Name, Unit: in.Unit})
	}
	for _, out := range u.Outputs {
		program.Outputs = append(program.Outputs, signal.Port{Name: out.Name, Unit: out.Unit})
	}
	for i, n := range u.Nodes {
		node := signal.Node{Name: n.Name, Op: signal.Op(n.Op), In: n.In, Weights: n.Weights, X: n.X, Y: n.Y, A: n.A, B: n.B, C: n.C, Params: map[string]float64{}}
		given, isObject := n.Params.(map[string]any)
		for name, value := range given {
			number, isNumber := value.(float64)
			node.Params[name], isObject = number, isObject && isNumber
		}
		if n.Params != nil && !isObject {
			return program, sdk.Invalid(fmt.Sprintf("node[%d].params", i), "Invalid value for params", "Give bare numbers by name, as in { gain = 2 }. Use convert() on a quantity.")
		}
		program.Nodes = append(program.Nodes, node)
	}
	return program, nil
}

// Validate tries the diagram against a plant that has just what it asks for.
func (u userProgram) Validate(*sdk.Call) error {
	program, err := u.diagram()
	if err != nil {
		return err
	}
	if len(u.Inputs) == 0 || !slices.ContainsFunc(u.Outputs, func(out userOutput) bool { return !out.Trace }) {
		return sdk.Invalid("", "Program is not joined up", "A controller needs an input block, and an output block that drives something. To follow a schedule, read \"position\".")
	}
	var fault *signal.Error
	if errors.As(signal.Check([]signal.Program{program}, signal.Plant{Outputs: program.Inputs, Inputs: program.Outputs}), &fault) {
		return sdk.Invalid("", "Faulty signal program", "In this diagram, %s.", fault.Message)
	}
	return u.checkUnits()
}

// userLoop is one loop for each input, all to the same command.
type userLoop struct {
	loops   []*loop
	program signal.Program
	// scales turn each reading into the user's unit, and the user's command into the actuator's.
	scales       []float64
	commandScale float64
	commands     []string
}

func (u userProgram) prepareFor(call *sdk.Call, target sdk.Target) (joined userLoop, err error) {
	if joined.program, err = u.diagram(); err != nil {
		return joined, err
	}
	program, base := &joined.program, loop{Target: target, call: call, period: 1 / u.SampleRate}
	alias := func(name, source string) {
		program.Nodes = append(program.Nodes, signal.Node{Name: name, Op: signal.Sum, In: []string{source}})
	}
	for i, out := range u.Outputs {
		path, name := fmt.Sprintf("output[%d]", i), call.Address+"."+out.Name
		if !out.Trace {
			if err := base.attach(out.Name, out.Actuator, path); err != nil {
				return joined, err
			}
			if joined.commandScale, err = units.Convert(1, out.Unit, base.command.Unit); err != nil {
				return joined, sdk.Invalid(path+".unit", "Units do not match", "For %s, %v.", base.command.Name, err)
			}
			name, joined.commands = base.command.Name, append(joined.commands, out.Name)
		}
		if program.Outputs[i].Name = name; name != out.Name {
			alias(name, out.Name)
		}
	}
	for i, in := range u.Inputs {
		path, l := fmt.Sprintf("input[%d]", i), base
		if err := l.listen(in.Name, in.Sensor, path+".name"); err != nil {
			return joined, err
		}
		scale, err := units.Convert(1, l.measured.Unit, in.Unit)
		if err != nil {
			return joined, sdk.Invalid(path+".unit", "Units do not match", "%s is in %s, which cannot be read in %s. Correct the unit.", l.measured.Name, l.measured.Unit, in.Unit)
		}
		if program.Inputs[i].Name = l.measured.Name; l.measured.Name != in.Name {
			alias(in.Name, l.measured.Name)
		}
		joined.loops, joined.scales = append(joined.loops, &l), append(joined.scales, scale)
	}
	return joined, nil
}

func (u userProgram) Design(call *sdk.Call, target sdk.Target) (schemas.Design, error) {
	joined, err := u.prepareFor(call, target)
	return schemas.Design{Program: joined.program, Summary: fmt.Sprintf("a diagram of %d nodes", len(u.Nodes))}, err
}

func (u userProgram) Assess(call *sdk.Call, trial sdk.Trial) (report, error) {
	joined, err := u.prepareFor(call, trial.Target)
	if err != nil {
		return report{}, err
	}
	main := joined.loops[0]
	if len(trial.Model.Stations) == 0 {
		return report{}, noModel(trial.Target)
	}
	r := regulator{working: main.nominal(), deaf: main.input.Name == feedRatePort}
	// Only the readings that answer the command are in the loop.
	var readings []string
	var inLoop []int
	for i, l := range slices.Backward(joined.loops) {
		if slices.ContainsFunc(r.working, func(p point) bool { return l.plant(p.Station, p.Responses).At(1/p.Period) != 0 }) {
			main, readings, inLoop = l, append(readings, u.Inputs[i].Name), append(inLoop, i)
		}
	}
	diagram, _ := u.diagram()
	network, reason := linearise(diagram, readings, joined.commands)
	r.nonlinear, r.open = reason, func(p point, responses []signal.Response) linear.Response {
		plants := make([]linear.Response, len(inLoop))
		for k, i := range inLoop {
			plants[k] = joined.loops[i].plant(p.Station, responses)
		}
		return func(s complex128) complex128 {
			seen := make([]complex128, len(plants))
			for k, i := range inLoop {
				seen[k] = plants[k](s) * complex(joined.scales[i], 0)
			}
			command, _ := network.respond(s, seen)
			return -command * complex(joined.commandScale, 0)
		}
	}
	return main.assess(trial, r)
}
