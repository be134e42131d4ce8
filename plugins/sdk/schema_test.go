package sdk

import (
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/chipform/chipform/schemas"
)

func TestTagsMakeTheSchema(t *testing.T) {
	type shared struct {
		Ref
		Feed float64 `json:"feed" unit:"mm/rev" range:"(0,2]" doc:"The feed."`
	}
	attributes, err := attributesOf(reflect.TypeFor[struct {
		shared
		Mode  string     `json:"mode" choices:"a,b" default:"a"`
		Tools []struct{} `json:"tools" kind:"tool"`
		Rest  *struct {
			At Quantity `json:"at"`
		} `json:"rest"`
	}](), arguments)
	const want = `[{"name":"feed","type":"number","description":"The feed.","required":true,"unit":"mm/rev","max":2,"above":0},` +
		`{"name":"mode","type":"string","default":"a","choices":["a","b"]},{"name":"tools","type":"reference","list":true,"kind":"tool"},` +
		`{"name":"rest","type":"block","attributes":[{"name":"at","type":"quantity","required":true}]}]`
	if got, _ := json.Marshal(attributes); string(got) != want || err != nil {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestAMalformedStructIsNamed(t *testing.T) {
	for want, malformed := range map[string]any{
		"needs a json tag": struct{ Feed float64 }{},
		"cannot be an attribute": struct {
			Feed float32 `json:"feed"`
		}{},
		"must look like": struct {
			Feed float64 `json:"feed" range:"0..1"`
		}{},
	} {
		if _, err := attributesOf(reflect.TypeOf(malformed), arguments); err == nil || !strings.Contains(err.Error(), "Feed: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestJudge(t *testing.T) {
	var call Call
	for i, c := range []struct {
		value           *float64
		atLeast, passes bool
	}{{new(0.30000000000000004), false, true}, {new(0.301), false, false}, {new(0.301), true, true}, {new(0.299), true, false}, {nil, false, false}} {
		call.Judge(schemas.Verdict{Value: c.value, Limit: 0.3, AtLeast: c.atLeast})
		if got := call.reply.Outcome.Verdicts[i]; got.Passed != c.passes || got.Severity != schemas.Error {
			t.Errorf("case %d gives %+v", i, got)
		}
	}
}

func FuzzSchedule(f *testing.F) {
	for _, seed := range []string{`800`, `"1 kN"`, `{"x": [0, "1 in"], "y": [1, "2 lbf"]}`, `{"x": [1, 0], "y": [1, null]}`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var value any
		if json.Unmarshal([]byte(text), &value) != nil {
			return
		}
		if curve, err := Schedule(value, "N"); err == nil && (len(curve.X) == 0 || len(curve.X) != len(curve.Y) || !slices.IsSorted(curve.X)) {
			t.Errorf("%s gives %v", text, curve)
		}
	})
}
