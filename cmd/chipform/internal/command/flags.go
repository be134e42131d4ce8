package command

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v3"

	"github.com/chipform/chipform/cmd/chipform/internal/present"
	"github.com/chipform/chipform/core"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/suggest"
)

// assignmentFlag lets -var and -var-file share one list, since their order matters.
type assignmentFlag struct {
	list   *[]formats.Assignment
	isFile bool
}

func (f assignmentFlag) Set(text string) error {
	assignment := formats.Assignment{File: text}
	if name, value, found := strings.Cut(text, "="); !f.isFile && (!found || strings.TrimSpace(name) == "") {
		return errors.New("write it as -var NAME=VALUE")
	} else if !f.isFile {
		assignment = formats.Assignment{Name: strings.TrimSpace(name), Value: value}
	} else if text == "" {
		return errors.New("name a file")
	}
	*f.list = append(*f.list, assignment)
	return nil
}

func (assignmentFlag) String() string { return "" }
func (assignmentFlag) Get() any       { return nil }

func (a *app) variableFlags() []cli.Flag {
	return []cli.Flag{
		&cli.GenericFlag{Name: "var", Usage: "set a variable, as `NAME=VALUE`; may repeat", Value: assignmentFlag{&a.assignments, false}},
		&cli.GenericFlag{Name: "var-file", Usage: "read variables from a .vars or .vars.json `FILE`; may repeat", Value: assignmentFlag{&a.assignments, true}, TakesFile: true},
	}
}

func oneOf(choices ...string) func(string) error {
	return func(given string) error {
		if slices.Contains(choices, strings.ToLower(given)) {
			return nil
		}
		return fmt.Errorf("use %s", suggest.Or(choices))
	}
}

func unitsFlag() cli.Flag {
	return &cli.StringFlag{
		Name: "units", Usage: "show the `SYSTEM` metric or inch; JSON is always metric", Value: string(present.Metric),
		Sources: cli.EnvVars("CHIPFORM_UNITS"), Validator: oneOf(string(present.Metric), string(present.Inch)),
	}
}

func systemOf(c *cli.Command) present.System {
	return present.System(strings.ToLower(c.String("units")))
}

func viewFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "report", Usage: "also write a page with drawings and curves to `FILE.html`", TakesFile: true, Validator: notASpecFile},
		&cli.BoolFlag{Name: "assumptions", Usage: "list every value that the spec does not give"},
		unitsFlag(),
	}
}

func notASpecFile(path string) error {
	for _, suffix := range []string{".hcl", ".vars", ".vars.json"} {
		if strings.HasSuffix(strings.ToLower(path), suffix) {
			return fmt.Errorf("a %s file is part of a spec, and must not be overwritten; choose another name", suffix)
		}
	}
	if strings.HasPrefix(path, "-") {
		return errors.New("it needs a file's name after it")
	}
	return nil
}

func seedFlag() cli.Flag {
	return &cli.Uint64Flag{
		Name: "seed", Usage: "draw random disturbances from the seed `N`, to repeat a run", HideDefault: true, Config: cli.IntegerConfig{Base: 10},
		Validator: func(seed uint64) error {
			if seed > core.MaxSeed {
				return fmt.Errorf("the largest seed is %d", uint64(core.MaxSeed))
			}
			return nil
		},
	}
}

func runFlag(otherwise string) cli.Flag {
	return &cli.IntFlag{
		Name: "run", Usage: "read run `N`", DefaultText: otherwise, Config: cli.IntegerConfig{Base: 10},
		Validator: func(number int) error {
			if number < 1 {
				return errors.New("runs are numbered from 1")
			}
			return nil
		},
	}
}

func (a *app) request(c *cli.Command) core.Request {
	request := core.Request{Dir: ".", Assignments: a.assignments, Environ: os.Environ()}
	if c.IsSet("seed") {
		request.Seed = new(c.Uint64("seed"))
	}
	return request
}

// repeatedFlag keeps each value whole, where a slice flag would split it at commas.
type repeatedFlag struct{ list *[]string }

func (f repeatedFlag) Set(text string) error {
	*f.list = append(*f.list, text)
	return nil
}

func (repeatedFlag) String() string { return "" }
func (repeatedFlag) Get() any       { return nil }

func varyFlag(list *[]string, values string) cli.Flag {
	return &cli.GenericFlag{Name: "vary", Usage: "vary a variable, as " + values + "; may repeat", Value: repeatedFlag{list}}
}

func outFlag(usage string) cli.Flag {
	return &cli.StringFlag{Name: "out", Usage: usage, TakesFile: true, Validator: notASpecFile}
}

func countFlag(name, usage string, most int) cli.Flag {
	return &cli.IntFlag{Name: name, Usage: usage, HideDefault: true, Config: cli.IntegerConfig{Base: 10}, Validator: func(count int) error {
		if count < 1 || count > most {
			return fmt.Errorf("give a number from 1 to %d", most)
		}
		return nil
	}}
}
