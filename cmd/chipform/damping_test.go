package main

import (
	"math"
	"strconv"
	"strings"
	"testing"
)

// millRig cuts a slot in a part whose one mode, at 150 Hz and 5 N/µm, the teeth meet at 4,500 rpm.
const millRig = `
machine "mill" "m" {}
workpiece "block" "w" {
  material = "AW-7075"
  length   = 40
  mode {
    direction = "y"
    frequency = 150
    damping   = 0.01
    stiffness = 5
  }
  # WORKPIECE
}
tool "end_mill" "t" {
  diameter = 10
  teeth    = 2
  helix    = 0
  # TOOL
}
process "milling" "p" {
  machine        = machine.m
  workpiece      = workpiece.w
  tool           = tool.t
  speed          = 4500
  feed_per_tooth = 0.05
  depth          = 0.1
  controllers    = [controller.c]
  # PROCESS
  force {
    kc           = 600
    mc           = 0
    radial_ratio = 1 / 3
  }
}
`

func damper(lines string) string { return block(`controller "modal_damping" "c"`, lines) }

func with(spec string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(spec) }

// plateRig has a plate in place of the block, with points at the corners of its free edge, and cuts its face.
var plateRig = with(millRig,
	millRig[strings.Index(millRig, `workpiece "block"`):strings.Index(millRig, `tool "end_mill"`)],
	block(`workpiece "plate" "w"`, `material = "C45"; length = 150; width = 50; thickness = 5; damping = 0.005; modes = 3`+
		`; point {; name = "left"; x = 150; }; point {; name = "right"; x = 150; y = 50; }; point {; name = "waist"; x = 70; y = 25; }`),
	"# TOOL", "ball = true", "# PROCESS", "from = [60, 40]\nto = [66, 40]", "= 0.1\n", "= 0.002\n", "4500", "5660")

func (r *trial) mode(i int, field string) float64 {
	return r.value("control.c.modes").([]any)[i].(map[string]any)[field].(float64)
}

func TestAtResonanceTheVibrationFallsAsTheDampingRises(t *testing.T) {
	t.Parallel()
	const omega, mass = 2 * math.Pi * 150, 5e6 / (2 * math.Pi * 150) / (2 * math.Pi * 150)
	sensor := block(`sensor "accelerometer" "a"`, `measure = "workpiece_y"; bandwidth = 1000`) + block(`actuator "force" "f"`, `at = "workpiece_y"; time_constant = "0.5 ms"; dead_time = "0.3 ms"`)
	for name, c := range map[string]struct {
		spec    string
		damping float64
	}{
		"a damping":            {damper(`damping = 0.06`), 0.06},
		"a gain":               {damper(`gain = 5e5`), 0.01 + 5e5*0.707/mass/(2*omega*omega)},
		"through slow devices": {damper(`damping = 0.03; sensors = [sensor.a]; actuators = [actuator.f]`) + sensor, 0.03},
		"from a probe":         {damper(`damping = 0.03; sensors = [sensor.d]`) + block(`sensor "deflection" "d"`, `measure = "workpiece_y"`), 0.03},
	} {
		r := try(t, millRig+c.spec)
		near(t, name+": the damping", r.number("control.c.damping"), c.damping, 0.01*c.damping)
		// A filter's delay makes the loop's root fade a little faster than its response at resonance tells.
		near(t, name+": the ratio", r.number("control.c.rms_ratio"), 0.01/c.damping, 0.08*0.01/c.damping)
		if r.complaints() != "" || r.number("control.c.rms_ratio_with_mean") <= r.number("control.c.rms_ratio") {
			t.Errorf("%s: %s%v", name, r.complaints(), r.value("control.c"))
		}
	}
}

func TestAHalfWaveDampsLessThanTheConstantAtOneGain(t *testing.T) {
	t.Parallel()
	constant, half := try(t, millRig+damper(`gain = 1e6`)), try(t, millRig+damper(`gain = 1e6; form = "half_wave"`))
	added := constant.number("control.c.damping") - 0.01
	near(t, "the damping", half.number("control.c.damping"), 0.01+added*2/(3*math.Pi)/0.707, 0.0005)
	// The forced motion meets the half wave at some phase between its weakest and its strongest.
	below(t, "the ratio", half.number("control.c.rms_ratio"), 0.01/half.number("control.c.damping"))
	below(t, "the ratio", 0.01/(0.01+added*4/(3*math.Pi)/0.707), half.number("control.c.rms_ratio"))
}

