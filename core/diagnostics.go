package core

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

const interrupted = "Interrupted"

func failed(summary, detail string, args ...any) []formats.Diagnostic {
	return []formats.Diagnostic{{Severity: schemas.Error, Summary: summary, Detail: fmt.Sprintf(detail, args...)}}
}

func warning(summary, detail string, args ...any) formats.Diagnostic {
	return formats.Diagnostic{Severity: schemas.Warning, Summary: summary, Detail: fmt.Sprintf(detail, args...)}
}

func warnings(diagnostics []formats.Diagnostic) []formats.Diagnostic {
	for i := range diagnostics {
		diagnostics[i].Severity = schemas.Warning
	}
	return diagnostics
}

// headed is an error that is a sentence, under a summary of its own.
type headed struct{ summary, detail string }

func (h *headed) Error() string { return h.detail }

func fault(summary, detail string, args ...any) error {
	return &headed{summary, fmt.Sprintf(detail, args...)}
}

func summaryOf(err error) string {
	if h := new(headed); errors.As(err, &h) {
		return h.summary
	}
	return notInstalled
}

func advised(err error, cure string) string {
	cause, _, _ := strings.Cut(err.Error(), "\n")
	return fmt.Sprintf("%s. %s", cause, cure)
}

// withoutPath drops the name of a temporary file, which would only confuse.
func withoutPath(err error) error {
	if pathError := new(fs.PathError); errors.As(err, &pathError) {
		return pathError.Err
	}
	return err
}

// firstError is on one line, and is empty if there is none.
func firstError(diagnostics []formats.Diagnostic) string {
	for _, d := range diagnostics {
		if d.Severity != schemas.Warning {
			return strings.Join(strings.Fields(strings.TrimPrefix(d.Address+": ", ": ")+d.Summary+". "+d.Detail), " ")
		}
	}
	return ""
}
