package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mitchellh/go-wordwrap"

	"github.com/chipform/chipform/cmd/chipform/internal/present"
	"github.com/chipform/chipform/schemas"
)

// diagram is boxes and arrows in the coordinates of their picture.
type diagram struct {
	Title, Caption string
	Width, Height  int
	Boxes          []box
	Arrows         []arrow
}

// box is placed by its middle.
type box struct {
	X, Y  int
	Path  string
	Label string
	// Notes holds up to two lines.
	Notes []string
}

type arrow struct {
	Path, Head    string
	X, Y          int
	Label, Anchor string
}

const cellWidth, cellHeight, halfWidth, halfHeight = 330, 104, 120, 30

func newDiagram(plot schemas.Plot, system present.System) diagram {
	d := diagram{Title: plot.Title, Caption: system.Text(plot.Caption), Width: 1060}
	for _, b := range plot.Boxes {
		x, y := b.Column*cellWidth+halfWidth+4, b.Row*cellHeight+halfHeight+4
		outline := fmt.Sprintf("M%d %dh%dv%dh%dZ", x-halfWidth, y-halfHeight, 2*halfWidth, 2*halfHeight, -2*halfWidth)
		d.Boxes = append(d.Boxes, box{x, y, outline, fitted(b.Label, 30), wrapped(system.Text(b.Note))})
		d.Width, d.Height = max(d.Width, x+halfWidth+4), max(d.Height, y+halfHeight+4)
	}
	for _, a := range plot.Arrows {
		if min(a.From, a.To) >= 0 && max(a.From, a.To) < len(d.Boxes) {
			d.Arrows = append(d.Arrows, route(d.Boxes[a.From], d.Boxes[a.To], a.Label))
		}
	}
	return d
}

// Rise puts the first line where all of them are centred.
func (b box) Rise() int { return 4 - 15*len(b.Notes)/2 }

func wrapped(note string) []string {
	const width = 34
	first, rest, _ := strings.Cut(wordwrap.WrapString(note, width), "\n")
	return slices.DeleteFunc([]string{fitted(first, width), fitted(strings.ReplaceAll(rest, "\n", " "), width)}, func(line string) bool { return line == "" })
}

func fitted(text string, width int) string {
	if runes := []rune(text); len(runes) > width {
		return string(runes[:width-1]) + "…"
	}
	return text
}

// route runs straight, or with one corner: down and then across, or across and then up.
func route(from, to box, label string) arrow {
	sign := func(value int) int { return min(max(value, -1), 1) }
	across, down := sign(to.X-from.X), sign(to.Y-from.Y)
	a := arrow{Label: label, Anchor: "middle"}
	startX, startY := from.X+across*halfWidth, from.Y
	if across == 0 || down > 0 {
		startX, startY = from.X, from.Y+down*halfHeight
	}
	if across != 0 && down >= 0 {
		endX := to.X - across*halfWidth
		a.Path, a.Head = fmt.Sprintf("M%d %dV%dH%d", startX, startY, to.Y, endX), fmt.Sprintf("M%d %dl%d 4v-8Z", endX, to.Y, -9*across)
		a.X, a.Y = (startX+endX)/2, to.Y-7
		return a
	}
	endY := to.Y - down*halfHeight
	a.Path, a.Head = fmt.Sprintf("M%d %dH%dV%d", startX, startY, to.X, endY), fmt.Sprintf("M%d %dl4 %dh-8Z", to.X, endY, -9*down)
	a.X, a.Y, a.Anchor = to.X+7, (startY+endY)/2+4, "start"
	return a
}
