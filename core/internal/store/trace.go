package store

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"os"
	"slices"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

const valueSize = 8

// TraceWriter appends the samples of one process. Its file starts with the first batch.
type TraceWriter struct {
	// Rows counts those that it had before it was continued.
	Rows int64

	recorder *Recorder
	address  string
	file     *os.File
	bytes    []byte
}

// Trace starts the trace of a process.
func (r *Recorder) Trace(address string) *TraceWriter {
	return &TraceWriter{recorder: r, address: address}
}

// Continue makes a trace's file at once. One that an earlier attempt left is added to, after its last whole row.
func (r *Recorder) Continue(address string, columns []schemas.Column) (*TraceWriter, error) {
	w := r.Trace(address)
	if r.traceFiles[address] == "" {
		return w, w.Write(schemas.Samples{Columns: columns})
	}
	earlier, err := r.ReadTrace(address)
	if err != nil {
		return nil, err
	} else if w.Rows, _ = earlier.Rows, earlier.Close(); !slices.Equal(earlier.Columns, columns) {
		return nil, errors.New("its trace has other columns")
	}
	path := r.runs.path(r.run.Number, tracesDir, r.traceFiles[address])
	if err = os.Truncate(path, earlier.size); err == nil {
		w.file, err = os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	}
	return w, err
}

// ReadTrace opens one that has been written.
func (r *Recorder) ReadTrace(address string) (*TraceReader, error) {
	return openTrace(r.runs.path(r.run.Number, tracesDir, r.traceFiles[address]))
}

// Write appends a batch.
func (w *TraceWriter) Write(samples schemas.Samples) (err error) {
	if w.file == nil {
		if w.file, err = w.recorder.addTrace(formats.TraceHeader{FormatVersion: formats.Version, Address: w.address, Columns: samples.Columns}); err != nil {
			return err
		}
	}
	w.bytes = w.bytes[:0]
	for _, value := range samples.Values {
		w.bytes = binary.LittleEndian.AppendUint64(w.bytes, math.Float64bits(value))
	}
	_, err = w.file.Write(w.bytes)
	return err
}

// Close makes the trace last.
func (w *TraceWriter) Close() error {
	if w.file == nil {
		return nil
	}
	return errors.Join(w.file.Sync(), w.file.Close())
}

// TraceReader streams the rows of a trace.
type TraceReader struct {
	Columns []schemas.Column
	// Rows counts the whole rows that the file held when it was opened.
	Rows int64

	// size is that of the header and those rows.
	size   int64
	file   io.Closer
	reader *bufio.Reader
	bytes  []byte
}

func openTrace(path string) (*TraceReader, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	var trace *TraceReader
	if err == nil {
		trace, err = readTrace(file, info.Size())
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	trace.file = file
	return trace, nil
}

func readTrace(source io.Reader, size int64) (*TraceReader, error) {
	reader := bufio.NewReaderSize(source, 1<<20)
	line, err := reader.ReadSlice('\n')
	if err != nil {
		return nil, errNotOurs
	}
	var header formats.TraceHeader
	if err := decode(line, &header); err != nil {
		return nil, err
	}
	width := valueSize * len(header.Columns)
	if width == 0 {
		return nil, errNotOurs
	}
	rows := (size - int64(len(line))) / int64(width)
	return &TraceReader{Columns: header.Columns, Rows: rows, size: int64(len(line)) + rows*int64(width), reader: reader, bytes: make([]byte, width)}, nil
}

// Next fills row, which has a place for each column. It returns io.EOF after
// the last whole row: a kill may have cut one more short.
func (t *TraceReader) Next(row []float64) error {
	if _, err := io.ReadFull(t.reader, t.bytes); errors.Is(err, io.ErrUnexpectedEOF) {
		return io.EOF
	} else if err != nil {
		return err
	}
	for i := range t.Columns {
		row[i] = math.Float64frombits(binary.LittleEndian.Uint64(t.bytes[valueSize*i:]))
	}
	return nil
}

// Close closes the file.
func (t *TraceReader) Close() error { return t.file.Close() }
