package setups

import (
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/internal/wellformed"
)

// maxRelayItems bounds each of the LPs, the links and the events of a relay.
const maxRelayItems = 100_000

// Relay is a network of LPs that pass events on. An LP sends its first event along its first
// link, the next along its next, and so on round. So the order of events decides their ways.
type Relay struct {
	// LPs are the names. Links, events and moves refer to an LP by its index here.
	LPs    []string
	Links  []Link
	Events []FirstEvent
	// Unflushed makes the optimistic model compute the global virtual time (GVT) without the
	// messages in transit. That is a classic mistake, which a check then shows.
	Unflushed bool
	Migration *Migration
}

// Link is a way from one LP of a relay to another, or to itself.
type Link struct {
	From, To int
	// Delay is the time that events take.
	Delay spec.Ticks
	// Lookahead is the least time that the conservative kernel is told they take.
	Lookahead spec.Ticks
}

// FirstEvent is an event that an LP has at the start.
type FirstEvent struct {
	LP int
	At spec.Ticks
}

// Migration moves LPs during a run. Each starts on a processor of its own, and the first leads.
type Migration struct {
	// AsPrinted selects the handshake of figure 6.7 of the thesis, without takt's correction.
	AsPrinted bool
	Moves     []Move
}

// Move takes an LP to another processor.
type Move struct {
	LP int
	// To is the LP that started on that processor.
	To int
}

func (r *Relay) hasLP(lp int) bool { return 0 <= lp && lp < len(r.LPs) }

func (r *Relay) check(c *wellformed.Checker) {
	if len(r.Links) == 0 || len(r.Events) == 0 {
		c.Failf(r, "a relay needs at least one link and one event")
	}
	if max(len(r.LPs), len(r.Links), len(r.Events)) > maxRelayItems {
		c.Failf(r, "a relay has a limit of %d each for its LPs, links and events", maxRelayItems)
	}

	r.checkNames(c)
	r.checkLinks(c)
	r.checkEvents(c)
	if r.Migration != nil {
		r.checkMoves(c)
	}

	// The search for a cycle needs links whose ends exist.
	if c.Err() != nil {
		return
	}
	if link := r.linkBehindZeroDelayCycle(); link != nil {
		c.Failf(link, "this link is on or behind a cycle without delay, in which time would never pass")
	}
}

func (r *Relay) checkNames(c *wellformed.Checker) {
	if hasDuplicates(r.LPs) {
		c.Failf(r, "two LPs have one name")
	}
	for _, name := range r.LPs {
		if err := wellformed.CheckName(name); err != nil {
			c.Failf(r, "%v", err)
		}
	}
}

func (r *Relay) checkLinks(c *wellformed.Checker) {
	linked := map[[2]int]bool{}
	for i := range r.Links {
		link := &r.Links[i]
		if !r.hasLP(link.From) || !r.hasLP(link.To) {
			c.Failf(link, "a link names an LP that does not exist")
		}

		ends := [2]int{link.From, link.To}
		if linked[ends] {
			c.Failf(link, "these two LPs are already linked")
		}
		linked[ends] = true

		c.Time("delay", &link.Delay)
		c.Time("lookahead", &link.Lookahead)
	}
}

func (r *Relay) checkEvents(c *wellformed.Checker) {
	for i := range r.Events {
		event := &r.Events[i]
		if !r.hasLP(event.LP) {
			c.Failf(event, "an event names an LP that does not exist")
		}
		c.Time("at", &event.At)
	}
}

func (r *Relay) checkMoves(c *wellformed.Checker) {
	if len(r.Migration.Moves) == 0 {
		c.Failf(r.Migration, "a migration needs at least one move")
	}
	moved := map[int]bool{}
	for i := range r.Migration.Moves {
		move := &r.Migration.Moves[i]
		if !r.hasLP(move.LP) || !r.hasLP(move.To) || move.LP == move.To || moved[move.LP] {
			c.Failf(move, "a move takes an LP, once, to the processor of another")
		}
		moved[move.LP] = true
	}
}

// checkFaults looks at the mistakes that a relay may make on purpose, to see what they cause. It
// allows each only with the one model that can show it.
func (r *Relay) checkFaults(c *wellformed.Checker, kernel Kernel) {
	migrates := r.Migration != nil
	if r.Unflushed && (kernel != Optimistic || migrates) {
		c.Failf(r, "gvt: unflushed needs kernel: optimistic, and no migration")
	}

	for i := range r.Links {
		link := &r.Links[i]
		canShow := kernel == Conservative && !migrates && link.From != link.To
		if link.Lookahead > link.Delay && !canShow {
			c.Failf(&link.Lookahead, "a lookahead above the delay is a false promise, which can be checked "+
				"only between two LPs, with kernel: conservative and no migration")
		}
	}
}

// linkBehindZeroDelayCycle returns the first link without delay that lies on a cycle of such
// links, or that such a cycle leads to without delay. It returns nil if there is no such cycle.
//
// It sorts the LPs topologically along the links without delay, by removing again and again an LP
// that no remaining link leads to. The LPs that are never removed are those on or behind a cycle.
func (r *Relay) linkBehindZeroDelayCycle() *Link {
	incoming := make([]int, len(r.LPs))
	successors := make([][]int, len(r.LPs))
	for _, link := range r.Links {
		if link.Delay == 0 {
			incoming[link.To]++
			successors[link.From] = append(successors[link.From], link.To)
		}
	}

	var removable []int
	for lp := range incoming {
		if incoming[lp] == 0 {
			removable = append(removable, lp)
		}
	}
	for len(removable) > 0 {
		lp := removable[0]
		removable = removable[1:]
		for _, next := range successors[lp] {
			incoming[next]--
			if incoming[next] == 0 {
				removable = append(removable, next)
			}
		}
	}

	for i, link := range r.Links {
		if link.Delay == 0 && incoming[link.From] > 0 {
			return &r.Links[i]
		}
	}
	return nil
}
