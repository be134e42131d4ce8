package core

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/hashicorp/go-version"

	"github.com/chipform/chipform/core/internal/depot"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/protocol"
)

// PackageRequest asks for the archives of one version of a plugin.
type PackageRequest struct {
	// Dir is the plugin's folder. Relative paths start there.
	Dir string
	// Programs holds ready files by platform. Without any, Dir is built with Go for the Platforms, or else for the usual five.
	Programs  map[string]string
	Platforms []string
	// Include names files and folders within Dir that go into each archive.
	Include []string
	// Out is the folder to write to. Push is a registry to send the archives to as well, or is empty.
	Out, Push string
}

var (
	usualPlatforms = []string{"linux_amd64", "linux_arm64", "darwin_amd64", "darwin_arm64", "windows_amd64"}
	platformName   = regexp.MustCompile(`^(any|[a-z0-9]+_[a-z0-9]+)$`)
)

// Package returns a response with the Files that it wrote. It starts the plugin to learn its name, version and types.
func (e *Engine) Package(ctx context.Context, request PackageRequest) (response formats.Response) {
	if err := e.pack(ctx, request, &response); ctx.Err() != nil {
		return formats.Response{Diagnostics: failed(interrupted, "The package is not whole. Run the command again.")}
	} else if err != nil {
		return formats.Response{Diagnostics: failed("Cannot package the plugin", "%s.", strings.TrimRight(err.Error(), ".\n"))}
	}
	return response
}

func (e *Engine) pack(ctx context.Context, request PackageRequest, response *formats.Response) error {
	scratch, err := os.MkdirTemp("", "chipform")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	programs, own, err := e.programsOf(ctx, request, scratch)
	if err != nil {
		return err
	}
	described, err := e.describe(ctx, own)
	if err != nil {
		return err
	}
	out, release := inFolder(request.Dir, request.Out), formats.Release{Version: described.Version, Protocol: described.Protocol}
	files, err := included(request)
	if err == nil {
		err = os.MkdirAll(out, 0o755)
	}
	if err != nil {
		return err
	}
	var written []string
	for _, target := range slices.Sorted(maps.Keys(programs)) {
		contents := maps.Clone(files)
		described.Program = described.Name + filepath.Ext(programs[target])
		contents[described.Program] = programs[target]
		archive, err := depot.Pack(out, target, described, contents)
		if release.Archives, written = append(release.Archives, archive), append(written, archive.File); err != nil {
			return err
		}
	}
	lists, replaces, err := depot.Shelve(out, described.Name, release)
	for _, name := range append(written, lists...) {
		response.Files = append(response.Files, filepath.Join(request.Out, name))
	}
	if replaces {
		response.Diagnostics = append(response.Diagnostics, warning("Version is replaced", "%s held another %s %s. Whoever has pinned that will refuse this one, so give each change a version of its own.", request.Out, described.Name, described.Version))
	}
	if err == nil && request.Push != "" {
		err = depot.Push(ctx, request.Push, out, release)
		response.Files = append(response.Files, request.Push+":"+release.Version)
	}
	return err
}

// programsOf also gives one that runs on this computer.
func (e *Engine) programsOf(ctx context.Context, request PackageRequest, scratch string) (programs map[string]string, own string, err error) {
	programs = map[string]string{}
	for _, target := range slices.Concat(request.Platforms, slices.Collect(maps.Keys(request.Programs))) {
		if !platformName.MatchString(target) {
			return nil, "", fmt.Errorf("%.40q is no platform. Write one as %s", target, platform)
		}
	}
	for target, program := range request.Programs {
		programs[target] = inFolder(request.Dir, program)
	}
	if len(programs) > 0 {
		if own = programs[forThisComputer(programs)]; own == "" {
			err = fmt.Errorf("None of the programs is for this computer, which must start one to read its schemas. Add one for %s", platform)
		} else if script := programs[formats.AnyPlatform]; script != "" && len(commandOf(script)) == 1 {
			err = fmt.Errorf(`%s does not start with a line such as "#!/usr/bin/env node", so it cannot run on any platform. Name its own, as in -program %s=FILE`, script, platform)
		}
		return programs, own, err
	}
	if _, err := os.Stat(filepath.Join(request.Dir, "go.mod")); err != nil {
		return nil, "", errors.New("There is no go.mod here. Go to the plugin's Go module, or name a ready file with -program")
	}
	targets := request.Platforms
	if targets == nil {
		targets = usualPlatforms
	}
	for i, target := range targets {
		e.report("building", float64(i)/float64(len(targets)))
		if programs[target], err = buildGo(ctx, request.Dir, target, scratch); err != nil {
			break
		}
	}
	if own = programs[platform]; own == "" && err == nil {
		own, err = buildGo(ctx, request.Dir, platform, scratch)
	}
	e.report("building", 1)
	return programs, own, err
}

func buildGo(ctx context.Context, dir, target, scratch string) (string, error) {
	system, architecture, _ := strings.Cut(target, "_")
	program := filepath.Join(scratch, target)
	if system == "windows" {
		program += ".exe"
	}
	command := exec.CommandContext(ctx, "go", "build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", program, ".")
	command.Dir, command.Env = dir, append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+architecture)
	if output, err := command.CombinedOutput(); err != nil {
		return "", fmt.Errorf("It does not build for %s: %w.\n%.2000s", target, err, output)
	}
	return program, nil
}

// checkIdentity returns a sentence unless the name and the version are fit for a package.
func checkIdentity(manifest schemas.Manifest) error {
	if !schemas.IsPluginName(manifest.Name) {
		return fmt.Errorf("It calls itself %.80q. Give it a name of small letters and digits, with single _ or - between them.", manifest.Name)
	} else if v, err := version.NewSemver(manifest.Version); err != nil || v.String() != manifest.Version {
		return fmt.Errorf(`Its version is %.40q. Give it one such as "1.2.0".`, manifest.Version)
	}
	return nil
}

func (e *Engine) describe(ctx context.Context, program string) (formats.Package, error) {
	p := &plugin{PluginSource: PluginSource{Name: filepath.Base(program), Command: commandOf(program)}, standIn: program}
	if err := e.meetStranger(ctx, p); err != nil {
		return formats.Package{}, errors.New(p.blame(err).Detail)
	}
	defer p.running.Close()
	described := formats.Package{
		FormatVersion: formats.Version, Name: p.Name, Version: p.running.Manifest.Version, Protocol: int(protocol.Handshake.ProtocolVersion), Types: p.offers(),
	}
	if e.isBuiltIn(p.Name) {
		return described, fmt.Errorf("%q is the name of a built-in plugin, so no spec could ask for this one. Give it another", p.Name)
	}
	return described, checkIdentity(p.running.Manifest)
}

// included maps the name of each further file in an archive to its path.
func included(request PackageRequest) (map[string]string, error) {
	files := map[string]string{}
	for _, name := range request.Include {
		if !filepath.IsLocal(name) {
			return nil, fmt.Errorf("%s is not within the plugin's folder. Copy it there", name)
		}
		err := fs.WalkDir(os.DirFS(request.Dir), filepath.ToSlash(filepath.Clean(name)), func(path string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() && path != formats.PackageFile {
				files[path] = filepath.Join(request.Dir, path)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return files, nil
}
