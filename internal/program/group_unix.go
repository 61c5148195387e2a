//go:build unix

package program

import (
	"os/exec"
	"runtime"
	"syscall"
)

// runAsGroup runs a command, and leaves none of its children behind.
func runAsGroup(command *exec.Cmd) error {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	dieWithParent(command.SysProcAttr)
	runtime.LockOSThread() // to Linux, the parent is the thread
	defer runtime.UnlockOSThread()
	command.Cancel = func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }
	if err := command.Start(); err != nil {
		return err
	}
	defer func() { _ = command.Cancel() }()
	return command.Wait()
}
