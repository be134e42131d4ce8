package control

import (
	"strings"

	"github.com/chipform/chipform/plugins/internal/modal"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/suggest"
	"github.com/chipform/chipform/schemas/units"
)

// The names by which a process offers what these blocks look for. docs/control.md
// says which of them a process must have.
const (
	feedRatePort     = schemas.FeedRatePort
	feedPort         = "feed"
	speedPort        = schemas.SpeedPort
	tensionPort      = "tension"
	eccentricityPort = "eccentricity"
	positionPort     = "position"
	passPort         = schemas.PassPort
	inPassPort       = schemas.InPassPort
	holdPort         = schemas.HoldPort
	abortPort        = schemas.AbortPort
	endPassPort      = "end_pass"
	oversizePort     = "oversize"
	allowancePort    = "allowance"
	hardnessPort     = "hardness"
	depthPort        = "depth"
	deflection       = "deflection"

	relativeStiffness = "relative_stiffness"
	programmedDepth   = "programmed_depth"
)

func findPort(ports []signal.Port, name, path, side string, target sdk.Target) (signal.Port, error) {
	var names []string
	for _, port := range ports {
		if strings.EqualFold(port.Name, name) {
			return port, nil
		}
		// A point's own name stands for its other readings, and the modes' are seldom meant.
		if !strings.Contains(port.Name, "_mode_") && !strings.HasSuffix(port.Name, modal.Readings[1].Suffix) && !strings.HasSuffix(port.Name, modal.Readings[2].Suffix) {
			names = append(names, port.Name)
		}
	}
	cure := suggest.DidYouMean(name, names) + " It has " + suggest.Or(names) + "."
	if name == tensionPort || name == eccentricityPort {
		cure = ` Check its holding: "chuck_pivot" can pull off the axis, and "two_chucks" along it.`
	}
	return signal.Port{}, sdk.Invalid(path, "No such signal", "%s has no %s %q.%s", target.Process.Address, side, name, cure)
}

func outputOf(target sdk.Target, name, path string) (signal.Port, error) {
	return findPort(target.Model.Plant.Outputs, name, path, "output", target)
}

func inputOf(target sdk.Target, name, path string) (signal.Port, error) {
	return findPort(target.Model.Plant.Inputs, name, path, "input", target)
}

// quantityOr converts an argument that may be left out.
func quantityOr(given *sdk.Quantity, unit, path string, otherwise float64) (float64, error) {
	if given == nil {
		return otherwise, nil
	}
	value, err := given.In(unit)
	if err != nil {
		return 0, sdk.Invalid(path, "Wrong unit", "For a signal in %s, %v.", unit, err)
	}
	return value, nil
}

func text(value float64, unit string) string {
	return strings.TrimSuffix(units.Format(value)+" "+unit, " 1")
}

func spoken(name string) string { return strings.ReplaceAll(name, "_", " ") }
