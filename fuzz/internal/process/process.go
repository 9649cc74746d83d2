// Package process speaks the adapter protocol with a program, and copes with
// whatever that program does instead.
package process

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/taktsim/takt/fuzz/internal/wire"
)

const (
	longestReply = 64 << 10
	// grace is how long output may take to arrive after its writer has exited.
	grace = 200 * time.Millisecond
)

// Target is a program that is started on demand, kept for further cases, and
// started again after a failure.
type Target struct {
	Command []string
	// Patience is how long one reply may take.
	Patience time.Duration

	running *child
}

// Ask implements [wire.Target].
func (t *Target) Ask(ctx context.Context, requests []wire.Request) (replies []wire.Reply, err error) {
	if t.running == nil {
		if t.running, err = start(t.Command); err != nil {
			return nil, fmt.Errorf("cannot start the adapter: %w", err)
		}
	}
	c := t.running
	if replies, err = c.exchange(ctx, requests, t.Patience); err == nil {
		return replies, nil
	}
	t.running = nil
	if c.stop(0); ctx.Err() != nil {
		return replies, context.Cause(ctx)
	}
	if len(replies) < len(requests) {
		request, _ := json.Marshal(requests[len(replies)])
		err = fmt.Errorf("%w\n  request %d was: %s", err, c.answered+1, excerpt(request))
	}
	return replies, fmt.Errorf("the adapter %w%s", err, c.stderr.report())
}

// Close ends the program and everything that it started.
func (t *Target) Close() {
	if t.running != nil {
		t.running.stop(grace)
		t.running = nil
	}
}

// child is one run of the program.
type child struct {
	cmd           *exec.Cmd
	stdin, stdout *os.File
	stderr        *tail
	// lines has the non-blank lines of standard output, in the batches in which they
	// came. It is closed at the end of the output, or at an endless line.
	lines    chan [][]byte
	unread   [][]byte
	tooLong  bool
	exited   chan struct{}
	answered int
}

func start(command []string) (*child, error) {
	c := &child{cmd: exec.Command(command[0], command[1:]...), stderr: &tail{}, lines: make(chan [][]byte, 4), exited: make(chan struct{})}
	theirStdin, stdin, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer theirStdin.Close()
	stdout, theirStdout, err := os.Pipe()
	if err != nil {
		return nil, errors.Join(err, stdin.Close())
	}
	defer theirStdout.Close()
	c.stdin, c.stdout = stdin, stdout
	c.cmd.Stdin, c.cmd.Stdout, c.cmd.Stderr, c.cmd.WaitDelay = theirStdin, theirStdout, c.stderr, grace
	if err := startFamily(c.cmd); err != nil {
		return nil, errors.Join(err, stdin.Close(), stdout.Close())
	}
	go func() {
		_ = c.cmd.Wait()
		close(c.exited)
	}()
	go c.read()
	return c, nil
}

func (c *child) read() {
	defer close(c.lines)
	r := bufio.NewReaderSize(c.stdout, longestReply)
	var batch [][]byte
	for {
		line, err := r.ReadSlice('\n')
		if c.tooLong = errors.Is(err, bufio.ErrBufferFull); !c.tooLong {
			if line = bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff"))); len(line) > 0 {
				batch = append(batch, bytes.Clone(line))
			}
		}
		// What is complete is handed on before a read that may block.
		waiting, _ := r.Peek(r.Buffered())
		if len(batch) > 0 && (err != nil || bytes.IndexByte(waiting, '\n') < 0) {
			c.lines <- batch
			batch = nil
		}
		if err != nil {
			return
		}
	}
}

// exchange's errors complete "the adapter ...".
func (c *child) exchange(ctx context.Context, requests []wire.Request, patience time.Duration) ([]wire.Reply, error) {
	written := make(chan struct{})
	go func() {
		defer close(written)
		w := bufio.NewWriter(c.stdin)
		for _, r := range requests {
			line, _ := r.MarshalJSON()
			_, _ = w.Write(append(line, '\n'))
		}
		// A failed write shows as a missing reply.
		_ = w.Flush()
	}()
	replies := make([]wire.Reply, 0, len(requests))
	for _, r := range requests {
		line, err := c.nextLine(ctx, patience)
		if err != nil {
			return replies, err
		}
		reply, err := wire.DecodeReply(r.Op, line)
		if err != nil {
			return replies, fmt.Errorf("printed a line that %w\n  the line was: %s", err, excerpt(line))
		}
		replies, c.answered = append(replies, reply), c.answered+1
	}
	if len(c.unread) > 0 {
		// Replies are out of step with requests, so none can be trusted.
		return nil, fmt.Errorf("printed more lines than it got requests; there must be one reply to each\n  an extra line was: %s", excerpt(c.unread[0]))
	}
	select {
	case <-written:
		return replies, nil
	case <-time.After(patience):
		return nil, errors.New("answers without reading its requests")
	}
}

func (c *child) nextLine(ctx context.Context, patience time.Duration) ([]byte, error) {
	exited, silence := c.exited, errors.New("exited")
	for deadline := (<-chan time.Time)(nil); len(c.unread) == 0; {
		if deadline == nil {
			deadline = time.After(patience)
			silence = fmt.Errorf("gave no reply within %v; it must flush its output before it waits for input", patience)
		}
		var open bool
		select {
		case c.unread, open = <-c.lines:
			if !open {
				return nil, c.whyClosed()
			}
		case <-exited:
			// A child of its own may keep the pipe open, so the end of the output may never come.
			exited, deadline, silence = nil, time.After(grace), c.howItEnded()
		case <-deadline:
			return nil, silence
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	line := c.unread[0]
	c.unread = c.unread[1:]
	return line, nil
}

func (c *child) whyClosed() error {
	if c.tooLong {
		return fmt.Errorf("printed a line longer than the limit of %d KiB", longestReply>>10)
	}
	select {
	case <-c.exited:
		return c.howItEnded()
	case <-time.After(3 * grace):
		return errors.New("closed its standard output")
	}
}

func (c *child) howItEnded() error {
	return fmt.Errorf("ended before it had answered (%s)", c.cmd.ProcessState)
}

// stop gives the program this long to exit by itself, and then kills its family.
func (c *child) stop(patience time.Duration) {
	_ = c.stdin.Close()
	select {
	case <-c.exited:
	case <-time.After(patience):
	}
	killFamily(c.cmd)
	<-c.exited
	_ = c.stdout.Close()
	for open := true; open; {
		_, open = <-c.lines
	}
}

// tail keeps the end of what is written to it. It is read only after its writer has ended.
type tail struct{ kept []byte }

func (t *tail) Write(p []byte) (int, error) {
	const size = 2000
	t.kept = append(t.kept, p[max(len(p)-size, 0):]...)
	t.kept = t.kept[:copy(t.kept, t.kept[max(len(t.kept)-size, 0):])]
	return len(p), nil
}

func (t *tail) report() string {
	const mostLines = 10
	lines := strings.Split(strings.TrimSpace(strings.ToValidUTF8(strings.ReplaceAll(string(t.kept), "\r", ""), "?")), "\n")
	if lines[0] == "" {
		return ""
	}
	return "\n  its standard error ends with:\n    " + strings.Join(lines[max(len(lines)-mostLines, 0):], "\n    ")
}

func excerpt(line []byte) string {
	const most = 200
	if len(line) > most {
		line = append(line[:most:most], "..."...)
	}
	return strings.ToValidUTF8(string(line), "?")
}
