package signal

import (
	"encoding/json"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
)

type params = map[string]float64

var bench = Plant{Outputs: []Port{{Name: "u", Unit: "N"}}, Inputs: []Port{{Name: "y", Unit: "N"}}}

func programOf(nodes ...Node) Program {
	return Program{Name: "p", Inputs: bench.Outputs, Outputs: bench.Inputs, Nodes: nodes}
}

func respond(t *testing.T, step float64, seed uint64, inputs []float64, programs ...Program) (outputs []float64) {
	t.Helper()
	m, err := Compile(programs, bench, step, seed)
	if err != nil {
		t.Fatal(err)
	}
	for _, m.Sensed[0] = range inputs {
		if err := m.Step(); err != nil {
			t.Fatal(err)
		}
		outputs = append(outputs, m.Driven[0])
	}
	return outputs
}

func TestOperations(t *testing.T) {
	u, two := []string{"u"}, Node{Name: "two", Op: Constant, Params: params{"value": 2}}
	for _, c := range []struct {
		node Node
		want []float64
	}{
		{Node{Op: Time}, []float64{0, 1, 2, 3}},
		{Node{Op: Gain, In: u, Params: params{"gain": 2, "offset": 1}}, []float64{3, 9, -3, 1}},
		{Node{Op: Sum, In: []string{"u", "two"}, Weights: []float64{1, -1}}, []float64{-1, 2, -4, -2}},
		{Node{Op: Product, In: []string{"u", "u", "two"}}, []float64{2, 32, 8, 0}},
		{Node{Op: Quotient, In: []string{"u", "two"}}, []float64{0.5, 2, -1, 0}},
		{Node{Op: Min, In: []string{"u", "two"}}, []float64{1, 2, -2, 0}},
		{Node{Op: Max, In: []string{"u", "two"}}, []float64{2, 4, 2, 2}},
		{Node{Op: Abs, In: u}, []float64{1, 4, 2, 0}},
		{Node{Op: Sqrt, In: []string{"two"}}, []float64{math.Sqrt2, math.Sqrt2, math.Sqrt2, math.Sqrt2}},
		{Node{Op: Sin, In: u}, []float64{math.Sin(1), math.Sin(4), math.Sin(-2), 0}},
		{Node{Op: Quantize, In: u, Params: params{"step": 3}}, []float64{0, 3, -3, 0}},
		{Node{Op: Delay, In: u, Params: params{"time": 2, "initial": 7}}, []float64{7, 7, 1, 4}},
		{Node{Op: Delay, In: u, Params: params{"time": 1.25}}, []float64{0, 0.75, 3.25, -0.5}},
		{Node{Op: Hold, In: u, Params: params{"time": 2}}, []float64{1, 1, -2, -2}},
		{Node{Op: Limit, In: u, Params: params{"min": -1, "max": 3}}, []float64{1, 3, -1, 0}},
		{Node{Op: RateLimit, In: u, Params: params{"rise": 2, "fall": 1}}, []float64{1, 3, 2, 1}},
		{Node{Op: Integrator, In: u, Params: params{"max": 3}}, []float64{0, 1, 3, 1}},
		{Node{Op: Table, In: u, X: []float64{0, 2}, Y: []float64{10, 20}}, []float64{15, 20, 10, 10}},
		{Node{Op: Compare, In: []string{"u", "two"}}, []float64{0, 1, 0, 0}},
		{Node{Op: Switch, In: []string{"u", "two", "u"}}, []float64{2, 2, -2, 0}},
		{Node{Op: Latch, In: u}, []float64{1, 1, 1, 1}},
	} {
		c.node.Name = "y"
		if got := respond(t, 1, 0, []float64{1, 4, -2, 0}, programOf(c.node, two)); !slices.Equal(got, c.want) {
			t.Errorf("%s gives %v, want %v", c.node.Op, got, c.want)
		}
	}
}

func TestStateSpaceIsExactAtItsSamples(t *testing.T) {
	const omega, zeta, step = 50.0, 0.2, 0.01
	damped := omega * math.Sqrt(1-zeta*zeta)
	node := Node{Name: "y", Op: StateSpace, In: []string{"u"}, A: []float64{0, 1, -omega * omega, -2 * zeta * omega}, B: []float64{0, omega * omega}, C: []float64{1, 0}}
	for i, got := range respond(t, step, 0, slices.Repeat([]float64{1}, 50), programOf(node)) {
		time := float64(i) * step
		if want := 1 - math.Exp(-zeta*omega*time)*(math.Cos(damped*time)+zeta*omega/damped*math.Sin(damped*time)); math.Abs(got-want) > 1e-9 {
			t.Fatalf("at %v s it is %v, want %v", time, got, want)
		}
	}
}

func TestWindowsAgreeWithThePlainWay(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for size := 1; size < 10; size++ {
		inputs := make([]float64, 40)
		for i := range inputs {
			inputs[i] = random.NormFloat64()
		}
		weights := inputs[:size]
		for i, got := range respond(t, 1, 0, inputs, programOf(Node{Name: "y", Op: FIR, In: []string{"u"}, Weights: weights})) {
			for k, weight := range weights[:min(size, i+1)] {
				got -= weight * inputs[i-k]
			}
			if math.Abs(got) > 1e-12 {
				t.Fatalf("a fir of %d is off by %v at %d", size, got, i)
			}
		}
		for op, plain := range map[Op]func([]float64) float64{WindowMin: slices.Min[[]float64], WindowMean: func(x []float64) float64 { return stat.Mean(x, nil) }} {
			for i, got := range respond(t, 1, 0, inputs, programOf(Node{Name: "y", Op: op, In: []string{"u"}, Params: params{"time": float64(size)}})) {
				if want := plain(inputs[max(0, i+1-size) : i+1]); math.Abs(got-want) > 1e-12 {
					t.Fatalf("%s at %d is %v, want %v", op, i, got, want)
				}
			}
		}
	}
}

