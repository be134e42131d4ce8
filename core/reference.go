package core

import (
	"cmp"
	"context"
	"slices"

	"github.com/chipform/chipform/lang"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/suggest"
)

// BlockTypes returns the schemas of the block types that are built in, or are installed for the spec
// in a folder. A kind, or a kind and a name, narrow the list; empty ones do not.
func (e *Engine) BlockTypes(ctx context.Context, dir string, kind schemas.Kind, name string) ([]schemas.BlockType, []formats.Diagnostic) {
	if kind != "" && !slices.Contains(schemas.Kinds(), kind) {
		var kinds []string
		for _, known := range schemas.Kinds() {
			kinds = append(kinds, string(known))
		}
		return nil, failed("Unknown kind of block", "%q is no kind of block.%s Use %s.", kind, suggest.DidYouMean(string(kind), kinds), suggest.Or(kinds))
	}
	c, diagnostics := e.allInstalled(ctx, dir)
	if _, err := c.supplier(kind, name); name != "" && err != nil && summaryOf(err) != rivalry {
		diagnostics = append(diagnostics, failed(summaryOf(err), "%v", err)...)
	}
	if formats.HasErrors(diagnostics) {
		return nil, diagnostics
	}
	types := []schemas.BlockType{}
	for _, k := range schemas.Kinds() {
		for _, p := range c.plugins {
			for _, offered := range p.Types[k] {
				if cmp.Or(kind, k) != k || cmp.Or(name, offered) != offered {
					continue
				}
				t, err := e.schema(ctx, p, k, offered)
				if err != nil {
					d := p.blame(err)
					return nil, failed(d.Summary, "%s", d.Detail)
				}
				types = append(types, t)
			}
		}
	}
	return types, diagnostics
}

// allInstalled goes by the lock alone, since the reference is most wanted while the spec is broken.
func (e *Engine) allInstalled(ctx context.Context, dir string) (*catalogue, []formats.Diagnostic) {
	c, diagnostics := e.basics(ctx)
	lock, faults := lang.ReadLock(dir)
	for _, locked := range lock.Plugins {
		if c.named(locked.Name) != nil {
			continue
		} else if p, err := e.installed(locked); err != nil {
			faults = append(faults, failed(notInstalled, "%v", err)...)
		} else {
			c.plugins = append(c.plugins, p)
		}
	}
	return c, append(diagnostics, warnings(faults)...)
}
