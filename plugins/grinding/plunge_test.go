package grinding

import (
	"math"
	"slices"
	"testing"

	"github.com/chipform/chipform/plugins/grinding/internal/grind"
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/regenerative"
	"github.com/chipform/chipform/plugins/sdk"
)

const kept = seatB / (1 + seatB)

func TestTheForceBuildsUpAsASeries(t *testing.T) {
	states := must(seat(0).layOut(&sdk.Call{})).states(func(*grind.State, *grind.Inputs) {})
	// The blank is 1 % thicker than the finished part, and so 1 % faster.
	b := 1.01 * seatB
	for turn := 1; turn <= 6; turn++ {
		near(t, "the force", states[120*turn].Normal, 1.01*byArea*width*seatDepth*(1-math.Pow(b/(1+b), float64(turn))), 0.002)
	}
}

func TestSparkOutShrinksTheLagAsASeries(t *testing.T) {
	for _, turns := range []float64{0, 1, 5, 12} {
		r := seat(turns * period).made()
		near(t, "the size error", r.SizeError, 2*(seatB+0.5)*seatDepth*math.Pow(kept, turns), 0.004)
		near(t, "the runout of the spiral", r.Runout, seatDepth*math.Pow(kept, turns), 0.015)
		near(t, "the cycle time", r.CycleTime, 15+turns*period, 1e-6)
	}
	p := seat(0)
	p.Tolerance = new(0.001)
	r := p.made()
	near(t, "the spark-out for 1 µm", r.SparkOutNeeded, period*math.Log(0.001/(2*(seatB+0.5)*seatDepth))/math.Log(kept), 0.01)
	if p.SparkOut = r.SparkOutNeeded; p.made().MaxDiameterError > 0.001 {
		t.Error("the spark-out that is needed is not enough")
	}
	near(t, "B", r.RelativeStiffness, seatB, 1e-4)
	near(t, "Q′", r.SpecificRemovalRate, math.Pi*diameter*0.01, 0.01)
	near(t, "the power", r.MaxPower, 40*r.SpecificRemovalRate*width/0.8/1000, 1e-4)
	near(t, "the force ratio", r.MaxNormalForce, 2*r.MaxTangentialForce, 1e-9)
}

func TestRunoutFallsByTheSameRatioWhileTheWheelCutsAllRound(t *testing.T) {
	const amplitude = 0.1e-6
	ripple := func(stock float64) float64 {
		p := seat(0)
		p.setup = rigidOn(5, 400, stock)
		o := must(p.layOut(&sdk.Call{}))
		o.job.Scans = true
		states := o.states(func(s *grind.State, next *grind.Inputs) { next.Runout = amplitude * math.Cos(2*math.Pi*s.Angle) })
		// Against the same cut of a round blank, whose slide starts as high.
		round := o.states(func(_ *grind.State, next *grind.Inputs) { next.Allowance = amplitude })
		last := len(states) - 2
		var differences []float64
		for i := last - 120; i < last; i++ {
			differences = append(differences, states[i].Error-round[i].Error)
		}
		return slices.Max(differences) - slices.Min(differences)
	}
	near(t, "the runout's ratio over 3 revolutions", ripple(8*seatDepth)/ripple(5*seatDepth), math.Pow(kept, 3), 0.01)
}

func TestAThresholdAndWearLeaveErrorsThatNoSparkOutTakes(t *testing.T) {
	p := seat(20)
	p.Force = &force{Threshold: 0.5}
	r := p.made()
	near(t, "the error from the threshold", r.SizeError, 2*0.5*width/5e3, 0.001)
	near(t, "the force", r.MaxNormalForce, width*(0.5+byArea*seatDepth), 0.008)

	p.Force, p.Tool.GRatio = nil, new(10.0)
	// The ring that is ground is as much thinner than the stock as the wheel has worn.
	share := (diameter + 0.15) / (10 * 400)
	r = p.made()
	near(t, "the wear", r.WheelWear, 0.15*share/(1+share), 0.002)
	near(t, "the error from the wear", r.SizeError, 2*r.WheelWear, 0.002)
}

