package disturbance

import (
	"github.com/chipform/chipform/plugins/internal/circuit"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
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
	subject
	Amount sdk.Quantity `json:"amount" doc:"By how much."`
	band
}

func (s step) Design(call *sdk.Call, target sdk.Target) (schemas.Design, error) {
	input, place, err := s.ports(target)
	if err != nil {
		return schemas.Design{}, err
	}
	amount, err := amountOf(s.Amount, "amount", input)
	if err != nil {
		return schemas.Design{}, err
	}
	b, values := circuit.New(0), []float64{amount}
	if s.From != nil || s.To != nil {
		values = append(values, 0)
	}
	b.Output(spanning(input, values...), b.Scale(s.within(b, call, target, place), amount, 0))
	return design(b, input.Name+" "+signed(amount, input)+s.where())
}

type band struct {
	From *float64 `json:"from" unit:"mm" doc:"The lowest place of the band. Left out, the band has no lower end."`
	To   *float64 `json:"to" unit:"mm" doc:"The highest place of the band. Left out, the band has no upper end."`
}

func (d band) Validate(*sdk.Call) error {
	if d.From != nil && d.To != nil && *d.From >= *d.To {
		return sdk.Invalid("to", "Empty band", "The band runs from %s mm to %s mm. Make from the lower place and to the higher, whichever way the tool moves.",
			units.Format(*d.From), units.Format(*d.To))
	}
	return nil
}

// within is true in the band. One that lies beside the cut gets a warning.
func (d band) within(b *circuit.Builder, call *sdk.Call, target sdk.Target, place signal.Port) circuit.Signal {
	if place.Min != nil && place.Max != nil && (d.From != nil && *d.From > *place.Max || d.To != nil && *d.To < *place.Min) {
		call.Warn("", "Disturbance outside the cut", "%s cuts from %s mm to %s mm and never meets this band. Move the band, or remove it from that process.",
			target.Process.Address, units.Format(*place.Min), units.Format(*place.Max))
	}
	at, inside := b.Input(place.Bare()), circuit.Const(1)
	if d.From != nil {
		inside = b.AtLeast(at, circuit.Const(*d.From))
	}
	if d.To != nil {
		inside = b.Times(inside, b.AtLeast(circuit.Const(*d.To), at))
	}
	return inside
}

func (d band) where() (text string) {
	if d.From != nil {
		text += " from " + units.Format(*d.From) + " mm"
	}
	if d.To != nil {
		text += " up to " + units.Format(*d.To) + " mm"
	}
	return text
}
