package disturbance

import (
	"fmt"
	"strings"

	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/suggest"
	"github.com/chipform/chipform/schemas/units"
)

var stepInfo = sdk.Info{
	Name:        "step",
	Description: "A sudden change over a band of the part, such as a hard spot or extra stock. Disturbances of one quantity add up.",
	Example: `disturbance "step" "hard_band" {
  quantity = "hardness"
  amount   = "20 %"
  from     = 140
  to       = 170
}`,
}

type step struct {
	Quantity string       `json:"quantity" doc:"What changes: \"hardness\", \"allowance\", or any other disturbance that the process takes."`
	Amount   sdk.Quantity `json:"amount" doc:"By how much. For hardness, a ratio: 1 doubles the forces. For allowance, extra stock on the radius, in mm."`
	From     *float64     `json:"from" unit:"mm" doc:"The lowest position of the band. Left out, the band has no lower end."`
	To       *float64     `json:"to" unit:"mm" doc:"The highest position of the band. Left out, the band has no upper end."`
}

const position = "position"

func (s step) Validate(*sdk.Call) error {
	if s.From != nil && s.To != nil && *s.From >= *s.To {
		return sdk.Invalid("to", "Empty band", "The band runs from %s mm to %s mm. Make from the lower position and to the higher, whichever way the tool moves.",
			units.Format(*s.From), units.Format(*s.To))
	}
	return nil
}

func (s step) Design(call *sdk.Call, target sdk.Target) (schemas.Design, error) {
	port, err := disturbed(s.Quantity, target)
	if err != nil {
		return schemas.Design{}, err
	}
	amount, err := s.Amount.In(port.Unit)
	if err != nil {
		return schemas.Design{}, sdk.Invalid("amount", "Wrong unit", "For %s, %v.", port.Name, err)
	}
	if port.Min != nil && amount < *port.Min {
		return schemas.Design{}, sdk.Invalid("amount", "Value out of range", "A change in %s cannot be below %s. Raise the amount.", port.Name, units.Format(*port.Min))
	}
	s.warnIfMissed(call, target)

	nodes := []signal.Node{{Name: "amount", Op: signal.Constant, Params: map[string]float64{"value": amount}}}
	factors := []string{"amount"}
	addEdge := func(name string, at *float64, higher, lower string) {
		if at != nil {
			nodes = append(nodes,
				signal.Node{Name: name, Op: signal.Constant, Params: map[string]float64{"value": *at}},
				signal.Node{Name: "within_" + name, Op: signal.Compare, In: []string{higher, lower}})
			factors = append(factors, "within_"+name)
		}
	}
	addEdge("from", s.From, position, "from")
	addEdge("to", s.To, "to", position)
	return schemas.Design{
		Program: signal.Program{
			Inputs:  []signal.Port{{Name: position, Unit: "mm"}},
			Outputs: []signal.Port{{Name: port.Name, Unit: port.Unit}},
			Nodes:   append(nodes, signal.Node{Name: port.Name, Op: signal.Product, In: factors}),
		},
		Nonlinear: "a disturbance is outside the loop",
		Summary:   s.summary(port, amount),
	}, nil
}

// disturbed finds the input of the process that a quantity names.
func disturbed(quantity string, target sdk.Target) (signal.Port, error) {
	var names []string
	for _, port := range target.Model.Plant.Inputs {
		if !port.Additive {
			continue
		}
		if strings.EqualFold(port.Name, quantity) {
			return port, nil
		}
		names = append(names, port.Name)
	}
	if len(names) == 0 {
		return signal.Port{}, sdk.Invalid("quantity", "Unknown quantity", "%s takes no disturbances. Remove this one from its list.", target.Process.Address)
	}
	return signal.Port{}, sdk.Invalid("quantity", "Unknown quantity", "%s cannot be disturbed in %q. Use %s.%s",
		target.Process.Address, quantity, suggest.Or(names), suggest.DidYouMean(quantity, names))
}

// warnIfMissed catches a band that lies beside the cut, and so would do nothing.
func (s step) warnIfMissed(call *sdk.Call, target sdk.Target) {
	for _, port := range target.Model.Plant.Outputs {
		if port.Name != position || port.Min == nil || port.Max == nil {
			continue
		}
		if s.From != nil && *s.From > *port.Max || s.To != nil && *s.To < *port.Min {
			call.Warn("", "Disturbance outside the cut", "%s cuts from %s mm to %s mm and never meets this band. Move the band, or remove it from that process.",
				target.Process.Address, units.Format(*port.Min), units.Format(*port.Max))
		}
	}
}

func (s step) summary(port signal.Port, amount float64) string {
	unit := port.Unit
	if unit == "1" {
		amount, unit = 100*amount, "%"
	}
	sign := ""
	if amount >= 0 {
		sign = "+"
	}
	text := fmt.Sprintf("%s %s%s %s", port.Name, sign, units.Format(amount), unit)
	if s.From != nil {
		text += " from " + units.Format(*s.From) + " mm"
	}
	if s.To != nil {
		text += " up to " + units.Format(*s.To) + " mm"
	}
	return text
}
