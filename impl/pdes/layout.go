package pdes

import (
	"fmt"
	"slices"

	"github.com/taktsim/takt/spec"
)

// layout says where the LPs are. The workers share it, so a migration replaces it whole and
// nothing ever changes it.
type layout struct {
	// owner has the worker of each LP.
	owner []uint8
	// lookahead[a][b] is the least delay from an LP of worker a to one of worker b. It is never if
	// no link joins them, or if a is b. Only the conservative kernel has it.
	lookahead [][]spec.Ticks
}

// newLayout returns the layout for a placement, or the default one for nil.
func newLayout(t *topology, placement []int, opts *Options) (*layout, error) {
	if placement != nil && (len(placement) != t.lps || slices.Min(placement) < 0) {
		return nil, fmt.Errorf("a placement needs a worker for each of the %d LPs", t.lps)
	}

	l := &layout{owner: make([]uint8, t.lps)}
	for lp := range l.owner {
		if placement == nil {
			l.owner[lp] = uint8(lp * opts.Workers / t.lps)
		} else {
			l.owner[lp] = uint8(placement[lp] % opts.Workers)
		}
	}

	if opts.Kernel == Conservative {
		l.joinWithoutLookahead(t)
		l.lookahead = l.lookaheadBetweenWorkers(t, opts.Workers)
	}
	return l, nil
}

// joinWithoutLookahead moves each group of LPs that links without lookahead join to the worker of
// its lowest member. Every link between two workers then has some lookahead, which the conservative
// kernel needs in order not to deadlock.
func (l *layout) joinWithoutLookahead(t *topology) {
	groups := newDisjointSets(t.lps)
	if t.allLinked() && t.lookahead == 0 {
		for lp := range t.lps {
			groups.join(0, lp)
		}
	}
	for _, links := range t.links {
		for _, link := range links {
			if link.Lookahead == 0 {
				groups.join(link.From, link.To)
			}
		}
	}

	for lp := range l.owner {
		l.owner[lp] = l.owner[groups.lowest(lp)]
	}
}

func (l *layout) lookaheadBetweenWorkers(t *topology, workers int) [][]spec.Ticks {
	initial := never
	if t.allLinked() {
		// With a lookahead of 0, one worker has all the LPs. No event passes between workers, so it
		// is safe to claim one tick.
		initial = max(t.lookahead, 1)
	}
	lookahead := make([][]spec.Ticks, workers)
	for from := range lookahead {
		lookahead[from] = slices.Repeat([]spec.Ticks{initial}, workers)
	}

	for _, links := range t.links {
		for _, link := range links {
			from, to := l.owner[link.From], l.owner[link.To]
			lookahead[from][to] = min(lookahead[from][to], link.Lookahead)
		}
	}
	for worker := range lookahead {
		lookahead[worker][worker] = never
	}
	return lookahead
}

// disjointSets is a union-find forest. It has the parent of each member, and the root of a set is
// its lowest member.
type disjointSets []int32

func newDisjointSets(members int) disjointSets {
	parent := make(disjointSets, members)
	for member := range parent {
		parent[member] = int32(member)
	}
	return parent
}

// lowest returns the root of a member's set, and halves the path to it on the way.
func (parent disjointSets) lowest(member int) int {
	for int(parent[member]) != member {
		parent[member] = parent[parent[member]]
		member = int(parent[member])
	}
	return member
}

func (parent disjointSets) join(a, b int) {
	a, b = parent.lowest(a), parent.lowest(b)
	parent[max(a, b)] = int32(min(a, b))
}
