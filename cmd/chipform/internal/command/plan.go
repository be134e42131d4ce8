package command

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/urfave/cli/v3"

	"github.com/chipform/chipform/cmd/chipform/internal/present"
	"github.com/chipform/chipform/cmd/chipform/internal/text"
	"github.com/chipform/chipform/core"
	"github.com/chipform/chipform/schemas/formats"
)

func (a *app) validateCommand() *cli.Command {
	return &cli.Command{
		Name: "validate", Usage: "check the spec, without simulating it",
		Description: "Variables need no value. A process that starts from another's part is checked by name and unit only.\n\n" +
			examples("chipform validate", "chipform validate -var-file=long.vars -json"),
		Flags: a.variableFlags(),
		Action: a.action(0, func(ctx context.Context, c *cli.Command) {
			diagnostics := a.engine.Validate(ctx, a.request(c))
			a.progress.clear()
			a.respond(formats.Response{Diagnostics: diagnostics, Valid: new(!formats.HasErrors(diagnostics))}, func(p text.Printer) {
				fmt.Fprintln(p.Out, "The spec is valid.")
			})
		}),
	}
}

func (a *app) planCommand() *cli.Command {
	return &cli.Command{
		Name: "plan", Usage: "predict the part, judge it, and compare it with the last run",
		Description: examples("chipform plan", `chipform plan -var feed=0.15 -var "length=16 in" -units inch`, "chipform plan -out shaft.plan -report shaft.html"),
		Flags: slices.Concat(a.variableFlags(), viewFlags(), []cli.Flag{
			seedFlag(),
			outFlag("save the plan to `FILE`, for apply and show"),
			&cli.BoolFlag{Name: "detailed-exitcode", Usage: "exit with 2 when a passing plan differs from the last run, or there is none"},
		}),
		Action: a.action(0, a.plan),
	}
}

func (a *app) plan(ctx context.Context, c *cli.Command) {
	request, path := a.request(c), c.String("out")
	request.ToSave = path != ""
	plan := a.engine.Plan(ctx, request)
	a.progress.clear()
	if request.ToSave && !formats.HasErrors(plan.Diagnostics) {
		plan.Diagnostics = append(plan.Diagnostics, core.SavePlan(path, plan)...)
	}
	switch {
	case !plan.Passed:
		a.status = fails
	case c.Bool("detailed-exitcode") && (plan.Comparison == nil || len(plan.Comparison.Changes) > 0):
		a.status = differs
	}
	if a.showPlan(c, plan); request.ToSave && !a.json && a.status != broken {
		fmt.Fprintf(a.stdout, "Saved to %s, for \"chipform apply\".\n", path)
	}
}

func (a *app) applyCommand() *cli.Command {
	return &cli.Command{
		Name: "apply", Usage: "make one part on the simulator or a machine, and keep the record", ArgsUsage: "[PLAN]",
		Description: "A saved plan needs no approval, and is refused once its spec, variables, data or plugins differ.\nWithout -real, no device is opened.\n\n" +
			examples("chipform apply", "chipform apply -auto-approve -seed 7", "chipform apply shaft.plan", "chipform apply -real"),
		Flags:  slices.Concat(a.variableFlags(), viewFlags(), []cli.Flag{seedFlag(), &cli.BoolFlag{Name: "auto-approve", Usage: "do not ask first"}}, realFlags()),
		Action: a.action(1, a.apply),
	}
}

func (a *app) apply(ctx context.Context, c *cli.Command) {
	request := core.ApplyRequest{Request: a.request(c)}
	if misuse := misuseOfReal(c); misuse != "" {
		a.fail("Wrong usage", "%s", misuse)
		return
	} else if c.Args().Present() {
		var diagnostics []formats.Diagnostic
		if request.Saved, diagnostics = core.OpenPlan(c.Args().First()); diagnostics != nil {
			a.respond(formats.Response{Diagnostics: diagnostics}, nil)
			return
		}
	}
	var approved *present.Page
	switch {
	case c.Bool("abandon"):
		a.abandon(ctx, c)
		return
	case c.Bool("real"):
		a.applyReal(ctx, c, request.Saved)
		return
	case request.Saved != nil || c.Bool("auto-approve"):
	case a.json:
		a.fail("Not approved", "With -json, apply cannot ask. Add -auto-approve, or apply a saved plan.")
		return
	default:
		request.Approve = func(plan *formats.Plan) error {
			a.progress.clear()
			approved = present.NewPage(plan, systemOf(c))
			a.printPage(c, approved, plan.Diagnostics)
			return a.ask(ctx)
		}
	}
	result := a.engine.Apply(ctx, request)
	if a.progress.clear(); !result.Passed {
		a.status = fails
	}
	if page := asApproved(c, result, approved); page != nil {
		page.Comparison = ""
		a.printer().Verdict(page)
	} else {
		a.showPlan(c, result)
	}
	if result.Run != nil && !a.json {
		fmt.Fprintf(a.stdout, "Recorded in runs/%04d, with seed %d.\n", result.Run.Number, result.Run.Seed)
	}
}

// asApproved returns the page of a result that need not be printed again, or nil.
func asApproved(c *cli.Command, result *formats.Plan, approved *present.Page) *present.Page {
	if approved == nil || c.String("report") != "" || formats.HasErrors(result.Diagnostics) {
		return nil
	}
	if page := present.NewPage(result, systemOf(c)); reflect.DeepEqual(page.Sections, approved.Sections) && slices.Equal(page.Outputs, approved.Outputs) {
		return page
	}
	return nil
}

func (a *app) ask(ctx context.Context) error {
	fmt.Fprint(a.stdout, "\nMake this part on the simulator? Only \"yes\" goes ahead: ")
	if _ = a.stdout.Flush(); saysYes(ctx, a.stdout) {
		return nil
	}
	return errors.New(`Nothing was made. Answer "yes", or use -auto-approve in a script.`)
}
