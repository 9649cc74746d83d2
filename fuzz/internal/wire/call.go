package wire

import (
	"encoding/json"
	"fmt"
)

// Call is a request with its reply.
type Call struct {
	Request Request
	Reply   Reply
	// Client is who made the call in a concurrent history, from 1. Elsewhere it is 0.
	Client int
	// Start and End are when a client's call began and returned, on a logical clock.
	Start, End int64
}

type callOnWire struct {
	Request Request         `json:"request"`
	Reply   json.RawMessage `json:"reply"`
	Client  int             `json:"client,omitempty"`
	Start   int64           `json:"start,omitempty"`
	End     int64           `json:"end,omitempty"`
	Habit   string          `json:"habit,omitempty"`
}

// MarshalJSON writes the request and the reply as an adapter sees them.
func (c Call) MarshalJSON() ([]byte, error) { return json.Marshal(c.onWire()) }

func (c Call) onWire() callOnWire {
	reply := EncodeReply(c.Request.Op, c.Reply)
	return callOnWire{Request: c.Request, Reply: reply, Client: c.Client, Start: c.Start, End: c.End}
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

	*c = Call{Request: w.Request, Reply: reply, Client: w.Client, Start: w.Start, End: w.End}
	return nil
}

// Opening is the first call of a stored trace.
type Opening struct {
	Init Call `json:"-"`
	// Habit, if set, is what the implementation did in other cases, and is held to in this one. No
	// adapter is sent it.
	Habit string `json:"habit"`
}

// MarshalJSON writes the init, with the habit beside it. Reading it back gives only the habit.
func (o Opening) MarshalJSON() ([]byte, error) {
	w := o.Init.onWire()
	w.Habit = o.Habit
	return json.Marshal(w)
}
