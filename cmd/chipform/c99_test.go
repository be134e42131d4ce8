//go:build peers && linux

package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/signal"
)

const cMain = `
#include <stdio.h>
static NAME_state state;
int main(void) {
    double in[NAME_inputs], out[NAME_outputs] = {0};
    for (NAME_init(&state);;) {
        for (int i = 0; i < NAME_inputs; i++)
            if (scanf("%lf", &in[i]) != 1) return 0;
        printf("%d", NAME_step(&state, in, out));
        for (int i = 0; i < NAME_outputs; i++) printf(" %.17g", out[i]);
        printf("\n");
    }
}
`

// wantSame returns how far each output has ranged.
func wantSame(t *testing.T, source string, program signal.Program, rows [][]float64) (ranges []float64) {
	t.Helper()
	dir := t.TempDir()
	write(t, dir+"/main.c", source+with(cMain, "NAME", regexp.MustCompile(`(\w+)_init`).FindStringSubmatch(source)[1]))
	mustRun(t, "cc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-O1", "-fsanitize=undefined,bounds", "-fno-sanitize-recover", "-o", dir+"/main", dir+"/main.c", "-lm")
	command := exec.Command(dir + "/main")
	command.Stdin = strings.NewReader(with(fmt.Sprint(rows), "[", " ", "]", " "))
	printed, err := command.Output()
	lines := strings.Split(string(printed), "\n")
	m, compileErr := signal.Compile([]signal.Program{program}, signal.Plant{Outputs: program.Inputs, Inputs: program.Outputs}, program.Period, 0)
	if err != nil || compileErr != nil || len(lines) != len(rows)+1 {
		t.Fatal(err, compileErr, len(lines))
	}
	ranges, first := make([]float64, len(m.Driven)), []float64(nil)
	for n, row := range rows {
		copy(m.Sensed, row)
		words := strings.Fields(lines[n])
		if failed := m.Step() != nil; failed != (words[0] == "1") {
			t.Fatalf("at sample %d, only one of the two fails", n)
		} else if first = append(first, m.Driven...)[:len(m.Driven)]; failed {
			continue
		}
		for i, want := range m.Driven {
			if got, _ := strconv.ParseFloat(words[i+1], 64); !(math.Abs(got-want) <= 1e-11*max(math.Abs(want), 1)) {
				t.Fatalf("at sample %d, %s is %v in C and %v in the interpreter", n, program.Outputs[i].Name, got, want)
			}
			ranges[i] = max(ranges[i], math.Abs(want-first[i]))
		}
	}
	return ranges
}

func TestPeerCMatchesTheInterpreterInEveryOperation(t *testing.T) {
	t.Parallel()
	type params = map[string]float64
	u, both, three := []string{"u"}, []string{"u", "w"}, []string{"u", "w", "time"}
	program := signal.Program{Name: "p", Period: 0.001, Inputs: []signal.Port{{Name: "u", Unit: "1"}, {Name: "w", Unit: "1"}}, Nodes: []signal.Node{{Name: "time", Op: signal.Time}, {Name: "size", Op: signal.Abs, In: u}}}
	for i, node := range []signal.Node{
		{Op: signal.Gain, In: u, Params: params{"gain": -2, "offset": 3}}, {Op: signal.Sum, In: both}, {Op: signal.Sum, In: three, Weights: []float64{1, -2, 3}},
		{Op: signal.Product, In: both}, {Op: signal.Product, In: three}, {Op: signal.Min, In: three}, {Op: signal.Max, In: both}, {Op: signal.Max, In: three},
		{Op: signal.Quotient, In: both}, {Op: signal.Sin, In: u}, {Op: signal.Sqrt, In: []string{"size"}}, {Op: signal.Quantize, In: u, Params: params{"step": 0.3}},
		{Op: signal.StateSpace, In: u, A: []float64{0, 1, -9000, -40}, B: []float64{0, 1}, C: []float64{9000, 1}, Params: params{"d": 0.5}},
		{Op: signal.Delay, In: u, Params: params{"time": 0.0034, "initial": 2}}, {Op: signal.Hold, In: u, Params: params{"time": 0.0075}},
		{Op: signal.Trail, In: both, Params: params{"distance": 40}}, {Op: signal.Limit, In: u, Params: params{"max": 0.5}},
		{Op: signal.RateLimit, In: u, Params: params{"rise": 100, "initial": -3}}, {Op: signal.Integrator, In: u, Params: params{"min": -0.01, "initial": 1}},
		{Op: signal.Integrator, In: []string{"u", "w", "u", "time"}}, {Op: signal.Table, In: u, X: []float64{-1, 0, 0, 1}, Y: []float64{3, 1, 2, -1}},
		{Op: signal.WindowMin, In: u, Params: params{"time": 0.007}}, {Op: signal.WindowMean, In: u, Params: params{"time": 0.011}}, {Op: signal.FIR, In: u, Weights: []float64{1, -2, 0.5, 4}},
		{Op: signal.Compare, In: both}, {Op: signal.Switch, In: three}, {Op: signal.Latch, In: both},
	} {
		node.Name = fmt.Sprintf("%s %d */ ??/", node.Op, i)
		program.Nodes, program.Outputs = append(program.Nodes, node), append(program.Outputs, signal.Port{Name: node.Name, Unit: "1", Max: new(50.0)})
	}
	random, rows := rand.New(rand.NewPCG(1, 1)), make([][]float64, 3000)
	for i := range rows {
		rows[i] = []float64{random.NormFloat64(), random.NormFloat64()}
	}
	rows[1000][1], rows[2990][0] = 0, math.NaN()
	source, err := program.C("a \"name\" */", "a title */ \"\\\n#error")
	if err != nil {
		t.Fatal(err)
	} else if at := slices.Index(wantSame(t, source, program, rows), 0); at >= 0 {
		t.Errorf("%s never changes", program.Outputs[at].Name)
	}
}

