// Package text lays results out for a terminal.
package text

import (
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/mitchellh/go-wordwrap"
)

// Printer writes lines. Errors are left for the writer to remember.
type Printer struct {
	Out   io.Writer
	Color bool
}

type style string

const (
	plain  style = ""
	bold   style = "1"
	dim    style = "2"
	red    style = "31"
	green  style = "32"
	yellow style = "33"
)

// cell is a piece of a line.
type cell struct {
	text  string
	style style
}

func (c cell) width() int { return utf8.RuneCountInString(c.text) }

func (p Printer) line(cells ...cell) {
	var line strings.Builder
	for _, c := range cells {
		// A spec's text must not be able to steer the terminal.
		text := strings.Map(func(r rune) rune {
			if r == '\t' {
				return ' '
			} else if unicode.IsControl(r) {
				return '?'
			}
			return r
		}, c.text)
		if p.Color && c.style != plain && strings.TrimSpace(text) != "" {
			text = "\x1b[" + string(c.style) + "m" + text + "\x1b[0m"
		}
		line.WriteString(text)
	}
	fmt.Fprintln(p.Out, strings.TrimRight(line.String(), " "))
}

func (p Printer) paragraph(indent, text string, s style) {
	const width = 100
	for line := range strings.Lines(wordwrap.WrapString(text, uint(width-len(indent)))) {
		p.line(cell{text: indent}, cell{strings.TrimSuffix(line, "\n"), s})
	}
}

// table pads each column but the last. Those in right are aligned to the right,
// and are followed by one space in place of two.
func (p Printer) table(indent string, rows [][]cell, right map[int]bool) {
	var widths []int
	for _, row := range rows {
		for i, c := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], c.width())
		}
	}
	for _, row := range rows {
		cells := []cell{{text: indent}}
		for i, c := range row {
			switch padding := strings.Repeat(" ", widths[i]-c.width()); {
			case widths[i] == 0:
			case right[i]:
				cells = append(cells, cell{text: padding}, c, cell{text: " "})
			default:
				cells = append(cells, c, cell{text: padding + "  "})
			}
		}
		p.line(cells...)
	}
}
