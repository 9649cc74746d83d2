package remote

// This file is the sinks' side of flow control, which the comment on flow explains.

import (
	"errors"

	"github.com/taktsim/takt/impl/dsaam"
)

// receiveFrame reads a frame's header on the connection's goroutine, and posts the rest to the run's.
// A frame from the flow's source whose messages are malformed stops the run: sending them again would
// not mend them.
func (r *dsaamRun[P]) receiveFrame(f *flow[P], data []byte) error {
	frame := frameReader{rest: data}
	id := string(frame.bytes())
	first := frame.number()
	if frame.err != nil {
		return frame.err
	}
	source := r.Setup.Nodes[f.From]
	if !r.session.isFrom(id, source) {
		return nil
	}

	r.post(func() {
		if err := r.takeMessages(f, first, &frame); err != nil {
			r.session.halt(haltf("flow %q: %q sent a malformed frame: %v", f.Name, source, err))
		}
	})
	return nil
}

// takeMessages keeps those messages of a frame that continue the flow. After a gap there are none,
// until the next beat asks for them.
func (r *dsaamRun[P]) takeMessages(f *flow[P], first uint64, frame *frameReader) error {
	if first > f.count {
		return nil
	}

	for number := first; len(frame.rest) > 0; number++ {
		isNew := number == f.count
		if isNew && !f.canReceive() {
			if r.session.Wait {
				// These sinks may have been restarted, and the frame be for others that are further on.
				return nil
			}
			return errors.New("it has more messages than the buffer has room for")
		}

		// A repeat is read too, to get to the message after it.
		m := &r.decoded
		*m = dsaam.Message[P]{Flow: f.index, Time: f.next}
		if err := r.Codec.readMessage(frame, m, f.isEvent()); err != nil {
			return err
		}
		if isNew {
			f.push(m)
		}
	}
	return nil
}

// sendCredit tells a flow's source how far the local sinks are.
func (r *dsaamRun[P]) sendCredit(f *flow[P], resend bool) {
	c := credit{ID: r.session.own.ID, Received: f.count, Resend: resend}
	for _, sink := range f.localSinks {
		c.Consumed = append(c.Consumed, [2]uint64{uint64(sink), f.consumed[sink]})
	}
	f.credited = f.totalConsumed()
	r.session.publishJSON(f.creditSubject, c)
}

// repeatCredits asks every source in another part for what may have been lost. A sink cannot tell a
// lost frame from one that was never sent, so it always asks.
func (r *dsaamRun[P]) repeatCredits() {
	for _, f := range r.border {
		if !f.hasSource {
			r.sendCredit(f, true)
		}
	}
}
