package command

import (
	"context"
	"fmt"
	"strings"

	"github.com/urfave/cli/v3"

	"github.com/chipform/chipform/cmd/chipform/internal/text"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/protocol"
)

func (a *app) describeCommand() *cli.Command {
	return &cli.Command{
		Name: "describe", Usage: "list the block types, or give the reference of one", ArgsUsage: "[KIND [TYPE]]",
		Description: examples("chipform describe", "chipform describe process turning", "chipform describe machine lathe -json"),
		Flags:       []cli.Flag{&cli.BoolFlag{Name: "markdown", Usage: "print the whole reference as Markdown"}},
		ShellComplete: func(ctx context.Context, c *cli.Command) {
			if c.NArg() > 0 && strings.HasPrefix(c.Args().Get(c.NArg()-1), "-") {
				cli.DefaultCompleteWithFlags(ctx, c)
				return
			}
			for _, word := range a.wordsAfter(c.Args().Slice()) {
				fmt.Fprintln(a.stdout, word)
			}
		},
		Action: a.action(2, func(ctx context.Context, c *cli.Command) {
			types, diagnostics := a.engine.BlockTypes(ctx, ".", schemas.Kind(c.Args().Get(0)), c.Args().Get(1))
			a.respond(formats.Response{Diagnostics: diagnostics, Types: types}, func(p text.Printer) {
				switch {
				case c.Bool("markdown"):
					p.Markdown(types)
				case c.NArg() == 2 && len(types) == 1:
					p.Type(types[0])
				default:
					p.Types(types)
				}
			})
		}),
	}
}

// wordsAfter completes "describe" with the kinds, and then with a kind's types.
func (a *app) wordsAfter(given []string) (words []string) {
	for _, kind := range schemas.Kinds() {
		var types []string
		for _, plugin := range a.plugins {
			types = append(types, plugin.Types[kind]...)
		}
		if len(given) == 0 && types != nil {
			words = append(words, string(kind))
		} else if len(given) == 1 && given[0] == string(kind) {
			return types
		}
	}
	return words
}

func (a *app) graphCommand() *cli.Command {
	return &cli.Command{
		Name: "graph", Usage: "print what needs what, for Graphviz", Description: examples("chipform graph | dot -Tsvg > spec.svg"),
		Action: a.action(0, func(context.Context, *cli.Command) {
			nodes, diagnostics := a.engine.Graph(".")
			a.respond(formats.Response{Diagnostics: diagnostics, Graph: nodes}, func(p text.Printer) { p.Graph(nodes) })
		}),
	}
}

func (a *app) versionCommand() *cli.Command {
	return &cli.Command{
		Name: "version", Usage: "print the version", Description: examples("chipform version -json"),
		Action: a.action(0, func(context.Context, *cli.Command) {
			major := protocol.Handshake.ProtocolVersion
			a.respond(formats.Response{ChipformVersion: a.version, ProtocolVersion: major}, func(p text.Printer) {
				fmt.Fprintf(p.Out, "Chipform %s\nplugin protocol %d, record format %s\n", a.version, major, formats.Version)
			})
		}),
	}
}
