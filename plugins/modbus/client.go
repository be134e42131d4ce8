package modbus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"slices"
	"time"

	"github.com/simonvetter/modbus"

	"github.com/chipform/chipform/plugins/internal/channels"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

// quiet keeps the library from printing on standard output.
var quiet = log.New(io.Discard, "", 0)

// client never tries a request again. On a serial line, nothing would tell its late answer from that of the next.
type client struct {
	device
	bus     *modbus.ModbusClient
	spans   []span
	written []slot
	safe    []float64
	beats   uint16
}

// span is neighbouring readings, which one request takes.
type span struct {
	table       string
	from, count int
	slots       []slot
	// places are those of its slots among all the readings.
	places []int
}

func spansOf(readings []slot) (spans []span) {
	const longest = 120 // registers in a request
	order := make([]int, len(readings))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(readings[a].table, readings[b].table), readings[a].register-readings[b].register)
	})
	for _, place := range order {
		s := readings[place]
		// A device may refuse a request that takes in an address which it lacks.
		if n := len(spans) - 1; n < 0 || spans[n].table != s.table || s.register > spans[n].from+spans[n].count || spans[n].count >= longest {
			spans = append(spans, span{table: s.table, from: s.register})
		}
		last := &spans[len(spans)-1]
		last.count, last.slots, last.places = max(last.count, s.register+s.size()-last.from), append(last.slots, s), append(last.places, place)
	}
	return spans
}

func (d device) connect(ctx context.Context, l layout, opening schemas.Opening) (_ sdk.Connection, err error) {
	c := &client{device: d, spans: spansOf(l.readings), written: channels.Chosen(l.commands, func(s slot) string { return s.Name }, opening.Writes)}
	for _, w := range channels.Chosen(d.Commands, func(c command) string { return c.Name }, opening.Writes) {
		c.safe = append(c.safe, w.SafeValue())
	}
	configuration := &modbus.ClientConfiguration{Timeout: time.Duration(d.Patience() * float64(time.Second)), Logger: quiet}
	if d.Serial == nil {
		configuration.URL = "tcp://" + d.address()
	} else {
		configuration.URL, configuration.Speed, configuration.StopBits = "rtu://"+d.Serial.Port, uint(d.Serial.Baud), uint(d.Serial.StopBits)
		configuration.Parity = map[string]uint{"none": modbus.PARITY_NONE, "even": modbus.PARITY_EVEN, "odd": modbus.PARITY_ODD}[d.Serial.Parity]
	}
	if c.bus, err = modbus.NewClient(configuration); err == nil {
		err = c.bus.Open()
	}
	if err == nil && d.Serial != nil {
		// An answer to an earlier run may still be on its way. Opening again throws it out.
		select {
		case <-time.After(configuration.Timeout):
		case <-ctx.Done():
		}
		err = errors.Join(c.bus.Close(), c.bus.Open())
	}
	if err != nil {
		return nil, fmt.Errorf("the connection fails: %w. Check the address, the cable, and that the device is on", err)
	}
	if err = c.bus.SetUnitId(uint8(d.UnitID)); err == nil {
		err = c.check()
	}
	if err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

func (c *client) check() error {
	if c.Preset != nil {
		test := []float64{0}
		if err := c.readSpans(spansOf([]slot{labjackTest}), test); err != nil {
			return err
		} else if test[0] != labjackTestValue {
			return fmt.Errorf("the test register reads %#08x, so this is no LabJack T7, or a gateway swaps its words. Check the host", uint32(test[0]))
		}
	}
	// Reading a LabJack's digital line would make it an input.
	outputs := slices.DeleteFunc(slices.Clone(c.written), func(slot) bool { return c.Preset != nil })
	for _, s := range spansOf(outputs) {
		if _, err := c.fetch(s); err != nil {
			return err
		}
	}
	return nil
}

func (c *client) Read(_ float64, values, _ []float64) error { return c.readSpans(c.spans, values) }

func (c *client) readSpans(spans []span, values []float64) error {
	for _, s := range spans {
		words, err := c.fetch(s)
		for i := 0; i < len(s.slots) && err == nil; i++ {
			values[s.places[i]], err = s.slots[i].decode(words[s.slots[i].register-s.from:])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *client) fetch(s span) (words []uint16, err error) {
	var bits []bool
	switch from, count := uint16(s.from), uint16(s.count); s.table {
	case holding:
		words, err = c.bus.ReadRegisters(from, count, modbus.HOLDING_REGISTER)
	case input:
		words, err = c.bus.ReadRegisters(from, count, modbus.INPUT_REGISTER)
	case coil:
		bits, err = c.bus.ReadCoils(from, count)
	default:
		bits, err = c.bus.ReadDiscreteInputs(from, count)
	}
	for _, bit := range bits {
		words = append(words, wordOf(bit))
	}
	return words, c.explain(err, "reading", s.slots[0])
}

func wordOf(bit bool) uint16 {
	if bit {
		return 1
	}
	return 0
}

func (c *client) explain(err error, doing string, s slot) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, modbus.ErrRequestTimedOut):
		return fmt.Errorf("%s %s got no answer within %g s. Check the cable and unit_id, or raise max_age", doing, s.Name, c.Patience())
	case errors.Is(err, modbus.ErrIllegalDataAddress) || errors.Is(err, modbus.ErrIllegalFunction):
		return fmt.Errorf("%s %s is refused: %w. Check its table, and that its register counts from 0", doing, s.Name, err)
	}
	return fmt.Errorf("%s %s fails: %w. Check the connection", doing, s.Name, err)
}

func (c *client) put(s slot, value float64) error {
	words := s.encode(value)
	if s.table == coil {
		return c.explain(c.bus.WriteCoil(uint16(s.register), words[0] > 0), "writing", s)
	} else if len(words) == 1 {
		return c.explain(c.bus.WriteRegister(uint16(s.register), words[0]), "writing", s)
	}
	return c.explain(c.bus.WriteRegisters(uint16(s.register), words), "writing", s)
}

func (c *client) Write(values []float64) error {
	for i, s := range c.written {
		if err := c.put(s, values[i]); err != nil {
			return err
		}
	}
	if c.beats++; c.Heartbeat == nil || c.Heartbeat.Register == nil {
		return nil
	}
	return c.put(c.pulse(), float64(c.beats))
}

// Hold tries every output, since a device that answers late may still obey.
func (c *client) Hold() (first error) {
	for i, s := range c.written {
		first = cmp.Or(first, c.put(s, c.safe[i]))
	}
	return first
}

func (c *client) Close() error { return c.bus.Close() }
