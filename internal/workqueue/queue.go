// Package workqueue spreads numbered tasks over processes, through a JetStream work queue. One
// process calls [Map] with a job, and any number of others call [Work].
//
// A task must give the same result wherever and however often it is done. Then nothing has to be
// exact, and it is enough that every task is done at least once. A task that a worker does not
// acknowledge goes to another. Whatever has no result once the queue is empty, because the task or
// its result was lost or the server was restarted, is put in again. Map yields the results in the
// order of their tasks and drops repeats, so its caller cannot tell how the work was shared.
package workqueue

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	streamName = "TAKT_WORK"
	// lease is how long a worker may be silent before its task goes to another.
	lease = 3 * time.Second
	// requestTimeout is how long the server may take to answer.
	requestTimeout = 3 * time.Second
)

// Queue is the tasks of one kind.
type Queue struct {
	Conn *nats.Conn
	// Kind must be fit for a token of a subject. Workers get only the tasks of their own kind.
	Kind string
	// Notify is told when nothing moves, and of messages that were dropped. It must be set.
	Notify func(text string)
}

// task is one piece of a job. It is data only: what is done with it is up to the worker of its kind.
type task struct {
	Job   json.RawMessage `json:"job"`
	Index int             `json:"index"`
	// ReplyTo is the id of the call of Map, and the last token of the subject for the result.
	ReplyTo string `json:"reply_to"`
}

// result answers a task, with a value or an error.
type result struct {
	Index int             `json:"index"`
	Value json.RawMessage `json:"value,omitempty"`
	Error string          `json:"error,omitempty"`
}

func taskSubject(kind, id string) string { return "takt-work." + kind + "." + id }

// resultSubject is outside the stream, so results go straight to whoever waits for them.
func resultSubject(id string) string { return "takt-result." + id }

// openStream returns the stream that all queues share. It makes the stream if that is not there,
// as after a restart of the server.
func (q Queue) openStream(ctx context.Context) (jetstream.Stream, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()

	// Only an option could make this fail.
	js, _ := jetstream.New(q.Conn)
	stream, err := js.Stream(ctx, streamName)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		stream, err = js.CreateStream(ctx, jetstream.StreamConfig{
			Name:      streamName,
			Subjects:  []string{taskSubject("*", "*")},
			Retention: jetstream.WorkQueuePolicy,
			Storage:   jetstream.MemoryStorage,
			// This clears away the tasks of a process that was killed.
			MaxAge: time.Hour,
		})
	}
	if err != nil {
		return nil, fmt.Errorf("the work queue needs JetStream on the server: %w", err)
	}
	return stream, nil
}
