package main

import (
	"io"
	"log"
	"math"
	"net"
	"sync"
	"testing"
	"time"

	"github.com/simonvetter/modbus"
)

// plc is a lathe whose PLC takes a feed override over Modbus. It cuts from 40 mm to 37 mm, at 60 mm/min as programmed.
type plc struct {
	port  string
	mutex sync.Mutex
	now   plcState
	moved time.Time
}

type plcState struct {
	requests, writes, parts int
	// starts presses cycle start at the first heartbeat, and byHand ignores the override from outside.
	starts, byHand, running      bool
	z, scale, hardness, override float64
	force, idle, spoilt          float64
	// told is true once a reading has said that the program has ended.
	told bool
	// delays run from the answer with a reading to the next command.
	delays   []float64
	answered time.Time
}

func newPLC(t testing.TB) *plc {
	p := &plc{now: plcState{z: 40, hardness: 1, override: 1, told: true}}
	// Another test may take a port between the finding and the listening.
	eventually(t, "the PLC listens", func() bool {
		probe, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil || probe.Close() != nil {
			return false
		}
		_, p.port, _ = net.SplitHostPort(probe.Addr().String())
		server, _ := modbus.NewServer(&modbus.ServerConfiguration{URL: "tcp://127.0.0.1:" + p.port, Logger: log.New(io.Discard, "", 0)}, p)
		t.Cleanup(func() { _ = server.Stop() })
		return server.Start() == nil
	})
	return p
}

func (p *plc) spec() string {
	return with(controlledBy(plcBlock), "PORT", p.port, "depth     = 2", "depth = 2\nfrom = 37\nto = 40", "# CONTROLLER", "factor = 8\nsample_rate = 200\n# CONTROLLER", "axial_stiffness = 3", "")
}

func (p *plc) folder(t *testing.T) string { return folderWith(t, p.spec()) }

func (p *plc) change(do func(*plcState)) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	do(&p.now)
}

func (p *plc) state() (s plcState) {
	p.change(func(now *plcState) { s = *now })
	return s
}

func (p *plc) advance(s *plcState) {
	elapsed, feed := time.Since(p.moved).Seconds(), s.scale*s.override
	if p.moved = time.Now(); s.byHand {
		feed = 1
	}
	if !s.running {
		feed = 0
	}
	if s.z -= feed * min(elapsed, 0.05); s.z > 40 {
		feed = 0
	}
	if s.force += (940*s.hardness*feed - s.force) * min(elapsed/0.1, 1); s.z < 37 {
		s.running, s.told, s.z, s.force, s.parts = false, false, 40, 0, s.parts+1
	}
}

func (p *plc) HandleHoldingRegisters(r *modbus.HoldingRegistersRequest) (words []uint16, _ error) {
	p.change(func(s *plcState) {
		s.requests++
		switch p.advance(s); {
		case r.IsWrite && r.Addr == 8:
			s.writes, s.scale, s.delays = s.writes+1, float64(r.Args[0])/1e4, append(s.delays, time.Since(s.answered).Seconds())
		case r.IsWrite:
			// A count of 1 is the first of a process.
			s.writes, s.running = s.writes+1, s.running || s.starts && s.told && r.Args[0] == 1
		default:
			for _, value := range []float64{max(s.force+s.idle, s.spoilt), s.z, map[bool]float64{true: 1}[s.running], 100 * s.override, 0} {
				bits := math.Float32bits(float32(value * map[bool]float64{true: 1}[value > 1e-9]))
				words = append(words, uint16(bits>>16), uint16(bits))
			}
			words, s.told, s.answered = words[r.Addr:r.Addr+r.Quantity], true, time.Now()
		}
	})
	return words, nil
}

func (*plc) HandleCoils(*modbus.CoilsRequest) ([]bool, error) { return nil, modbus.ErrIllegalFunction }

func (*plc) HandleDiscreteInputs(*modbus.DiscreteInputsRequest) ([]bool, error) {
	return nil, modbus.ErrIllegalFunction
}

func (*plc) HandleInputRegisters(*modbus.InputRegistersRequest) ([]uint16, error) {
	return nil, modbus.ErrIllegalFunction
}
