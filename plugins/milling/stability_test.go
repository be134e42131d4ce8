package milling

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/chipform/chipform/plugins/internal/chatter"
	"github.com/chipform/chipform/plugins/internal/lobes"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
)

func TestLobesAgreeWithAMethodThatHasNoMesh(t *testing.T) {
	for _, benchmark := range benchmarks {
		lobes := judge(charted(cutOf(benchmark.directions, benchmark.immersion, "down"), 5000, 25000, 37, 10)).Lobes
		equation := downMilling(benchmark.directions, benchmark.immersion)
		if missed := equation.misses(lobes.X, lobes.Y, 0.002); len(missed) > 0 {
			t.Errorf("%s is off at %v rpm", benchmark.name, missed)
		}
		if slices.Min(lobes.Y) >= 10 || equation.misses([]float64{10000}, []float64{9}, 0.002) == nil {
			t.Errorf("%s: the comparison cannot fail", benchmark.name)
		}
	}
}

func TestTheTextbookMethodComesNearAtAHighSpeed(t *testing.T) {
	for _, benchmark := range benchmarks {
		m := cutOf(benchmark.directions, benchmark.immersion, "down")
		m.Speed = new(20000.0)
		limit, textbook := judge(m).CriticalDepth, downMilling(benchmark.directions, benchmark.immersion).semiDiscretisation()
		if under, over := textbook(20000, 0.96*limit), textbook(20000, 1.04*limit); under > 1 || over < 1 {
			t.Errorf("%s has the multipliers %v and %v about %v mm", benchmark.name, under, over, limit)
		}
	}
}

// With many waves between two teeth, the lobes merge into the zero-order solution's floor.
func TestAtALowSpeedTheLimitIsTheClosedFormOfTheMeanForce(t *testing.T) {
	m := cutOf("x", 1, "down")
	m.Tool.Teeth = 4 // whose forces add up to a constant in a slot
	floor := 2 * benchStiffness * 1e3 * benchDamping * (1 + benchDamping) / kn
	for _, rpm := range []float64{40, 100} {
		m.Speed = &rpm
		r := judge(m)
		near(t, "the limit", r.CriticalDepth, r.ZeroOrderDepth, 0.003)
		near(t, "the limit", r.CriticalDepth, floor, 0.01)
		near(t, "the frequency", r.ChatterFrequency, benchFrequency*math.Sqrt(1+2*benchDamping), 0.003)
	}
	chart := judge(charted(m, 3000, 16000, 300, 2))
	for i, depth := range chart.Lobes.Y {
		near(t, fmt.Sprint("the zero-order limit at ", chart.Lobes.X[i]), chart.ZeroOrderLobes.Y[i], depth, 0.01)
	}
	near(t, "the floor", slices.Min(chart.Lobes.Y), floor, 0.001)
}

func TestAChartIsTheSameOnAnyCountOfCores(t *testing.T) {
	m := charted(cutOf("xy", 0.3, "up"), 6000, 20000, 60, 4)
	m.Tool.Helix = 30
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	alone := judge(m)
	if runtime.GOMAXPROCS(4); !reflect.DeepEqual(alone, judge(m)) {
		t.Error("the charts differ")
	}
}

// randomCut has any end, pitch and hand, and one to three modes in any direction.
func randomCut(random *rand.Rand) milling {
	between := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	chance := func(p float64) bool { return random.Float64() < p }
	m := cutOf("", min(between(0.05, 1.5), 1), []string{"up", "down"}[random.IntN(2)])
	m.Tool.Teeth, m.Speed = 1+random.IntN(4), new(between(4000, 20000))
	if chance(0.6) {
		m.Tool.Helix = between(15, 45)
	}
	if chance(0.4) {
		if m.Tool.CornerRadius = new(min(between(1, 10), 5)); chance(0.5) {
			m.Tilt = between(5, 30) * float64(1-2*random.IntN(2))
		}
	}
	if m.Tool.Teeth%2 == 0 && chance(0.4) {
		even, off := 360/float64(m.Tool.Teeth), between(3, 20)
		m.Tool.Pitch = []float64{even - off, even + off}
	}
	if chance(0.2) {
		m.Tool.Runout = between(0.002, 0.03)
	}
	if chance(0.3) {
		m.Force.MC, m.Force.AxialRatio = new(0.25), new(0.2)
	}
	if chance(0.2) {
		m.Force.ProcessDamping = between(100, 1000)
	}
	for i := range 1 + random.IntN(3) {
		added := mode(string("xyz"[random.IntN(2+min(i, 1))]), between(300, 1500), between(0.015, 0.05), between(1, 6))
		if chance(0.5) {
			m.Tool.Modes = append(m.Tool.Modes, added)
		} else {
			m.Workpiece.Modes = append(m.Workpiece.Modes, added)
		}
	}
	return m
}

