//go:build unix

package process

import (
	"bytes"
	"crypto/rand"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
)

// startFamily starts cmd so that its descendants can be found later. It gets a process group of its
// own, and a random mark in its environment, which even a child that leaves the group inherits.
func startFamily(cmd *exec.Cmd) error {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Env = append(os.Environ(), "TAKT_ADAPTER="+rand.Text())
	return cmd.Start()
}

// killFamily kills the group and, where /proc shows them, the other processes that carry the mark.
func killFamily(cmd *exec.Cmd) {
	_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL)
	_ = cmd.Process.Kill()

	mark := []byte(cmd.Env[len(cmd.Env)-1])
	paths, _ := filepath.Glob("/proc/[0-9]*/environ")
	for _, path := range paths {
		environment, _ := os.ReadFile(path)
		if !bytes.Contains(environment, mark) {
			continue
		}
		if pid, err := strconv.Atoi(filepath.Base(filepath.Dir(path))); err == nil {
			_ = syscall.Kill(pid, syscall.SIGKILL)
		}
	}
}
