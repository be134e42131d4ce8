package host

import (
	"os"
	"syscall"
)

// tiedToHost ends even a frozen plugin, which cannot see its lifeline close.
func tiedToHost() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL, Setpgid: true}
}

// killWithHelpers also ends what the plugin started, which would hold its pipes open.
func killWithHelpers(process *os.Process) error {
	_ = syscall.Kill(-process.Pid, syscall.SIGKILL)
	return killAlone(process)
}
