// Package process speaks the adapter protocol with a program, and copes with whatever that program
// does instead.
//
// The program is someone's unfinished work. It may crash, hang, print without end, stop reading, or
// start children that outlive it. Whatever it does, three things stay true.
//
// No wait for it is unbounded. Requests are written by one goroutine and replies read by another,
// since a single one would deadlock with the program once both pipes were full. The caller only
// waits for those two, and always with a time limit. The end of the output is not relied on as a
// sign of exit, because a child of the program can hold the pipe open.
//
// Memory is bounded. A line has a greatest length, only a few batches of lines are read ahead, and
// only the end of standard error is kept.
//
// A program that has failed is not asked again. Replies are matched to requests by their order
// alone, so after one fault none could be trusted. The program is killed with the processes that it
// started, and the next case gets a new one.
package process

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/taktsim/takt/fuzz/internal/wire"
)

// Target is a program that is started on demand, kept for further cases, and started again after a
// failure.
type Target struct {
	Command []string
	// ReplyTimeout is how long one reply may take.
	ReplyTimeout time.Duration

	running *child
}

// Ask implements [wire.Target].
func (t *Target) Ask(ctx context.Context, requests []wire.Request) ([]wire.Reply, error) {
	if t.running == nil {
		started, err := start(t.Command)
		if err != nil {
			return nil, fmt.Errorf("cannot start the adapter: %w", err)
		}
		t.running = started
	}

	replies, err := t.running.exchange(ctx, requests, t.ReplyTimeout)
	if err == nil {
		return replies, nil
	}

	failed := t.running
	t.running = nil
	failed.stop(0)
	if ctx.Err() != nil {
		return replies, context.Cause(ctx)
	}

	if len(replies) < len(requests) {
		unanswered, _ := json.Marshal(requests[len(replies)])
		err = fmt.Errorf("%w\n  request %d was: %s", err, failed.answered+1, excerpt(unanswered))
	}
	return replies, fmt.Errorf("the adapter %w%s", err, failed.stderr.report())
}

// Close ends the program and everything that it started.
func (t *Target) Close() {
	if t.running != nil {
		t.running.stop(grace)
		t.running = nil
	}
}

// excerpt returns the start of a line, as text that is safe to print.
func excerpt(line []byte) string {
	const mostBytes = 200
	text := string(line)
	if len(text) > mostBytes {
		text = text[:mostBytes] + "..."
	}
	return strings.ToValidUTF8(text, "?")
}
