package process

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"time"

	"github.com/taktsim/takt/fuzz/internal/wire"
)

const (
	// longestReply is the limit on a line of output, in bytes.
	longestReply = 64 << 10
	// batchesAhead is how many batches of lines may be read before they are asked for.
	batchesAhead = 4
	// grace is how long output may take to arrive after its writer has exited.
	grace = 200 * time.Millisecond
)

// child is one run of the program. The errors of its methods complete the sentence
// "the adapter ...".
type child struct {
	cmd    *exec.Cmd
	stdin  *os.File
	stdout *os.File
	stderr *tail
	// exited is closed once the program has ended.
	exited chan struct{}

	// lines has the non-blank lines of standard output, in the batches in which they came. No batch
	// is empty. It is closed at the end of the output, or at a line that is too long.
	lines chan [][]byte
	// tooLong says which of the two it was. It may be read once lines is closed.
	tooLong bool
	// unread is what is left of the last batch.
	unread [][]byte
	// answered counts the replies so far.
	answered int
}

func start(command []string) (*child, error) {
	// The pipes of package exec would be closed when the program exits, with replies still in them.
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

	c := &child{
		cmd:    exec.Command(command[0], command[1:]...),
		stdin:  stdin,
		stdout: stdout,
		stderr: &tail{},
		exited: make(chan struct{}),
		lines:  make(chan [][]byte, batchesAhead),
	}
	c.cmd.Stdin = theirStdin
	c.cmd.Stdout = theirStdout
	c.cmd.Stderr = c.stderr
	c.cmd.WaitDelay = grace
	if err := startFamily(c.cmd); err != nil {
		return nil, errors.Join(err, stdin.Close(), stdout.Close())
	}

	go func() {
		_ = c.cmd.Wait()
		close(c.exited)
	}()
	go c.readLines()
	return c, nil
}

// readLines passes standard output to c.lines, until it ends.
func (c *child) readLines() {
	defer close(c.lines)

	r := bufio.NewReaderSize(c.stdout, longestReply)
	var batch [][]byte
	for {
		line, err := r.ReadSlice('\n')
		c.tooLong = errors.Is(err, bufio.ErrBufferFull)

		const byteOrderMark = "\ufeff"
		line = bytes.TrimSpace(bytes.TrimPrefix(line, []byte(byteOrderMark)))
		if len(line) > 0 && !c.tooLong {
			batch = append(batch, bytes.Clone(line))
		}

		// What is complete is handed on before a read that may block.
		if len(batch) > 0 && (err != nil || !hasWholeLine(r)) {
			c.lines <- batch
			batch = nil
		}
		if err != nil {
			return
		}
	}
}

// hasWholeLine reports whether a line can be read from r without blocking.
func hasWholeLine(r *bufio.Reader) bool {
	buffered, _ := r.Peek(r.Buffered())
	return bytes.IndexByte(buffered, '\n') >= 0
}

// exchange sends the requests, and reads a reply to each.
func (c *child) exchange(ctx context.Context, requests []wire.Request, timeout time.Duration) ([]wire.Reply, error) {
	written := make(chan struct{})
	go func() {
		defer close(written)
		c.write(requests)
	}()

	replies := make([]wire.Reply, 0, len(requests))
	for _, r := range requests {
		line, err := c.nextLine(ctx, timeout)
		if err != nil {
			return replies, err
		}
		reply, err := wire.DecodeReply(r.Op, line)
		if err != nil {
			return replies, fmt.Errorf("printed a line that %w\n  the line was: %s", err, excerpt(line))
		}
		replies = append(replies, reply)
		c.answered++
	}

	if len(c.unread) > 0 {
		// Replies are out of step with requests, so none can be trusted.
		const fault = "printed more lines than it got requests; there must be one reply to each"
		return nil, fmt.Errorf("%s\n  an extra line was: %s", fault, excerpt(c.unread[0]))
	}

	select {
	case <-written:
		return replies, nil
	case <-time.After(timeout):
		return nil, errors.New("answers without reading its requests")
	}
}

// write sends the requests. It reports no error, since a failed write shows as a missing reply.
func (c *child) write(requests []wire.Request) {
	w := bufio.NewWriter(c.stdin)
	for _, r := range requests {
		line, _ := r.MarshalJSON()
		_, _ = w.Write(append(line, '\n'))
	}
	_ = w.Flush()
}

func (c *child) nextLine(ctx context.Context, timeout time.Duration) ([]byte, error) {
	if len(c.unread) == 0 {
		batch, err := c.nextBatch(ctx, timeout)
		if err != nil {
			return nil, err
		}
		c.unread = batch
	}

	line := c.unread[0]
	c.unread = c.unread[1:]
	return line, nil
}

// nextBatch waits for more lines, or says why none will come.
func (c *child) nextBatch(ctx context.Context, timeout time.Duration) ([][]byte, error) {
	deadline := time.After(timeout)
	whySilent := fmt.Errorf("gave no reply within %v; it must flush its output before it waits for input", timeout)
	exited := c.exited

	for {
		select {
		case batch, open := <-c.lines:
			if !open {
				return nil, c.whyClosed()
			}
			return batch, nil
		case <-exited:
			// Its last lines may still be on their way. But a child of its own may keep the pipe
			// open, so the end of the output may never come.
			exited = nil
			deadline = time.After(grace)
			whySilent = c.howItEnded()
		case <-deadline:
			return nil, whySilent
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// whyClosed says why c.lines was closed.
func (c *child) whyClosed() error {
	if c.tooLong {
		return fmt.Errorf("printed a line longer than the limit of %d KiB", longestReply>>10)
	}

	// The output usually ends because the program does, and its exit status is the better clue.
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

	// readLines ends once its pipe is closed and its last batches are taken.
	_ = c.stdout.Close()
	for range c.lines {
		continue
	}
}
