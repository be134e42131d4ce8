package command

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/urfave/cli/v3"

	"github.com/chipform/chipform/cmd/chipform/internal/scaffold"
	"github.com/chipform/chipform/cmd/chipform/internal/text"
	"github.com/chipform/chipform/core"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

func (a *app) pluginCommand() *cli.Command {
	return &cli.Command{
		Name: "plugin", Usage: "start, test and package a plugin of your own",
		Description: examples("chipform plugin new reaming -kind process", "chipform plugin test ./reaming", "chipform plugin package"),
		Commands:    []*cli.Command{a.pluginNewCommand(), a.pluginTestCommand(), a.pluginPackageCommand()},
		Action:      listCommands,
	}
}

func (a *app) pluginNewCommand() *cli.Command {
	return &cli.Command{
		Name: "new", Usage: "write a small working plugin in Go, with a test and a spec", ArgsUsage: "NAME",
		Description: examples("chipform plugin new reaming -kind process -sdk ~/chipform", "chipform plugin new my-daq -kind device -sdk ~/chipform"),
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "kind", Usage: "write a `KIND`: process, controller or device", Value: "process", Validator: oneOf(scaffold.Kinds...)},
			&cli.StringFlag{Name: "sdk", Usage: "take the SDK from the clone of Chipform in `DIR`", TakesFile: true, Sources: cli.EnvVars("CHIPFORM_SDK")},
		},
		Action: a.action(1, func(_ context.Context, c *cli.Command) {
			request := scaffold.Request{Name: c.Args().First(), Kind: strings.ToLower(c.String("kind")), SDK: c.String("sdk")}
			for _, p := range a.plugins {
				request.Taken = append(append(request.Taken, p.Name), p.Types[schemas.Kind(request.Kind)]...)
			}
			files, caution, err := scaffold.Plugin(request)
			if err != nil {
				a.fail("Cannot start the plugin", "%v", err)
				return
			}
			response := formats.Response{Files: files}
			if caution != "" {
				response.Diagnostics = []formats.Diagnostic{{Severity: schemas.Warning, Summary: "No SDK found", Detail: caution}}
			}
			a.respond(response, func(p text.Printer) {
				p.Written(files, "cd "+request.Name, "go build && go test", "chipform -dev ./"+request.Name+" -chdir=example plan", "chipform plugin test ./"+request.Name)
			})
		}),
	}
}

func (a *app) pluginTestCommand() *cli.Command {
	var specs []string
	return &cli.Command{
		Name: "test", Usage: "check that a plugin, in any language, keeps the protocol's rules", ArgsUsage: "PROGRAM",
		Description: "It tries each block type in the example of its schema, and opens no real device. It exits with 3 if a rule is broken.\n\n" +
			examples("chipform plugin test ./reaming", "chipform plugin test ./reaming -spec example", "chipform plugin test -builtin turning"),
		Flags: []cli.Flag{
			&cli.GenericFlag{Name: "spec", Usage: "try the types that the spec in `DIR` uses there; may repeat", Value: repeatedFlag{&specs}, TakesFile: true},
			&cli.BoolFlag{Name: "builtin", Usage: "take PROGRAM as the name of a built-in plugin"},
		},
		Action: a.action(1, func(ctx context.Context, c *cli.Command) {
			if !c.Args().Present() {
				a.fail("Wrong usage", `Name the plugin's program, as in "chipform plugin test ./reaming".`)
				return
			}
			response := a.engine.Conform(ctx, core.ConformRequest{Program: c.Args().First(), Builtin: c.Bool("builtin"), Dir: ".", Specs: specs})
			if a.progress.clear(); response.Passed != nil && !*response.Passed {
				a.status = fails
			}
			a.respond(response, func(p text.Printer) { p.Findings(response.Findings) })
		}),
	}
}

func (a *app) pluginPackageCommand() *cli.Command {
	var request core.PackageRequest
	var programs []string
	return &cli.Command{
		Name: "package", Usage: "make a plugin's archives, with their checksums and an index",
		Description: "It builds the Go module in this folder for Linux, macOS and Windows, or takes ready programs. Publish the folder that it writes.\n\n" +
			examples("chipform plugin package", "chipform plugin package -program build/fuzzy.js", "chipform plugin package -push oci://registry.example.com/shop/reaming"),
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "out", Usage: "write to the folder `DIR`, beside earlier versions", Value: "dist", Destination: &request.Out, TakesFile: true},
			&cli.StringSliceFlag{Name: "platform", Usage: "build only for `OS_ARCH`, as in linux_arm64; may repeat", Destination: &request.Platforms},
			&cli.GenericFlag{Name: "program", Usage: "take a ready `[OS_ARCH=]FILE`; without a platform, a script for all; may repeat", Value: repeatedFlag{&programs}},
			&cli.GenericFlag{Name: "include", Usage: "add a file or a folder, by its `PATH`, to each archive; may repeat", Value: repeatedFlag{&request.Include}},
			&cli.StringFlag{Name: "push", Usage: "also send it to the registry at `oci://HOST/REPOSITORY`", Destination: &request.Push},
		},
		Action: a.action(0, func(ctx context.Context, _ *cli.Command) {
			var err error
			if request.Programs, err = byPlatform(programs); err == nil && programs != nil && len(request.Platforms) > 0 {
				err = errors.New("-platform is for a build. Give a ready program its platform as -program OS_ARCH=FILE.")
			}
			if request.Dir = "."; err != nil {
				a.fail("Wrong usage", "%v", err)
				return
			}
			response := a.engine.Package(ctx, request)
			a.progress.clear()
			a.respond(response, func(p text.Printer) { p.Written(response.Files) })
		}),
	}
}

func byPlatform(flags []string) (map[string]string, error) {
	programs := map[string]string{}
	for _, flag := range flags {
		platform, file, named := strings.Cut(flag, "=")
		if !named {
			platform, file = formats.AnyPlatform, flag
		}
		if programs[platform] != "" {
			return nil, fmt.Errorf("Two programs are for the platform %q. Leave one out.", platform)
		}
		programs[platform] = file
	}
	return programs, nil
}
