package depot

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
)

const (
	maxArchiveSize  = 1 << 30
	maxArchiveFiles = 50_000
)

var errTooLarge = errors.New("it is over the limit of 1 GiB or 50,000 files")

// unpack writes only plain files, and only within dir.
func unpack(archive, dir string, skipLinks bool) error {
	reader, err := zip.OpenReader(archive)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return fmt.Errorf("its archive cannot be read: %w", err)
	}
	defer func() { _ = reader.Close() }()
	if err := checkEntries(reader.File, skipLinks); err != nil {
		return err
	} else if err := os.Mkdir(dir, 0o755); err != nil {
		return err
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer func() { _ = root.Close() }()
	for _, entry := range reader.File {
		if !entry.Mode().IsRegular() {
			continue
		} else if err := unpackFile(root, entry); err != nil {
			return fmt.Errorf("%.100q cannot be unpacked: %w", entry.Name, err)
		}
	}
	return nil
}

// checkEntries may trust the sizes, since the reader refuses a file that is longer than its header says.
func checkEntries(entries []*zip.File, skipLinks bool) error {
	var size uint64
	for _, entry := range entries {
		name := strings.TrimSuffix(entry.Name, "/")
		switch size += min(entry.UncompressedSize64, maxArchiveSize+1); {
		case size > maxArchiveSize || len(entries) > maxArchiveFiles:
			return errTooLarge
		case !fs.ValidPath(name) || !filepath.IsLocal(name) || strings.ContainsAny(name, "\\\n") || strings.HasPrefix(name[1:], ":"):
			return fmt.Errorf("its archive holds %.100q, which would be written outside its folder. Nothing was installed; do not trust this source", entry.Name)
		case !entry.Mode().IsRegular() && !entry.Mode().IsDir() && !skipLinks:
			return fmt.Errorf("its archive holds %.100q, which is a link or a device. A package may hold only plain files", entry.Name)
		}
	}
	return nil
}

func unpackFile(root *os.Root, entry *zip.File) error {
	if err := root.MkdirAll(path.Dir(entry.Name), 0o755); err != nil {
		return err
	}
	from, err := entry.Open()
	if err != nil {
		return err
	}
	defer func() { _ = from.Close() }()
	to, err := root.OpenFile(entry.Name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644|entry.Mode()&0o111)
	if err != nil {
		return err
	}
	_, err = io.Copy(to, from)
	return errors.Join(err, to.Close())
}
