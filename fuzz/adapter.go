package fuzz

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"io"
	"strings"

	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec"
)

type (
	// Adapter is an implementation under test, in this process.
	Adapter = wire.Adapter
	// Request and Reply are those of the adapter protocol.
	Request = wire.Request
	// Reply answers a Request.
	Reply = wire.Reply
	// Call is a request with its reply.
	Call = wire.Call
	// Member is a core or asset in a countup init.
	Member = wire.Member
	// Port is an input or output in a DSAAM init.
	Port = wire.Port
)

// Serve speaks the adapter protocol for a, until in ends.
func Serve(a Adapter, in io.Reader, out io.Writer) error {
	r, w := bufio.NewReader(in), bufio.NewWriter(out)
	for {
		line, err := r.ReadBytes('\n')
		if errors.Is(err, io.EOF) && len(line) == 0 {
			return w.Flush()
		}
		var request Request
		if err := json.Unmarshal(line, &request); err != nil {
			return err
		}
		_, _ = w.Write(append(wire.EncodeReply(request.Op, wire.Safely(a.Handle, request)), '\n'))
		// Replies go out together, but always before a read that could block.
		if r.Buffered() == 0 {
			if err := w.Flush(); err != nil {
				return err
			}
		}
	}
}

// TB is the part of [testing.TB] that [Test] needs.
type TB interface {
	Helper()
	Fatalf(format string, args ...any)
	Context() context.Context
}

// Test runs the conformance suite of a protocol on a, and fails t with the shrunk
// deviation if there is one. For other settings than the default, call [Run].
func Test(t TB, protocol string, a Adapter) {
	t.Helper()
	report, err := Run(t.Context(), Config{Protocol: protocol, Adapter: a, Seed: 1})
	switch {
	case err != nil:
		t.Fatalf("%v", err)
	case report.Failure != nil:
		t.Fatalf("the implementation deviates from %s\n%s", protocol, strings.Join(report.Failure.Describe(false), "\n"))
	case report.Verdict != spec.Holds:
		t.Fatalf("inconclusive: %s", report.Incomplete)
	}
}
