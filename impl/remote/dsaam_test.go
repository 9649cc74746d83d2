package remote_test

import (
	"encoding/binary"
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
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/test/must"
)

// relay sends texts of a size, and keeps the timestamps that it gets.
type relay struct {
	size  int
	pause time.Duration
	times []spec.Ticks
}

func (r *relay) Consume(_ *dsaam.Node[string], m *dsaam.Message[string]) error {
	r.times = append(r.times, m.Time)
	if !strings.HasPrefix(m.Payload, fmt.Sprint(m.Time, " ")) {
		return errors.New("the payload is another message's")
	}
	return nil
}

func (r *relay) Emit(_ *dsaam.Node[string], m *dsaam.Message[string]) error {
	time.Sleep(r.pause)
	m.Payload = fmt.Sprint(m.Time, " ", strings.Repeat("x", r.size))
	return nil
}

// endOfFlow returns the part with one end of a flow from "a" to "b".
func endOfFlow(name string, handler *relay, until spec.Ticks) remote.DSAAM[string] {
	const source = "{protocol: dsaam, flows: [{name: f, from: a, to: b, period: 1, buffer: 8}]}"
	return remote.DSAAM[string]{
		Setup:    setupOf[setups.DSAAM](source),
		Handlers: map[string]dsaam.Handler[string]{name: handler},
		Until:    until,
	}
}

func runNode(t *testing.T, conn *nats.Conn, name string, handler *relay, until spec.Ticks) error {
	opts := remote.Options{PeerTimeout: 3 * time.Second}
	_, err := remote.RunDSAAM(t.Context(), conn, endOfFlow(name, handler, until), opts)
	return err
}

func TestFramesKeepToThePayloadLimit(t *testing.T) {
	t.Parallel()
	for size, want := range map[int]string{
		400_000:   "",
		2_000_000: `flow "f", at time 0: the message has 2000026 bytes, and the server's max_payload is 1048576`,
	} {
		connect := serve(t)
		sink := &relay{}
		done := make(chan error)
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
	connect := serve(t)
	done := make(chan error)
	go func() { done <- runNode(t, connect(), "b", &relay{}, 1) }()

	sourceErr := runNode(t, connect(), "a", &relay{pause: 4 * time.Second}, 1)
	if err := errors.Join(sourceErr, <-done); err != nil {
		t.Error(err)
	}
}

func TestASourceWithoutCreditSendsOneBuffer(t *testing.T) {
	t.Parallel()
	connect := serve(t)
	emitted := 0
	source := endOfFlow("a", &relay{}, 100)
	source.Observe = func(int, dsaam.Task, spec.Ticks) { emitted++ }

	_, err := remote.RunDSAAM(t.Context(), connect(), source, remote.Options{JoinTimeout: time.Second})
	requireError(t, err, `"b" has not appeared`)
	if emitted != 8 {
		t.Errorf("%d messages", emitted)
	}
}

// startSink runs node b. It returns a connection to its server, the scenario of its hello, and its
// outcome.
func startSink(t *testing.T) (*nats.Conn, string, <-chan error) {
	connect := serve(t)
	conn := connect()
	hellos := must.Get(conn.SubscribeSync("takt.default.hello.*"))
	must.Do(conn.Flush())

	done := make(chan error)
	go func() { done <- runNode(t, connect(), "b", &relay{}, 20) }()
	var hello struct{ Scenario string }
	must.Do(json.Unmarshal(must.Get(hellos.NextMsg(time.Minute)).Data, &hello))
	return conn, hello.Scenario, done
}

func TestAMalformedFrameStopsTheRun(t *testing.T) {
	t.Parallel()
	const (
		header = "\x00\x00\x00\x01x\x00"
		first  = "\x01\x00\x00\x00\x04\"0 \""
	)
	for frame, want := range map[string]string{
		header + first[:7]:                "cut short",
		header + strings.Repeat(first, 9): "more messages than the buffer",
		header + "\x05" + first[1:]:       "not a period",
	} {
		conn, scenarioHash, done := startSink(t)
		go impostor(t, conn, `"names":["a"],"scenario":"`+scenarioHash+`"`, message{"flow.f", frame})
		requireError(t, <-done, want)
	}
}

func TestASourceThatIsDoneAndDiesIsNamedWhileItsMessagesAreMissing(t *testing.T) {
	t.Parallel()
	conn, scenarioHash, done := startSink(t)
	hello := message{"hello.x", `{"version":1,"id":"x","state":"done","names":["a"],"scenario":"` + scenarioHash + `"}`}
	must.Do(hello.publish(conn))
	requireError(t, <-done, `"a" has been silent`)
}

// words is a payload of payloadSize bytes.
type words = [2]uint64

var binaryCodec = remote.Codec[words]{
	Append: func(dst []byte, p *words) ([]byte, error) {
		dst = binary.BigEndian.AppendUint64(dst, p[0])
		return binary.BigEndian.AppendUint64(dst, p[1]), nil
	},
	Decode: func(data []byte, p *words) error {
		*p = words{binary.BigEndian.Uint64(data), binary.BigEndian.Uint64(data[8:])}
		return nil
	},
}

// A stopwatch is a handler that counts the messages which it consumes.
func (s *stopwatch) Consume(*dsaam.Node[words], *dsaam.Message[words]) error {
	s.count()
	return nil
}

func (*stopwatch) Emit(_ *dsaam.Node[words], m *dsaam.Message[words]) error {
	m.Payload[0] = uint64(m.Time)
	return nil
}

func BenchmarkFlow(b *testing.B) {
	besidePlainNATS(b, "messages/s", func(b *testing.B, connect func() *nats.Conn, buffer int, watch *stopwatch) {
		source := fmt.Sprintf("{protocol: dsaam, flows: [{from: a, to: b, period: 1, buffer: %d}]}", buffer)
		setup := setupOf[setups.DSAAM](source)

		var parts sync.WaitGroup
		for _, name := range setup.Nodes {
			part := remote.DSAAM[words]{
				Setup:    setup,
				Handlers: map[string]dsaam.Handler[words]{name: watch},
				Until:    spec.Ticks(watch.all),
				Codec:    binaryCodec,
			}
			parts.Go(func() { must.Get(remote.RunDSAAM(b.Context(), connect(), part, remote.Options{})) })
		}
		parts.Wait()
	})
}
