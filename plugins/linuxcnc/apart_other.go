//go:build !linux

package linuxcnc

import "os/exec"

func apart(command *exec.Cmd) *exec.Cmd { return command }
