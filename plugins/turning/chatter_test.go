package turning

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/chipform/chipform/plugins/internal/contour"
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/lobes"
	"github.com/chipform/chipform/plugins/sdk"
)

func toolMode(direction string, frequency, damping, stiffness float64) equipment.LatheMode {
	return equipment.LatheMode{Direction: direction, Resonance: equipment.Resonance{Frequency: frequency, Damping: damping, Stiffness: &stiffness}}
}

// ringing is a pass at 60° along a rigid part, with the modes in the tool.
func ringing(modes ...equipment.LatheMode) longitudinal {
	l := slender(20, 400, 0.5)
	l.Workpiece.Rigid, l.Tool.EnteringAngle, l.Tool.Modes, l.Feed = true, 60, modes, 0.02
	return l
}

func limitsOf(l longitudinal) lobes.Results {
	o := must(l.layOut(&sdk.Call{}, contour.Outside))
	var results lobes.Results
	if err := o.judgeChatter(&sdk.Simulation{}, &results, o.prepare(nil)); err != nil {
		panic(err)
	}
	return results
}

func floorOf(l longitudinal, from, to float64) float64 {
	l.Chart = &lobes.Chart{From: &from, To: &to, Points: 120, MaxDepth: new(30.0)}
	return slices.Min(limitsOf(l).Lobes.Y)
}

func TestTheLowestLimitHasItsClosedForm(t *testing.T) {
	const zeta = 0.03
	floor := 2 * 20e3 * zeta * (1 + zeta) / kc
	near(t, "a radial mode's", floorOf(ringing(toolMode("radial", 250, zeta, 20)), 1000, 1400), floor/radialRatio*math.Tan(math.Pi/3), 0.002)
	near(t, "an axial mode's", floorOf(ringing(toolMode("axial", 250, zeta, 20)), 1000, 1400), floor/axialRatio, 0.002)
	if r := limitsOf(ringing(toolMode("tangential", 250, zeta, 20))); r.Chatter || r.CriticalDepth != 0 {
		t.Errorf("a tangential mode has the limit %v", r.CriticalDepth)
	}
	g := grooving{setup: ringing().setup, Position: 10, Depth: new(0.2), conditions: linearCut(0.05)}
	g.Tool.Width, g.Tool.Modes, g.Speed = 3, []equipment.LatheMode{toolMode("radial", 900, zeta, 20)}, new(30.0)
	groove := must(g.Simulate(&sdk.Call{}, &sdk.Simulation{}))
	if near(t, "a groove's width", groove.CriticalDepth, floor/radialRatio, 0.002); !groove.Chatter {
		t.Error("a groove of twice that does not chatter")
	}
}

// A pinned shaft's first mode has half its mass, and the stiffness π⁴EI/2L³ at the middle.
func TestASlenderShaftIsNearestToChatterInTheMiddle(t *testing.T) {
	l := slender(600, 20, 0.002)
	l.Workpiece.Damping, l.Tool.EnteringAngle, l.Speed, l.Feed = 0.02, 45, new(30.0), 0.002
	r, rigidity := limitsOf(l), modulus*math.Pi*160e3/64
	floor := 2 * math.Pow(math.Pi, 4) * rigidity / (2 * 600 * 600 * 600) * 0.02 * 1.02 / (kc * radialRatio)
	near(t, "the limit", r.CriticalDepth, floor, 0.01)
	near(t, "the limit at a quarter", equipment.ErrorAt(&r.CriticalDepthProfile, 150), 2*floor, 0.03) // where the other modes add a little
	near(t, "the frequency", r.ChatterFrequency, l.Workpiece.NaturalFrequencies[0]*1.02, 0.005)
	near(t, "the worst place", r.ChatterPosition, 300, 0.06)
}

// lateVibration is that near the end of a pass at a depth, over the feed.
func lateVibration(l longitudinal, depth float64) float64 {
	l.Depth, l.Vibration = &depth, true
	profile := turn(l).VibrationProfile
	if profile.Y == nil {
		return math.Inf(1)
	}
	return slices.Max(profile.Y[:len(profile.Y)/5]) / l.Feed
}

