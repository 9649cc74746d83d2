package remote_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/taktsim/takt/test/must"
)

const payloadSize = 16

// plainRate returns the messages a second from one connection to another, with no protocol at all.
func plainRate(connect func() *nats.Conn) float64 {
	const messages = 2_000_000
	publisher := connect()
	subscriber := connect()

	received := 0
	all := make(chan struct{})
	sub := must.Get(subscriber.Subscribe("plain", func(*nats.Msg) {
		received++
		if received == messages {
			close(all)
		}
	}))
	defer func() { _ = sub.Unsubscribe() }()
	must.Do(sub.SetPendingLimits(-1, -1))
	must.Do(subscriber.Flush())

	payload := make([]byte, payloadSize)
	start := time.Now()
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
	s.events++
	switch s.events {
	case 1:
		s.start = time.Now()
	case s.all:
		s.rate = float64(s.all-1) / time.Since(s.start).Seconds()
	}
}

// timedRun runs two parts, one of which may get ahead by room, and has watch count their events.
type timedRun func(b *testing.B, connect func() *nats.Conn, room int, watch *stopwatch)

// besidePlainNATS reports the rate of a run with each amount of room, and its ratio to plain NATS
// just before.
func besidePlainNATS(b *testing.B, unit string, run timedRun) {
	for _, room := range []int{1, 16, 256, 4096} {
		b.Run(fmt.Sprint("room=", room), func(b *testing.B) {
			for b.Loop() {
				connect := serve(b)
				plain := plainRate(connect)
				watch := &stopwatch{all: min(20_000*room, 4_000_000)}
				run(b, connect, room, watch)

				b.ReportMetric(watch.rate, unit)
				b.ReportMetric(plain, "plain-messages/s")
				b.ReportMetric(watch.rate/plain, "of-plain")
			}
		})
	}
}
