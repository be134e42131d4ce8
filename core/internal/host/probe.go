package host

import (
	"context"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/chipform/chipform/schemas/protocol"
)

// Orphan does to the plugin what the death of the engine does, and reports whether it has ended within the time.
func (p *Plugin) Orphan(patience time.Duration) bool {
	_ = p.child.lifeline.Close()
	if connection, err := p.client.Client(); err == nil {
		protocol.Sever(connection)
	}
	select {
	case <-p.child.exited:
		return true
	case <-time.After(patience):
		return false
	}
}

// Busy reports whether the plugin works on anything. One that does not tell is judged by its use of the processor, where the system shows that.
func (p *Plugin) Busy(ctx context.Context) bool {
	const watch = 300 * time.Millisecond
	ctx, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	if calls, err := protocol.Calls(ctx, p.remote); err == nil || ctx.Err() != nil {
		return calls > 0 || err != nil
	}
	before := p.processorTime()
	time.Sleep(watch)
	return p.processorTime()-before > watch/10
}

func (p *Plugin) processorTime() (used time.Duration) {
	const tick, user, system = 10 * time.Millisecond, 11, 12
	stat, _ := os.ReadFile("/proc/" + p.child.ID() + "/stat")
	fields := strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')')+1:]))
	for i := user; i <= system && i < len(fields); i++ {
		ticks, _ := strconv.Atoi(fields[i])
		used += time.Duration(ticks) * tick
	}
	return used
}
