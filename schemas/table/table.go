// Package table reads measurements as instruments and spreadsheets save them:
// delimited text, xlsx, UFF, LabVIEW's LVM, WAV and MATLAB's MAT. It tells the
// format by the content, and needs the same memory for a file of any length.
//
// It never guesses a unit. An error is a clause that gives the place, the cause
// and the cure, and reads well after "In FILE, ".
package table

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
)

// Options settle what a file leaves open.
type Options struct {
	// DecimalMark is "point", "comma" or empty to tell it from the numbers.
	DecimalMark string
	// Sheet names a workbook's sheet. Left empty, it is the first with numbers.
	Sheet string
	// Progress is told the share that has been read. Its error ends the work.
	Progress func(fraction float64) error
}

// File is what was understood of a file.
type File struct {
	// Format is "text", "xlsx", "uff", "lvm", "wav" or "mat", and Layout says more in words.
	Format, Layout string
	Channels       []*Channel
	// Lines has the line of each row of a text or a sheet.
	Lines *Channel
	// Nodes and Modes are those of a UFF file.
	Nodes []Node
	Modes []Mode
	// Warnings are clauses, as errors are.
	Warnings []string

	open    func() (source, error)
	options Options
	ctx     context.Context
	// all has the hidden channels too, in the order in which they were met.
	all []*Channel
	// room is how many more values may be kept in memory.
	room int
	// wanted is the channel that a second reading hands to take.
	wanted int
	take   func(value float64)
}

// source is a file's bytes.
type source struct {
	io.ReaderAt
	size  int64
	close func() error
}

const (
	largestFile  = 4 << 30
	keptValues   = 2 << 20
	mostChannels = 20_000
)

// Open reads the whole file once, and describes it.
func Open(ctx context.Context, path string, options Options) (*File, error) {
	f := &File{ctx: ctx, options: options, room: keptValues, open: func() (source, error) {
		info, err := os.Stat(path)
		switch {
		case err != nil:
			return source{}, unopened(err)
		case !info.Mode().IsRegular():
			return source{}, errors.New("there is a folder or a device, and no file; name the file itself")
		case info.Size() > largestFile:
			return source{}, errors.New("there is more than the limit of 4 GiB; split the record, or save fewer channels")
		}
		file, err := os.Open(path)
		if err != nil {
			return source{}, unopened(err)
		}
		return source{file, info.Size(), file.Close}, nil
	}}
	return f, f.describe()
}

// Parse is Open for a file that is in memory.
func Parse(data []byte, options Options) (*File, error) {
	f := &File{ctx: context.Background(), options: options, room: keptValues, open: func() (source, error) {
		return source{bytes.NewReader(data), int64(len(data)), func() error { return nil }}, nil
	}}
	return f, f.describe()
}

func unopened(err error) error {
	if pathError := new(fs.PathError); errors.As(err, &pathError) {
		err = pathError.Err
	}
	return fmt.Errorf("nothing can be read: %w; check the path and its permissions", err)
}

func (f *File) describe() error {
	if err := f.read(); err != nil {
		return err
	}
	if len(f.Nodes)+len(f.Modes) == 0 && !slices.ContainsFunc(f.Channels, func(c *Channel) bool { return c.Points > 0 && !c.Text }) {
		return errors.New("there are no numbers; check that the instrument saved its data")
	}
	return nil
}

func (f *File) read() error {
	s, err := f.open()
	if err != nil {
		return err
	}
	defer func() { _ = s.close() }()
	watched := &watcher{file: f, from: io.NewSectionReader(s, 0, s.size), size: s.size}
	r := bufio.NewReaderSize(watched, 1<<16)
	// An error comes again from the reader.
	head, _ := r.Peek(4096)
	starts := func(marks ...string) bool {
		return slices.ContainsFunc(marks, func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) })
	}
	switch {
	case starts("RIFF", "RF64"):
		f.Format, err = "wav", f.readWAV(r, s.size)
	case starts("MATLAB 5.0", "MATLAB 7.3"):
		f.Format, err = "mat", f.readMAT(r)
	case starts("PK\x03\x04"):
		f.Format, err = "xlsx", f.readWorkbook(r)
	case starts("\xd0\xcf\x11\xe0"):
		err = errors.New("there is a workbook in the old format, or one with a password; save it as xlsx or CSV")
	case starts("TDSm", "\x89HDF", "ID3", "OggS", "fLaC", "\x1f\x8b", "PAR1"):
		err = errors.New("the format is not one that Chipform reads; save it as text, xlsx, UFF, LVM, WAV or MAT")
	default:
		err = f.readLines(r, head)
	}
	if watched.err != nil {
		return watched.err
	}
	return err
}

// watcher reports progress, and keeps the error that stopped the reading, which a reader would take for a short file.
type watcher struct {
	file       *File
	from       io.Reader
	done, size int64
	err        error
}

func (w *watcher) Read(p []byte) (int, error) {
	if w.err == nil {
		w.err = w.file.report(float64(w.done) / float64(w.size+1))
	}
	if w.err != nil {
		return 0, w.err
	}
	n, err := w.from.Read(p)
	if w.done += int64(n); err != nil && !errors.Is(err, io.EOF) {
		w.err = unopened(err)
	}
	return n, err
}

func (f *File) report(fraction float64) error {
	if err := f.ctx.Err(); err != nil || f.options.Progress == nil {
		return err
	}
	return f.options.Progress(fraction)
}

func (f *File) warn(format string, args ...any) {
	const most = 10
	if text := fmt.Sprintf(format, args...); len(f.Warnings) < most && !slices.Contains(f.Warnings, text) {
		f.Warnings = append(f.Warnings, text)
	}
}

// Find returns the channels with one of the names, whatever their case, spaces and signs.
func (f *File) Find(names ...string) (found []*Channel) {
	for _, c := range f.Channels {
		if c.Named(names...) {
			found = append(found, c)
		}
	}
	return found
}

var errTooManyChannels = fmt.Errorf("there are over %d channels; save those that you need, each as a column", mostChannels)
