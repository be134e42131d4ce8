// Package examples builds the example specs into the binary, for "chipform init -example".
package examples

import "embed"

// Files has a folder for each example. The patterns leave out what running one writes.
//
//go:embed */*.hcl calibrate-lathe/*.csv tap-test/*.csv shop-library/*/*.hcl
//go:embed real-lathe/linuxcnc/*.hal real-lathe/linuxcnc/lathe.ini real-lathe/linuxcnc/lathe.tbl real-lathe/linuxcnc/headless real-lathe/linuxcnc/switch-on
var Files embed.FS
