package core

import (
	"slices"

	"github.com/chipform/chipform/core/internal/loop"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/suggest"
)

// cFormat is the one format that the engine writes itself, from a controller's signal program.
const cFormat = "c"

// exportController takes the address of a controller, of a process, or of the one in the other, as long as that leaves one program.
func (w *walk) exportController(plan *formats.Plan, address string) (text, process string, _ []formats.Diagnostic) {
	var all, found []string
	var chosen schemas.Design
	var in *block
	for _, b := range plan.Blocks {
		for _, design := range b.Designs {
			if w.blockAt(design.Address).Block.Kind != schemas.Controller {
				continue
			}
			own := formats.Assessment{Address: design.Address}.Under(b.Address)
			if all = append(all, own); slices.Contains([]string{own, design.Address, b.Address}, address) {
				found, chosen, in = append(found, own), design, w.blockAt(b.Address)
			}
		}
	}
	switch {
	case all == nil:
		return "", "", failed("No such controller", "No process has a controller. List one in a process's controllers, since it is tuned for that.")
	case found == nil:
		return "", "", failed("No such controller", "The spec has no controller %q.%s Use %s.", address, suggest.DidYouMean(address, all), suggest.Or(all[:min(len(all), 20)]))
	case len(found) > 1:
		return "", "", failed("Several controllers", "A controller is tuned for each process. Name %s.", suggest.Or(found[:min(len(found), 20)]))
	}
	setup := loop.Setup{Plant: in.plant, Actuators: slices.DeleteFunc(slices.Clone(in.record.Designs), func(d schemas.Design) bool { return w.blockAt(d.Address).Block.Kind != schemas.Actuator })}
	_, _, name := schemas.SplitAddress(chosen.Address)
	text, err := setup.Limited(chosen.Program).C(name, chosen.Address+", tuned for "+in.Block.Address)
	if err != nil {
		return "", "", failed("Controller cannot be exported", "In %v. Use another.", err)
	}
	return text, in.Block.Address, nil
}
