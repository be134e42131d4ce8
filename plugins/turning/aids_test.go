package turning

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

func rigidityOf(diameter float64) float64 { return modulus * math.Pi * math.Pow(diameter, 4) / 64 }

func TestCompensationIsTheDeflectionUnderTheWholeChip(t *testing.T) {
	const length, diameter, depth = 400.0, 25.0, 0.02
	l := slender(length, diameter, depth)
	l.Compensate = true
	r, h := turn(l), math.Pow(length, 3)/(48*rigidityOf(diameter-depth))
	near(t, "the compensation", equipment.ErrorAt(&r.Compensation, length/2), -2*h*radialRatio*kc*0.2*depth, 0.01)

	l = slender(length, diameter, 1)
	plain := turn(l)
	l.Compensate = true
	if r = turn(l); r.FormError > plain.FormError/100 {
		t.Errorf("the form error falls from %g only to %g", plain.FormError, r.FormError)
	}
	// What a harder metal adds to the deflection is left, less what that takes off the depth.
	s := radialRatio * kc * 0.2 * math.Pow(length, 3) / (48 * rigidityOf(diameter-1))
	near(t, "the error with kc 20 % higher", turn(l, constant("hardness", "1", 0.2)).at(length/2), -0.2*equipment.ErrorAt(&r.Compensation, length/2)/(1+1.2*s), 0.15)

	l.Workpiece, l.Holding = shaftOf(equipment.Chuck, equipment.Section{To: 60, Diameter: 60, Bore: 20}), nil
	l.Tool.Bar = &equipment.Bar{Diameter: 14, Overhang: 70, Modulus: modulus, Density: 7850}
	bore := func() float64 { return must(boring{l}.Simulate(&sdk.Call{}, &sdk.Simulation{})).MaxDiameterError }
	with := bore()
	if l.Compensate = false; with > bore()/100 {
		t.Errorf("a bore's error falls from %g only to %g", bore(), with)
	}
}

func TestAScheduledFeedTakesItsTimeAndLeavesItsError(t *testing.T) {
	l := springy(10, 1e6)
	l.Workpiece = shaftOf(equipment.Chuck, equipment.Section{To: 100, Diameter: 400})
	l.Workpiece.Rigid, l.FeedSchedule = true, &schemas.Curve{X: []float64{0, 100}, Y: []float64{0.05, 0.25}}
	r := turn(l)
	near(t, "the time", r.CuttingTime, (500*math.Log(0.2/0.05)+25/0.2)/10, 0.001)
	for position, feed := range map[float64]float64{25: 0.1, 90: 0.2} {
		s := radialRatio * kc * feed / 1e4
		near(t, "the error", r.at(position), 2*2*s/(1+s), 0.015)
	}
}

func TestOpposedToolsShareTheFeedAndSpareTheShaft(t *testing.T) {
	l := slender(400, 25, 0.2)
	l.Machine.CarriageStiffness = new(20.0)
	one := turn(l)
	l.OpposedTool = &opposedTool{Imbalance: 0.1}
	two := turn(l)
	s := radialRatio * kc * 0.1 * (1/20e3 + 0.1*math.Pow(400, 3)/(48*rigidityOf(24.8)))
	near(t, "the error", two.at(200), 2*0.2*s/(1+s), 0.01)
	near(t, "the force on a tool", two.MaxCuttingForce, one.MaxCuttingForce/2, 0.01)
	near(t, "the power", two.MaxPower, one.MaxPower, 0.01)
	near(t, "the time", two.CycleTime, one.CycleTime, 1e-6)
}

// Two like tools on a rigid shaft have the roots of (1 + G·(R + K))² = (G·R)²·exp(−s·τ), in which neither phase stands out.
func TestTheLimitOfOpposedToolsAgainstTheirJointEquation(t *testing.T) {
	const hertz, damping, stiffness = 300.0, 0.03, 10e3
	for _, rpm := range []float64{7000, 9000, 12000, 15000} {
		l := ringing(toolMode("radial", hertz, damping, stiffness/1e3))
		l.Speed, l.OpposedTool = &rpm, &opposedTool{}
		perDepth, constant, want := radialRatio*kc/math.Sqrt(3), radialRatio*kc*0.01, math.Inf(1)
		for _, sign := range []float64{1, -1} {
			depthAt := func(f float64) complex128 {
				rigidity := complex(stiffness*(1-f*f/(hertz*hertz))+constant, stiffness*2*damping*f/hertz)
				return -rigidity / (complex(perDepth, 0) * (1 - cmplx.Rect(sign, -2*math.Pi*f*30/rpm)))
			}
			for f := hertz; f < 3*hertz; f += 0.01 {
				if a, b := depthAt(f), depthAt(f+0.01); imag(a)*imag(b) <= 0 && real(a) > 0 && cmplx.Abs(a-b) < 0.1*real(a) {
					want = min(want, real(a))
				}
			}
		}
		near(t, "the limit", limitsOf(l).CriticalDepth, want, 0.01)
	}
}

func TestOpposedToolsHalveTheLowestLimitOfAShaftAndADamperRaisesIt(t *testing.T) {
	l := slender(400, 40, 0.5)
	l.Tool.EnteringAngle, l.Feed, l.Workpiece.Damping, l.From, l.To = 60, 0.001, 0.02, new(199.0), new(201.0)
	l.Workpiece = l.Workpiece.WithSections(l.Workpiece.Sections)
	plain := floorOf(l, 5000, 9000)
	l.OpposedTool = &opposedTool{}
	near(t, "the limit with two tools", floorOf(l, 5000, 9000), plain/2, 0.02)

	// At the middle of a pinned shaft, half its mass moves.
	omega := l.Workpiece.NaturalFrequencies[0] * 2 * math.Pi
	l.OpposedTool, l.Dampers = nil, []damper{{200, 2 * 0.06 * omega * l.Workpiece.Mass / 2}}
	near(t, "the limit with a damper", floorOf(l, 5000, 9000), plain*0.08*1.08/(0.02*1.02), 0.03)
}

func TestToolLifeAndCost(t *testing.T) {
	l := springy(1e6, 1e6)
	l.Workpiece = shaftOf(equipment.Chuck, equipment.Section{To: 200, Diameter: 100})
	l.Workpiece.Rigid, l.Tool.Taylor = true, &equipment.Taylor{C: 280, M: 0.25, Y: 0.3, X: 0.1, EdgeCost: 4, ChangeTime: 120}
	l.Machine.HourlyRate, l.Machine.HandlingTime = new(72.0), new(30.0)
	r, speed := turn(l), math.Pi*0.1*600
	life := 60 * math.Pow(280/(speed*math.Pow(0.2, 0.3)*math.Pow(2, 0.1)), 4)
	near(t, "the life", r.ToolLife, life, 0.003)
	near(t, "the cost", r.Cost, 0.02*130+100/life*(4+0.02*120), 0.001)
	near(t, "the economic speed", r.EconomicSpeed, speed*math.Pow(life/(3*(120+4/0.02)), 0.25), 0.001)
}
