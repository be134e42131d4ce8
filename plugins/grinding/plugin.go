// Package grinding is the plugin for cylindrical grinding. It reads the blocks,
// lays out the stages, and words the results; the physics is in internal/grind.
package grinding

import "github.com/chipform/chipform/plugins/sdk"

// Plugin returns the grinding plugin.
func Plugin() sdk.Plugin {
	return sdk.Plugin{Name: "grinding", Version: "0.1.0", Types: []sdk.Type{
		sdk.Process[plunge](plungeInfo),
		sdk.Process[traverse](traverseInfo),
	}}
}
