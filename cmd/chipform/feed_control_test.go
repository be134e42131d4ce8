package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
)

const (
	ideal    = `measure = "cutting_force";`
	hardware = "sensor = sensor.s; actuator = actuator.a;"
	// smallStep is 2 % of the setpoint, at 20 mm.
	smallStep = "setpoint = { x = [20, 20], y = [958.8, 940] };"
)

var (
	dynamometer = block(`sensor "force" "s"`, "bandwidth = 15; sample_rate = 200")
	slowDrive   = block(`actuator "feed_drive" "a"`, `time_constant = "50 ms"; dead_time = "10 ms"`)
)

func adaptive(lines string) string { return block(`controller "adaptive_feed" "c"`, lines) }

func hardBand(amount float64) string {
	return block(`disturbance "step" "band"`, fmt.Sprintf(`quantity = "hardness"; amount = %v; from = 14; to = 27`, amount))
}

func TestTheSimulationAgreesWithTheLinearAnalysis(t *testing.T) {
	for name, blocks := range map[string][]string{
		"matched":     {adaptive(ideal + smallStep)},
		"plain PI":    {adaptive(ideal + smallStep + `tuning = "plain_pi"; factor = 1.5`)},
		"hardware":    {dynamometer, slowDrive, adaptive(hardware + smallStep + "factor = 3")},
		"second lead": {dynamometer, slowDrive, adaptive(hardware + smallStep + "cancel_drive_lag = true")},
		"servo":       {dynamometer, block(`actuator "feed_drive" "a"`, "bandwidth = 10"), adaptive(hardware + smallStep + "factor = 3; sample_rate = 100")},
		"by speed":    {dynamometer, block(`actuator "spindle" "a"`, "time_constant = 0.03"), adaptive(hardware + smallStep + "factor = 3")},
		"PID":         {block(`controller "pid" "c"`, ideal+smallStep+`output = "feed_rate"; kp = 0.03; ki = 0.5; kd = 0.002`)},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := try(t, rig(blocks...))
			misses, times := r.between("controller.c.error", 1, 19.999), r.between("time", 1, 19.999)
			settled := 0.0
			for i, miss := range misses {
				if math.Abs(miss) > 0.05*18.8 {
					settled = times[i] - times[0]
				}
			}
			below(t, "the overshoot", 0.03, r.number("control.c.overshoot"))
			near(t, "the overshoot", slices.Max(misses)/18.8, r.number("control.c.overshoot"), 0.012)
			near(t, "the settling time", settled, r.number("control.c.settling_time"), 0.04)
		})
	}
}

func TestTheGainMarginIsWhereTheSimulationTurnsUnstable(t *testing.T) {
	t.Parallel()
	spec := func(factor float64) string {
		return rig(dynamometer, slowDrive, adaptive(hardware+smallStep+fmt.Sprint("factor = ", factor)))
	}
	critical := 3 / math.Pow(10, try(t, spec(3)).number("control.c.gain_margin")/20)
	inside, outside := try(t, spec(1.06*critical)), try(t, spec(0.94*critical))
	below(t, "the ringing inside the margin", spread(inside.between("cutting_force", 1, 3)), spread(inside.between("cutting_force", 17, 19))/2)
	below(t, "the ringing outside it", 200, spread(outside.between("cutting_force", 1, 3)))
	if outside.Passed || outside.number("control.c.phase_margin") >= 0 || outside.value("control.c.overshoot") != nil || !strings.Contains(outside.complaints(), "unstable. Set factor =") {
		t.Errorf("an unstable loop gives %v: %s", outside.value("control.c"), outside.complaints())
	}
}

func TestTheWorstCaseAddsTheDisturbances(t *testing.T) {
	t.Parallel()
	worst := try(t, rig(hardBand(1), adaptive(ideal+`setpoint = 940; tuning = "speed_only"`))).number("control.c.worst_phase_margin")
	// Twice the hardness is twice the gain and twice B. This tuning depends on neither.
	least := math.Inf(1)
	for _, b := range []float64{0.8, 1.2} {
		spec := strings.Replace(rig(adaptive(ideal+`setpoint = 940; tuning = "speed_only"; factor = 1`)), "stiffness = 3", fmt.Sprint("stiffness = ", 3/(2*b)), 1)
		least = min(least, try(t, spec).number("control.c.phase_margin"))
	}
	near(t, "the worst margin", worst, least, 0.1)
}

