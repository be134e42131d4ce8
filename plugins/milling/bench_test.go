package milling

import (
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/chipform/chipform/plugins/internal/lobes"
	"github.com/chipform/chipform/plugins/milling/internal/mill"
	"github.com/chipform/chipform/plugins/sdk"
)

func timed(do func()) float64 {
	start := time.Now()
	do()
	return time.Since(start).Seconds()
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// A chart here is all that a plan makes of it, with the islands, the zero-order lobes and the best speeds.
func BenchmarkChart(b *testing.B) {
	const speeds, depths, sampled = 400, 200, 100
	for _, benchmark := range benchmarks {
		b.Run(benchmark.name, func(b *testing.B) {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
			m, equation := charted(cutOf(benchmark.directions, benchmark.immersion, "down"), 5000, 25000, speeds, 10), downMilling(benchmark.directions, benchmark.immersion)
			textbook, random := equation.semiDiscretisation(), rand.New(rand.NewPCG(1, 2))
			var charts [2]lobes.Results
			var alone, faster, shared []float64
			for b.Loop() {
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
	steps, allocations := 0, uint64(0)
	for b.Loop() {
		c := &counter{}
		must(job.Simulate(pace, c))
		steps, allocations = steps+c.steps, allocations+c.later.Mallocs-c.first.Mallocs
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(steps)/b.Elapsed().Seconds()/1e6, "Msteps/s")
	b.ReportMetric(float64(allocations)/float64(b.N), "allocs/Msteps")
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
