package host

import (
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"time"
)

// child is go-plugin's runner, with a lifeline: the plugin's standard input is
// a pipe that closes however the host ends.
type child struct {
	command        *exec.Cmd
	lifeline       io.Closer
	stdout, stderr io.ReadCloser
	words          lastWords
	exited         chan struct{}
	hasDevices     bool
	// stopWatching ends the watch on the context of the launch.
	stopWatching func() bool
	launch       context.Context
}

func (c *child) prepare(ctx context.Context, command, environment []string) error {
	c.launch, c.command = ctx, exec.Command(command[0], command[1:]...)
	c.command.Env, c.command.SysProcAttr = environment, tiedToHost(c.hasDevices)
	var errs [3]error
	c.lifeline, errs[0] = c.command.StdinPipe()
	c.stdout, errs[1] = c.command.StdoutPipe()
	c.stderr, errs[2] = c.command.StderrPipe()
	return errors.Join(errs[:]...)
}

func (c *child) Start(ctx context.Context) error {
	started := make(chan error)
	go func() {
		// The death signal follows the thread that started the child, so it must stay.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := c.command.Start()
		if started <- err; err == nil {
			<-c.exited
		}
	}()
	err := <-started
	if err == nil {
		c.stopWatching = context.AfterFunc(c.launch, func() { _ = c.Kill(ctx) })
	}
	return err
}

func (c *child) connected() {
	if c.stopWatching != nil {
		c.stopWatching()
	}
}

func (c *child) Wait(context.Context) error {
	defer close(c.exited)
	return c.command.Wait()
}

func (c *child) Kill(context.Context) error {
	if c.ID() == "" {
		return nil
	}
	select {
	case <-c.exited:
		return nil
	default:
		return killWithHelpers(c.command.Process)
	}
}

// dismiss asks the plugin to go, and then makes it.
func (c *child) dismiss() {
	if c.ID() == "" {
		return
	}
	_ = c.lifeline.Close()
	select {
	case <-c.exited:
	case <-time.After(time.Second):
		_ = c.Kill(context.Background())
	}
}

func (c *child) ending() string {
	select {
	case <-c.exited:
		return c.command.ProcessState.String()
	default:
		return "cause unknown"
	}
}

func (c *child) ID() string {
	if c.command == nil || c.command.Process == nil {
		return ""
	}
	return strconv.Itoa(c.command.Process.Pid)
}

func (c *child) Name() string                  { return c.command.Path }
func (c *child) Stdout() io.ReadCloser         { return c.stdout }
func (c *child) Stderr() io.ReadCloser         { return c.stderr }
func (*child) Diagnose(context.Context) string { return "" }

func (*child) PluginToHost(network, address string) (string, string, error) {
	return network, address, nil
}

func (*child) HostToPlugin(network, address string) (string, string, error) {
	return network, address, nil
}

func killAlone(process *os.Process) error {
	if err := process.Kill(); !errors.Is(err, os.ErrProcessDone) {
		return err
	}
	return nil
}

// lastWords keeps the end of what a plugin wrote on standard error.
type lastWords struct {
	mutex sync.Mutex
	text  []byte
}

func (w *lastWords) Write(data []byte) (int, error) {
	const kept = 64 << 10
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.text = append(w.text, data...)
	w.text = w.text[max(0, len(w.text)-kept):]
	return len(data), nil
}

// quoted gives the lines that tell the most: a Go panic's first, or else the last.
func (w *lastWords) quoted() string {
	const shown = 6
	w.mutex.Lock()
	defer w.mutex.Unlock()
	lines := strings.FieldsFunc(strings.ToValidUTF8(string(w.text), "?"), func(r rune) bool { return r == '\n' || r == '\r' })
	if len(lines) == 0 {
		return ""
	}
	first := max(0, len(lines)-shown)
	for i, line := range lines {
		if strings.HasPrefix(line, "panic: ") || strings.HasPrefix(line, "fatal error: ") {
			first = i
			break
		}
	}
	return " It wrote:\n  " + strings.Join(lines[first:min(first+shown, len(lines))], "\n  ")
}
