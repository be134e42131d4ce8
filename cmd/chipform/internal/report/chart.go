package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/chipform/chipform/cmd/chipform/internal/present"
	"github.com/chipform/chipform/schemas"
)

// chart is a plot in the coordinates of its picture.
type chart struct {
	Title, Caption string
	Drawing        bool
	Width, Height  float64
	X, Y           axis
	Shapes, Legend []shape
	Marks          []mark
}

type shape struct{ Label, Class, Path string }

type mark struct {
	X, Y          float64
	Label, Anchor string
}

func newChart(plot schemas.Plot, system present.System) chart {
	c := chart{Title: system.Text(plot.Title), Caption: system.Text(plot.Caption), Drawing: plot.Drawing, Width: 520, Height: 280}
	left, xMargin := 62.0, 0.0
	if plot.Drawing {
		c.Width, left, xMargin = 1060, 14, 0.01
	} else if plot.Wide {
		c.Width, c.Height = 1060, 380
	}
	var xs, ys []float64
	for _, series := range plot.Series {
		xs, ys = append(xs, series.X...), append(ys, series.Y...)
	}
	for _, m := range plot.Marks {
		xs, ys = append(xs, m.X), append(ys, m.Y)
	}
	c.X, c.Y = newAxis(plot.X, system, xs, left, c.Width-18, xMargin), newAxis(plot.Y, system, ys, c.Height-42, 12, 0.08)

	var coloured []string
	for _, series := range plot.Series {
		s := shape{Label: system.Text(series.Label), Class: string(series.Style), Path: c.path(series)}
		if !slices.Contains([]schemas.Style{schemas.Reference, schemas.Limit}, series.Style) && !closed(series.Style) {
			if !separate(series.Style) {
				s.Class = string(schemas.Line)
			}
			if !slices.Contains(coloured, s.Label) {
				coloured = append(coloured, s.Label)
			}
			const colours = 6
			s.Class += fmt.Sprintf(" c%d", slices.Index(coloured, s.Label)%colours)
		}
		if c.Shapes = append(c.Shapes, s); s.Label != "" && !slices.ContainsFunc(c.Legend, func(l shape) bool { return l.Label == s.Label }) {
			switch s.Path = "M1 6H21"; {
			case closed(series.Style):
				s.Path = "M1 1H21V11H1Z"
			case separate(series.Style):
				s.Path = "M11 6h0"
			}
			c.Legend = append(c.Legend, s)
		}
	}
	for _, m := range plot.Marks {
		c.addMark(m, system)
	}
	return c
}

func separate(style schemas.Style) bool { return style == schemas.Points || style == schemas.Dots }

func closed(style schemas.Style) bool {
	return style == schemas.Band || style == schemas.Hazard || style == schemas.Solid || style == schemas.Fixture
}

// path breaks a line where a point cannot be shown, as 0 on a log axis.
func (c *chart) path(series schemas.Series) string {
	var path strings.Builder
	command := "M"
	for i := range min(len(series.X), len(series.Y)) {
		x, xShown := c.X.place(series.X[i])
		y, yShown := c.Y.place(series.Y[i])
		switch {
		case !xShown || !yShown:
			command = "M"
		case separate(series.Style):
			fmt.Fprintf(&path, "M%g %gh0", x, y)
		default:
			fmt.Fprintf(&path, "%s%g %g", command, x, y)
			command = "L"
		}
	}
	if closed(series.Style) && path.Len() > 0 {
		path.WriteString("Z")
	}
	return path.String()
}

func (c *chart) addMark(m schemas.Mark, system present.System) {
	x, xShown := c.X.place(m.X)
	y, yShown := c.Y.place(m.Y)
	if !xShown || !yShown {
		return
	}
	const roomForLabel = 70
	anchor := "middle"
	if x < c.X.From+roomForLabel {
		anchor = "start"
	} else if x > c.X.To-roomForLabel {
		anchor = "end"
	}
	c.Marks = append(c.Marks, mark{x, y, system.Text(m.Label), anchor})
}
