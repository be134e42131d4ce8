package milling

import (
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/chipform/chipform/plugins/internal/chatter"
	"github.com/chipform/chipform/plugins/internal/lobes"
	"github.com/chipform/chipform/plugins/milling/internal/mill"
	"github.com/chipform/chipform/plugins/sdk"
)

func timed(do func()) float64 {
	runtime.GC()
	start := time.Now()
	do()
	return time.Since(start).Seconds()
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// A chart here is all that a plan makes of it, with the islands, the zero-order lobes and the best speeds.
func BenchmarkChart(b *testing.B) {
	const speeds, depths, sampled, rounds = 400, 200, 60, 15
	for _, benchmark := range benchmarks {
		b.Run(benchmark.name, func(b *testing.B) {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
			m, equation := charted(cutOf(benchmark.directions, benchmark.immersion, "down"), 5000, 25000, speeds, 10), downMilling(benchmark.directions, benchmark.immersion)
			textbook, random := equation.semiDiscretisation(), rand.New(rand.NewPCG(1, 2))
			var charts [2]lobes.Results
			var alone, faster, shared []float64
			for range rounds * b.N {
				var seconds [2]float64
				for i := range charts {
					runtime.GOMAXPROCS(i + 1)
					seconds[i] = timed(func() { charts[i] = judge(m) })
				}
				runtime.GOMAXPROCS(1)
				grid := speeds * depths / sampled * timed(func() {
					for range sampled {
						textbook(5000+20000*float64(random.IntN(speeds))/(speeds-1), 10*float64(1+random.IntN(depths))/depths)
					}
				})
				alone, faster, shared = append(alone, seconds[0]), append(faster, grid/seconds[0]), append(shared, seconds[0]/seconds[1])
			}
			if !reflect.DeepEqual(charts[0], charts[1]) {
				b.Error("two cores give other numbers than one")
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(1e3*median(alone), "ms/chart")
			b.ReportMetric(median(faster), "×textbook")
			b.ReportMetric(median(shared), "×on-two-cores")
			b.ReportMetric(float64(len(equation.misses(charts[0].Lobes.X, charts[0].Lobes.Y, 0.005))), "speeds-off-by-0.5%")
		})
	}
}

// BenchmarkTwoCores is what the machine itself gains on two jobs that share nothing, to set beside a chart's gain.
func BenchmarkTwoCores(b *testing.B) {
	const rounds = 15
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	job := func() {
		for equation, i := equationOf(cutOf("xy", 0.05, "down"), 0), 0; i < 200; i++ {
			chatter.Unstable(equation, 0.01)
		}
	}
	var gains []float64
	for range rounds * b.N {
		var both sync.WaitGroup
		gains = append(gains, timed(func() { job(); job() })/timed(func() { both.Go(job); both.Go(job); both.Wait() }))
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(gains), "×on-two-cores")
}

// counter drives nothing, and notes the allocations between its first and its last report of progress.
type counter struct {
	steps        int
	first, later runtime.MemStats
}

func (c *counter) Step(*mill.State, *mill.Inputs) error {
	switch c.steps++; c.steps {
	case 10:
		runtime.ReadMemStats(&c.first)
	case countedSteps:
		runtime.ReadMemStats(&c.later)
	}
	return nil
}

func (*counter) Progress(float64) error { return nil }

const countedSteps = 1_000_000

func longSlot(length float64) (*mill.Job, mill.Pace) {
	m := cutOf("xy", 1, "down")
	m.Depth, m.Workpiece.Size[0] = 0.06, length
	o := must(m.layOut(&sdk.Call{}))
	pace, _, _ := o.timing(nil)
	return &o.job, pace
}

func BenchmarkStep(b *testing.B) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	job, pace := longSlot(1000)
	steps, allocations := 0, uint64(math.MaxUint64)
	for b.Loop() {
		c := &counter{}
		must(job.Simulate(pace, c))
		// The runtime allocates now and then by itself.
		steps, allocations = steps+c.steps, min(allocations, c.later.Mallocs-c.first.Mallocs)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(steps)/b.Elapsed().Seconds()/1e6, "Msteps/s")
	b.ReportMetric(float64(allocations), "allocs/Msteps")
}

func TestASimulationsMemoryDoesNotGrowWithItsLength(t *testing.T) {
	allocations := func(length float64) float64 {
		job, pace := longSlot(length)
		return testing.AllocsPerRun(1, func() { must(job.Simulate(pace, &counter{})) })
	}
	if short, long := allocations(300), allocations(900); long > short+20 {
		t.Errorf("three times the length allocates %v times, against %v", long, short)
	}
}
