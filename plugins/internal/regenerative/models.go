package regenerative

import (
	"math"
	"slices"
	"strings"

	"github.com/chipform/chipform/plugins/internal/linear"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/plugins/sdk/harness"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
	"github.com/chipform/chipform/schemas/units"
)

// Model is one response in its three forms.
type Model struct {
	Input      string   `json:"input" doc:"The input's port."`
	Output     string   `json:"output" doc:"The output's port."`
	Unit       string   `json:"unit" doc:"That of the response."`
	StaticGain float64  `json:"static_gain" doc:"Its value in a settled cut."`
	Exact      exact    `json:"exact" doc:"With the delay of one revolution."`
	Pade2      rational `json:"pade_2" doc:"With the second-order Padé form in place of the delay."`
	Pade1      rational `json:"pade_1" doc:"With the first-order one."`
}

type exact struct {
	Numerator   []term `json:"numerator" doc:"A sum of terms."`
	Denominator []term `json:"denominator" doc:"A sum of terms."`
}

type term struct {
	Delay        float64   `json:"delay" unit:"s" doc:"It multiplies the term by exp(−s·delay)."`
	Coefficients []float64 `json:"coefficients" doc:"Those of a polynomial in s, from the constant up."`
}

type rational struct {
	Numerator   []float64 `json:"numerator" doc:"The coefficients in s, from the constant up."`
	Denominator []float64 `json:"denominator" doc:"Likewise."`
	Error       float64   `json:"error" doc:"Against the exact form, measured as a coupling's cost is."`
}

// Models gives the radial force's and the deflection's responses to each of the inputs, and draws their steps.
func Models[I any](call *sdk.Call, c Cut, inputs []harness.Input[I]) (models []Model) {
	band := c.band()
	for _, input := range inputs {
		if !slices.Contains([]string{"feed_rate", "tension", "eccentricity", "end_moment"}, input.Name) {
			continue
		}
		answer := c.Respond(input.Name)
		for _, output := range []struct {
			name, unit string
			numerator  Polynomial
		}{{"radial_force", "N", answer.Radial}, {"deflection", "mm", answer.Deflection.Scaled(1 / si.MM)}} {
			ratio := Ratio{output.numerator.Scaled(input.Scale), answer.Denominator}
			model := Model{Input: input.Name, Output: output.name, Unit: output.unit + " for each " + input.Unit}
			transfers := [3]signal.Transfer{ratio.Form(0, c.Period), ratio.Form(1, c.Period), ratio.Form(2, c.Period)}
			values := make([][]complex128, len(transfers))
			for order, transfer := range transfers {
				for _, s := range band {
					values[order] = append(values[order], transfer.At(s))
				}
			}
			for order, form := range map[int]*rational{1: &model.Pade1, 2: &model.Pade2} {
				*form = rational{transfers[order].Numerator[0].Coefficients, transfers[order].Denominator[0].Coefficients, miss(values[order:order+1], values[:1])}
			}
			model.Exact, model.StaticGain = exact{termsOf(transfers[0].Numerator), termsOf(transfers[0].Denominator)}, real(transfers[1].At(0))+0
			if models = append(models, model); slices.ContainsFunc(values[0], func(v complex128) bool { return v != 0 }) {
				c.plotSteps(call, model, transfers)
			}
		}
	}
	return models
}

func termsOf(terms []signal.Term) (converted []term) {
	for _, t := range terms {
		converted = append(converted, term(t))
	}
	return converted
}

func (c Cut) plotSteps(call *sdk.Call, model Model, transfers [3]signal.Transfer) {
	const every = 12
	spoken := strings.NewReplacer("_", " ")
	plot := schemas.Plot{
		Title: "Step: " + spoken.Replace(model.Output+" from "+model.Input), Group: "The linear model, exact and in both Padé forms", X: schemas.Axis{Label: "time", Unit: "s"}, Y: schemas.Axis{Label: model.Unit},
		Caption: "The first-order form is off by " + percent(model.Pade1.Error) + ", and the second-order one by " + percent(model.Pade2.Error) + ".",
	}
	for order, transfer := range transfers {
		step, series := linear.StepOf(transfer.At, c.Period*(4+4*math.Abs(c.RelativeStiffness())), math.Inf(1)), schemas.Series{Label: forms[order].words, Style: schemas.Line}
		for i := 0; i < len(step.Values); i += every {
			series.X, series.Y = append(series.X, units.Round(float64(i)*step.Interval, 5)), append(series.Y, units.Round(step.Values[i], 4))
		}
		plot.Series = append(plot.Series, series)
	}
	call.Plot(plot)
}
