package remote

// This file is the source's side of flow control, which the comment on flow explains.

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/spec"
)

// emit takes a message from a source in this part. It is published at the next flush.
func (r *dsaamRun[P]) emit(f *flow[P], m *dsaam.Message[P]) error {
	f.push(m)
	if f.history == nil {
		return nil
	}
	if err := r.addToHistory(f, m); err != nil {
		return fmt.Errorf("flow %q: cannot keep its history: %w", f.Name, err)
	}
	return nil
}

// sendFrames publishes all messages that are yet to be sent.
func (r *dsaamRun[P]) sendFrames(f *flow[P]) error {
	for f.sent < f.count {
		if err := r.sendFrame(f); err != nil {
			moment := r.Setup.Time.Moment(f.at(f.sent).Time)
			return fmt.Errorf("flow %q, at %s: %w", f.Name, moment, err)
		}
	}
	return nil
}

// sendFrame publishes as many of those as the server takes at once. After an error, f.sent is the
// message at fault.
func (r *dsaamRun[P]) sendFrame(f *flow[P]) error {
	maxPayload := int(r.session.conn.MaxPayload())
	first := f.sent
	frame := appendHeader(r.frame[:0], r.session.own.ID, first)
	for f.sent < f.count {
		longer, err := r.Codec.appendMessage(frame, f.at(f.sent), f.isEvent())
		if err != nil {
			return err
		}
		if len(longer) > maxPayload {
			if f.sent == first {
				const format = "the message has %d bytes, and the server's max_payload is %d"
				return fmt.Errorf(format, len(longer), maxPayload)
			}
			// The frame goes without this message, but keeps the buffer that has grown for it.
			frame = longer[:len(frame)]
			break
		}
		frame = longer
		f.sent++
	}

	r.frame = frame
	r.session.publish(f.frameSubject, frame)
	return nil
}

// receiveCredit parses a credit on the connection's goroutine, and posts it to the run's.
func (r *dsaamRun[P]) receiveCredit(f *flow[P], data []byte) error {
	var c credit
	if err := json.Unmarshal(data, &c); err != nil {
		return err
	}
	isNoSink := func(pair [2]uint64) bool { return pair[0] >= uint64(len(f.To)) }
	if len(c.Consumed) == 0 || slices.ContainsFunc(c.Consumed, isNoSink) {
		return errors.New(`a credit needs "consumed", with sinks of the flow`)
	}

	r.post(func() { r.takeCredit(f, c) })
	return nil
}

// takeCredit notes what the sinks of one part have consumed, and sees to what they are missing.
func (r *dsaamRun[P]) takeCredit(f *flow[P], c credit) {
	slowest := f.count
	wasRestarted := false
	for _, pair := range c.Consumed {
		sink, count := pair[0], pair[1]
		name := r.Setup.Nodes[f.To[sink]]
		if !r.session.isFrom(c.ID, name) {
			return
		}

		// A sink can be ahead of its source only if the source may have been restarted.
		if (count > f.count && f.history == nil) || count > uint64(spec.MaxTicks) {
			const format = "flow %q: %q says that it has consumed %d messages of %d"
			r.session.halt(haltf(format, f.Name, name, count, f.count))
			return
		}

		slowest = min(slowest, count)
		if count < f.consumed[sink] {
			wasRestarted = true
		} else {
			f.consumed[sink] = count
		}
	}

	// These sinks have room for the messages before end.
	end := min(slowest+f.capacity(), f.count)
	switch {
	case wasRestarted && f.history != nil && c.Received < end:
		r.sendFromHistory(f, c.Received, end)
	case c.Resend:
		// What every sink has consumed may be gone from the ring.
		firstMissing := max(c.Received, slices.Min(f.consumed))
		f.sent = min(f.sent, firstMissing)
	}
}
