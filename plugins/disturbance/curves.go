package disturbance

import (
	"fmt"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/chipform/chipform/plugins/internal/circuit"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

var rampInfo = sdk.Info{
	Name:        "ramp",
	Description: "An even change along the part, such as the draft of a forging. It stays level beyond its ends.",
	Example: `disturbance "ramp" "draft" {
  quantity = "allowance"
  amount   = "1.5 mm"
  from     = 0
  to       = 200
}`,
}

type ramp struct {
	subject
	Start  sdk.Quantity `json:"start" default:"0" doc:"The value at from."`
	Amount sdk.Quantity `json:"amount" doc:"The value at to."`
	From   *float64     `json:"from" unit:"mm" doc:"Where it starts. Left out, the cut's lowest place."`
	To     *float64     `json:"to" unit:"mm" doc:"Where it ends, on either side of from. Left out, the cut's highest place."`
}

func (r ramp) Design(_ *sdk.Call, target sdk.Target) (schemas.Design, error) {
	input, place, err := r.ports(target)
	values := make([]float64, 2)
	if err == nil {
		values[0], err = amountOf(r.Start, "start", input)
	}
	if err == nil {
		values[1], err = amountOf(r.Amount, "amount", input)
	}
	if err != nil {
		return schemas.Design{}, err
	}
	ends := []*float64{place.Min, place.Max}
	for i, given := range []*float64{r.From, r.To} {
		if given != nil {
			ends[i] = given
		}
	}
	if ends[0] == nil || ends[1] == nil || *ends[0] == *ends[1] {
		return schemas.Design{}, sdk.Invalid("to", "Ramp has no length", `Give from and to as two places; in a plunge, also along = "diameter".`)
	}
	curve := schemas.Curve{X: []float64{*ends[0], *ends[1]}, Y: values}
	summary := fmt.Sprintf("%s %s at %s mm to %s at %s mm", input.Name, signed(values[0], input), units.Format(curve.X[0]), signed(values[1], input), units.Format(curve.X[1]))
	if curve.X[0] > curve.X[1] {
		slices.Reverse(curve.X)
		slices.Reverse(curve.Y)
	}
	return following(curve, spanning(input, curve.Y...), place, summary)
}

func following(curve schemas.Curve, output, place signal.Port, summary string) (schemas.Design, error) {
	b := circuit.New(0)
	b.Output(output, b.Table(b.Input(place.Bare()), curve.X, curve.Y))
	return design(b, summary)
}

var profileInfo = sdk.Info{
	Name:        "profile",
	Description: "A change that follows a curve along the part. It stays level beyond the curve's ends.",
	Example: `disturbance "profile" "forging" {
  quantity = "allowance"
  curve    = { x = [0, 60, 80, 200], y = [2, 2, 0.5, 0] }
}`,
}

type profile struct {
	subject
	Curve any `json:"curve" doc:"The change over place: { x = [...], y = [...] }, with x rising. Either may hold quantities."`
}

func (p profile) Design(_ *sdk.Call, target sdk.Target) (schemas.Design, error) {
	input, place, err := p.ports(target)
	if err != nil {
		return schemas.Design{}, err
	}
	curve, err := sdk.Schedule(p.Curve, input.Unit)
	if err != nil {
		return schemas.Design{}, sdk.Invalid("curve", "Invalid curve", "For %s, %v.", input.Name, err)
	}
	if err := checkRange("curve", input, curve.Y...); err != nil {
		return schemas.Design{}, err
	}
	output := spanning(input, curve.Y...)
	return following(curve, output, place, fmt.Sprintf("%s from %s to %s, by a curve", input.Name, signed(*output.Min, input), signed(*output.Max, input)))
}

var randomInfo = sdk.Info{
	Name: "random",
	Description: "A change that wanders along the part, drawn afresh from each run's seed. It is Gaussian, cut off at three deviations. " +
		"Processes that share the block meet the same pattern.",
	Example: `disturbance "random" "grain" {
  quantity           = "hardness"
  deviation          = "8 %"
  correlation_length = 15
}`,
}

type random struct {
	subject
	Deviation         sdk.Quantity `json:"deviation" doc:"The standard deviation."`
	CorrelationLength float64      `json:"correlation_length" unit:"mm" range:"[0.001,)" doc:"The distance over which the correlation falls to 1/e."`
}

func (r random) Design(call *sdk.Call, target sdk.Target) (schemas.Design, error) {
	const pointsInLength, mostPoints, cutOff = 10, 200_000, 3
	input, place, err := r.ports(target)
	if err != nil {
		return schemas.Design{}, err
	}
	deviation, err := amountOf(r.Deviation, "deviation", input)
	spacing := r.CorrelationLength / pointsInLength
	switch {
	case err != nil:
		return schemas.Design{}, err
	case deviation < 0 || checkRange("deviation", input, -cutOff*deviation) != nil:
		return schemas.Design{}, sdk.Invalid("deviation", "Value out of range", "A deviation is 0 or more, and three of them must not take %s below its least. Lower it, or check its unit.", input.Name)
	case place.Min == nil || place.Max == nil:
		return schemas.Design{}, sdk.Invalid("along", "Disturbance does not fit", "%s does not tell the range of its %s. Use a profile instead.", target.Process.Address, place.Name)
	case *place.Max/spacing > mostPoints:
		return schemas.Design{}, sdk.Invalid("correlation_length", "Pattern too fine", "Over %s mm the correlation length must be %s mm at the least. Raise it.",
			units.Format(*place.Max), units.Format(*place.Max*pointsInLength/mostPoints))
	}
	// The pattern starts at place 0, so that it does not depend on the cut.
	stream := fnv.New64a()
	stream.Write([]byte(call.Address))
	source, kept := rand.New(rand.NewPCG(target.Seed, stream.Sum64())), math.Exp(-1.0/pointsInLength)
	var curve schemas.Curve
	for i, value := 0, source.NormFloat64(); float64(i-1)*spacing <= max(*place.Max, 0); i++ {
		if x := float64(i) * spacing; x+spacing >= *place.Min {
			curve.X, curve.Y = append(curve.X, x), append(curve.Y, deviation*math.Round(1e4*min(max(value, -cutOff), cutOff))/1e4)
		}
		value = kept*value + math.Sqrt(1-kept*kept)*source.NormFloat64()
	}
	return following(curve, spanning(input, -cutOff*deviation, cutOff*deviation), place,
		fmt.Sprintf("%s at random, deviation %s over %s mm", input.Name, words(deviation, input), units.Format(r.CorrelationLength)))
}
