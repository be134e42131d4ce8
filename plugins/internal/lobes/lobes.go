// Package lobes judges a process for chatter, and draws its stability chart. It
// serves every process that has a regenerative cut.
package lobes

import (
	"cmp"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/chipform/chipform/plugins/internal/chatter"
	"github.com/chipform/chipform/plugins/internal/equipment"
	"github.com/chipform/chipform/plugins/sdk"
)

// Place is the cut at one point of its path, in SI units.
type Place struct {
	Pass                   int
	Position, Depth, Speed float64
	Poles                  []chatter.Pole
	// Ladder is nil for a cut that is alike all the way round, whose Mean is then exact.
	Ladder *chatter.Ladder
	// Mean is nil for teeth of uneven pitch.
	Mean func(depth float64) chatter.Coefficients
	// Departures make the zero-order solution that of the measured responses.
	Departures []chatter.Departure
	// Torque is the mean one of the cut, at a depth.
	Torque func(depth float64) float64
	// Rings is true where a control loop is unstable with no cut at all.
	Rings bool
}

// Study is a process, as far as chatter goes.
type Study struct {
	// Allowed keeps chatter from forbidding a real run.
	Allowed bool
	// Places follow the path, pass by pass. There are none if nothing has a mass.
	Places []Place
	Teeth  int
	// Top is the depth up to which a limit is sought.
	Top       float64
	Variation chatter.Variation
	Chart     *Chart
	Spindle   equipment.Spindle
	// Path names the axis along which the places lie.
	Path string
	// Controlled is true if the poles have a control loop in them.
	Controlled bool
	// Rubs is true if the cut has process damping.
	Rubs bool
}

// solver is one goroutine's.
type solver struct {
	*Study
	periodic chatter.Periodic
	// responses holds those of the places that it has met, for a delay of at least shortest.
	responses map[*Place]*chatter.Response
	shortest  float64
}

func (s *Study) newSolver(fastest float64) *solver {
	return &solver{Study: s, responses: map[*Place]*chatter.Response{}, shortest: 1 / (fastest * float64(s.Teeth))}
}

func (s *solver) exact(p *Place, speed float64) chatter.Equation {
	if p.Ladder == nil {
		return s.averaged(p, speed)
	}
	s.periodic.Set(p.Ladder, p.Poles, speed, s.Variation)
	return &s.periodic
}

func (s *solver) averaged(p *Place, speed float64) chatter.Equation {
	if s.responses[p] == nil {
		s.responses[p] = chatter.NewResponse(p.Poles, s.shortest, p.Departures...)
	}
	return chatter.Averaged{Response: s.responses[p], Coefficients: p.Mean, Speed: speed, Delay: 1 / (speed * float64(s.Teeth))}
}

// each does count jobs on all cores. No job depends on another, so the numbers are the same on any count of cores.
func (s *Study) each(call *sdk.Call, stage string, count int, fastest float64, do func(s *solver, job int)) error {
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), count) {
		workers.Go(func() {
			own := s.newSolver(fastest)
			for job := int(next.Add(1)) - 1; job < count && call.Context().Err() == nil; job = int(next.Add(1)) - 1 {
				do(own, job)
			}
		})
	}
	done := make(chan struct{})
	go func() {
		workers.Wait()
		close(done)
	}()
	for ticks := time.Tick(100 * time.Millisecond); ; {
		select {
		case <-done:
			return call.Context().Err()
		case <-ticks:
			// The workers see the same error in the context.
			_ = call.Progress(min(float64(next.Load())/float64(count), 1), stage)
		}
	}
}

// finding is the limit at one place, at its own speed.
type finding struct {
	*Place
	limit, frequency float64
	chatters         bool
}

func (f finding) margin() float64 { return f.limit / f.Depth }

// worse orders findings from the worst.
func worse(a, b finding) int {
	if a.chatters != b.chatters {
		if a.chatters {
			return -1
		}
		return 1
	}
	return cmp.Compare(a.margin(), b.margin())
}

// survey takes the place that gives way most first. Far above its limit, the others need not be searched.
func (s *Study) survey(call *sdk.Call) ([]finding, error) {
	findings, fastest, first := make([]finding, len(s.Places)), 0.0, 0
	for i, p := range s.Places {
		if fastest = max(fastest, p.Speed); p.Depth*chatter.Peak(p.Poles) > s.Places[first].Depth*chatter.Peak(s.Places[first].Poles) {
			first = i
		}
	}
	if len(findings) == 0 {
		return nil, nil
	}
	const stage = "seeking chatter"
	if err := s.each(call, stage, 1, fastest, func(s *solver, _ int) { findings[first] = s.find(&s.Places[first], s.Top) }); err != nil {
		return nil, err
	}
	margin := shownMargins * max(findings[first].margin(), 1)
	return findings, s.each(call, stage, len(findings), fastest, func(s *solver, i int) {
		if i != first {
			findings[i] = s.find(&s.Places[i], min(s.Top, margin*s.Places[i].Depth))
		}
	})
}

// chatters tries only the programmed depth, from the place that gives way most.
func (s *Study) chatters(call *sdk.Call) (bool, error) {
	places := slices.SortedStableFunc(slices.Values(s.Places), func(a, b Place) int { return cmp.Compare(b.Depth*chatter.Peak(b.Poles), a.Depth*chatter.Peak(a.Poles)) })
	own := s.newSolver(slices.MaxFunc(places, func(a, b Place) int { return cmp.Compare(a.Speed, b.Speed) }).Speed)
	for i := range places {
		if p := &places[i]; p.Rings {
			return true, nil
		} else if equation := own.exact(p, p.Speed); !equation.Safe(p.Depth) && equation.Growth(p.Depth).Rate > 0 {
			return true, nil
		}
		if err := call.Progress(float64(i)/float64(len(places)), "seeking chatter"); err != nil {
			return false, err
		}
	}
	return false, nil
}

// shownMargins is how many times the worst margin a profile goes up to.
const shownMargins = 10

func (s *solver) find(p *Place, top float64) finding {
	f := finding{Place: p, chatters: p.Rings}
	if p.Rings {
		return f
	}
	equation := s.exact(p, p.Speed)
	f.limit = chatter.Limit(equation, max(top, p.Depth))
	// Above an island, the cut is stable again.
	if f.chatters = f.limit < p.Depth && equation.Growth(p.Depth).Rate > 0; f.limit > 0 && !math.IsInf(f.limit, 1) {
		f.frequency = equation.Frequency(1.002 * f.limit)
	} else if f.chatters {
		f.frequency = equation.Frequency(p.Depth)
	}
	return f
}

// Least is the lowest limit of the first pass, or +Inf.
func (s *Study) Least(call *sdk.Call) (float64, error) {
	first, least := *s, math.Inf(1)
	first.Places = slices.DeleteFunc(slices.Clone(s.Places), func(p Place) bool { return p.Pass != s.Places[0].Pass })
	findings, err := first.survey(call)
	for _, f := range findings {
		least = min(least, f.limit)
	}
	return least, err
}

// Narrow keeps only the worst places, ahead of a study that costs far more.
func (s *Study) Narrow(call *sdk.Call, count int) error {
	findings, err := s.survey(call)
	if err != nil || len(findings) <= count {
		return err
	}
	worst := slices.SortedStableFunc(slices.Values(findings), worse)[:count]
	s.Places = nil
	for _, f := range findings {
		if slices.Contains(worst, f) {
			s.Places = append(s.Places, *f.Place)
		}
	}
	return nil
}