func TestTheChatterLimitHasTheControllerInTheLoop(t *testing.T) {
	t.Parallel()
	slow := block(`sensor "accelerometer" "a"`, `measure = "workpiece_y"`) + block(`actuator "piezo" "z"`, `at = "workpiece_y"; stiffness = 2; stroke = 1; mass = 0.4; dead_time = "0.2 ms"`)
	for _, controller := range []string{damper(`damping = 0.05`), damper(`damping = 0.04; sensors = [sensor.a]; actuators = [actuator.z]`) + slow} {
		spec := with(millRig, "4500", "6000", "= 40\n", "= 150\n") + controller
		limit := try(t, spec).number("critical_depth")
		cut := func(share float64) *trial {
			return try(t, with(spec, "= 0.1\n", "= "+strconv.FormatFloat(share*limit, 'f', 4, 64)+"\n"))
		}
		under, over := cut(0.95), cut(1.05)
		below(t, "the limit without control", 1.5*under.number("control.c.uncontrolled.critical_depth"), limit)
		below(t, "the vibration that does not repeat", 50*under.number("aperiodic_vibration"), over.number("aperiodic_vibration"))
		if under.value("chatter") != false || over.value("chatter") != true || !over.Passed || !strings.Contains(over.complaints(), "predicted to chatter") {
			t.Errorf("under: %s\nover: %s", under.complaints(), over.complaints())
		}
	}
}

func TestClippingStartsALimitCycle(t *testing.T) {
	t.Parallel()
	spec := with(millRig, "4500", "6000", "= 0.1\n", "= 3\n")
	strong, weak := try(t, spec+damper(`damping = 0.1; max_force = 100`)), try(t, spec+damper(`damping = 0.1; max_force = 1`))
	if strong.complaints() != "" || strong.value("control.c.limit_cycle") != false {
		t.Errorf("a strong actuator: %s", strong.complaints())
	}
	if weak.value("chatter") != false || weak.value("control.c.limit_cycle") != true || !strings.Contains(weak.complaints(), "limit cycle") || !strings.Contains(weak.complaints(), "does not settle") {
		t.Errorf("a weak actuator: %s", weak.complaints())
	}
	near(t, "the force", spread(weak.column("workpiece_y_force")), 2, 1e-9)
}

func TestSpilloverRingsAHigherModeUnlessTheFilterOrTheSensorsShutItOut(t *testing.T) {
	t.Parallel()
	sensors := ""
	for _, point := range []string{"left", "right", "waist"} {
		sensors += block(`sensor "accelerometer" "`+point+`"`, `measure = "`+point+`"`)
	}
	run := func(lines string) *trial {
		return try(t, plateRig+sensors+damper(`modes = ["workpiece_mode_1"]; at = ["left"]; damping = 0.05; `+lines))
	}
	short := `; filter {; taps = 8; notches = false; }`
	open := run(`sensors = [sensor.right]` + short)
	if open.Passed || open.value("control.c.stable") != false || open.number("critical_depth") != 0 || !strings.Contains(open.complaints(), "% of this gain") || open.number("control.c.spillover") < 1 {
		t.Errorf("a short filter: %s", open.complaints())
	}
	// With no limit on the force, the simulation agrees by running away.
	if open.value("vibration_rms") != nil {
		t.Errorf("the unstable loop vibrates by %v", open.value("vibration_rms"))
	}
	// Three sensors shut the other modes out, but so short a filter lets the actuator be heard directly.
	const three = `sensors = [sensor.left, sensor.right, sensor.waist]`
	if r := run(three + short); r.value("control.c.stable") != false || r.value("vibration_rms") != nil {
		t.Errorf("three sensors and a short filter: %s", r.complaints())
	}
	for _, lines := range []string{`sensors = [sensor.right]`, three + with(short, "8", "50")} {
		r := run(lines)
		near(t, "the damping", r.mode(0, "damping"), 0.05, 0.001)
		below(t, "the spillover", r.number("control.c.spillover"), 0.05)
		below(t, "the ratio", r.number("control.c.rms_ratio"), 0.8)
	}
}

func TestSeveralModesShareSeveralActuators(t *testing.T) {
	t.Parallel()
	r := try(t, plateRig+damper(`modes = ["workpiece_mode_1", "workpiece_mode_2"]; damping = 0.04; at = ["left"]; actuators = [actuator.f]`)+
		block(`actuator "force" "f"`, `at = "right"; max_force = 0.001`))
	near(t, "the bending mode", r.mode(0, "damping"), 0.04, 0.0005)
	near(t, "the twisting mode", r.mode(1, "damping"), 0.04, 0.0005)
	near(t, "the force that saturates", spread(r.column("right_force")), 0.002, 1e-9)
	below(t, "the force that does not", 0.004, spread(r.column("left_force")))
}

