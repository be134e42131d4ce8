package command

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v3"

	"github.com/chipform/chipform/cmd/chipform/internal/table"
	"github.com/chipform/chipform/cmd/chipform/internal/text"
	"github.com/chipform/chipform/core"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

func (a *app) exportCommand() *cli.Command {
	return &cli.Command{
		Name: "export", Usage: "write the trace that a process left in a run, its planned program, or a controller as C", ArgsUsage: "ADDRESS",
		Description: "A program needs no run. If the plan fails, it is still written, and the exit status is 3.\n\n" + examples("chipform export process.finish > finish.csv",
			"chipform export process.rough -run 3 -out rough.parquet", "chipform export process.finish -format gcode -dialect fanuc -out O1000.nc",
			"chipform export controller.damper -format c"),
		Flags: append([]cli.Flag{
			runFlag("the last"),
			&cli.StringFlag{Name: "format", Usage: "the `FORMAT` csv, parquet, gcode or c", DefaultText: "by the name after -out, or else csv", Validator: oneOf("csv", "parquet", "gcode", "c")},
			outFlag("write to `FILE`, and not to standard output"),
			&cli.StringFlag{Name: "dialect", Usage: "the `DIALECT` of a program: linuxcnc or fanuc", DefaultText: "the machine's"},
			&cli.StringFlag{Name: "units", Usage: "write a program in the `SYSTEM` metric or inch", DefaultText: "metric", Validator: oneOf("metric", "inch")},
			seedFlag(),
		}, a.variableFlags()...),
		Action: a.action(1, a.export),
	}
}

// formatOf is the one that was given, or else the one that the file's name implies.
func formatOf(c *cli.Command) string {
	format := strings.ToLower(cmp.Or(c.String("format"), strings.TrimPrefix(filepath.Ext(c.String("out")), ".")))
	if slices.Contains([]string{"ngc", "nc", "tap"}, format) {
		return "gcode"
	}
	return format
}

// wantsParquet fails the command if that has nowhere to go.
func (a *app) wantsParquet(c *cli.Command) (parquet, usable bool) {
	if parquet = formatOf(c) == "parquet"; parquet && c.String("out") == "" && (a.json || isTerminal(os.Stdout)) {
		a.fail("Wrong usage", "Parquet is not text. Name a file with -out.")
		return true, false
	}
	return parquet, true
}

func (a *app) export(ctx context.Context, c *cli.Command) {
	parquet, usable := a.wantsParquet(c)
	switch program := formatOf(c) == "gcode" || formatOf(c) == "c"; {
	case !usable:
	case !c.Args().Present():
		a.fail("Wrong usage", "Name the process, as in \"chipform export process.finish\".")
	case program && c.IsSet("run"):
		a.fail("Wrong usage", "A program comes from the spec as it is now, and not from a run. Leave -run out.")
	case formatOf(c) == "c" && (c.IsSet("dialect") || c.IsSet("units")):
		a.fail("Wrong usage", "A controller works in the units that its head lists, so -dialect and -units do not apply. Leave them out.")
	case program:
		a.exportProgram(ctx, c)
	case slices.ContainsFunc([]string{"dialect", "units", "seed", "var", "var-file"}, c.IsSet):
		a.fail("Wrong usage", "A trace is written as it was recorded, so -dialect, -units, -seed and variables do not apply. Leave them out, or add -format gcode.")
	case parquet:
		a.exportTrace(ctx, c, table.Parquet)
	default:
		a.exportTrace(ctx, c, table.CSV)
	}
}

func (a *app) exportProgram(ctx context.Context, c *cli.Command) {
	request := core.ExportRequest{Request: a.request(c), Address: c.Args().First(), Format: formatOf(c), Options: map[string]string{}}
	for _, name := range []string{"dialect", "units"} {
		if c.IsSet(name) {
			request.Options[name] = strings.ToLower(c.String(name))
		}
	}
	response := a.engine.Export(ctx, request)
	if a.progress.clear(); response.Passed != nil && !*response.Passed {
		a.status = fails
	}
	if path := c.String("out"); path != "" && !formats.HasErrors(response.Diagnostics) {
		response.Diagnostics = append(response.Diagnostics, writeFile(path, func(w io.Writer) error { _, err := io.WriteString(w, response.Program); return err })...)
		response.Files, response.Program = []string{path}, ""
	}
	a.respond(response, func(p text.Printer) { fmt.Fprint(p.Out, response.Program) })
}

func (a *app) exportTrace(ctx context.Context, c *cli.Command, write func(io.Writer, table.Source) error) {
	path := c.String("out")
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
