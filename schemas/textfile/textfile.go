// Package textfile decodes text as editors and instruments save it.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Form is the encoding and the line ends that a file was saved with.
type Form struct {
	mark     []byte
	encoding encoding.Encoding
	lineEnd  string
}

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	// UTF-32 comes first: its little-endian mark starts with that of UTF-16.
	markedForms = []Form{
		{mark: []byte{0xFF, 0xFE, 0, 0}, encoding: utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
		{mark: []byte{0, 0, 0xFE, 0xFF}, encoding: utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{mark: []byte{0xFF, 0xFE}, encoding: utf16LE},
		{mark: []byte{0xFE, 0xFF}, encoding: utf16BE},
		{mark: []byte{0xEF, 0xBB, 0xBF}, encoding: unicode.UTF8},
	}
	lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")
)

// Decode returns the text of a file in UTF-8 with LF line ends, and the form
// that it was saved in. It knows UTF-8, UTF-16, UTF-32 and the Windows code
// pages 1250, 1251 and 1252.
func Decode(data []byte) (string, Form, error) {
	form := detect(data)
	decoded, err := form.encoding.NewDecoder().Bytes(data[len(form.mark):])
	if err != nil {
		return "", form, fmt.Errorf("its encoding is broken (%w); save it again as UTF-8", err)
	}
	// DOS editors end a file with Ctrl-Z, and some tools pad it with zeros.
	text := strings.TrimRight(string(decoded), "\x00\x1a")
	if strings.ContainsRune(text, 0) {
		return "", form, errors.New("it holds binary data; save it as plain text")
	}
	switch {
	case strings.Contains(text, "\r\n"):
		form.lineEnd = "\r\n"
	case strings.Contains(text, "\r"):
		form.lineEnd = "\r"
	default:
		form.lineEnd = "\n"
	}
	return lineEnds.Replace(text), form, nil
}

// Stream returns a long text in UTF-8, with its line ends as they are. It tells the encoding from the start.
func Stream(r io.Reader) io.Reader {
	const judged = 1 << 16
	buffered := bufio.NewReaderSize(r, judged)
	// An error comes again from the reader.
	head, _ := buffered.Peek(judged)
	form := detect(head)
	if _, _ = buffered.Discard(len(form.mark)); form.encoding == unicode.UTF8 {
		return buffered
	}
	return form.encoding.NewDecoder().Reader(buffered)
}

// Encode is the reverse of Decode.
func (f Form) Encode(text string) ([]byte, error) {
	if strings.ContainsRune(text, utf8.RuneError) {
		return nil, errors.New("it holds bytes that are no text, which would be lost; remove them, and save it as UTF-8")
	}
	encoded, err := f.encoding.NewEncoder().String(strings.ReplaceAll(text, "\n", f.lineEnd))
	if err != nil {
		return nil, fmt.Errorf("its encoding cannot hold the text (%w); save it as UTF-8", err)
	}
	return append(bytes.Clone(f.mark), encoded...), nil
}

func detect(data []byte) Form {
	for _, form := range markedForms {
		if bytes.HasPrefix(data, form.mark) {
			return form
		}
	}
	// Unmarked UTF-16 shows as a zero beside each ASCII character.
	var zeros [2]int
	for i, b := range bytes.TrimRight(data, "\x00") {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(data)/8 && zeros[1] > 8*zeros[0]:
		return Form{encoding: utf16LE}
	case zeros[0] > len(data)/8 && zeros[0] > 8*zeros[1]:
		return Form{encoding: utf16BE}
	case utf8.Valid(data) || mostlyUTF8(data):
		return Form{encoding: unicode.UTF8}
	}
	return Form{encoding: codePage(data)}
}

// mostlyUTF8 forgives a stray byte. A code page seldom makes valid sequences by chance.
func mostlyUTF8(data []byte) bool {
	balance := 0
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if data = data[size:]; size > 1 {
			balance++
		} else if r == utf8.RuneError {
			balance--
		}
	}
	return balance >= 0
}
