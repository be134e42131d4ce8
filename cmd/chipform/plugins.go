package main

import (
	"fmt"
	"os"

	"github.com/chipform/chipform/core"
	"github.com/chipform/chipform/plugins/control"
	"github.com/chipform/chipform/plugins/disturbance"
	"github.com/chipform/chipform/plugins/grinding"
	"github.com/chipform/chipform/plugins/linuxcnc"
	"github.com/chipform/chipform/plugins/measure"
	"github.com/chipform/chipform/plugins/milling"
	"github.com/chipform/chipform/plugins/modbus"
	"github.com/chipform/chipform/plugins/opcua"
	"github.com/chipform/chipform/plugins/replay"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/plugins/shop"
	"github.com/chipform/chipform/plugins/turning"
	"github.com/chipform/chipform/schemas"
)

// serveCommand is how the binary starts itself again as one of its plugins.
const serveCommand = "serve-plugin"

func builtins() []sdk.Plugin {
	return []sdk.Plugin{
		shop.Plugin(), turning.Plugin(), grinding.Plugin(), milling.Plugin(), disturbance.Plugin(), control.Plugin(), measure.Plugin(),
		linuxcnc.Plugin(), modbus.Plugin(), opcua.Plugin(), replay.Plugin(),
	}
}

func builtinSources() ([]core.PluginSource, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, fmt.Errorf("cannot find this program's own file, which holds its plugins: %w", err)
	}
	var sources []core.PluginSource
	for _, plugin := range builtins() {
		manifest, err := plugin.Manifest()
		if err != nil {
			return nil, err
		}
		source := core.PluginSource{Name: plugin.Name, Command: []string{self, serveCommand, plugin.Name}, Types: map[schemas.Kind][]string{}}
		for _, t := range manifest.Types {
			source.Types[t.Kind] = append(source.Types[t.Kind], t.Name)
		}
		sources = append(sources, source)
	}
	return sources, nil
}

func serve(name string) (status int) {
	for _, plugin := range builtins() {
		if plugin.Name == name {
			sdk.Serve(plugin)
			return 0
		}
	}
	fmt.Fprintf(os.Stderr, "Error: there is no built-in plugin %q.\n", name)
	return 1
}
