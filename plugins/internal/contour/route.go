package contour

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

// Leave adds this process to the route that a part carries. From the second
// process on, it shows how the error has shrunk, and the whole time. cuts are the
// diameter errors that the process left, if it cut a diameter.
func Leave(call *sdk.Call, part equipment.Shaft, machine string, cycleTime float64, cuts []schemas.Curve) equipment.Shaft {
	step := equipment.Step{Process: call.Address, Machine: machine, CycleTime: cycleTime}
	if cuts != nil {
		const points = 60
		size, sketch := SizeOf(cuts), schemas.Curve{}
		whole := size.DiameterError
		for i := 0.0; i <= points; i++ {
			x := si.Nanometres(whole.X[0] + (whole.X[len(whole.X)-1]-whole.X[0])*i/points)
			sketch.X, sketch.Y = append(sketch.X, x), append(sketch.Y, si.Nanometres(equipment.ErrorAt(&whole, x)))
		}
		step.MaxDiameterError, step.FormError, step.DiameterError = &size.MaxDiameterError, new(si.Nanometres(slices.Max(whole.Y)-slices.Min(whole.Y))), &sketch
	}
	if part.Route, part.RouteTime = append(slices.Clip(part.Route), step), si.In(1, part.RouteTime+cycleTime); len(part.Route) > 1 {
		showRoute(call, part)
	}
	return part
}

func showRoute(call *sdk.Call, part equipment.Shaft) {
	const mostShown = 6
	plot := schemas.Plot{Title: "The error along the route", X: AlongTheShaft, Y: schemas.Axis{Label: "diameter error", Unit: "mm", Display: "µm"}}
	steps := schemas.Plot{Title: "The route in time", X: schemas.Axis{Label: "time since the blank", Unit: "s"}, Y: schemas.Axis{Label: "largest diameter error", Unit: "mm", Display: "µm", Log: true}}
	var errors []string
	machines, time, trend := map[string]bool{}, 0.0, schemas.Series{Style: schemas.Line}
	for i, step := range part.Route {
		if machines[step.Machine], time = true, time+step.CycleTime; step.DiameterError == nil || i < len(part.Route)-mostShown {
			continue
		}
		name := strings.TrimPrefix(step.Process, string(schemas.Process)+".")
		errors = append(errors, si.Text(si.Rounded(*step.MaxDiameterError*1e3), "µm"))
		plot.Series = append(plot.Series, schemas.Series{Label: name, Style: schemas.Line, X: step.DiameterError.X, Y: step.DiameterError.Y})
		trend.X, trend.Y = append(trend.X, si.In(1, time)), append(trend.Y, math.Max(*step.MaxDiameterError, 1e-5))
		steps.Marks = append(steps.Marks, schemas.Mark{X: si.In(1, time), Y: trend.Y[len(trend.Y)-1], Label: name})
	}
	note := fmt.Sprintf("%s on %s", sheet.Count(len(part.Route), "process", "processes"), sheet.Count(len(machines), "machine", "machines"))
	if len(errors) > 1 {
		note += "; error " + strings.Join(errors, " → ")
		steps.Series = []schemas.Series{trend}
		call.Plot(plot, steps)
	}
	call.Show(schemas.Figure{Name: "route_time", Label: "route so far", Value: &part.RouteTime, Unit: "s", Note: note})
}
