package main

import (
	"math"
	"slices"
	"strings"
	"testing"
)

const grindingShop = `
machine "grinder" "m" {
  wheelhead_stiffness = 5
  MACHINE
}
workpiece "shaft" "w" {
  material = "C45"
  length   = 200
  diameter = 30
  holding  = "chuck_pivot"
}
tool "wheel" "t" {
  diameter = 400
  width    = 20
  # TOOL
}
`

// grinder wires blocks in, as rig does.
func grinder(kind, lines string, blocks ...string) string {
	_, wired, _ := strings.Cut(rig(blocks...), "depth     = 2\n")
	lists, _, _ := strings.Cut(wired, "# PROCESS")
	return grindingShop + block(`process "`+kind+`_grinding" "p"`, "machine = machine.m; workpiece = workpiece.w; tool = tool.t; speed = 200; wheel_speed = 35;"+lines+";"+lists) + strings.Join(blocks, "")
}

const (
	plungeCycle   = "position = 100; spark_out = 3; stage {; depth = 0.25; infeed = 0.6; }; stage {; depth = 0.02; infeed = 0.1; fixed = true; }"
	traverseCycle = "feed = 4; stage {; depth = 0.005; }"
)

func (r *trial) errorAt(position float64) float64 {
	xs, ys := r.value("diameter_error.x").([]any), r.value("diameter_error.y").([]any)
	i := slices.IndexFunc(xs, func(x any) bool { return x.(float64) >= position })
	share := (xs[i].(float64) - position) / (xs[i].(float64) - xs[i-1].(float64))
	return ys[i].(float64)*(1-share) + ys[i-1].(float64)*share
}

func TestAWheelOneFeedWideAgreesWithTurningAt90Degrees(t *testing.T) {
	t.Parallel()
	const bed = "headstock_stiffness = 40; tailstock_stiffness = 20; axial_stiffness = 0.05;"
	shaft := block(`workpiece "shaft" "w"`, `material = "C45"; length = 300; diameter = 12.1; holding = "chuck_pivot"`)
	const cut = "machine = machine.m; workpiece = workpiece.w; tool = tool.t; speed = 500; feed = 0.5; tension = 800; eccentricity = 0.5;"
	// The wheel's force on each mm² of chip is kc·vw/vs, which is 400 MPa here.
	ground := try(t, shaft+block(`machine "grinder" "m"`, bed+"wheelhead_stiffness = 10")+block(`tool "wheel" "t"`, "diameter = 400; width = 0.5")+
		block(`process "traverse_grinding" "p"`, cut+"wheel_speed = 31.4159; stage {; depth = 0.05; }; force {; kc = 40000; radial_ratio = 2; axial_ratio = 0.3; }"))
	turned := try(t, shaft+block(`machine "lathe" "m"`, bed+"carriage_stiffness = 10")+block(`tool "insert" "t"`, "entering_angle = 90; nose_radius = 0")+
		block(`process "turning" "p"`, cut+"depth = 0.05; force {; kc = 400; mc = 0; radial_ratio = 2; axial_ratio = 0.3; }"))
	form := turned.number("form_error")
	below(t, "a form error worth comparing", 0.005, form)
	for position := 10.0; position < 300; position += 20 {
		near(t, "the diameter error", ground.errorAt(position), turned.errorAt(position), 0.02*form)
	}
	near(t, "the normal force", ground.number("max_normal_force"), turned.number("max_radial_force"), 0.02*turned.number("max_radial_force"))
}

