package lang

import (
	"errors"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
)

const moduleRoot = "module"

// module is the spec's own folder, or what one module block calls. A folder that is called twice is read twice.
type module struct {
	// prefix starts the address of each of its declarations.
	prefix string
	parent *module
	call   *Declaration
	// dir is its folder on this computer, and shown the name that is the same on all.
	dir, shown string
	// git is nil for a folder of the user's own.
	git          *Git
	declarations []*Declaration
}

// nameOf is how plans and diagnostics name one of its files.
func (m *module) nameOf(file string) string {
	switch {
	case m.parent == nil || filepath.IsAbs(file):
		return file
	case m.git != nil:
		return m.git.join(file).String()
	}
	return path.Join(m.shown, filepath.ToSlash(file))
}

// named lists the names of its declarations of one root.
func (m *module) named(root string) (names []string) {
	for _, d := range m.declarations {
		if d.root == root {
			names = append(names, d.name)
		}
	}
	return names
}

func readCall(d *Declaration, _ *hclsyntax.Body) hcl.Diagnostics {
	if d.forEach = d.body.take("for_each"); d.body.get("source") == nil {
		return fault(d.header, missingArgument, `A module needs a source. Add a line such as source = "../library".`)
	}
	return nil
}

// loadCalled reads the module that a block calls, and hands the block's arguments to its variables.
func (s *Spec) loadCalled(call *Declaration) hcl.Diagnostics {
	written := call.body.take("source")
	source, diagnostics := constantText(written, "source")
	if diagnostics != nil {
		return diagnostics
	} else if s.modules++; s.modules > maxModules {
		return fault(call.header, "Too many modules", "The limit is 1,000 module blocks in one spec, with those of its modules. Use for_each, or split the spec.")
	}
	m := &module{prefix: call.Address + ".", parent: call.module, call: call}
	if err := s.locate(m, source); err != nil {
		return fault(written.span(), "Module is not available", "%s", sentence(err))
	}
	if call.called, diagnostics = m, s.loadModule(m, written.span()); diagnostics != nil {
		return diagnostics
	}
	var required, optional []string
	for _, d := range m.declarations {
		if d.root != varRoot {
			continue
		} else if d.variable.fallback == nil {
			required = append(required, d.name)
		} else {
			optional = append(optional, d.name)
		}
		d.variable.passed = call.body.get(d.name)
	}
	if version := call.body.get("version"); version != nil && !slices.Contains(m.named(varRoot), "version") {
		return fault(version.span(), "Unknown argument", `A module has no version. Name a tag in a git source, as in "git::https://example.com/library.git?ref=v1.2".`)
	}
	diagnostics = call.body.allow("The module "+source, required, append(optional, "for_each"), nil)
	call.body = &body{header: call.header}
	return diagnostics
}

func (s *Spec) locate(m *module, source string) error {
	git, err := m.parent.gitOf(source)
	switch m.git = git; {
	case err != nil:
		return err
	case git != nil:
		top, err := s.fetch(Git{URL: git.URL, Ref: git.Ref})
		if err != nil {
			return err
		}
		m.dir = filepath.Join(top, filepath.FromSlash(git.Folder))
	case strings.Contains(source, "://"):
		return errors.New(`a module comes from a folder or from git. For a repository, write "git::" before its URL`)
	default:
		m.dir, m.shown = within(m.parent.dir, filepath.FromSlash(source)), m.parent.nameOf(source)
	}
	own, err := os.Stat(m.dir)
	if err != nil || !own.IsDir() {
		return errors.New(source + " is no folder. Its path starts at the file that holds this block")
	}
	for caller := m.parent; caller != nil; caller = caller.parent {
		if other, err := os.Stat(caller.dir); err == nil && os.SameFile(own, other) {
			return errors.New(source + " is being read already, so it would call itself without end. Move what both need into a third folder")
		}
	}
	return nil
}

// gitOf reads a source that is written in the module. It is nil unless that leads into a repository.
func (m *module) gitOf(source string) (*Git, error) {
	git, err := parseGit(source)
	if git == nil && err == nil && m.git != nil && !strings.Contains(source, "://") {
		if git = new(m.git.join(source)); filepath.IsAbs(source) {
			err = errors.New("a module from git cannot name a folder of this computer. Use a path within its repository")
		}
	}
	if err == nil && git != nil && git.Folder != "" && !filepath.IsLocal(git.Folder) {
		err = errors.New(source + " leads out of its repository. Name a folder within it")
	}
	return git, err
}

// prune drops what modules declare and nothing uses, so that a library may hold a whole shop. Processes and checks always count.
func (s *Spec) prune() {
	used := map[string]bool{}
	var queue []string
	for _, d := range s.declarations {
		if d.module.parent == nil || slices.Contains([]string{"process", checkRoot, varRoot}, d.root) {
			queue = append(queue, d.Address)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		if !used[queue[0]] {
			used[queue[0]], queue = true, append(queue, s.byAddress[queue[0]].Needs...)
		}
	}
	s.declarations = slices.DeleteFunc(s.declarations, func(d *Declaration) bool { return !used[d.Address] })
}
