package lang

import (
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
)

// explainSyntax returns the first error, in the words of the slip that caused
// it if that is a common one.
func explainSyntax(diagnostics hcl.Diagnostics, tokens hclsyntax.Tokens) hcl.Diagnostics {
	start := func(d *hcl.Diagnostic) int {
		if d.Subject == nil {
			return 0
		}
		return d.Subject.Start.Byte
	}
	first := slices.MinFunc(diagnostics, func(a, b *hcl.Diagnostic) int { return start(a) - start(b) })
	at, _ := slices.BinarySearchFunc(tokens, start(first), func(t hclsyntax.Token, offset int) int { return t.Range.Start.Byte - offset })
	// The parser stumbles up to three tokens after the slip begins.
	for i := min(at, len(tokens)-1); i >= max(at-3, 0); i-- {
		if slip := slipAt(tokens, i); slip != nil {
			return slip
		}
	}
	return hcl.Diagnostics{first}
}

func slipAt(tokens hclsyntax.Tokens, i int) hcl.Diagnostics {
	next := func(offset int) hclsyntax.Token { return tokens[min(max(i+offset, 0), len(tokens)-1)] }
	text := func(offset int) string { return string(next(offset).Bytes) }
	through := func(offset int) hcl.Range { return hcl.RangeBetween(next(0).Range, next(offset).Range) }
	number := func(offset int) bool { return next(offset).Type == hclsyntax.TokenNumberLit }
	sign := ""
	if text(-1) == "-" {
		sign = "-"
	}
	switch {
	case strings.ContainsAny(text(0), "'‘’“”„«»`") && next(0).Type != hclsyntax.TokenQuotedLit && next(0).Type != hclsyntax.TokenComment:
		return fault(next(0).Range, "Wrong kind of quotes", `Text goes between plain double quotes, as in "C45". Replace each %s with ".`, text(0))
	case text(0) == "." && number(1) && !number(-1):
		return fault(through(1), "Number without a leading zero", "A number starts with a digit. Write 0.%s.", text(1))
	case !number(0):
	case text(1) == "," && number(2) && next(1).Range.End == next(2).Range.Start && text(-1) != "[" && text(-1) != ",":
		if len(text(2)) == 3 && text(0) != "0" {
			return fault(through(2), "Comma in a number", "A bare number takes no comma. Write %[1]s.%[2]s or %[1]s%[2]s, whichever you mean.", sign+text(0), text(2))
		}
		return fault(through(2), "Comma in a number", "A bare number takes a decimal point. Write %s.%s.", sign+text(0), text(2))
	case text(1) == "." && !number(2):
		return fault(through(1), "Number ends in a point", "A decimal point needs a digit after it. Write %[1]s or %[1]s.0.", sign+text(0))
	case number(1):
		return fault(through(1), "Space in a number", `A bare number has no spaces. Close the gap, or quote the number with its unit, as in "1 1/4 in".`)
	case next(1).Type == hclsyntax.TokenIdent && text(1) != "if", text(1) == "°", text(1) == "%" && next(2).Type == hclsyntax.TokenNewline:
		unit, end := text(1), 1
		for ; text(end+1) == "/" && next(end+2).Type == hclsyntax.TokenIdent; end += 2 {
			unit += "/" + text(end+2)
		}
		return fault(through(end), "Unit outside quotes", `A number and its unit go in quotes together. Write "%s %s".`, sign+text(0), unit)
	}
	return nil
}
