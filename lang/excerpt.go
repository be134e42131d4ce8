package lang

import (
	"errors"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
)

// Excerpt is one block, cut out of a text that need not be a whole spec.
type Excerpt struct {
	Address, Type, Text string
	// Needs holds the addresses that it refers to, declared or not.
	Needs []string
}

// Excerpts splits a text, such as the example of a schema, into its blocks of two labels.
func Excerpts(text string) (excerpts []Excerpt, _ error) {
	top, text, diagnostics := parse("", text)
	if diagnostics != nil {
		return nil, errors.New(diagnostics[0].Detail)
	}
	for _, block := range top.Blocks {
		if len(block.Labels) != 2 {
			return nil, errors.New(`Each of its blocks must start as KIND "TYPE" "NAME".`)
		}
		e := Excerpt{Address: block.Type + "." + block.Labels[1], Type: block.Labels[0], Text: string(block.Range().SliceBytes([]byte(text)))}
		_ = hclsyntax.VisitAll(block, func(node hclsyntax.Node) hcl.Diagnostics {
			if reference, is := node.(*hclsyntax.ScopeTraversalExpr); is {
				name, _ := stepName(reference.Traversal, 1)
				e.Needs = append(e.Needs, reference.Traversal.RootName()+"."+name)
			}
			return nil
		})
		excerpts = append(excerpts, e)
	}
	return excerpts, nil
}
