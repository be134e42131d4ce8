// Package shop is the plugin for machines, tools and workpieces.
package shop

import (
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

// Plugin returns the shop plugin.
func Plugin() sdk.Plugin {
	return sdk.Plugin{Name: "shop", Version: "0.1.0", Types: []sdk.Type{
		sdk.Block[lathe](schemas.Machine, latheInfo),
		sdk.Block[mill](schemas.Machine, millInfo),
		sdk.Block[grinder](schemas.Machine, grinderInfo),
		sdk.Block[shaft](schemas.Workpiece, shaftInfo),
		sdk.Block[block](schemas.Workpiece, blockInfo),
		sdk.Block[plate](schemas.Workpiece, plateInfo),
		sdk.Block[insert](schemas.Tool, insertInfo),
		sdk.Block[groovingInsert](schemas.Tool, groovingInsertInfo),
		sdk.Block[endMill](schemas.Tool, endMillInfo),
		sdk.Block[wheel](schemas.Tool, wheelInfo),
	}}
}

// noResults is for a block whose value is its arguments alone.
type noResults struct{}
