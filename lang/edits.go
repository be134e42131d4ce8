package lang

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/hashicorp/hcl/v2/hclwrite"
	"github.com/zclconf/go-cty/cty"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/textfile"
)

// Rewrite is a block of a spec before and after some edits.
type Rewrite struct {
	Spec *Spec
	File string
	// Line is that of the block. After also holds any blocks that the edits declare.
	Line          int
	Before, After string
}

var instanceKeys = regexp.MustCompile(`\["(?:[^"\\]|\\.)*"\]`)

// Edit returns the spec with one block changed, and writes no file. Of a block with for_each, only the instance at the address changes.
// A block of a module changes for all that call it.
func (s *Spec) Edit(address string, edits []schemas.Edit) (Rewrite, error) {
	_, _, name := schemas.SplitAddress(address)
	_, key, _ := strings.Cut(name, "[")
	d := s.byAddress[instanceKeys.ReplaceAllString(address, "")]
	file, text := d.header.Filename, s.sources[d.header.Filename]
	top, _, _ := parse(file, text)
	span := top.Blocks[slices.IndexFunc(top.Blocks, func(b *hclsyntax.Block) bool { return b.DefRange() == d.header })].Range()
	r := Rewrite{File: file, Line: span.Start.Line, Before: text[span.Start.Byte:span.End.Byte]}
	e, declared := editor{text: r.Before + "\n"}, ""
	if key, err := strconv.Unquote(strings.TrimSuffix(key, "]")); err == nil {
		e.only = "each.key == " + string(hclwrite.TokensForValue(cty.StringVal(key)).Bytes())
	}
	for _, edit := range edits {
		if edit.Action == schemas.DeclareBlock {
			declared += strings.TrimSpace(edit.HCL) + "\n\n"
		} else if err := e.apply(edit); err != nil {
			return r, err
		}
	}
	// What is declared goes after the block, so that a comment above it stays with it.
	r.After = strings.TrimSpace(string(hclwrite.Format([]byte(e.text + "\n" + declared))))
	r.Spec = &Spec{dir: s.dir, fetch: s.fetch, listings: maps.Clone(s.listings), texts: map[string]string{}}
	for _, f := range s.files {
		r.Spec.texts[f.Path] = f.Text
	}
	r.Spec.texts[file] = text[:span.Start.Byte] + r.After + text[span.End.Byte:]
	if diagnostics := r.Spec.load(); diagnostics != nil {
		return r, errors.New(diagnostics[0].Detail)
	}
	return r, nil
}

// Text is that of one of the spec's files.
func (s *Spec) Text(file string) string { return s.sources[file] }

// Encoded returns a file's text in the encoding and with the line ends that the file on disk has.
// It fails if that file is no longer the one that the spec was loaded from.
func (s *Spec) Encoded(file, text string) ([]byte, []formats.Diagnostic) {
	if git, _ := parseGit(file); git != nil {
		return nil, s.sources.report("", fault(hcl.Range{}, "Module is pinned", "%s comes from a repository. Make the change there, or have the module take it as a variable.", file))
	}
	data, diagnostics := readBytes(s.dir, file)
	if diagnostics != nil {
		return nil, s.sources.report("", diagnostics)
	}
	now, form, err := textfile.Decode(data)
	if err == nil && !slices.Contains(s.files, fileOf(file, now)) {
		err = errors.New("it has changed since it was read; run the command again")
	}
	if err == nil {
		data, err = form.Encode(text)
	}
	if err != nil {
		return nil, s.sources.report("", unreadable(file, err))
	}
	return data, nil
}

// editor splices the text of one block, so that its comments and its order stay.
type editor struct {
	text string
	// only is the condition that picks one instance, or empty.
	only string
}

func (e *editor) splice(from, to int, text string) { e.text = e.text[:from] + text + e.text[to:] }

func (e *editor) apply(edit schemas.Edit) error {
	top, _, diagnostics := parse("", e.text)
	if diagnostics != nil {
		return errors.New(diagnostics[0].Detail)
	}
	steps := strings.Split(edit.Path, ".")
	block, name := top.Blocks[0], steps[len(steps)-1]
	for _, step := range steps[:len(steps)-1] {
		kind, index, _ := strings.Cut(strings.TrimSuffix(step, "]"), "[")
		found := slices.DeleteFunc(slices.Clone(block.Body.Blocks), func(b *hclsyntax.Block) bool { return b.Type != kind && !slices.Contains(b.Labels, kind) })
		at, _ := strconv.Atoi(index)
		if at < 0 || at >= len(found) || slices.ContainsFunc(found, func(b *hclsyntax.Block) bool { return b.Type != kind }) {
			return fmt.Errorf("The block %s is dynamic or missing, so its text cannot be changed.", step)
		}
		block = found[at]
	}
	if block.OpenBraceRange.Start.Line == block.CloseBraceRange.Start.Line {
		e.splice(block.CloseBraceRange.Start.Byte, block.CloseBraceRange.Start.Byte, "\n")
		e.splice(block.OpenBraceRange.End.Byte, block.OpenBraceRange.End.Byte, "\n")
		return e.apply(edit)
	}
	if edit.Action != schemas.AddBlock {
		return e.setArgument(block, name, edit)
	}
	added := name + " {\n" + strings.TrimSpace(edit.HCL) + "\n}\n"
	if e.only != "" {
		added = fmt.Sprintf("dynamic %q {\nfor_each = %s ? [1] : []\ncontent%s}\n", name, e.only, strings.TrimPrefix(added, name))
	}
	e.splice(block.CloseBraceRange.Start.Byte, block.CloseBraceRange.Start.Byte, "\n"+added)
	return nil
}

func (e *editor) lineEnd(after int) int { return after + strings.IndexByte(e.text[after:], '\n') + 1 }

func (e *editor) setArgument(block *hclsyntax.Block, name string, edit schemas.Edit) error {
	written, old, value := block.Body.Attributes[name], "null", edit.HCL
	if written != nil {
		old = string(written.Expr.Range().SliceBytes([]byte(e.text)))
	}
	switch edit.Action {
	case schemas.SetArgument:
	case schemas.RemoveArgument:
		if value = "null"; written == nil {
			return nil
		} else if e.only == "" {
			e.splice(strings.LastIndexByte(e.text[:written.NameRange.Start.Byte], '\n')+1, e.lineEnd(written.Expr.Range().End.Byte), "")
			return nil
		}
	case schemas.AddElement:
		if value = "[" + value + "]"; written != nil {
			value = "concat(" + old + ", " + value + ")"
		}
	default:
		return fmt.Errorf("The action %q is not known to this version.", edit.Action)
	}
	if e.only != "" {
		value = e.only + " ? " + value + " : " + old
	}
	if written != nil {
		e.splice(written.Expr.Range().Start.Byte, written.Expr.Range().End.Byte, value)
		return nil
	}
	after := block.OpenBraceRange.End.Byte
	for _, a := range block.Body.Attributes {
		after = max(after, a.Expr.Range().End.Byte)
	}
	e.splice(e.lineEnd(after), e.lineEnd(after), name+" = "+value+"\n")
	return nil
}

// VariableFile writes values as the text of a .vars file.
func VariableFile(values map[string]formats.Value) []byte {
	file := hclwrite.NewEmptyFile()
	for _, name := range slices.Sorted(maps.Keys(values)) {
		file.Body().SetAttributeValue(name, fromJSON(values[name].Value))
	}
	return file.Bytes()
}
