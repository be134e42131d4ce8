package command

import (
	"context"
	"slices"
	"strings"

	"github.com/urfave/cli/v3"

	"github.com/chipform/chipform/cmd/chipform/internal/text"
	"github.com/chipform/chipform/core"
)

func (a *app) fitCommand() *cli.Command {
	return &cli.Command{
		Name: "fit", Usage: "adjust variables until the outputs match a table of measurements",
		Description: "A column that is named for a variable is an input, and one named for an output is a measurement.\nThe fit starts from the variables' own values.\n\n" +
			examples("chipform fit -data cuts.csv -fit carriage_stiffness,tailstock_stiffness -out lathe.auto.vars", "chipform fit -data cuts.xlsx -fit kc=1000:4000 -json"),
		Flags: slices.Concat([]cli.Flag{
			&cli.StringFlag{Name: "data", Usage: "read the measurements from the `TABLE`", TakesFile: true},
			&cli.StringSliceFlag{Name: "fit", Usage: "adjust the `VARIABLES`, parted by commas; NAME=FROM:TO keeps one within bounds"},
			variablesOutFlag(), seedFlag(),
		}, tableFlags(), a.variableFlags()),
		Action: a.action(0, func(ctx context.Context, c *cli.Command) {
			variables := slices.DeleteFunc(c.StringSlice("fit"), func(name string) bool { return strings.TrimSpace(name) == "" })
			if c.String("data") == "" || len(variables) == 0 {
				a.fail("Wrong usage", "Name the table and the variables, as in -data cuts.csv -fit carriage_stiffness,kc.")
				return
			}
			response := a.engine.Fit(ctx, core.FitRequest{Request: a.request(c), Data: c.String("data"), Options: tableOptions(c), Variables: variables})
			a.respondWithVariables(c, response, func(p text.Printer) { p.Fit(response) })
		}),
	}
}