func TestPeerCMatchesThePlannedControllers(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"plate-piezo", "real-lathe", "thin-shaft"} {
		dir := copyOf(t, root+"/examples/"+name)
		blocks := planOf(t, chipform(t, dir, "apply", "-auto-approve", "-json", "-seed=1")).Blocks
		b := blocks[slices.IndexFunc(blocks, func(b formats.Block) bool { return b.Control != nil })]
		program := b.Designs[slices.IndexFunc(b.Designs, func(d schemas.Design) bool { return d.Address == b.Control[0].Address })].Program
		trace, rows := traceOf(t, dir, b.Address), [][]float64(nil)
		for n := range min(len(trace["time"]), 20_000) {
			rows = append(rows, nil)
			for _, port := range program.Inputs {
				rows[n] = append(rows[n], trace[port.Name][n])
			}
		}
		source := string(chipform(t, dir, "export", b.Control[0].Under(b.Address), "-format=c", "-seed=1"))
		if slices.Max(wantSame(t, source, program, rows)) == 0 {
			t.Errorf("the controller of %s does nothing", name)
		}
	}
}

func TestPeerLinuxCNCRunsAnExportedController(t *testing.T) {
	if !boxed(t) {
		return
	}
	dir := folderWith(t, rig(block(`controller "program" "own"`, block("input", `name = "cutting_force"; unit = "N"`)+
		block("node", `name = "feed_rate"; op = "gain"; in = ["cutting_force"]; params = { gain = -0.01, offset = 70 }`)+block("output", `name = "feed_rate"; unit = "mm/min"`))))
	const modules = "/usr/lib/linuxcnc/modules"
	mustRun(t, "cp", "-r", modules, "/tmp/modules")
	chipform(t, dir, "export", "controller.own", "-out=/tmp/modules/chipform_own.c")
	mustRun(t, "sh", "-c", "cd /tmp/modules && halcompile --compile chipform_own.c && chmod -R a+rX .")
	mustRun(t, "mount", "--bind", "/tmp/modules", modules)
	l := startLathe(t, "addf encoder ", "loadrt chipform_own\naddf chipform_own servo-thread\naddf encoder ")
	const in, out = "chipform_own.in0-cutting-force", "chipform_own.out0-feed-rate"
	l.hal("setp", "chipform_own.enable", "1")
	for _, c := range []struct {
		force       string
		rate, fault float64
	}{{"1000", 60, 0}, {"9000", 0, 0}, {"500", 65, 0}, {"nan", 0, 1}, {"500", 0, 1}} {
		l.hal("setp", in, c.force)
		eventually(t, "it answers "+c.force, func() bool { return l.pin(out) == c.rate && l.pin("chipform_own.fault") == c.fault })
	}
}
