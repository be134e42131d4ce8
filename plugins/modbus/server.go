package modbus

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"

	"github.com/simonvetter/modbus"

	"github.com/chipform/chipform/plugins/internal/channels"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

// emulator serves a device's own registers over TCP.
type emulator struct {
	server         *modbus.ModbusServer
	written, taken []slot
	mutex          sync.Mutex
	words          map[cell]uint16
}

type cell struct {
	table    string
	register int
}

func (d device) emulate(l layout, opening schemas.Opening) (_ sdk.Connection, err error) {
	address := opening.Address
	if address == "" && d.Host != nil {
		host, _, _ := net.SplitHostPort(d.address())
		if parsed, _ := netip.ParseAddr(host); parsed.IsLoopback() || host == "localhost" {
			address = d.address()
		}
	}
	if address == "" {
		return nil, errors.New("the rig serves TCP, and by itself only on this computer. Set the device's host to one such as 127.0.0.1:5020, or give -listen")
	}
	e := &emulator{written: channels.Chosen(l.readings, func(s slot) string { return s.Name }, opening.Writes), taken: l.commands, words: map[cell]uint16{}}
	for i, s := range l.readings {
		low, _ := d.Readings[i].Min.In(s.Unit)
		high, _ := d.Readings[i].Max.In(s.Unit)
		e.store(s, min(max(0, low), high))
	}
	for i, s := range l.commands {
		e.store(s, d.Commands[i].SafeValue())
	}
	if d.Preset != nil {
		e.store(labjackTest, labjackTestValue)
	}
	if d.Heartbeat != nil && d.Heartbeat.Register != nil {
		e.store(d.pulse(), 0)
	}
	if e.server, err = modbus.NewServer(&modbus.ServerConfiguration{URL: "tcp://" + address, Logger: quiet}, e); err == nil {
		err = e.server.Start()
	}
	if err != nil {
		return nil, fmt.Errorf("the rig cannot listen: %w. Choose another port, above 1023", err)
	}
	return e, nil
}

func (e *emulator) store(s slot, value float64) {
	for i, word := range s.encode(value) {
		e.words[cell{s.table, s.register + i}] = word
	}
}

func (e *emulator) Write(values []float64) error {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	for i, s := range e.written {
		e.store(s, values[i])
	}
	return nil
}

func (e *emulator) Read(_ float64, values, _ []float64) error {
	for i, s := range e.taken {
		words, err := e.access(s.table, uint16(s.register), uint16(s.size()), nil)
		if err == nil {
			values[i], err = s.decode(words)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Hold has nothing to do: a rig that has stopped answers nobody, which stops the run.
func (e *emulator) Hold() error  { return nil }
func (e *emulator) Close() error { return e.server.Stop() }

// access writes the given words, if there are any, and reads.
func (e *emulator) access(table string, from, count uint16, given []uint16) (words []uint16, _ error) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	for i := range int(count) {
		at := cell{table, int(from) + i}
		if _, exists := e.words[at]; !exists {
			return nil, modbus.ErrIllegalDataAddress
		} else if given != nil {
			e.words[at] = given[i]
		}
		words = append(words, e.words[at])
	}
	return words, nil
}

func (e *emulator) accessBits(table string, from, count uint16, given []bool) (bits []bool, _ error) {
	var words []uint16
	for _, bit := range given {
		words = append(words, wordOf(bit))
	}
	words, err := e.access(table, from, count, words)
	for _, word := range words {
		bits = append(bits, word > 0)
	}
	return bits, err
}

func (e *emulator) HandleCoils(r *modbus.CoilsRequest) ([]bool, error) {
	return e.accessBits(coil, r.Addr, r.Quantity, r.Args)
}

func (e *emulator) HandleDiscreteInputs(r *modbus.DiscreteInputsRequest) ([]bool, error) {
	return e.accessBits(discrete, r.Addr, r.Quantity, nil)
}

func (e *emulator) HandleHoldingRegisters(r *modbus.HoldingRegistersRequest) ([]uint16, error) {
	return e.access(holding, r.Addr, r.Quantity, r.Args)
}

func (e *emulator) HandleInputRegisters(r *modbus.InputRegistersRequest) ([]uint16, error) {
	return e.access(input, r.Addr, r.Quantity, nil)
}
