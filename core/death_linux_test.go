package core

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/chipform/chipform/schemas/formats"
)

// limitFileSize stands in for a full disk: a write past the limit fails.
func limitFileSize() {
	if size, err := strconv.ParseUint(os.Getenv("TEST_FILE_SIZE"), 10, 64); err == nil {
		signal.Ignore(syscall.SIGXFSZ)
		_ = syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: size, Max: size})
	}
}

func (s *shop) host(environment ...string) *exec.Cmd {
	host := exec.Command(s.plugins[0].Command[0], "applying-host")
	host.Dir, host.Env = s.request.Dir, append(os.Environ(), environment...)
	return host
}

func TestAKilledHostLeavesNoChildAndLosesNoRun(t *testing.T) {
	for _, frozen := range []bool{false, true} {
		s := newShop(t, pressing(""))
		wantClean(t, s.apply())
		s.write("main.hcl", pressing(waitingInRun+"\nsteps = 5000"))
		host := s.host()
		if err := host.Start(); err != nil {
			t.Fatal(err)
		}
		eventually(t, "the run began", s.signalled)
		eventually(t, "the trace was written", func() bool {
			trace, _ := OpenTrace(s.request.Dir, 2, "process.p")
			return trace != nil && trace.Close() == nil && trace.Rows == 5000
		})
		written, _ := os.ReadFile(s.path("signal"))
		child, _ := strconv.Atoi(strings.TrimSpace(string(written)))
		if frozen {
			_ = syscall.Kill(child, syscall.SIGSTOP)
		}
		_, _ = host.Process.Kill(), host.Wait()
		eventually(t, "the plugin ended", func() bool {
			state, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", child))
			return err != nil || strings.Contains(string(state), ") Z ")
		})

		s.write("main.hcl", pressing(""))
		wantJSON(t, wantClean(t, s.apply()).Comparison, `{"run": 1, "mode": "simulated", "changes": []}`)
		wantJSON(t, s.statuses(), `["finished", "interrupted", "finished"]`)
		wantJSON(t, []int{s.rows(1), s.rows(2)}, "[200, 5000]")
	}
}

func TestAFullDiskLosesNoRun(t *testing.T) {
	for size, statuses := range map[int]string{10: `["finished", "finished"]`, 500: `["finished", "finished"]`, 50_001: `["finished", "failed", "finished"]`} {
		s := newShop(t, pressing("steps = 100000"))
		wantClean(t, s.apply())
		printed, err := s.host(fmt.Sprint("TEST_FILE_SIZE=", size)).Output()
		var diagnostics []formats.Diagnostic
		if err != nil || json.Unmarshal(printed, &diagnostics) != nil {
			t.Fatalf("%s, %v", printed, err)
		}
		wantFault(t, diagnostics, "Cannot write the record", "Earlier runs are untouched")
		wantClean(t, s.apply())
		wantJSON(t, s.statuses(), statuses)
		if s.rows(1) != 100_000 || s.rows(2) == 0 {
			t.Errorf("%d and %d rows", s.rows(1), s.rows(2))
		}
	}
}
