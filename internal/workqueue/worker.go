package workqueue

import (
	"context"
	"encoding/json"
	"fmt"
	"regexp"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// retryPause is the time between two attempts to reach the queue.
const retryPause = 250 * time.Millisecond

// validID matches the ids that may end a subject, so that a task cannot have its result sent anywhere
// but to a subject for results.
var validID = regexp.MustCompile(`^\w{1,64}$`)

// Work does tasks, one at a time, until ctx ends. It outlasts a lost server, but fails if the first
// one has no queues. An error from do goes to the caller of [Map].
func Work[J, R any](ctx context.Context, q Queue, do func(ctx context.Context, job J, index int) (R, error)) error {
	if _, err := q.openStream(ctx); err != nil && ctx.Err() == nil {
		return err
	}

	w := worker[J, R]{Queue: q, do: do}
	for ctx.Err() == nil {
		if q.Conn.IsClosed() {
			return nats.ErrConnectionClosed
		}
		consumer, err := q.openConsumer(ctx)
		if err != nil {
			time.Sleep(retryPause)
			continue
		}
		w.drain(ctx, consumer)
	}
	return nil
}

// openConsumer returns the consumer that all workers of this kind share, which hands each task to
// one of them.
func (q Queue) openConsumer(ctx context.Context) (jetstream.Consumer, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	stream, err := q.openStream(ctx)
	if err != nil {
		return nil, err
	}
	return stream.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
		Durable:       q.Kind,
		FilterSubject: taskSubject(q.Kind, "*"),
		AckWait:       lease,
	})
}

type worker[J, R any] struct {
	Queue
	do func(ctx context.Context, job J, index int) (R, error)
}

// drain does tasks until none has come for a second. An empty queue looks like one that a restart of
// the server has removed, so the consumer then has to be opened again.
func (w worker[J, R]) drain(ctx context.Context, consumer jetstream.Consumer) {
	for ctx.Err() == nil {
		msg, err := consumer.Next(jetstream.FetchMaxWait(time.Second))
		if err != nil {
			return
		}
		w.handle(ctx, msg)
	}
}

// handle does the task in a message. It acknowledges the task only after it has sent the result, so
// that another worker gets the task if this one dies.
func (w worker[J, R]) handle(ctx context.Context, msg jetstream.Msg) {
	var t task
	if err := json.Unmarshal(msg.Data(), &t); err != nil || t.Index < 0 || !validID.MatchString(t.ReplyTo) {
		w.Notify("dropped a malformed task")
		_ = msg.Term()
		return
	}

	busy, stopRenewing := context.WithCancel(ctx)
	defer stopRenewing()
	go renewLease(busy, msg)

	value, err := w.compute(ctx, t)
	if ctx.Err() != nil {
		// What was interrupted is no result.
		_ = msg.Nak()
		return
	}

	r := result{Index: t.Index, Value: value}
	if err != nil {
		r.Error = fmt.Sprintf("%.2000s", err)
	}
	data, _ := json.Marshal(r)
	if err := w.Conn.Publish(resultSubject(t.ReplyTo), data); err == nil {
		_ = msg.Ack()
	}
}

func (w worker[J, R]) compute(ctx context.Context, t task) (json.RawMessage, error) {
	var job J
	if err := json.Unmarshal(t.Job, &job); err != nil {
		return nil, err
	}
	value, err := w.do(ctx, job, t.Index)
	if err != nil {
		return nil, err
	}
	return json.Marshal(value)
}

// renewLease keeps a long task from going to another worker, until ctx ends.
func renewLease(ctx context.Context, msg jetstream.Msg) {
	ticker := time.NewTicker(lease / 3)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			_ = msg.InProgress()
		case <-ctx.Done():
			return
		}
	}
}
