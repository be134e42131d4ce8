package table

import (
	"bufio"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
)

// The types of a MAT file's elements, and the classes of its arrays.
const (
	matMatrix     = 14
	matCompressed = 15

	matCell, matStruct      = 1, 2
	matDouble, matLastClass = 6, 15
	matComplex              = 0x800
)

// matWidths has the bytes of each numeric type.
var matWidths = map[uint32]int{1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 4, 9: 8, 12: 8, 13: 8}

// mat reads a MAT file of level 5. Each column of a numeric array becomes a channel.
type mat struct {
	*File
	order binary.ByteOrder
	// variable is the one that is being read.
	variable string
	rate     float64
}

var errDamaged = errors.New("its structure is broken")

func (f *File) readMAT(r *bufio.Reader) error {
	var head [128]byte
	m, place := &mat{File: f, order: binary.LittleEndian}, int64(len(head))
	if n, err := io.ReadFull(r, head[:]); err != nil {
		return cutAt(int64(n))
	} else if strings.HasPrefix(string(head[:]), "MATLAB 7.3") {
		return errors.New("the format is MATLAB's 7.3, which is HDF5; save it again with save(…, '-v7')")
	} else if string(head[126:]) == "MI" {
		m.order = binary.BigEndian
	}
	for _, err := r.Peek(1); err == nil; _, err = r.Peek(1) {
		m.variable = ""
		kind, body, err := m.tag(r)
		size := body.N
		if err == nil {
			err = m.topLevel(kind, body)
		}
		if errors.Is(err, errTooManyChannels) {
			return err
		} else if err != nil {
			return fmt.Errorf("the variable %q that starts at byte %d is cut short or damaged (%w); copy the file again", m.variable, place, err)
		}
		place += 8 + size
	}
	f.Layout = "level 5"
	f.settle()
	f.Align()
	m.takeRate()
	return nil
}

func (m *mat) topLevel(kind uint32, body *io.LimitedReader) error {
	inner := body
	if kind == matCompressed {
		unpacked, err := zlib.NewReader(body)
		if err != nil {
			return err
		}
		if kind, inner, err = m.tag(bufio.NewReader(unpacked)); err != nil {
			return err
		}
	}
	if kind == matMatrix {
		if err := m.array(inner, "", 0); err != nil {
			return err
		}
	}
	return errors.Join(skip(inner), skip(body))
}

func skip(body *io.LimitedReader) error {
	_, err := io.CopyN(io.Discard, body, body.N)
	return err
}

// tag opens an element. A small one has its data in the tag.
func (m *mat) tag(r io.Reader) (kind uint32, body *io.LimitedReader, err error) {
	var tag [8]byte
	_, err = io.ReadFull(r, tag[:])
	if kind = m.order.Uint32(tag[:]); kind>>16 != 0 {
		return kind & 0xFFFF, &io.LimitedReader{R: strings.NewReader(string(tag[4:])), N: int64(min(kind>>16, 4))}, err
	}
	return kind, &io.LimitedReader{R: r, N: int64(m.order.Uint32(tag[4:]))}, err
}

// element hands one to use, and then passes its rest and its padding.
func (m *mat) element(r io.Reader, use func(kind uint32, body *io.LimitedReader) error) error {
	kind, body, err := m.tag(r)
	if err != nil {
		return err
	}
	padding := -body.N & 7
	if err = use(kind, body); err == nil {
		err = skip(body)
	}
	if err == nil && body.R == r {
		// Some writers leave out the last padding.
		_, _ = io.CopyN(io.Discard, r, padding)
	}
	return err
}

func (m *mat) short(r io.Reader) (data []byte, _ error) {
	const longest = 1 << 20
	err := m.element(r, func(_ uint32, body *io.LimitedReader) (err error) {
		if body.N > longest {
			return errDamaged
		}
		data, err = io.ReadAll(body)
		return err
	})
	return data, err
}

func (m *mat) array(r *io.LimitedReader, name string, depth int) (err error) {
	const deepest = 20
	if r.N == 0 || depth > deepest {
		return nil
	}
	var flags, sizes, own []byte
	if flags, err = m.short(r); err != nil || len(flags) < 4 {
		return errors.Join(err, errDamaged)
	}
	class := m.order.Uint32(flags) & 0xFF
	if class > matLastClass || class > matStruct && class < matDouble {
		return nil // text, objects and sparse arrays
	}
	if sizes, err = m.short(r); err == nil {
		own, err = m.short(r)
	}
	if err != nil || len(sizes) < 8 {
		return errors.Join(err, errDamaged)
	}
	if name += strings.ToValidUTF8(string(own), "?"); depth == 0 {
		m.variable = name
	}
	rows, count := int(m.order.Uint32(sizes)), 1.0
	for at := 0; at+4 <= len(sizes); at += 4 {
		count *= float64(m.order.Uint32(sizes[at:]))
	}
	switch {
	case count > float64(r.N):
		return errDamaged
	case count == 0 || name == "":
		return nil
	case class <= matStruct:
		return m.members(r, name, class, int(count), depth)
	}
	return m.numbers(r, name, rows, int(count)/rows, m.order.Uint32(flags)&matComplex != 0)
}

