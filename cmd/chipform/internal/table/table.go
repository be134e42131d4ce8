// Package table writes rows of numbers as CSV, Parquet or JSON, one row at a time.
package table

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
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

// CSV writes a header such as "time [s]", and then the rows.
func CSV(w io.Writer, source Source) error {
	var header []string
	for _, column := range source.Columns {
		name := column.Name + " [" + column.Unit + "]"
		// A spreadsheet would take such a name for a formula.
		if strings.ContainsAny(name[:1], "=+-@\t\r") {
			name = "'" + name
		}
		header = append(header, name)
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
	head, err := json.Marshal(response)
	if err != nil {
		return err
	}
	line, separator := append(bytes.TrimSuffix(head, []byte("}")), `,"rows":[`...), ""
	err = source.each(func(row []float64) error {
		line, separator = append(appendRow(append(line, separator+"\n["...), row), ']'), ","
		_, err := w.Write(line)
		line = line[:0]
		return err
	})
	_, closing := w.Write(append(line, "]}\n"...))
	return errors.Join(err, closing)
}

// Parquet writes one column of doubles for each name. The units are in the
// file's metadata, as a JSON object under "units".
func Parquet(w io.Writer, source Source) error {
	// Only a struct's schema keeps its columns in order.
	var fields []reflect.StructField
	units := map[string]string{}
	for i, column := range source.Columns {
		if _, repeated := units[column.Name]; repeated || column.Name == "-" || strings.Contains(column.Name, ",") {
			return fmt.Errorf("Parquet cannot hold the column %q; export as CSV", column.Name)
		}
		units[column.Name] = column.Unit
		fields = append(fields, reflect.StructField{Name: fmt.Sprint("F", i), Type: reflect.TypeFor[float64](), Tag: reflect.StructTag("parquet:" + strconv.Quote(column.Name))})
	}
	metadata, err := json.Marshal(units)
	if err != nil {
		return err
	}
	writer := parquet.NewWriter(w, parquet.NewSchema("trace", parquet.SchemaOf(reflect.New(reflect.StructOf(fields)).Interface())),
		parquet.Compression(&snappy.Codec{}), parquet.MaxRowsPerRowGroup(1<<17),
		parquet.KeyValueMetadata("units", string(metadata)), parquet.KeyValueMetadata("format_version", formats.Version))
	rows := []parquet.Row{make(parquet.Row, len(fields))}
	err = source.each(func(row []float64) error {
		for i, value := range row {
			rows[0][i] = parquet.DoubleValue(value).Level(0, 0, i)
		}
		_, err := writer.WriteRows(rows)
		return err
	})
	return errors.Join(err, writer.Close())
}
