// Package depot makes, fetches and keeps the packages of plugins, and the repositories of modules.
// It runs nothing that it fetches. Its errors are clauses that give the cause and the cure.
package depot

import (
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/mod/sumdb/dirhash"

	"github.com/chipform/chipform/schemas/formats"
)

// Cache is a folder of the user's, in which each unpacked archive is named for its hash. Left empty, it is the system's usual one.
type Cache string

// The ways in which the cache can lack something.
var (
	ErrMissing = errors.New("it is not installed on this computer")
	ErrChanged = errors.New("its installed files are not the ones that the lock file pins")
)

func (c Cache) root() (string, error) {
	if c != "" {
		return filepath.Abs(string(c))
	}
	dir, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("there is no folder to install into: %w. Name one in CHIPFORM_CACHE", err)
	}
	return filepath.Join(dir, "chipform"), nil
}

// Digest is a hash in hexadecimal. It is empty if the hash is malformed.
func Digest(hash string) string {
	encoded, known := strings.CutPrefix(hash, "h1:")
	sum, err := base64.StdEncoding.DecodeString(encoded)
	if !known || err != nil || len(sum) != 32 {
		return ""
	}
	return hex.EncodeToString(sum)
}

func (c Cache) place(hash string) (string, error) {
	root, err := c.root()
	if Digest(hash) == "" {
		err = fmt.Errorf("%.60q is no hash", hash)
	}
	return filepath.Join(root, Digest(hash)), err
}

// Verified returns the folder of a hash, once it has read every file in it.
func (c Cache) Verified(hash string) (string, error) {
	dir, err := c.place(hash)
	if err != nil {
		return "", err
	} else if _, err := os.Stat(dir); err != nil {
		return "", ErrMissing
	} else if found, err := dirhash.HashDir(dir, "", dirhash.Hash1); err != nil || found != hash {
		return "", ErrChanged
	}
	return dir, nil
}

// Package reads what an installed plugin says of itself. It does not verify it.
func (c Cache) Package(hash string) (described formats.Package, _ error) {
	dir, err := c.place(hash)
	if err != nil {
		return described, err
	}
	data, err := os.ReadFile(filepath.Join(dir, formats.PackageFile))
	if _, absent := os.Stat(dir); errors.Is(absent, fs.ErrNotExist) {
		return described, ErrMissing
	} else if err != nil || json.Unmarshal(data, &described) != nil || described.FormatVersion == "" || !filepath.IsLocal(described.Program) {
		return described, fmt.Errorf(`it has no sound %s. Its author must make it with "chipform plugin package"`, formats.PackageFile)
	}
	return described, formats.CheckVersion(described.FormatVersion)
}

// scratch is on the cache's own disk, so that what is ready can be renamed into place.
func (c Cache) scratch() (dir string, remove func(), err error) {
	root, err := c.root()
	if err != nil {
		return "", nil, err
	} else if err = os.MkdirAll(root, 0o755); err == nil {
		dir, err = os.MkdirTemp(root, "fetching-")
	}
	if err != nil {
		return "", nil, fmt.Errorf("the cache cannot be written: %w. Name another folder in CHIPFORM_CACHE", err)
	}
	return dir, func() { _ = os.RemoveAll(dir) }, nil
}

// ErrNotPinned is an archive that holds something else than was asked for.
var ErrNotPinned = errors.New("what came is not what its hash promises")

// keep unpacks a zip file that lies in a scratch folder, and returns its hash. With a wanted hash, no other is kept.
func (c Cache) keep(archive, wanted string, skipLinks bool) (hash string, err error) {
	unpacked := filepath.Join(filepath.Dir(archive), "unpacked")
	if err := unpack(archive, unpacked, skipLinks); err != nil {
		return "", err
	} else if hash, err = dirhash.HashDir(unpacked, "", dirhash.Hash1); err != nil {
		return "", err
	} else if wanted != "" && hash != wanted {
		return "", ErrNotPinned
	}
	dir, _ := c.place(hash)
	if _, err = c.Verified(hash); errors.Is(err, ErrChanged) {
		_ = os.RemoveAll(dir)
	}
	// Another init may have been quicker.
	moving := os.Rename(unpacked, dir)
	if _, err = c.Verified(hash); err != nil {
		return "", fmt.Errorf("the cache cannot be written: %w. Name another folder in CHIPFORM_CACHE", errors.Join(moving, err))
	}
	return hash, nil
}
