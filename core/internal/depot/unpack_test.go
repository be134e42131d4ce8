package depot

import (
	"archive/zip"
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chipform/chipform/schemas/atomicfile"
)

type entry struct {
	name string
	mode fs.FileMode
}

func zipOf(entries ...entry) []byte {
	var data bytes.Buffer
	writer := zip.NewWriter(&data)
	for _, e := range entries {
		header := &zip.FileHeader{Name: e.name}
		header.SetMode(e.mode | 0o644)
		if file, err := writer.CreateHeader(header); err == nil {
			_, _ = file.Write([]byte(".."))
		}
	}
	_ = writer.Close()
	return data.Bytes()
}

// unpackDeep fails the test if anything but plain files in the target comes of it.
func unpackDeep(t *testing.T, data []byte, skipLinks bool) error {
	top := t.TempDir()
	archive, target := filepath.Join(top, "a", "b", "archive.zip"), filepath.Join(top, "a", "b", "target")
	if os.MkdirAll(filepath.Dir(archive), 0o755) != nil || atomicfile.WriteBytes(archive, data) != nil {
		t.Fatal("cannot write")
	}
	err := unpack(archive, target, skipLinks)
	_ = filepath.Walk(top, func(path string, info fs.FileInfo, _ error) error {
		if !strings.HasPrefix(archive, path) && (!strings.HasPrefix(path+"/", target+"/") || !info.IsDir() && info.Mode()&^0o777 != 0) {
			t.Errorf("it wrote %s, with the mode %v", path, info.Mode())
		}
		return nil
	})
	return err
}

func TestAnArchiveCannotWriteOutsideItsFolder(t *testing.T) {
	for _, name := range []string{"../x", "a/../../x", "/x", `..\x`, "C:/x", "c:x", "a//x", "../"} {
		if err := unpackDeep(t, zipOf(entry{name: "fine"}, entry{name: name}), false); err == nil || !strings.Contains(err.Error(), "outside its folder") {
			t.Errorf("%s gives %v", name, err)
		}
	}
	linked := zipOf(entry{"up", fs.ModeSymlink}, entry{name: "up/x"})
	if unpackDeep(t, linked, false) == nil || unpackDeep(t, linked, true) != nil {
		t.Error("a link is an error in a package, and is left out of a repository")
	}
	if unpackDeep(t, zipOf(entry{name: "x"}, entry{name: "x"}), false) == nil || unpackDeep(t, zipOf(entry{"bin/x", fs.ModeSetuid | 0o755}), false) != nil {
		t.Error("a name may come once, and a program keeps only its right to run")
	}
}

func TestAnArchiveCannotFillTheDisk(t *testing.T) {
	var data bytes.Buffer
	writer := zip.NewWriter(&data)
	_, _ = writer.CreateRaw(&zip.FileHeader{Name: "x", Method: zip.Deflate, UncompressedSize64: 1 << 40})
	if _ = writer.Close(); !errors.Is(unpackDeep(t, data.Bytes(), false), errTooLarge) {
		t.Error("a terabyte is not refused")
	}
}

func FuzzUnpack(f *testing.F) {
	f.Add(zipOf(entry{name: "a/b"}, entry{"up", fs.ModeSymlink}))
	f.Fuzz(func(t *testing.T, data []byte) { _ = unpackDeep(t, data, true) })
}
