package control

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/chipform/chipform/core"
	"github.com/chipform/chipform/plugins/internal/circuit"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

// saw is a process with the least that a feed controller needs. It answers no
// questions, and has no passes and no position. Its thrust lags the feed rate.
type saw struct {
	Controllers []struct{} `json:"controllers" kind:"controller"`
}

type sawn struct {
	Thrust float64 `json:"thrust"`
}

const sawGain, sawLag, sawPeriod = 5.0, 0.2, 0.1

var sawPlant = signal.Plant{Inputs: []signal.Port{{Name: "feed_rate", Unit: "mm/min"}}, Outputs: []signal.Port{{Name: "thrust", Unit: "N"}}}

func (saw) Model(*sdk.Call, bool) (schemas.Model, error) {
	return schemas.Model{Plant: sawPlant, Stations: []schemas.Station{{
		Period: sawPeriod, Operating: map[string]float64{"feed_rate": 100, "thrust": 100 * sawGain},
		Responses: []signal.Response{{Input: "feed_rate", Output: "thrust", Transfer: circuit.AllPole(sawGain, 0, sawLag)}},
	}}}, nil
}

func (saw) Simulate(_ *sdk.Call, simulation *sdk.Simulation) (result sawn, err error) {
	const step = 1e-3
	programs, err := signal.Compile(simulation.Programs, sawPlant, step, simulation.Seed)
	for i := 0; i < 10_000 && err == nil; i++ {
		programs.Sensed[0] = result.Thrust
		err = programs.Step()
		result.Thrust += (sawGain*programs.Driven[0] - result.Thrust) * step / sawLag
	}
	return result, err
}

func TestMain(m *testing.M) {
	if os.Args[len(os.Args)-1] != "serve" {
		m.Run()
		return
	}
	plugin := Plugin()
	plugin.Types = append(plugin.Types, sdk.Process[saw](sdk.Info{Name: "saw"}))
	sdk.Serve(plugin)
}

func TestFeedControllersServeAProcessThatTheyDoNotKnow(t *testing.T) {
	self, _ := os.Executable()
	engine := core.New(core.Config{Plugins: []core.PluginSource{{
		Command: []string{self, "serve"}, Types: map[schemas.Kind][]string{schemas.Process: {"saw"}, schemas.Controller: {"adaptive_feed", "gain_tracking"}},
	}}})
	defer engine.Close()
	for _, kind := range []string{"adaptive_feed", "gain_tracking"} {
		dir := t.TempDir()
		spec := "controller \"" + kind + "\" \"c\" {\n measure = \"thrust\"\n setpoint = 700\n}\nprocess \"saw\" \"p\" {\n controllers = [controller.c]\n}\n"
		if err := os.WriteFile(filepath.Join(dir, "main.hcl"), []byte(spec), 0o644); err != nil {
			t.Fatal(err)
		}
		plan := engine.Plan(t.Context(), core.Request{Dir: dir})
		if !plan.Passed {
			t.Fatal(kind, plan.Diagnostics)
		}
		if thrust := plan.Blocks[1].Outcome.Results["thrust"].(float64); math.Abs(thrust-700) > 0.01 {
			t.Errorf("%s holds %v N", kind, thrust)
		}
		// With its one lag cancelled, the loop has Butterworth poles.
		if overshoot, linear := plan.Blocks[1].Control[0].Outcome.Results["overshoot"].(float64); linear != (kind == "adaptive_feed") || linear && math.Abs(overshoot-math.Exp(-math.Pi)) > 0.003 {
			t.Errorf("%s overshoots by %v", kind, overshoot)
		}
	}
}
