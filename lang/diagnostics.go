package lang

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/hashicorp/hcl/v2"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

func fault(at hcl.Range, summary, detail string, args ...any) hcl.Diagnostics {
	return hcl.Diagnostics{{Severity: hcl.DiagError, Summary: summary, Detail: fmt.Sprintf(detail, args...), Subject: &at}}
}

// sentence makes an error's text stand alone.
func sentence(err error) string {
	text := err.Error()
	if text != "" && 'a' <= text[0] && text[0] <= 'z' {
		text = strings.ToUpper(text[:1]) + text[1:]
	}
	if strings.HasSuffix(text, ".") || strings.HasSuffix(text, "?") {
		return text
	}
	return text + "."
}

func place(at hcl.Range) string { return fmt.Sprintf("%s line %d", at.Filename, at.Start.Line) }

// sources holds the text of each file, by name.
type sources map[string]string

// report keeps the first diagnostic of each place: a loop repeats its faults.
func (s sources) report(address string, diagnostics hcl.Diagnostics) []formats.Diagnostic {
	var reported []formats.Diagnostic
	seen := map[hcl.Range]string{}
	for _, d := range diagnostics {
		entry := formats.Diagnostic{Severity: schemas.Error, Summary: d.Summary, Detail: d.Detail, Address: address}
		if d.Severity == hcl.DiagWarning {
			entry.Severity = schemas.Warning
		}
		if d.Subject != nil && d.Subject.Filename != "" {
			if summary, repeated := seen[*d.Subject]; repeated && summary == d.Summary && summary != missingArgument {
				continue
			}
			seen[*d.Subject], entry.Source = d.Summary, s.locate(*d.Subject)
		}
		reported = append(reported, entry)
	}
	return reported
}

func (s sources) locate(at hcl.Range) *formats.Location {
	text, known := s[at.Filename]
	if !known {
		return nil
	}
	start := min(max(at.Start.Byte, 0), len(text))
	before := text[strings.LastIndexByte(text[:start], '\n')+1 : start]
	after, _, _ := strings.Cut(text[start:], "\n")
	marked := after[:min(max(at.End.Byte-start, 0), len(after))]

	const lead, width = 60, 160 // characters kept of a long line
	column := utf8.RuneCountInString(before) + 1
	line, skipped := []rune(before+after), 0
	if len(line) > width {
		skipped = min(max(column-1-lead, 0), len(line))
		line = line[skipped:min(skipped+width, len(line))]
	}
	return &formats.Location{
		File: at.Filename, Line: max(at.Start.Line, 1), Column: column, EndColumn: column + max(utf8.RuneCountInString(marked), 1),
		Text: string(line), TextColumn: skipped + 1,
	}
}
