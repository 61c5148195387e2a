//go:build !unix

package program

import "os/exec"

func runAsGroup(command *exec.Cmd) error { return command.Run() }
