package core

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/hashicorp/go-version"

	"github.com/chipform/chipform/core/internal/depot"
	"github.com/chipform/chipform/lang"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/suggest"
)

// catalogue is the plugins that one spec may use.
type catalogue struct {
	plugins []*plugin
	// chosen holds, by "KIND.TYPE", the plugin that the spec wants it from.
	chosen map[string]*plugin
}

const (
	notInstalled = "Plugin is not installed"
	unknownType  = "Unknown block type"
	runInit      = `Run "chipform init".`
	platform     = runtime.GOOS + "_" + runtime.GOARCH
)

func (c *catalogue) named(name string) *plugin {
	if at := slices.IndexFunc(c.plugins, func(p *plugin) bool { return p.Name == name }); at >= 0 {
		return c.plugins[at]
	}
	return nil
}

// basics has the built-in plugins and those in development, which take the place of any of the same name.
func (e *Engine) basics(ctx context.Context) (*catalogue, []formats.Diagnostic) {
	developed, diagnostics := e.developed(ctx)
	c := &catalogue{plugins: slices.Clone(developed), chosen: map[string]*plugin{}}
	if e.tried != nil {
		c.plugins = slices.DeleteFunc(c.plugins, func(p *plugin) bool { return p.Name == e.tried.Name })
		_ = c.add(e.tried, e.tried.offers())
	}
	for _, p := range e.builtin {
		if c.named(p.Name) == nil {
			c.plugins = append(c.plugins, p)
		}
	}
	return c, diagnostics
}

// catalogueOf starts nothing that the spec names.
func (e *Engine) catalogueOf(ctx context.Context, g *graph) (*catalogue, []formats.Diagnostic) {
	c, diagnostics := e.basics(ctx)
	if formats.HasErrors(diagnostics) {
		return nil, diagnostics
	}
	return c, append(diagnostics, e.addRequired(c, g.spec, g.lock)...)
}

func (e *Engine) addRequired(c *catalogue, spec *lang.Spec, lock lang.Lock) (diagnostics []formats.Diagnostic) {
	for _, r := range spec.Requirements() {
		p, err := e.meet(r, c.named(r.Name), lock)
		if err == nil {
			err = c.add(p, r.Supplies)
		}
		if err != nil {
			diagnostics = append(diagnostics, r.Fault(summaryOf(err), err.Error()))
		}
	}
	return diagnostics
}

func (c *catalogue) add(p *plugin, supplies []string) error {
	if !slices.Contains(c.plugins, p) {
		c.plugins = append(c.plugins, p)
	}
	for _, name := range supplies {
		if other := c.chosen[name]; other != nil && other != p {
			return fault(rivalry, "Both %q and %q list %q under supplies. Remove it from one.", other.Name, p.Name, name)
		} else if !slices.Contains(p.offers(), name) {
			return fault(unknownType, "The plugin %q does not offer %q. Use %s.", p.Name, name, suggest.Or(p.offers()))
		}
		c.chosen[name] = p
	}
	return nil
}

func (e *Engine) isBuiltIn(name string) bool {
	return slices.ContainsFunc(e.builtin, func(p *plugin) bool { return p.Name == name })
}

// checkName holds a requirement against the built-in plugins.
func (e *Engine) checkName(r *lang.Requirement) error {
	switch builtIn := e.isBuiltIn(r.Name); {
	case builtIn && (r.Source != "" || r.Versions != nil):
		return fault("Plugin is built in", "%q is part of Chipform, and has no source or version of its own. Remove them; another plugin needs another name.", r.Name)
	case !builtIn && r.Source == "":
		return fault("Plugin has no source", `%q is not built in. Say where it comes from, as in source = "https://example.com/plugins".`, r.Name)
	}
	return nil
}

