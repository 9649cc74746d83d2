package hakoniwa

import (
	"os"
	"os/exec"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/taktsim/takt/test/hakoniwaruns"
	"github.com/taktsim/takt/test/must"
)

// ownMemory is that of a run which has stood still for a day, and whose conductor is this process.
func ownMemory() hakoniwaruns.Memory {
	m := hakoniwaruns.Named(checkout, "lockstep").Unpacked()
	m.SetCore(os.Getpid(), 5000)
	m.SetAsset(0, os.Getpid(), 5000, time.Now().Add(-24*time.Hour))
	return m
}

func TestAFileIsLiveOnlyWhileTheRunHasItMapped(t *testing.T) {
	path := writeFile(t, memoryFile, ownMemory())
	copied := writeFile(t, memoryFile, ownMemory())
	file := must.Get(os.Open(path))
	defer file.Close()
	mapped := must.Get(unix.Mmap(int(file.Fd()), 0, prefixSize, unix.PROT_READ, unix.MAP_SHARED))
	if source := must.Get(Open(path)); !source.IsLive || !source.SeesProcesses {
		t.Errorf("the run's own file is %+v", source)
	}
	if must.Get(Open(copied)).IsLive {
		t.Error("a copy is live")
	}
	must.Do(unix.Munmap(mapped))
	if must.Get(Open(path)).IsLive {
		t.Error("what the run has left behind is live")
	}
}

func TestASystemVSegmentIsRead(t *testing.T) {
	m := ownMemory()
	// Hakoniwa leaves the magic number and the version of a segment at 0.
	m.Put64(0, 0)
	key := 0x7a000000 + os.Getpid()
	id, err := unix.SysvShmGet(key, len(m), unix.IPC_CREAT|unix.IPC_EXCL|0o600)
	if err != nil {
		t.Skip("there is no System V shared memory here:", err)
	}
	defer func() { must.Get(unix.SysvShmCtl(id, unix.IPC_RMID, nil)) }()
	segment := must.Get(unix.SysvShmAttach(id, 0, 0))
	defer func() { must.Do(unix.SysvShmDetach(segment)) }()
	copy(segment, m)

	source := must.Get(openSegment(key))
	hakoniwaruns.Memory(segment).SetCore(os.Getpid(), 6000)
	if next := must.Get(source.Read()); !source.IsLive || source.First.Clock != 5000 || next.Clock != 6000 {
		t.Errorf("%+v has %+v and then %+v", source, source.First, next)
	}
}

func TestAProcessIsSeenToBeAliveSuspendedAndGone(t *testing.T) {
	cmd := exec.CommandContext(t.Context(), "sleep", "600")
	must.Do(cmd.Start())
	await := func(want ProcessState) {
		for ProbeProcess(cmd.Process.Pid) != want {
			time.Sleep(time.Millisecond)
		}
	}
	await(Alive)
	must.Do(cmd.Process.Signal(syscall.SIGSTOP))
	await(Suspended)
	must.Do(cmd.Process.Kill())
	// Until its parent waits for it, a dead process keeps its id.
	await(Gone)
	_ = cmd.Wait()
	if got := ProbeProcess(cmd.Process.Pid); got != Gone {
		t.Errorf("it is %d", got)
	}
}
