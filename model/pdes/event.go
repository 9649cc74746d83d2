package pdes

import (
	"cmp"
	"slices"

	"github.com/taktsim/takt/model/internal/flat"
	"github.com/taktsim/takt/spec"
)

// Event is one stop of one of a relay's first events on its way from LP to LP.
type Event struct {
	Time spec.Ticks
	// Depth counts the links without delay that have led here in a row.
	Depth int
	// From is the sender. A first event is from its own LP.
	From int
	// Serial is how many events the sender had sent before.
	Serial int
	// Token is the index of the first event from which this one descends. It has no part in the order.
	Token int
}

// compare is the one order of events (section 2.4.4): by time, depth, sender and serial.
func compare(a, b Event) int {
	return cmp.Or(cmp.Compare(a.Time, b.Time), a.Depth-b.Depth, a.From-b.From, a.Serial-b.Serial)
}

func (e *Event) walk(c *flat.Cursor) {
	flat.Number(c, &e.Time)
	flat.Number(c, &e.Depth, &e.From, &e.Serial, &e.Token)
}

// message is what travels on a link between two LPs.
type message struct {
	Event
	// control marks a message that brings no event. In the conservative protocol it is a null message,
	// which has only a time. In Time Warp it is the anti-message that cancels Event.
	control bool
}

func (m *message) walk(c *flat.Cursor) {
	m.Event.walk(c)
	flat.Flags(c, &m.control)
}

// process is the state of an LP.
type process struct {
	// pending has the events that it is yet to execute, least first.
	pending []Event
	// done has those that it has executed, in the order in which it did.
	done []Event
}

func (lp *process) schedule(e Event) {
	at, _ := slices.BinarySearchFunc(lp.pending, e, compare)
	lp.pending = slices.Insert(lp.pending, at, e)
}

// lastDone returns the event that the LP has executed last. There must be one.
func (lp *process) lastDone() Event { return lp.done[len(lp.done)-1] }

func (lp *process) walk(c *flat.Cursor) {
	flat.List(c, &lp.pending, (*Event).walk)
	flat.List(c, &lp.done, (*Event).walk)
}

// The slots that the walks take. A process has the lengths of its two lists, besides their events.
const (
	eventSlots   = 5
	messageSlots = eventSlots + 1
	processSlots = 2
)
