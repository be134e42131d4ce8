// Generate writes the JSON Schema of each format, from its struct and its comments.
package main

import (
	"encoding/json"
	"log"
	"os"
	"path"
	"reflect"
	"strings"

	"github.com/invopop/jsonschema"

	"github.com/chipform/chipform/schemas/formats"
)

func main() {
	if err := generate(); err != nil {
		log.Fatal(err)
	}
}

func generate() error {
	// Comments are filed by their path from the module's root.
	if err := os.Chdir("../.."); err != nil {
		return err
	}
	reflector := jsonschema.Reflector{
		Anonymous: true, ExpandedStruct: true,
		// A later minor version may add fields.
		AllowAdditionalProperties: true,
	}
	reflector.Namer = func(t reflect.Type) string {
		if t.Name() == "" {
			return ""
		}
		return path.Base(t.PkgPath()) + "." + t.Name()
	}
	if err := reflector.AddGoComments("github.com/chipform/chipform", "./schemas"); err != nil {
		return err
	}
	for name, document := range map[string]any{
		"plan": formats.Plan{}, "response": formats.Response{}, "journal-entry": formats.JournalEntry{},
		"trace-header": formats.TraceHeader{}, "lock-holder": formats.LockHolder{}, "sweep-entry": formats.SweepEntry{},
		"plugin-package": formats.Package{}, "plugin-index": formats.Index{},
	} {
		schema := reflector.Reflect(document)
		schema.Title = "Chipform " + name
		version, _ := schema.Properties.Get("format_version")
		version.Pattern = `^` + strings.Split(formats.Version, ".")[0] + `\.[0-9]+$`
		text, err := json.MarshalIndent(schema, "", "  ")
		if err != nil {
			return err
		}
		if err := os.WriteFile("schemas/json/"+name+".schema.json", append(text, '\n'), 0o644); err != nil {
			return err
		}
	}
	return nil
}
