package text

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/chipform/chipform/schemas/formats"
)

// Written lists files, and the commands that would follow.
func (p Printer) Written(files []string, next ...string) {
	for _, file := range files {
		p.line(cell{"Wrote ", dim}, cell{text: file})
	}
	if next != nil {
		p.line()
		p.line(cell{"Next:", bold})
	}
	for _, command := range next {
		p.line(cell{text: "  " + command})
	}
}

// Installed prints what init has pinned.
func (p Printer) Installed(all []formats.Installed, files []string) {
	for _, installed := range all {
		title, version, before := "plugin "+installed.Name, installed.Version, installed.Before
		if installed.Name == "" {
			title, version, before = "module", fmt.Sprintf("%.12s", version), fmt.Sprintf("%.12s", before)
		}
		if before != "" {
			version = before + " → " + version
		}
		p.line(cell{title, bold}, cell{text: "  " + version + "  from " + installed.Source})
		if installed.Name != "" {
			p.paragraph("  ", "offers "+strings.Join(installed.Types, ", "), plain)
			p.paragraph("  ", "pinned for "+strings.Join(installed.Platforms, ", "), dim)
		}
	}
	if len(all) > 0 {
		p.line()
	}
	switch {
	case files != nil:
		p.line(cell{text: "Wrote " + files[0] + ". Keep it in version control."})
	case len(all) > 0:
		p.line(cell{text: "All is installed as it is pinned."})
	default:
		p.line(cell{text: "This spec needs nothing installed."})
	}
}

// Findings prints those of the conformance kit, under their subjects.
func (p Printer) Findings(findings []formats.Finding) {
	broken, untried := 0, 0
	for i, finding := range findings {
		if i == 0 || finding.Subject != findings[i-1].Subject {
			p.line(cell{cmp.Or(finding.Subject, "plugin"), bold})
		}
		rule := fmt.Sprintf(" %-14s", strings.ReplaceAll(finding.Rule, "_", " "))
		switch {
		case finding.Passed == nil:
			p.line(cell{"  ?", yellow}, cell{text: rule}, cell{"not tried", yellow})
			untried++
		case *finding.Passed:
			p.line(cell{"  ✓", green}, cell{text: rule}, cell{finding.Detail, dim})
			continue
		default:
			p.line(cell{"  ✗", red}, cell{text: rule}, cell{"broken", red})
			broken++
		}
		p.paragraph("      ", finding.Detail, plain)
	}
	verdict, rest := cell{"The plugin conforms", green}, "."
	if broken > 0 {
		verdict = cell{fmt.Sprintf("The plugin fails %d of %d checks", broken, len(findings)), red}
	}
	if untried > 0 {
		rest = fmt.Sprintf("; %d could not be tried.", untried)
	}
	p.line()
	p.line(verdict, cell{text: rest})
}
