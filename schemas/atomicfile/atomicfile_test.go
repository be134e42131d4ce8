package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAFileIsReplacedWholeOrNotAtAll(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "file")
	if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	long := strings.Repeat("new", 1e5)
	for _, failure := range []error{errors.New("disk full"), nil} {
		err := Write(path, func(w io.Writer) error {
			_, err := io.WriteString(w, long)
			return errors.Join(err, failure)
		})
		data, _ := os.ReadFile(path)
		entries, _ := os.ReadDir(dir)
		info, _ := os.Stat(path)
		want := map[bool]string{true: long, false: "old"}[failure == nil]
		if !errors.Is(err, failure) || string(data) != want || len(entries) != 1 || info.Mode().Perm() != 0o600 {
			t.Errorf("after %v: error %v, %d bytes, %d files, mode %v", failure, err, len(data), len(entries), info.Mode())
		}
	}
}