func TestFeedControllersHoldTheGrindingForce(t *testing.T) {
	t.Parallel()
	hard := block(`disturbance "step" "hard"`, `quantity = "hardness"; amount = 0.4; along = "diameter"; to = 29.75`)
	for _, kind := range []string{"adaptive_feed", "gain_tracking"} {
		r := try(t, grinder("plunge", plungeCycle, hard, block(`controller "`+kind+`" "c"`, `measure = "normal_force"; setpoint = 55`)))
		diameters, forces, rates := r.column("diameter"), r.column("normal_force"), r.column("feed_rate")
		for _, c := range []struct{ diameter, hardness float64 }{{29.8, 1}, {29.55, 1.4}} {
			i := slices.IndexFunc(diameters, func(d float64) bool { return d < c.diameter })
			near(t, kind+"'s force", forces[i], 55, 0.5)
			near(t, kind+"'s infeed", rates[i], 55/(c.hardness*2*40e3*20*math.Pi*c.diameter/60/35e3), 0.015)
		}
		near(t, "the fixed stage's time", r.value("stage_times").([]any)[1].(float64), 12, 1e-3)
	}
	hard = block(`disturbance "step" "hard"`, `quantity = "hardness"; amount = 0.6; to = 100`)
	r := try(t, grinder("traverse", traverseCycle, hard, block(`controller "adaptive_feed" "c"`, `measure = "radial_force"; setpoint = 8; factor = 3`)))
	near(t, "the force in the soft half", slices.Max(r.between("radial_force", 105, 120)), 8, 0.4)
	near(t, "the force in the hard half", slices.Max(r.between("radial_force", 30, 60)), 8, 0.4)
}

func TestAGaugeHoldsTheSizeAgainstWearAndDrift(t *testing.T) {
	t.Parallel()
	drift := block(`disturbance "thermal_drift" "d"`, `amount = "10 µm"; time_constant = 3`)
	oval := block(`disturbance "ovality" "o"`, `amount = "10 µm"`)
	gauge := block(`sensor "size_gauge" "s"`, "bandwidth = 5")
	r := try(t, adding(grinder("plunge", plungeCycle, drift, oval, gauge, block(`controller "sizing" "c"`, "sensor = sensor.s")), "# TOOL", "g_ratio = 20"))
	near(t, "the gauged size", r.number("size_error"), 0, 0.0003)
	near(t, "the size by the slide", r.number("control.c.uncontrolled.size_error"), 2*(0.01+r.number("wheel_wear")), 0.0005)
	passes := r.column("pass")
	near(t, "the size at the first switch", r.column("oversize")[slices.Index(passes, 2)], 0.04, 0.0003)

	r = try(t, grinder("plunge", with(plungeCycle, "spark_out = 3", "spark_out = 0"), block(`controller "sizing" "c"`, `switch_points = ["60 µm", "10 µm"]`)))
	near(t, "the size at a given switch point", r.number("size_error"), 0.01, 0.0003)
}

func TestTensionControlWorksInAPlunge(t *testing.T) {
	t.Parallel()
	r := try(t, with(grinder("plunge", plungeCycle, block(`controller "tension" "c"`, `measure = "deflection"; eccentricity = 5; max_force = 3000`)), "diameter = 30", "diameter = 14"))
	passes := r.column("pass")
	near(t, "the deflection in roughing", r.column("deflection")[slices.Index(passes, 2)-1], 0, 1e-4)
	below(t, "the phase margin", 30, r.number("control.c.phase_margin"))
}

func TestAGrooveAndAKeywayLeaveNoFormError(t *testing.T) {
	t.Parallel()
	cycle := traverseCycle + "; spark_out_strokes = 12"
	r := try(t, grinder("traverse", cycle, block(`disturbance "gap" "g"`, "from = 50; to = 60"), block(`disturbance "gap" "k"`, "from = 100; to = 150; arc = 30")))
	below(t, "the form error", r.number("form_error"), 0.001)
	below(t, "the roundness", r.number("roundness"), 0.001)
	near(t, "the force over the groove", slices.Max(try(t, with(grinder("traverse", traverseCycle, block(`disturbance "gap" "g"`, "from = 50; to = 100")), "width    = 20", "width = 4")).between("normal_force", 55, 90)), 0, 0)
}

