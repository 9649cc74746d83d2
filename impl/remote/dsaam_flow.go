package remote

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/taktsim/takt/impl/dsaam"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// flow is a part's end of a flow. Messages are numbered from 0. The source keeps each
// until every sink has consumed it, and emits only while that leaves it at most a
// buffer's worth: so it can always send again, and no receiver can overflow.
type flow[P any] struct {
	*scenario.Flow
	index int
	// emits reports that the source is in this part, and local has the sinks that are.
	emits bool
	local []int

	ring []dsaam.Message[P]
	// count is the messages emitted or received, and next the timestamp of the one to come.
	count uint64
	next  spec.Ticks
	// consumed has a count for each sink. For one in another part, it is the last that was heard.
	consumed []uint64
	// told is how many messages a source has published, and granted the sum of consumed that sinks have.
	told, granted uint64
	data, credits string
	// history is nil unless a sink in another part may be restarted.
	history *history
}

// credit is what the sinks in one part tell a source.
type credit struct {
	ID string `json:"id"`
	// Consumed has pairs of a sink's place in the flow and its count.
	Consumed [][2]uint64 `json:"consumed"`
	Received uint64      `json:"received"`
	// Resend asks for the messages after those received.
	Resend bool `json:"resend,omitempty"`
}

func newFlow[P any](index int, declared *scenario.Flow, isLocal func(node int) bool) *flow[P] {
	f := &flow[P]{
		Flow: declared, index: index, emits: isLocal(declared.From), next: declared.Start,
		ring: make([]dsaam.Message[P], declared.Buffer), consumed: make([]uint64, len(declared.To)),
	}
	for k, sink := range declared.To {
		if isLocal(sink) {
			f.local = append(f.local, k)
		}
	}
	return f
}

func (f *flow[P]) at(number uint64) *dsaam.Message[P] { return &f.ring[number%uint64(len(f.ring))] }

func (f *flow[P]) push(m *dsaam.Message[P]) {
	*f.at(f.count) = *m
	f.count, f.next = f.count+1, m.Next
}

func (f *flow[P]) hasRoom() bool {
	if f.emits {
		// After a restart, sinks are ahead of their source, which must not overwrite what it has yet to send.
		oldest := slices.Min(f.consumed)
		if f.history != nil {
			oldest = min(oldest, f.told)
		}
		return f.count < oldest+uint64(len(f.ring))
	}
	return !slices.ContainsFunc(f.local, func(k int) bool { return f.count-f.consumed[k] == uint64(len(f.ring)) })
}

func (r *dsaamRun[P]) listen(f *flow[P]) {
	s := r.session
	if f.data, f.credits = s.subject("flow", f.Name), s.subject("credit", f.Name); f.emits {
		s.subscribe(f.credits, func(data []byte) error {
			var c credit
			if err := json.Unmarshal(data, &c); err != nil {
				return err
			}
			if len(c.Consumed) == 0 || slices.ContainsFunc(c.Consumed, func(pair [2]uint64) bool { return pair[0] >= uint64(len(f.To)) }) {
				return errors.New(`a credit needs "consumed", with sinks of the flow`)
			}
			r.post(func() { r.takeCredit(f, c) })
			return nil
		})
		return
	}
	s.subscribe(f.data, func(data []byte) error {
		frame := reader{rest: data}
		id, first := string(frame.bytes()), frame.number()
		if frame.err != nil || !s.isFrom(id, r.Setup.Nodes[f.From]) {
			return frame.err
		}
		r.post(func() {
			if err := r.takeFrame(f, first, &frame); err != nil {
				s.halt(&Halt{Reason: fmt.Sprintf("flow %q: %q sent a malformed frame: %v", f.Name, r.Setup.Nodes[f.From], err)})
			}
		})
		return nil
	})
}

