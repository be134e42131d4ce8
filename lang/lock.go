package lang

import (
	"errors"
	"io/fs"
	"os"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/gohcl"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/hashicorp/hcl/v2/hclwrite"

	"github.com/chipform/chipform/schemas/formats"
)

// LockFile stands beside a spec, and belongs in version control.
const LockFile = ".chipform.lock.hcl"

// Lock pins a spec's plugins and its modules from git.
type Lock struct {
	FormatVersion string         `hcl:"format_version"`
	Plugins       []LockedPlugin `hcl:"plugin,block"`
	Modules       []LockedModule `hcl:"module,block"`
}

// LockedPlugin is one version of a plugin.
type LockedPlugin struct {
	Name    string `hcl:"name,label"`
	Source  string `hcl:"source"`
	Version string `hcl:"version"`
	// Hashes holds that of the unpacked files, by platform.
	Hashes map[string]string `hcl:"hashes"`
}

// LockedModule is one commit of a repository.
type LockedModule struct {
	Source string `hcl:"source,label"`
	Commit string `hcl:"commit"`
	Hash   string `hcl:"hash"`
}

// ReadLock gives an empty lock for a folder that has none.
func ReadLock(dir string) (Lock, []formats.Diagnostic) {
	if _, err := os.Stat(within(dir, LockFile)); errors.Is(err, fs.ErrNotExist) {
		return Lock{}, nil
	}
	texts := sources{}
	var lock Lock
	file, diagnostics := readText(dir, LockFile)
	if diagnostics == nil {
		lock, texts[LockFile], diagnostics = decodeLock(file.Text)
	}
	return lock, texts.report("", diagnostics)
}

func decodeLock(written string) (lock Lock, text string, diagnostics hcl.Diagnostics) {
	top, text, diagnostics := parse(LockFile, written)
	if diagnostics == nil {
		diagnostics = onlyLiterals(top)
	}
	if diagnostics == nil {
		// What a later minor version adds is passed over.
		for _, d := range gohcl.DecodeBody(top, nil, &lock) {
			if !strings.HasPrefix(d.Summary, "Unsupported ") {
				diagnostics = append(diagnostics, d)
			}
		}
	}
	if err := formats.CheckVersion(lock.FormatVersion); lock.FormatVersion != "" && err != nil {
		return Lock{}, text, unreadable(LockFile, err)
	} else if diagnostics != nil {
		diagnostics[0].Summary = "Lock file is damaged"
		diagnostics[0].Detail += ` Restore it from version control, or remove it and run "chipform init" to pin all afresh.`
		return Lock{}, text, diagnostics[:1]
	}
	return lock, text, nil
}

// onlyLiterals keeps a lock from computing, which could take any time.
func onlyLiterals(top *hclsyntax.Body) hcl.Diagnostics {
	return hclsyntax.VisitAll(top, func(node hclsyntax.Node) hcl.Diagnostics {
		switch node.(type) {
		case *hclsyntax.LiteralValueExpr, *hclsyntax.TemplateExpr, *hclsyntax.ObjectConsExpr, *hclsyntax.ObjectConsKeyExpr, *hclsyntax.TupleConsExpr:
		case hclsyntax.Expression:
			return fault(node.Range(), "", "It may hold only plain values.")
		}
		return nil
	})
}

// Text is the lock as its file holds it.
func (l Lock) Text() []byte {
	file := hclwrite.NewEmptyFile()
	l.FormatVersion = formats.Version
	gohcl.EncodeIntoBody(l, file.Body())
	return append([]byte("# Written by \"chipform init\". Keep it in version control.\n"), file.Bytes()...)
}
