// Package scaffold writes the files that a user starts from: an example spec, or a plugin. Its errors are sentences.
package scaffold

import (
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chipform/chipform/examples"
	"github.com/chipform/chipform/schemas/suggest"
)

// Examples lists the names of the starter specs.
func Examples() (names []string) {
	entries, _ := examples.Files.ReadDir(".")
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

// Example writes one into the current folder, and returns its files.
func Example(name string) ([]string, error) {
	if name = strings.ToLower(name); !slices.Contains(Examples(), name) {
		return nil, fmt.Errorf("There is no example %q.%s Use %s.", name, suggest.DidYouMean(name, Examples()), suggest.Or(Examples()))
	}
	entries, _ := os.ReadDir(".")
	for _, entry := range entries {
		if strings.EqualFold(filepath.Ext(entry.Name()), ".hcl") && entry.Name()[0] != '.' {
			return nil, fmt.Errorf("This folder holds a spec already, in %s, and the two would become one. Go to an empty folder.", entry.Name())
		}
	}
	files := map[string][]byte{}
	err := fs.WalkDir(examples.Files, name, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[strings.TrimPrefix(path, name+"/")], err = examples.Files.ReadFile(path)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return writeAll(".", files)
}

// writeAll writes nothing if any of the files is there already.
func writeAll(dir string, files map[string][]byte) (paths []string, _ error) {
	names := slices.Sorted(maps.Keys(files))
	for _, name := range names {
		path := filepath.Join(dir, filepath.FromSlash(name))
		if _, err := os.Lstat(path); err == nil {
			return nil, fmt.Errorf("%s is there already, and would be lost. Move it, or go to another folder.", path)
		}
		paths = append(paths, path)
	}
	for i, path := range paths {
		mode := fs.FileMode(0o644)
		if bytes.HasPrefix(files[names[i]], []byte("#!")) {
			mode = 0o755
		}
		err := os.MkdirAll(filepath.Dir(path), 0o755)
		if err == nil {
			err = os.WriteFile(path, files[names[i]], mode)
		}
		if err != nil {
			return nil, fmt.Errorf("%w. Check that this folder can be written.", err)
		}
	}
	return paths, nil
}
