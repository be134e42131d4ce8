package command

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v3"
	"golang.org/x/term"

	"github.com/chipform/chipform/cmd/chipform/internal/present"
	"github.com/chipform/chipform/cmd/chipform/internal/report"
	"github.com/chipform/chipform/cmd/chipform/internal/text"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/atomicfile"
	"github.com/chipform/chipform/schemas/formats"
)

func isTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

func (a *app) colors(file *os.File) bool {
	return !a.noColor && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb" && isTerminal(file)
}

func (a *app) printer() text.Printer { return text.Printer{Out: a.stdout, Color: a.colors(os.Stdout)} }

func failure(summary, detail string, args ...any) []formats.Diagnostic {
	return []formats.Diagnostic{{Severity: schemas.Error, Summary: summary, Detail: fmt.Sprintf(detail, args...)}}
}

func (a *app) fail(summary, detail string, args ...any) {
	a.respond(formats.Response{Diagnostics: failure(summary, detail, args...)}, nil)
}

func completed(response formats.Response) formats.Response {
	response.FormatVersion, response.Diagnostics = formats.Version, append([]formats.Diagnostic{}, response.Diagnostics...)
	if response.Outputs == nil {
		response.Outputs = map[string]formats.Value{}
	}
	return response
}

// respond prints the response as JSON, or else its diagnostics and, if they hold no error, the text.
func (a *app) respond(response formats.Response, asText func(text.Printer)) {
	if formats.HasErrors(response.Diagnostics) {
		a.status, asText = broken, nil
	}
	if a.json {
		a.printJSON(completed(response))
		return
	}
	if a.printDiagnostics(response.Diagnostics); asText != nil {
		asText(a.printer())
	}
}

func (a *app) printJSON(document any) {
	encoder := json.NewEncoder(a.stdout)
	encoder.SetEscapeHTML(false)
	if isTerminal(os.Stdout) {
		encoder.SetIndent("", "  ")
	}
	// The documents always encode, and Run reports a failed write.
	_ = encoder.Encode(document)
}

func (a *app) printDiagnostics(diagnostics []formats.Diagnostic) {
	_ = a.stdout.Flush()
	text.Printer{Out: os.Stderr, Color: a.colors(os.Stderr)}.Diagnostics(diagnostics)
}

// showPlan writes the report, and prints the plan.
func (a *app) showPlan(c *cli.Command, plan *formats.Plan) {
	var page *present.Page
	if !a.json || c.String("report") != "" {
		page = present.NewPage(plan, systemOf(c))
	}
	if plan.Diagnostics = append(plan.Diagnostics, writeReport(c, plan, page)...); a.json {
		a.printJSON(plan)
	} else {
		a.printPage(c, page, plan.Diagnostics)
	}
	if formats.HasErrors(plan.Diagnostics) {
		a.status = broken
	}
}

// printPage puts errors last, and warnings first, so that what matters most ends the output.
func (a *app) printPage(c *cli.Command, page *present.Page, diagnostics []formats.Diagnostic) {
	if !formats.HasErrors(diagnostics) {
		a.printDiagnostics(diagnostics)
		a.printer().Page(page, c.Bool("assumptions"))
		return
	}
	if len(page.Sections) > 0 {
		a.printer().Page(page, c.Bool("assumptions"))
		fmt.Fprintln(a.stdout)
	}
	a.printDiagnostics(diagnostics)
}

// writeReport writes the page of a plan with errors too, so that an old page cannot pass for new.
func writeReport(c *cli.Command, plan *formats.Plan, page *present.Page) []formats.Diagnostic {
	if c.String("report") == "" {
		return nil
	}
	dir, _ := os.Getwd()
	return writeFile(c.String("report"), func(w io.Writer) error { return report.Write(w, filepath.Base(dir), plan, page, systemOf(c)) })
}

func writeFile(path string, fill func(io.Writer) error) []formats.Diagnostic {
	err := atomicfile.Write(path, fill)
	if err == nil {
		return nil
	}
	if pathError := new(fs.PathError); errors.As(err, &pathError) {
		err = pathError.Err
	}
	return failure("Cannot write file", "%s: %v. Check that its folder exists, and that the disk has room.", path, err)
}
