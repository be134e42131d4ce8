package milling

import (
	"github.com/chipform/chipform/plugins/internal/sheet"
	"github.com/chipform/chipform/plugins/internal/si"
	"github.com/chipform/chipform/plugins/milling/internal/mill"
	"github.com/chipform/chipform/schemas"
)

var alongThePath = schemas.Axis{Label: "position along the path", Unit: "mm"}

func small(label string) schemas.Axis { return schemas.Axis{Label: label, Unit: "mm", Display: "µm"} }

func zeroUnder(curve schemas.Curve) schemas.Series {
	return schemas.Series{Style: schemas.Reference, X: []float64{curve.X[0], curve.X[len(curve.X)-1]}, Y: []float64{0, 0}}
}

func (o *operation) plot(r results, out *mill.Outcome) {
	o.plotPath(r)
	o.plotForces(out)
	if r.FloorError.X == nil || len(o.job.Structure.Modes) == 0 && r.SurfaceLocationError == 0 {
		return
	}
	surface := schemas.Plot{Title: "Surface location error", Caption: "Above 0, metal is left standing.", X: alongThePath, Y: small("error"), Series: []schemas.Series{zeroUnder(r.FloorError)}}
	if from, to := surface.Series[0].X[0], surface.Series[0].X[1]; o.Tolerance != nil {
		surface.Series = append(surface.Series, schemas.Series{Label: "tolerance", Style: schemas.Band, X: []float64{from, to, to, from}, Y: []float64{*o.Tolerance, *o.Tolerance, -*o.Tolerance, -*o.Tolerance}})
	}
	if surface.Series = append(surface.Series, sheet.Series("floor", schemas.Line, r.FloorError)); r.WallError.X != nil {
		surface.Series = append(surface.Series, sheet.Series("wall", schemas.Line, r.WallError))
	}
	if o.call.Plot(surface); len(o.job.Structure.Modes) == 0 {
		return
	}
	o.call.Plot(schemas.Plot{
		Title: "Vibration along the path", X: alongThePath, Y: small("RMS"), Series: []schemas.Series{zeroUnder(r.VibrationProfile), sheet.Series("", schemas.Line, r.VibrationProfile)},
	})
	if r.ToothSamples.X != nil {
		o.call.Plot(schemas.Plot{
			Title: "Once a tooth", Caption: "A stable cut gives one line, or one for each uneven tooth. Two are a doubled period, and a cloud is chatter.",
			X: alongThePath, Y: small("displacement in " + r.VibrationDirection), Series: []schemas.Series{zeroUnder(r.ToothSamples), sheet.Series("", schemas.Dots, r.ToothSamples)},
		})
	}
	if r.Spectrum.X != nil {
		o.call.Plot(schemas.Plot{
			Title: "Spectrum", Caption: "The teeth pass at " + si.Text(si.Rounded(o.job.Speed*float64(o.Tool.Teeth)), "Hz") + ". A line that is no multiple of the spindle's frequency is chatter.",
			X: schemas.Axis{Label: "frequency", Unit: "Hz"}, Y: small("amplitude in " + r.VibrationDirection), Series: []schemas.Series{sheet.Series("", schemas.Line, r.Spectrum)},
		})
	}
}

func (o *operation) plotForces(out *mill.Outcome) {
	if len(out.Revolution) == 0 {
		return
	}
	plot := schemas.Plot{Title: "Force over a revolution", Caption: "On the tool, halfway along the path.", X: schemas.Axis{Label: "spindle angle", Unit: "deg"}, Y: schemas.Axis{Label: "force", Unit: "N"}}
	for axis, name := range directions {
		line := schemas.Series{Label: name, Style: schemas.Line}
		for i, force := range out.Revolution {
			line.X, line.Y = append(line.X, float64(360*i)/float64(len(out.Revolution))), append(line.Y, si.Rounded(force.Array()[axis]))
		}
		plot.Series = append(plot.Series, line)
	}
	o.call.Plot(plot)
}

// plotPath is the view from above, where the place matters.
func (o *operation) plotPath(r results) {
	const mostDrawn = 400
	size, plate := o.Workpiece.Size, o.Workpiece.Plate
	if o.Path == "line" && (o.job.Uniform || size[1] == 0) || plate != nil && plate.Upright {
		return
	}
	plot := schemas.Plot{Title: "The path, from above", X: schemas.Axis{Label: "x", Unit: "mm"}, Y: schemas.Axis{Label: "y", Unit: "mm"}}
	box := func(label string, style schemas.Style, from, to float64) {
		plot.Series = append(plot.Series, schemas.Series{Label: label, Style: style, X: []float64{from, to, to, from}, Y: []float64{0, 0, size[1], size[1]}})
	}
	if box("", schemas.Solid, 0, size[0]); plate != nil {
		box("clamp", schemas.Fixture, -size[0]/25, 0)
	}
	path := schemas.Series{Label: "path", Style: schemas.Line}
	for i := range o.job.Strokes {
		stroke := &o.job.Strokes[i]
		for _, along := range []float64{0, stroke.Length} {
			if x, y := stroke.At(along); i < mostDrawn {
				path.X, path.Y = append(path.X, si.Nanometres(x/si.MM)), append(path.Y, si.Nanometres(y/si.MM))
			}
		}
		if along := r.ChatterPosition*si.MM - stroke.Position; r.CriticalDepth > 0 && !o.job.Uniform && along > -si.Micron && along < stroke.Length+si.Micron {
			x, y := stroke.At(along)
			plot.Marks = append(plot.Marks, schemas.Mark{X: si.Nanometres(x / si.MM), Y: si.Nanometres(y / si.MM), Label: "nearest to chatter"})
		}
	}
	plot.Series = append(plot.Series, path)
	for _, point := range o.Workpiece.Points {
		if point.Name != nil {
			plot.Series = append(plot.Series, schemas.Series{Label: *point.Name, Style: schemas.Points, X: []float64{point.X}, Y: []float64{point.Y}})
		}
	}
	o.call.Plot(plot)
}
