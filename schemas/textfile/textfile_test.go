package textfile

import (
	"bytes"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestEveryFormReadsAlikeAndIsWrittenBack(t *testing.T) {
	const russian, polish, german = "# Вал, чистовой проход\nmaterial = \"40Х\"\n", "# Wałek, przejście wykańczające\nx = \"20 µm\"\n", "# Maß für die Länge\nx = \"20 µm\"\n"
	for name, c := range map[string]struct {
		encoding encoding.Encoding
		text     string
	}{
		"UTF-8": {unicode.UTF8, polish}, "UTF-8 with a mark": {unicode.UTF8BOM, russian},
		"UTF-16LE": {unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), russian}, "UTF-16BE": {unicode.UTF16(unicode.BigEndian, unicode.UseBOM), polish},
		"UTF-16LE unmarked": {utf16LE, russian}, "UTF-16BE unmarked": {utf16BE, german}, "UTF-32": {utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), german},
		"CP1250": {charmap.Windows1250, polish}, "CP1251": {charmap.Windows1251, russian}, "CP1252": {charmap.Windows1252, german},
		"CP1251, one letter": {charmap.Windows1251, "material = \"40Х\"\n"},
	} {
		for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
			saved, err := c.encoding.NewEncoder().Bytes([]byte(strings.ReplaceAll(c.text, "\n", lineEnd)))
			if err != nil {
				t.Fatal(name, err)
			}
			text, form, err := Decode(saved)
			if text != c.text || err != nil {
				t.Errorf("%s, %q: read as %q, %v", name, lineEnd, text, err)
			} else if again, err := form.Encode(text); !bytes.Equal(again, saved) {
				t.Errorf("%s, %q: written back as %q, %v", name, lineEnd, again, err)
			}
		}
	}
}

func TestAStrayByteSpoilsOnlyItself(t *testing.T) {
	if text, _, _ := Decode([]byte("# \xe9\n20 µm")); text != "# \ufffd\n20 µm" {
		t.Errorf("got %q", text)
	}
}

func TestBinaryIsRefused(t *testing.T) {
	if _, _, err := Decode([]byte("PK\x03\x04\x00\x00\x08\x00 a zip archive, not text")); err == nil {
		t.Error("no error")
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\xff\xfea\x00\r\x00"))
	f.Add([]byte("40\xd5\r\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, _, err := Decode(data); err == nil && (!utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00")) {
			t.Errorf("%q is read as %q", data, text)
		}
	})
}
