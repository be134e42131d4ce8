package host

import (
	"os"
	"syscall"
)

// tiedToHost ends even a frozen plugin, which cannot see its lifeline close.
// One with devices is only woken, so that it makes them safe before it exits.
func tiedToHost(hasDevices bool) *syscall.SysProcAttr {
	if hasDevices {
		return &syscall.SysProcAttr{Pdeathsig: syscall.SIGCONT, Setpgid: true}
	}
	return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL, Setpgid: true}
}

// killWithHelpers also ends what the plugin started, which would hold its pipes open.
func killWithHelpers(process *os.Process) error {
	_ = syscall.Kill(-process.Pid, syscall.SIGKILL)
	return killAlone(process)
}
