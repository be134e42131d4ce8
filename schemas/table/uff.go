package table

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/cmplx"
	"slices"
	"strconv"
	"strings"

	"github.com/chipform/chipform/schemas/textfile"
)

// uff reads a Universal File: datasets between lines of "-1".
type uff struct {
	*File
	*lines
	dataset string
	// start is the dataset's first line.
	start int
	// length and force are the file's units in one of SI, or 0 before a dataset 164.
	length, force float64
	numbers       []float64
}

func isDelimiter(line []byte) bool {
	line = bytes.TrimRight(line, " \t")
	return len(line) <= 6 && string(bytes.TrimLeft(line, " ")) == "-1" || bytes.HasSuffix(line, []byte("    -1")) && len(line) < 20 && !bytes.ContainsAny(line[:len(line)-6], "0123456789")
}

func (f *File) readUFF(text *lines) error {
	u, seen := &uff{File: f, lines: text}, map[string]bool{}
	for line, more := text.next(); more; line, more = text.next() {
		if !isDelimiter(line) {
			continue
		}
		for more && (isDelimiter(line) || len(bytes.TrimSpace(line)) == 0) {
			line, more = text.next()
		}
		head := strings.Fields(string(line))
		if len(head) == 0 {
			break
		}
		u.dataset, u.start = head[0], text.number
		read, known := map[string]func() error{
			"58": func() error { return u.function(nil) }, "58b": func() error { return u.function(head) },
			"55": u.mode, "15": u.nodes, "2411": u.nodes, "164": u.unitSystem,
		}[u.dataset]
		if !known {
			read = u.finish
		} else {
			seen[u.dataset] = true
		}
		if err := read(); err != nil {
			return err
		} else if len(f.all) > mostChannels {
			return errTooManyChannels
		}
	}
	if len(seen) == 0 {
		return errors.New("there is none of the datasets that Chipform reads; export functions as 58 or 58b, shapes as 55, and nodes as 15")
	}
	f.Layout = "datasets " + strings.Join(slices.Sorted(maps.Keys(seen)), ", ")
	f.settle()
	return nil
}

func (u *uff) cutShort(what string) error {
	return fmt.Errorf("the dataset %s that starts in line %d ends %s, at line %d, so the file is cut short or damaged; copy it again", u.dataset, u.start, what, u.number)
}

// finish passes the rest of a dataset.
func (u *uff) finish() error {
	for line, more := u.next(); more; line, more = u.next() {
		if isDelimiter(line) {
			return nil
		}
	}
	return u.cutShort("without its closing -1")
}

// records reads lines of a header, which may be in any code page.
func (u *uff) records(count int) (records []string, _ error) {
	for range count {
		line, more := u.next()
		if !more || u.cut {
			return nil, u.cutShort("in its header")
		}
		text, _, err := textfile.Decode(bytes.ReplaceAll(line, []byte{0}, []byte{' '}))
		if err != nil {
			return nil, u.cutShort("in its header")
		}
		records = append(records, text)
	}
	return records, nil
}

// fortran appends the numbers of a line, which may touch, and stops at anything else.
func fortran[T string | []byte](numbers []float64, line T) []float64 {
	at := 0
	digits := func() (count int) {
		for ; at < len(line) && line[at]-'0' <= 9; at++ {
			count++
		}
		return count
	}
	one := func(of string) bool {
		found := at < len(line) && strings.IndexByte(of, line[at]) >= 0
		if found {
			at++
		}
		return found
	}
	for {
		for one(" \t,") {
		}
		start, text := at, ""
		one("+-")
		if count := digits(); one(".") && digits()+count == 0 || at == start {
			return numbers
		} else if mantissa := at; one("eEdD") {
			one("+-")
			// With no sign or space after it, the next number's first digit follows the exponent's.
			if digits() > 2 && at < len(line) && line[at] == '.' {
				at--
			}
			text = string(line[start:mantissa]) + "e" + string(line[mantissa+1:at])
		} else if count <= 1 && mantissa-start > 3 && one("+-") && digits() == 3 && (at == len(line) || line[at] != '.') {
			text = string(line[start:mantissa]) + "e" + string(line[mantissa:at]) // three digits leave no room for the E
		} else {
			at, text = mantissa, string(line[start:mantissa])
		}
		value, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return numbers
		}
		numbers = append(numbers, value)
	}
}

