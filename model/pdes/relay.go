// Package pdes has the protocols of Hidaka's thesis on parallel discrete-event simulation
// (1998) as transition systems: [Conservative], [TimeWarp], and the [Migration] of figure 6.7.
//
// Each runs a [scenario.Relay], with one logical process (LP) on each processor and links that
// keep their order. This file has what an LP does, and the sequential run that the
// protocols must reproduce.
package pdes

import (
	"cmp"
	"container/heap"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/taktsim/takt/model/internal/flat"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Event is one stop of one of a relay's first events, whose index is Token.
type Event struct {
	Time spec.Ticks
	// Depth counts the links without delay that led here, and Serial what From had sent before.
	Depth, From, Serial int
	Token               int
}

// compare is the one order of events.
func compare(a, b Event) int {
	return cmp.Or(cmp.Compare(a.Time, b.Time), a.Depth-b.Depth, a.From-b.From, a.Serial-b.Serial)
}

func (e *Event) walk(c *flat.Cursor) {
	flat.Number(c, &e.Time)
	flat.Number(c, &e.Depth, &e.From, &e.Serial, &e.Token)
}

// process has the events that it is yet to execute, in order, and those that it has.
type process struct{ pending, done []Event }

func (lp *process) walk(c *flat.Cursor) {
	flat.List(c, &lp.pending, (*Event).walk)
	flat.List(c, &lp.done, (*Event).walk)
}

func (lp *process) schedule(e Event) {
	at, _ := slices.BinarySearchFunc(lp.pending, e, compare)
	lp.pending = slices.Insert(lp.pending, at, e)
}

// relay is a set-up with its indexes.
type relay struct {
	*scenario.Relay
	until spec.Ticks
	time  spec.Timebase
	// first has each LP's first events. Outputs has its links, and inputs those from other LPs.
	first           [][]Event
	outputs, inputs [][]int
	// expected has each LP's events in a sequential run, and total their number.
	expected [][]Event
	total    int
}

func newRelay(setup *scenario.PDES) *relay {
	n := setup.LPs()
	r := &relay{Relay: setup.Relay, until: setup.Until, time: setup.Time, first: make([][]Event, n), outputs: make([][]int, n), inputs: make([][]int, n)}
	for token, e := range r.Events {
		r.first[e.LP] = append(r.first[e.LP], Event{Time: e.At, From: e.LP, Serial: len(r.first[e.LP]), Token: token})
	}
	for i, l := range r.Links {
		if r.outputs[l.From] = append(r.outputs[l.From], i); l.From != l.To {
			r.inputs[l.To] = append(r.inputs[l.To], i)
		}
	}
	return r
}

func (r *relay) start() []process {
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

// passOn returns what an LP sends for the event that it executes at this turn, and on
// which link. There is none if it has no link, or the event would come after the end.
func (r *relay) passOn(lp, turn int, e Event) (link int, sent Event, sends bool) {
	if len(r.outputs[lp]) == 0 {
		return 0, sent, false
	}
	link = r.outputs[lp][turn%len(r.outputs[lp])]
	sent = Event{Time: e.Time.Add(r.Links[link].Delay), From: lp, Serial: len(r.first[lp]) + turn, Token: e.Token}
	if sent.Time == e.Time {
		sent.Depth = e.Depth + 1
	}
	return link, sent, sent.Time < r.until
}

// execute takes an LP's least pending event, and returns what passOn does.
func (r *relay) execute(lps []process, id int) (link int, sent Event, sends bool) {
	lp := &lps[id]
	e := lp.pending[0]
	lp.pending, lp.done = slices.Delete(lp.pending, 0, 1), append(lp.done, e)
	return r.passOn(id, len(lp.done)-1, e)
}

// errTooLong is the error of [Sequential] for a run with more events than it was allowed.
var errTooLong = errors.New("the run has too many events")

// Sequential returns the events of each LP when the least of all always goes next.
func Sequential(setup *scenario.PDES, mostEvents int) ([][]Event, error) {
	if err := setup.Validate(); err != nil {
		return nil, err
	} else if setup.Relay == nil {
		return nil, errors.New("only a relay has a model")
	}
	r := newRelay(setup)
	var pending agenda
	for id, lp := range r.start() {
		for _, e := range lp.pending {
			heap.Push(&pending, addressed{e, id})
		}
	}
	done := make([][]Event, len(r.LPs))
	for ; len(pending) > 0; mostEvents-- {
		if mostEvents == 0 {
			return nil, errTooLong
		}
		e, _ := heap.Pop(&pending).(addressed)
		if link, sent, sends := r.passOn(e.to, len(done[e.to]), e.Event); sends {
			heap.Push(&pending, addressed{sent, r.Links[link].To})
		}
		done[e.to] = append(done[e.to], e.Event)
	}
	return done, nil
}

type addressed struct {
	Event
	to int
}

// agenda is a [heap.Interface].
type agenda []addressed

func (a agenda) Len() int           { return len(a) }
func (a agenda) Less(i, k int) bool { return compare(a[i].Event, a[k].Event) < 0 }
func (a agenda) Swap(i, k int)      { a[i], a[k] = a[k], a[i] }
func (a *agenda) Push(e any)        { *a = append(*a, e.(addressed)) }

func (a *agenda) Pop() (last any) {
	last, *a = (*a)[len(*a)-1], (*a)[:len(*a)-1]
	return last
}

// checkable returns the relay of a set-up that is small enough for a model.
func checkable(setup *scenario.PDES) (*relay, error) {
	const mostLPs, mostEvents = 16, 200
	expected, err := Sequential(setup, mostEvents)
	if errors.Is(err, errTooLong) || (err == nil && setup.LPs() > mostLPs) {
		return nil, fmt.Errorf("a relay can be checked up to a limit of %d LPs and %d events in its run; use an earlier until, or takt fuzz pdes --scenario", mostLPs, mostEvents)
	} else if err != nil {
		return nil, err
	}
	r := newRelay(setup)
	r.expected, r.total = expected, len(slices.Concat(expected...))
	return r, nil
}

// largest bounds every number of a state that has at most this many events.
func (r *relay) largest(events int) int64 {
	return max(int64(r.until), int64(events+len(r.Events)), int64(len(r.LPs)), 15)
}

// show writes an event as its token and time: "e2@5".
func (r *relay) show(e Event) string {
	return fmt.Sprintf("e%d@%s", e.Token+1, strings.ReplaceAll(r.time.Format(e.Time), " ", ""))
}

func showAll[T any](items []T, show func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = show(item)
	}
	return "[" + strings.Join(texts, " ") + "]"
}

func (r *relay) linkName(link int) string {
	return r.LPs[r.Links[link].From] + "->" + r.LPs[r.Links[link].To]
}

// deviation says how the events that each LP has executed before a bound differ from
// those of the sequential run, or returns "". Unless all is set, they may be fewer.
func (r *relay) deviation(lps []process, bound Event, all bool) string {
	before := func(events []Event) []Event {
		if i := slices.IndexFunc(events, func(e Event) bool { return compare(e, bound) >= 0 }); i >= 0 {
			return events[:i]
		}
		return events
	}
	for id, lp := range lps {
		done, expected := before(lp.done), before(r.expected[id])
		if !all {
			expected = expected[:min(len(done), len(expected))]
		}
		if !slices.Equal(done, expected) {
			return fmt.Sprintf("%s has %s, where a sequential run has %s", r.LPs[id], showAll(done, r.show), showAll(expected, r.show))
		}
	}
	return ""
}

const unblocked = "someone can step until the run has ended"