// meet finds the plugin of a requirement. present is the one of its name that needs no installing, or nil.
func (e *Engine) meet(r *lang.Requirement, present *plugin, lock lang.Lock) (*plugin, error) {
	if present != nil && present.standIn != "" {
		return present, nil
	} else if err := e.checkName(r); err != nil || present != nil {
		return present, err
	}
	locked := lockedAs(lock, r.Name)
	switch {
	case locked.Name == "":
		return nil, fmt.Errorf("%q is not pinned in %s. %s", r.Name, lang.LockFile, runInit)
	case !satisfies(locked, r):
		return nil, fmt.Errorf("%q is pinned at %s from %s, and the spec now asks for another. %s", r.Name, locked.Version, locked.Source, runInit)
	}
	return e.installed(locked)
}

func lockedAs(lock lang.Lock, name string) lang.LockedPlugin {
	if at := slices.IndexFunc(lock.Plugins, func(p lang.LockedPlugin) bool { return p.Name == name }); at >= 0 {
		return lock.Plugins[at]
	}
	return lang.LockedPlugin{}
}

func satisfies(locked lang.LockedPlugin, r *lang.Requirement) bool {
	pinned, err := version.NewSemver(locked.Version)
	return err == nil && locked.Source == r.Source && r.Versions.Check(pinned)
}

// forThisComputer gives the platform of the archive to use, or nothing.
func forThisComputer(hashes map[string]string) string {
	for _, name := range []string{platform, formats.AnyPlatform} {
		if hashes[name] != "" {
			return name
		}
	}
	return ""
}

func ownHash(locked lang.LockedPlugin) string { return locked.Hashes[forThisComputer(locked.Hashes)] }

func (e *Engine) installed(locked lang.LockedPlugin) (*plugin, error) {
	hash := ownHash(locked)
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if at := slices.IndexFunc(e.plugins, func(p *plugin) bool { return p.hash != "" && p.hash == hash && p.Name == locked.Name }); at >= 0 {
		return e.plugins[at], nil
	}
	described, err := e.cache().Package(hash)
	if hash == "" {
		err = depot.ErrMissing
	} else if err == nil && (described.Name != locked.Name || described.Version != locked.Version) {
		err = depot.ErrChanged
	}
	if err != nil {
		return nil, fmt.Errorf("%s %s is pinned, but %w. %s", locked.Name, locked.Version, err, runInit)
	}
	p := &plugin{PluginSource: PluginSource{Name: locked.Name, Types: map[schemas.Kind][]string{}}, hash: hash}
	for _, offered := range described.Types {
		kind, name, _ := strings.Cut(offered, ".")
		p.Types[schemas.Kind(kind)] = append(p.Types[schemas.Kind(kind)], name)
	}
	e.plugins = append(e.plugins, p)
	return p, nil
}

const rivalry = "Two plugins offer one type"

// supplier finds the plugin of a block type, or says what there is instead.
func (c *catalogue) supplier(kind schemas.Kind, name string) (*plugin, error) {
	full := string(kind) + "." + name
	var offering []*plugin
	for _, p := range c.plugins {
		if slices.Contains(p.Types[kind], name) {
			offering = append(offering, p)
		}
	}
	switch {
	case c.chosen[full] != nil:
		return c.chosen[full], nil
	case len(offering) == 1:
		return offering[0], nil
	case len(offering) > 1:
		return nil, fault(rivalry, "The plugins %q and %q both offer the %s %q. Choose one in its block, as in plugin %[2]q { supplies = [%[5]q] }, or remove the other.",
			offering[0].Name, offering[1].Name, kind, name, full)
	}
	return nil, c.lacks(kind, name)
}

func (c *catalogue) lacks(kind schemas.Kind, name string) error {
	var names []string
	for _, p := range c.plugins {
		names = append(names, p.Types[kind]...)
	}
	if len(names) == 0 {
		return fault(unknownType, "No installed plugin offers a %s. Remove the block, or check its kind.", kind)
	}
	slices.Sort(names)
	return fault(unknownType, "No installed plugin offers a %s %q.%s Use %s, or name its plugin in a plugin block.", kind, name, suggest.DidYouMean(name, names), suggest.Or(slices.Compact(names)))
}
