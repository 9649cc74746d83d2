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

// Work does tasks, one at a time, until ctx ends. It outlasts a lost server, but
// fails if the first one has no queues.
func Work[J, R any](ctx context.Context, q Queue, do func(ctx context.Context, job J, index int) (R, error)) error {
	if _, err := q.open(ctx); err != nil && ctx.Err() == nil {
		return err
	}
	var consumer jetstream.Consumer
	for ctx.Err() == nil {
		if q.Conn.IsClosed() {
			return nats.ErrConnectionClosed
		}
		if consumer == nil {
			if consumer = q.consumer(ctx); consumer == nil {
				time.Sleep(time.Second / 4)
				continue
			}
		}
		msg, err := consumer.Next(jetstream.FetchMaxWait(time.Second))
		if err != nil {
			// An empty queue looks like one that a restart has removed.
			consumer = nil
			continue
		}
		q.handle(ctx, msg, func(t task) (any, error) {
			var job J
			if err := json.Unmarshal(t.Job, &job); err != nil {
				return nil, err
			}
			return do(ctx, job, t.Index)
		})
	}
	return nil
}

func (q Queue) consumer(ctx context.Context) jetstream.Consumer {
	ctx, cancel := context.WithTimeout(ctx, lease)
	defer cancel()
	stream, err := q.open(ctx)
	if err != nil {
		return nil
	}
	consumer, err := stream.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{Durable: q.Kind, FilterSubject: "takt-work." + q.Kind + ".*", AckWait: lease})
	if err != nil {
		return nil
	}
	return consumer
}

var replyToken = regexp.MustCompile(`^\w{1,64}$`)

func (q Queue) handle(ctx context.Context, msg jetstream.Msg, do func(task) (any, error)) {
	var t task
	if json.Unmarshal(msg.Data(), &t) != nil || t.Index < 0 || !replyToken.MatchString(t.ReplyTo) {
		q.Notify("dropped a malformed task")
		_ = msg.Term()
		return
	}
	busy, finished := context.WithCancel(ctx)
	defer finished()
	go func() {
		for ticks := time.Tick(lease / 3); ; {
			select {
			case <-ticks:
				_ = msg.InProgress()
			case <-busy.Done():
				return
			}
		}
	}()
	r := result{Index: t.Index}
	value, err := do(t)
	if ctx.Err() != nil {
		// What was interrupted is no result.
		_ = msg.Nak()
		return
	}
	if err == nil {
		r.Value, err = json.Marshal(value)
	}
	if err != nil {
		r.Error = fmt.Sprintf("%.2000s", err)
	}
	data, _ := json.Marshal(r)
	if q.Conn.Publish("takt-result."+t.ReplyTo, data) == nil {
		_ = msg.Ack()
	}
}
