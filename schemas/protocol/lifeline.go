package protocol

import (
	"context"
	"io"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"
)

// lifeline lets each open device be made safe before the plugin exits.
type lifeline struct {
	ending   context.Context
	end      context.CancelFunc
	sessions sync.RWMutex
}

var life = func() *lifeline {
	l := &lifeline{}
	l.ending, l.end = context.WithCancel(context.Background())
	return l
}()

func (l *lifeline) join(ctx context.Context) (_ context.Context, done func()) {
	l.sessions.RLock()
	ctx, cancel := context.WithCancel(ctx)
	stop := context.AfterFunc(l.ending, cancel)
	return ctx, func() {
		stop()
		cancel()
		l.sessions.RUnlock()
	}
}

// exitWithHost waits on the pipe that the engine holds open as standard input.
// The system closes it however the engine ends.
func (l *lifeline) exitWithHost(stdin io.Reader) {
	terminated, closed := make(chan os.Signal, 1), make(chan struct{})
	signal.Notify(terminated, syscall.SIGTERM)
	go func() {
		_, _ = io.Copy(io.Discard, stdin)
		close(closed)
	}()
	status := 0
	select {
	case <-closed:
	case <-terminated:
		status = 128 + int(syscall.SIGTERM)
	}
	const longestStop = 5 * time.Second
	l.end()
	time.AfterFunc(longestStop, func() { os.Exit(1) })
	l.sessions.Lock()
	os.Exit(status)
}
