package text

import (
	"fmt"
	"strings"
	"time"

	"github.com/chipform/chipform/cmd/chipform/internal/present"
	"github.com/chipform/chipform/schemas/formats"
)

// Page prints a plan whole, with its verdict last, where the eye lands.
func (p Printer) Page(page *present.Page, withAssumptions bool) {
	for _, section := range page.Sections {
		p.section(section)
	}
	for _, check := range page.Checks {
		mark := present.Mark{Passed: check.Passed}
		p.line(cell{mark.Symbol() + " ", styleOf(mark)}, cell{text: check.Address})
	}
	if len(page.Checks) > 0 {
		p.line()
	}
	if len(page.Outputs) > 0 {
		p.line(cell{"Outputs", bold})
		p.Lines("  ", page.Outputs)
		p.line()
	}
	p.assumptions(page, withAssumptions)
	p.Verdict(page)
}

// Verdict prints the end of a page.
func (p Printer) Verdict(page *present.Page) {
	for _, drift := range page.Drift {
		p.paragraph("", "~ "+drift, yellow)
	}
	if page.Comparison != "" {
		p.line(cell{text: page.Comparison})
	}
	overall := present.Mark{Passed: page.Passed}
	p.line(cell{overall.Symbol() + " " + page.Verdict, bold + ";" + styleOf(present.Mark{Passed: page.Passed && len(page.Problems) == 0, Warning: page.Passed})})
	for _, problem := range page.Problems {
		mark := present.Mark{Warning: problem.Warning}
		p.line(cell{"  " + mark.Symbol() + " ", styleOf(mark)}, cell{text: problem.Address + ": " + problem.What})
		p.paragraph("    ", problem.Cure, plain)
	}
	p.paragraph("", page.Remedies, plain)
}

// Lines prints NAME = VALUE, aligned.
func (p Printer) Lines(indent string, lines []present.Line) {
	width := 0
	for _, line := range lines {
		width = max(width, cell{text: line.Name}.width())
	}
	for _, line := range lines {
		p.line(cell{text: fmt.Sprintf("%s%-*s = %s", indent, width, line.Name, line.Value)})
	}
}

func styleOf(mark present.Mark) style {
	return map[string]style{"✓": green, "!": yellow, "✗": red}[mark.Symbol()]
}

func (p Printer) section(s present.Section) {
	p.table("", [][]cell{{{s.Address, bold}, {text: s.Title}, {s.Change, yellow}}}, nil)
	p.Lines("  ~ ", s.Arguments)
	var rows [][]cell
	for _, row := range s.Rows {
		verdicts := cell{style: green}
		for _, mark := range row.Marks {
			if verdicts.text += "  " + mark.Symbol() + " " + mark.Text; !mark.Passed && verdicts.style != red {
				verdicts.style = styleOf(mark)
			}
		}
		verdicts.text = strings.TrimSpace(verdicts.text)
		rows = append(rows, []cell{{text: row.Label}, {row.Value, bold}, {text: row.Unit}, verdicts, {text: strings.TrimSpace(row.Sketch + "  " + row.Note)}})
	}
	p.table("  ", rows, map[int]bool{1: true})
	for _, program := range s.Programs {
		p.line(cell{text: "  with " + program.Name}, cell{"  " + program.Value, dim})
	}
	p.line()
}

func (p Printer) assumptions(page *present.Page, all bool) {
	if len(page.Assumptions) == 0 {
		return
	}
	if all {
		var rows [][]cell
		for _, a := range page.Assumptions {
			rows = append(rows, []cell{{text: a.Name}, {a.Value, bold}, {a.Source, dim}})
		}
		p.line(cell{"Assumptions", bold})
		p.table("  ", rows, nil)
	} else {
		for _, notice := range page.Notices {
			p.paragraph("", notice, dim)
		}
		p.line(cell{fmt.Sprintf("-assumptions lists every value that the spec does not give (%d).", len(page.Assumptions)), dim})
	}
	p.line()
}

// Runs prints one line for each run.
func (p Printer) Runs(runs []formats.Run) {
	if len(runs) == 0 {
		p.line(cell{text: `No runs yet. "chipform apply" makes one.`})
		return
	}
	rows := [][]cell{{{"RUN", bold}, {"STARTED", bold}, {"MODE", bold}, {"STATUS", bold}, {"SEED", bold}, {"VERDICT", bold}}}
	for _, run := range runs {
		reason, _, _ := strings.Cut(run.Reason, "\n")
		verdict := cell{reason, dim}
		if run.Status == formats.Finished {
			verdict = map[bool]cell{true: {"✓ passed", green}, false: {"✗ failed", red}}[run.Passed]
		}
		rows = append(rows, []cell{
			{text: fmt.Sprint(run.Number)}, {text: run.Started.Local().Format(time.DateTime)}, {text: string(run.Mode)}, {text: string(run.Status)}, {text: fmt.Sprint(run.Seed)}, verdict,
		})
	}
	p.table("", rows, nil)
}

// Graph prints a graph in Graphviz's DOT. An arrow runs from what is needed to what needs it.
func (p Printer) Graph(nodes []formats.Node) {
	quoted := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", " ").Replace
	p.line(cell{text: "digraph spec {"})
	p.line(cell{text: "  rankdir = LR"})
	for _, node := range nodes {
		look := "shape = plaintext"
		if node.Type != "" {
			look = fmt.Sprintf(`shape = box, label = "%s\n%s"`, quoted(node.Address), quoted(node.Type))
		}
		p.line(cell{text: fmt.Sprintf(`  "%s" [%s]`, quoted(node.Address), look)})
		for _, needed := range node.Needs {
			p.line(cell{text: fmt.Sprintf(`  "%s" -> "%s"`, quoted(needed), quoted(node.Address))})
		}
	}
	p.line(cell{text: "}"})
}
