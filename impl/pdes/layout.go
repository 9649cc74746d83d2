package pdes

import (
	"fmt"
	"slices"

	"github.com/taktsim/takt/spec"
)

// layout says where the LPs are. It is replaced whole, and never changed.
type layout struct {
	owner []uint8
	// lookahead is the least delay from one worker to another, or never.
	lookahead [][]spec.Ticks
}

// arrange returns the layout for a placement, or the default one for nil.
func (w *wiring) arrange(placement []int, opts *Options) (*layout, error) {
	if placement != nil && (len(placement) != w.lps || slices.Min(placement) < 0) {
		return nil, fmt.Errorf("a placement needs a worker for each of the %d LPs", w.lps)
	}
	l := &layout{owner: make([]uint8, w.lps)}
	for lp := range l.owner {
		if l.owner[lp] = uint8(lp * opts.Workers / w.lps); placement != nil {
			l.owner[lp] = uint8(placement[lp] % opts.Workers)
		}
	}
	if opts.Kernel != Conservative {
		return l, nil
	}
	w.keepTogether(l.owner)
	unlinked := never
	if w.from == nil {
		unlinked = max(w.lookahead, 1)
	}
	for range opts.Workers {
		l.lookahead = append(l.lookahead, slices.Repeat([]spec.Ticks{unlinked}, opts.Workers))
	}
	for _, links := range w.from {
		for _, link := range links {
			least := &l.lookahead[l.owner[link.From]][l.owner[link.To]]
			*least = min(*least, link.Lookahead)
		}
	}
	for worker := range l.lookahead {
		l.lookahead[worker][worker] = never
	}
	return l, nil
}

// keepTogether gives LPs that links without lookahead join the worker of the first of them.
func (w *wiring) keepTogether(owner []uint8) {
	group := make([]int32, w.lps)
	if w.from != nil || w.lookahead > 0 {
		for lp := range group {
			group[lp] = int32(lp)
		}
	}
	find := func(lp int) int {
		for ; int(group[lp]) != lp; lp = int(group[lp]) {
			group[lp] = group[group[lp]]
		}
		return lp
	}
	for _, links := range w.from {
		for _, link := range links {
			if a, b := find(link.From), find(link.To); link.Lookahead == 0 {
				group[max(a, b)] = int32(min(a, b))
			}
		}
	}
	for lp := range owner {
		owner[lp] = owner[find(lp)]
	}
}
