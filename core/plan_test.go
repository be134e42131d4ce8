package core

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/chipform/chipform/schemas"
)

func TestAPartFeedsTheNextProcessWhateverTheOrderOfWriting(t *testing.T) {
	plan := wantClean(t, newShop(t, `
output "height" { value = process.second.part.height }
process "press" "second" {
  workpiece = process.p.part
  depth     = "2 mm"
}
`+pressing("")).plan())
	wantJSON(t, plan.Outputs, `{"height": {"value": 7, "unit": "mm"}}`)
	wantJSON(t, []string{plan.Blocks[0].Address, plan.Blocks[1].Address, plan.Blocks[2].Address}, `["workpiece.c", "process.p", "process.second"]`)
}

// Each of the two waits for the other, so they end only if they run together.
func TestIndependentBlocksRunInParallel(t *testing.T) {
	s := newShop(t, pressing("signal = \"DIR/p\"\nawait = \"DIR/q\"")+
		strings.NewReplacer(`"c"`, `"d"`, ".c", ".d", `"p"`, `"q"`).Replace(pressing("signal = \"DIR/q\"\nawait = \"DIR/p\"")))
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	wantClean(t, s.Plan(ctx, s.request))
}

func TestACycleIsNamed(t *testing.T) {
	s := newShop(t, pressing("depth = local.d")+"locals {\n d = process.p.depth\n}\n")
	wantFault(t, s.plan().Diagnostics, "process.p → local.d → process.p")
}

func TestOneStateOfAWorkpieceIsCutOnce(t *testing.T) {
	twice := pressing("") + "process \"press\" \"q\" {\n for_each = toset([\"a\", \"b\", \"c\"])\n workpiece = process.p.part\n}\n"
	s := newShop(t, twice)
	wantFault(t, s.plan().Diagnostics, `process.q["a"] uses up process.p.part`)
	wantFault(t, s.Validate(t.Context(), s.request), `process.q["a"] uses up process.p.part`)
}

func TestAPluginsDiagnosticPointsAtItsArgument(t *testing.T) {
	s := newShop(t, pressing("depth = 11")+`output "x" { value = process.p.depth }`)
	diagnostics := s.Validate(t.Context(), s.request)
	wantFault(t, diagnostics, "Too deep")
	wantJSON(t, diagnostics[0].Source, `{"file": "main.hcl", "line": 6, "column": 9, "end_column": 11, "text": "depth = 11", "text_column": 1}`)
	wantJSON(t, s.plan().Diagnostics, asJSON(diagnostics))
}

const controlled = `
disturbance "offset" "o" { amount = 3 }
sensor "gauge" "g" {}
controller "level" "l" {
  for_each = toset(["a"])
  sensor   = sensor.g
}
output "depth" { value = round(process.p.depth, 6) }
output "saved" { value = round(process.p.control.l["a"].saved, 6) }
`

func TestProgramsAreDesignedWiredAndAssessed(t *testing.T) {
	s := newShop(t, controlled+pressing("disturbances = [disturbance.o]\ncontrollers = values(controller.l)"))
	wantJSON(t, wantClean(t, s.plan()).Outputs, `{"depth": {"value": 2}, "saved": {"value": 2}}`)
	// The run draws a seed of its own, and yet runs the controller that was planned.
	result := wantClean(t, s.apply())
	if designs := result.Blocks[len(result.Blocks)-1].Designs; len(designs) != 3 || designs[2].Summary != "seed 1" || result.Seed == planSeed {
		t.Errorf("seed %d, designs %s", result.Seed, asJSON(designs))
	}
}

func TestFaultyWiring(t *testing.T) {
	const pushing = "disturbance \"offset\" \"o\" {\n amount = 1\n unit = \"N\"\n}\n"
	wantFault(t, newShop(t, pushing+pressing("disturbances = [disturbance.o]")).plan().Diagnostics, "disturbance.o cannot be wired into process.p", "a length is needed")
	wantFault(t, newShop(t, pushing+pressing("disturbances = [disturbance.o, disturbance.o]")).plan().Diagnostics, "named twice")
}

