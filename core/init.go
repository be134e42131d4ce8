package core

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/hashicorp/go-version"

	"github.com/chipform/chipform/core/internal/depot"
	"github.com/chipform/chipform/core/internal/host"
	"github.com/chipform/chipform/lang"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/atomicfile"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/protocol"
	"github.com/chipform/chipform/schemas/suggest"
)

// installer is one init.
type installer struct {
	*Engine
	ctx     context.Context
	dir     string
	upgrade bool
	// before is the lock as it was found, and after as it will be written.
	before, after lang.Lock
	response      formats.Response
}

// Init fetches the plugins and the modules that the spec in a folder names, and pins them. It runs none of them.
// What is pinned already stays, unless the spec asks for another or upgrade is set. After an error, the lock is as it was.
func (e *Engine) Init(ctx context.Context, dir string, upgrade bool) formats.Response {
	in := &installer{Engine: e, ctx: ctx, dir: dir, upgrade: upgrade, response: formats.Response{Installed: []formats.Installed{}}}
	var spec *lang.Spec
	var diagnostics []formats.Diagnostic
	if in.before, diagnostics = lang.ReadLock(dir); diagnostics == nil {
		spec, diagnostics = lang.Load(dir, in.fetchModule)
	}
	if spec == nil {
		return formats.Response{Diagnostics: diagnostics}
	}
	for _, r := range spec.Requirements() {
		if err := in.install(r); err != nil {
			diagnostics = append(diagnostics, r.Fault(summaryOf(err), err.Error()))
		}
	}
	if ctx.Err() != nil {
		diagnostics = failed(interrupted, "The lock file is as it was.")
	}
	if diagnostics != nil {
		return formats.Response{Diagnostics: diagnostics}
	}
	in.writeLock()
	in.warnOfRivals(spec)
	return in.response
}

func (in *installer) writeLock() {
	slices.SortFunc(in.after.Plugins, func(a, b lang.LockedPlugin) int { return strings.Compare(a.Name, b.Name) })
	slices.SortFunc(in.after.Modules, func(a, b lang.LockedModule) int { return strings.Compare(a.Source, b.Source) })
	text := in.after.Text()
	if bytes.Equal(text, in.before.Text()) {
		return
	}
	err := atomicfile.WriteBytes(filepath.Join(in.dir, lang.LockFile), text)
	if in.response.Files = []string{lang.LockFile}; err != nil {
		in.response.Diagnostics = failed("Cannot write file", "%s: %s", lang.LockFile, advised(withoutPath(err), "Check that the spec's folder can be written."))
	}
}

// warnOfRivals tells at once of a choice that the spec has to make before it can use a type.
func (in *installer) warnOfRivals(spec *lang.Spec) {
	c := &catalogue{plugins: slices.Clone(in.builtin), chosen: map[string]*plugin{}}
	// A plan reports what is wrong with the spec's choices.
	_ = in.addRequired(c, spec, in.after)
	for _, p := range c.plugins[len(in.builtin):] {
		for _, offered := range p.offers() {
			kind, name, _ := strings.Cut(offered, ".")
			if _, err := c.supplier(schemas.Kind(kind), name); err != nil && !slices.Contains(in.response.Diagnostics, warning(rivalry, "%v", err)) {
				in.response.Diagnostics = append(in.response.Diagnostics, warning(rivalry, "%v", err))
			}
		}
	}
}

func pinOf(lock lang.Lock, git lang.Git) lang.LockedModule {
	if at := slices.IndexFunc(lock.Modules, func(m lang.LockedModule) bool { return m.Source == git.String() }); at >= 0 {
		return lock.Modules[at]
	}
	return lang.LockedModule{}
}

// pinnedModules fetches nothing.
func (e *Engine) pinnedModules(lock lang.Lock) lang.Fetch {
	verified := map[lang.Git]string{}
	var mutex sync.Mutex
	return func(git lang.Git) (_ string, err error) {
		mutex.Lock()
		defer mutex.Unlock()
		if pin := pinOf(lock, git); pin.Source == "" {
			return "", fmt.Errorf("This source is not pinned in %s. %s", lang.LockFile, runInit)
		} else if verified[git] == "" {
			verified[git], err = e.cache().Verified(pin.Hash)
		}
		if err != nil {
			err = fmt.Errorf("This source is pinned, but %w. %s", err, runInit)
		}
		return verified[git], err
	}
}

const replaced = `If its author has changed it on purpose, "chipform init -upgrade" pins it afresh`

func (in *installer) fetchModule(git lang.Git) (dir string, err error) {
	if pin := pinOf(in.after, git); pin.Source != "" {
		return in.cache().Verified(pin.Hash)
	}
	pin, url := pinOf(in.before, git), in.urlOf(git)
	was := pin.Commit
	if pin.Source == "" || in.upgrade {
		pin.Commit, pin.Hash, err = in.cache().Clone(in.ctx, url, git.Ref, "")
	} else if _, lacking := in.cache().Verified(pin.Hash); lacking != nil {
		if _, _, err = in.cache().Clone(in.ctx, url, pin.Commit, pin.Hash); err != nil {
			err = fmt.Errorf("its pinned commit cannot be had: %w. %s", err, replaced)
		}
	}
	if pin.Source = git.String(); err != nil {
		return "", err
	}
	in.after.Modules = append(in.after.Modules, pin)
	in.tell(formats.Installed{Source: pin.Source, Version: pin.Commit, Before: was})
	return in.cache().Verified(pin.Hash)
}

