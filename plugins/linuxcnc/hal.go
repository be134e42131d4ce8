package linuxcnc

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"
)

// patience is how long LinuxCNC's own tools may take.
const patience = 5 * time.Second

// hal is a halcmd that stays open, which makes a round trip take microseconds.
type hal struct {
	process *exec.Cmd
	orders  io.WriteCloser
	pipe    *os.File
	answers *bufio.Reader
	// broken lasts, since an answer that comes late would be taken for the next.
	broken error
}

func startHAL() (*hal, error) {
	h := &hal{process: apart(exec.Command("halcmd", "-k", "-f"))}
	pipe, theirs, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer func() { _ = theirs.Close() }()
	h.pipe, h.answers, h.process.Stdout, h.process.Stderr = pipe, bufio.NewReader(pipe), theirs, theirs
	if h.orders, err = h.process.StdinPipe(); err == nil {
		err = h.process.Start()
	}
	if err != nil {
		return nil, errors.Join(err, pipe.Close())
	}
	return h, nil
}

// exchange sends whole lines, of which as many answer as there are values. A "sets" answers only if it fails, so a query must follow it.
func (h *hal) exchange(lines string, values ...*float64) error {
	if h.broken != nil {
		return h.broken
	}
	_ = h.pipe.SetReadDeadline(time.Now().Add(patience))
	_, err := io.WriteString(h.orders, lines)
	for i := 0; i < len(values) && err == nil; i++ {
		var answer string
		if answer, err = h.answers.ReadString('\n'); err == nil {
			*values[i], err = valueOf(answer)
		}
	}
	if err != nil {
		h.broken = fmt.Errorf("halcmd failed: %w", err)
	}
	return h.broken
}

func valueOf(answer string) (float64, error) {
	switch answer = strings.TrimSpace(answer); answer {
	case "TRUE":
		return 1, nil
	case "FALSE":
		return 0, nil
	case "-nan":
		answer = "nan"
	}
	value, err := strconv.ParseFloat(answer, 64)
	if err != nil {
		_, cause, _ := strings.Cut(answer, ": ")
		return 0, fmt.Errorf("%.200s", cause)
	}
	return value, nil
}

// set takes pairs of a signal and its value.
func (h *hal) set(pairs ...string) error {
	var lines strings.Builder
	for i := 0; i < len(pairs); i += 2 {
		lines.WriteString("sets " + pairs[i] + " " + pairs[i+1] + "\n")
	}
	return h.exchange(lines.String()+"gets "+pairs[0]+"\n", new(float64))
}

// close lets halcmd end by itself. Killed while it holds HAL's lock, it would hang every other user of HAL.
func (h *hal) close() {
	_ = h.orders.Close()
	go func() {
		_ = h.process.Wait()
		_ = h.pipe.Close()
	}()
}

// run is for what need not be quick.
func run(name string, arguments ...string) (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	printed, err := apart(exec.CommandContext(ctx, name, arguments...)).Output()
	return strings.TrimSpace(string(printed)), err
}

// deadMan sets signals the moment that the driver dies, which the guard's watchdog would notice only later.
type deadMan struct {
	process *exec.Cmd
	grip    io.WriteCloser
}

func startDeadMan(pairs []string) (d *deadMan, err error) {
	const script = `read -r _ || printf 'sets %s %s\n' "$@" | halcmd -k -f`
	d = &deadMan{process: apart(exec.Command("sh", append([]string{"-c", script, "sh"}, pairs...)...))}
	if d.grip, err = d.process.StdinPipe(); err == nil {
		err = d.process.Start()
	}
	return d, err
}

// release makes it act, unless it is dismissed.
func (d *deadMan) release(dismissed bool) {
	if dismissed {
		_, _ = io.WriteString(d.grip, "\n")
	}
	_ = d.grip.Close()
	go func() { _ = d.process.Wait() }()
}