func equationOf(m milling, refinement float64) chatter.Equation {
	place, equation := studyOf(m).Places[0], &chatter.Periodic{Refinement: refinement}
	equation.Set(place.Ladder, place.Poles, place.Speed, m.Variation())
	return equation
}

func TestTheSimulationSettlesJustUnderTheLimitAndChattersJustOverIt(t *testing.T) {
	t.Parallel()
	const cuts, margin, slowest = 50, 0.04, 0.008
	tried := 0
	for seed := range uint64(cuts) {
		m := randomCut(rand.New(rand.NewPCG(seed, 4)))
		limit, equation, cut := judge(m).CriticalDepth, equationOf(m, 0), must(m.layOut(&sdk.Call{})).job.Strokes[0].Cut
		if limit < 0.02 || limit > 8 {
			continue
		}
		// The cut must be long enough for the predicted rate to show, and an island's top may lie right over the limit.
		periods := float64(m.Tool.Teeth / cut.Pattern())
		rate := periods * min(-equation.Growth(limit*(1-margin)*si.MM).Rate, equation.Growth(limit*(1+margin)*si.MM).Rate)
		if rate < slowest {
			continue
		}
		m.Depth = (1 - margin) * limit
		under := eased(m, max(12/rate, 50))
		// The limit is for the programmed chip. Forced motion changes that if the teeth differ, or if it changes the depth.
		if last := len(under.Profile.Y) - 1; cut.Pattern() > 1 && under.Profile.Y[last] > 0.1*m.FeedPerTooth*si.MM || cut.Bobs && under.RMSWithMean > 0.03*m.Depth*si.MM {
			continue
		}
		m.Depth, tried = (1+margin)*limit, tried+1
		if left := under.Strays.Y[len(under.Strays.Y)-1]; left > 2e-8 {
			t.Errorf("seed %d: under %.4g mm, %.3g m of vibration does not repeat", seed, limit, left)
		}
		if over := eased(m, max(12/rate, 50)); over != nil && over.Strays.Y[len(over.Strays.Y)-1] < 2e-7 {
			t.Errorf("seed %d: over %.4g mm, only %.3g m of vibration does not repeat", seed, limit, over.Strays.Y[len(over.Strays.Y)-1])
		}
	}
	if t.Logf("%d cuts were tried", tried); tried < cuts/3 {
		t.Error("that is too few")
	}
}

func TestNoIslandIsSteppedOver(t *testing.T) {
	t.Parallel()
	const top, fine = 12 * si.MM, 1.01
	islands := 0
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 5))
		m := cutOf([]string{"x", "y", "xy"}[seed%3], 0.03+0.2*random.Float64(), []string{"up", "down"}[random.IntN(2)])
		// The period doubles where the teeth pass at twice a mode's frequency, over an odd number.
		m.Speed, m.Tool.Helix = new(60*benchFrequency/float64(3+2*random.IntN(3))*(0.93+0.14*random.Float64())), float64(seed%2)*40*random.Float64()
		equation := equationOf(m, 0)
		spans := chatter.Unstable(equation, top)
		if len(spans) > 0 && !math.IsInf(spans[0].To, 1) {
			islands++
		}
		for depth := 0.05 * si.MM; depth < top && (len(spans) == 0 || depth < spans[0].From/1.003); depth *= fine {
			if equation.Growth(depth).Rate > 1e-4 {
				t.Errorf("seed %d: unstable at %v, under %v", seed, depth, spans)
				break
			}
		}
		if limit := chatter.Limit(equation, top); len(spans) > 0 {
			near(t, "the first limit", limit, spans[0].From, 0.003)
		}
	}
	if islands < 10 {
		t.Errorf("only %d cuts had an island", islands)
	}
}

func TestTheMeshIsFineEnoughForAnyTool(t *testing.T) {
	for seed := range uint64(60) {
		m := randomCut(rand.New(rand.NewPCG(seed, 6)))
		near(t, fmt.Sprint("the limit of seed ", seed), min(chatter.Limit(equationOf(m, 0), 0.02), 1), min(chatter.Limit(equationOf(m, 4), 0.02), 1), 0.003)
	}
}

func TestSpeedVariationRaisesALowLimitInTheSolverAndInTheSimulation(t *testing.T) {
	m := cutOf("x", 1, "down")
	m.Speed = new(2400.0)
	steady := judge(m).CriticalDepth
	m.SpeedVariation = &lobes.SpeedVariation{Amplitude: 0.2, Frequency: 5}
	limit := judge(m).CriticalDepth
	if limit < 1.3*steady {
		t.Errorf("the limit is %v mm, and %v mm at a steady speed", limit, steady)
	}
	m.Workpiece.Size[0] = 150
	rms := func(share float64) float64 {
		m.Depth = share * limit
		return simulate(m).VibrationRMS / m.Depth
	}
	if light, under, over := rms(0.5), rms(0.95), rms(1.1); under > 3*light || over < 2*under {
		t.Errorf("the vibration for each mm of depth is %v, %v and %v", light, under, over)
	}
}