func TestDampingCuresChatterInTurning(t *testing.T) {
	t.Parallel()
	spec := adding(with(rig(damper(`damping = 0.15`)), "= 90", "= 45", "= 40", "= 10", "axial_stiffness = 3", ""), "nose_radius    = 0", `mode {; direction = "radial"; frequency = 250; damping = 0.03; stiffness = 20; }`)
	if r := attempt(t, spec); !strings.Contains(r.complaints(), "vibration, set it to true") {
		t.Errorf("with no vibration: %s", r.complaints())
	}
	r := try(t, adding(spec, "# PROCESS", "vibration = true"))
	near(t, "the limit", r.number("critical_depth"), 2*20e3*0.15*1.15/940, 0.15)
	below(t, "the ratio", r.number("control.c.rms_ratio"), 0.05)
}

func TestAdaptiveFeedHoldsAMillsPowerThroughAHardBand(t *testing.T) {
	t.Parallel()
	r := try(t, with(millRig, "# PROCESS", "disturbances = [disturbance.d]", "= 40\n", "= 100\n", "= 0.1\n", "= 1\n", "= 5\n", "= 500\n")+
		block(`controller "adaptive_feed" "c"`, `measure = "power"; setpoint = 0.07`)+block(`disturbance "step" "d"`, `quantity = "hardness"; amount = 0.5; from = 50`))
	// The power is kc times the volume, over the efficiency.
	near(t, "the feed rate", r.between("feed_rate", 40, 41)[0], 0.07*0.8*60e6/6000, 5)
	near(t, "the feed rate in the band", r.between("feed_rate", 80, 81)[0], 0.07*0.8*60e6/9000, 5)
	below(t, "the margin", 30, r.number("control.c.phase_margin"))
}

func TestMistakesInMillingAndDampingNameTheirCure(t *testing.T) {
	t.Parallel()
	good := damper(`damping = 0.05`)
	for want, spec := range map[string]string{
		`Give direction = "down" or "up"`: adding(millRig, "# PROCESS", "width = 3") + good,
		"leave it out for a slot":         adding(millRig, "# PROCESS", "width = 11") + good,
		"give the workpiece a width":      adding(millRig, "# PROCESS", `width = 3; path = "parallel"`) + good,
		"the approach is added":           adding(millRig, "# PROCESS", "to = [50, 0]") + good,
		"with from the lower":             adding(millRig, "# PROCESS", "chart {; from = 9000; to = 5000; }") + good,
		"at most 37.5 Hz":                 adding(millRig, "# PROCESS", "speed_variation {; amplitude = 0.1; frequency = 50; }") + good,
		"adding up to 360°":               adding(millRig, "# TOOL", "pitch = [170, 170]") + good,
		"flutes are 0.05 mm long":         adding(millRig, "# TOOL", "flute_length = 0.05") + good,
		"stiffness or its mass":           adding(millRig, "stiffness = 5", "mass = 1") + good,
		"only a plate takes a mass":       adding(millRig, "# WORKPIECE", "point {; mass = 1; }") + good,
		`like the signal "speed"`:         adding(millRig, "# WORKPIECE", `point {; name = "speed"; }`) + good,
		"Move the point onto":             with(plateRig, "x = 70", "x = 170") + good,
		"so raise it":                     millRig + damper(`damping = 0.005`),
		"Raise sample_rate to 900 Hz":     millRig + damper(`damping = 0.05; sample_rate = 500`),
		`Use "workpiece_mode_1"`:          millRig + damper(`damping = 0.05; modes = ["1"]`),
		`Use "workpiece_y"`:               millRig + damper(`damping = 0.05; at = ["tip"]`),
		"each is at a node of it":         plateRig + damper(`damping = 0.05; modes = ["workpiece_mode_2"]; at = ["waist"]`),
		"Set its measure to a point":      millRig + damper(`damping = 0.05; sensors = [sensor.s]`) + block(`sensor "force" "s"`, `measure = "force_y"`),
		"leaves it out":                   millRig + block(`controller "program" "c"`, `input {; name = "workpiece_y_velocity"; unit = "mm/s"; }; node {; name = "workpiece_y_force"; op = "gain"; in = ["workpiece_y_velocity"]; params = { gain = -0.5 }; }; output {; name = "workpiece_y_force"; unit = "N"; }`),
	} {
		if r := attempt(t, spec); !strings.Contains(r.complaints(), want) {
			t.Errorf("want %q, got %s", want, r.complaints())
		}
	}
}
