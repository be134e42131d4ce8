package core

import (
	"context"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/protocol"
)

// ExportRequest asks for a planned process, or with the format "c" a tuned controller, as text for a machine.
type ExportRequest struct {
	Request
	Address, Format string
	// Options go to the process's plugin.
	Options map[string]string
}

// Export plans the spec, and returns a response with the Program and Passed, or with an error.
func (e *Engine) Export(ctx context.Context, request ExportRequest) formats.Response {
	w, diagnostics := e.prepare(request.Request, false)
	if w == nil {
		return formats.Response{Diagnostics: diagnostics}
	}
	plan := w.plan(ctx)
	if formats.HasErrors(plan.Diagnostics) {
		return formats.Response{Diagnostics: plan.Diagnostics}
	}
	var text, address string
	if request.Format == cFormat {
		text, address, diagnostics = w.exportController(plan, request.Address)
	} else {
		text, address, diagnostics = w.exportProcess(ctx, plan, request)
	}
	if formats.HasErrors(diagnostics) {
		return formats.Response{Diagnostics: diagnostics}
	}
	for _, l := range problemsOf(plan) {
		if !l.Warning || belongs(l, address) {
			diagnostics = append(diagnostics, formats.Diagnostic{Severity: schemas.Warning, Summary: "Plan has a problem", Detail: l.Name + " does not hold. See \"chipform plan\" before you run this program."})
		}
	}
	return formats.Response{Diagnostics: diagnostics, Outputs: plan.Outputs, Passed: &plan.Passed, Program: text}
}

func (w *walk) exportProcess(ctx context.Context, plan *formats.Plan, request ExportRequest) (text, address string, diagnostics []formats.Diagnostic) {
	if address, diagnostics = processNamed(plan, request.Address); diagnostics != nil {
		return "", "", diagnostics
	}
	b := w.blockAt(address)
	if !b.schema.Can(schemas.CanExport) {
		return "", "", failed("Process cannot be exported", "The plugin of %s writes no program. Ask its author for one.", address)
	}
	reply, diagnostics := w.ask(ctx, b, asking(protocol.Plugin.Export, protocol.ExportRequest{
		Process: b.Block, Format: request.Format, Options: request.Options, Designs: b.record.Designs, Passed: plan.Passed, Seed: w.seed,
	}))
	return reply.Text, address, diagnostics
}
