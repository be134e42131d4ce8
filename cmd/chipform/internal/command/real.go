package command

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v3"

	"github.com/chipform/chipform/cmd/chipform/internal/present"
	"github.com/chipform/chipform/cmd/chipform/internal/text"
	"github.com/chipform/chipform/core"
	"github.com/chipform/chipform/schemas/formats"
)

func realFlags() []cli.Flag {
	return []cli.Flag{
		&cli.BoolFlag{Name: "real", Usage: "open the spec's devices, and make the part on the machine"},
		&cli.BoolFlag{Name: "observe", Usage: "with -real: record a program that you start, and command nothing"},
		&cli.BoolFlag{Name: "resume", Usage: "with -real: go on with the run that was interrupted"},
		&cli.BoolFlag{Name: "abandon", Usage: "give that run up; with -real, also abort its program"},
	}
}

// misuseOfReal is empty if the flags go together.
func misuseOfReal(c *cli.Command) string {
	given := slices.DeleteFunc([]string{"observe", "resume", "abandon"}, func(name string) bool { return !c.Bool(name) })
	switch {
	case len(given) > 1:
		return fmt.Sprintf("-%s and -%s do not go together. Give one.", given[0], given[1])
	case !c.Bool("real") && (c.Bool("observe") || c.Bool("resume")):
		return fmt.Sprintf("-%s opens devices, and only -real does that. Add it.", given[0])
	case (c.Bool("resume") || c.Bool("abandon")) && c.Args().Present():
		return "An interrupted run holds its own plan. Leave the file out."
	case c.Bool("real") && c.Bool("auto-approve"):
		return `A real run needs a typed "yes", or a saved plan that has not been used. Leave -auto-approve out.`
	}
	return ""
}

func (a *app) applyReal(ctx context.Context, c *cli.Command, saved *formats.Plan) {
	person := &operator{app: a, command: c}
	result := a.engine.ApplyReal(ctx, core.RealRequest{Request: a.request(c), Saved: saved, Observe: c.Bool("observe"), Resume: c.Bool("resume"), Operator: person})
	if a.progress.clear(); !result.Passed {
		a.status = fails
	}
	if a.json || result.Run == nil {
		a.showPlan(c, result)
		return
	}
	// After a cut, what was measured is the news. "chipform show" has the plan too.
	page := present.NewPage(result, systemOf(c))
	result.Diagnostics = append(result.Diagnostics, writeReport(c, result, page)...)
	page.Sections = slices.DeleteFunc(page.Sections, func(s present.Section) bool { return !strings.HasSuffix(s.Address, ".record") })
	page.Checks, page.Outputs, page.Assumptions, page.Comparison = nil, nil, nil, ""
	if formats.HasErrors(result.Diagnostics) {
		a.status = broken
	}
	if person.reviewed {
		result.Diagnostics = slices.DeleteFunc(result.Diagnostics, func(d formats.Diagnostic) bool { return d.Source != nil })
	}
	a.printPage(c, page, result.Diagnostics)
	fmt.Fprintf(a.stdout, "Recorded in runs/%04d.\n", result.Run.Number)
}

func (a *app) abandon(ctx context.Context, c *cli.Command) {
	run, diagnostics := a.engine.Abandon(ctx, a.request(c), c.Bool("real"))
	response := formats.Response{Diagnostics: diagnostics}
	if a.progress.clear(); run != nil {
		response.Runs = []formats.Run{*run}
	}
	a.respond(response, func(p text.Printer) { fmt.Fprintf(p.Out, "Run %d is abandoned. Its record stays.\n", run.Number) })
}

func (a *app) rigCommand() *cli.Command {
	return &cli.Command{
		Name: "rig", Usage: "serve a simulated process as its DAQ, while the real control cuts air", ArgsUsage: "[ADDRESS]",
		Description: "It reads the machine's control, and commands nothing. Run \"chipform apply -real\" beside it.\n\n" +
			examples("chipform rig", "chipform rig process.rough -var kc=2100 -listen 127.0.0.1:5021"),
		Flags: append(a.variableFlags(), seedFlag(), &cli.StringFlag{Name: "listen", Usage: "serve at `HOST:PORT`", DefaultText: "the DAQ's own, if that is on this computer"}),
		Action: a.action(1, func(ctx context.Context, c *cli.Command) {
			person := &operator{app: a, command: c}
			diagnostics := a.engine.Rig(ctx, core.RigRequest{Request: a.request(c), Address: c.Args().First(), Listen: c.String("listen"), Tell: person.Tell})
			a.progress.clear()
			a.respond(formats.Response{Diagnostics: diagnostics}, nil)
		}),
	}
}
