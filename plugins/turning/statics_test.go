package turning

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/fixture"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

// The second method: virtual work over a diameter that is marched along the shaft.
func TestProfileAgainstVirtualWork(t *testing.T) {
	const length, diameter, depth, slices = 500.0, 20.0, 1.0, 500
	l := slender(length, diameter, depth)
	l.Machine.HeadstockStiffness, l.Machine.TailstockStiffness, l.Machine.CarriageStiffness = new(40.0), new(20.0), new(50.0)
	got := turn(l)
	var left [slices]float64
	for i := slices - 1; i >= 0; i-- {
		x := (float64(i) + 0.5) * length / slices
		h := math.Pow(1-x/length, 2)/40e3 + math.Pow(x/length, 2)/20e3 + 1/50e3
		for j := range slices {
			z := (float64(j) + 0.5) * length / slices
			d := diameter
			if j > i {
				d = diameter - 2*depth + 2*left[j]
			} else if j == i {
				d = diameter - depth
			}
			h += math.Pow(min(z*(length-x), x*(length-z))/length, 2) / (modulus * math.Pi * math.Pow(d, 4) / 64) * length / slices
		}
		for r, round := diameter/2-depth, 0; round < 200; round++ {
			force := kc * 0.2 * (depth - left[i])
			left[i] += (math.Hypot(r+h*radialRatio*force, h*force) - r - left[i]) / 2
		}
		if i%50 == 25 {
			near(t, "the diameter error", got.at(x), 2*left[i], 0.003)
		}
	}
	if got.FormShape != "barrel" {
		t.Errorf("the shape is %s", got.FormShape)
	}
}

func TestWhatFollowsFromTheProgramAlone(t *testing.T) {
	l := slender(100, 50, 2)
	l.Workpiece.Rigid, l.Speed, l.CuttingSpeed, l.Passes = true, nil, new(100.0), new(2)
	l.Machine.RapidRate, l.Tool.NoseRadius = new(6000.0), 0.8
	got, speeds := turn(l), []float64{100e3 / (math.Pi * 50), 100e3 / (math.Pi * 46)}
	near(t, "the force", got.MaxCuttingForce, 800, 1e-6)
	near(t, "the power", got.MaxPower, 800*100/60e3/0.8, 1e-6)
	near(t, "the torque", got.MaxTorque, 800*0.025, 1e-6)
	near(t, "the speed", got.MaxSpeed, speeds[1], 1e-9)
	near(t, "the cycle time", got.CycleTime, 60*100/0.2*(1/speeds[0]+1/speeds[1])+1, 1e-6)
	near(t, "the roughness", got.Roughness, 1.5625, 1e-6)
	near(t, "the mass", got.Part.Mass, 7850*math.Pi*0.021*0.021*0.1, 1e-9)
	if got.MaxDiameterError > 1e-12 || got.FormShape != "straight" {
		t.Errorf("a rigid cut leaves %v, %s", got.MaxDiameterError, got.FormShape)
	}
}

func TestErrorsAreCopiedFromPassToPass(t *testing.T) {
	l := springy(1, 1e6)
	l.Workpiece = shaftOf(equipment.Chuck, equipment.Section{To: 20, Diameter: 9000})
	l.Workpiece.Rigid = true
	softness := radialRatio * kc * 0.2 / 1e3
	copied := softness / (1 + softness)
	first := turn(l)
	near(t, "one pass", first.at(10), 2*2*copied, 1e-3)

	next := l
	next.Workpiece, next.Depth = first.Part, new(0.5)
	near(t, "the next process", turn(next).at(10), (2*0.5+first.at(10))*copied, 1e-3)
	l.SpringPasses = 2
	near(t, "two spring passes", turn(l).at(10), first.at(10)*copied*copied, 1e-3)
}

