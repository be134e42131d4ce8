package regenerative

import (
	"slices"

	"github.com/chipform/chipform/plugins/sdk/harness"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

// Outputs gives the numerator of each port that responds, in SI units.
type Outputs func(Answer) map[string]Polynomial

// Describe gives a station its period, its time constants, and its responses to the wanted inputs.
func Describe[S, I any](station *schemas.Station, c Cut, ports harness.Ports[S, I], wanted []string, outputs Outputs) {
	b := c.RelativeStiffness()
	station.Period, station.Parameters["relative_stiffness"] = c.Period, b
	station.Parameters["slow_time_constant"], station.Parameters["fast_time_constant"] = TimeConstants(b, c.Period)
	for _, from := range ports.Inputs {
		if !slices.Contains(wanted, from.Name) || !slices.Contains(Inputs, from.Name) {
			continue
		}
		answer := c.Respond(from.Name)
		numerators := outputs(answer)
		for _, to := range ports.Outputs {
			if numerator, responds := numerators[to.Name]; responds {
				ratio := Ratio{Numerator: numerator.Scaled(from.Scale / to.Scale), Denominator: answer.Denominator}
				station.Responses = append(station.Responses, signal.Response{Input: from.Name, Output: to.Name, Transfer: ratio.Exact(c.Period)})
				station.Reduced = append(station.Reduced, signal.Response{Input: from.Name, Output: to.Name, Transfer: ratio.Pade(2, c.Period)})
			}
		}
	}
}
