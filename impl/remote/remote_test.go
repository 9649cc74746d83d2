package remote_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/impl/remote"
	"github.com/taktsim/takt/internal/broker"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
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

const pair = "{protocol: countup, core: {step: 2, max_delay: 6, assets: [{name: a, step: 3}]}}"

func join(tb testing.TB, conn *nats.Conn, source, name string, opts remote.Options) (*remote.Countup, error) {
	part, err := remote.JoinCountup(tb.Context(), conn, setupOf[scenario.Countup](source), []string{name}, opts)
	if err == nil {
		tb.Cleanup(func() { part.Close(nil) })
	}
	return part, err
}

// drive steps a member until a time, or until it can go no further.
func drive(ctx context.Context, part *remote.Countup, name string, until spec.Ticks) (map[string]spec.Ticks, error) {
	for m := part.Member(name); m.Time() < until; {
		if _, err := m.Await(ctx); errors.Is(err, remote.ErrEnded) {
			break
		} else if err != nil {
			return nil, err
		}
	}
	return part.Finish(ctx)
}

func TestRunsShareAServerAndNamesStayData(t *testing.T) {
	t.Parallel()
	connect := serve(t)
	const awkward = `{protocol: countup, core: {name: "*", step: 2, max_delay: 6, assets: [{name: "a.> b", step: 3}, {name: "a%2E%3E%20b", step: 2}]}}`
	var parts sync.WaitGroup
	for run, until := range map[string]spec.Ticks{"one": 100, ">": 200, "one.hello": 302} {
		for name, last := range map[string]spec.Ticks{"*": until, "a.> b": spec.MaxTicks, "a%2E%3E%20b": spec.MaxTicks} {
			parts.Go(func() {
				clocks, err := drive(t.Context(), must.Get(join(t, connect(), awkward, name, remote.Options{Run: run})), name, last)
				if err != nil || clocks["*"] != until || clocks["a.> b"] != until/3*3 || clocks["a%2E%3E%20b"] != until {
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
	for want, c := range map[string][2]string{`"a" is already claimed`: {pair, "a"}, "differ in their scenario": {strings.Replace(pair, "6", "7", 1), "core"}} {
		part, err := join(t, connect(), c[0], c[1], remote.Options{})
		if err == nil {
			_, err = part.Finish(t.Context())
		}
		if requireError(t, err, want); !errors.Is(err, remote.ErrRefused) {
			t.Errorf("%v is no refusal", err)
		}
	}
	_, err := join(t, connect(), pair, "b", remote.Options{})
	requireError(t, err, `no member or node "b"`)
	go func() {
		_, _ = drive(t.Context(), must.Get(join(t, connect(), pair, "core", remote.Options{})), "core", 30)
	}()
	if clocks, err := drive(t.Context(), asset, "a", spec.MaxTicks); err != nil || clocks["a"] != 30 {
		t.Errorf("%v, %v", clocks, err)
	}
}

func TestAPartThatNeverAppearsIsNamed(t *testing.T) {
	t.Parallel()
	_, err := drive(t.Context(), must.Get(join(t, serve(t)(), pair, "core", remote.Options{JoinTimeout: time.Second})), "core", 30)
	requireError(t, err, `"a" has not appeared for 1s`)
}

func TestAPartThatClosesStopsTheOthersWithItsCause(t *testing.T) {
	t.Parallel()
	connect := serve(t)
	core, asset := must.Get(join(t, connect(), pair, "core", remote.Options{})), must.Get(join(t, connect(), pair, "a", remote.Options{}))
	asset.Close(errors.New("out of fuel"))
	_, err := drive(t.Context(), core, "core", 30)
	requireError(t, err, `"a" stopped: out of fuel`)
}

// impostor plays a part by hand, with the id "x".
func impostor(t *testing.T, conn *nats.Conn, hello string, then ...[2]string) {
	for range 100 {
		for _, m := range append([][2]string{{"hello.x", `{"version":1,"id":"x","state":"running",` + hello + `}`}}, then...) {
			_ = conn.Publish("takt.default."+m[0], []byte(m[1]))
		}
		select {
		case <-t.Context().Done():
			return
		case <-time.After(100 * time.Millisecond):
		}
	}
}

func TestMalformedMessagesAreReportedAndWrongOnesStopTheRun(t *testing.T) {
	t.Parallel()
	for update, want := range map[string]string{`{"id":"x","time":999}`: `"a" broke (a.1)`, `{"id":"x","time":4}`: `"a" is at 4, but its step is 3`} {
		connect, notices := serve(t), make(chan string, 100)
		core := must.Get(join(t, connect(), pair, "core", remote.Options{Notify: func(text string) { notices <- text }}))
		junk := connect()
		for _, m := range [][2]string{{"hello.y", "{"}, {"hello.y", "{}"}, {"clock.a", `{"id":"x","time":-1}`}} {
			must.Do(junk.Publish("takt.default."+m[0], []byte(m[1])))
			if got := <-notices; !strings.Contains(got, `dropped a malformed message on "takt.default.`+m[0]) {
				t.Errorf("%v: %s", m, got)
			}
		}
		for range 3 {
			must.Get(core.Member("core").Await(t.Context()))
		}
		go impostor(t, junk, `"names":["a"],"step":3`, [2]string{"clock.a", update})
		_, err := drive(t.Context(), core, "core", 30)
		requireError(t, err, want)
	}
}

// relay sends texts of a size, and keeps the timestamps that it gets.
type relay struct {
	size  int
	pause time.Duration
	times []spec.Ticks
}

func (r *relay) Consume(_ *dsaam.Node[string], m *dsaam.Message[string]) error {
	if r.times = append(r.times, m.Time); !strings.HasPrefix(m.Payload, fmt.Sprint(m.Time, " ")) {
		return errors.New("the payload is another message's")
	}
	return nil
}

func (r *relay) Emit(_ *dsaam.Node[string], m *dsaam.Message[string]) error {
	time.Sleep(r.pause)
	m.Payload = fmt.Sprint(m.Time, " ", strings.Repeat("x", r.size))
	return nil
}

const flow = "{protocol: dsaam, flows: [{name: f, from: a, to: b, period: 1, buffer: 8}]}"

func runNode(t *testing.T, conn *nats.Conn, name string, handler *relay, until spec.Ticks) error {
	_, err := remote.RunDSAAM(t.Context(), conn, remote.DSAAM[string]{
		Setup: setupOf[scenario.DSAAM](flow), Handlers: map[string]dsaam.Handler[string]{name: handler}, Until: until,
	}, remote.Options{PeerTimeout: 3 * time.Second})
	return err
}

func TestFramesKeepToThePayloadLimit(t *testing.T) {
	t.Parallel()
	for size, want := range map[int]string{400_000: "", 2_000_000: `flow "f", at time 0: the message has 2000026 bytes, and the server's max_payload is 1048576`} {
		connect, sink, done := serve(t), &relay{}, make(chan error)
		go func() { done <- runNode(t, connect(), "b", sink, 20) }()
		time.Sleep(500 * time.Millisecond)
		for _, err := range []error{runNode(t, connect(), "a", &relay{size: size}, 20), <-done} {
			if want != "" {
				requireError(t, err, want)
			} else if err != nil || len(sink.times) != 20 {
				t.Errorf("%d messages, %v", len(sink.times), err)
			}
		}
	}
}

func TestAHandlerThatComputesForLongIsNotTakenForDead(t *testing.T) {
	t.Parallel()
	connect, done := serve(t), make(chan error)
	go func() { done <- runNode(t, connect(), "b", &relay{}, 1) }()
	if err := errors.Join(runNode(t, connect(), "a", &relay{pause: 4 * time.Second}, 1), <-done); err != nil {
		t.Error(err)
	}
}

func TestASourceWithoutCreditSendsOneBuffer(t *testing.T) {
	t.Parallel()
	connect, emitted := serve(t), 0
	_, err := remote.RunDSAAM(t.Context(), connect(), remote.DSAAM[string]{
		Setup: setupOf[scenario.DSAAM](flow), Handlers: map[string]dsaam.Handler[string]{"a": &relay{}}, Until: 100,
		Observe: func(int, dsaam.Task, spec.Ticks) { emitted++ },
	}, remote.Options{JoinTimeout: time.Second})
	if requireError(t, err, `"b" has not appeared`); emitted != 8 {
		t.Errorf("%d messages", emitted)
	}
}

// startSink runs node b, and returns a connection to its server, the scenario of its hello, and its outcome.
func startSink(t *testing.T) (*nats.Conn, string, <-chan error) {
	connect := serve(t)
	conn, done := connect(), make(chan error)
	hellos := must.Get(conn.SubscribeSync("takt.default.hello.*"))
	must.Do(conn.Flush())
	go func() { done <- runNode(t, connect(), "b", &relay{}, 20) }()
	var hello struct{ Scenario string }
	must.Do(json.Unmarshal(must.Get(hellos.NextMsg(time.Minute)).Data, &hello))
	return conn, hello.Scenario, done
}

func TestAMalformedFrameStopsTheRun(t *testing.T) {
	t.Parallel()
	const header, message = "\x00\x00\x00\x01x\x00", "\x01\x00\x00\x00\x04\"0 \""
	for frame, want := range map[string]string{header + message[:7]: "cut short", header + strings.Repeat(message, 9): "more messages than the buffer", header + "\x05" + message[1:]: "not a period"} {
		conn, scenarioHash, done := startSink(t)
		go impostor(t, conn, `"names":["a"],"scenario":"`+scenarioHash+`"`, [2]string{"flow.f", frame})
		requireError(t, <-done, want)
	}
}

func TestASourceThatIsDoneAndDiesIsNamedWhileItsMessagesAreMissing(t *testing.T) {
	t.Parallel()
	conn, scenarioHash, done := startSink(t)
	must.Do(conn.Publish("takt.default.hello.x", []byte(`{"version":1,"id":"x","state":"done","names":["a"],"scenario":"`+scenarioHash+`"}`)))
	requireError(t, <-done, `"a" has been silent`)
}
