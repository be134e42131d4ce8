package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/chipform/chipform/schemas/formats"
)

const root = "../.."

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"chipform": main, "gadget": serveGadget})
}

// TestScripts adds two commands to testscript's own:
//
//	exits STATUS ARGS...   runs chipform, and wants that exit status
//	conforms SCHEMA FILE   holds a JSON file, or stdout, against its schema
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/scripts", RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			shop, err := os.ReadFile("testdata/shop.hcl")
			return errors.Join(err, os.WriteFile(filepath.Join(env.WorkDir, "shop.hcl"), shop, 0o644))
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				if got := strconv.Itoa(statusOf(ts.Exec("chipform", args[1:]...))); got != args[0] {
					ts.Fatalf("the exit status is %s", got)
				}
			},
			"conforms": func(ts *testscript.TestScript, _ bool, args []string) {
				ts.Check(conforms(args[0], []byte(ts.ReadFile(args[1]))))
			},
		},
	})
}

func statusOf(err error) int {
	if exit := new(exec.ExitError); errors.As(err, &exit) {
		return exit.ExitCode()
	} else if err != nil {
		return -1
	}
	return 0
}

// The compiler remembers each schema.
var (
	compiler  = jsonschema.NewCompiler()
	compiling sync.Mutex
)

func conforms(name string, data []byte) error {
	compiling.Lock()
	schema, err := compiler.Compile(root + "/schemas/json/" + name + ".schema.json")
	compiling.Unlock()
	if err != nil {
		return err
	}
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(data))
	if err != nil {
		return fmt.Errorf("it is not one JSON document: %w", err)
	}
	return schema.Validate(document)
}

// chipform runs a command that must exit with 0.
func chipform(t testing.TB, dir string, args ...string) []byte {
	t.Helper()
	command := exec.Command("chipform", args...)
	var stderr bytes.Buffer
	command.Dir, command.Stderr = dir, &stderr
	stdout, err := command.Output()
	if err != nil {
		t.Fatalf("chipform %s: %v\n%s%.3000s", strings.Join(args, " "), err, &stderr, stdout)
	}
	return stdout
}

func planOf(t testing.TB, data []byte) (plan formats.Plan) {
	t.Helper()
	if err := errors.Join(conforms("plan", data), json.Unmarshal(data, &plan)); err != nil {
		t.Fatal(err)
	}
	return plan
}

// copyOf leaves out the runs that a user may have made in an example.
func copyOf(t testing.TB, source string) string {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(source)); err != nil {
		t.Fatal(err)
	}
	if strings.Contains(source, "examples") {
		_ = os.RemoveAll(filepath.Join(dir, "runs"))
	}
	return dir
}

func write(t testing.TB, path, text string) {
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

func read(t testing.TB, path string) string {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}
