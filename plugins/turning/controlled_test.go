package turning

import (
	"math"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/chipform/chipform/core"
	"github.com/chipform/chipform/plugins/control"
	"github.com/chipform/chipform/plugins/internal/contour"
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/plugins/shop"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

var served = []sdk.Plugin{shop.Plugin(), Plugin(), control.Plugin()}

func TestMain(m *testing.M) {
	for _, plugin := range served {
		if os.Args[len(os.Args)-1] == "serve-"+plugin.Name {
			sdk.Serve(plugin)
			return
		}
	}
	m.Run()
}

const controlledSpec = `
machine "lathe" "m" {}
tool "insert" "t" {
  entering_angle = 95
  nose_radius    = 0.8
}
workpiece "shaft" "w" {
  material = "C45"
  length   = 2000
  diameter = 125
  holding  = "centers"
}
sensor "force" "s" {
  bandwidth  = 100
  noise      = 2
  resolution = 1
}
actuator "feed_drive" "a" {
  bandwidth        = 20
  dead_time        = 0.01
  max_acceleration = 500
}
controller "adaptive_feed" "c" {
  sensor   = sensor.s
  actuator = actuator.a
  setpoint = 530
  tuning   = "quiet"
}
process "turning" "p" {
  machine     = machine.m
  workpiece   = workpiece.w
  tool        = tool.t
  speed       = 1000
  feed        = 0.2
  depth       = 1
  controllers = [controller.c]
}
`

// plannedPrograms returns a sensor's, a drive's and a controller's programs, as a plan designs them.
func plannedPrograms(t testing.TB) (programs []signal.Program) {
	var config core.Config
	for _, plugin := range served {
		source := core.PluginSource{Name: plugin.Name, Command: []string{must(os.Executable()), "serve-" + plugin.Name}, Types: map[schemas.Kind][]string{}}
		for _, offered := range must(plugin.Manifest()).Types {
			source.Types[offered.Kind] = append(source.Types[offered.Kind], offered.Name)
		}
		config.Plugins = append(config.Plugins, source)
	}
	engine, dir := core.New(config), t.TempDir()
	defer engine.Close()
	if err := os.WriteFile(filepath.Join(dir, "main.hcl"), []byte(controlledSpec), 0o644); err != nil {
		t.Fatal(err)
	}
	plan := engine.Plan(t.Context(), core.Request{Dir: dir})
	if !plan.Passed {
		t.Fatal(plan.Diagnostics)
	}
	for _, design := range plan.Blocks[len(plan.Blocks)-1].Designs {
		programs = append(programs, design.Program)
	}
	return programs
}

// cost is of the spec's pass, cut over that length.
func cost(length float64, programs []signal.Program) (steps, seconds, allocations float64) {
	l := slender(2000, 125, 1)
	l.From, l.To = new(0.0), &length
	l.Speed, l.Tool, l.Force = new(1000.0), equipment.Insert{EnteringAngle: 95, NoseRadius: 0.8}, &force{Kienzle: equipment.Kienzle{KC: new(1707.0), MC: new(0.28)}}
	step, _, _ := must(l.layOut(&sdk.Call{}, contour.Outside)).timing(programs)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	start := time.Now()
	steps = turn(l, programs...).CycleTime / step
	seconds = time.Since(start).Seconds()
	runtime.ReadMemStats(&after)
	return steps, seconds, float64(after.Mallocs - before.Mallocs)
}

// perStep takes the difference of two lengths, so that what a pass does once drops out.
func perStep(programs []signal.Program) (seconds, allocations float64) {
	steps0, seconds0, allocations0 := cost(400, programs)
	steps1, seconds1, allocations1 := cost(2000, programs)
	return (seconds1 - seconds0) / (steps1 - steps0), (allocations1 - allocations0) / (steps1 - steps0)
}

func TestAControlledStepDoesNotAllocate(t *testing.T) {
	if _, allocations := perStep(plannedPrograms(t)); allocations > 0.002 {
		t.Errorf("%v allocations a step", allocations)
	}
}

func BenchmarkControlledStep(b *testing.B) {
	programs := plannedPrograms(b)
	var bare, controlled, allocations float64
	for b.Loop() {
		for range 3 {
			without, _ := perStep(nil)
			with, allocated := perStep(programs)
			bare, controlled, allocations = bare+without, controlled+with, allocated
		}
	}
	b.ReportMetric(controlled/bare, "×bare-step")
	b.ReportMetric(1e9*bare/3/float64(b.N), "ns/bare-step")
	b.ReportMetric(math.Abs(math.Round(100*allocations)/100), "allocs/step")
}
