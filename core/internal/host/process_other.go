//go:build !linux

package host

import (
	"os"
	"syscall"
)

// Only Linux has a death signal. Elsewhere the lifeline alone ends an orphan.
func tiedToHost(bool) *syscall.SysProcAttr { return nil }

func killWithHelpers(process *os.Process) error { return killAlone(process) }
