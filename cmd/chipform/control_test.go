package main

import (
	"fmt"
	"maps"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// amplitudeAt is a column's sine at the spindle's 5 Hz, over whole revolutions of the steady cut.
func (r *trial) amplitudeAt(column string) (sum complex128) {
	values, times := r.between(column, 10.0001, 30.0001), r.between("time", 10.0001, 30.0001)
	for i, value := range values {
		sum += cmplx.Rect(2*value/float64(len(values)), -2*math.Pi*5*times[i])
	}
	return sum
}

func TestWhatEachSensorReads(t *testing.T) {
	t.Parallel()
	sensors := []string{
		block(`sensor "force" "lagging"`, "bandwidth = 5; damping = 0.25; gain = 2"),
		block(`sensor "force" "rough"`, `noise = "0.02 kN"; resolution = 5; sample_rate = 50`),
		block(`sensor "deflection" "probe"`, ""), block(`sensor "diameter_gauge" "gauge"`, "distance = 4"),
		block(`sensor "spindle_power" "watts"`, "idle_error = 0.1"), block(`sensor "accelerometer" "shake"`, ""),
		block(`sensor "motor_current" "one"`, `sensitivity = "2 A/kN"; idle_current = 3; compensation = 2.5`),
		block(`sensor "motor_current" "two"`, `sensitivity = "2 A/kN"; idle_current = 3; axes = ["axial", "radial"]`),
	}
	spec := rig(append(sensors, block(`disturbance "runout" "r"`, "amount = 0.1"), block(`disturbance "step" "o"`, `quantity = "offset"; amount = 0.03; to = 8`))...)
	r := try(t, adding(adding(spec, "MACHINE", "carriage_stiffness = 20"), "# PROCESS",
		"sensors = [sensor.lagging, sensor.rough, sensor.probe, sensor.gauge, sensor.watts, sensor.shake, sensor.one, sensor.two]"))
	mean := func(column string) float64 { return stat.Mean(r.between(column, 10, 30), nil) }
	force := mean("cutting_force")
	near(t, "the power", mean("sensor.watts"), force*math.Pi*0.06*5/0.8/1000+0.1, 1e-4)
	near(t, "one motor's current", mean("sensor.one"), 0.002*0.38*force+0.5, 1e-4)
	near(t, "two motors' current", mean("sensor.two"), 0.002*math.Hypot(0.38, 0.4)*force, 1e-4)
	near(t, "the deflection", stat.Mean(r.between("sensor.probe", 1, 7), nil), 0.4*force/20e3, 5e-4)
	near(t, "the gauge, before it reaches the offset", stat.Mean(r.between("sensor.gauge", 4.2, 7.8), nil), 2*mean("deflection"), 1e-4)
	near(t, "the gauge, after", stat.Mean(r.between("sensor.gauge", 0.2, 3.8), nil), 2*(mean("deflection")+0.03), 1e-3)

	// At its natural frequency a second-order sensor lags by 90°, with a gain of 1/2ζ.
	resonance := r.amplitudeAt("sensor.lagging") / r.amplitudeAt("cutting_force")
	near(t, "the gain at resonance", cmplx.Abs(resonance), 2*2, 0.02)
	near(t, "the phase at resonance", cmplx.Phase(resonance), -math.Pi/2, 0.04)
	near(t, "the acceleration over the deflection", real(r.amplitudeAt("sensor.shake")/r.amplitudeAt("deflection")), -math.Pow(2*math.Pi*5, 2)/1000, 0.01)

	rough := r.between("sensor.rough", 10, 30)
	near(t, "the noise", math.Sqrt(stat.Variance(rough, nil)-stat.Variance(r.between("cutting_force", 10, 30), nil)), 20, 3)
	near(t, "the samples in 20 s", float64(len(slices.Compact(slices.Clone(rough)))), 950, 50)
	if slices.ContainsFunc(rough, func(v float64) bool { return math.Mod(v, 5) != 0 }) {
		t.Error("a reading lies between two steps")
	}
}

func TestADriveKeepsItsLimits(t *testing.T) {
	t.Parallel()
	r := try(t, rig(block(`actuator "feed_drive" "a"`, `dead_time = 0.1; max_feed_rate = 90; max_acceleration = 1`),
		adaptive(ideal+"actuator = actuator.a; setpoint = { x = [20, 20], y = [5000, 940] }; factor = 6; max_feed = 1")))
	rates, times := r.between("feed_rate", 0.1, 20), r.between("time", 0.1, 20)
	near(t, "the top feed rate", slices.Max(rates), 90, 1e-9)
	near(t, "the dead time", times[slices.IndexFunc(rates, func(v float64) bool { return v > 60.1 })]-times[0], 0.1, 0.01)
	near(t, "the time to the top", times[slices.Index(rates, slices.Max(rates))]-times[0], 0.1+0.5, 0.01)
}

func thinShaft(controller string, blocks ...string) string {
	return strings.NewReplacer("length   = 40", "length = 200", "diameter = 60", "diameter = 6", `"chuck"`, `"chuck_pivot"`, "rigid    = true", "",
		"speed     = 300", "speed = 3000", "feed      = 0.2", "feed = 0.1", "depth     = 2", "depth = 0.1", "axial_stiffness = 3", "",
	).Replace(rig(append(blocks, block(`controller "tension" "c"`, `measure = "radius_error"; max_force = 3000;`+controller))...))
}

func TestTensionControl(t *testing.T) {
	t.Parallel()
	eccentric := try(t, thinShaft("eccentricity = 2"))
	// An end moment M undoes the force F at x when M = F·x·(L−x)·(4L−x)/(3L²). The tangential deflection asks for a little more.
	// That is g_z²/2r, which the radial compliance h turns into a force.
	h := 7 * math.Pow(200, 3) / (768 * 210e3 * math.Pi * math.Pow(5.9, 4) / 64)
	near(t, "the pull at the middle", stat.Mean(eccentric.between("tension", 99, 101), nil), (9.4+23.5*23.5*h/5.8)*200*7/24/2, 5)
	below(t, "the form error", eccentric.number("form_error"), eccentric.number("control.c.uncontrolled.form_error")/20)

	harder := block(`disturbance "step" "h"`, `quantity = "hardness"; amount = 0.3`)
	blind, closed := try(t, thinShaft("eccentricity = 2; feedback = false", harder)), try(t, thinShaft("eccentricity = 2", harder))
	below(t, "the form error with feedback", closed.number("form_error"), blind.number("form_error")/5)
	if blind.value("control.c.phase_margin") != nil {
		t.Error("no feedback has a margin")
	}

	axial := try(t, thinShaft("setpoint = 0.033"))
	near(t, "the deflection that an axial pull holds", stat.Mean(axial.between("radius_error", 110, 120), nil), 0.033, 1e-4)
	near(t, "the pull where the shaft is stiff enough", slices.Max(axial.between("tension", 1, 20)), 0, 1e-9)
}

func TestPreloadAndRelease(t *testing.T) {
	t.Parallel()
	quill := block(`actuator "tailstock" "a"`, "time_constant = 0.01; slack = 1; take_up_speed = 120")
	r := try(t, adding(thinShaft("actuator = actuator.a; programmed_force = 2000; feedback = false; force_rate = 1000", quill), "# PROCESS", "passes = 2"))
	below(t, "the least pull while cutting", 0.97*2000, slices.Min(r.between("tension", 0.1, 199.99)))
	pulls := r.column("tension")
	below(t, "the pull at the end", pulls[len(pulls)-1], 0.01*3000)
	near(t, "the time before the slack is gone", r.column("time")[slices.IndexFunc(pulls, func(v float64) bool { return v > 0 })], 0.5, 0.01)
	near(t, "the time to preload and release, twice", r.number("cycle_time")-r.number("cutting_time"), 4*2, 0.1)
}

func TestTwoControllersShareAProcess(t *testing.T) {
	t.Parallel()
	r := try(t, thinShaft("eccentricity = 2", block(`controller "adaptive_feed" "d"`, ideal+"setpoint = 30; factor = 4")))
	near(t, "the force", stat.Mean(r.between("cutting_force", 50, 150), nil), 30, 0.1)
	below(t, "the form error", r.number("form_error"), r.number("control.d.uncontrolled.form_error")/10)
}

func userProgram(nodes ...string) string {
	body := `input {;name = "force"; unit = "kN"; sensor = sensor.s;};output {;name = "rate"; unit = "mm/s"; actuator = actuator.a;}`
	for _, node := range nodes {
		body += ";node {;" + node + ";}"
	}
	return block(`controller "program" "c"`, body)
}

func TestAUsersProgramMatchesThePIDThatItSpellsOut(t *testing.T) {
	t.Parallel()
	own := try(t, rig(hardBand(0.3), dynamometer, slowDrive, userProgram(
		`name = "miss"; op = "gain"; in = ["force"]; params = { gain = -1, offset = 0.94 }`,
		`name = "sum"; op = "integrator"; in = ["miss"]; params = { initial = 0.2 }`,
		`name = "rate"; op = "sum"; in = ["miss", "sum"]; weights = [0.5, 5]`)))
	pid := try(t, rig(hardBand(0.3), dynamometer, slowDrive, block(`controller "pid" "c"`, hardware+"setpoint = 940; kp = 0.03; ki = 0.3")))
	for _, name := range []string{"phase_margin", "gain_margin", "worst_phase_margin", "overshoot", "cycle_time"} {
		near(t, name, own.number("control.c."+name), pid.number("control.c."+name), 0.01)
	}
	switching := try(t, rig(dynamometer, slowDrive, userProgram(`name = "rate"; op = "table"; in = ["force"]; x = [0.5, 1.5]; y = [1.1, 0.9]`)))
	if reason := switching.process().Control[0].Outcome.Reasons["phase_margin"]; !strings.Contains(reason, `"rate" is not linear`) {
		t.Errorf("the reason is %q", reason)
	}
}

func TestMistakesInControl(t *testing.T) {
	second := func(lines string) string { return block(`controller "gain_tracking" "d"`, lines) }
	for want, blocks := range map[string][]string{
		"algebraic loop runs through":       {dynamometer, slowDrive, userProgram(`name = "rate"; op = "sum"; in = ["force", "x"]`, `name = "x"; op = "abs"; in = ["rate"]`)},
		`"force" is in kN and "x" is in mm`: {dynamometer, slowDrive, userProgram(`name = "rate"; op = "sum"; in = ["force", "x"]`, `name = "x"; op = "constant"; params = { value = 1 }; unit = "mm"`)},
		`"rate" is in kN, and this output`:  {dynamometer, slowDrive, userProgram(`name = "rate"; op = "abs"; in = ["force"]`)},
		"cannot be read in kN":              {block(`sensor "deflection" "s"`, ""), slowDrive, userProgram(`name = "rate"; op = "gain"; in = ["force"]; params = { gain = 1 }`)},
		"can follow only one controller":    {dynamometer, slowDrive, adaptive(hardware + "setpoint = 900"), second(hardware + "setpoint = 900")},
		"drives already":                    {adaptive(ideal + "setpoint = 900"), second(ideal + "setpoint = 900")},
		"a force is needed":                 {adaptive(ideal + `setpoint = "2 kW"`)},
		`Did you mean "cutting_force"?`:     {adaptive(`measure = "cuting_force"; setpoint = 900`)},
		"either a sensor, or measure":       {adaptive("setpoint = 900")},
		"no tolerance":                      {adaptive(ideal)},
		"so no loop can hold it":            {block(`sensor "accelerometer" "s"`, ""), adaptive("sensor = sensor.s; setpoint = 1")},
		"always be an overload":             {adaptive(ideal + "setpoint = 900; overload {;limit = 800;}")},
		"Check its holding":                 {block(`controller "tension" "c"`, `measure = "deflection"; max_force = 100`)},
		"Wrong kind of actuator":            {dynamometer, block(`actuator "spindle" "a"`, ""), second(hardware + "setpoint = 900")},
		"over 100 times":                    {block(`controller "pid" "c"`, ideal+`output = "feed_rate"; setpoint = 0; ki = 0.2`)},
		"Check the sign":                    {block(`controller "pid" "c"`, ideal+`output = "feed_rate"; setpoint = 900; ki = -0.2; max = 100`)},
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			if r := attempt(t, rig(blocks...)); r.Passed || !strings.Contains(r.complaints(), want) {
				t.Errorf("got %q", r.complaints())
			}
		})
	}
}