// rest returns the numbers up to the dataset's end.
func (u *uff) rest() (numbers []float64, _ error) {
	const most = 8 << 20
	for line, more := u.next(); more; line, more = u.next() {
		if isDelimiter(line) {
			return numbers, nil
		} else if numbers = fortran(numbers, line); len(numbers) > most {
			return nil, fmt.Errorf("the dataset %s in line %d has over a million nodes; export fewer", u.dataset, u.start)
		}
	}
	return nil, u.cutShort("without its closing -1")
}

func (u *uff) unitSystem() error {
	if _, err := u.records(1); err != nil {
		return err
	}
	factors, err := u.rest()
	if err != nil {
		return err
	} else if len(factors) < 2 || min(factors[0], factors[1]) < 1e-20 || max(factors[0], factors[1]) > 1e20 {
		return fmt.Errorf("the dataset 164 in line %d has no factors of length and force above 0; export it again", u.start)
	}
	u.length, u.force = factors[0], factors[1]
	return nil
}

func (u *uff) nodes() error {
	const perNode = 7
	numbers, err := u.rest()
	if err == nil && len(numbers)%perNode != 0 {
		return u.cutShort("within a node")
	}
	for n := range slices.Chunk(numbers, perNode) {
		node := Node{Label: int(n[0]), Place: [3]float64(n[4:]), Local: n[1] > 1 || n[2] > 1}
		for axis := 0; axis < 3 && u.length > 0; axis++ {
			node.Place[axis], node.Unit = node.Place[axis]/u.length, "m"
		}
		u.Nodes = append(u.Nodes, node)
	}
	return err
}

// mode reads a normal or a complex mode, and passes over other results.
func (u *uff) mode() error {
	const normal, complexPole, complexData = 2, 3, 5
	records, err := u.records(7)
	if err != nil {
		return err
	}
	kinds, counts := fortran(nil, records[5]), fortran(nil, records[6])
	numbers, err := u.rest()
	if err != nil || len(kinds) < 6 || len(counts) < 2 || kinds[1] != normal && kinds[1] != complexPole || kinds[5] < 3 || kinds[5] > 9 {
		return err
	}
	parts, parameters := 1, int(min(max(counts[1], 0), 100))
	if kinds[4] == complexData {
		parts = 2
	}
	perNode := 1 + parts*int(kinds[5])
	if len(numbers) < parameters || (len(numbers)-parameters)%perNode != 0 {
		return u.cutShort("within a node")
	}
	own := append(slices.Clone(numbers[:parameters]), 0, 0, 0, 0)
	m := Mode{Frequency: own[0], Damping: own[2] + own[3]/2, Shape: map[int][3]complex128{}}
	if pole := complex(own[0], own[1]); kinds[1] == complexPole && pole != 0 {
		m.Frequency, m.Damping = cmplx.Abs(pole)/(2*math.Pi), -real(pole)/cmplx.Abs(pole)
	} else if u.length > 0 {
		m.Mass = own[1] * u.length / u.force
	}
	for n := range slices.Chunk(numbers[parameters:], perNode) {
		var motion [3]complex128
		for axis := range motion {
			if motion[axis] = complex(n[1+parts*axis], 0); parts == 2 {
				motion[axis] += complex(0, n[2+2*axis])
			}
		}
		m.Shape[int(n[0])] = motion
	}
	u.Modes = append(u.Modes, m)
	return nil
}
