package main

import (
	"math"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/chipform/chipform/schemas/formats"
)

// rigSpec cuts a rigid part with a force that is linear in the chip: 940 N at
// 0.2 mm/rev and 60 mm/min, with B = 0.595 and a revolution of 0.2 s.
const rigSpec = `
machine "lathe" "m" {
  axial_stiffness = 3
  MACHINE
}
workpiece "shaft" "w" {
  material = "C45"
  length   = 40
  diameter = 60
  holding  = "chuck"
  rigid    = true
}
tool "insert" "t" {
  entering_angle = 90
  nose_radius    = 0
}
process "turning" "p" {
  machine   = machine.m
  workpiece = workpiece.w
  tool      = tool.t
  speed     = 300
  feed      = 0.2
  depth     = 2
  PROCESS
  force {
    kc           = 2350
    mc           = 0
    radial_ratio = 0.4
    axial_ratio  = 0.38
  }
}
`

// block writes a block whose lines are separated by semicolons.
func block(header, lines string) string {
	return header + " {\n" + strings.ReplaceAll(lines, ";", "\n") + "\n}\n"
}

// rig is the spec with the blocks added. Each disturbance and controller is wired in.
func rig(blocks ...string) string {
	lists := map[string][]string{}
	for _, b := range blocks {
		words := strings.Fields(strings.ReplaceAll(b, `"`, ""))
		lists[words[0]] = append(lists[words[0]], words[0]+"."+words[2])
	}
	return strings.Replace(rigSpec, "PROCESS", "disturbances = ["+strings.Join(lists["disturbance"], ", ")+"]\ncontrollers = ["+strings.Join(lists["controller"], ", ")+"]\n# PROCESS", 1) + strings.Join(blocks, "")
}

func adding(spec, place, lines string) string {
	return strings.Replace(spec, place, place+"\n"+strings.ReplaceAll(lines, ";", "\n"), 1)
}

// trial is a spec applied, whatever its verdict.
type trial struct {
	formats.Plan
	t       *testing.T
	dir     string
	columns map[string][]float64
}

func try(t *testing.T, spec string) *trial {
	t.Helper()
	r := attempt(t, spec)
	if formats.HasErrors(r.Diagnostics) {
		t.Fatalf("%+v", r.Diagnostics)
	}
	return r
}

func attempt(t *testing.T, spec string) *trial {
	t.Helper()
	r := &trial{t: t, dir: t.TempDir()}
	write(t, r.dir+"/main.hcl", strings.NewReplacer("MACHINE", "", "PROCESS", "").Replace(spec))
	printed, _ := exec.Command("chipform", "-chdir="+r.dir, "apply", "-auto-approve", "-json", "-seed=1").Output()
	r.Plan = planOf(t, printed)
	return r
}

func (r *trial) process() formats.Block {
	return r.Blocks[slices.IndexFunc(r.Blocks, func(b formats.Block) bool { return b.Address == "process.p" })]
}

// value follows a path such as "control.c.overshoot" into the process's results.
func (r *trial) value(path string) any {
	var value any = r.process().Outcome.Results
	for name := range strings.SplitSeq(path, ".") {
		object, _ := value.(map[string]any)
		value = object[name]
	}
	return value
}

func (r *trial) number(path string) float64 {
	r.t.Helper()
	number, ok := r.value(path).(float64)
	if !ok {
		r.t.Fatalf("%s is %v", path, r.value(path))
	}
	return number
}

func traceOf(t *testing.T, dir, address string) map[string][]float64 {
	header, rows, _ := strings.Cut(string(chipform(t, dir, "export", address)), "\n")
	names := strings.Split(regexp.MustCompile(` \[.*?\]`).ReplaceAllString(header, ""), ",")
	columns := make([][]float64, len(names))
	for i, cell := range strings.FieldsFunc(rows, func(r rune) bool { return r == ',' || r == '\n' }) {
		value, _ := strconv.ParseFloat(cell, 64)
		columns[i%len(names)] = append(columns[i%len(names)], value)
	}
	byName := map[string][]float64{}
	for i, name := range names {
		byName[name] = columns[i]
	}
	return byName
}

// between returns a column of the trace, where the position is within the bounds.
func (r *trial) between(column string, low, high float64) (values []float64) {
	r.t.Helper()
	if r.columns == nil {
		r.columns = traceOf(r.t, r.dir, "process.p")
	}
	for i, value := range r.columns[column] {
		if position := r.columns["position"][i]; low <= position && position <= high {
			values = append(values, value)
		}
	}
	if len(values) == 0 {
		r.t.Fatalf("no %s between %v and %v", column, low, high)
	}
	return values
}

func (r *trial) column(name string) []float64 { return r.between(name, math.Inf(-1), math.Inf(1)) }

// complaints joins the diagnostics, and the verdicts that did not pass.
func (r *trial) complaints() (text string) {
	for _, d := range r.Diagnostics {
		text += d.Summary + ": " + d.Detail + "\n"
	}
	for _, b := range r.Blocks {
		verdicts := b.Outcome.Verdicts
		for _, a := range b.Control {
			verdicts = slices.Concat(verdicts, a.Outcome.Verdicts)
		}
		for _, v := range verdicts {
			if !v.Passed {
				text += v.Label + ": " + v.Cure + "\n"
			}
		}
	}
	return text
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.6g, want %.6g ± %g", what, got, want, tolerance)
	}
}

func below(t *testing.T, what string, low, high float64) {
	t.Helper()
	if !(low < high) {
		t.Errorf("%s: %.6g is not below %.6g", what, low, high)
	}
}

func spread(values []float64) float64 { return slices.Max(values) - slices.Min(values) }