func TestTheSimulationSettlesJustUnderTheLimitAndChattersJustOverIt(t *testing.T) {
	t.Parallel()
	for seed := range uint64(16) {
		random := rand.New(rand.NewPCG(seed, 7))
		between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
		l := ringing(toolMode("radial", between(150, 400), between(0.02, 0.05), between(5, 20)))
		l.Speed, l.Tool.EnteringAngle, l.Machine.CarriageStiffness, l.Force.ProcessDamping = new(between(1500, 4000)), between(30, 70), new(between(30, 100)), float64(seed%3/2)*3e3
		if seed%2 == 1 {
			l.Tool.Modes, l.Tool.NoseRadius = append(l.Tool.Modes, toolMode("axial", between(300, 700), 0.03, between(10, 40))), 0.2
		}
		if seed%5 == 4 {
			l.Force.ChipLag = new(2e-4)
		}
		limit := limitsOf(l).CriticalDepth
		if under, over := lateVibration(l, 0.96*limit), lateVibration(l, 1.04*limit); under > 1e-3 || over < 0.05 {
			t.Errorf("seed %d: about %v mm, the vibration is %.3g and %.3g of the feed", seed, limit, under, over)
		}
	}
}

func TestAVibratingShaftChattersWhereThePlanSaysAndElseKeepsItsForm(t *testing.T) {
	t.Parallel()
	l := slender(300, 16, 0.1)
	l.Workpiece.Damping, l.Tool.EnteringAngle, l.Speed, l.Feed = 0.03, 60, new(3000.0), 0.1
	l.Machine.HeadstockStiffness, l.Machine.TailstockStiffness, l.Machine.CarriageStiffness = new(40.0), new(20.0), new(50.0)
	limits := limitsOf(l)
	l.Depth = new(0.6 * limits.CriticalDepth)
	still := turn(l)
	l.Vibration = true
	moving := turn(l)
	for _, position := range []float64{30, 150, 250} {
		near(t, fmt.Sprint("the error at ", position), moving.at(position), still.at(position), 0.003)
	}
	l.Depth = new(1.5 * limits.CriticalDepth)
	r := turn(l)
	for i, margin := range r.ChatterMarginProfile.Y {
		position := r.ChatterMarginProfile.X[i]
		// The tool comes from the tail, and chatter takes some way to grow.
		if vibration := equipment.ErrorAt(&r.VibrationProfile, position); margin > 1.2 && position > 150 && position < 280 && vibration > 1e-4 || margin < 0.8 && position < 150 && vibration < 5e-3 {
			t.Errorf("at %v mm the margin is %v, and the vibration %v mm", position, margin, vibration)
		}
	}
	if !r.Chatter || moving.Chatter {
		t.Error("the verdicts are wrong")
	}
}

func TestProcessDampingAndSpeedVariationRaiseTheLimitAtALowSpeed(t *testing.T) {
	t.Parallel()
	l := ringing(toolMode("radial", 200, 0.02, 10))
	l.Speed = new(600.0)
	plain := limitsOf(l).CriticalDepth
	l.SpeedVariation = &lobes.SpeedVariation{Amplitude: 0.2, Frequency: 1, Shape: "triangle"}
	varied := limitsOf(l).CriticalDepth
	l.Workpiece = shaftOf(equipment.Centers, equipment.Section{To: 10, Diameter: 400})
	l.Workpiece.Rigid = true
	if under, over := lateVibration(l, 0.8*varied), lateVibration(l, 1.1*varied); varied < 1.5*plain || under > 0.05 || over < 0.2 {
		t.Errorf("the limit rises from %v to %v mm, about which the vibration is %v and %v", plain, varied, under, over)
	}
	// The flank adds C·b/v·cos²κ of radial damping, on an edge b = depth/sin κ, so the limit solves a linear equation.
	l.SpeedVariation, l.Speed, l.Force.ProcessDamping = nil, new(20.0), 100
	speed, omega := math.Pi*400*20/60, 2*math.Pi*200
	added := 100 / math.Sin(math.Pi/3) / speed * 0.25 * omega
	near(t, "the limit with process damping", limitsOf(l).CriticalDepth, 2*10e3*0.02/(kc*radialRatio/math.Tan(math.Pi/3)-added), 0.035)
}