func TestAFailedVerdictFailsThePlanAndNothingElse(t *testing.T) {
	plan := wantClean(t, newShop(t, pressing("limit = 0.5")+`output "x" { value = process.p.depth }`).plan())
	if plan.Passed || plan.Outputs["x"].Value != 1.0 {
		t.Errorf("got %s", asJSON(plan))
	}
}

func TestABrokenPluginIsNamedOnce(t *testing.T) {
	for behaviour, words := range map[string]string{
		"exit": "exit status 7", "panic": "panic: in the call", "crash": "panic: in the background", "hang": "was silent for", "nan": "not finite", "bad plot": `plot "odd"`,
	} {
		t.Run(behaviour, func(t *testing.T) {
			t.Parallel()
			spec := pressing("for_each = toset([1, 2, 3])\nmisbehave = \"" + behaviour + "\"")
			s := newShop(t, strings.NewReplacer("height", "for_each = toset([1, 2, 3])\nheight", "workpiece.c\n", "workpiece.c[each.key]\n").Replace(spec))
			if behaviour == "hang" {
				s.config.PluginTimeout = 3 * time.Second
			}
			wantFault(t, s.plan().Diagnostics, `The plugin "fake"`, words)
		})
	}
}

func TestOnlyTheNeededPluginsStart(t *testing.T) {
	s := newShop(t, pressing(""))
	if wantClean(t, s.plan()); s.plugins[1].running != nil || s.plugins[1].failure != nil {
		t.Error("a plugin that the spec does not need was started")
	}
	wantFault(t, newShop(t, `tool "chatty" "t" {}`).plan().Diagnostics, `"chatty" did not start`, `printed "hello"`)
	wantFault(t, newShop(t, `tool "missing" "t" {}`).plan().Diagnostics, `"missing" did not start`)
	wantFault(t, newShop(t, `process "pres" "t" {}`).plan().Diagnostics, `Did you mean "press"?`)
}

func TestALongTemporaryFolderDoesNotBreakTheLaunch(t *testing.T) {
	s := newShop(t, pressing(""))
	long := s.path(strings.Repeat("x", 120))
	if err := os.Mkdir(long, 0o755); err != nil {
		t.Fatal(err)
	}
	t.Setenv("TMPDIR", long)
	wantClean(t, s.plan())
}

func TestMalformedResultsAreRefused(t *testing.T) {
	results := []schemas.Attribute{{Name: "n", Type: schemas.IntegerType}, {Name: "c", Type: schemas.CurveType}, {Name: "l", Type: schemas.NumberType, List: true}}
	for _, faulty := range []map[string]any{
		{"n": 1.5}, {"n": "1"}, {"l": 1.0}, {"l": []any{true}}, {"other": 1.0}, {"c": map[string]any{"x": []any{1.0, 0.0}, "y": []any{1.0, 1.0}}},
	} {
		if checkObject(faulty, results) == nil {
			t.Errorf("%v passes", faulty)
		}
	}
}

func manyPresses(count int) string {
	var spec strings.Builder
	for i := range count / 2 {
		spec.WriteString(strings.NewReplacer(`"c"`, fmt.Sprintf(`"c%d"`, i), ".c", fmt.Sprint(".c", i), `"p"`, fmt.Sprintf(`"p%d"`, i)).Replace(pressing(fmt.Sprint("depth = 1 / ", i+1))))
	}
	return spec.String()
}

func TestThePlanIsTheSameOnAnyNumberOfCores(t *testing.T) {
	s := newShop(t, manyPresses(60))
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := wantClean(t, s.plan())
	runtime.GOMAXPROCS(8)
	wantJSON(t, s.plan().Blocks, asJSON(one.Blocks))
}

func BenchmarkTenTimesTheBlocks(b *testing.B) {
	shops, seconds := [2]*shop{newShop(b, manyPresses(1_000)), newShop(b, manyPresses(10_000))}, [2]float64{}
	for _, s := range shops {
		wantClean(b, s.plan())
	}
	for b.Loop() {
		for _, i := range []int{0, 1, 0, 1, 0, 1} {
			start := time.Now()
			shops[i].plan()
			seconds[i] += time.Since(start).Seconds()
		}
	}
	b.ReportMetric(seconds[1]/seconds[0], "×time")
}
