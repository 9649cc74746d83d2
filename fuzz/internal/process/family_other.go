//go:build !unix

package process

import (
	"os/exec"
	"strconv"
)

func startFamily(cmd *exec.Cmd) error { return cmd.Start() }

// killFamily uses Windows's taskkill, which finds children while their parent lives.
func killFamily(cmd *exec.Cmd) {
	// Holding the handle keeps the number from passing to another process.
	_ = cmd.Process.WithHandle(func(uintptr) {
		_ = exec.Command("taskkill", "/T", "/F", "/PID", strconv.Itoa(cmd.Process.Pid)).Run()
	})
	_ = cmd.Process.Kill()
}
