package wire

import (
	"context"
	"fmt"
	"strings"
)

// Adapter is an implementation under test, in this process.
type Adapter interface {
	// Handle answers one request. An init resets the implementation.
	Handle(Request) Reply
}

// Target is an implementation under test, wherever it runs.
type Target interface {
	// Ask sends the requests without waiting between them. With an error, it returns the replies
	// that came before.
	Ask(ctx context.Context, requests []Request) ([]Reply, error)
	Close()
}

// Local is the target for an adapter. A panic becomes a reply's Error.
type Local struct{ Adapter }

// Ask implements [Target]. It stops after a reply with an Error, since the adapter may then be in
// no state to take another request.
func (l Local) Ask(ctx context.Context, requests []Request) ([]Reply, error) {
	replies := make([]Reply, 0, len(requests))
	for _, r := range requests {
		reply := Safely(l.Handle, r)
		replies = append(replies, reply)
		if reply.Error != "" {
			break
		}
	}
	return replies, context.Cause(ctx)
}

// Close implements [Target].
func (Local) Close() {}

const panicPrefix = "panic: "

// Safely returns handle's reply, or its panic as the Error of one.
func Safely(handle func(Request) Reply, r Request) (reply Reply) {
	defer func() {
		if cause := recover(); cause != nil {
			reply = Reply{Error: fmt.Sprint(panicPrefix, cause)}
		}
	}()
	return handle(r)
}

// IsPanic reports whether a reply is one that [Safely] made of a panic.
func IsPanic(r Reply) bool { return strings.HasPrefix(r.Error, panicPrefix) }
