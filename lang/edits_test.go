package lang

import (
	"strings"
	"testing"

	"github.com/chipform/chipform/schemas"
)

const edited = `# Above.
process "cut" "p" {
  feed  = 0.2 # by the book
  speed = 100
  list  = [1]
  stage { depth = 1 }
  stage {
    depth = 2
  }
}
output   "x"   { value = 1 }
`

func TestEditsKeepAllElse(t *testing.T) {
	spec, _ := Load(folderOf(t, files{"main.hcl": strings.ReplaceAll(edited, "\n", "\r\n")}), nil)
	rewrite, err := spec.Edit("process.p", []schemas.Edit{
		{Action: schemas.SetArgument, Path: "feed", HCL: "0.1"}, {Action: schemas.RemoveArgument, Path: "speed"}, {Action: schemas.RemoveArgument, Path: "absent"},
		{Action: schemas.AddElement, Path: "list", HCL: "2"}, {Action: schemas.AddElement, Path: "more", HCL: "tool.t"}, {Action: schemas.SetArgument, Path: "stage[0].rate", HCL: "3"},
		{Action: schemas.AddBlock, Path: "rest", HCL: "at = 5"}, {Action: schemas.DeclareBlock, HCL: `tool "a" "t" {}`},
	})
	const want = `# Above.
process "cut" "p" {
  feed = 0.1 # by the book
  list = concat([1], [2])
  more = [tool.t]
  stage {
    depth = 1
    rate  = 3
  }
  stage {
    depth = 2
  }

  rest {
    at = 5
  }
}

tool "a" "t" {}
output   "x"   { value = 1 }
`
	if err != nil || rewrite.Spec.Text("main.hcl") != want || rewrite.Line != 2 {
		t.Fatalf("%v\n%s", err, rewrite.After)
	}
	if data, _ := spec.Encoded("main.hcl", want); string(data) != strings.ReplaceAll(want, "\n", "\r\n") {
		t.Errorf("the line ends are lost: %q", data)
	}
}

func TestAnEditThatCannotBeMadeSaysWhy(t *testing.T) {
	spec, _ := Load(folderOf(t, files{"main.hcl": edited}), nil)
	for want, edit := range map[string]schemas.Edit{
		"dynamic or missing": {Action: schemas.SetArgument, Path: "stage[2].depth", HCL: "1"},
		"no tool.u":          {Action: schemas.SetArgument, Path: "feed", HCL: "tool.u"},
		"declared already":   {Action: schemas.DeclareBlock, HCL: `process "a" "p" {}`},
		"not known":          {Action: "rename", Path: "feed"},
	} {
		if _, err := spec.Edit("process.p", []schemas.Edit{edit}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
