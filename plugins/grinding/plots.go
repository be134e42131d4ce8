package grinding

import (
	"fmt"

	"github.com/chipform/chipform/plugins/grinding/internal/grind"
	"github.com/chipform/chipform/plugins/internal/contour"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/units"
)

var inTime = schemas.Axis{Label: "time", Unit: "s"}

func lineOf[T any](label string, items []T, point func(T) (x, y float64)) schemas.Series {
	series := schemas.Series{Label: label, Style: schemas.Line}
	for _, item := range items {
		x, y := point(item)
		series.X, series.Y = append(series.X, units.Round(x, 6)), append(series.Y, units.Round(y, 5))
	}
	return series
}

func (o *operation) plotForces(out *grind.Outcome) {
	o.call.Plot(schemas.Plot{Title: "Forces", Caption: "The highest in each short stretch of time.", X: inTime, Y: schemas.Axis{Label: "force", Unit: "N"}, Series: []schemas.Series{
		lineOf("normal", out.History, func(m grind.Moment) (float64, float64) { return m.Time, m.Normal }),
		lineOf("tangential", out.History, func(m grind.Moment) (float64, float64) { return m.Time, m.Tangential }),
	}})
}

func (o *operation) plotInfeed(out *grind.Outcome) {
	o.call.Plot(schemas.Plot{
		Title: "The cycle", Caption: "The surface lags the slide by the deflection and by the wheel's wear.",
		X: inTime, Y: schemas.Axis{Label: "diameter above the target", Unit: "mm", Display: "µm"}, Series: []schemas.Series{
			lineOf("slide", out.History, func(m grind.Moment) (float64, float64) { return m.Time, onDiameter(m.Slide) }),
			lineOf("surface", out.History, func(m grind.Moment) (float64, float64) { return m.Time, onDiameter(m.Oversize / 2) }),
		},
	})
}

// plotSparkOut returns the size error over the length of the spark-out.
func (o *operation) plotSparkOut(out *grind.Outcome, x schemas.Axis) schemas.Curve {
	over := func(label string, value func(grind.Shape) float64) schemas.Series {
		return lineOf(label, out.SparkOut, func(s grind.Spark) (float64, float64) { return s.Length, onDiameter(value(s.Shape)) })
	}
	size := over("size error", grind.Shape.Size)
	plot := schemas.Plot{Title: "What the spark-out leaves", X: x, Y: schemas.Axis{Label: "error", Unit: "mm", Display: "µm"}, Series: []schemas.Series{
		size, over("form error", grind.Shape.Form), over("roundness", func(s grind.Shape) float64 { return s.Roundness / 2 }),
	}}
	if o.Tolerance != nil {
		plot.Series = append(plot.Series, schemas.Series{Label: "tolerance", Style: schemas.Limit, X: []float64{0, size.X[len(size.X)-1]}, Y: []float64{*o.Tolerance, *o.Tolerance}})
	}
	if len(out.SparkOut) > 1 {
		o.call.Plot(plot)
	}
	return schemas.Curve{X: size.X, Y: size.Y}
}

func (o *operation) plotStrokes(out *grind.Outcome) {
	const mostShapes = 6
	count := len(out.Strokes)
	forms := schemas.Series{Style: schemas.Line}
	shapes := schemas.Plot{Title: "The shape from stroke to stroke", X: contour.AlongTheShaft, Y: schemas.Axis{Label: "diameter above the target", Unit: "mm", Display: "µm"}}
	for i, shape := range out.Strokes {
		forms.X, forms.Y = append(forms.X, float64(i+1)), append(forms.Y, onDiameter(shape.Form()))
		if (count-1-i)%((count+mostShapes-1)/mostShapes) == 0 {
			series := schemas.Series{Label: fmt.Sprintf("stroke %d", i+1), Style: schemas.Line}
			for n, place := range shape.Places {
				series.X, series.Y = append(series.X, si.In(si.MM, place)), append(series.Y, onDiameter(shape.Heights[n]))
			}
			shapes.Series = append(shapes.Series, series)
		}
	}
	if count > 1 {
		o.call.Plot(shapes, schemas.Plot{Title: "Form error after each stroke", X: schemas.Axis{Label: "stroke"}, Y: schemas.Axis{Label: "form error", Unit: "mm", Display: "µm"}, Series: []schemas.Series{forms}})
	}
}
