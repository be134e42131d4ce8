package modbus

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/chipform/chipform/plugins/internal/channels"
	"github.com/chipform/chipform/plugins/internal/optional"
	"github.com/chipform/chipform/schemas/units"
)

// The four tables of a device.
const (
	holding  = "holding"
	input    = "input"
	coil     = "coil"
	discrete = "discrete"
)

type location struct {
	Register  *int    `json:"register" range:"[0,65535]" doc:"Its address, from 0: a manual's 40001 is holding register 0."`
	Table     string  `json:"table" choices:"holding,input,coil,discrete" default:"holding" doc:"Where that is."`
	Type      *string `json:"type" choices:"int16,uint16,int32,uint32,float32" doc:"What a register holds. A coil or a discrete input needs none."`
	WordOrder *string `json:"word_order" choices:"high_first,low_first" doc:"That of a 32-bit value, in place of the device's."`
	Terminal  *string `json:"terminal" doc:"With the preset, in place of those four: AIN0 to AIN13, DAC0, DAC1 or FIO0 to FIO7. An analog one is in volts."`
}

// slot is a channel's place on the device.
type slot struct {
	channels.Reading
	table, kind string
	register    int
	lowFirst    bool
}

var terminal = regexp.MustCompile(`^(AIN|DAC|FIO)(\d{1,2})$`)

// labjackTest always holds 0x00112233.
var labjackTest = slot{Reading: channels.Reading{Name: "the test register", Scale: 1}, table: holding, kind: "uint32", register: 55100}

const labjackTestValue = 0x00112233

func (d device) slotOf(s *channels.Sheet, path string, r channels.Reading, l location) slot {
	if l.Terminal != nil {
		return d.terminalOf(s, path, r, l)
	}
	order := optional.Or(l.WordOrder, optional.Or(d.WordOrder, map[bool]string{true: "high_first"}[d.Preset != nil]))
	own := slot{r, l.Table, optional.Or(l.Type, ""), optional.Or(l.Register, 0), order == "low_first"}
	switch {
	case l.Register == nil:
		s.Refuse(path, "No register", "Give register, or with a preset a terminal.")
	case own.isBit() != (l.Type == nil):
		s.Refuse(path+".type", "Type does not fit the table", "A register needs a type, such as \"float32\", and a coil or a discrete input takes none.")
	case own.size() == 2 && order == "":
		s.Refuse(path, "No word order", "Devices differ in which half of a %s comes first, and the wrong one gives a wrong number. Give word_order.", own.kind)
	case own.register+own.size() > 1<<16:
		s.Refuse(path+".register", "Register out of range", "Its second half would lie beyond 65535. Check the address.")
	}
	return own
}

func (d device) terminalOf(s *channels.Sheet, path string, r channels.Reading, l location) slot {
	if d.Preset == nil || l.Register != nil || l.Type != nil || l.WordOrder != nil {
		s.Refuse(path+".terminal", "Terminal does not fit", "A terminal needs the device's preset, and stands in place of register, type and word_order.")
	}
	match := append(terminal.FindStringSubmatch(strings.ToUpper(*l.Terminal)), "", "", "")
	number, _ := strconv.Atoi(match[2])
	switch {
	case match[1] == "AIN" && number <= 13 && !strings.HasPrefix(path, "output"):
		return slot{Reading: r, table: holding, kind: "float32", register: 2 * number}
	case match[1] == "DAC" && number <= 1:
		return slot{Reading: r, table: holding, kind: "float32", register: 1000 + 2*number}
	case match[1] == "FIO" && number <= 7:
		return slot{Reading: r, table: holding, kind: "uint16", register: 2000 + number}
	}
	s.Refuse(path+".terminal", "Unknown terminal", "%.20q is none for this block. A channel reads AIN0 to AIN13; either takes DAC0, DAC1 and FIO0 to FIO7.", *l.Terminal)
	return slot{}
}

func (s slot) isBit() bool { return s.table == coil || s.table == discrete }

func (s slot) size() int {
	if strings.HasSuffix(s.kind, "32") {
		return 2
	}
	return 1
}

func (s slot) limits() (low, high float64) {
	both := map[string][2]float64{
		"": {0, 1}, "int16": {math.MinInt16, math.MaxInt16}, "uint16": {0, math.MaxUint16},
		"int32": {math.MinInt32, math.MaxInt32}, "uint32": {0, math.MaxUint32}, "float32": {-math.MaxFloat32, math.MaxFloat32},
	}[s.kind]
	return both[0], both[1]
}

func (s slot) checkWritten(sheet *channels.Sheet, path string, others []slot) {
	if s.table == input || s.table == discrete {
		sheet.Refuse(path+".table", "Table cannot be written", "Use a holding register or a coil.")
	}
	port := sheet.Channels.Inputs[len(sheet.Channels.Inputs)-1]
	for _, value := range []float64{*port.Min, *port.Max} {
		if low, high := s.limits(); math.Round(s.Raw(value)) < low || math.Round(s.Raw(value)) > high {
			sheet.Refuse(path, "Range does not fit the type", "%s %s would be written as %s, and the register holds from %g to %g. Check min, max and scale.", units.Format(value), s.Unit, units.Format(s.Raw(value)), low, high)
		}
	}
	s.checkApart(sheet, path, others)
}

func (s slot) checkApart(sheet *channels.Sheet, path string, others []slot) {
	for _, other := range others {
		if other.table == s.table && other.register < s.register+s.size() && s.register < other.register+other.size() {
			sheet.Refuse(path, "Registers overlap", "%s is written to the same one. A 32-bit value takes two.", other.Name)
		}
	}
}

func (s slot) decode(words []uint16) (float64, error) {
	whole := uint32(words[0])
	if s.size() == 2 && s.lowFirst {
		whole |= uint32(words[1]) << 16
	} else if s.size() == 2 {
		whole = whole<<16 | uint32(words[1])
	}
	raw := float64(whole)
	switch s.kind {
	case "int16":
		raw = float64(int16(whole))
	case "int32":
		raw = float64(int32(whole))
	case "float32":
		// Swapped halves make a round number so small that it would pass for zero.
		if raw = float64(math.Float32frombits(whole)); raw != 0 && math.Abs(raw) < 1e-37 {
			return 0, fmt.Errorf("%s holds %.2g, which no instrument measures. Check its word_order", s.Name, raw)
		}
	}
	return s.Value(raw), nil
}

// encode saturates, so that nothing wraps round.
func (s slot) encode(value float64) []uint16 {
	low, high := s.limits()
	raw := min(max(s.Raw(value), low), high)
	whole := uint32(int64(math.Round(raw)))
	if s.kind == "float32" {
		if whole = math.Float32bits(float32(raw)); math.Abs(raw) < 1e-30 {
			whole = 0
		}
	}
	if s.size() == 1 {
		return []uint16{uint16(whole)}
	} else if s.lowFirst {
		return []uint16{uint16(whole), uint16(whole >> 16)}
	}
	return []uint16{uint16(whole >> 16), uint16(whole)}
}
