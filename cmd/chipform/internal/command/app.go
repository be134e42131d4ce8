// Package command is the command line: flags in, an exit status out.
package command

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/urfave/cli/v3"

	"github.com/chipform/chipform/core"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/suggest"
)

// The exit statuses.
const (
	done    = 0
	broken  = 1
	differs = 2
	fails   = 3
)

// app is one invocation.
type app struct {
	version string
	plugins []core.PluginSource
	stdout  *bufio.Writer
	json    bool
	noColor bool
	status  int

	// programs and addresses are those of plugins in development.
	programs, addresses []string
	assignments         []formats.Assignment
	engine              *core.Engine
	progress            *progress
}

// Run carries out a command line, and returns the exit status.
func Run(args []string, version string, plugins []core.PluginSource) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// A second Ctrl-C ends the program at once.
	context.AfterFunc(ctx, stop)

	a := &app{version: version, plugins: plugins, stdout: bufio.NewWriterSize(os.Stdout, 1<<16)}
	if err := a.root().Run(ctx, args); err != nil {
		// The flags may not have been read as far as -json.
		a.json = slices.Contains(args, "-json") || slices.Contains(args, "--json")
		a.fail("Wrong usage", "%v", err)
	}
	if err := a.stdout.Flush(); err != nil {
		fmt.Fprintln(os.Stderr, "Error: Cannot write the output:", err)
		return broken
	}
	return a.status
}

func (a *app) root() *cli.Command {
	root := &cli.Command{
		Name: "chipform", Usage: "plan and apply machining processes that are declared in HCL",
		Version: a.version, Writer: a.stdout, Action: listCommands, EnableShellCompletion: true,
		Description: examples("chipform init -example slender-shaft", "chipform plan -report plan.html", "chipform apply -auto-approve", "chipform help plan") +
			"\n\nExit status: 0 done, 1 error, 2 differences under -detailed-exitcode, 3 a limit, tolerance or check fails.",
		ExitErrHandler:                  func(context.Context, *cli.Command, error) {},
		ConfigureShellCompletionCommand: func(c *cli.Command) { c.Hidden = false },
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "chdir", Usage: "go to the folder `DIR` first", TakesFile: true},
			&cli.BoolFlag{Name: "json", Usage: "print one JSON document", Destination: &a.json},
			&cli.BoolFlag{Name: "no-color", Usage: "print no colours", Destination: &a.noColor},
			&cli.DurationFlag{Name: "plugin-timeout", Usage: "stop a plugin that is silent for this `TIME`", Value: time.Minute, Sources: cli.EnvVars("CHIPFORM_PLUGIN_TIMEOUT")},
			&cli.GenericFlag{Name: "dev", Usage: "use the plugin in the file `PROGRAM`, without init; may repeat [$CHIPFORM_DEV]", Value: repeatedFlag{&a.programs}, TakesFile: true},
			&cli.GenericFlag{Name: "attach", Usage: "use the plugin that waits at `ADDRESS`, as under a debugger; may repeat", Value: repeatedFlag{&a.addresses}},
		},
		Commands: []*cli.Command{
			a.initCommand(), a.validateCommand(), a.planCommand(), a.applyCommand(), a.adviseCommand(), a.sweepCommand(), a.optimizeCommand(), a.inspectCommand(), a.fitCommand(), a.rigCommand(),
			a.showCommand(), a.outputCommand(), a.runsCommand(), a.exportCommand(),
			a.describeCommand(), a.graphCommand(), a.fmtCommand(), a.pluginCommand(), a.versionCommand(),
		},
	}
	_ = root.Walk(func(c *cli.Command) error {
		c.OnUsageError = usageError
		return nil
	})
	return root
}

// listCommands is the action of a command that only holds others.
func listCommands(_ context.Context, c *cli.Command) error {
	switch {
	case !c.Args().Present() && c == c.Root():
		return cli.ShowRootCommandHelp(c)
	case !c.Args().Present():
		return cli.ShowSubcommandHelp(c)
	case c.Args().First() == "destroy":
		return fmt.Errorf("Metal does not come back, so there is no destroy. Each apply makes a new part.")
	}
	var names []string
	for _, known := range c.Commands {
		names = append(names, known.Name)
	}
	return fmt.Errorf("There is no command %q.%s \"%s help\" lists them.", c.Args().First(), suggest.DidYouMean(c.Args().First(), names), c.FullName())
}

func usageError(_ context.Context, c *cli.Command, err error, _ bool) error {
	cause := err.Error()
	if name, unknown := strings.CutPrefix(cause, "flag provided but not defined: -"); unknown {
		var names []string
		for _, flag := range slices.Concat(c.Flags, c.Root().Flags) {
			names = append(names, "-"+flag.Names()[0])
		}
		return fmt.Errorf("%q has no flag -%s.%s \"%[1]s -help\" lists its flags.", c.FullName(), name, suggest.DidYouMean("-"+name, names))
	}
	return fmt.Errorf("%s. \"%s -help\" shows how to use it.", strings.TrimSuffix(cause, "."), c.FullName())
}

func examples(lines ...string) string { return "Examples:\n  " + strings.Join(lines, "\n  ") }

// action readies the folder and the engine for a command that takes up to that many arguments.
func (a *app) action(arguments int, do func(context.Context, *cli.Command)) cli.ActionFunc {
	return func(ctx context.Context, c *cli.Command) error {
		if c.NArg() > arguments {
			return fmt.Errorf("%q does not take the argument %q. To work in another folder, use -chdir=DIR.", c.FullName(), c.Args().Get(arguments))
		}
		if c.Duration("plugin-timeout") <= 0 {
			return fmt.Errorf("-plugin-timeout must be a time above zero, such as 90s.")
		}
		programs := a.programs
		if programs == nil {
			programs = filepath.SplitList(os.Getenv("CHIPFORM_DEV"))
		}
		// These are named from where the user stands, not from the spec's folder.
		for i := range programs {
			programs[i], _ = filepath.Abs(programs[i])
		}
		if dir := c.String("chdir"); dir != "" {
			if err := os.Chdir(dir); err != nil {
				a.fail("Cannot enter the folder", "%v. Check the path after -chdir.", err)
				return nil
			}
		}
		a.progress = newProgress()
		a.engine = core.New(core.Config{
			Version: a.version, Plugins: a.plugins, Programs: programs, Addresses: a.addresses, Cache: os.Getenv("CHIPFORM_CACHE"),
			PluginTimeout: c.Duration("plugin-timeout"), Progress: a.progress.update,
		})
		defer a.engine.Close()
		do(ctx, c)
		return nil
	}
}
