package depot

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/mod/sumdb/dirhash"

	"github.com/chipform/chipform/schemas/atomicfile"
	"github.com/chipform/chipform/schemas/formats"
)

// Pack writes one archive into dir. files maps each name in it to a file on disk. The same files give the same bytes.
func Pack(dir, platform string, described formats.Package, files map[string]string) (formats.Archive, error) {
	archive := formats.Archive{Platform: platform, File: fmt.Sprintf("%s_%s_%s.zip", described.Name, described.Version, platform)}
	var packed bytes.Buffer
	writer := zip.NewWriter(&packed)
	err := addEntry(writer, formats.PackageFile, indented(described), false)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		data, reading := os.ReadFile(files[name])
		info, _ := os.Stat(files[name])
		if err = errors.Join(err, reading); err == nil {
			err = addEntry(writer, name, data, name == described.Program || info.Mode()&0o100 != 0)
		}
	}
	if err = errors.Join(err, writer.Close()); err == nil {
		err = atomicfile.WriteBytes(filepath.Join(dir, archive.File), packed.Bytes())
	}
	if err == nil {
		archive.Hash, err = dirhash.HashZip(filepath.Join(dir, archive.File), dirhash.Hash1)
	}
	sum := sha256.Sum256(packed.Bytes())
	archive.SHA256 = hex.EncodeToString(sum[:])
	return archive, err
}

func addEntry(writer *zip.Writer, name string, data []byte, executable bool) error {
	header := &zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)}
	if header.SetMode(0o644); executable {
		header.SetMode(0o755)
	}
	entry, err := writer.CreateHeader(header)
	if err == nil {
		_, err = entry.Write(data)
	}
	return err
}

func indented(document any) []byte {
	text, _ := json.MarshalIndent(document, "", "  ")
	return append(text, '\n')
}

// Shelve adds a release to the index in dir, and writes its checksums. It returns those two files,
// and whether the release replaces other contents of the same version.
func Shelve(dir, name string, release formats.Release) (files []string, replaces bool, _ error) {
	index := formats.Index{FormatVersion: formats.Version, Name: name}
	files = []string{fmt.Sprintf("%s_%s_SHA256SUMS", name, release.Version), indexFile(name)}
	earlier, err := os.ReadFile(filepath.Join(dir, indexFile(name)))
	if err == nil {
		index, err = readIndex(bytes.NewReader(earlier), name)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, false, err
	}
	if at := slices.IndexFunc(index.Releases, func(r formats.Release) bool { return r.Version == release.Version }); at >= 0 {
		replaces = slices.ContainsFunc(index.Releases[at].Archives, func(old formats.Archive) bool { return !slices.Contains(release.Archives, old) })
		index.Releases[at] = release
	} else {
		index.Releases = append(index.Releases, release)
	}
	var sums []byte
	for _, archive := range release.Archives {
		sums = fmt.Appendf(sums, "%s  %s\n", archive.SHA256, archive.File)
	}
	return files, replaces, errors.Join(atomicfile.WriteBytes(filepath.Join(dir, files[0]), sums), atomicfile.WriteBytes(filepath.Join(dir, files[1]), indented(index)))
}
