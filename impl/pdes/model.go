package pdes

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/taktsim/takt/spec"
)

// Model describes LPs that have a state of type S, and events with a payload of type P.
// Init and Handle must depend on nothing but their arguments, and change nothing else.
type Model[S, P any] struct {
	// LPs is how many there are, at most 2^22. They are numbered from 0.
	LPs int
	// Init sets up one LP at time 0, and sends its first events.
	Init func(lp *LP[P], state *S)
	// Handle executes an event. The optimistic kernel may call it on events that turn out
	// not to happen, in a state that no correct run has. It may then panic, but must return.
	Handle func(lp *LP[P], state *S, payload P)
	// Output, if set, gets what LPs passed to [LP.Output]: once it is certain, in the
	// order of a sequential run, and on the goroutine that called Run.
	Output func(lp int, at spec.Ticks, payload P)

	// Links, unless nil, are the only ways from one LP to another. Otherwise all are
	// linked, with this Lookahead. An LP can always send to itself, with any delay.
	Links     []Link
	Lookahead spec.Ticks
	// Types has an example of each type that a state or payload holds in an interface.
	Types []any
}

// Link lets one LP send to another, with a delay of at least Lookahead.
type Link struct {
	From, To  int
	Lookahead spec.Ticks
}

// wiring is a model's links, by sender and sorted by receiver. Without any, all are linked.
type wiring struct {
	lps       int
	from      [][]Link
	lookahead spec.Ticks
}

func (m *Model[S, P]) wire() (*wiring, error) {
	switch {
	case m.LPs < 1 || m.LPs > maxLPs:
		return nil, fmt.Errorf("a model has from 1 to %d LPs, not %d", maxLPs, m.LPs)
	case m.Init == nil || m.Handle == nil:
		return nil, errors.New("a model needs Init and Handle")
	case m.Lookahead < 0 || m.Lookahead > spec.MaxTicks/2:
		return nil, errors.New("a lookahead is from 0 to 2^61 ticks")
	}
	w := &wiring{lps: m.LPs, lookahead: m.Lookahead}
	if m.Links != nil {
		w.from = make([][]Link, m.LPs)
	}
	for _, l := range m.Links {
		if min(l.From, l.To) < 0 || max(l.From, l.To) >= m.LPs || l.Lookahead < 0 || l.Lookahead > spec.MaxTicks/2 {
			return nil, fmt.Errorf("the link %+v needs two of the model's LPs, and a lookahead from 0 to 2^61 ticks", l)
		}
		w.from[l.From] = append(w.from[l.From], l)
	}
	for _, links := range w.from {
		slices.SortFunc(links, func(a, b Link) int { return cmp.Or(a.To-b.To, cmp.Compare(a.Lookahead, b.Lookahead)) })
	}
	return w, nil
}

// between returns the least delay from one LP to another, and never if they are not linked.
func (w *wiring) between(from, to int) spec.Ticks {
	if w.from == nil {
		return w.lookahead
	}
	if i, found := slices.BinarySearchFunc(w.from[from], to, func(l Link, to int) int { return l.To - to }); found {
		return w.from[from][i].Lookahead
	}
	return never
}

// Fault is a panic of an LP, or a breach of the rules by it. Every kernel reports
// the one that a sequential run meets first.
type Fault struct {
	LP   int
	Time spec.Ticks
	Err  error

	at stamp
}

func (f *Fault) Error() string { return fmt.Sprintf("LP %d at time %d: %v", f.LP, f.Time, f.Err) }

func (f *Fault) Unwrap() error { return f.Err }

func newFault(at stamp, panicked any) *Fault {
	err, isError := panicked.(error)
	if !isError {
		err = fmt.Errorf("panic: %v", panicked)
	}
	return &Fault{LP: int(at.to), Time: at.time, Err: err, at: at}
}
