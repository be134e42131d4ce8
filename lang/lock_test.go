package lang

import (
	"reflect"
	"strings"
	"testing"
	"unicode/utf16"
)

var sampleLock = Lock{
	FormatVersion: "1.0",
	Plugins:       []LockedPlugin{{"drilling", `../"odd" ${folder}`, "1.2.0", map[string]string{"linux_amd64": "h1:a", "any": "h1:b"}}},
	Modules:       []LockedModule{{"git::https://example.com/shop?ref=v1", "abc", "h1:c"}},
}

func TestALockReadsBackHoweverItWasSaved(t *testing.T) {
	text := string(sampleLock.Text())
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(text)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for _, saved := range []string{text, "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"), string(wide), text + "later = 1\nnew \"x\" {}\n"} {
		if got, diagnostics := ReadLock(folderOf(t, files{LockFile: saved})); diagnostics != nil || !reflect.DeepEqual(got, sampleLock) {
			t.Errorf("%q gives %+v, %+v", saved, got, diagnostics)
		}
	}
	for saved, want := range map[string]string{
		"<<<<<<< HEAD\n" + text: "Restore it", "": "Restore it", strings.Replace(text, `"1.0"`, `"2.0"`, 1): "upgrade Chipform", strings.Replace(text, `"abc"`, "[for i in [1] : i]", 1): "only plain values",
	} {
		_, diagnostics := ReadLock(folderOf(t, files{LockFile: saved}))
		result{diagnostics: diagnostics}.wantFault(t, saved, want)
	}
}

func FuzzLock(f *testing.F) {
	f.Add(string(sampleLock.Text()))
	f.Fuzz(func(t *testing.T, text string) {
		if lock, _, diagnostics := decodeLock(text); diagnostics == nil {
			if again, _, diagnostics := decodeLock(string(lock.Text())); diagnostics != nil || len(again.Plugins) != len(lock.Plugins) {
				t.Errorf("it does not read back: %v", diagnostics)
			}
		}
	})
}
