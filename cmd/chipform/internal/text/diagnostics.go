package text

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

// Diagnostics prints each with its source line. A flood is cut short, errors first.
func (p Printer) Diagnostics(diagnostics []formats.Diagnostic) {
	const most = 20
	shown := 0
	for _, warnings := range []bool{false, true} {
		for _, d := range diagnostics {
			if (d.Severity == schemas.Warning) == warnings && shown < most {
				p.diagnostic(d)
				shown++
			}
		}
	}
	if len(diagnostics) > most {
		p.line(cell{fmt.Sprintf("… and %d more. -json lists them all.", len(diagnostics)-most), dim})
	}
}

func (p Printer) diagnostic(d formats.Diagnostic) {
	heading := cell{"Error: ", red}
	if d.Severity == schemas.Warning {
		heading = cell{"Warning: ", yellow}
	}
	p.line(heading, cell{d.Summary, bold})
	if s := d.Source; s != nil {
		where := fmt.Sprintf("  on %s line %d", s.File, s.Line)
		if d.Address != "" {
			where += ", in " + d.Address
		}
		p.line(cell{where + ":", dim})
		gutter := fmt.Sprintf("  %4d | ", s.Line)
		length := utf8.RuneCountInString(s.Text)
		start := min(max(s.Column-s.TextColumn, 0), length)
		p.line(cell{gutter, dim}, cell{text: s.Text})
		p.line(cell{strings.Repeat(" ", len(gutter)-2) + "| ", dim}, cell{strings.Repeat(" ", start) + strings.Repeat("^", max(min(s.EndColumn-s.Column, length-start), 1)), heading.style})
	}
	// Left unwrapped, so that a cure can be copied, and searched for, whole.
	for line := range strings.Lines(d.Detail) {
		p.line(cell{text: "  " + strings.TrimSuffix(line, "\n")})
	}
	p.line()
}
