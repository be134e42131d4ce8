package text

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/rogpeppe/go-internal/diff"

	"github.com/chipform/chipform/cmd/chipform/internal/present"
	"github.com/chipform/chipform/schemas/formats"
)

// Summary prints what a sweep came to.
func (p Printer) Summary(summary present.Summary) {
	p.line(cell{text: summary.Counts})
	p.paragraph("", summary.ScrapRate, bold)
	var rows [][]cell
	for i, texts := range summary.Capabilities {
		rows = append(rows, nil)
		for _, text := range texts {
			rows[i] = append(rows[i], cell{text, map[bool]style{true: bold}[i == 0]})
		}
	}
	p.table("  ", rows, nil)
}

// Optimum prints the best variables, and what keeps them from being better.
func (p Printer) Optimum(response formats.Response, system present.System) {
	best := response.Optimum
	p.line(cell{"Variables", bold})
	p.Lines("  ", system.Lines(response.Variables))
	p.line()
	p.line(cell{"Outputs", bold})
	p.Lines("  ", system.Lines(response.Outputs))
	p.line()
	objective := response.Outputs[best.Objective]
	if best.Passed {
		p.line(cell{fmt.Sprintf("✓ The best %s that passes is %s, of %d plans.", best.Objective, system.Value(objective.Value, objective.Unit), best.Plans), bold + ";" + green})
	} else {
		p.line(cell{fmt.Sprintf("✗ None of %d plans passes, and these variables come nearest. Widen the ranges, or run \"chipform advise\".", best.Plans), bold + ";" + red})
	}
	for _, limit := range best.Binding {
		p.line(cell{text: map[bool]string{true: "  Bound by ", false: "  It fails "}[best.Passed] + system.Limit(limit) + "."})
	}
	for _, name := range best.AtEnd {
		p.line(cell{text: "  " + name + " is at the end of its range."})
	}
	if len(best.Binding)+len(best.AtEnd) == 0 {
		p.line(cell{text: "  No limit binds."})
	}
}

// Advice prints the remedies. asked is the address that the user gave, and written the remedy that was put into the spec.
func (p Printer) Advice(response formats.Response, asked string, written int, system present.System) {
	switch {
	case len(response.Advice) > 0:
	case asked == "" && !*response.Passed:
		p.paragraph("", `No process fails, but a check does. "chipform plan" says which, and "chipform optimize" seeks variables that pass it.`, plain)
	default:
		p.line(cell{"✓ " + cmp.Or(asked, "The plan") + " passes, and needs no remedy.", green})
	}
	found := false
	for _, advice := range response.Advice {
		if written == 0 {
			p.adviceOn(advice, system)
		}
		for _, remedy := range advice.Remedies {
			if found = true; remedy.Number == written {
				p.remedy(remedy, system)
				p.line(cell{text: "Written to " + remedy.File + "."})
			}
		}
	}
	if found && written == 0 {
		p.line(cell{text: `Each remedy was planned in full. The same command with -write N puts one into the spec.`})
	}
}

func (p Printer) adviceOn(advice formats.Advice, system present.System) {
	for _, problem := range advice.Problems {
		mark := present.Mark{Warning: problem.Warning}
		p.line(cell{mark.Symbol() + " ", styleOf(mark)}, cell{system.Limit(problem), bold})
	}
	p.paragraph("  ", "Now: "+system.Figures(advice.Figures), plain)
	p.line()
	for _, remedy := range advice.Remedies {
		p.remedy(remedy, system)
	}
	if len(advice.Rejected) > 0 {
		p.line(cell{"Not enough", bold})
	}
	for _, remedy := range advice.Rejected {
		why := remedy.Reason
		for _, problem := range remedy.Problems {
			why = strings.TrimPrefix(why+"; "+strings.TrimPrefix(system.Limit(problem), advice.Address+": "), "; ")
		}
		p.line(cell{text: "  " + system.Text(remedy.Title)})
		p.paragraph("      ", why, dim)
	}
	if len(advice.Remedies)+len(advice.Rejected) == 0 {
		p.line(cell{"✗ Nothing works: the plugin knows no remedy for " + advice.Address + `. "chipform plan" says what to change.`, bold + ";" + red})
	} else if len(advice.Remedies) == 0 {
		p.line(cell{"✗ Nothing works for " + advice.Address + ", alone or in pairs. It needs another machine or process, or wider limits.", bold + ";" + red})
	}
	p.line()
}

var alignment = regexp.MustCompile(`(\S) +`)

func (p Printer) remedy(remedy formats.Remedy, system present.System) {
	p.line(cell{fmt.Sprintf("%2d. %s", remedy.Number, system.Text(remedy.Title)), bold})
	p.paragraph("    ", system.Figures(remedy.Figures), plain)
	p.line(cell{text: "    needs " + system.Text(cmp.Or(remedy.Equipment, "no more equipment"))})
	if !remedy.Passed {
		p.line(cell{"    the plan still fails elsewhere", yellow})
	}
	p.line(cell{fmt.Sprintf("    in %s, from line %d:", remedy.File, remedy.Line), dim})
	bare := func(text string) []byte { return []byte(alignment.ReplaceAllString(text, "$1 ") + "\n") }
	_, hunks, _ := strings.Cut(string(diff.Diff("", bare(remedy.Replaces), "", bare(remedy.HCL))), "\n@@")
	for line := range strings.SplitSeq(hunks, "\n") {
		if len(line) > 1 && (line[0] == '+' || line[0] == '-') {
			p.line(cell{"    " + line, map[byte]style{'+': green, '-': red}[line[0]]})
		}
	}
	p.line()
}