func TestATrailIsADelayInTravel(t *testing.T) {
	places := make([]float64, 3000)
	for i := range places {
		places[i] = 100 - 1e-6*float64(i*i) // ever faster
	}
	for i, got := range respond(t, 1, 0, places, programOf(Node{Name: "y", Op: Trail, In: []string{"u", "u"}, Params: params{"distance": 2}})) {
		if places[i] < 97.9 && math.Abs(got-(places[i]+2)) > 0.005 || places[i] > 98.1 && got != 0 {
			t.Fatalf("at %v it gives %v", places[i], got)
		}
	}
}

func TestNoiseFollowsItsSeed(t *testing.T) {
	draw := func(seed uint64) []float64 {
		return respond(t, 1, seed, make([]float64, 20_000), programOf(Node{Name: "y", Op: Noise, Params: params{"deviation": 3}}))
	}
	if mean, deviation := stat.MeanStdDev(draw(1), nil); math.Abs(mean) > 0.1 || math.Abs(deviation-3) > 0.1 {
		t.Errorf("mean %v, deviation %v", mean, deviation)
	}
	if first := draw(1); !slices.Equal(first, draw(1)) || slices.Equal(first, draw(2)) {
		t.Error("the seed does not decide the noise")
	}
}

func TestAProgramHoldsBetweenSamplesAndConvertsUnits(t *testing.T) {
	sensor := Program{Name: "s", Period: 2, Inputs: []Port{{Name: "u", Unit: "kN"}}, Outputs: []Port{{Name: "seen", Unit: "kN"}}, Nodes: []Node{{Name: "seen", Op: Abs, In: []string{"u"}}}}
	user := Program{Name: "c", Inputs: []Port{{Name: "seen", Unit: "kN"}}, Outputs: []Port{{Name: "y", Unit: "kN"}}, Nodes: []Node{{Name: "y", Op: Gain, In: []string{"seen"}, Params: params{"gain": 1, "offset": 1}}}}
	if got, want := respond(t, 1, 0, []float64{1000, 2000, 3000, 4000}, user, sensor), []float64{2000, 2000, 4000, 4000}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestFaultyWiringIsNamed(t *testing.T) {
	copying := programOf(Node{Name: "y", Op: Abs, In: []string{"u"}})
	inMillimetres := copying
	inMillimetres.Inputs = []Port{{Name: "u", Unit: "mm"}}
	for want, programs := range map[string][]Program{
		"algebraic loop runs through y → x → y": {programOf(Node{Name: "y", Op: Sum, In: []string{"u", "x"}}, Node{Name: "x", Op: Abs, In: []string{"y"}})},
		"a length is needed":                    {inMillimetres},
		"drives already":                        {copying, copying},
		`Did you mean "gain"?`:                  {programOf(Node{Name: "y", Op: "gian"})},
		`needs a node of that name`:             {programOf()},
	} {
		if err := Check(programs, bench); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestANumberThatIsNotFiniteNeverReachesThePlant(t *testing.T) {
	m, err := Compile([]Program{programOf(
		Node{Name: "q", Op: Quotient, In: []string{"u", "u"}}, Node{Name: "c", Op: Compare, In: []string{"q", "u"}},
		Node{Name: "y", Op: Limit, In: []string{"c"}, Params: params{"min": 0, "max": 1}})}, bench, 1, 0)
	if err != nil {
		t.Fatal(err)
	}
	if err := m.Step(); err == nil || m.Driven[0] != 0 {
		t.Errorf("0/0 gives %v, %v", m.Driven, err)
	}
}

func TestTransferKeepsItsDelay(t *testing.T) {
	delayedLag := Transfer{Numerator: []Term{{Delay: math.Pi / 4, Coefficients: []float64{2}}}, Denominator: []Term{{Coefficients: []float64{1, 1}}}}
	if got := delayedLag.At(1i); cmplx.Abs(got-complex(0, -math.Sqrt2)) > 1e-12 {
		t.Errorf("got %v", got)
	}
}

func TestAStepDoesNotAllocate(t *testing.T) {
	u := []string{"u"}
	m, err := Compile([]Program{programOf(
		Node{Name: "n", Op: Noise, Params: params{"deviation": 1}}, Node{Name: "d", Op: Delay, In: u, Params: params{"time": 3}},
		Node{Name: "w", Op: WindowMin, In: u, Params: params{"time": 3}}, Node{Name: "s", Op: StateSpace, In: u, A: []float64{-1}, B: []float64{1}, C: []float64{1}},
		Node{Name: "y", Op: Sum, In: []string{"n", "d", "w", "s"}})}, bench, 1, 0)
	if err != nil {
		t.Fatal(err)
	}
	if count := testing.AllocsPerRun(100, func() { _ = m.Step() }); count != 0 {
		t.Errorf("%v allocations", count)
	}
}

func FuzzProgram(f *testing.F) {
	f.Add(`[{"name":"y","op":"state_space","in":["u"],"a":[-1],"b":[1],"c":[1]}]`)
	f.Add(`[{"name":"y","op":"integrator","in":["d"]},{"name":"d","op":"delay","in":["y"],"params":{"time":2.5}}]`)
	f.Fuzz(func(t *testing.T, text string) {
		var nodes []Node
		if json.Unmarshal([]byte(text), &nodes) != nil {
			return
		}
		m, err := Compile([]Program{programOf(nodes...)}, bench, 1, 0)
		for i := 0; i < 5 && err == nil; i++ {
			if err = m.Step(); !finite(m.Driven...) {
				t.Fatalf("it drives %v", m.Driven)
			}
		}
	})
}
