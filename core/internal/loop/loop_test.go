package loop

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/signal"
)

// bench is one device, and a cut whose load follows the feed with a lag of 0.1 s. It lives in virtual time.
type bench struct {
	Virtual
	// script may change it, at each reading.
	script                             func(b *bench, time float64)
	hardness, override, paused, length float64
	load, scale, last                  float64
	late                               time.Duration
	spoil                              func(*schemas.Report)

	pending *schemas.Report
	arrives time.Duration
	scales  map[int]float64 // by millisecond
	loads   map[int]float64
	job     *Job
	rows    [][]float64
}

func (b *bench) Send(order schemas.Order) error {
	if order.Action == schemas.Write {
		b.scale, b.scales[int(b.now.Milliseconds())] = order.Values[0], order.Values[0]
		return nil
	}
	b.script(b, order.Time)
	b.load += (1000*b.hardness*b.scale*b.override*(1-b.paused) - b.load) * min((order.Time-b.last)/0.1, 1)
	b.last, b.loads[int(b.now.Milliseconds())] = order.Time, b.load
	b.pending, b.arrives = &schemas.Report{Values: []float64{map[bool]float64{true: 1}[order.Time < b.length], b.paused, 100 * b.override, b.load}}, b.now+b.late
	if b.spoil != nil {
		b.spoil(b.pending)
	}
	return nil
}

func (b *bench) Poll(wait time.Duration) (schemas.Report, bool) {
	b.SleepUntil(min(b.arrives, b.now+wait))
	return *b.pending, b.now >= b.arrives
}

func port(name, unit string) signal.Port { return signal.Port{Name: name, Unit: unit} }

// setup has an integral controller that holds 500 N and aborts at 1500 N, and that knows no limit of its own.
func setup() Setup {
	type params = map[string]float64
	const scale = "device.d.channel.feed_scale"
	return Setup{
		Devices: []Device{{"device.d", schemas.Hardware{Period: 0.001, Watchdog: 1, Channels: signal.Plant{
			Outputs: []signal.Port{port("running", "1"), port("paused", "1"), port("override", "%"), {Name: "load", Unit: "N", Min: new(-1.0), Max: new(5000.0), MaxAge: 0.05}},
			Inputs:  []signal.Port{{Name: "feed_scale", Unit: "1", Min: new(0.0), Max: new(1.0), Safe: new(0.0)}},
		}}}},
		Plant:   signal.Plant{Inputs: []signal.Port{{Name: "feed_rate", Unit: "mm/min", Min: new(0.0), Max: new(80.0)}, port("abort", "1")}},
		Sensors: []schemas.Design{{Address: "sensor.s", Program: signal.Program{Outputs: []signal.Port{port("sensor.s", "kN")}}, Binding: &schemas.Binding{Channel: "device.d.channel.load"}}},
		Controllers: []schemas.Design{{Address: "controller.c", Program: signal.Program{
			Name: "controller.c", Period: 0.001, Inputs: []signal.Port{port("sensor.s", "N")}, Outputs: []signal.Port{port("feed_rate", "mm/min"), port("abort", "1"), port("controller.c.setpoint", "N")},
			Nodes: []signal.Node{
				{Name: "controller.c.setpoint", Op: signal.Constant, Params: params{"value": 500}},
				{Name: "miss", Op: signal.Sum, In: []string{"sensor.s", "controller.c.setpoint"}, Weights: []float64{-0.25, 0.25}},
				{Name: "feed_rate", Op: signal.Integrator, In: []string{"miss"}}, {Name: "abort", Op: signal.Gain, In: []string{"sensor.s"}, Params: params{"gain": 1, "offset": -1500}},
			},
		}}},
		Supervision: schemas.Supervision{Drive: signal.Program{
			Inputs: []signal.Port{port("feed_rate.command", "mm/min")}, Outputs: []signal.Port{port(scale, "1")},
			Nodes: []signal.Node{{Name: scale, Op: signal.Gain, In: []string{"feed_rate.command"}, Params: params{"gain": 0.01}}},
		}},
		Settling: 0.7,
	}
}

// runBench runs the script from 3 s on, when the loop has settled.
func runBench(t *testing.T, s Setup, script func(b *bench, time float64)) (*bench, error) {
	circuit, obstacles := Wire(s)
	if obstacles != nil {
		t.Fatal(obstacles)
	}
	b := &bench{hardness: 1, override: 1, length: 9, scales: map[int]float64{}, loads: map[int]float64{}, script: func(b *bench, time float64) {
		if time >= 3 {
			script(b, time)
		}
	}}
	b.job = &Job{Circuit: circuit, Links: []Link{b}, Clock: b, Row: func(row []float64) error { b.rows = append(b.rows, slices.Clone(row)); return nil }}
	return b, b.job.Run(context.Background())
}

func highest(values map[int]float64, from int) (most float64) {
	for at := from; at < 9000; at++ {
		most = max(most, values[at])
	}
	return most
}

func TestTheLoopHoldsTheLoadAndKeepsEveryLimit(t *testing.T) {
	b, err := runBench(t, setup(), func(b *bench, time float64) { b.hardness = map[bool]float64{true: 2, false: 0.1}[time < 6] })
	if err != nil || math.Abs(b.scales[5999]-0.25) > 1e-3 || highest(b.scales, 0) != 0.8 || len(b.rows) != 9000 || b.job.Missed != 0 {
		t.Errorf("%v: a scale of %v, at most %v, in %d rows", err, b.scales[5999], highest(b.scales, 0), len(b.rows))
	}
	s := setup()
	s.Devices[0].Channels.Inputs[0].Max = new(0.3)
	if b, _ = runBench(t, s, func(*bench, float64) {}); highest(b.scales, 0) != 0.3 {
		t.Errorf("the channel's own limit is passed, by %v", highest(b.scales, 0))
	}
}