func TestTheRouteCarriesItsErrorsAndItsTime(t *testing.T) {
	t.Parallel()
	spec := strings.ReplaceAll(read(t, root+"/examples/route/main.hcl"), `"grind"`, `"p"`)
	r := try(t, with(spec, "process.grind", "process.p"))
	last, time := math.Inf(1), 0.0
	for _, step := range r.value("part.route").([]any) {
		worst := step.(map[string]any)["max_diameter_error"].(float64)
		below(t, "the error after a step", worst, last/2)
		last, time = worst, time+step.(map[string]any)["cycle_time"].(float64)
	}
	near(t, "the route's time", r.number("part.route_time"), time, 1e-6)
	below(t, "the grinder's share of it", r.number("cycle_time")+100, time)
	// The first stroke touches off on the barrel's crest, so it leaves the barrel's ends alone.
	first := r.value("strokes").([]any)[0].(map[string]any)["form_error"].(float64)
	below(t, "the barrel that the first stroke leaves", 0.005, first)
}

func TestEccentricTensionOnTheGroundRod(t *testing.T) {
	t.Parallel()
	r := try(t, with(read(t, root+"/examples/ground-rod/main.hcl"), `grinding" "rod"`, `grinding" "p"`, "process.rod", "process.p"))
	below(t, "the gain in form", 5, r.number("control.pull.uncontrolled.form_error")/r.number("form_error"))
	for position := 30.0; position <= 290; position += 5 {
		near(t, "the error away from the chucks", r.errorAt(position), 0, 0.0005)
	}
}

func TestFaultsInAGrindingSpec(t *testing.T) {
	t.Parallel()
	sizing := block(`controller "sizing" "c"`, "")
	for want, spec := range map[string]string{
		"Wrong number of stages":        grinder("plunge", "position = 100"),
		"Stage needs one size":          grinder("plunge", "position = 100; stage {; infeed = 1; }"),
		"put the stages in order":       grinder("plunge", "position = 100; stage {; diameter = 29; infeed = 1; }; stage {; diameter = 29.5; infeed = 1; }"),
		"Cut leaves no metal":           grinder("plunge", "position = 100; stage {; depth = 150; infeed = 1; }"),
		"nowhere above 30 mm":           grinder("plunge", "position = 100; stage {; diameter = 30; infeed = 1; }"),
		"Cut beyond the shaft":          grinder("plunge", with(plungeCycle, "100", "300")),
		"Wheel hits the chuck":          grinder("plunge", with(plungeCycle, "100", "5")),
		"Speed given twice":             grinder("plunge", plungeCycle+"; work_speed = 20"),
		"The wheel may burst":           adding(grinder("plunge", plungeCycle), "# TOOL", "max_speed = 30"),
		"may burn in stage 1":           grinder("plunge", plungeCycle+"; burn_limit = 20"),
		"past the stage's end":          grinder("plunge", plungeCycle, block(`disturbance "step" "d"`, `quantity = "offset"; amount = 0.4`), sizing),
		"Wrong number of switch points": grinder("plunge", plungeCycle, block(`controller "sizing" "c"`, "switch_points = [0]")),
		"Process cannot be gauged":      grinder("traverse", traverseCycle, sizing),
		"Feed wider than the wheel":     grinder("traverse", with(traverseCycle, "feed = 4", "feed = 25")),
		"Traverse needs one feed":       grinder("traverse", traverseCycle+"; overlap = 3"),
		"Wheel too wide":                grinder("traverse", traverseCycle+"; from = 50; to = 60"),
		"No room to overrun":            grinder("traverse", traverseCycle+"; overrun = 5"),
		"Too many strokes":              grinder("traverse", "feed = 4; stage {; depth = 0.1; stroke_depth = 0.00001; }"),
		"axial push":                    grinder("traverse", traverseCycle+"; tension = -1e8"),
		"Gaps take the whole surface":   grinder("traverse", traverseCycle, block(`disturbance "gap" "g"`, "from = -1")),
	} {
		if complaints := attempt(t, spec).complaints(); !strings.Contains(complaints, want) {
			t.Errorf("want %q, got %s", want, complaints)
		}
	}
}
