package turning

import (
	"fmt"
	"math"
	"slices"

	"github.com/chipform/chipform/plugins/internal/contour"
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/plugins/turning/internal/cut"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

// aids is the arguments that fight deflection in a cut along the axis.
type aids struct {
	Compensate   bool           `json:"compensate" doc:"Moves the tool toward the metal by the predicted deflection, in the plan and in the program."`
	FeedSchedule *schemas.Curve `json:"feed_schedule" unit:"mm/rev" xunit:"mm" range:"[0.001,100]" doc:"The feed over position, in every pass. feed is then the most that it may be."`
	OpposedTool  *opposedTool   `json:"opposed_tool" doc:"A like tool across the shaft, at the same size and place. Each takes half the feed, and their radial forces cancel."`
}

type opposedTool struct {
	Imbalance float64 `json:"imbalance" default:"0.1" range:"[0,1]" doc:"By what share the two tools' forces differ, from setting and wear. That much still bends the shaft."`
}

type damper struct {
	Position    float64 `json:"position" unit:"mm" range:"[0,)" doc:"From the headstock end."`
	Coefficient float64 `json:"coefficient" unit:"N·s/m" range:"(0,1e7]" doc:"Its force for each m/s, across the axis."`
}

type compensationResults struct {
	Compensation schemas.Curve `json:"compensation" unit:"mm" xunit:"mm" doc:"The programmed diameter less the nominal one, in the last pass. It needs compensate = true."`
}

// aid follows the layout of the passes, and the force law.
func (r *route) aid(l longitudinal) error {
	if l.FeedSchedule != nil {
		r.job.Feeds = cut.StepsOf(func(travel float64) float64 {
			return min(signal.Interpolate(l.FeedSchedule.X, l.FeedSchedule.Y, r.to-travel/si.MM), l.Feed) * si.MM
		}, r.travelTo(r.from))
	}
	if tool := l.OpposedTool; tool != nil {
		switch {
		case r.wall == contour.Inside:
			return sdk.Invalid("opposed_tool", "No room for a second tool", "An opposed tool stands outside the shaft. Remove it from this boring process.")
		case l.Vibration || l.SpeedVariation != nil:
			return sdk.Invalid("opposed_tool", "Not modelled with two tools", "With an opposed tool there is a chatter limit at a steady speed, and no simulated vibration. Remove vibration and speed_variation.")
		}
		r.job.Tools, r.job.Setup.Unopposed, r.job.Law.Scallop = 2, tool.Imbalance, r.job.Law.Scallop/2
	}
	if !l.Compensate || r.buckled() {
		return nil
	}
	return explain(r.job.Compensate())
}

func (o *operation) checkDampers() error {
	for i, d := range o.Dampers {
		if d.Position > o.Workpiece.Length+equipment.Coincident {
			return sdk.Invalid(fmt.Sprintf("damper[%d].position", i), "Damper beyond the shaft", "The shaft ends at %s. Measure the position from the headstock end.", si.Text(o.Workpiece.Length, "mm"))
		}
	}
	return nil
}

// dampingOf is a mode's ratio with the dampers. A firmer damper would hold the shaft as a rest does, and damp no more.
func (o *operation) dampingOf(omega float64, shape func(position float64) float64) float64 {
	const mostAdded = 0.3
	added := 0.0
	for _, d := range o.Dampers {
		added += d.Coefficient * math.Pow(shape(min(d.Position, o.Workpiece.Length)*si.MM), 2) / (2 * omega)
	}
	return min(o.Workpiece.Damping+min(added, mostAdded), max(o.Workpiece.Damping, 0.9))
}

func (r *route) showCompensation() (results compensationResults) {
	curve := &results.Compensation
	for _, s := range slices.Backward(r.job.Passes[len(r.job.Passes)-1].Stretches) {
		for i, travel := range slices.Backward(s.Shift.Travel) {
			curve.X, curve.Y = append(curve.X, si.Nanometres(r.to-travel/si.MM)), append(curve.Y, si.Nanometres(2*float64(r.wall)*s.Shift.Value[i]/si.MM))
		}
	}
	if curve.X == nil {
		r.call.Unknown("the process has no compensation; set compensate = true", "compensation")
		return results
	}
	largest := max(slices.Max(curve.Y), -slices.Min(curve.Y))
	figure := schemas.Figure{Name: "compensation", Label: "compensation", Value: &largest, Unit: "mm", Display: "µm", Curve: "compensation"}
	r.call.Show(sheet.Noted(figure, "a force 20 %% off leaves up to %s", si.Text(si.Rounded(200*largest), "µm")))
	r.call.Plot(schemas.Plot{
		Title: "Compensation", Caption: "The programmed diameter less the nominal one, in the last pass.", X: contour.AlongTheShaft,
		Y: schemas.Axis{Label: "shift", Unit: "mm", Display: "µm"}, Series: []schemas.Series{{Style: schemas.Line, X: curve.X, Y: curve.Y}},
	})
	return results
}