func TestEachFaultStopsTheLoopInTime(t *testing.T) {
	for want, c := range map[string]struct {
		within time.Duration
		fault  func(*bench)
	}{
		"the reading of load is 0.051 s old": {52 * time.Millisecond, func(b *bench) { b.late = time.Hour }},
		"the reading of load is":             {52 * time.Millisecond, func(b *bench) { b.late = 30 * time.Millisecond }},
		"the reading of load is 0.06 s old":  {0, func(b *bench) { b.spoil = func(r *schemas.Report) { r.Ages = []float64{0, 0, 0, 0.06} } }},
		"load reads NaN":                     {0, func(b *bench) { b.load = math.NaN() }},
		"outside its valid range":            {0, func(b *bench) { b.load = -50 }},
		"one reading for each channel":       {0, func(b *bench) { b.spoil = func(r *schemas.Report) { r.Values = nil } }},
		"On device.d, the cable is cut.":     {0, func(b *bench) { b.spoil = func(r *schemas.Report) { r.Fault = "the cable is cut" } }},
		"overload":                           {0, func(b *bench) { b.load = 1600 }},
	} {
		b, err := runBench(t, setup(), func(b *bench, _ float64) { c.fault(b) })
		if err == nil || !strings.Contains(err.Error(), want) || b.now > 3*time.Second+c.within {
			t.Errorf("at %s it gives %v, want %s", b.now, err, want)
		}
	}
}

func TestNoCommandIsSentThatIsNotFinite(t *testing.T) {
	s := setup()
	s.Controllers[0].Program.Nodes[2] = signal.Node{Name: "feed_rate", Op: signal.Sqrt, In: []string{"miss"}}
	b, err := runBench(t, s, func(b *bench, _ float64) { b.load = 600 })
	if _, sent := b.scales[3000]; sent || err == nil || !strings.Contains(err.Error(), "not a finite number") {
		t.Errorf("it gives %v", err)
	}
}

func TestTheOperatorIsNeverFought(t *testing.T) {
	for _, tellsSetpoint := range []bool{true, false} {
		s := setup()
		if program := &s.Controllers[0].Program; !tellsSetpoint {
			program.Outputs = program.Outputs[:2]
		}
		for name, act := range map[string]func(*bench){"a pause": func(b *bench) { b.paused = 1 }, "half the feed": func(b *bench) { b.override = 0.5 }, "no feed": func(b *bench) { b.override = 0 }} {
			b, err := runBench(t, s, func(b *bench, time float64) {
				if b.paused, b.override = 0, 1; time < 6 {
					act(b)
				}
			})
			if err != nil || highest(b.scales, 3000) > 0.505 || highest(b.loads, 3000) > 505 || b.loads[8999] < 495 {
				t.Errorf("after %s: %v, a scale of %v, and a load of %v", name, err, highest(b.scales, 3000), highest(b.loads, 3000))
			}
		}
	}
}

func TestTheToolIsStillProtectedWhileTheOverrideIsDown(t *testing.T) {
	b, err := runBench(t, setup(), func(b *bench, _ float64) { b.override, b.hardness = 0.8, 2 })
	if err != nil || b.loads[8999] > 501 {
		t.Errorf("%v, and a load of %v", err, b.loads[8999])
	}
	if _, err = runBench(t, setup(), func(b *bench, _ float64) { b.override, b.hardness = 0.8, 20 }); !errors.As(err, new(*Overload)) {
		t.Errorf("an overload gives %v", err)
	}
}

func TestAStallIsRecordedAndNotMadeUp(t *testing.T) {
	b, err := runBench(t, setup(), func(b *bench, now float64) {
		if now == 3 {
			b.now, b.hardness = b.now+20*time.Millisecond, 2
		}
	})
	var lateness float64
	for i, row := range b.rows {
		if lateness = max(lateness, row[len(row)-1]); math.Abs(row[0]-float64(i)/1000) > 1e-9 {
			t.Fatalf("row %d is at %v s", i, row[0])
		}
	}
	if err != nil || len(b.rows) != 9000 || b.job.Missed != 19 || lateness != 0.019 || b.job.Lateness.Most != 19*time.Millisecond || b.job.Lateness.Quantile(0.99) > 1e-6 {
		t.Errorf("%v: %d rows, %d missed, %v s late", err, len(b.rows), b.job.Missed, lateness)
	}
}

func TestObservingComputesAndWritesNothing(t *testing.T) {
	s := setup()
	s.Observing = true
	b, err := runBench(t, s, func(b *bench, _ float64) { b.load = 2000 })
	if abort, _ := b.job.Value("abort.command"); err != nil || len(b.scales) > 0 || abort <= 0 {
		t.Errorf("%v, after %d writes", err, len(b.scales))
	}
}

func TestQuantilesAreGoodToOnePercent(t *testing.T) {
	var s Spread
	for i := range 1000 {
		s.Add(time.Duration(i+1) * 10 * time.Microsecond)
	}
	if median, p99 := s.Quantile(0.5), s.Quantile(0.99); math.Abs(median/5e-3-1) > 0.0101 || math.Abs(p99/9.9e-3-1) > 0.0101 {
		t.Error(median, p99)
	}
}
