package disturbance

import (
	"fmt"
	"math"

	"github.com/chipform/chipform/plugins/internal/circuit"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

var runoutInfo = sdk.Info{
	Name:        "runout",
	Description: "A change that comes round once a revolution, as on a blank that is held off centre.",
	Example: `disturbance "runout" "off_centre" {
  amount = "0.2 mm"
}`,
}

var ovalityInfo = sdk.Info{
	Name:        "ovality",
	Description: "A change that comes round twice a revolution, or more often.",
	Example: `disturbance "ovality" "rolled" {
  amount = "0.1 mm"
}`,
}

type runout struct {
	Quantity string       `json:"quantity" default:"allowance" choices:"allowance,hardness" doc:"What changes."`
	Amount   sdk.Quantity `json:"amount" doc:"The amplitude: on the radius, and so half of what a dial gauge shows; or a ratio of the hardness."`
	Phase    float64      `json:"phase" unit:"deg" default:"0" doc:"The spindle's angle at the first peak."`
}

type ovality struct {
	runout
	Lobes int `json:"lobes" default:"2" range:"[2,5]" doc:"Peaks in a revolution. A three-jaw chuck leaves 3."`
}

func (r runout) Design(_ *sdk.Call, target sdk.Target) (schemas.Design, error) {
	return r.lobed(1, target)
}

func (o ovality) Design(_ *sdk.Call, target sdk.Target) (schemas.Design, error) {
	return o.lobed(o.Lobes, target)
}

func (r runout) lobed(lobes int, target sdk.Target) (schemas.Design, error) {
	// These inputs act at once; the others are averaged over a revolution.
	input, err := disturbed(map[string]string{"allowance": "runout", "hardness": "local_hardness"}[r.Quantity], "quantity", target)
	if err != nil {
		return schemas.Design{}, err
	}
	amount, err := amountOf(r.Amount, "amount", input)
	if err == nil {
		err = checkRange("amount", input, -amount)
	}
	if err != nil {
		return schemas.Design{}, err
	}
	b := circuit.New(0)
	b.Output(input.Bare(), b.Scale(wave(b, lobes, r.Phase), amount, 0))
	return design(b, fmt.Sprintf("%s ±%s, %d× a revolution", r.Quantity, words(amount, input), lobes))
}

// wave is a cosine of the spindle's angle, with its first peak at phase degrees.
func wave(b *circuit.Builder, peaks int, phase float64) circuit.Signal {
	turn := 2 * math.Pi * float64(peaks)
	return b.Op(signal.Sin, nil, b.Scale(b.Input(signal.Port{Name: "angle", Unit: "rev"}), turn, math.Pi/2-turn*phase/360))
}

var gapInfo = sdk.Info{
	Name:        "gap",
	Description: "A band with no metal to cut: a groove all round, or with arc, a keyway or a cross hole. A groove leaves no surface, so it adds nothing to the form error.",
	Example: `disturbance "gap" "groove" {
  from = 100
  to   = 110
}`,
}

type gap struct {
	band
	Along string   `json:"along" default:"position" choices:"position,diameter" doc:"What its places are measured in."`
	Arc   *float64 `json:"arc" unit:"deg" range:"(0,360)" doc:"How much of the circumference each slot takes. Left out, the gap runs all round."`
	Slots int      `json:"slots" default:"1" range:"[1,8]" doc:"How many such slots there are, evenly spaced."`
}

func (g gap) Design(call *sdk.Call, target sdk.Target) (schemas.Design, error) {
	name := "gap"
	switch {
	case g.Arc == nil && (g.From == nil && g.To == nil):
		return schemas.Design{}, sdk.Invalid("", "Gap has no ends", "This gap would take the whole part. Give from and to, or an arc.")
	case g.Arc != nil && *g.Arc*float64(g.Slots) >= 360:
		return schemas.Design{}, sdk.Invalid("arc", "Slots overlap", "The slots take the whole circumference. Narrow them, or leave arc out for a groove.")
	case g.Arc != nil:
		name = "local_hardness"
	}
	input, place, err := subject{name, g.Along}.ports(target)
	if err != nil {
		return schemas.Design{}, err
	}
	b := circuit.New(0)
	missing := g.within(b, call, target, place)
	if g.Arc == nil {
		b.Output(input.Bare(), missing)
		return design(b, "no metal"+g.where())
	}
	inSlot := b.AtLeast(wave(b, g.Slots, 0), circuit.Const(math.Cos(float64(g.Slots)**g.Arc*math.Pi/360)))
	b.Output(input.Bare(), b.Scale(b.Times(missing, inSlot), -1, 0))
	return design(b, fmt.Sprintf("no metal over %d × %s°%s", g.Slots, units.Format(*g.Arc), g.where()))
}
