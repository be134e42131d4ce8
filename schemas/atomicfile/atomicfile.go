// Package atomicfile replaces a file whole or not at all.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"os"
	"path/filepath"
)

// Write fills a new file beside path and renames it into place. A file that was
// there keeps its permissions, and a link its target.
func Write(path string, fill func(io.Writer) error) (err error) {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, statErr := os.Stat(path)
	if statErr == nil && !old.Mode().IsRegular() {
		// A device or a pipe must be written to, not replaced.
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(fill(file), file.Close())
	}
	file, err := os.OpenFile(filepath.Join(filepath.Dir(path), ".new-"+rand.Text()[:10]), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer func() {
		if err != nil {
			_, _ = file.Close(), os.Remove(file.Name())
		}
	}()
	buffer := bufio.NewWriterSize(file, 1<<16)
	steps := []func() error{func() error { return fill(buffer) }, buffer.Flush, file.Sync, file.Close}
	if statErr == nil {
		steps = append(steps, func() error { return os.Chmod(file.Name(), old.Mode().Perm()) })
	}
	for _, step := range steps {
		if err := step(); err != nil {
			return err
		}
	}
	return Rename(file.Name(), path)
}

// Rename is os.Rename, made to last through a power cut.
func Rename(from, to string) error {
	if err := os.Rename(from, to); err != nil {
		return err
	}
	// Some systems cannot sync a folder, and the rename stands without it.
	if folder, err := os.Open(filepath.Dir(to)); err == nil {
		_, _ = folder.Sync(), folder.Close()
	}
	return nil
}

// WriteBytes is Write for contents that are ready.
func WriteBytes(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}
