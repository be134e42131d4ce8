// Chipform plans and applies machining processes that are declared in HCL.
package main

import (
	"fmt"
	"os"
	"runtime/debug"

	"github.com/chipform/chipform/cmd/chipform/internal/command"
)

// version is set by the Makefile.
var version = ""

func main() {
	if os.Getenv("GOGC") == "" {
		// The heaps are small, so at the usual pace the collector takes a tenth of a sweep.
		debug.SetGCPercent(400)
	}
	if len(os.Args) == 3 && os.Args[1] == serveCommand {
		os.Exit(serve(os.Args[2]))
	}
	plugins, err := builtinSources()
	if err != nil {
		fmt.Fprintln(os.Stderr, "Error:", err)
		os.Exit(1)
	}
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		version = info.Main.Version
	}
	os.Exit(command.Run(os.Args, version, plugins))
}
