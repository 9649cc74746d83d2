package pdes

import (
	"container/heap"
	"errors"
	"fmt"
	"slices"

	"github.com/taktsim/takt/spec/setups"
)

// errTooLong is the error of [Sequential] for a run with more events than it was allowed.
var errTooLong = errors.New("the run has too many events")

// Sequential returns the events that each LP of a relay executes when the least of all always goes
// next. It fails if they are more than mostEvents.
func Sequential(setup *setups.PDES, mostEvents int) ([][]Event, error) {
	if err := setup.Validate(); err != nil {
		return nil, err
	}
	if setup.Relay == nil {
		return nil, errors.New("only a relay has a model")
	}

	r := newRelay(setup)
	var pending agenda
	for id, lp := range r.initialLPs() {
		for _, e := range lp.pending {
			heap.Push(&pending, addressed{Event: e, to: id})
		}
	}

	done := make([][]Event, len(r.LPs))
	for executed := 0; len(pending) > 0; executed++ {
		if executed == mostEvents {
			return nil, errTooLong
		}
		next := heap.Pop(&pending).(addressed)
		turn := len(done[next.to])
		done[next.to] = append(done[next.to], next.Event)
		if link, sent, sends := r.passOn(next.to, turn, next.Event); sends {
			heap.Push(&pending, addressed{Event: sent, to: r.Links[link].To})
		}
	}
	return done, nil
}

// addressed is an event with its receiver.
type addressed struct {
	Event
	to int
}

// agenda is a [heap.Interface] with the least event first.
type agenda []addressed

func (a agenda) Len() int           { return len(a) }
func (a agenda) Less(i, k int) bool { return compare(a[i].Event, a[k].Event) < 0 }
func (a agenda) Swap(i, k int)      { a[i], a[k] = a[k], a[i] }
func (a *agenda) Push(e any)        { *a = append(*a, e.(addressed)) }

func (a *agenda) Pop() any {
	last := len(*a) - 1
	e := (*a)[last]
	*a = (*a)[:last]
	return e
}

// deviation says how the events that an LP has executed before a bound differ from those of the
// sequential run, or returns "". Unless complete is set, the LPs may still lack the last of theirs.
func (r *relay) deviation(lps []process, bound Event, complete bool) string {
	for id, lp := range lps {
		done := eventsBefore(lp.done, bound)
		expected := eventsBefore(r.expected[id], bound)
		if !complete && len(expected) > len(done) {
			expected = expected[:len(done)]
		}
		if !slices.Equal(done, expected) {
			return fmt.Sprintf("%s has %s, where a sequential run has %s",
				r.LPs[id], showAll(done, r.show), showAll(expected, r.show))
		}
	}
	return ""
}

// eventsBefore cuts a list off at its first event that does not come before the bound.
func eventsBefore(events []Event, bound Event) []Event {
	for i, e := range events {
		if compare(e, bound) >= 0 {
			return events[:i]
		}
	}
	return events
}
