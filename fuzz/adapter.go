package fuzz

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/suites"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec"
)

type (
	// Adapter is an implementation under test, in this process. Its one method is
	//
	//	Handle(Request) Reply
	Adapter = wire.Adapter
	// Request is one call of the adapter protocol. Its Op says which other fields it has.
	Request = wire.Request
	// Reply answers a Request.
	Reply = wire.Reply
	// Call is a request with its reply.
	Call = wire.Call
	// Member is a core or an asset, in the init of a tree of clocks.
	Member = wire.Member
	// Port is an input or an output, in the init of a node.
	Port = wire.Port
)

// Protocols returns the names of those that can be fuzzed, sorted.
func Protocols() []string { return suites.Names() }

// Own returns takt's own implementation of a protocol as an adapter. It returns an error for a
// protocol that has no adapters.
func Own(protocol string) (Adapter, error) { return OwnAs(protocol, "") }

// OwnAs is like [Own], but the adapter follows the rules of a [Config.Implementation].
func OwnAs(protocol, implementation string) (Adapter, error) {
	p, err := suites.Named(protocol)
	if err != nil {
		return nil, err
	}
	p, err = p.As(implementation, nil)
	if err != nil {
		return nil, err
	}
	if err := requireAdapters(p); err != nil {
		return nil, err
	}
	return p.NewOwn(), nil
}

func requireAdapters(p *suite.Protocol) error {
	if p.Hello == nil {
		return fmt.Errorf("%s has no adapter protocol, so only takt's own implementation can be fuzzed", p.Name)
	}
	return nil
}

// Serve speaks the adapter protocol for a, until in ends. A panic in a is answered as an error.
func Serve(a Adapter, in io.Reader, out io.Writer) error {
	r := bufio.NewReader(in)
	w := bufio.NewWriter(out)
	for {
		line, err := r.ReadBytes('\n')
		if errors.Is(err, io.EOF) && len(line) == 0 {
			return w.Flush()
		}

		var request Request
		if err := json.Unmarshal(line, &request); err != nil {
			return err
		}
		reply := wire.EncodeReply(request.Op, wire.Safely(a.Handle, request))
		_, _ = w.Write(append(reply, '\n')) // Flush reports the error.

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

// Test runs the conformance suite of a protocol on a, and fails t with the shrunk deviation if there
// is one. For other settings than the default, call [Run].
func Test(t TB, protocol string, a Adapter) {
	t.Helper()
	report, err := Run(t.Context(), Config{Protocol: protocol, Adapter: a, Seed: 1})
	switch {
	case err != nil:
		t.Fatalf("%v", err)
	case report.Failure != nil:
		lines := report.Failure.Describe(false)
		t.Fatalf("the implementation deviates from %s\n%s", protocol, strings.Join(lines, "\n"))
	case report.Verdict != spec.Holds:
		t.Fatalf("inconclusive: %s", report.Incomplete)
	}
}
