package table

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"reflect"
	"slices"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
)

// Sweep is a table of plans, which can be read many times.
type Sweep struct {
	Variables, Outputs []schemas.Column
	// Sampled adds each row's seed.
	Sampled bool
	Each    func(func(formats.Combination) error) error
}

// columns keeps every name apart: one that is taken gets the prefix that it has in a spec.
func (s Sweep) columns() []schemas.Column {
	own := []schemas.Column{{Name: "verdict"}, {Name: "reason"}}
	if s.Sampled {
		own = append(own, schemas.Column{Name: "seed"})
	}
	var columns []schemas.Column
	for i, column := range slices.Concat(s.Variables, s.Outputs) {
		if slices.ContainsFunc(slices.Concat(own, columns), func(c schemas.Column) bool { return c.Name == column.Name }) {
			column.Name = map[bool]string{true: "var.", false: "output."}[i < len(s.Variables)] + column.Name
		}
		columns = append(columns, column)
	}
	return append(columns, own...)
}

func (s Sweep) eachRow(do func(cells []any) error) error {
	return s.Each(func(c formats.Combination) error {
		var cells []any
		for _, column := range s.Variables {
			cells = append(cells, c.Variables[column.Name].Value)
		}
		for _, column := range s.Outputs {
			cells = append(cells, c.Outputs[column.Name].Value)
		}
		if cells = append(cells, string(c.Verdict), c.Reason); c.Seed != nil {
			cells = append(cells, *c.Seed)
		}
		return do(cells)
	})
}

// textOf gives a list or an object as JSON, and null as nothing.
func textOf(cell any) string {
	switch v := cell.(type) {
	case nil:
		return ""
	case string:
		return v
	case float64:
		return strconv.FormatFloat(v+0, 'g', 12, 64)
	}
	encoded, _ := json.Marshal(cell)
	return string(encoded)
}

// CSV writes the variables, the outputs and the verdict of each plan.
func (s Sweep) CSV(w io.Writer) error {
	out, line := csv.NewWriter(w), []string{}
	for _, column := range s.columns() {
		line = append(line, heading(column))
	}
	err := errors.Join(out.Write(line), s.eachRow(func(cells []any) error {
		for i, cell := range cells {
			line[i] = textOf(cell)
			if _, isText := cell.(string); isText {
				line[i] = asText(line[i])
			}
		}
		return out.Write(line)
	}))
	out.Flush()
	return errors.Join(err, out.Error())
}

// JSON writes the response with the combinations in it.
func (s Sweep) JSON(w io.Writer, response formats.Response) error {
	return streamed(w, response, "combinations", func(add func([]byte) error) error {
		return s.Each(func(c formats.Combination) error {
			line, err := json.Marshal(c)
			return errors.Join(err, add(line))
		})
	})
}

// Parquet gives a column the type of its values, or text if they differ. Any cell may be null.
func (s Sweep) Parquet(w io.Writer) error {
	columns, text := s.columns(), reflect.TypeFor[*string]()
	types := make([]reflect.Type, len(columns))
	err := s.eachRow(func(cells []any) error {
		for i, cell := range cells {
			switch cell.(type) {
			case nil:
			case float64, bool, uint64:
				if own := reflect.PointerTo(reflect.TypeOf(cell)); types[i] == nil || types[i] == own {
					types[i] = own
				} else {
					types[i] = text
				}
			default:
				types[i] = text
			}
		}
		return nil
	})
	for i := range types {
		types[i] = cmp.Or(types[i], reflect.TypeFor[*float64]())
	}
	writer, opening := newParquet(w, "sweep", columns, types, 1<<13)
	if err = errors.Join(err, opening); err != nil {
		return err
	}
	err = s.eachRow(func(cells []any) error {
		row := make(parquet.Row, len(cells))
		for i, cell := range cells {
			if row[i] = parquet.NullValue().Level(0, 0, i); cell != nil && types[i] == text {
				row[i] = parquet.ValueOf(textOf(cell)).Level(0, 1, i)
			} else if cell != nil {
				row[i] = parquet.ValueOf(cell).Level(0, 1, i)
			}
		}
		_, err := writer.WriteRows([]parquet.Row{row})
		return err
	})
	return errors.Join(err, writer.Close())
}
