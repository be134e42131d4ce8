// Drilling is a plugin for Chipform, in a module of its own and on the SDK alone.
package main

import (
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

func main() {
	sdk.Serve(sdk.Plugin{Name: "drilling", Version: "0.1.0", Types: []sdk.Type{
		sdk.Block[drill](schemas.Tool, drillInfo), sdk.Process[drilling](drillingInfo),
	}})
}