func (m *mat) members(r *io.LimitedReader, name string, class uint32, count, depth int) error {
	fields := []string{""}
	if class == matStruct {
		length, err := m.short(r)
		names, other := m.short(r)
		if err != nil || other != nil || len(length) < 4 || m.order.Uint32(length) == 0 {
			return errors.Join(err, other, errDamaged)
		}
		fields = nil
		for size := int(m.order.Uint32(length)); len(names) >= size; names = names[size:] {
			field, _, _ := strings.Cut(string(names[:size]), "\x00")
			fields = append(fields, "."+strings.ToValidUTF8(field, "?"))
		}
	}
	for i := 0; i < count && fields != nil; i++ {
		for _, field := range fields {
			if count > 1 {
				field = fmt.Sprintf("(%d)%s", i+1, field)
			}
			if err := m.element(r, func(_ uint32, body *io.LimitedReader) error { return m.array(body, name+field, depth+1) }); err != nil {
				return err
			}
		}
	}
	return nil
}

// numbers takes the longer side of an array for its samples.
func (m *mat) numbers(r io.Reader, name string, rows, columns int, isComplex bool) error {
	if rows*columns == 1 {
		return m.element(r, func(kind uint32, body *io.LimitedReader) error {
			return m.values(kind, body, 1, func(_ int, value float64) {
				if own := key(name[strings.LastIndex(name, ".")+1:]); own == "fs" || strings.HasSuffix(own, "samplerate") || strings.HasSuffix(own, "samplingrate") {
					m.rate = value
				}
			})
		})
	}
	channels := make([]*Channel, 0, min(rows, columns, mostChannels))
	for i := range min(rows, columns) {
		if len(m.all) > mostChannels {
			return errTooManyChannels
		} else if min(rows, columns) == 1 {
			channels = append(channels, m.channel(name, ""))
		} else {
			channels = append(channels, m.channel(fmt.Sprintf("%s(%d)", name, i+1), ""))
		}
	}
	part := func(kind uint32, body *io.LimitedReader) error {
		return m.values(kind, body, rows*columns, func(i int, value float64) {
			if rows >= columns {
				channels[i/rows].add(value)
			} else {
				channels[i%rows].add(value)
			}
		})
	}
	if err := m.element(r, part); err != nil || !isComplex {
		return err
	}
	for i, c := range channels {
		c.Imaginary = m.hidden(c.Name, "")
		channels[i] = c.Imaginary
	}
	return m.element(r, part)
}

func (m *mat) values(kind uint32, body *io.LimitedReader, count int, take func(i int, value float64)) error {
	const single, double, firstLong = 7, 9, 12
	width := matWidths[kind]
	if width == 0 || body.N != int64(count)*int64(width) {
		return errDamaged
	}
	decode := floatDecoder(m.order, width)
	if signed := kind%2 == 1 && kind < firstLong || kind == firstLong; kind != single && kind != double {
		decode = func(b []byte) float64 {
			var bits uint64
			for i := range width {
				if m.order == binary.LittleEndian {
					i = width - 1 - i
				}
				bits = bits<<8 | uint64(b[i])
			}
			if shift := 64 - 8*width; signed {
				return float64(int64(bits<<shift) >> shift)
			}
			return float64(bits)
		}
	}
	block := make([]byte, min(body.N, 1<<15))
	for i := 0; i < count; {
		n, err := io.ReadFull(body, block[:min(int64(len(block)), body.N)])
		if err != nil {
			return err
		}
		for at := 0; at < n; at, i = at+width, i+1 {
			take(i, decode(block[at:]))
		}
	}
	return nil
}

// takeRate uses a scalar such as Fs. It confirms the unit of a vector of times, or stands in for one.
func (m *mat) takeRate() {
	if !(m.rate > 1e-9 && m.rate < 1e15) {
		return
	}
	longest := 0
	for _, c := range m.Channels {
		longest = max(longest, c.Points)
	}
	for _, c := range m.Channels {
		if c.Axis.IsTime() && math.Abs(c.Axis.Step*m.rate-1) < 1e-4 {
			c.Axis.Unit, c.Axis.Values.Unit, c.Axis.Step = "s", "s", 1/m.rate
		} else if c.Axis == nil && c.Points == longest && c.Imaginary == nil {
			c.Axis = &Axis{Name: "time", Unit: "s", Step: 1 / m.rate}
		}
	}
}
