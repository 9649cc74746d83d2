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
	// window is how many tasks may be out at once. It keeps the queue, and the results that arrive
	// early, small however many tasks there are.
	window = 256
	// envelopeBytes is room enough for the fields of a task besides its job.
	envelopeBytes = 200
	// noticeSeconds is how often the user is told that no result arrives.
	noticeSeconds = 5
)

// Map yields the results of tasks 0 to count-1 of a job, in that order. It ends after an error.
// Jobs and results travel as JSON.
func Map[R any](ctx context.Context, q Queue, job any, count int) iter.Seq2[R, error] {
	return func(yield func(R, error) bool) {
		var none R
		d, err := newDispatcher(ctx, q, job, count)
		if err != nil {
			yield(none, err)
			return
		}
		defer d.close(ctx)

		for index := range count {
			var value R
			if err := d.awaitValue(ctx, index, &value); err != nil {
				yield(none, err)
				return
			}
			if !yield(value, nil) {
				return
			}
		}
	}
}

// dispatcher is one call of Map: it sends the tasks of a job, and collects their results.
type dispatcher struct {
	queue Queue
	// id tells this call's tasks and results from those of any other.
	id  string
	job json.RawMessage

	stream jetstream.Stream
	inbox  *nats.Subscription

	// Of count tasks, the first sent have been put in the queue.
	count int
	sent  int
	// results has those that have arrived and are yet to be yielded, by index.
	results map[int]result
}

func newDispatcher(ctx context.Context, q Queue, job any, count int) (*dispatcher, error) {
	encoded, err := json.Marshal(job)
	if err != nil {
		return nil, err
	}
	if size := int64(len(encoded) + envelopeBytes); size > q.Conn.MaxPayload() {
		return nil, fmt.Errorf("a task has %d bytes, and the server's max_payload is %d", size, q.Conn.MaxPayload())
	}

	d := &dispatcher{queue: q, id: rand.Text(), job: encoded, count: count, results: map[int]result{}}
	d.stream, err = q.openStream(ctx)
	if err != nil {
		return nil, err
	}
	d.inbox, err = q.Conn.SubscribeSync(resultSubject(d.id))
	if err != nil {
		return nil, err
	}
	return d, nil
}

// close takes the remaining tasks out of the queue, even if ctx has ended.
func (d *dispatcher) close(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	_ = d.stream.Purge(ctx, jetstream.WithPurgeSubject(d.subject()))
	_ = d.inbox.Unsubscribe()
}

func (d *dispatcher) subject() string { return taskSubject(d.queue.Kind, d.id) }

// send puts a task in the queue. If that fails, resendLost makes up for it.
func (d *dispatcher) send(index int) {
	data, _ := json.Marshal(task{Job: d.job, Index: index, ReplyTo: d.id})
	_ = d.queue.Conn.Publish(d.subject(), data)
}

// awaitValue decodes the result of a task into value. All tasks before it must have been awaited.
func (d *dispatcher) awaitValue(ctx context.Context, index int, value any) error {
	for d.sent < min(index+window, d.count) {
		d.send(d.sent)
		d.sent++
	}

	r, err := d.awaitResult(ctx, index)
	if err != nil {
		return err
	}
	if r.Error != "" {
		return errors.New("a worker says: " + r.Error)
	}
	return json.Unmarshal(r.Value, value)
}

// awaitResult collects results until that of one task is among them.
func (d *dispatcher) awaitResult(ctx context.Context, index int) (result, error) {
	quietSeconds := 0
	for ctx.Err() == nil {
		if r, arrived := d.results[index]; arrived {
			delete(d.results, index)
			return r, nil
		}

		msg, err := d.inbox.NextMsg(time.Second)
		if errors.Is(err, nats.ErrConnectionClosed) {
			return result{}, err
		}
		if err != nil {
			quietSeconds++
			if quietSeconds%noticeSeconds == 0 {
				d.queue.Notify(fmt.Sprintf("no result for %ds; waiting for a worker", quietSeconds))
			}
			d.resendLost(ctx, index)
			continue
		}

		var r result
		if err := json.Unmarshal(msg.Data, &r); err != nil {
			d.queue.Notify("dropped a malformed result")
			continue
		}
		// An earlier index is that of a task which was done twice.
		if index <= r.Index && r.Index < d.sent {
			d.results[r.Index] = r
			quietSeconds = 0
		}
	}
	return result{}, context.Cause(ctx)
}

// resendLost sends the tasks without a result again, from an index on, if none of this job is in the
// queue. A task stays there until its worker has sent the result, so those must have been lost. If
// the server cannot be asked, the next quiet second tries again.
func (d *dispatcher) resendLost(ctx context.Context, from int) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	stream, err := d.queue.openStream(ctx)
	if err != nil {
		return
	}
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(d.subject()))
	if err != nil || len(info.State.Subjects) > 0 {
		return
	}

	for index := from; index < d.sent; index++ {
		if _, arrived := d.results[index]; !arrived {
			d.send(index)
		}
	}
}
