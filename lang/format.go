package lang

import (
	"os"
	"path/filepath"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclwrite"

	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/textfile"
)

// Format returns the spec and variable files at path, a file or a folder, that
// are not in the standard layout, each with its bytes as they should be. A file
// keeps its encoding and its line ends.
func Format(path string) (map[string][]byte, []formats.Diagnostic) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, sources{}.report("", unreadable(path, err))
	}
	names := []string{path}
	if info.IsDir() {
		if names, err = filesIn(path, ".hcl", ".vars"); err != nil {
			return nil, sources{}.report("", unreadable(path, err))
		}
		for i, name := range names {
			names[i] = filepath.Join(path, name)
		}
	}
	untidy, texts := map[string][]byte{}, sources{}
	var diagnostics hcl.Diagnostics
	for _, name := range names {
		data, faults := formatFile(name, texts)
		if diagnostics = append(diagnostics, faults...); data != nil {
			untidy[name] = data
		}
	}
	return untidy, texts.report("", diagnostics)
}

// formatFile returns nil for a file that is tidy already.
func formatFile(name string, texts sources) ([]byte, hcl.Diagnostics) {
	data, diagnostics := readBytes("", name)
	if diagnostics != nil {
		return nil, diagnostics
	}
	text, form, err := textfile.Decode(data)
	if err != nil {
		return nil, unreadable(name, err)
	}
	if _, texts[name], diagnostics = parse(name, text); diagnostics != nil {
		return nil, diagnostics
	}
	tidy := string(hclwrite.Format([]byte(texts[name])))
	if tidy == text {
		return nil, nil
	}
	if data, err = form.Encode(tidy); err != nil {
		return nil, unreadable(name, err)
	}
	return data, nil
}