func TestAFastLoopWindsUpOnRunoutAndQuietDoesNot(t *testing.T) {
	t.Parallel()
	run := func(tuning string) *trial {
		return try(t, rig(block(`disturbance "runout" "r"`, "amount = 0.05"), adaptive(ideal+"setpoint = 940;"+tuning)))
	}
	// The swing of the feed over three revolutions, from the nth on. The loop closes in the fourth.
	swing := func(r *trial, n float64) float64 {
		first := func(turns float64) int {
			return slices.IndexFunc(r.column("angle"), func(a float64) bool { return a >= turns })
		}
		return spread(r.column("feed_rate")[first(n):first(n+3)])
	}
	calm, wild := run(`tuning = "quiet"`), run("factor = 0.3")
	for _, n := range []float64{8, 11} {
		below(t, "the swing under a fast loop", 1.1*swing(wild, n-3), swing(wild, n))
		below(t, "the swing under quiet", swing(calm, n), 1.01*swing(calm, n-3))
	}
	const runout = 940 * 2 * 0.05 / 2
	near(t, "the swing of the force under quiet", spread(calm.between("cutting_force", 2, 4)), runout, 1)
	below(t, "that under a fast loop", 3*runout, spread(wild.between("cutting_force", 2, 4)))
	if calm.complaints() != "" || !strings.Contains(wild.complaints(), "fight runout") {
		t.Errorf("the plans say %q and %q", calm.complaints(), wild.complaints())
	}
}

// From 1 to 3 mm of stock, the ideal gain in feed is 2/(1 + 1/3).
func TestTheTimeSavedApproachesItsClosedForm(t *testing.T) {
	t.Parallel()
	missed := func(length string) float64 {
		spec := rig(block(`disturbance "ramp" "r"`, `quantity = "allowance"; start = -1; amount = 1`), adaptive(ideal+"setpoint = 1410; max_feed = 0.7"))
		r := try(t, strings.Replace(spec, "length   = 40", "length = "+length, 1))
		return math.Abs(r.number("control.c.uncontrolled.cycle_time")/r.number("control.c.cycle_time")/1.5 - 1)
	}
	short, long := missed("20"), missed("200")
	below(t, "the miss of a long pass", long, min(0.003, short/3))
}

func TestEntryAndGaps(t *testing.T) {
	t.Parallel()
	r := try(t, adding(rig(block(`disturbance "gap" "g"`, "from = 15; to = 25"), adaptive(ideal+"setpoint = 705; approach = 3")), "# PROCESS", "clearance = 5"))
	for what, window := range map[string][3]float64{"approach": {41, 44, 0.45}, "entry": {39.7, 39.9, 0.15}, "cut": {27, 35, 0.15}, "gap": {16, 22, 0.45}, "re-entry": {14.7, 14.9, 0.15}} {
		feeds := r.between("feed", window[0], window[1])
		near(t, "the feed in the "+what, stat.Mean(feeds, nil), window[2], 0.001)
		below(t, "its spread in the "+what, spread(feeds), 0.002)
	}
	below(t, "the peak force", r.number("max_cutting_force"), 1.02*705)
	below(t, "the roughness, for which a gap does not count", r.number("roughness"), 1000*0.25/4*math.Tan(5*math.Pi/180))
}

