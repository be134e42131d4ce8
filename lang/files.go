package lang

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/hashicorp/hcl/v2"

	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/textfile"
)

// filesIn lists the files of a folder that end in one of the suffixes, in any
// letter case. Hidden files are editors' and tools' own.
func filesIn(dir string, suffixes ...string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	var names []string
	for _, entry := range entries {
		if name := entry.Name(); !entry.IsDir() && !strings.ContainsAny(name[:1], ".#~") && hasSuffix(name, suffixes...) {
			names = append(names, name)
		}
	}
	return names, err
}

func hasSuffix(name string, suffixes ...string) bool {
	for _, suffix := range suffixes {
		if strings.HasSuffix(strings.ToLower(name), suffix) {
			return true
		}
	}
	return false
}

func within(dir, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

func cleanPath(name string) string { return path.Clean(filepath.ToSlash(name)) }

// readText returns a file as a plan records it. Its hash is that of the decoded
// text, so that a checkout with other line ends is the same spec.
func readText(dir, name string) (formats.File, hcl.Diagnostics) {
	data, diagnostics := readBytes(dir, name)
	if diagnostics != nil {
		return formats.File{}, diagnostics
	}
	text, _, err := textfile.Decode(data)
	if err != nil {
		return formats.File{}, unreadable(name, err)
	}
	return fileOf(name, text), nil
}

func fileOf(name, text string) formats.File {
	sum := sha256.Sum256([]byte(text))
	return formats.File{Path: filepath.ToSlash(name), SHA256: hex.EncodeToString(sum[:]), Text: text}
}

func readBytes(dir, name string) ([]byte, hcl.Diagnostics) {
	file, err := os.Open(within(dir, name))
	if err != nil {
		return nil, unreadable(name, err)
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, maxFileSize+1))
	if err != nil {
		return nil, unreadable(name, err)
	}
	if len(data) > maxFileSize {
		return nil, fault(hcl.Range{}, "File too large", "%s is over the limit of 4 MiB for one file of a spec. Split it into several.", name)
	}
	return data, nil
}

func unreadable(name string, err error) hcl.Diagnostics {
	return fault(hcl.Range{}, "Cannot read file", "%s: %s", name, sentence(plainFileError(err)))
}

func plainFileError(err error) error {
	var pathError *fs.PathError
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return errors.New("it does not exist; check the name, which is taken from the spec's folder")
	case errors.As(err, &pathError):
		return fmt.Errorf("%w; check that it is a file that you may read", pathError.Err)
	}
	return err
}

// checkDataFile returns the absolute path of a file that a block names.
func checkDataFile(dir, name string) (string, error) {
	path, err := filepath.Abs(within(dir, filepath.FromSlash(name)))
	if err != nil {
		return "", err
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return "", fmt.Errorf("%q: %w", name, plainFileError(err))
	case !info.Mode().IsRegular():
		return "", fmt.Errorf("%q is not a plain file; name the file itself", name)
	case info.Size() > maxDataSize:
		return "", fmt.Errorf("%q is over the limit of 4 GiB for one data file; cut out the part that matters", name)
	}
	return path, nil
}
