package command

import (
	"os"
	"sync"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"github.com/chipform/chipform/schemas"
)

// progress draws a bar on standard error for each piece of work that proves long.
type progress struct {
	enabled bool
	mutex   sync.Mutex
	screen  *mpb.Progress
	work    map[string]*work
}

type work struct {
	begun time.Time
	bar   *mpb.Bar
}

func newProgress() *progress {
	return &progress{enabled: isTerminal(os.Stderr) && os.Getenv("TERM") != "dumb", work: map[string]*work{}}
}

func (p *progress) update(address string, state schemas.Progress) {
	const long, total = 300 * time.Millisecond, 1000
	if !p.enabled {
		return
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	w := p.work[address]
	if w == nil {
		w = &work{begun: time.Now()}
		p.work[address] = w
	}
	if state.Fraction >= 1 {
		delete(p.work, address)
	} else if w.bar == nil && time.Since(w.begun) > long {
		if p.screen == nil {
			p.screen = mpb.New(mpb.WithOutput(os.Stderr), mpb.WithWidth(40))
		}
		w.bar = p.screen.AddBar(total, mpb.BarRemoveOnComplete(), mpb.PrependDecorators(decor.Name(address+" "+state.Stage, decor.WCSyncSpaceR)),
			mpb.AppendDecorators(decor.Percentage(decor.WCSyncSpace), decor.Name("  "), decor.AverageETA(decor.ET_STYLE_GO)))
	}
	if w.bar != nil {
		w.bar.SetCurrent(int64(state.Fraction * total))
	}
}

// clear takes the bars off the screen, before anything else is printed.
func (p *progress) clear() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.screen != nil {
		p.screen.Wait()
		p.screen = nil
	}
}
