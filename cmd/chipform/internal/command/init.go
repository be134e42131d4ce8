package command

import (
	"context"
	"strings"

	"github.com/mitchellh/go-wordwrap"
	"github.com/urfave/cli/v3"

	"github.com/chipform/chipform/cmd/chipform/internal/scaffold"
	"github.com/chipform/chipform/cmd/chipform/internal/text"
	"github.com/chipform/chipform/schemas/formats"
)

func (a *app) initCommand() *cli.Command {
	return &cli.Command{
		Name: "init", Usage: "install and pin a spec's plugins and modules, or write a starter spec",
		Description: "A spec that uses only built-in plugins and folders needs no init.\n\n" +
			examples("chipform init", "chipform init -upgrade", "chipform init -example slender-shaft") + "\n\nThe starter specs:\n" + wordwrap.WrapString(strings.Join(scaffold.Examples(), ", "), 90),
		Flags: []cli.Flag{
			&cli.BoolFlag{Name: "upgrade", Usage: "pin the latest that the spec allows, in place of what is pinned"},
			&cli.StringFlag{Name: "example", Usage: "write the starter spec `NAME` into this folder"},
		},
		Action: a.action(0, func(ctx context.Context, c *cli.Command) {
			if !c.IsSet("example") {
				response := a.engine.Init(ctx, ".", c.Bool("upgrade"))
				a.respond(response, func(p text.Printer) { p.Installed(response.Installed, response.Files) })
			} else if files, err := scaffold.Example(c.String("example")); err != nil {
				a.fail("Cannot write the example", "%v", err)
			} else {
				a.respond(formats.Response{Files: files}, func(p text.Printer) { p.Written(files, "chipform plan -report plan.html") })
			}
		}),
	}
}
