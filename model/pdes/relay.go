package pdes

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// The largest relay that has a model.
const (
	maxCheckedLPs    = 16
	maxCheckedEvents = 200
)

// unblocked is the text of every model's property deadlock-free.
const unblocked = "someone can step until the run has ended"

// relay is a set-up with the indexes that the rules need. A link is known by its index in Links.
type relay struct {
	*setups.Relay
	// until is the time before which events are executed.
	until spec.Ticks
	time  spec.Timebase
	// first has each LP's first events.
	first [][]Event
	// outputs has the links from each LP, in the order in which it takes them.
	outputs [][]int
	// inputs has the links to each LP from the others.
	inputs [][]int

	// expected has each LP's events in a sequential run, and expectedCount their number.
	expected      [][]Event
	expectedCount int
}

func newRelay(setup *setups.PDES) *relay {
	lps := setup.LPs()
	r := &relay{
		Relay:   setup.Relay,
		until:   setup.Until,
		time:    setup.Time,
		first:   make([][]Event, lps),
		outputs: make([][]int, lps),
		inputs:  make([][]int, lps),
	}
	for token, e := range r.Events {
		first := Event{Time: e.At, From: e.LP, Serial: len(r.first[e.LP]), Token: token}
		r.first[e.LP] = append(r.first[e.LP], first)
	}
	for i, link := range r.Links {
		r.outputs[link.From] = append(r.outputs[link.From], i)
		if link.From != link.To {
			r.inputs[link.To] = append(r.inputs[link.To], i)
		}
	}
	return r
}

// newCheckedRelay returns the relay of a set-up with its sequential run, if it is small enough for
// a model.
func newCheckedRelay(setup *setups.PDES) (*relay, error) {
	expected, err := Sequential(setup, maxCheckedEvents)
	tooLong := errors.Is(err, errTooLong)
	if err != nil && !tooLong {
		return nil, err
	}
	if tooLong || setup.LPs() > maxCheckedLPs {
		return nil, fmt.Errorf("a relay can be checked up to a limit of %d LPs and %d events in its run; "+
			"use an earlier until, or takt fuzz pdes --scenario", maxCheckedLPs, maxCheckedEvents)
	}

	r := newRelay(setup)
	r.expected = expected
	for _, events := range expected {
		r.expectedCount += len(events)
	}
	return r, nil
}

// initialLPs returns the LPs with their first events pending.
func (r *relay) initialLPs() []process {
	lps := make([]process, len(r.LPs))
	for lp, events := range r.first {
		for _, e := range events {
			if e.Time < r.until {
				lps[lp].schedule(e)
			}
		}
	}
	return lps
}

// passOn is all that an LP does. It returns the event that the LP sends for e, and on which link, if e
// is the event that it executes at this turn, counted from 0. It sends none if it has no link, or if
// the event would come after the end.
func (r *relay) passOn(lp, turn int, e Event) (link int, sent Event, sends bool) {
	outputs := r.outputs[lp]
	if len(outputs) == 0 {
		return 0, Event{}, false
	}

	link = outputs[turn%len(outputs)]
	sent = Event{
		Time:   e.Time.Add(r.Links[link].Delay),
		From:   lp,
		Serial: len(r.first[lp]) + turn,
		Token:  e.Token,
	}
	if sent.Time == e.Time {
		sent.Depth = e.Depth + 1
	}
	return link, sent, sent.Time < r.until
}

// execute has an LP execute its least pending event, and returns what passOn does.
func (r *relay) execute(lps []process, id int) (link int, sent Event, sends bool) {
	lp := &lps[id]
	e := lp.pending[0]
	turn := len(lp.done)
	lp.pending = slices.Delete(lp.pending, 0, 1)
	lp.done = append(lp.done, e)
	return r.passOn(id, turn, e)
}

// isLoop reports whether a link leads from an LP to itself. Its events are never in transit.
func (r *relay) isLoop(link int) bool { return r.Links[link].From == r.Links[link].To }

// end returns a bound that every event of the run comes before.
func (r *relay) end() Event { return Event{Time: r.until} }

// largestSlot bounds every number of a state that has at most this many events.
func (r *relay) largestSlot(events int) int64 {
	// This covers the phases, kinds and flags.
	const largestConstant = 15
	return max(int64(r.until), int64(events+len(r.Events)), int64(len(r.LPs)), largestConstant)
}

func (r *relay) senderName(link int) string { return r.LPs[r.Links[link].From] }

func (r *relay) receiverName(link int) string { return r.LPs[r.Links[link].To] }

func (r *relay) linkName(link int) string { return r.senderName(link) + "->" + r.receiverName(link) }

// show writes an event as its token, counted from 1, and its time: "e2@5".
func (r *relay) show(e Event) string {
	at := strings.ReplaceAll(r.time.Format(e.Time), " ", "")
	return fmt.Sprintf("e%d@%s", e.Token+1, at)
}

// showAt writes a name and a time: "null@5ms".
func (r *relay) showAt(name string, at spec.Ticks) string {
	return name + "@" + r.time.Number(at) + r.time.Unit
}

// showAll writes a list: "[e1@3 e2@5]".
func showAll[T any](items []T, show func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = show(item)
	}
	return "[" + strings.Join(texts, " ") + "]"
}

// addVar adds to what a trace shows of a state.
func addVar[S any](m *spec.Model[S], name string, value func(*S) any) {
	m.Vars = append(m.Vars, spec.Var[S]{Name: name, Value: value})
}

// action returns a step of an actor, named as in "a: execute".
func action[S any](actor, verb string, guard func(*S) bool, effect func(*S)) spec.Action[S] {
	return spec.Action[S]{Name: actor + ": " + verb, Actor: actor, Guard: guard, Effect: effect}
}