func TestTheOptionsForLargeDisturbances(t *testing.T) {
	t.Parallel()
	run := func(option string) *trial {
		return try(t, rig(hardBand(1), dynamometer, slowDrive, adaptive(hardware+"setpoint = 940; factor = 4;"+option)))
	}
	plain, relayed, varied := run(""), run("relay {;threshold = 0.05;}"), run("error_gain = 1")
	below(t, "the peak with a relay", relayed.number("control.c.peak_deviation"), 0.75*plain.number("control.c.peak_deviation"))
	forces, times := relayed.between("cutting_force", 20, 27), relayed.between("time", 20, 27)
	below(t, "the time to that peak", times[slices.Index(forces, slices.Max(forces))]-times[0], 0.2)
	below(t, "the relay's chatter, once settled", spread(relayed.between("cutting_force", 15, 20)), 1)
	// Where the plant's gain has halved, a higher gain makes up for it.
	below(t, "the sag with an error-dependent gain", slices.Min(plain.between("cutting_force", 5, 14)), slices.Min(varied.between("cutting_force", 5, 14)))
}

func TestTheFeedKeepsItsLimitsWithoutWindingUp(t *testing.T) {
	t.Parallel()
	for reason, c := range map[string]struct {
		machine, process, result string
		want                     float64
	}{
		"power":       {"power = 1.6", "", "max_power", 1.6},
		"torque":      {"max_torque = 40", "", "max_torque", 40},
		"roughness":   {"", "max_roughness = 6", "roughness", 6},
		"accuracy":    {"carriage_stiffness = 20", "tolerance = 0.05", "max_diameter_error", 0.05},
		"the machine": {"max_feed = 0.3", "", "max_cutting_force", 1410},
		"nothing":     {"", "", "max_cutting_force", 1880},
	} {
		r := try(t, adding(adding(rig(adaptive(ideal+"setpoint = 5000")), "MACHINE", c.machine), "# PROCESS", c.process))
		if near(t, "the cut limited by "+reason, r.number(c.result), 0.99*c.want, 0.0101*c.want); !r.Passed {
			t.Error(reason, r.complaints())
		}
	}
	// After 20 s at its cap, the loop answers a new setpoint at once.
	r := try(t, rig(adaptive(ideal+"setpoint = { x = [20, 20], y = [800, 3000] }; max_feed = 0.2")))
	near(t, "the force soon after", stat.Mean(r.between("cutting_force", 18.8, 19), nil), 800, 8)
}

func TestOverloadReactions(t *testing.T) {
	t.Parallel()
	run := func(reaction string) *trial {
		if reaction != "" {
			reaction = `overload {;limit = 1300; reaction = "` + reaction + `";}`
		}
		return try(t, rig(hardBand(1.5), adaptive(ideal+"setpoint = 940; min_feed = 0.15; factor = 4;"+reaction)))
	}
	none := run("")
	near(t, "the force at the floor", stat.Mean(none.between("cutting_force", 15, 20), nil), 2.5*705, 1)
	near(t, "the alarm's time", none.number("control.c.alarm_time"), 13/0.75, 1)
	near(t, "the force when it may slow further", stat.Mean(run("slow").between("cutting_force", 15, 20), nil), 940, 1)
	held := run("hold")
	below(t, "the force under holds", held.number("max_cutting_force"), 1320)
	below(t, "the least feed under holds", slices.Min(held.between("feed", 15, 20)), 1e-9)
	stopped := run("stop")
	near(t, "where it stops", slices.Min(stopped.column("position")), 26.9, 0.1)
	if !none.Passed || !strings.Contains(none.complaints(), "overload alarm") || stopped.Passed || stopped.value("cycle_time") != nil {
		t.Errorf("the plans say %q and %q", none.complaints(), stopped.complaints())
	}
}

func TestASetpointDerivedFromTheTolerance(t *testing.T) {
	t.Parallel()
	spec := func(stock string) string {
		spec := rig(block(`disturbance "step" "s"`, `quantity = "allowance"; from = 14; to = 27; amount = `+stock), adaptive(ideal+"max_feed = 0.2; tolerance_share = 0.2"))
		return adding(adding(spec, "MACHINE", "carriage_stiffness = 20"), "# PROCESS", "tolerance = 0.1")
	}
	// 940 N bend it by 18.8 µm, less 1 % for the depth lost. A fifth of the 50 µm on the radius is 500 N more.
	near(t, "the setpoint for stock that never reaches it", try(t, spec("0.1")).number("control.c.setpoint"), 931.2+500, 10)
	r := try(t, spec("3"))
	below(t, "the setpoint, less the peak deviation", r.number("control.c.setpoint"), 1300)
	below(t, "the form error", r.number("form_error"), 1.1*0.2*0.1)
	below(t, "that without control", 2*0.2*0.1, r.number("control.c.uncontrolled.form_error"))
}

