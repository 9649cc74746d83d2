package pdes

import (
	"cmp"
	"slices"

	"github.com/taktsim/takt/spec"
)

// topology says which LP may send to which, and with what least delay.
type topology struct {
	lps int
	// links has the links from each LP, sorted by receiver and then by lookahead. It is nil if all
	// LPs are linked.
	links [][]Link
	// lookahead is that between any two LPs, if all are linked.
	lookahead spec.Ticks
}

// topology indexes the links of a valid model.
func (m *Model[S, P]) topology() *topology {
	t := &topology{lps: m.LPs, lookahead: m.Lookahead}
	if m.Links == nil {
		return t
	}

	t.links = make([][]Link, m.LPs)
	for _, link := range m.Links {
		t.links[link.From] = append(t.links[link.From], link)
	}
	for _, links := range t.links {
		slices.SortFunc(links, func(a, b Link) int {
			return cmp.Or(a.To-b.To, cmp.Compare(a.Lookahead, b.Lookahead))
		})
	}
	return t
}

func (t *topology) hasLP(id int) bool { return uint(id) < uint(t.lps) }

func (t *topology) allLinked() bool { return t.links == nil }

// leastDelay returns the lookahead from one LP to another, or never if they are not linked.
func (t *topology) leastDelay(from, to int) spec.Ticks {
	if t.allLinked() {
		return t.lookahead
	}
	links := t.links[from]
	i, found := slices.BinarySearchFunc(links, to, func(link Link, to int) int { return link.To - to })
	if !found {
		return never
	}
	return links[i].Lookahead
}
