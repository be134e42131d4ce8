package disturbance

import (
	"slices"
	"strings"

	"github.com/chipform/chipform/plugins/internal/circuit"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/suggest"
	"github.com/chipform/chipform/schemas/units"
)

// subject is the arguments of a disturbance that varies along the path.
type subject struct {
	Quantity string `json:"quantity" doc:"What changes: \"allowance\", which is extra stock on the radius in mm; \"hardness\", a ratio by which 1 doubles the forces; or any other disturbance that the process takes."`
	Along    string `json:"along" default:"position" choices:"position,diameter" doc:"What its places are measured in. In a plunge, use \"diameter\"."`
}

// disturbed finds the input of the process that a quantity names.
func disturbed(quantity, path string, target sdk.Target) (signal.Port, error) {
	var names []string
	for _, port := range target.Model.Plant.Inputs {
		// These add up as well, but are commands.
		if !port.Additive || slices.Contains([]string{"hold", "abort", "end_pass"}, port.Name) {
			continue
		}
		if strings.EqualFold(port.Name, quantity) {
			return port, nil
		}
		names = append(names, port.Name)
	}
	if len(names) == 0 {
		return signal.Port{}, sdk.Invalid(path, "Unknown quantity", "%s takes no disturbances. Remove this one from its list.", target.Process.Address)
	}
	return signal.Port{}, sdk.Invalid(path, "Unknown quantity", "%s cannot be disturbed in %q.%s It takes %s.",
		target.Process.Address, quantity, suggest.DidYouMean(quantity, names), suggest.Or(names))
}

func sensed(name string, target sdk.Target) (signal.Port, error) {
	port, found := target.Model.Plant.Output(name)
	if !found {
		return port, sdk.Invalid("", "Disturbance does not fit", "%s does not tell its %s, which this disturbance follows. Remove it from that process.", target.Process.Address, name)
	}
	return port, nil
}

// ports returns the input to disturb, and the output to follow.
func (s subject) ports(target sdk.Target) (input, place signal.Port, err error) {
	if input, err = disturbed(s.Quantity, "quantity", target); err == nil {
		place, err = sensed(s.Along, target)
	}
	return input, place, err
}

func amountOf(amount sdk.Quantity, path string, port signal.Port) (float64, error) {
	value, err := amount.In(port.Unit)
	if err != nil {
		return 0, sdk.Invalid(path, "Wrong unit", "For %s, %v.", port.Name, err)
	}
	return value, checkRange(path, port, value)
}

func checkRange(path string, port signal.Port, values ...float64) error {
	if port.Min != nil && slices.Min(values) < *port.Min {
		return sdk.Invalid(path, "Value out of range", "A change in %s cannot be below %s. Raise it.", port.Name, units.Format(*port.Min))
	}
	return nil
}

// spanning is a port that declares the values which it may hold for long enough
// to settle. Controllers take their worst case from them.
func spanning(port signal.Port, values ...float64) signal.Port {
	return signal.Port{Name: port.Name, Unit: port.Unit, Min: new(slices.Min(values)), Max: new(slices.Max(values))}
}

func design(b *circuit.Builder, summary string) (schemas.Design, error) {
	return schemas.Design{Program: b.Program(), Nonlinear: "a disturbance is outside the loop", Summary: summary}, nil
}

func words(amount float64, port signal.Port) string {
	if port.Unit == "1" {
		return units.Format(100*amount) + " %"
	}
	return units.Format(amount) + " " + port.Unit
}

func signed(amount float64, port signal.Port) string {
	if amount >= 0 {
		return "+" + words(amount, port)
	}
	return words(amount, port)
}
