package turning

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chipform/chipform/plugins/internal/contour"
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/regenerative"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/plugins/turning/internal/cut"
	"github.com/chipform/chipform/schemas/signal"
)

func TestTheForceBuildsUpRevolutionByRevolution(t *testing.T) {
	const period, steps = 0.1, 200
	for _, axial := range []float64{20, 2, 0.4} {
		l, b := springy(1e6, axial), axialRatio*kc*2/(axial*1e3)
		got, final, risen := turn(l), kc*2*0.2, 0.0
		must(must(l.layOut(&sdk.Call{}, contour.Outside)).job.Simulate(period/steps, &script{do: func(step int, state *cut.State, _ *cut.Inputs) {
			if step%steps == 0 && step > 0 && step < 8*steps {
				near(t, "the force", state.Forces.Cutting, final*(1-math.Pow(b/(1+b), float64(step/steps))), 1e-5)
			}
			if state.Forces.Cutting < final*(1-1/math.E) {
				risen = (float64(step) + 0.5) * period / steps
			}
		}}))
		near(t, "B", got.RelativeStiffness, b, 1e-5)
		near(t, "the rise time", got.RiseTime, risen, 0.005)
		near(t, "the sum of the time constants", got.TimeConstants[0]+got.TimeConstants[1], (0.5+b)*period, 1e-5)
		if b > 0.08 {
			near(t, "their product", got.TimeConstants[0]*got.TimeConstants[1], period*period/12, 1e-5)
		}
		if got.FormError > 1e-6 {
			t.Errorf("the entry shows in the profile, by %v mm", got.FormError)
		}
	}
}

// A small sine at each input of the simulation must come out as the linear model says.
func TestLinearResponsesAgainstTheSimulation(t *testing.T) {
	l := springy(3, 2)
	l.Workpiece = shaftOf(equipment.ChuckPivot, equipment.Section{To: 8, Diameter: 9000})
	l.Workpiece.Rigid, l.Tool, l.Feed = true, equipment.Insert{EnteringAngle: 60, NoseRadius: 0.8}, 0.1
	l.Force = &force{ChipLag: new(0.004), Handbook: []handbook{{Component: "cutting", C: 300, X: 1, Y: 0.75, N: -0.15, K: 1}}}
	along := must(l.layOut(&sdk.Call{}, contour.Outside)).operation
	plunge := must(facing{setup: l.setup, Tool: l.Tool, Depth: 2, Diameter: new(8984.0), conditions: l.conditions}.layOut(&sdk.Call{}))
	for _, o := range []*operation{along, plunge} {
		station := must(o.model(true)).Stations[0]
		for _, port := range o.inputs() {
			if slices.Contains(regenerative.Inputs[:5], port.Name) {
				compareWithSine(t, o, port, station.Responses)
			}
		}
		for i, exact := range station.Responses {
			if slow := complex(0, 0.1/station.Period); cmplx.Abs(exact.Transfer.At(slow)-station.Reduced[i].Transfer.At(slow)) > 1e-5*cmplx.Abs(exact.Transfer.At(slow)) {
				t.Errorf("the reduced form of %s to %s is off even at a low frequency", exact.Input, exact.Output)
			}
		}
	}
}

func compareWithSine(t *testing.T, o *operation, port input, responses []signal.Response) {
	const step, omega, settled, measured = 1e-4, 2 * math.Pi * 3, 30_000, 30_000
	outputs, found, size := o.outputs(), map[string]complex128{}, 1e-3
	if port.Name == "feed_rate" || port.Name == "speed" {
		size = 1
	}
	must(o.job.Simulate(step, &script{do: func(n int, state *cut.State, next *cut.Inputs) {
		*port.Field(next) += port.Scale * size * math.Cos(omega*(float64(n)+0.5)*step)
		for _, output := range outputs {
			if settled <= n && n < settled+measured {
				found[output.Name] += cmplx.Rect(output.Read(state)/output.Scale*2/measured/size, -omega*float64(n)*step)
			}
		}
	}}))
	for _, response := range responses {
		// In a plunge the radius shrinks meanwhile, which the linear model does not follow.
		if drifts := o.job.Plunge && (response.Output == "power" || response.Output == "torque"); response.Input != port.Name || drifts {
			continue
		}
		if want := response.Transfer.At(omega * 1i); cmplx.Abs(found[response.Output]-want) > 0.02*cmplx.Abs(want) {
			t.Errorf("plunge %v, %s to %s: simulated %.4g, linear %.4g", o.job.Plunge, port.Name, response.Output, found[response.Output], want)
		}
	}
}

func TestTheStaticGainOfTheTailstock(t *testing.T) {
	l := slender(300, 30, 0.05)
	l.Workpiece.Holding, l.Tension, l.Eccentricity = equipment.ChuckPivot, new(200.0), new(0.5)
	o := must(l.layOut(&sdk.Call{}, contour.Outside))
	station, compared := must(o.model(true)).Stations[6], 0
	for _, response := range station.Reduced {
		if nudge := map[string]float64{"tension": 1, "eccentricity": 0.01}[response.Input]; nudge > 0 && response.Output == "radius_error" {
			question := questionAt(station.Place, response.Input, station.Operating[response.Input]+nudge)
			moved := o.answer(question, o.ports()).Station.Operating["radius_error"] - station.Operating["radius_error"]
			near(t, response.Input, real(response.Transfer.At(0)), moved/nudge, 0.002)
			compared++
		}
	}
	if compared != 2 {
		t.Errorf("%d responses", compared)
	}
}

