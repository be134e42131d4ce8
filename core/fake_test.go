package core

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/signal"
)

// The test binary is also a plugin that knows no machining, and a host to kill.
func TestMain(m *testing.M) {
	switch os.Args[len(os.Args)-1] {
	case "chatty-plugin":
		fmt.Println("hello")
		fallthrough
	case "fake-plugin":
		sdk.Serve(sdk.Plugin{Name: "fake", Version: "1", Types: []sdk.Type{
			sdk.Block[clay](schemas.Workpiece, sdk.Info{Name: "clay"}),
			sdk.Process[press](sdk.Info{Name: "press"}),
			sdk.Signal[offset](schemas.Disturbance, sdk.Info{Name: "offset"}),
			sdk.Signal[gauge](schemas.Sensor, sdk.Info{Name: "gauge"}),
			sdk.Controller[level](sdk.Info{Name: "level"}),
		}})
	case "applying-host":
		limitFileSize()
		fmt.Print(asJSON(New(fakeConfig()).Apply(context.Background(), ApplyRequest{Request: Request{Dir: "."}}).Diagnostics))
	default:
		m.Run()
	}
}

func fakeConfig() Config {
	self, _ := os.Executable()
	return Config{Version: "test", Plugins: []PluginSource{
		{Name: "fake", Command: []string{self, "fake-plugin"}, Types: map[schemas.Kind][]string{
			schemas.Workpiece: {"clay"}, schemas.Process: {"press"}, schemas.Disturbance: {"offset"}, schemas.Sensor: {"gauge"}, schemas.Controller: {"level"},
		}},
		{Name: "chatty", Command: []string{self, "chatty-plugin"}, Types: map[schemas.Kind][]string{schemas.Tool: {"chatty"}}},
		{Name: "missing", Command: []string{self + ".missing"}, Types: map[schemas.Kind][]string{schemas.Tool: {"missing"}}},
	}}
}

type lump struct {
	Height float64 `json:"height" unit:"mm"`
}

type clay struct {
	lump
	Notes *sdk.File `json:"notes"`
}

func (c clay) Evaluate(*sdk.Call) (lump, error) { return c.lump, nil }

// press flattens clay by a depth that a push adds to.
type press struct {
	Workpiece    lump       `json:"workpiece" kind:"workpiece" consumes:"true"`
	Depth        float64    `json:"depth" unit:"mm" default:"1"`
	Limit        *float64   `json:"limit" unit:"mm"`
	Steps        int        `json:"steps" default:"200"`
	Misbehave    string     `json:"misbehave" default:""`
	InRun        bool       `json:"in_run"`
	Disturbances []struct{} `json:"disturbances" kind:"disturbance"`
	Controllers  []struct{} `json:"controllers" kind:"controller"`
	// A press writes its process's number to Signal, and then waits for Await to appear.
	Signal string `json:"signal" default:""`
	Await  string `json:"await" default:""`
}

type pressed struct {
	Depth float64 `json:"depth" unit:"mm"`
	Seed  float64 `json:"seed"`
	Part  lump    `json:"part" kind:"workpiece" types:"clay"`
}

var pressPlant = signal.Plant{Inputs: []signal.Port{{Name: "push", Unit: "mm", Additive: true}}, Outputs: []signal.Port{{Name: "depth", Unit: "mm"}}}

func (p press) Model(*sdk.Call, bool) (schemas.Model, error) {
	if p.Depth > p.Workpiece.Height {
		return schemas.Model{}, sdk.Invalid("depth", "Too deep", "Press less.")
	}
	return schemas.Model{Plant: pressPlant}, nil
}

func (p press) Probe(_ *sdk.Call, questions []schemas.Question) ([]schemas.Answer, error) {
	return []schemas.Answer{{Station: schemas.Station{Operating: map[string]float64{"depth": p.Depth + questions[0].Inputs["push"]}}}}, nil
}

func (p press) Simulate(call *sdk.Call, simulation *sdk.Simulation) (result pressed, err error) {
	if _, err := p.Model(call, false); err != nil {
		return result, err
	}
	programs, err := signal.Compile(simulation.Programs, pressPlant, 1, simulation.Seed)
	trace := simulation.Trace([]schemas.Column{{Name: "time", Unit: "s"}, {Name: "depth", Unit: "mm"}})
	for i := 0; i < p.Steps && err == nil; i++ {
		if err = programs.Step(); trace != nil {
			err = trace.Add([]float64{float64(i), p.Depth + programs.Driven[0]})
		}
		result.Depth = p.Depth + programs.Driven[0]
		programs.Sensed[0] = result.Depth
	}
	if err == nil {
		err = trace.Flush()
	}
	if err == nil && (trace != nil || !p.InRun) {
		err = p.misbehave(call, &result)
	}
	result.Seed, result.Part.Height = float64(simulation.Seed), p.Workpiece.Height-result.Depth
	call.Show(schemas.Figure{Name: "depth", Value: &result.Depth})
	if p.Limit != nil {
		call.Judge(schemas.Verdict{Name: "depth", Value: &result.Depth, Limit: *p.Limit})
	}
	return result, err
}

