// Package disturbance is the plugin for what upsets a cut. Each disturbance is
// a signal program that drives an additive input of any process.
package disturbance

import (
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

// Plugin returns the disturbance plugin.
func Plugin() sdk.Plugin {
	return sdk.Plugin{Name: "disturbance", Version: "0.1.0", Types: []sdk.Type{
		sdk.Signal[step](schemas.Disturbance, stepInfo),
	}}
}
