package text

import (
	"fmt"

	"github.com/chipform/chipform/cmd/chipform/internal/present"
)

// Live prints how a cut stands. Each value has a fixed width, so that the columns stand still.
func (p Printer) Live(address string, rows []present.Row, alarms []string) {
	p.line(cell{address, bold}, cell{"  Ctrl-C stops. This is no emergency stop.", dim})
	var cells [][]cell
	for _, row := range rows {
		cells = append(cells, []cell{{text: row.Label}, {fmt.Sprintf("%9s", row.Value), bold}, {text: row.Unit}, {text: row.Note}})
	}
	p.table("  ", cells, map[int]bool{1: true})
	for _, alarm := range alarms {
		p.line(cell{"  ! " + alarm, yellow})
	}
}

// Say prints a paragraph.
func (p Printer) Say(text string) { p.paragraph("", text, plain) }
