package lang

import (
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	hcljson "github.com/hashicorp/hcl/v2/json"
	"github.com/zclconf/go-cty/cty"

	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/suggest"
)

const environmentPrefix = "CHIPFORM_VAR_"

// assign gathers the variables' values. A later source wins: the environment,
// then *.auto.vars files by name, then the flags in order.
func (e *Evaluation) assign(assignments []formats.Assignment, environ []string) (diagnostics hcl.Diagnostics) {
	for _, entry := range environ {
		key, text, _ := strings.Cut(entry, "=")
		// The environment serves many specs, so a name that is not declared here is no fault.
		if name, ours := strings.CutPrefix(key, environmentPrefix); ours && e.spec.byAddress[varRoot+"."+name] != nil {
			diagnostics = append(diagnostics, e.assignText(name, text, ", from "+key)...)
		}
	}
	automatic, err := filesIn(e.spec.dir, ".auto.vars", ".auto.vars.json")
	if err != nil {
		return unreadable(e.spec.dir, err)
	}
	for _, name := range automatic {
		diagnostics = append(diagnostics, e.assignFile(name)...)
	}
	for _, a := range assignments {
		if a.File != "" {
			diagnostics = append(diagnostics, e.assignFile(a.File)...)
		} else {
			diagnostics = append(diagnostics, e.assignText(a.Name, a.Value, ", from -var")...)
		}
	}
	return diagnostics
}

func (e *Evaluation) variableNamed(name string, at hcl.Range) (*Declaration, hcl.Diagnostics) {
	if d := e.spec.byAddress[varRoot+"."+name]; d != nil {
		return d, nil
	}
	return nil, fault(at, "Unknown variable", "The spec has no variable %q, so its value would be lost.%s Remove it, or declare the variable.", name, suggest.DidYouMean(name, e.spec.top.named(varRoot)))
}

// assignText reads a value from the command line: as HCL where it is a plain
// value, and otherwise as text, so that "16 in" and C45 need no inner quotes.
func (e *Evaluation) assignText(name, text, origin string) hcl.Diagnostics {
	d, diagnostics := e.variableNamed(name, hcl.Range{})
	if diagnostics != nil {
		return diagnostics
	}
	g, v := given{value: cty.StringVal(text), origin: origin}, d.variable
	trimmed := strings.TrimSpace(text)
	collection := strings.HasPrefix(trimmed, "[") || strings.HasPrefix(trimmed, "{")
	// 5.1300 names a material, and must not become 5.13.
	wordy := v.wanted == cty.String || v.label.Unit == "" && v.fallback != nil && v.fallback.value.Type() == cty.String && trimmed != "null"
	value, diagnostics := literal(trimmed)
	switch {
	case wordy && (!collection || v.wanted == cty.String):
	case diagnostics != nil && collection:
		return fault(d.header, "Invalid value for variable", "%s cannot be %.60q%s. %s", d.Address, text, origin, diagnostics[0].Detail)
	case diagnostics == nil:
		g.value = value
	}
	e.given[name] = g
	return nil
}

func literal(text string) (cty.Value, hcl.Diagnostics) {
	written, _, diagnostics := parse("", "value = "+text+"\n")
	if diagnostics != nil {
		return cty.NilVal, diagnostics
	}
	// "1-1/4" is a fraction and "6061-6" a name, not sums to work out.
	if len(written.Attributes) != 1 || len(written.Blocks) > 0 || !strings.ContainsAny(text[:1], `[{"`) && strings.ContainsAny(strings.NewReplacer("e-", "", "e+", "").Replace(text[1:]), "+-*/% #") {
		return cty.NilVal, fault(hcl.Range{}, "Invalid value", "Give one plain value.")
	}
	e, diagnostics := newExpression(written.Attributes["value"])
	if diagnostics != nil {
		return cty.NilVal, diagnostics
	}
	return constant(e)
}

func (e *Evaluation) assignFile(name string) hcl.Diagnostics {
	file, diagnostics := readText(e.spec.dir, name)
	if diagnostics != nil {
		return diagnostics
	}
	e.files = append(e.files, file)
	if hasSuffix(name, ".json") || strings.HasPrefix(strings.TrimSpace(file.Text), "{") {
		return e.assignJSON(name, file.Text)
	}
	written, text, diagnostics := parse(name, file.Text)
	if e.sources[name] = text; diagnostics != nil {
		return diagnostics
	}
	if len(written.Blocks) > 0 {
		return fault(written.Blocks[0].DefRange(), "Block in a variable file", "A variable file holds only lines like NAME = VALUE. Move the block to an .hcl file.")
	}
	for _, a := range inOrder(written.Attributes) {
		value := cty.NilVal
		expression, faults := newExpression(a)
		if faults == nil {
			value, faults = constant(expression)
		}
		if diagnostics = append(diagnostics, faults...); faults == nil {
			diagnostics = append(diagnostics, e.assignValue(a.Name, a.NameRange, given{value: value, span: a.Expr.Range()})...)
		}
	}
	return diagnostics
}

func (e *Evaluation) assignValue(name string, at hcl.Range, g given) hcl.Diagnostics {
	_, diagnostics := e.variableNamed(name, at)
	e.given[name] = g
	return diagnostics
}

func (e *Evaluation) assignJSON(name, text string) hcl.Diagnostics {
	text, diagnostics := checkJSON(name, text)
	if e.sources[name] = text; diagnostics != nil {
		return diagnostics
	}
	file, diagnostics := hcljson.Parse([]byte(text), name)
	if diagnostics.HasErrors() {
		diagnostics[0].Detail += ` A JSON variable file looks like {"feed": 0.2, "length": "16 in"}, with decimal points.`
		return diagnostics[:1]
	}
	attributes, diagnostics := file.Body.JustAttributes()
	if diagnostics.HasErrors() {
		return diagnostics[:1]
	}
	for _, key := range slices.Sorted(maps.Keys(attributes)) {
		a := attributes[key]
		value, faults := a.Expr.Value(nil)
		if diagnostics = append(diagnostics, faults...); faults == nil {
			diagnostics = append(diagnostics, e.assignValue(key, a.NameRange, given{value: value, span: a.Expr.Range()})...)
		}
	}
	return diagnostics
}

// checkJSON does for JSON what lex and checkTokens do for HCL.
func checkJSON(name, text string) (string, hcl.Diagnostics) {
	var mended strings.Builder
	depth, line, word := 0, 1, 0 // word is where the current number starts
	quoted, escaped := false, false
	for _, r := range text + "\n" {
		here := hcl.Range{Filename: name, Start: hcl.Pos{Line: line, Byte: word}, End: hcl.Pos{Line: line, Byte: mended.Len()}}
		switch {
		case quoted:
			quoted, escaped = escaped || r != '"', !escaped && r == '\\'
		case r == '\u2212':
			r = '-'
		case r == '\u00a0' || r == '\u202f':
			r = ' '
		default:
			quoted = r == '"'
			depth += oneIf(r == '[' || r == '{') - oneIf(r == ']' || r == '}')
		}
		inNumber := !quoted && strings.ContainsRune("0123456789+-.eE", r)
		if depth > maxNesting {
			return text, tooDeep(here)
		}
		if !inNumber && absurd(mended.String()[word:]) {
			return text, outOfRange(here)
		}
		if mended.WriteRune(r); !inNumber {
			word = mended.Len()
		}
		line += oneIf(r == '\n')
	}
	return mended.String(), nil
}