func (r *dsaamRun[P]) takeCredit(f *flow[P], c credit) {
	oldest, restarted := f.count, false
	for _, pair := range c.Consumed {
		sink, count := r.Setup.Nodes[f.To[pair[0]]], pair[1]
		if !r.session.isFrom(c.ID, sink) {
			return
		}
		if (count > f.count && f.history == nil) || count > uint64(spec.MaxTicks) {
			r.session.halt(&Halt{Reason: fmt.Sprintf("flow %q: %q says that it has consumed %d messages of %d", f.Name, sink, count, f.count)})
			return
		}
		oldest, restarted = min(oldest, count), restarted || count < f.consumed[pair[0]]
		f.consumed[pair[0]] = max(f.consumed[pair[0]], count)
	}
	if end := min(oldest+uint64(len(f.ring)), f.count); restarted && f.history != nil && c.Received < end {
		frame, err := f.history.appendTo(appendHeader(r.frame[:0], r.session.own.ID, c.Received), c.Received, end, int(r.session.conn.MaxPayload()))
		if err != nil {
			r.session.halt(fmt.Errorf("flow %q: cannot read its history: %w", f.Name, err))
			return
		}
		r.session.publish(f.data, frame)
	} else if c.Resend {
		f.told = min(f.told, max(c.Received, slices.Min(f.consumed)))
	}
}

// emit takes a message from a source in this part.
func (r *dsaamRun[P]) emit(f *flow[P], m *dsaam.Message[P]) (err error) {
	if f.push(m); f.history == nil {
		return nil
	}
	if r.frame, err = r.Codec.write(r.frame[:0], m, f.Kind == scenario.Event); err == nil {
		err = f.history.add(r.frame)
	}
	if err != nil {
		return fmt.Errorf("flow %q: cannot keep its history: %w", f.Name, err)
	}
	return nil
}

// takeFrame keeps the messages that continue the flow. After a gap there are none,
// until the next beat asks for them.
func (r *dsaamRun[P]) takeFrame(f *flow[P], number uint64, frame *reader) error {
	for ; len(frame.rest) > 0 && number <= f.count; number++ {
		if number == f.count && !f.hasRoom() {
			if r.session.Wait {
				return nil // The frame may be for sinks that are further on than these.
			}
			return errors.New("it has more messages than the buffer has room for")
		}
		m := &r.decoded
		*m = dsaam.Message[P]{Flow: f.index, Time: f.next}
		if err := r.Codec.read(frame, m, f.Kind == scenario.Event); err != nil {
			return err
		}
		if number == f.count {
			f.push(m)
		}
	}
	return nil
}

// flush tells other parts what has been emitted and consumed since the last time.
func (r *dsaamRun[P]) flush() error {
	for _, f := range r.border {
		if !f.emits {
			r.grant(f, false)
		}
		for f.emits && f.told < f.count {
			if err := r.sendFrame(f); err != nil {
				return fmt.Errorf("flow %q, at %s: %w", f.Name, r.Setup.Time.Moment(f.at(f.told).Time), err)
			}
		}
	}
	return nil
}

func (r *dsaamRun[P]) sendFrame(f *flow[P]) (err error) {
	frame, first, most := appendHeader(r.frame[:0], r.session.own.ID, f.told), f.told, int(r.session.conn.MaxPayload())
	for ; f.told < f.count; f.told++ {
		before := len(frame)
		if frame, err = r.Codec.write(frame, f.at(f.told), f.Kind == scenario.Event); err != nil {
			return err
		}
		if len(frame) > most && f.told == first {
			return fmt.Errorf("the message has %d bytes, and the server's max_payload is %d", len(frame), most)
		} else if len(frame) > most {
			frame = frame[:before]
			break
		}
	}
	r.frame = frame
	r.session.publish(f.data, frame)
	return nil
}

func (r *dsaamRun[P]) grant(f *flow[P], resend bool) {
	var sum uint64
	for _, k := range f.local {
		sum += f.consumed[k]
	}
	if sum == f.granted && !resend {
		return
	}
	c := credit{ID: r.session.own.ID, Received: f.count, Resend: resend}
	for _, k := range f.local {
		c.Consumed = append(c.Consumed, [2]uint64{uint64(k), f.consumed[k]})
	}
	f.granted = sum
	r.session.publishJSON(f.credits, c)
}