func TestEachPassIsTunedForItself(t *testing.T) {
	t.Parallel()
	for _, kind := range []string{"adaptive_feed", "gain_tracking"} {
		for _, machine := range []string{"", "rapid_rate = 2000"} {
			spec := adding(rig(block(`controller "`+kind+`" "c"`, ideal+"setpoint = 800")), "MACHINE", machine)
			r := try(t, strings.Replace(spec, "speed     = 300", "cutting_speed = 60\npasses = 3\nspring_passes = 1", 1))
			for i, g := range r.value("control.c.gains_by_pass").([]any)[:3] {
				near(t, kind+"'s plant gain", g.(map[string]any)["plant"].(float64), 2350*2/(60e3/(math.Pi*(60-4*float64(i)))), 1e-3)
			}
			below(t, kind+"'s peak force", r.number("max_cutting_force"), 1.05*800)
			near(t, kind+"'s time", r.number("cutting_time"), 60*40*math.Pi/60e3*((60+56+52)*4700/800.0+48/0.2), 1)
		}
	}
}

func TestAModelThatIsTooFastDoesWorseThanOneTooSlow(t *testing.T) {
	t.Parallel()
	// With B = 0.09, the cut's mean lag is 0.118 s, and the hardware's 0.077 s.
	const lag = 0.195
	run := func(model string) *trial {
		spec := rig(hardBand(1), dynamometer, slowDrive, block(`controller "gain_tracking" "c"`, hardware+"setpoint = 940; min_feed = 0.002;"+model))
		return try(t, strings.Replace(spec, "stiffness = 3", "stiffness = 20", 1))
	}
	timed := func(order string, times float64) *trial {
		return run(order + fmt.Sprint("model_time_constant = ", times*lag))
	}
	miss := func(r *trial) float64 { return r.number("control.c.rms_error") }
	ringing := func(r *trial) float64 { return spread(r.between("cutting_force", 15, 18)) }
	matched, slow, fast := run(""), timed("", 7), timed("", 1.0/7)
	near(t, "the model's own lag", matched.number("control.c.gains.lag_time"), lag, 0.003)
	below(t, "the matched model's error", miss(matched), miss(slow))
	below(t, "the slow model's error", miss(slow), miss(fast))
	below(t, "the slow model's ringing", 10*ringing(slow), ringing(fast))

	const first = "model_order = 1;"
	best := miss(timed(first, 0.7))
	below(t, "a first-order model at its best", best, min(miss(timed(first, 0.15)), miss(timed(first, 3))))
	near(t, "a second-order model", miss(run("model_order = 2")), miss(matched), 0.1*miss(matched))
	if matched.value("control.c.phase_margin") != nil || matched.process().Control[0].Outcome.Reasons["phase_margin"] == "" {
		t.Error("its margins are not null with a reason")
	}
}

func TestGainTrackingHoldsTheLoadInEachOfManySimilarPasses(t *testing.T) {
	t.Parallel()
	// Each pass turns under 2 % faster than the last, but the sixth 9 % faster than the first.
	const passes, setpoint = 6, 235
	spec := rig(hardBand(1), block(`controller "gain_tracking" "c"`, ideal+"setpoint = 235; min_feed = 0.02"))
	r := try(t, strings.NewReplacer("speed     = 300", "cutting_speed = 60", "depth     = 2", "diameter = 54\npasses = 6").Replace(spec))
	inBand, settled := r.between("pass", 14, 16), make([]float64, passes)
	cutting := r.between("in_pass", 14, 16)
	for i, force := range r.between("cutting_force", 14, 16) {
		if cutting[i] == 1 {
			settled[int(inBand[i])-1] = force
		}
	}
	for pass, force := range settled {
		near(t, fmt.Sprint("the force in the hard band of pass ", pass+1), force, setpoint, 0.03*setpoint)
	}
}
