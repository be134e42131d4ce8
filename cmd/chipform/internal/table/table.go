// Package table writes traces and sweeps as CSV, Parquet or JSON, one row at a time.
package table

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress/snappy"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

// Source is a table that can be read once.
type Source struct {
	Columns []schemas.Column
	// Next fills a row, or returns io.EOF.
	Next func(row []float64) error
}

func (s Source) each(do func(row []float64) error) error {
	row := make([]float64, len(s.Columns))
	for {
		if err := s.Next(row); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if err := do(row); err != nil {
			return err
		}
	}
}

// appendRow keeps twelve digits: more would only show rounding, as in 0.30000000000000004.
func appendRow(line []byte, row []float64) []byte {
	for i, value := range row {
		if i > 0 {
			line = append(line, ',')
		}
		if value == 0 {
			line = append(line, '0')
		} else {
			line = strconv.AppendFloat(line, value, 'g', 12, 64)
		}
	}
	return line
}

// asText keeps a spreadsheet from taking a cell for a formula.
func asText(cell string) string {
	if strings.IndexAny(cell, "=+-@\t\r") == 0 {
		return "'" + cell
	}
	return cell
}

func heading(column schemas.Column) string {
	if column.Unit == "" {
		return asText(column.Name)
	}
	return asText(column.Name + " [" + column.Unit + "]")
}

// CSV writes a header such as "time [s]", and then the rows.
func CSV(w io.Writer, source Source) error {
	var header []string
	for _, column := range source.Columns {
		header = append(header, heading(column))
	}
	if err := csv.NewWriter(w).WriteAll([][]string{header}); err != nil {
		return err
	}
	var line []byte
	return source.each(func(row []float64) error {
		line = append(appendRow(line[:0], row), '\n')
		_, err := w.Write(line)
		return err
	})
}

// JSON writes the response with the source's columns and rows in it.
func JSON(w io.Writer, response formats.Response, source Source) error {
	response.Columns = source.Columns
	return streamed(w, response, "rows", func(add func([]byte) error) error {
		var line []byte
		return source.each(func(row []float64) error {
			line = append(appendRow(append(line[:0], '['), row), ']')
			return add(line)
		})
	})
}

// streamed ends a response with a list that is never whole in memory.
func streamed(w io.Writer, response formats.Response, name string, each func(add func([]byte) error) error) error {
	head, err := json.Marshal(response)
	if err != nil {
		return err
	}
	line, separator := append(bytes.TrimSuffix(head, []byte("}")), `,"`+name+`":[`...), "\n"
	err = each(func(element []byte) error {
		line, separator = append(append(line, separator...), element...), ",\n"
		_, err := w.Write(line)
		line = line[:0]
		return err
	})
	_, closing := w.Write(append(line, "]}\n"...))
	return errors.Join(err, closing)
}

// Parquet writes one column of doubles for each name.
func Parquet(w io.Writer, source Source) error {
	writer, err := newParquet(w, "trace", source.Columns, slices.Repeat([]reflect.Type{reflect.TypeFor[float64]()}, len(source.Columns)), 1<<17)
	if err != nil {
		return err
	}
	rows := []parquet.Row{make(parquet.Row, len(source.Columns))}
	err = source.each(func(row []float64) error {
		for i, value := range row {
			rows[0][i] = parquet.DoubleValue(value).Level(0, 0, i)
		}
		_, err := writer.WriteRows(rows)
		return err
	})
	return errors.Join(err, writer.Close())
}

// newParquet puts the units into the file's metadata, as a JSON object under "units".
func newParquet(w io.Writer, name string, columns []schemas.Column, types []reflect.Type, rowsInGroup int64) (*parquet.GenericWriter[any], error) {
	// Only a struct's schema keeps its columns in order.
	var fields []reflect.StructField
	units := map[string]string{}
	for i, column := range columns {
		if _, repeated := units[column.Name]; repeated || column.Name == "-" || strings.Contains(column.Name, ",") {
			return nil, fmt.Errorf("Parquet cannot hold the column %q; export as CSV", column.Name)
		}
		units[column.Name] = column.Unit
		fields = append(fields, reflect.StructField{Name: fmt.Sprint("F", i), Type: types[i], Tag: reflect.StructTag("parquet:" + strconv.Quote(column.Name))})
	}
	metadata, err := json.Marshal(units)
	return parquet.NewGenericWriter[any](w, parquet.NewSchema(name, parquet.SchemaOf(reflect.New(reflect.StructOf(fields)).Interface())),
		parquet.Compression(&snappy.Codec{}), parquet.MaxRowsPerRowGroup(rowsInGroup),
		parquet.KeyValueMetadata("units", string(metadata)), parquet.KeyValueMetadata("format_version", formats.Version)), err
}
