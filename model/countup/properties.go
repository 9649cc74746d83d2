package countup

import (
	"math"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// breach names two members that break a claim: ahead is too far ahead of behind.
type breach struct{ ahead, behind int }

// none is the absence of a breach, since no member is ahead of itself.
var none breach

// properties returns the claims about the tree. With federates, the paper's claims apply to each
// core and its direct members.
//
// Each invariant is made of bounds on the difference of two clocks, and only a step by the one that
// is ahead can break such a bound. That is why each set of actors to watch has just one member.
func (t *tree) properties() []spec.Property[Clocks] {
	everyone := t.watchEveryone()
	bounds := t.tierBounds()
	tierText := "lags behind the root are within the sum of max_delays"
	if t.Report == setups.Tail {
		tierText = "lags behind the root are within the root's max_delay"
	}
	// The real Hakoniwa does not keep the bounds on lags, and its users do not expect it to.
	boundsAreAdvisory := t.Implementation == setups.Hakoniwa

	return []spec.Property[Clocks]{{
		Name:    "a.3",
		Text:    "no member is ahead of its core",
		Holds:   func(c *Clocks) bool { return t.a3(*c) == none },
		Explain: t.explainA3,
		Watch:   everyone,
	}, {
		Name:     "b.3",
		Text:     "no core is more than max_delay ahead of a member",
		Holds:    func(c *Clocks) bool { return t.b3(*c) == none },
		Explain:  t.explainB3,
		Watch:    t.watchCores(),
		Advisory: boundsAreAdvisory,
	}, {
		Name:     "c.3",
		Text:     "every member trails its core by 0 to max_delay",
		Holds:    func(c *Clocks) bool { return t.a3(*c) == none && t.b3(*c) == none },
		Explain:  func(c *Clocks) string { return t.explainA3(c) + t.explainB3(c) },
		Watch:    everyone,
		Advisory: boundsAreAdvisory,
	}, {
		Name:     "c.5",
		Text:     "any two members of a core are within max_delay",
		Holds:    func(c *Clocks) bool { return t.c5(*c) == none },
		Explain:  t.explainC5,
		Watch:    everyone,
		Advisory: boundsAreAdvisory,
	}, {
		Name:     "tier-bound",
		Text:     tierText,
		Holds:    func(c *Clocks) bool { return tierBound(*c, bounds) == none },
		Explain:  func(c *Clocks) string { return t.explainTierBound(*c, bounds) },
		Watch:    everyone,
		Advisory: boundsAreAdvisory,
	}, {
		Name: "deadlock-free",
		Text: "the run never hangs",
		Kind: spec.DeadlockFree,
	}, {
		Name: "progress",
		Text: "every clock keeps advancing",
		Kind: spec.Progress,
	}, {
		Name:     "e.1",
		Text:     "core step + member step <= max_delay",
		Kind:     spec.Initially,
		Holds:    func(*Clocks) bool { return t.e1() == none },
		Explain:  t.explainE1,
		Advisory: true,
	}}
}

func (t *tree) maxLag() spec.Measure[Clocks] {
	return spec.Measure[Clocks]{
		Name:  "max_lag",
		Text:  "largest lag behind a core",
		Value: t.lag,
		Watch: t.watchCores(),
	}
}

func (t *tree) watchEveryone() [][]int {
	watch := make([][]int, len(t.Members))
	for i := range watch {
		watch[i] = []int{i}
	}
	return watch
}

func (t *tree) watchCores() [][]int {
	var watch [][]int
	for _, core := range t.cores {
		watch = append(watch, []int{core})
	}
	return watch
}

// a3 is Ti <= Tc.
func (t *tree) a3(c Clocks) breach {
	for i := 1; i < len(t.parents); i++ {
		if c[i] > c[t.parents[i]] {
			return breach{ahead: i, behind: t.parents[i]}
		}
	}
	return none
}

// b3 is Tc <= Ti + max_delay.
func (t *tree) b3(c Clocks) breach {
	for _, core := range t.cores {
		lowest := c[core] - t.Members[core].MaxDelay
		for _, i := range t.children[core] {
			if c[i] < lowest {
				return breach{ahead: core, behind: i}
			}
		}
	}
	return none
}

// c5 is |Ti - Tj| <= max_delay, for any two members of one core.
func (t *tree) c5(c Clocks) breach {
	for _, core := range t.cores {
		lowest, highest := spec.Ticks(math.MaxInt64), spec.Ticks(math.MinInt64)
		for _, i := range t.children[core] {
			lowest = min(lowest, c[i])
			highest = max(highest, c[i])
		}
		if highest-lowest > t.Members[core].MaxDelay {
			return breach{ahead: t.memberAt(c, core, highest), behind: t.memberAt(c, core, lowest)}
		}
	}
	return none
}

// memberAt returns the first direct member of a core that shows this time. There must be one.
func (t *tree) memberAt(c Clocks, core int, clock spec.Ticks) int {
	members := t.children[core]
	for c[members[0]] != clock {
		members = members[1:]
	}
	return members[0]
}

// tierBound is the claim that each member trails the root by at least 0, and at most its bound.
func tierBound(c Clocks, bounds []spec.Ticks) breach {
	for i, bound := range bounds {
		lag := c[root] - c[i]
		if lag < 0 {
			return breach{ahead: i, behind: root}
		}
		if lag > bound {
			return breach{ahead: root, behind: i}
		}
	}
	return none
}

// tierBounds returns how far each member may trail the root: the sum of the max_delays above it or,
// when federates report their tail, the root's alone.
func (t *tree) tierBounds() []spec.Ticks {
	bounds := make([]spec.Ticks, len(t.Members))
	for i := 1; i < len(bounds); i++ {
		if t.Report == setups.Tail {
			bounds[i] = t.Members[root].MaxDelay
		} else {
			core := t.parents[i]
			bounds[i] = bounds[core] + t.Members[core].MaxDelay
		}
	}
	return bounds
}

// e1 is the paper's design rule against deadlock: the steps of a core and a member add up to at
// most max_delay. It speaks only of the set-up, so here ahead is just the core and behind the
// member.
func (t *tree) e1() breach {
	for i := 1; i < len(t.parents); i++ {
		core := t.Members[t.parents[i]]
		if core.Step+t.Members[i].Step > core.MaxDelay {
			return breach{ahead: t.parents[i], behind: i}
		}
	}
	return none
}

// lag is the paper's Di, which is Tc - Ti, for the member that trails its own core the most.
func (t *tree) lag(clocks *Clocks) spec.Ticks {
	c := *clocks
	var largest spec.Ticks
	for i := 1; i < len(t.parents); i++ {
		largest = max(largest, c[t.parents[i]]-c[i])
	}
	return largest
}
