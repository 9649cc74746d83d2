// Package workqueue spreads numbered tasks over processes, through a JetStream work queue.
//
// A task must give the same result wherever and however often it is done. Then nothing
// has to be exact: one that a worker does not acknowledge goes to another, and whatever
// has no result once the queue is empty is put in again.
package workqueue

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	streamName = "TAKT_WORK"
	// lease is how long a worker may be silent before its task goes to another.
	lease = 3 * time.Second
)

// task is data only. What is done with Job is up to the worker of its kind.
type task struct {
	Job     json.RawMessage `json:"job"`
	Index   int             `json:"index"`
	ReplyTo string          `json:"reply_to"`
}

type result struct {
	Index int             `json:"index"`
	Value json.RawMessage `json:"value,omitempty"`
	Error string          `json:"error,omitempty"`
}

// Queue is the tasks of one kind, which must be fit for a subject's token.
type Queue struct {
	Conn *nats.Conn
	Kind string
	// Notify is told when nothing moves.
	Notify func(text string)
}

// open makes the stream, which a restarted server has lost, unless it is there.
func (q Queue) open(ctx context.Context) (jetstream.Stream, error) {
	ctx, cancel := context.WithTimeout(ctx, lease)
	defer cancel()
	js, _ := jetstream.New(q.Conn)
	stream, err := js.Stream(ctx, streamName)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		stream, err = js.CreateStream(ctx, jetstream.StreamConfig{
			Name: streamName, Subjects: []string{"takt-work.*.*"}, Retention: jetstream.WorkQueuePolicy, Storage: jetstream.MemoryStorage, MaxAge: time.Hour,
		})
	}
	if err != nil {
		return nil, fmt.Errorf("the work queue needs JetStream on the server: %w", err)
	}
	return stream, nil
}

// Map yields the results of tasks 0 to count-1 of a job, in that order. It ends after an error.
func Map[R any](ctx context.Context, q Queue, job any, count int) iter.Seq2[R, error] {
	return func(yield func(R, error) bool) {
		m, err := newMapping(ctx, q, job, count)
		if err == nil {
			defer m.close(ctx)
		}
		for index := 0; err == nil && index < count; index++ {
			var r result
			var value R
			if r, err = m.await(ctx, index); err == nil && r.Error != "" {
				err = errors.New("a worker says: " + r.Error)
			} else if err == nil {
				err = json.Unmarshal(r.Value, &value)
			}
			if err == nil && !yield(value, nil) {
				return
			}
		}
		if err != nil {
			yield(*new(R), err)
		}
	}
}

type mapping struct {
	Queue
	task
	subject string
	stream  jetstream.Stream
	inbox   *nats.Subscription
	results map[int]result
	// The first sent of count tasks have been put in the queue.
	sent, count int
}

func newMapping(ctx context.Context, q Queue, job any, count int) (m *mapping, err error) {
	m = &mapping{Queue: q, task: task{ReplyTo: rand.Text()}, results: map[int]result{}, count: count}
	m.subject = "takt-work." + q.Kind + "." + m.ReplyTo
	if m.Job, err = json.Marshal(job); err != nil {
		return nil, err
	}
	const envelope = 200
	if size := int64(len(m.Job) + envelope); size > q.Conn.MaxPayload() {
		return nil, fmt.Errorf("a task has %d bytes, and the server's max_payload is %d", size, q.Conn.MaxPayload())
	}
	if m.stream, err = q.open(ctx); err == nil {
		m.inbox, err = q.Conn.SubscribeSync("takt-result." + m.ReplyTo)
	}
	return m, err
}

func (m *mapping) close(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	_ = m.stream.Purge(ctx, jetstream.WithPurgeSubject(m.subject))
	_ = m.inbox.Unsubscribe()
}

func (m *mapping) send(index int) {
	m.Index = index
	data, _ := json.Marshal(m.task)
	_ = m.Conn.Publish(m.subject, data)
}

func (m *mapping) await(ctx context.Context, index int) (result, error) {
	// The window keeps the queue small, however many tasks there are.
	const window, noticeEvery = 256, 5
	for ; m.sent < min(index+window, m.count); m.sent++ {
		m.send(m.sent)
	}
	for quiet := 0; ctx.Err() == nil; {
		if r, arrived := m.results[index]; arrived {
			delete(m.results, index)
			return r, nil
		}
		var r result
		switch msg, err := m.inbox.NextMsg(time.Second); {
		case errors.Is(err, nats.ErrConnectionClosed):
			return r, err
		case err != nil:
			if quiet++; quiet%noticeEvery == 0 {
				m.Notify(fmt.Sprintf("no result for %ds; waiting for a worker", quiet))
			}
			m.refill(ctx, index)
		case json.Unmarshal(msg.Data, &r) != nil:
			m.Notify("dropped a malformed result")
		case r.Index >= index && r.Index < m.sent:
			m.results[r.Index], quiet = r, 0
		}
	}
	return result{}, context.Cause(ctx)
}

// refill sends the tasks without a result again, if none of this job is in the queue.
func (m *mapping) refill(ctx context.Context, from int) {
	ctx, cancel := context.WithTimeout(ctx, lease)
	defer cancel()
	stream, err := m.open(ctx)
	if err != nil {
		return
	}
	if info, err := stream.Info(ctx, jetstream.WithSubjectFilter(m.subject)); err != nil || len(info.State.Subjects) > 0 {
		return
	}
	for index := from; index < m.sent; index++ {
		if _, arrived := m.results[index]; !arrived {
			m.send(index)
		}
	}
}
