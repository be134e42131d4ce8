package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/protocol"
	"github.com/chipform/chipform/schemas/signal"
)

// gadgetFault is how this process of the gadget is broken, if it is.
var gadgetFault string

// serveGadget is a third party's plugin. It takes its name, its version and its fault as arguments.
func serveGadget() {
	press := sdk.Info{Name: "press", Description: "A press.", Example: "process \"press\" \"p\" {\n load = 2\n}"}
	nudge := sdk.Signal[nudge](schemas.Controller, sdk.Info{Name: "nudge", Description: "Code.", Example: "controller \"nudge\" \"c\" {}"})
	switch gadgetFault = os.Args[3]; gadgetFault {
	case "chatty":
		fmt.Println("hello")
	case "later-protocol":
		protocol.Handshake.ProtocolVersion = 2
	case "no-example":
		press.Example = ""
	case "wrong-example":
		press.Example = "process \"press\" \"p\" {\n lode = 2\n}"
	case "rival":
		press.Name = "turning"
	case "immortal":
		// The pipe's other end stays open, so the plugin never sees its lifeline close.
		var kept *os.File
		os.Stdin, kept, _ = os.Pipe()
		defer func() { _ = kept.Close() }()
	}
	types := []sdk.Type{sdk.Process[pressing](press)}
	if os.Args[1] == "nudger" {
		types = []sdk.Type{nudge}
	} else if gadgetFault == "twice" {
		types = append(types, types[0])
	}
	sdk.Serve(sdk.Plugin{Name: os.Args[1], Version: os.Args[2], Types: types})
}

// gadget writes a script that starts it.
func gadget(t testing.TB, name, version, fault string) string {
	path := filepath.Join(t.TempDir(), name+".sh")
	write(t, path, fmt.Sprintf("#!/usr/bin/env sh\nexec gadget %s %s '%s'\n", name, version, fault))
	return path
}

type pressing struct {
	Load float64 `json:"load" unit:"N" range:"[0,)"`
}

type pressed struct {
	Depth   *float64 `json:"depth" unit:"mm"`
	Version string   `json:"version"`
}

func (pressing) Model(*sdk.Call, bool) (schemas.Model, error) { return schemas.Model{}, nil }

var pressings float64

func (p pressing) Simulate(call *sdk.Call, simulation *sdk.Simulation) (pressed, error) {
	depth, traced := 3*p.Load, 0.0
	switch gadgetFault {
	case "random":
		depth += rand.Float64()
	case "random-trace":
		traced = rand.Float64()
	case "stateful":
		pressings++
		depth += pressings
	case "own-process":
		depth += float64(os.Getpid())
	case "nan":
		depth = math.NaN()
	case "nan-at-zero":
		depth = 1 / p.Load
	case "null":
		return pressed{}, nil
	}
	for i := 0.0; i < 0.01/signal.StepFor(simulation.Programs, 1); i++ {
		if err := call.Progress(0, ""); err != nil && gadgetFault != "deaf" {
			return pressed{}, err
		}
		time.Sleep(100 * time.Millisecond)
	}
	trace := simulation.Trace([]schemas.Column{{Name: "time", Unit: "s"}, {Name: "depth", Unit: "mm"}})
	if trace != nil {
		_ = trace.Add([]float64{0, traced})
	}
	return pressed{&depth, os.Args[2]}, trace.Flush()
}

// nudge sends 30 mm/min, and 10 more for each kN. After 50 samples it may fail; a fault that starts with 2 spares the first cut.
type nudge struct {
	Sensor *sdk.Ref `json:"sensor" kind:"sensor"`
	Rate   float64  `json:"rate" default:"5"`
}

func (n nudge) Design(*sdk.Call, sdk.Target) (schemas.Design, error) {
	reading := signal.Port{Name: "cutting_force", Unit: "kN"}
	if n.Sensor != nil {
		reading.Name = n.Sensor.Address
	}
	return schemas.Design{Settings: map[string]any{"base": 30}, Program: signal.Program{
		Stepped: true, Period: 1 / n.Rate, Inputs: []signal.Port{reading}, Outputs: []signal.Port{{Name: "feed_rate", Unit: "mm/min", Max: new(60.0)}},
	}}, nil
}

var (
	_ sdk.Designer = nudge{}
	_ sdk.Coder    = nudge{}

	nudgings int
)

func (nudge) Start(design schemas.Design, _ uint64) (sdk.Step, error) {
	samples, fault := 0, gadgetFault
	if nudgings++; nudgings == 1 && fault != "" && fault[0] == '2' {
		fault = ""
	}
	return func(inputs, outputs []float64) error {
		if samples, outputs[0] = samples+1, design.Settings["base"].(float64)+10*inputs[0]; samples < 50 {
			return nil
		}
		switch fault {
		case "nan", "2nan":
			outputs[0] = math.NaN()
		case "error":
			return errors.New("the rules are lost")
		case "exit", "2exit":
			os.Exit(7)
		case "hang", "2hang":
			time.Sleep(time.Hour)
		}
		return nil
	}, nil
}
