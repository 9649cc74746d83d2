package wire

import (
	"context"
	"encoding/json"
	"fmt"
)

// Adapter is an implementation under test, in this process.
type Adapter interface {
	// Handle answers one request. An init resets the implementation.
	Handle(Request) Reply
}

// Target is an implementation under test, wherever it runs.
type Target interface {
	// Ask sends the requests without waiting between them. With an error, it returns
	// the replies that came before.
	Ask(ctx context.Context, requests []Request) ([]Reply, error)
	Close()
}

// Local is the target for an adapter. A panic becomes a reply's Error.
type Local struct{ Adapter }

// Ask implements [Target].
func (l Local) Ask(ctx context.Context, requests []Request) ([]Reply, error) {
	replies := make([]Reply, 0, len(requests))
	for _, r := range requests {
		if replies = append(replies, Safely(l.Handle, r)); replies[len(replies)-1].Error != "" {
			break
		}
	}
	return replies, context.Cause(ctx)
}

// Close implements [Target].
func (Local) Close() {}

// Safely returns handle's reply, or its panic as one.
func Safely(handle func(Request) Reply, r Request) (reply Reply) {
	defer func() {
		if cause := recover(); cause != nil {
			reply = Reply{Error: fmt.Sprint("panic: ", cause)}
		}
	}()
	return handle(r)
}

// Call is a request with its reply. In a concurrent history it also has who made
// it, from 1, and when it started and ended on a logical clock.
type Call struct {
	Request    Request
	Reply      Reply
	Client     int
	Start, End int64
}

type callOnWire struct {
	Request Request         `json:"request"`
	Reply   json.RawMessage `json:"reply"`
	Client  int             `json:"client,omitempty"`
	Start   int64           `json:"start,omitempty"`
	End     int64           `json:"end,omitempty"`
}

// MarshalJSON writes the request and the reply as an adapter sees them.
func (c Call) MarshalJSON() ([]byte, error) {
	return json.Marshal(callOnWire{c.Request, EncodeReply(c.Request.Op, c.Reply), c.Client, c.Start, c.End})
}

// UnmarshalJSON is the inverse of MarshalJSON.
func (c *Call) UnmarshalJSON(data []byte) error {
	var w callOnWire
	if err := json.Unmarshal(data, &w); err != nil {
		return err
	}
	reply, err := DecodeReply(w.Request.Op, w.Reply)
	if err != nil {
		return fmt.Errorf("its reply %w", err)
	}
	*c = Call{w.Request, reply, w.Client, w.Start, w.End}
	return nil
}
