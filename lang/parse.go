package lang

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
)

// parse reads a file of HCL. It returns the text that ranges refer to, and one
// diagnostic at the most: the parser's later ones are echoes of its first.
func parse(name, text string) (*hclsyntax.Body, string, hcl.Diagnostics) {
	text, tokens := lex(name, text)
	if diagnostics := checkTokens(tokens); diagnostics != nil {
		return nil, text, diagnostics
	}
	file, diagnostics := hclsyntax.ParseConfig([]byte(text), name, hcl.InitialPos)
	if diagnostics.HasErrors() {
		return nil, text, explainSyntax(diagnostics, tokens)
	}
	return file.Body.(*hclsyntax.Body), text, nil
}

// lex replaces the spaces and minus signs that word processors and web pages
// leave outside strings.
func lex(name, text string) (string, hclsyntax.Tokens) {
	tokens, _ := hclsyntax.LexConfig([]byte(text), name, hcl.InitialPos)
	var mended strings.Builder
	copied := 0
	for _, token := range tokens {
		if token.Type != hclsyntax.TokenInvalid {
			continue
		}
		plain := ""
		switch r, _ := utf8.DecodeRune(token.Bytes); {
		case r == '\u2212':
			plain = "-"
		case unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff':
			plain = " "
		default:
			continue
		}
		mended.WriteString(text[copied:token.Range.Start.Byte] + plain)
		copied = token.Range.End.Byte
	}
	if copied == 0 {
		return text, tokens
	}
	text = mended.String() + text[copied:]
	tokens, _ = hclsyntax.LexConfig([]byte(text), name, hcl.InitialPos)
	return text, tokens
}

// checkTokens refuses what would overflow the parser's stack or stall it.
func checkTokens(tokens hclsyntax.Tokens) hcl.Diagnostics {
	operators := []int{0} // for each open bracket, those of the expression so far
	directives := 0
	for i, token := range tokens {
		top := len(operators) - 1
		switch token.Type {
		case hclsyntax.TokenOBrace, hclsyntax.TokenOBrack, hclsyntax.TokenOParen, hclsyntax.TokenTemplateInterp, hclsyntax.TokenTemplateControl:
			if i > 0 && token.Type == hclsyntax.TokenOBrack {
				operators[top] += oneIf(tokens[i-1].Type != hclsyntax.TokenComma)
			}
			operators = append(operators, operators[top])
		case hclsyntax.TokenCBrace, hclsyntax.TokenCBrack, hclsyntax.TokenCParen, hclsyntax.TokenTemplateSeqEnd:
			operators = operators[:max(top, 1)]
		case hclsyntax.TokenComma, hclsyntax.TokenEqual:
			if operators[top] = 0; top > 0 {
				operators[top] = operators[top-1]
			}
		case hclsyntax.TokenIdent:
			if word := string(token.Bytes); followsDirectiveStart(tokens[:i]) {
				directives = max(0, directives+oneIf(word == "if" || word == "for")-oneIf(word == "endif" || word == "endfor"))
			}
		case hclsyntax.TokenNumberLit:
			if absurd(string(token.Bytes)) {
				return outOfRange(token.Range)
			}
		case hclsyntax.TokenPlus, hclsyntax.TokenMinus, hclsyntax.TokenStar, hclsyntax.TokenSlash, hclsyntax.TokenPercent,
			hclsyntax.TokenBang, hclsyntax.TokenAnd, hclsyntax.TokenOr, hclsyntax.TokenQuestion, hclsyntax.TokenEqualOp, hclsyntax.TokenNotEqual,
			hclsyntax.TokenLessThan, hclsyntax.TokenLessThanEq, hclsyntax.TokenGreaterThan, hclsyntax.TokenGreaterThanEq:
			operators[top]++
		}
		if len(operators)-1+directives > maxNesting {
			return tooDeep(token.Range)
		}
		if operators[len(operators)-1] > maxOperators {
			return fault(token.Range, "Expression too long", "One expression may have %d operators. Split it into locals, or use sum().", maxOperators)
		}
	}
	return nil
}

func followsDirectiveStart(before hclsyntax.Tokens) bool {
	for i := len(before) - 1; i >= 0; i-- {
		if kind := before[i].Type; kind != hclsyntax.TokenNewline && kind != hclsyntax.TokenComment {
			return kind == hclsyntax.TokenTemplateControl
		}
	}
	return false
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// absurd reports whether text is a number that no float64 can hold. HCL keeps
// such numbers exactly, and takes minutes to print them.
func absurd(text string) bool {
	if text == "" || strings.Trim(text, "0123456789+-.eEpP") != "" {
		return false
	}
	if len(text) > maxDigits {
		return true
	}
	mantissa, exponent, binary := strings.Cut(strings.ToLower(text), "p")
	if binary {
		return len(exponent) > 3
	}
	value, err := strconv.ParseFloat(text, 64)
	mantissa, _, _ = strings.Cut(mantissa, "e")
	return math.IsInf(value, 0) || err == nil && value == 0 && strings.ContainsAny(mantissa, "123456789")
}

func outOfRange(at hcl.Range) hcl.Diagnostics {
	return fault(at, "Number out of range", "A number must be finite, and 0 or between 1e-308 and 1e308 in size. Check its exponent and what it is computed from.")
}

func tooDeep(at hcl.Range) hcl.Diagnostics {
	return fault(at, "Nested too deeply", "The limit is %d levels of nesting. Look for brackets that are never closed, or flatten the value.", maxNesting)
}
