// Package disturbance is the plugin for what upsets a cut. Each disturbance is
// a signal program that drives an additive input of any process.
package disturbance

import (
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

// Plugin returns the disturbance plugin.
func Plugin() sdk.Plugin {
	const kind = schemas.Disturbance
	return sdk.Plugin{Name: "disturbance", Version: "0.1.0", Types: []sdk.Type{
		sdk.Signal[step](kind, stepInfo), sdk.Signal[ramp](kind, rampInfo), sdk.Signal[profile](kind, profileInfo), sdk.Signal[random](kind, randomInfo),
		sdk.Signal[runout](kind, runoutInfo), sdk.Signal[ovality](kind, ovalityInfo), sdk.Signal[gap](kind, gapInfo),
		sdk.Signal[wear](kind, wearInfo), sdk.Signal[thermalDrift](kind, thermalDriftInfo),
	}}
}
