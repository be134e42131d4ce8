package command

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v3"

	"github.com/chipform/chipform/cmd/chipform/internal/present"
	"github.com/chipform/chipform/cmd/chipform/internal/table"
	"github.com/chipform/chipform/cmd/chipform/internal/text"
	"github.com/chipform/chipform/core"
	"github.com/chipform/chipform/schemas"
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

func (a *app) exportCommand() *cli.Command {
	return &cli.Command{
		Name: "export", Usage: "write the trace that a process left in a run", ArgsUsage: "ADDRESS",
		Description: examples("chipform export process.finish > finish.csv", "chipform export process.rough -run 3 -out rough.parquet"),
		Flags: []cli.Flag{
			runFlag("the last"),
			&cli.StringFlag{Name: "format", Usage: "the `FORMAT` csv or parquet", DefaultText: "by the name after -out, or else csv", Validator: oneOf("csv", "parquet")},
			&cli.StringFlag{Name: "out", Usage: "write to `FILE`, and not to standard output", TakesFile: true, Validator: notASpecFile},
		},
		Action: a.action(1, a.export),
	}
}

func (a *app) export(ctx context.Context, c *cli.Command) {
	path, write := c.String("out"), table.CSV
	parquet := strings.EqualFold(cmp.Or(c.String("format"), strings.TrimPrefix(filepath.Ext(path), ".")), "parquet")
	if parquet {
		write = table.Parquet
	}
	if parquet && path == "" && (a.json || isTerminal(os.Stdout)) {
		a.fail("Wrong usage", "Parquet is not text. Name a file with -out.")
		return
	}
	if !c.Args().Present() {
		a.fail("Wrong usage", "Name the process, as in \"chipform export process.finish\".")
		return
	}
	trace, diagnostics := core.OpenTrace(".", cmp.Or(c.Int("run"), core.LastRun), c.Args().First())
	response := formats.Response{Diagnostics: diagnostics}
	if trace == nil {
		a.respond(response, nil)
		return
	}
	defer func() { _ = trace.Close() }()
	source := a.watched(ctx, c.Args().First(), trace, path != "" || !isTerminal(os.Stdout))
	var err error
	switch {
	case path != "":
		response.Files, response.Diagnostics = []string{path}, append(diagnostics, writeFile(path, func(w io.Writer) error { return write(w, source) })...)
	case a.json:
		err = table.JSON(a.stdout, completed(response), source)
	default:
		err = write(a.stdout, source)
	}
	a.progress.update(c.Args().First(), schemas.Progress{Fraction: 1})
	if a.progress.clear(); err != nil {
		a.json, response.Diagnostics = false, failure("Export is not whole", "%v. Export it again.", err)
	}
	if path != "" || !a.json {
		a.respond(response, nil)
	}
}

// watched reads a trace until Ctrl-C, with a progress bar if the rows do not go to the screen.
func (a *app) watched(ctx context.Context, address string, trace *core.Trace, withBar bool) table.Source {
	var rows int64
	return table.Source{Columns: trace.Columns, Next: func(row []float64) error {
		if rows++; rows%8192 == 0 {
			if withBar {
				a.progress.update(address, schemas.Progress{Fraction: min(float64(rows)/float64(trace.Rows+1), 0.999), Stage: "exporting"})
			}
			if ctx.Err() != nil {
				return context.Cause(ctx)
			}
		}
		return trace.Next(row)
	}}
}
