package disturbance

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

func quantity(text string) (q sdk.Quantity) {
	encoded, _ := json.Marshal(text)
	_ = json.Unmarshal(encoded, &q)
	return q
}

// sample moves one mm and one degree in each second, from the lowest place on.
func sample(t *testing.T, block sdk.Designer, input string, lowest, highest float64, seed uint64) (values []float64) {
	t.Helper()
	plant := signal.Plant{Outputs: []signal.Port{{Name: "position", Unit: "mm", Min: &lowest, Max: &highest}, {Name: "angle", Unit: "rev"}}}
	for name, unit := range map[string]string{"allowance": "mm", "runout": "mm", "wear": "mm", "offset": "mm", "hardness": "1", "local_hardness": "1", "gap": "1"} {
		plant.Inputs = append(plant.Inputs, signal.Port{Name: name, Unit: unit, Additive: true})
	}
	design, err := block.Design(&sdk.Call{}, sdk.Target{Model: schemas.Model{Plant: plant}, Seed: seed})
	if err != nil {
		t.Fatal(err)
	}
	m, err := signal.Compile([]signal.Program{design.Program}, plant, 1, seed)
	for x := lowest; x <= highest && err == nil; x++ {
		m.Sensed[0], m.Sensed[1] = x, x/360
		err = m.Step()
		values = append(values, m.Driven[slices.IndexFunc(plant.Inputs, func(p signal.Port) bool { return p.Name == input })])
	}
	if err != nil {
		t.Fatal(err)
	}
	return values
}

func TestEachShape(t *testing.T) {
	stock, degree := subject{"allowance", "position"}, math.Pi/180
	truth := map[bool]float64{true: 1}
	for name, c := range map[string]struct {
		block sdk.Designer
		input string
		want  func(x float64) float64
	}{
		"step":    {step{stock, quantity("20 µm"), band{new(9.5), new(20.5)}}, "allowance", func(x float64) float64 { return 0.02 * truth[10 <= x && x <= 20] }},
		"ramp":    {ramp{subject: stock, Amount: quantity("2 mm"), From: new(300.0), To: new(100.0)}, "allowance", func(x float64) float64 { return min(max(300-x, 0), 200) / 100 }},
		"profile": {profile{subject{"hardness", "position"}, map[string]any{"x": []any{0.0, "40 cm"}, "y": []any{0.0, "40 %"}}}, "hardness", func(x float64) float64 { return x / 1000 }},
		"runout":  {runout{"allowance", quantity("0.1"), 30}, "runout", func(x float64) float64 { return 0.1 * math.Cos((x-30)*degree) }},
		"ovality": {ovality{runout{"hardness", quantity("5 %"), 0}, 2}, "local_hardness", func(x float64) float64 { return 0.05 * math.Cos(2*x*degree) }},
		"groove":  {gap{band: band{new(99.5), nil}, Along: "position"}, "gap", func(x float64) float64 { return truth[x >= 100] }},
		"keyways": {gap{Along: "position", Arc: new(21.0), Slots: 2}, "local_hardness", func(x float64) float64 { return -truth[math.Abs(math.Remainder(x, 180)) <= 10] }},
		"wear":    {wear{0.03, 45}, "wear", func(x float64) float64 { return 0.03 * x / 60 }},
		"retreat": {wear{0.03, 6}, "offset", func(x float64) float64 { return 0.03 * x / 60 * math.Tan(6*degree) }},
		"heat":    {thermalDrift{-0.02, 100}, "offset", func(x float64) float64 { return -0.02 * (1 - math.Exp(-x/100)) }},
	} {
		for x, got := range sample(t, c.block, c.input, 0, 400, 0) {
			if want := c.want(float64(x)); math.Abs(got-want) > 1e-9 {
				t.Errorf("%s at %d is %v, want %v", name, x, got, want)
				break
			}
		}
	}
}

func TestRandomHasItsDeviationAndItsCorrelationLength(t *testing.T) {
	block := random{subject{"hardness", "position"}, quantity("10 %"), 10}
	values := sample(t, block, "hardness", 0, 150_000, 1)
	mean, deviation := stat.MeanStdDev(values, nil)
	if correlation := stat.Correlation(values[10:], values[:len(values)-10], nil); math.Abs(mean) > 0.005 || math.Abs(deviation-0.1) > 0.003 || math.Abs(correlation-1/math.E) > 0.03 {
		t.Errorf("mean %v, deviation %v, correlation %v", mean, deviation, correlation)
	}
	if !slices.Equal(sample(t, block, "hardness", 50, 99, 1), values[50:100]) || slices.Equal(sample(t, block, "hardness", 50, 99, 2), values[50:100]) {
		t.Error("the pattern does not go by the seed and the place alone")
	}
}
