package table

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"regexp"

	"github.com/chipform/chipform/schemas/textfile"
)

// lines reads text with any line ends, and leaves what follows a line unread, since that may be binary.
type lines struct {
	*bufio.Reader
	// number is that of the last line, which was cut if the file ended in it.
	number int
	cut    bool
	// bareCR is set once a line has ended in CR alone.
	bareCR bool
	err    error
}

const longestLine = 1 << 20

func newLines(r io.Reader) *lines { return &lines{Reader: bufio.NewReaderSize(r, longestLine)} }

// next returns a line that holds until the next call.
func (l *lines) next() ([]byte, bool) {
	for size := 256; l.err == nil; size *= 4 {
		ahead, err := l.Peek(min(size, longestLine))
		end := bytes.IndexByte(ahead, '\n')
		if end < 0 {
			end = len(ahead)
		}
		if at := bytes.IndexByte(ahead[:end], '\r'); at >= 0 {
			end = at
		}
		switch rest := ahead[end:]; {
		case len(rest) < 3 && err == nil && size < longestLine:
		case len(rest) > 0:
			skip := 1
			if rest[0] == '\r' && !l.bareCR {
				if after := bytes.TrimPrefix(rest[1:], []byte("\r")); len(after) > 0 && after[0] == '\n' {
					skip = len(rest) - len(after) + 1
				}
				l.bareCR = skip == 1 && l.number == 0
			}
			l.number++
			_, _ = l.Discard(end + skip)
			return ahead[:end], true
		case err == nil:
			l.err = fmt.Errorf("line %d is over 1 MiB long; save the data with one sample in each row", l.number+1)
		default:
			// DOS editors end a file with Ctrl-Z, and some tools pad it with zeros.
			_, _ = l.Discard(end)
			if ahead = bytes.TrimRight(ahead, "\x00\x1a"); len(ahead) == 0 {
				return nil, false
			}
			l.number, l.cut = l.number+1, true
			return ahead, true
		}
	}
	return nil, false
}

var uffStart = regexp.MustCompile(`^\s* -1[ \t]*[\r\n]+ +(\d\d+)(b\b|[ \t]*[\r\n])`)

// readLines tells the formats that begin as text apart.
func (f *File) readLines(r *bufio.Reader, head []byte) (err error) {
	// A UFF file may hold binary data, so it is decoded only if its start needs that.
	raw := bytes.TrimPrefix(head, []byte("\ufeff"))
	start, _ := io.ReadAll(textfile.Stream(bytes.NewReader(head)))
	var text *lines
	if uffStart.Match(raw) {
		_, _ = r.Discard(len(head) - len(raw))
		text = newLines(r)
	} else {
		text = newLines(textfile.Stream(r))
	}
	switch {
	case uffStart.Match(start):
		f.Format, err = "uff", f.readUFF(text)
	case bytes.IndexByte(bytes.TrimRight(start, "\x00"), 0) >= 0:
		err = fmt.Errorf("there are binary data of an unknown format; save them as text, xlsx, UFF, LVM, WAV or MAT (-v7)")
	case bytes.HasPrefix(bytes.TrimSpace(start), []byte("LabVIEW Measurement")):
		f.Format, err = "lvm", f.readLVM(text)
	default:
		f.Format, err = "text", f.readText(text)
	}
	if text.err != nil {
		return text.err
	}
	return err
}
