package grinding

import (
	"math"
	"testing"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/fixture"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

func TestTheLagBuildsUpAndSparksOutFromStrokeToStroke(t *testing.T) {
	const s = byArea * 5 / 2e3
	const kept = s / (1 + s)
	for _, sparks := range []int{0, 3} {
		b := barrel(2, 4)
		b.SparkOutStrokes = sparks
		r := b.made()
		near(t, "the error in the middle", r.at(150), 2*s*0.01*(1-math.Pow(kept, 4))*math.Pow(kept, float64(sparks)), 0.004)
		near(t, "the copy ratio", r.CopyRatio, kept, 1e-4)
		near(t, "the cycle time", r.CycleTime, float64(4+sparks)*period*(2+(300+2*width/3-width)/5), 1e-6)
		if len(r.Strokes) != 4+sparks || r.Strokes[3+sparks].FormError != r.FormError {
			t.Errorf("the strokes are %v", r.Strokes)
		}
	}
	b := barrel(2, 4)
	b.Tolerance = new(0.004)
	b.SparkOutStrokes = int(b.made().SparkOutNeeded)
	enough := b.made().MaxDiameterError
	if b.SparkOutStrokes--; enough > 0.004 || b.made().MaxDiameterError <= 0.004 {
		t.Errorf("%d strokes are not the fewest that are enough", b.SparkOutStrokes+1)
	}
}

func TestTheStationIsTheSimulatedLastStroke(t *testing.T) {
	b := barrel(2, 3)
	b.Force = &force{Threshold: 0.2}
	station := must(b.Probe(&sdk.Call{}, []schemas.Question{{Place: schemas.Place{Pass: 1, Position: 150}}}))[0].Station
	near(t, "the error", b.made().at(150), 2*station.Operating["radius_error"], 0.004)
}

func TestTheRestOfTheWheelRegrindsWhatItsLeadingEdgeLeft(t *testing.T) {
	const s = byArea * 5 / 2e3
	worst := func(wheel float64) float64 {
		b := barrel(2, 1)
		b.Tool.Width = wheel
		b.Workpiece.Sections[0].DiameterError = &schemas.Curve{X: []float64{0, 145, 145, 155, 155, 300}, Y: []float64{0, 0, 0.02, 0.02, 0, 0}}
		r := b.made()
		return r.at(150) - r.at(250)
	}
	near(t, "what a wheel one feed wide copies", worst(5), 0.02*s/(1+s), 0.13)
	if worst(40) > worst(5)/3 {
		t.Errorf("a wide wheel leaves %g of a ridge, and a narrow one %g", worst(40), worst(5))
	}
}

func TestOverrunRoundsOffAnOpenEndAndStopsAtAShoulder(t *testing.T) {
	b := barrel(2, 2)
	b.Workpiece = b.Workpiece.WithSections([]equipment.Section{{To: 50, Diameter: 40}, {From: 50, To: 52, Diameter: 28}, {From: 52, To: 300, Diameter: diameter + 0.04}})
	b.From, b.To, b.Overrun = new(52.0), new(300.0), new(15.0)
	o := must(b.layOut(&sdk.Call{}))
	near(t, "the wheel's last place at the shoulder", o.job.Head, 0.05, 1e-9)
	near(t, "the wheel's last place at the tail", o.job.Tail, 0.3+0.015-0.02, 1e-9)
	// With less of the wheel in the cut, the same dwell takes more.
	b.Stages[0].Strokes = new(1)
	over := b.made()
	b.Overrun = new(0.0)
	if flush := b.made(); over.at(299) > 0.7*flush.at(299) || over.Part.Sections[0].Diameter != 40 {
		t.Errorf("the tail is %g over with an overrun, and %g without", over.at(299), flush.at(299))
	}
}

// rod is one light stroke with a narrow wheel, so that the error is the deflection under a nearly constant force.
func rod(holds fixture.Holds) traverse {
	b := barrel(1e6, 1)
	b.Workpiece.Rigid, b.Workpiece.Holding, b.Holds = false, equipment.ChuckPivot, holds
	b.Tool.Width, b.Feed, b.Force = 1, new(1.0), &force{AxialRatio: new(0.0)}
	return b
}

func TestTheTailstockAndARestActAsTheBeamSays(t *testing.T) {
	const l, x, moment = 300.0, 180.0, 0.3
	rigidity := modulus * math.Pi * math.Pow(diameter, 4) / 64
	h, byMoment := x*x*x*(l-x)*(l-x)*(4*l-x)/(12*rigidity*l*l*l), -x*x*(l-x)/(4*rigidity*l)
	left := func(h, push float64) float64 { return 2 * (h*byArea*0.01 + push) / (1 + h*byArea) }
	near(t, "the plain error", rod(fixture.Holds{}).made().at(x), left(h, 0), 0.01)
	for name, holds := range map[string]fixture.Holds{
		"an end moment": {EndMoment: new(moment / 2)}, "an eccentric pull": {Tension: new(75.0), Eccentricity: new(2.0)}, "an eccentric push": {Tension: new(-75.0), Eccentricity: new(2.0)},
	} {
		near(t, "the error under "+name, rod(holds).made().at(x), left(h, byMoment*moment*1e3/2), 0.02)
	}
	rested := rod(fixture.Holds{Holding: new(equipment.Centers), SteadyRests: []fixture.SteadyRest{{Position: l / 2}}})
	near(t, "the error beside a rest", rested.made().at(l/4), left(23*math.Pow(l/2, 3)/(1536*rigidity), 0), 0.03)

	pulled := rod(fixture.Holds{Holding: new(equipment.TwoChucks), Tension: new(2e6)})
	k := math.Sqrt(2e6/rigidity) * l / 4
	near(t, "the error under an axial pull", pulled.made().at(l/2), left(l/(4*2e6)*(1-math.Tanh(k)/k), 0), 0.02)
}

func TestTheTraverseModelIsThePublishedOne(t *testing.T) {
	b := rod(fixture.Holds{Tension: new(1000.0)})
	b.Feed, b.Tool.Width, b.Force = new(20.0), 20, &force{AxialRatio: new(1.0), RadialRatio: new(2.0)}
	b.Machine.AxialStiffness = new(0.01)
	r, cut := b.made(), must(must(b.layOut(&sdk.Call{})).weakest())
	hyx, hyy := cut.Across.Feed, cut.Across.Passive
	a, s := cut.ByFeed.Feed*1e-4, hyx*cut.ByDepth.Feed+hyy*cut.ByDepth.Passive
	near(t, "A", a, byArea/2*0.01/(1+r.CopyRatio/(1-r.CopyRatio))/10, 0.01)
	near(t, "B", r.RelativeStiffness, a/(1+s), 1e-4)
	model := modelFrom(r.LinearModels, "tension", "deflection")
	near(t, "K0", model.StaticGain, 1e3*cut.ByTension/(1+s), 1e-4)
	const at = 2 * period
	near(t, "the second-order form", valueAt(model.Pade2.Numerator)/valueAt(model.Pade2.Denominator)/model.StaticGain,
		(1+(0.5+a)*at+at*at/12)/(1+(0.5+r.RelativeStiffness)*at+at*at/12), 1e-4)
	for _, c := range r.Couplings {
		if c.Name == "loss of depth" {
			near(t, "the cost of dropping the loss of depth", c.Cost, s, 0.02)
		}
		if c.Matters != (c.Name == "loss of depth" || c.Name == "axial regeneration") {
			t.Errorf("%+v", c)
		}
	}
}

func BenchmarkTraverse(b *testing.B) {
	job := barrel(2, 10)
	job.Workpiece.Rigid = false
	for b.Loop() {
		job.made()
	}
}
