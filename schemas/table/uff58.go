package table

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strings"
)

// uffAxis is a record that describes the abscissa, the ordinate or its denominator.
type uffAxis struct {
	quantity, label, unit string
	// toSI is 1, unless the unit comes from dataset 164.
	toSI float64
}

// uffQuantities holds the specific data types that matter here, with their SI units.
var uffQuantities = map[int][2]string{
	8: {"displacement", "m"}, 9: {"force", "N"}, 11: {"velocity", "m/s"}, 12: {"acceleration", "m/s²"}, 13: {"force", "N"}, 17: {"time", "s"}, 18: {"frequency", "Hz"},
}

var responseQuantities = map[string]string{"displacement": "receptance", "velocity": "mobility", "acceleration": "accelerance"}

// columns cuts a field from a record. Some writers count a letter such as ² as two columns.
func columns(record string, from, to int) string {
	letters := []rune(record)
	if extra := len(record) - len(letters); extra > 0 && from < len(record) && from > 0 && record[from-1] == ' ' && record[from] != ' ' && (from > len(letters) || letters[from-1] != ' ') {
		return strings.TrimSpace(record[from:min(to+extra, len(record))])
	}
	return strings.TrimSpace(string(letters[min(from, len(letters)):min(to, len(letters))]))
}

func integer(record string, from, to int) int {
	return int(append(fortran(nil, columns(record, from, to)), 0)[0])
}

func (u *uff) axis(record string) uffAxis {
	known := uffQuantities[integer(record, 0, 10)]
	a := uffAxis{quantity: known[0], label: tidyUnit(columns(record, 26, 46)), unit: tidyUnit(columns(record, 47, 80)), toSI: 1}
	switch {
	case a.unit != "" || a.quantity == "":
	case a.quantity == "time" || a.quantity == "frequency":
		a.unit = known[1] // the format has no other
	case u.length > 0 && a.quantity == "force":
		a.unit, a.toSI = known[1], 1/u.force
	case u.length > 0:
		a.unit, a.toSI = known[1], 1/u.length
	}
	return a
}

func quotient(above, below string) string {
	group := func(unit string) string {
		if strings.ContainsAny(unit, "/* ·") {
			return "(" + unit + ")"
		}
		return unit
	}
	return group(above) + "/" + group(below)
}

// describeFunction makes the channel of a function, and gives the factor for its values.
func (u *uff) describeFunction(records []string) (*Channel, float64) {
	const response, coherence = 4, 6
	kind, above, below := integer(records[5], 0, 5), u.axis(records[8]), u.axis(records[9])
	node, direction := integer(records[5], 41, 51), integer(records[5], 51, 55)
	if kind > 1 && kind != response && above.toSI != 1 {
		above.unit, above.toSI = "", 1 // a spectrum may hold the square
	}
	name := cmp.Or(tidyUnit(records[0]), tidyUnit(columns(records[5], 31, 41)), above.label, "function")
	if size := max(direction, -direction); node > 0 && size > 0 && size < 7 {
		name += fmt.Sprintf(" %d%s%s", node, map[bool]string{true: "+", false: "-"}[direction > 0], strings.Fields("x y z rx ry rz")[size-1])
	}
	c := u.channel(name, above.unit)
	c.Node, c.Direction, c.Quantity = node, direction, above.quantity
	c.AtForce = node > 0 && node == integer(records[5], 66, 76) && direction*direction == integer(records[5], 76, 80)*integer(records[5], 76, 80)
	switch {
	case kind == coherence:
		c.Quantity, c.Unit = "coherence", "1"
		return c, 1
	case kind > 1 && kind != response:
		c.Quantity = ""
	case kind == response || below.quantity == "force":
		if c.Quantity = ""; below.quantity == "force" || below.quantity == "" {
			c.Quantity = responseQuantities[above.quantity]
		}
		if whole := Measures(above.unit, "m/N") || Measures(above.unit, "m/s/N") || Measures(above.unit, "m/s²/N"); !whole && above.unit != "" && below.unit != "" {
			c.Unit = quotient(above.unit, below.unit)
			return c, above.toSI / below.toSI
		} else if !whole && (c.Quantity != "" || !strings.Contains(above.unit, "/")) {
			c.Unit, above.toSI = "", 1
		}
	}
	return c, above.toSI
}