func TestFormShapes(t *testing.T) {
	for want, change := range map[string]func(*longitudinal){
		"taper": func(l *longitudinal) { l.Workpiece.Holding = equipment.Chuck },
		"hourglass": func(l *longitudinal) {
			l.Workpiece.Rigid, l.Machine.HeadstockStiffness, l.Machine.TailstockStiffness = true, new(9.0), new(9.0)
		},
		"wavy": func(l *longitudinal) { l.SteadyRests = []fixture.SteadyRest{{Position: 100}} },
	} {
		l := slender(200, 20, 0.3)
		if change(&l); turn(l).FormShape != want {
			t.Errorf("got %+v, want %s", turn(l).Form, want)
		}
	}
}

// A pass so light that the shaft keeps its size, and its force stays as programmed.
func TestTensionAndRests(t *testing.T) {
	const length, diameter, depth, x = 300.0, 20.0, 0.002, 150.0
	rigidity, force := modulus*math.Pi*math.Pow(diameter, 4)/64, radialRatio*kc*0.2*depth
	settled := func(h, push float64) float64 { return 2 * (h*force - push) / (1 + h*force/depth) }
	light := func(holding equipment.Holding) longitudinal {
		l := slender(length, diameter, depth)
		l.Workpiece.Holding = holding
		return l
	}
	const thrust = 1e5
	pushed, k := light(equipment.Centers), math.Sqrt(thrust/rigidity)
	pushed.TailstockThrust = new(thrust)
	near(t, "under thrust", turn(pushed).at(x), settled((math.Tan(k*x)/(2*k)-x/2)/thrust, 0), 0.002)

	followed := light(equipment.Centers)
	followed.FollowerRest = &fixture.FollowerRest{Stiffness: new(5.0)}
	near(t, "with a follower rest", turn(followed).at(x), settled(1/(48*rigidity/math.Pow(length, 3)+5e3), 0), 0.002)

	for _, tension := range []float64{2, -2} {
		eccentric := light(equipment.ChuckPivot)
		eccentric.Tension, eccentric.Eccentricity = &tension, new(3.0)
		near(t, "with an end moment", turn(eccentric).at(x), settled(7*math.Pow(length, 3)/(768*rigidity), 6*length*length/(32*rigidity)), 0.002)
	}
}

func TestADrivenTensionIsAsGoodAsAProgrammedOne(t *testing.T) {
	l := slender(300, 8, 0.05)
	l.Workpiece.Holding = equipment.ChuckPivot
	driven := turn(l, constant("tension", "kN", 9))
	l.Tension = new(9000.0)
	near(t, "the error", driven.MaxDiameterError, turn(l).MaxDiameterError, 0.01)
	answers := must(turning{l}.Probe(&sdk.Call{}, []schemas.Question{{Place: schemas.Place{Pass: 1, Position: 150}}, {Place: schemas.Place{Pass: 2}}}))
	near(t, "the static answer", 2*answers[0].Station.Operating["radius_error"], driven.at(150), 0.01)
	if answers[1].Reason == "" {
		t.Error("a pass that does not exist has an answer")
	}
}

func TestASteppedShaftIsCutToADiameter(t *testing.T) {
	l := slender(1, 1, 1)
	l.Workpiece = shaftOf(equipment.Centers, equipment.Section{To: 30, Diameter: 40}, equipment.Section{From: 30, To: 50, Diameter: 20},
		equipment.Section{From: 50, To: 80, Diameter: 32}, equipment.Section{From: 80, To: 100, Diameter: 25})
	l.From, l.To, l.Diameter, l.Depth = new(100.0), new(10.0), new(30.0), new(2.0)
	got := turn(l)
	var diameters []float64
	for _, s := range got.Part.Sections {
		diameters = append(diameters, s.Diameter)
	}
	if !slices.Equal(diameters, []float64{40, 30, 20, 30, 25}) || got.Part.Sections[2].DiameterError != nil {
		t.Errorf("the part is %v", diameters)
	}
	// Two passes reach only the Ø40 step. The third runs from 80 mm to 10 mm, through the air between.
	near(t, "the time", got.CuttingTime, (20+20+70)/(0.2*10), 1e-6)
	near(t, "the force", got.MaxCuttingForce, kc*0.2*5/3, 0.002)
}

