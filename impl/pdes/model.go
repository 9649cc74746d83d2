package pdes

import (
	"errors"
	"fmt"

	"github.com/taktsim/takt/spec"
)

// maxLookahead leaves room to add a lookahead to any time without an overflow.
const maxLookahead = spec.MaxTicks / 2

// Model describes LPs that have a state of type S, and events with a payload of type P.
// Init and Handle must depend on nothing but their arguments, and change nothing else.
type Model[S, P any] struct {
	// LPs is how many there are, at most 2^22. They are numbered from 0.
	LPs int
	// Init sets up one LP at time 0, and sends its first events.
	Init func(lp *LP[P], state *S)
	// Handle executes an event. The optimistic kernel may call it on events that turn out not to
	// happen, in a state that no correct run has. It may then panic, but must not loop for ever.
	Handle func(lp *LP[P], state *S, payload P)
	// Output, if set, gets what LPs passed to [LP.Output]: once it is certain, in the order of a
	// sequential run, and on the goroutine that called Run.
	Output func(lp int, at spec.Ticks, payload P)

	// Links, unless nil, are the only ways from one LP to another. An LP can always send to
	// itself, with any delay.
	Links []Link
	// Lookahead applies if Links is nil. Every LP can then send to every other, with a delay of
	// at least this.
	Lookahead spec.Ticks
	// Types has an example of each type that a state or payload holds in an interface.
	Types []any
}

// Link lets one LP send to another, with a delay of at least Lookahead.
type Link struct {
	From, To  int
	Lookahead spec.Ticks
}

func (m *Model[S, P]) validate() error {
	switch {
	case m.LPs < 1 || m.LPs > maxLPs:
		return fmt.Errorf("a model has from 1 to %d LPs, not %d", maxLPs, m.LPs)
	case m.Init == nil || m.Handle == nil:
		return errors.New("a model needs Init and Handle")
	case !isLookahead(m.Lookahead):
		return errors.New("a lookahead is from 0 to 2^61 ticks")
	}

	for _, link := range m.Links {
		if !m.hasLP(link.From) || !m.hasLP(link.To) || !isLookahead(link.Lookahead) {
			return fmt.Errorf("the link %+v needs two of the model's LPs, and a lookahead from 0 to 2^61 ticks", link)
		}
	}
	return nil
}

func (m *Model[S, P]) hasLP(id int) bool { return id >= 0 && id < m.LPs }

func isLookahead(t spec.Ticks) bool { return t >= 0 && t <= maxLookahead }