func (p press) misbehave(call *sdk.Call, result *pressed) error {
	if p.Signal != "" {
		_ = os.WriteFile(p.Signal, fmt.Appendln(nil, os.Getpid()), 0o644)
	}
	for p.Await != "" {
		if _, err := os.Stat(p.Await); err == nil {
			break
		}
		if err := call.Progress(0.5, "waiting"); err != nil {
			return err
		}
		time.Sleep(5 * time.Millisecond)
	}
	switch p.Misbehave {
	case "exit":
		os.Exit(7)
	case "panic":
		panic("in the call")
	case "crash":
		go func() { panic("in the background") }()
		time.Sleep(time.Hour)
	case "hang":
		time.Sleep(time.Hour)
	case "nan":
		result.Depth = math.NaN()
	case "bad plot":
		call.Plot(schemas.Plot{Title: "odd", Series: []schemas.Series{{X: []float64{1}}}})
	}
	return nil
}

func program(in []signal.Port, out signal.Port, nodes ...signal.Node) (schemas.Design, error) {
	return schemas.Design{Program: signal.Program{Inputs: in, Outputs: []signal.Port{out}, Nodes: nodes}}, nil
}

type offset struct {
	Amount float64 `json:"amount"`
	Unit   string  `json:"unit" default:"mm"`
}

func (o offset) Design(*sdk.Call, sdk.Target) (schemas.Design, error) {
	return program(nil, signal.Port{Name: "push", Unit: o.Unit}, signal.Node{Name: "push", Op: signal.Constant, Params: map[string]float64{"value": o.Amount}})
}

type gauge struct{}

func (gauge) Design(*sdk.Call, sdk.Target) (schemas.Design, error) {
	return program(pressPlant.Outputs, signal.Port{Name: "seen", Unit: "mm"}, signal.Node{Name: "seen", Op: signal.Abs, In: []string{"depth"}})
}

// level holds the depth that the process gives under a push of 1 mm.
type level struct {
	Sensor struct{} `json:"sensor" kind:"sensor"`
}

func (level) Design(_ *sdk.Call, target sdk.Target) (schemas.Design, error) {
	answers, err := target.Ask(schemas.Question{Inputs: map[string]float64{"push": 1}})
	if err != nil {
		return schemas.Design{}, err
	}
	design, err := program(target.Designs[len(target.Designs)-1].Program.Outputs, signal.Port{Name: "push", Unit: "mm"},
		signal.Node{Name: "error", Op: signal.Gain, In: []string{"seen"}, Params: map[string]float64{"gain": -0.25, "offset": 0.25 * answers[0].Station.Operating["depth"]}},
		signal.Node{Name: "push", Op: signal.Integrator, In: []string{"error"}})
	design.Summary = fmt.Sprint("seed ", target.Seed)
	return design, err
}

type gain struct {
	Saved float64 `json:"saved"`
}

func (level) Assess(_ *sdk.Call, trial sdk.Trial) (gain, error) {
	return gain{trial.Uncontrolled["depth"].(float64) - trial.Controlled["depth"].(float64)}, nil
}

// shop is an engine and a folder for one test.
type shop struct {
	*Engine
	t       testing.TB
	request Request
}

func newShop(t testing.TB, spec string) *shop {
	s := &shop{Engine: New(fakeConfig()), t: t, request: Request{Dir: t.TempDir()}}
	t.Cleanup(s.Close)
	s.write("main.hcl", spec)
	return s
}

func (s *shop) path(name string) string { return filepath.Join(s.request.Dir, name) }

func (s *shop) write(name, text string) {
	if err := os.WriteFile(s.path(name), []byte(strings.ReplaceAll(text, "DIR", filepath.ToSlash(s.request.Dir))), 0o644); err != nil {
		s.t.Fatal(err)
	}
}

func (s *shop) plan() *formats.Plan { return s.Plan(s.t.Context(), s.request) }

func (s *shop) apply() *formats.Plan { return s.Apply(s.t.Context(), ApplyRequest{Request: s.request}) }

func pressing(arguments string) string {
	return "workpiece \"clay\" \"c\" {\n height = 10\n}\nprocess \"press\" \"p\" {\n workpiece = workpiece.c\n" + arguments + "\n}\n"
}

func wantClean(t testing.TB, plan *formats.Plan) *formats.Plan {
	t.Helper()
	if len(plan.Diagnostics) > 0 {
		t.Fatal(asJSON(plan.Diagnostics))
	}
	return plan
}

func wantFault(t testing.TB, diagnostics []formats.Diagnostic, words ...string) {
	t.Helper()
	for _, want := range words {
		if len(diagnostics) != 1 || !strings.Contains(diagnostics[0].Summary+": "+diagnostics[0].Detail, want) {
			t.Fatalf("got %s\nwant one diagnostic with %q", asJSON(diagnostics), want)
		}
	}
}

func wantJSON(t testing.TB, got any, want string) {
	t.Helper()
	var wanted, normal any
	if err := json.Unmarshal([]byte(want), &wanted); err != nil || json.Unmarshal([]byte(asJSON(got)), &normal) != nil {
		t.Fatal(err)
	}
	if asJSON(normal) != asJSON(wanted) {
		t.Errorf("got  %s\nwant %s", asJSON(got), want)
	}
}
