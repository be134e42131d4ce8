// Package measure is the plugin for data blocks: tap tests, cutting tests, sound, and other records.
package measure

import (
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

// Plugin returns the measure plugin.
func Plugin() sdk.Plugin {
	return sdk.Plugin{Name: "measure", Version: "0.1.0", Types: []sdk.Type{
		sdk.Block[modes](schemas.Data, modesInfo),
		sdk.Block[forceLaw](schemas.Data, forceLawInfo),
		sdk.Block[sound](schemas.Data, soundInfo),
		sdk.Block[record](schemas.Data, recordInfo),
	}}
}

// tidy keeps more digits than any measurement has.
func tidy(value float64) float64 { return units.Round(value, 6) }
