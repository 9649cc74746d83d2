package remote_test

import (
	"encoding/binary"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/impl/remote"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/test/must"
)

const payloadSize = 16

// plainRate returns the messages a second from one connection to another, with no protocol at all.
func plainRate(connect func() *nats.Conn) float64 {
	const messages = 2_000_000
	publisher, subscriber, received, all := connect(), connect(), 0, make(chan struct{})
	sub := must.Get(subscriber.Subscribe("plain", func(*nats.Msg) {
		if received++; received == messages {
			close(all)
		}
	}))
	defer func() { _ = sub.Unsubscribe() }()
	must.Do(sub.SetPendingLimits(-1, -1))
	must.Do(subscriber.Flush())
	start, payload := time.Now(), make([]byte, payloadSize)
	for range messages {
		must.Do(publisher.Publish("plain", payload))
	}
	<-all
	return messages / time.Since(start).Seconds()
}

// stopwatch times the events from the first to the last, which leaves joining out.
type stopwatch struct {
	events, all int
	start       time.Time
	rate        float64
}

func (s *stopwatch) count() {
	if s.events++; s.events == 1 {
		s.start = time.Now()
	} else if s.events == s.all {
		s.rate = float64(s.all-1) / time.Since(s.start).Seconds()
	}
}

func (s *stopwatch) Consume(*dsaam.Node[[2]uint64], *dsaam.Message[[2]uint64]) error {
	s.count()
	return nil
}

func (*stopwatch) Emit(_ *dsaam.Node[[2]uint64], m *dsaam.Message[[2]uint64]) error {
	m.Payload[0] = uint64(m.Time)
	return nil
}

var binaryCodec = remote.Codec[[2]uint64]{
	Append: func(dst []byte, p *[2]uint64) ([]byte, error) {
		return binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(dst, p[0]), p[1]), nil
	},
	Decode: func(data []byte, p *[2]uint64) error {
		*p = [2]uint64{binary.BigEndian.Uint64(data), binary.BigEndian.Uint64(data[8:])}
		return nil
	},
}

// besidePlainNATS reports the rate of a run with each amount of room, and its ratio to plain NATS just before.
func besidePlainNATS(b *testing.B, unit string, run func(b *testing.B, connect func() *nats.Conn, room int, watch *stopwatch)) {
	for _, room := range []int{1, 16, 256, 4096} {
		b.Run(fmt.Sprint("room=", room), func(b *testing.B) {
			for b.Loop() {
				connect, watch := serve(b), &stopwatch{all: min(20_000*room, 4_000_000)}
				plain := plainRate(connect)
				run(b, connect, room, watch)
				b.ReportMetric(watch.rate, unit)
				b.ReportMetric(plain, "plain-messages/s")
				b.ReportMetric(watch.rate/plain, "of-plain")
			}
		})
	}
}

func BenchmarkFlow(b *testing.B) {
	besidePlainNATS(b, "messages/s", func(b *testing.B, connect func() *nats.Conn, buffer int, watch *stopwatch) {
		setup := setupOf[scenario.DSAAM](fmt.Sprintf("{protocol: dsaam, flows: [{from: a, to: b, period: 1, buffer: %d}]}", buffer))
		var parts sync.WaitGroup
		for _, name := range setup.Nodes {
			parts.Go(func() {
				must.Get(remote.RunDSAAM(b.Context(), connect(), remote.DSAAM[[2]uint64]{
					Setup: setup, Handlers: map[string]dsaam.Handler[[2]uint64]{name: watch}, Until: spec.Ticks(watch.all), Codec: binaryCodec,
				}, remote.Options{}))
			})
		}
		parts.Wait()
	})
}

// Only the asset's countups are counted. The core makes as many.
func BenchmarkCountup(b *testing.B) {
	besidePlainNATS(b, "countups/s", func(b *testing.B, connect func() *nats.Conn, delay int, watch *stopwatch) {
		source := fmt.Sprintf("{protocol: countup, core: {step: 1, max_delay: %d, assets: [{name: a, step: 1}]}}", delay)
		core, asset := must.Get(join(b, connect(), source, "core", remote.Options{})), must.Get(join(b, connect(), source, "a", remote.Options{}))
		asset.Observe = func(string, spec.Ticks) { watch.count() }
		var parts sync.WaitGroup
		parts.Go(func() { must.Get(drive(b.Context(), core, "core", spec.Ticks(watch.all))) })
		must.Get(drive(b.Context(), asset, "a", spec.MaxTicks))
		parts.Wait()
	})
}
