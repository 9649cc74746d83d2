package remote_test

import (
	"context"
	"errors"
	"maps"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/taktsim/takt/impl/remote"
	"github.com/taktsim/takt/internal/broker"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/must"
)

func setupOf[S any](source string) *S {
	return any(must.Get(scenario.Read("scenario", strings.NewReader(source))).Setup).(*S)
}

// serve starts a server, and returns a way to connect to it.
func serve(tb testing.TB) func() *nats.Conn {
	server := must.Get(broker.Serve(broker.ServerOptions{}))
	tb.Cleanup(server.Close)
	return func() *nats.Conn {
		conn := must.Get(broker.Client{URL: server.ClientURL()}.Connect(tb.Context()))
		tb.Cleanup(conn.Close)
		return conn
	}
}

func requireError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

// message is one that a test publishes by hand, in the default run.
type message struct{ subject, data string }

func (m message) publish(conn *nats.Conn) error {
	return conn.Publish("takt.default."+m.subject, []byte(m.data))
}

// impostor plays a part by hand, with the id "x". It repeats a hello with these further fields, and
// some messages after it.
func impostor(t *testing.T, conn *nats.Conn, fields string, then ...message) {
	hello := message{"hello.x", `{"version":1,"id":"x","state":"running",` + fields + `}`}
	for range 100 {
		for _, m := range append([]message{hello}, then...) {
			_ = m.publish(conn)
		}
		select {
		case <-t.Context().Done():
			return
		case <-time.After(100 * time.Millisecond):
		}
	}
}

// The tests of the roster take a countup tree as their sample.
const pair = "{protocol: countup, core: {step: 2, max_delay: 6, assets: [{name: a, step: 3}]}}"

func join(tb testing.TB, conn *nats.Conn, source, name string, opts remote.Options) (*remote.Countup, error) {
	part, err := remote.JoinCountup(tb.Context(), conn, setupOf[setups.Countup](source), []string{name}, opts)
	if err == nil {
		tb.Cleanup(func() { part.Close(nil) })
	}
	return part, err
}

// drive steps a member until a time, or until it can go no further.
func drive(ctx context.Context, part *remote.Countup, name string, until spec.Ticks) (map[string]spec.Ticks, error) {
	member := part.Member(name)
	for member.Time() < until {
		_, err := member.Await(ctx)
		if errors.Is(err, remote.ErrEnded) {
			break
		}
		if err != nil {
			return nil, err
		}
	}
	return part.Finish(ctx)
}

func TestRunsShareAServerAndNamesStayData(t *testing.T) {
	t.Parallel()
	connect := serve(t)
	const awkward = `{protocol: countup, core: {name: "*", step: 2, max_delay: 6,
  assets: [{name: "a.> b", step: 3}, {name: "a%2E%3E%20b", step: 2}]}}`

	var parts sync.WaitGroup
	for run, until := range map[string]spec.Ticks{"one": 100, ">": 200, "one.hello": 302} {
		ends := map[string]spec.Ticks{"*": until, "a.> b": spec.MaxTicks, "a%2E%3E%20b": spec.MaxTicks}
		for name, end := range ends {
			parts.Go(func() {
				part := must.Get(join(t, connect(), awkward, name, remote.Options{Run: run}))
				clocks, err := drive(t.Context(), part, name, end)
				want := map[string]spec.Ticks{"*": until, "a.> b": until / 3 * 3, "a%2E%3E%20b": until}
				if err != nil || !maps.Equal(clocks, want) {
					t.Errorf("%s of %s: %v, %v", name, run, clocks, err)
				}
			})
		}
	}
	parts.Wait()
}

func TestAStrangerIsRefusedAndTheRunGoesOn(t *testing.T) {
	t.Parallel()
	connect := serve(t)
	asset := must.Get(join(t, connect(), pair, "a", remote.Options{}))

	for _, c := range []struct{ source, name, want string }{
		{pair, "a", `"a" is already claimed`},
		{strings.Replace(pair, "6", "7", 1), "core", "differ in their scenario"},
	} {
		part, err := join(t, connect(), c.source, c.name, remote.Options{})
		if err == nil {
			_, err = part.Finish(t.Context())
		}
		requireError(t, err, c.want)
		if !errors.Is(err, remote.ErrRefused) {
			t.Errorf("%v is no refusal", err)
		}
	}
	_, err := join(t, connect(), pair, "b", remote.Options{})
	requireError(t, err, `no member or node "b"`)

	go func() {
		core := must.Get(join(t, connect(), pair, "core", remote.Options{}))
		_, _ = drive(t.Context(), core, "core", 30)
	}()
	if clocks, err := drive(t.Context(), asset, "a", spec.MaxTicks); err != nil || clocks["a"] != 30 {
		t.Errorf("%v, %v", clocks, err)
	}
}

func TestAPartThatNeverAppearsIsNamed(t *testing.T) {
	t.Parallel()
	connect := serve(t)
	core := must.Get(join(t, connect(), pair, "core", remote.Options{JoinTimeout: time.Second}))
	_, err := drive(t.Context(), core, "core", 30)
	requireError(t, err, `"a" has not appeared for 1s`)
}

func TestAPartThatClosesStopsTheOthersWithItsCause(t *testing.T) {
	t.Parallel()
	connect := serve(t)
	core := must.Get(join(t, connect(), pair, "core", remote.Options{}))
	asset := must.Get(join(t, connect(), pair, "a", remote.Options{}))
	asset.Close(errors.New("out of fuel"))
	_, err := drive(t.Context(), core, "core", 30)
	requireError(t, err, `"a" stopped: out of fuel`)
}