func TestAnOutputHasTheUnitOfWhatItReadsAtAnyDepth(t *testing.T) {
	t.Parallel()
	spec := with(rig(block(`controller "adaptive_feed" "c"`, `for_each = toset(["a"]); measure = "cutting_force"; setpoint = 940`)), "[controller.c]", `[controller.c["a"]]`) + block(`variable "v"`, "default = 1")
	units := map[string]string{
		`control.c["a"].phase_margin`: "deg", `control.c["a"].uncontrolled.cycle_time`: "s", "force.kc": "MPa", "diameter_error.x[0]": "mm", "part.length": "mm", "machine.axial_stiffness": "N/µm", "type": "",
	}
	paths := slices.Sorted(maps.Keys(units))
	for i, path := range paths {
		spec += block(fmt.Sprintf(`output "o%d"`, i), "value = process.p."+path)
	}
	dir := folderWith(t, spec)
	plan, header := planOf(t, chipform(t, dir, "plan", "-json")), string(chipform(t, dir, "sweep", "-vary", "v=1"))
	for i, path := range paths {
		if got := plan.Outputs[fmt.Sprint("o", i)].Unit; got != units[path] {
			t.Errorf("%s is in %q", path, got)
		}
	}
	if !strings.Contains(header, "o0 [deg]") {
		t.Error(header)
	}
}
