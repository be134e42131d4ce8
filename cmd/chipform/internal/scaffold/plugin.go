package scaffold

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"text/template"

	"golang.org/x/mod/modfile"

	"github.com/chipform/chipform/schemas"
)

// Kinds are those of the plugins that can be written.
var Kinds = []string{"process", "controller", "device"}

//go:embed all:templates
var templates embed.FS

const sdkModule = "github.com/chipform/chipform"

// Request asks for a plugin in a new folder of its name.
type Request struct {
	Name, Kind string
	// SDK is a clone of Chipform. Left empty, the one that this program came with is looked for.
	SDK string
	// Taken holds the names that it must not have.
	Taken []string
}

// Type is the name of its block type.
func (r Request) Type() string { return strings.ReplaceAll(r.Name, "-", "_") }

// Plugin returns the files that it wrote. A caution says what must be done before they build.
func Plugin(request Request) (paths []string, caution string, _ error) {
	if !schemas.IsPluginName(request.Name) {
		return nil, "", fmt.Errorf(`%q cannot name a plugin. Use small letters and digits, with single _ or - between them, as in "chipform plugin new deep-drilling".`, request.Name)
	} else if slices.Contains(request.Taken, request.Name) || slices.Contains(request.Taken, request.Type()) {
		return nil, "", fmt.Errorf("Chipform has a %q built in. Choose another name.", request.Name)
	}
	files, err := moduleFiles(request)
	if errors.Is(err, errNoSDK) {
		caution = fmt.Sprintf(`The SDK comes with a clone of Chipform, and none was found. In %s, run "go mod edit -replace %s=CLONE" and "go mod tidy"; or start again with -sdk CLONE.`, request.Name, sdkModule)
	} else if err != nil {
		return nil, "", err
	}
	for _, dir := range []string{"templates/common", "templates/" + request.Kind} {
		err = fs.WalkDir(templates, dir, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			var text bytes.Buffer
			err = template.Must(template.New(entry.Name()).Delims("«", "»").ParseFS(templates, path)).Execute(&text, request)
			files[strings.TrimSuffix(strings.TrimPrefix(path, dir+"/"), ".tmpl")] = text.Bytes()
			return err
		})
		if err != nil {
			return nil, "", err
		}
	}
	paths, err = writeAll(request.Name, files)
	return paths, caution, err
}

var errNoSDK = errors.New("no SDK")

// moduleFiles takes the SDK's own requirements and sums, so that the module builds with no further step.
func moduleFiles(request Request) (map[string][]byte, error) {
	own := new(modfile.File)
	// A module named as a package of Go's own could not be imported by its test.
	_ = own.AddModuleStmt("example.com/" + request.Name)
	own.AddNewRequire(sdkModule, "v0.0.0", false)
	dir, sdk := findSDK(request.SDK)
	files, err := map[string][]byte{}, errNoSDK
	if sdk == nil && request.SDK != "" {
		return nil, fmt.Errorf("%s is no clone of Chipform. Name the folder that holds its go.mod.", request.SDK)
	} else if sdk != nil {
		for _, required := range sdk.Require {
			own.AddNewRequire(required.Mod.Path, required.Mod.Version, true)
		}
		own.SetRequireSeparateIndirect(own.Require)
		files["go.sum"], err = os.ReadFile(filepath.Join(dir, "go.sum"))
		err = errors.Join(err, own.AddGoStmt(sdk.Go.Version), own.AddReplace(sdkModule, "", dir, ""))
	}
	own.Cleanup()
	files["go.mod"] = modfile.Format(own.Syntax)
	return files, err
}

// findSDK looks beside the program, as in a release's archive or a clone's bin, and then where it was compiled.
func findSDK(given string) (string, *modfile.File) {
	places := []string{given}
	if given == "" {
		program, _ := os.Executable()
		program, _ = filepath.EvalSymlinks(program)
		_, source, _, _ := runtime.Caller(0)
		places = []string{filepath.Join(program, ".."), filepath.Join(program, "../.."), filepath.Join(source, "../../../../.."), "."}
	}
	for _, place := range places {
		dir, _ := filepath.Abs(place)
		text, _ := os.ReadFile(filepath.Join(dir, "go.mod"))
		if module, err := modfile.Parse("go.mod", text, nil); err == nil && module.Module != nil && module.Module.Mod.Path == sdkModule && module.Go != nil {
			return dir, module
		}
	}
	return "", nil
}