func TestTheShaftBendsAndTiltsUnderTheWheel(t *testing.T) {
	const x, length = 100.0, 400.0
	p := seat(0)
	p.setup, p.Position = rigidOn(5, length, 0.3), x
	p.Workpiece.Rigid = false
	// It is ground to size all along, so that one rigidity holds.
	p.Workpiece = p.Workpiece.WithSections([]equipment.Section{{To: x - 10, Diameter: diameter}, {From: x - 10, To: x + 10, Diameter: diameter + 0.6}, {From: x + 10, To: length, Diameter: diameter}})
	rigidity, r := modulus*math.Pi*math.Pow(diameter, 4)/64, p.made()
	b := byArea * width * (1/5e3 + x*x*(length-x)*(length-x)/(3*rigidity*length))
	near(t, "B", r.RelativeStiffness, b, 0.002)
	near(t, "the size error", r.SizeError, 2*(b+0.5)*seatDepth, 0.005)
	near(t, "the taper", r.Taper, 2*width*byArea*width*seatDepth*x*(length-x)*(length-2*x)/(3*rigidity*length), 0.02)
}

func TestStagesFollowInOrder(t *testing.T) {
	p := seat(0)
	p.Clearance, p.Stages = 0.05, []plungeStage{{goal{Depth: new(0.12)}, 1.2}, {goal{Depth: new(0.03)}, 0.12}}
	r := p.made()
	near(t, "the roughing time", r.StageTimes[0], 8.5, 1e-6)
	near(t, "the finishing time", r.StageTimes[1], 15, 1e-6)
	near(t, "the size error", r.SizeError, 2*(seatB+0.5)*0.0006, 0.004)
	near(t, "the part's diameter", r.Part.Sections[1].Diameter, diameter, 1e-9)
	// 6 µm a revolution at 314 mm/s take 75 W/mm, and Malkin's limit is 11.7 + 81.6.
	if near(t, "the burn ratio", r.BurnRatio, 75.4/93.3, 0.02); r.Burn {
		t.Error("it burns")
	}
	if p.Stages[0].Infeed = 2.4; !p.made().Burn {
		t.Error("it does not burn at twice the infeed")
	}
}

func modelFrom(models []regenerative.Model, input, output string) regenerative.Model {
	return models[slices.IndexFunc(models, func(m regenerative.Model) bool { return m.Input == input && m.Output == output })]
}

func TestThePlungeAnswersAnEndMomentWithK0OverOnePlusBD(t *testing.T) {
	const length, x, moment = 400.0, 250.0, 2.0
	p := seat(0)
	p.setup, p.Position = rigidOn(5, length, 0.001), x
	p.Workpiece.Rigid, p.Workpiece.Holding = false, equipment.ChuckPivot
	r := p.made()
	b, model := r.RelativeStiffness, modelFrom(r.LinearModels, "end_moment", "deflection")
	k0 := -1e3 * x * x * (length - x) / (4 * length * modulus * math.Pi * math.Pow(diameter, 4) / 64)
	near(t, "K0", model.StaticGain, k0, 0.005)
	first, second := model.Pade1.Denominator, model.Pade2.Denominator
	// The models keep their common factors, so they are compared by value.
	at := func(numerator, denominator []float64) float64 {
		return valueAt(numerator) / valueAt(denominator) / model.StaticGain
	}
	s := 2 * period
	near(t, "the first-order form", at(model.Pade1.Numerator, first), (1+0.5*s)/(1+(0.5+b)*s), 1e-6)
	near(t, "the second-order form", at(model.Pade2.Numerator, second), (1+0.5*s+s*s/12)/(1+(0.5+b)*s+s*s/12), 1e-6)

	p.Workpiece = p.Workpiece.WithSections([]equipment.Section{{To: length, Diameter: diameter + 0.3}})
	b, model = p.made().RelativeStiffness, modelFrom(p.made().LinearModels, "end_moment", "deflection")
	const step = 40 * 120
	states := must(p.layOut(&sdk.Call{})).states(func(s *grind.State, next *grind.Inputs) {
		if s.Angle >= 40 {
			next.EndMoment = moment
		}
	})
	for turn := range 5 {
		change := (states[step+120*turn+60].Deflection - states[step].Deflection) * 1e3
		near(t, "the simulated answer", change, moment*model.StaticGain*(1-math.Pow(b/(1+b), float64(turn+1))), 0.03)
	}
}

// valueAt is a polynomial at s = 2.
func valueAt(coefficients []float64) (value float64) {
	for _, c := range slices.Backward(coefficients) {
		value = 2*value + c
	}
	return value
}
