package cli

import (
	"syscall"

	"golang.org/x/sys/windows"
)

// apart lets a process outlive its console.
func apart() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: windows.DETACHED_PROCESS | windows.CREATE_NEW_PROCESS_GROUP}
}
