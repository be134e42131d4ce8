// Package turning is the plugin for single-point cuts on a lathe. It reads the
// blocks, lays out the passes, and words the results; the physics is in
// internal/cut.
package turning

import "github.com/chipform/chipform/plugins/sdk"

// Plugin returns the turning plugin.
func Plugin() sdk.Plugin {
	return sdk.Plugin{Name: "turning", Version: "0.1.0", Types: []sdk.Type{
		sdk.Process[turning](turningInfo),
		sdk.Process[boring](boringInfo),
		sdk.Process[facing](facingInfo),
		sdk.Process[grooving](groovingInfo),
	}}
}