// function reads a dataset 58, or a 58b with that first line.
func (u *uff) function(binaryHead []string) error {
	records, err := u.records(11)
	if err != nil {
		return err
	}
	form := fortran(nil, records[6])
	if len(form) < 5 || !slices.Contains([]float64{2, 4, 5, 6}, form[0]) || form[1] < 0 || form[1] > largestFile {
		return fmt.Errorf("line %d does not give the type, count and spacing of a function; export it again", u.start+7)
	}
	c, factor := u.describeFunction(records)
	abscissa, count, double := u.axis(records[7]), int(form[1]), form[0] == 4 || form[0] == 6
	c.Axis = &Axis{Name: cmp.Or(abscissa.quantity, abscissa.label), Unit: abscissa.unit, Start: form[3], Step: form[4]}
	parts, factors := []*Channel{c}, []float64{factor}
	if form[0] >= 5 {
		c.Imaginary = u.hidden(c.Name, c.Unit)
		parts, factors = append(parts, c.Imaginary), append(factors, factor)
	}
	if form[2] == 0 {
		c.Axis.Values = u.hidden(c.Axis.Name, c.Axis.Unit)
		parts, factors = slices.Insert(parts, 0, c.Axis.Values), slices.Insert(factors, 0, 1)
	}
	taken, total := 0, count*len(parts)
	take := func(value float64) {
		if i := taken % len(parts); taken < total {
			parts[i].add(value * factors[i])
			taken++
		}
	}
	closed := false
	if binaryHead != nil {
		err = u.binaryValues(binaryHead, count, len(parts), double, form[2] == 0, take)
	}
	for binaryHead == nil && taken < total && !closed {
		line, more := u.next()
		if closed = !more || isDelimiter(line); !closed {
			u.numbers = fortran(u.numbers[:0], line)
			for _, value := range u.numbers {
				take(value)
			}
		}
	}
	if err != nil {
		return err
	} else if taken < total {
		return u.cutShort(fmt.Sprintf("after %d of its %d points", taken/len(parts), count))
	} else if c.Axis.Values != nil {
		c.Axis = c.Axis.Values.AsAxis()
	}
	return u.finishFunction()
}

// finishFunction passes padding and stray bytes, which may share a line with the closing -1.
func (u *uff) finishFunction() error {
	for line, more := u.next(); more; line, more = u.next() {
		if isDelimiter(line) || bytes.HasSuffix(bytes.TrimRight(line, " "), []byte("    -1")) {
			return nil
		}
	}
	return u.cutShort("without its closing -1")
}

func (u *uff) binaryValues(head []string, count, parts int, double, uneven bool, take func(float64)) error {
	if len(head) < 5 || head[2] != "2" {
		return fmt.Errorf("the binary numbers of the dataset in line %d are not IEEE 754; export it as text", u.start)
	}
	order, widths := binary.ByteOrder(binary.LittleEndian), slices.Repeat([]int{4}, parts)
	if head[1] == "2" {
		order = binary.BigEndian
	}
	size := 4 * parts
	if double {
		// By the format an uneven abscissa stays single, but not every writer keeps to that.
		if widths, size = slices.Repeat([]int{8}, parts), 8*parts; uneven && head[4] != fmt.Sprint(count*size) {
			widths[0], size = 4, size-4
		}
	}
	single, wide, point := floatDecoder(order, 4), floatDecoder(order, 8), make([]byte, size)
	for done := range count {
		if _, err := io.ReadFull(u.Reader, point); err != nil {
			return u.cutShort(fmt.Sprintf("after %d of its %d points", done, count))
		}
		at := 0
		for _, width := range widths {
			if width == 4 {
				take(single(point[at:]))
			} else {
				take(wide(point[at:]))
			}
			at += width
		}
	}
	return nil
}