func TestBoringLeavesTheBoreSmall(t *testing.T) {
	l := slender(40, 60, 0.5)
	l.Workpiece = shaftOf(equipment.Chuck, equipment.Section{To: 40, Diameter: 60, Bore: 12})
	l.Workpiece.Rigid, l.Tool.Bar = true, &equipment.Bar{Diameter: 8, Overhang: 70, Modulus: modulus}
	got, h, left := must(boring{l}.Simulate(&sdk.Call{}, &sdk.Simulation{})), math.Pow(70, 3)/(3*modulus*math.Pi*math.Pow(8, 4)/64), 0.0
	for range 200 {
		force := kc * 0.2 * (0.5 - left)
		left += (6.5 - math.Hypot(6.5-h*radialRatio*force, h*force) - left) / 2
	}
	near(t, "the error", got.at(20), -2*left, 1e-5)
	near(t, "the part's own", equipment.ErrorAt(got.Part.Sections[0].BoreError, 20), -2*left, 1e-5)
}

func TestFacingAtAConstantCuttingSpeed(t *testing.T) {
	l := springy(1e6, 2)
	l.Speed, l.CuttingSpeed, l.Machine.MaxSpeed = nil, new(200.0), new(1000.0)
	got := must(facing{setup: l.setup, Tool: l.Tool, Depth: 1, conditions: l.conditions}.Simulate(&sdk.Call{}, &sdk.Simulation{}))
	knee := 200e3 / (2 * math.Pi * 1000)
	secondsPerMM := func(r float64) float64 { return 60 / (0.2 * min(1000, 200e3/(2*math.Pi*r))) }
	near(t, "the time", got.CycleTime, quad.Fixed(secondsPerMM, 0, knee, 2, nil, 0)+quad.Fixed(secondsPerMM, knee, 200, 2, nil, 0), 1e-4)
	softness := axialRatio * kc * 0.2 / 2e3
	near(t, "the length error", equipment.ErrorAt(&got.LengthError, 200), softness/(1+softness), 1e-3)
	near(t, "the length", got.Part.Length, 19, 1e-12)
}

func TestADwellCutsAGrooveToSize(t *testing.T) {
	l := springy(2, 1)
	l.Workpiece.Sections[0].Diameter, l.Feed = 9000, 0.05
	b := radialRatio * kc * 3 / 2e3
	for _, dwell := range []float64{0, 1, 4} {
		g := grooving{setup: l.setup, Tool: equipment.GroovingInsert{Width: 3}, Position: 10, Depth: new(2.0), DwellRevolutions: dwell, conditions: l.conditions}
		got := must(g.Simulate(&sdk.Call{}, &sdk.Simulation{}))
		// The tool lags by B feeds, and its spiral by half of one. Each turn keeps B/(1+B) of that.
		near(t, "the error", got.MaxDiameterError, 2*0.05*(b+0.5)*math.Pow(b/(1+b), dwell), 0.01)
		near(t, "B", got.RelativeStiffness, b, 1e-9)
	}
}

func TestAnEndMomentBendsTheShaftAgainstTheTool(t *testing.T) {
	const length, diameter, x, moment = 400.0, 30.0, 250.0, 1.0
	l := slender(length, diameter, 0.01)
	l.Holding = new(equipment.ChuckPivot)
	plain := turn(l).at(x)
	l.EndMoment = new(moment)
	rigidity := modulus * math.Pi * math.Pow(diameter, 4) / 64
	h := x * x * x * (length - x) * (length - x) * (4*length - x) / (12 * rigidity * math.Pow(length, 3))
	near(t, "the change", turn(l).at(x)-plain, -2*1e3*moment*x*x*(length-x)/(4*length*rigidity)/(1+h*radialRatio*kc*0.2), 0.01)
}
