package command

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/urfave/cli/v3"

	"github.com/chipform/chipform/cmd/chipform/internal/present"
	"github.com/chipform/chipform/cmd/chipform/internal/text"
	"github.com/chipform/chipform/core"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/suggest"
)

func (a *app) showCommand() *cli.Command {
	return &cli.Command{
		Name: "show", Usage: "show a run or a saved plan", ArgsUsage: "[PLAN]",
		Description: examples("chipform show", "chipform show -run 3 -report run3.html", "chipform show shaft.plan -units inch"),
		Flags:       append(viewFlags(), runFlag("the last")),
		Action: a.action(1, func(_ context.Context, c *cli.Command) {
			var plan *formats.Plan
			var diagnostics []formats.Diagnostic
			switch {
			case !c.Args().Present():
				plan, diagnostics = core.OpenRun(".", cmp.Or(c.Int("run"), core.LastRun))
			case c.IsSet("run"):
				diagnostics = failure("Wrong usage", "Name either a saved plan or a run, not both.")
			default:
				plan, diagnostics = core.OpenPlan(c.Args().First())
			}
			if plan == nil {
				a.respond(formats.Response{Diagnostics: diagnostics}, nil)
				return
			}
			a.showPlan(c, plan)
		}),
	}
}

func (a *app) runsCommand() *cli.Command {
	return &cli.Command{
		Name: "runs", Usage: "list the runs", Description: examples("chipform runs", "chipform runs -json"),
		Action: a.action(0, func(context.Context, *cli.Command) {
			runs, diagnostics := core.Runs(".")
			a.respond(formats.Response{Diagnostics: diagnostics, Runs: runs}, func(p text.Printer) { p.Runs(runs) })
		}),
	}
}

func (a *app) outputCommand() *cli.Command {
	return &cli.Command{
		Name: "output", Usage: "print the outputs of a finished run", ArgsUsage: "[NAME]",
		Description: "With a NAME, it prints that value alone and whole, as JSON.\n\n" + examples("chipform output", "chipform output -raw cycle_time", "chipform output -run 3 -json"),
		Flags:       []cli.Flag{runFlag("the last finished one"), unitsFlag(), &cli.BoolFlag{Name: "raw", Usage: "print a string without quotes, and no line end"}},
		Action:      a.action(1, a.output),
	}
}

func (a *app) output(_ context.Context, c *cli.Command) {
	plan, diagnostics := core.OpenRun(".", cmp.Or(c.Int("run"), core.LastFinishedRun))
	if plan == nil {
		a.respond(formats.Response{Diagnostics: diagnostics}, nil)
		return
	}
	name, names := c.Args().First(), slices.Sorted(maps.Keys(plan.Outputs))
	output, found := plan.Outputs[name]
	switch {
	case plan.Run.Status != formats.Finished:
		a.fail("Run did not finish", "Run %d is marked %s, so it has no outputs. Pick another with -run N.", plan.Run.Number, plan.Run.Status)
	case name == "" && c.Bool("raw"):
		a.fail("Wrong usage", "-raw prints one value. Name the output.")
	case name == "":
		a.respond(formats.Response{Outputs: plan.Outputs}, func(p text.Printer) {
			plan.Comparison = nil
			p.Lines("", present.NewPage(plan, systemOf(c)).Outputs)
		})
	case !found:
		a.fail("No such output", "Run %d has no output %q.%s \"chipform output\" lists them.", plan.Run.Number, name, suggest.DidYouMean(name, names))
	default:
		a.respond(formats.Response{Outputs: map[string]formats.Value{name: output}}, func(p text.Printer) {
			encoded, _ := json.Marshal(output.Value)
			if words, isText := output.Value.(string); !c.Bool("raw") {
				encoded = append(encoded, '\n')
			} else if isText {
				encoded = []byte(words)
			}
			fmt.Fprintf(p.Out, "%s", encoded)
		})
	}
}
