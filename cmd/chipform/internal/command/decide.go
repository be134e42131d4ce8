package command

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/urfave/cli/v3"

	"github.com/chipform/chipform/cmd/chipform/internal/text"
	"github.com/chipform/chipform/core"
	"github.com/chipform/chipform/schemas/formats"
)

func (a *app) adviseCommand() *cli.Command {
	return &cli.Command{
		Name: "advise", Usage: "list the remedies for a process that fails or chatters, each one planned", ArgsUsage: "[ADDRESS]",
		Description: "It exits with 3 if a process has no remedy.\n\n" + examples("chipform advise", "chipform advise process.finish -var tolerance=0.02", "chipform advise -write 1"),
		Flags:       append(a.variableFlags(), countFlag("write", "put remedy `N` into the spec's file", 1e6), seedFlag(), unitsFlag()),
		Action: a.action(1, func(ctx context.Context, c *cli.Command) {
			response := a.engine.Advise(ctx, core.AdviseRequest{Request: a.request(c), Address: c.Args().First(), Write: c.Int("write")})
			if a.progress.clear(); slices.ContainsFunc(response.Advice, func(advice formats.Advice) bool { return len(advice.Remedies) == 0 }) ||
				len(response.Advice) == 0 && !c.Args().Present() && response.Passed != nil && !*response.Passed {
				a.status = fails
			}
			a.respond(response, func(p text.Printer) { p.Advice(response, c.Args().First(), c.Int("write"), systemOf(c)) })
		}),
	}
}

func (a *app) optimizeCommand() *cli.Command {
	var vary []string
	return &cli.Command{
		Name: "optimize", Usage: "find the best variables that pass every limit, tolerance and check",
		Description: "It exits with 3 if no values pass.\n\n" + examples("chipform optimize -vary feed=0.05:0.4 -minimize cycle_time",
			"chipform optimize -vary speed=80:300 -vary passes=1,2,3 -minimize cost -out best.vars"),
		Flags: slices.Concat([]cli.Flag{
			varyFlag(&vary, "`NAME=VALUES`: FROM:TO, FROM:TO:STEP or A,B,C"),
			&cli.StringFlag{Name: "minimize", Usage: "make this `OUTPUT` least"},
			&cli.StringFlag{Name: "maximize", Usage: "make this `OUTPUT` greatest"},
			countFlag("spread", "first try `N` plans over the whole space; 16 for each variable unless given", 1e5),
			&cli.BoolFlag{Name: "ignore-warnings", Usage: "allow a warning that forbids a real run, such as chatter"},
			variablesOutFlag(),
			seedFlag(), unitsFlag(),
		}, a.variableFlags()),
		Action: a.action(0, func(ctx context.Context, c *cli.Command) { a.optimize(ctx, c, vary) }),
	}
}

func variablesOutFlag() cli.Flag {
	return &cli.StringFlag{Name: "out", Usage: "write the variables to a .vars or .vars.json `FILE`", TakesFile: true, Validator: func(path string) error {
		if path = strings.ToLower(path); !strings.HasSuffix(path, ".vars") && !strings.HasSuffix(path, ".json") {
			return errors.New("the name of a variable file ends in .vars or .vars.json")
		}
		return nil
	}}
}

func (a *app) optimize(ctx context.Context, c *cli.Command, vary []string) {
	if vary == nil || c.IsSet("minimize") == c.IsSet("maximize") {
		a.fail("Wrong usage", "Say what to vary, and name one output to minimize or to maximize, as in -vary feed=0.05:0.4 -minimize cycle_time.")
		return
	}
	response := a.engine.Optimize(ctx, core.OptimizeRequest{
		Request: a.request(c), Vary: vary, Objective: strings.TrimPrefix(cmp.Or(c.String("minimize"), c.String("maximize")), "output."), Maximize: c.IsSet("maximize"),
		Spread: c.Int("spread"), IgnoreWarnings: c.Bool("ignore-warnings"),
	})
	if response.Optimum != nil && !response.Optimum.Passed {
		a.status = fails
	}
	a.respondWithVariables(c, response, func(p text.Printer) { p.Optimum(response, systemOf(c)) })
}

// respondWithVariables also writes them to the file after -out, if they are of use.
func (a *app) respondWithVariables(c *cli.Command, response formats.Response, asText func(text.Printer)) {
	a.progress.clear()
	if path := c.String("out"); path != "" && a.status == done && response.Variables != nil {
		response.Files, response.Diagnostics = []string{path}, append(response.Diagnostics, writeVariables(path, response.Variables)...)
	}
	a.respond(response, func(p text.Printer) {
		if asText(p); response.Files != nil {
			fmt.Fprintf(p.Out, "Written to %[1]s, for \"chipform plan -var-file %[1]s\".\n", response.Files[0])
		}
	})
}

func writeVariables(path string, variables map[string]formats.Value) []formats.Diagnostic {
	return writeFile(path, func(w io.Writer) error {
		if !strings.HasSuffix(strings.ToLower(path), ".json") {
			_, err := w.Write(core.VariableFile(variables))
			return err
		}
		values := map[string]any{}
		for name, variable := range variables {
			values[name] = variable.Value
		}
		return json.NewEncoder(w).Encode(values)
	})
}
