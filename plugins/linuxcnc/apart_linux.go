package linuxcnc

import (
	"os/exec"
	"syscall"
)

// apart keeps a helper out of the driver's process group, which the engine may kill whole.
func apart(command *exec.Cmd) *exec.Cmd {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return command
}