// urlOf lets a repository on this computer be named from the spec's folder.
func (in *installer) urlOf(git lang.Git) string {
	if strings.HasPrefix(git.URL, ".") {
		return filepath.Join(in.dir, git.URL)
	}
	return git.URL
}

func (in *installer) tell(installed formats.Installed) {
	if installed.Before == installed.Version {
		installed.Before = ""
	}
	in.response.Installed = append(in.response.Installed, installed)
}

func (in *installer) install(r *lang.Requirement) error {
	if err := in.checkName(r); err != nil || r.Source == "" {
		return err
	}
	was := lockedAs(in.before, r.Name)
	pin := was
	if in.upgrade || !satisfies(was, r) {
		pin = lang.LockedPlugin{Name: r.Name, Source: r.Source}
	}
	var err error
	if _, lacking := in.cache().Verified(ownHash(pin)); lacking != nil {
		pin, err = in.fetchPlugin(r, pin)
	}
	var described formats.Package
	if err == nil {
		described, err = in.cache().Package(ownHash(pin))
	}
	if h := new(headed); errors.As(err, &h) {
		return err
	} else if err != nil {
		return fmt.Errorf("%q cannot be installed from %s: %w.", r.Name, r.Source, err)
	} else if described.Name != pin.Name || described.Version != pin.Version {
		return fmt.Errorf("The archive of %s %s holds %.40s %.40s. Its author must package it again.", pin.Name, pin.Version, described.Name, described.Version)
	}
	if was.Version == pin.Version && !reflect.DeepEqual(was.Hashes, pin.Hashes) {
		in.response.Diagnostics = append(in.response.Diagnostics, warning("Plugin has changed", "%s %s is no longer what was pinned under that version.", pin.Name, pin.Version))
	}
	in.after.Plugins = append(in.after.Plugins, pin)
	in.tell(formats.Installed{Name: pin.Name, Source: pin.Source, Version: pin.Version, Before: was.Version, Platforms: slices.Sorted(maps.Keys(pin.Hashes)), Types: described.Types})
	return nil
}

func (in *installer) sourceOf(r *lang.Requirement) (depot.Source, error) {
	if r.Git == nil {
		return depot.At(r.Source, in.dir, r.Name)
	}
	_, hash, err := in.cache().Clone(in.ctx, in.urlOf(*r.Git), r.Git.Ref, "")
	if err != nil {
		return nil, err
	}
	top, err := in.cache().Verified(hash)
	if err != nil {
		return nil, err
	}
	return depot.At(r.Git.Folder, top, r.Name)
}

// fetchPlugin fills in the version and the hashes of a pin that has none.
func (in *installer) fetchPlugin(r *lang.Requirement, pin lang.LockedPlugin) (lang.LockedPlugin, error) {
	source, err := in.sourceOf(r)
	if err != nil {
		return pin, err
	}
	release, err := in.choose(source, r, pin.Version)
	if err != nil {
		return pin, err
	}
	offered := map[string]string{}
	for _, archive := range release.Archives {
		offered[archive.Platform] = archive.Hash
	}
	if pin.Version == "" {
		pin.Version, pin.Hashes = release.Version, offered
	}
	own := forThisComputer(pin.Hashes)
	if own != "" && offered[own] == "" {
		return pin, fmt.Errorf("it no longer has the archive of %s that is pinned for the platform %q. %s", pin.Version, own, replaced)
	} else if own == "" {
		return pin, fmt.Errorf(`%s is there for %s, and not for %s. Ask its author for that, and then run "chipform init -upgrade"`, pin.Version, strings.Join(slices.Sorted(maps.Keys(pin.Hashes)), ", "), platform)
	}
	archive := release.Archives[slices.IndexFunc(release.Archives, func(a formats.Archive) bool { return a.Platform == own })]
	if err = in.cache().Install(in.ctx, source, archive, pin.Hashes[own]); errors.Is(err, depot.ErrNotPinned) {
		return pin, fault(unverified, "%s from %s does not have the hash that is pinned for it, so nothing was installed. %s.", archive.File, r.Source, replaced)
	}
	return pin, err
}

// choose takes the pinned release, or else the latest that the spec allows and the engine can speak to.
func (in *installer) choose(source depot.Source, r *lang.Requirement, pinned string) (release formats.Release, _ error) {
	names, err := source.Versions(in.ctx)
	if err != nil {
		return release, err
	}
	var allowed version.Collection
	for _, name := range names {
		if v, err := version.NewSemver(name); err == nil && r.Versions.Check(v) && (name == pinned || pinned == "" && (r.Versions != nil || v.Prerelease() == "")) {
			allowed = append(allowed, v)
		}
	}
	slices.SortFunc(allowed, func(a, b *version.Version) int { return b.Compare(a) })
	var mismatch error
	for _, v := range allowed {
		if release, err = source.Release(in.ctx, v.Original()); err != nil || release.Protocol == int(protocol.Handshake.ProtocolVersion) {
			return release, err
		}
		mismatch = cmp.Or(mismatch, fault(host.OtherProtocol, "%s %s %s", r.Name, release.Version, host.Mismatch(release.Protocol)))
	}
	if mismatch != nil {
		return release, mismatch
	} else if pinned != "" {
		return release, fmt.Errorf(`the pinned version %s is no longer there. "chipform init -upgrade" pins another`, pinned)
	}
	return release, fmt.Errorf("no version there fits %q. Allow %s", r.Versions, cmp.Or(suggest.Or(names[max(len(names)-12, 0):]), "another source"))
}
