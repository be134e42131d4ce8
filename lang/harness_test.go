package lang

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

var testTypes = map[string]schemas.BlockType{
	"bench": {Kind: schemas.Machine, Arguments: []schemas.Attribute{
		{Name: "length", Type: schemas.NumberType, Unit: "mm", Required: true, Above: new(0.0)},
		{Name: "efficiency", Type: schemas.NumberType, Default: 0.8},
		{Name: "slides", Type: schemas.IntegerType},
		{Name: "holding", Type: schemas.StringType, Choices: []string{"chuck", "centers"}},
		{Name: "profile", Type: schemas.CurveType, Unit: "N", XUnit: "mm"},
		{Name: "log", Type: schemas.FileType},
		{Name: "rest", Type: schemas.BlockValueType, List: true, Attributes: []schemas.Attribute{{Name: "position", Type: schemas.NumberType, Unit: "mm", Required: true}}},
		{Name: "guard", Type: schemas.BlockValueType, Attributes: []schemas.Attribute{{Name: "closed", Type: schemas.BoolType}}},
	}},
	"vise": {Kind: schemas.Machine, Arguments: []schemas.Attribute{{Name: "jaws", Type: schemas.StringType}}},
	"cut": {
		Kind: schemas.Process,
		Arguments: []schemas.Attribute{
			{Name: "machines", Type: schemas.ReferenceType, Kind: schemas.Machine, List: true},
			{Name: "bench", Type: schemas.ReferenceType, Kind: schemas.Machine, Types: []string{"bench"}},
			{Name: "workpiece", Type: schemas.ReferenceType, Kind: schemas.Workpiece},
		},
		Results: []schemas.Attribute{
			{Name: "force", Type: schemas.NumberType, Unit: "N"}, {Name: "margin", Type: schemas.NumberType},
			{Name: "part", Type: schemas.PartType, Kind: schemas.Workpiece, Types: []string{"bar"}, Attributes: []schemas.Attribute{{Name: "mass", Type: schemas.NumberType}}},
		},
	},
}

var cutOutcome = schemas.Outcome{
	Results: map[string]any{"force": 0.2, "part": map[string]any{"mass": 2.0}}, Reasons: map[string]string{"margin": "there is no loop"},
}

type files = map[string]string

type result struct {
	outputs     map[string]formats.Value
	checks      []formats.Check
	blocks      map[string]*Instance
	diagnostics []formats.Diagnostic
}

func folderOf(t testing.TB, contents files) string {
	dir := t.TempDir()
	for name, text := range contents {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func inOrderOfNeed(spec *Spec) (order []*Declaration) {
	seen := map[*Declaration]bool{}
	var add func(*Declaration)
	add = func(d *Declaration) {
		if !seen[d] {
			seen[d] = true
			for _, address := range d.Needs {
				add(spec.byAddress[address])
			}
			order = append(order, d)
		}
	}
	for _, d := range spec.Declarations() {
		add(d)
	}
	return order
}

// work stops at the first fault.
func work(t testing.TB, contents files, inputs Inputs) (r result) {
	spec, diagnostics := Load(folderOf(t, contents), func(Git) (string, error) { return "", errors.New("nothing is fetched") })
	if spec == nil {
		return result{diagnostics: diagnostics}
	}
	e, diagnostics := spec.Evaluate(inputs)
	if e == nil {
		return result{diagnostics: diagnostics}
	}
	r.blocks = map[string]*Instance{}
	for _, d := range inOrderOfNeed(spec) {
		var instances []*Instance
		if d.Kind == "" {
			r.diagnostics = e.Resolve(d)
		} else if instances, r.diagnostics = e.Expand(d, testTypes[d.Type]); r.diagnostics == nil {
			for _, i := range instances {
				outcome := &cutOutcome
				if r.blocks[i.Block.Address] = i; !i.Known || inputs.Checking && d.Kind == schemas.Process {
					outcome = nil
				}
				e.Complete(i, outcome)
			}
			e.Publish(d, instances)
		}
		if r.diagnostics != nil {
			return r
		}
	}
	_, r.outputs, r.checks = e.Results()
	return r
}

func workText(t testing.TB, text string) result { return work(t, files{"main.hcl": text}, Inputs{}) }

func asJSON(value any) string {
	text, _ := json.Marshal(value)
	return string(text)
}

func (r result) wantOutput(t *testing.T, what, want string) {
	t.Helper()
	if got := asJSON(r.outputs["x"].Value); got != want || r.diagnostics != nil {
		t.Errorf("%.200s\n gives %.200s, %+v\n want %s", what, got, r.diagnostics, want)
	}
}

func (r result) wantFault(t *testing.T, what, want string) {
	t.Helper()
	if len(r.diagnostics) != 1 || !strings.Contains(r.diagnostics[0].Summary+": "+r.diagnostics[0].Detail, want) {
		t.Errorf("%.200s\n gives %.600s\n want one diagnostic with %q", what, asJSON(r.diagnostics), want)
	}
}
