package main

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func TestImportsRunOneWay(t *testing.T) {
	const module = "github.com/chipform/chipform/"
	layer := func(path string) string {
		parts := strings.Split(strings.TrimPrefix(path, module), "/")
		if parts[0] == "plugins" {
			return "plugins/" + parts[1]
		}
		return parts[0]
	}
	below := map[string][]string{"schemas": {}, "lang": {"schemas"}, "core": {"lang", "schemas"}, "plugins/sdk": {"schemas"}}
	listed, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, module+"...").Output()
	if err != nil || !strings.Contains(string(listed), module+"core ") {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(listed)) {
		paths := strings.Fields(line)
		own := layer(paths[0])
		allowed, listed := below[own]
		if !listed {
			allowed = []string{"plugins/sdk", "plugins/internal", "schemas"}
		}
		for _, path := range paths[1:] {
			ours := strings.HasPrefix(path, module)
			if ours && own != "cmd" && layer(path) != own && !slices.Contains(allowed, layer(path)) ||
				own != "lang" && (strings.Contains(path, "/go-cty/") || strings.Contains(path, "/hcl/")) ||
				own != "schemas" && strings.Contains(path, "protobuf") {
				t.Errorf("%s imports %s", paths[0], path)
			}
		}
	}
}