func TestTheToolLeavesTheCutAndFindsTheOldSurface(t *testing.T) {
	const steps = 100
	l := springy(1e6, 1e6)
	l.Workpiece.Sections[0].Diameter = 60
	cuts, removed := 0, 0.0
	g := must(grooving{setup: l.setup, Tool: equipment.GroovingInsert{Width: 3}, Position: 10, Depth: new(4.0), conditions: l.conditions}.layOut(&sdk.Call{}))
	// Runout that never repeats, and is larger than the feed, takes the edge out of the metal.
	out := must(g.job.Simulate(0.1/steps, &script{do: func(n int, state *cut.State, next *cut.Inputs) {
		next.Runout = -0.5 * si.MM * (1 - math.Cos(float64(n)*0.0271))
		if removed += state.ChipFeed / steps; state.ChipFeed > 0 {
			cuts++
		}
	}}))
	near(t, "the chips together", removed, 4*si.MM-out.Short, 0.002)
	if cuts > 20*steps*8/10 {
		t.Errorf("it cut in %d steps", cuts)
	}
}

func TestACutWithNoSteadyStateIsRefused(t *testing.T) {
	l := springy(0.3, 1e6)
	l.Tool.EnteringAngle = 110
	if _, err := (turning{l}).Simulate(&sdk.Call{}, &sdk.Simulation{}); err == nil || !strings.Contains(err.Error(), "digs in") {
		t.Errorf("got %v", err)
	}
}

func TestRandomCutsGiveFiniteErrorsWithinTheStock(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	between := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	for i := range 60 {
		l := slender(between(5, 1500), between(5, 60), between(0.005, 2))
		l.Workpiece.Holding = []equipment.Holding{equipment.Chuck, equipment.Centers, equipment.TwoChucks}[i%3]
		l.Tool = equipment.Insert{EnteringAngle: between(30, 90), NoseRadius: float64(i%2) * between(0.1, 3), Edge: equipment.Edge{FlankWear: new(0.1 * float64(i%4))}}
		l.Feed, l.SpringPasses, l.From, l.To = between(0.02, 1), i%2, new(l.Workpiece.Length/2), new(l.Workpiece.Length/2+between(0.01, 2))
		l.Force, l.Machine.AxialStiffness = &force{Kienzle: equipment.Kienzle{KC: new(kc), MC: new(between(0.05, 0.5))}, ChipLag: new(0.002 * float64(i%5/4))}, new(between(1, 100))
		got, err := turning{l}.Simulate(&sdk.Call{}, &sdk.Simulation{})
		if err != nil || !(got.MaxDiameterError >= 0 && got.MaxDiameterError <= 2**l.Depth && got.RiseTime > 0 && got.MaxCuttingForce > 0) {
			t.Errorf("cut %d gives %v, %v, %+v", i, err, got.MaxDiameterError, got.cutResults)
		}
	}
}

// measure returns the seconds, the allocations and the bytes of a disturbed pass at 1,000 rpm and 0.2 mm/rev.
func measure(length float64) (seconds, allocations, bytes float64) {
	l := slender(length, length/16, 1)
	l.Speed, l.Tool, l.Force = new(1000.0), equipment.Insert{EnteringAngle: 95, NoseRadius: 0.8}, &force{Kienzle: equipment.Kienzle{KC: new(1707.0), MC: new(0.28)}}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	start := time.Now()
	turn(l, constant("hardness", "1", 0.1))
	seconds = time.Since(start).Seconds()
	runtime.ReadMemStats(&after)
	return seconds, float64(after.Mallocs - before.Mallocs), float64(after.TotalAlloc - before.TotalAlloc)
}

const stepsInAMillimetre = 20 / 0.2

func TestAStepDoesNotAllocate(t *testing.T) {
	_, short, _ := measure(400)
	if _, long, _ := measure(2000); (long-short)/(1600*stepsInAMillimetre) > 0.002 {
		t.Errorf("%v allocations for 400 mm, and %v for 2,000 mm", short, long)
	}
}

func BenchmarkPassOf400mm(b *testing.B) {
	for b.Loop() {
		measure(400)
	}
	b.ReportMetric(120*float64(b.N)/b.Elapsed().Seconds(), "×real-time")
}

func BenchmarkTenTimesTheLength(b *testing.B) {
	var seconds, allocations, bytes [2]float64
	for b.Loop() {
		for i, length := range []float64{400, 4000} {
			s, a, m := measure(length)
			seconds[i], allocations[i], bytes[i] = seconds[i]+s, a, m
		}
	}
	b.ReportMetric(seconds[1]/seconds[0], "×time")
	b.ReportMetric(bytes[1]/bytes[0], "×memory")
	b.ReportMetric(math.Round(100*(allocations[1]-allocations[0])/(3600*stepsInAMillimetre))/100+0, "allocs/step")
}

func TestTheSimplestModelKeepsWhatMatters(t *testing.T) {
	// S = 0.4·2000·0.2/1000 scales every response, and B = 0.3·2000·2/2000 over 1 + S delays the force.
	r := turn(springy(1, 2))
	for _, c := range r.Couplings {
		if c.Matters != (c.Name == "loss of depth" || c.Name == "axial regeneration") {
			t.Errorf("%+v", c)
		}
		if c.Name == "loss of depth" {
			near(t, "its cost", c.Cost, 0.16, 0.02)
		}
	}
	if stiff := turn(springy(1e4, 1e4)); stiff.Couplings[0].Matters || stiff.SimplestModel.Form != "pade_2" {
		t.Errorf("a stiff cut needs %+v", stiff.Reduction)
	}
}
