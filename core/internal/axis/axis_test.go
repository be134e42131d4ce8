package axis

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/chipform/chipform/schemas/units"
)

func TestValuesAsPeopleTypeThem(t *testing.T) {
	for text, want := range map[string]string{
		"a=0.1:0.4:0.1": "0.1|0.2|0.3|0.4", " a = 0,1 : 0,35 : 0,1 ": "0.1|0.2|0.3", "a=−0.2:0.1:0.1": "-0.2|-0.1|0|0.1",
		"a=1 in:50.8 mm:0.5in": "1 in|1.5 in|2 in", "a=0,1; 0,25": "0.1|0.25", "a=C45, 41Cr4": "C45|41Cr4", "a=7": "7", "a=normal": "normal",
		`a="x,y","p:q"`: `"x,y"|"p:q"`, `a=[],[{p=1, q="]"}]`: `[]|[{p=1, q="]"}]`, `a=1",2"`: `1"|2"`, "a=20 µm,1 thou": "20 µm|1 thou",
	} {
		a, err := Parse(text)
		var got []string
		for i := range a.Count {
			got = append(got, a.At(i))
		}
		if err != nil || a.Name != "a" || strings.Join(got, "|") != want {
			t.Errorf("%s gives %q, %v", text, got, err)
		}
	}
}

func TestFaultsNameTheCure(t *testing.T) {
	for text, want := range map[string]string{
		"a": "NAME=FROM:TO:STEP", "a=0,1,0,2": "decimal commas", "a=0,05,1": "decimal commas", "a=1,,2": "empty", "a=5:1:1": "lower end first", "a=1:5:0": "above zero", "a=1:1.1:5": "no longer",
		"a=1:2:3:4": "FROM:TO:STEP", "a=1 mm:5:1": "with each", "a=1 mm:5 N:1 mm": "length", "a=0:1:1e-12": "100 million", "a=gauss(1,2)": "no distribution",
		"a=normal(1)": "normal(MEAN,DEVIATION)", "a=normal(1,0)": "above zero", "a=triangular(1,3,2)": "must rise",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", text, err)
		}
	}
}

func TestDrawsHaveTheirMeanAndDeviation(t *testing.T) {
	for text, want := range map[string][2]float64{
		"normal(2000,10%)": {2000, 200}, "Normal:5 mm:200 µm": {5, 0.2}, "normal(0,5; 0,1)": {0.5, 0.1}, "lognormal(10,3)": {10, 3},
		"uniform(2,8)": {5, math.Sqrt(3)}, "2:8": {5, math.Sqrt(3)}, "triangular(0,3,3)": {2, math.Sqrt(0.5)}, "1,3": {2, 1},
	} {
		a, err := Parse("a=" + text)
		random, values := rand.New(rand.NewPCG(1, 2)), make([]float64, 20_000)
		for i := 0; i < len(values) && err == nil; i++ {
			q, _ := units.Parse(a.Draw(random))
			values[i] = q.Value
		}
		if mean, deviation := stat.MeanStdDev(values, nil); !(math.Abs(mean-want[0]) < 0.03*want[1] && math.Abs(deviation/want[1]-1) < 0.03) {
			t.Errorf("%s gives %g ± %g, %v", text, mean, deviation, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"a=1:2:0.5", `a="x",[1,2]`, "a=normal(1,5%)", "a=triangular:1:2:3", "a=1 in;2 in"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		a, err := Parse(text)
		if err != nil {
			return
		}
		if a.Draw(rand.New(rand.NewPCG(1, 1))) == "" || a.Count > 0 && a.At(a.Count-1) == "" || a.Count > MostValues {
			t.Errorf("%q gives %+v", text, a)
		}
	})
}
