package countup

import (
	"math"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// breach names two members that break a claim: ahead is too far ahead of behind.
type breach struct{ ahead, behind int }

// none is the absence of a breach, since no member is ahead of itself.
var none breach

// claims returns the properties and measures of the tree. With federates, the
// paper's claims apply to each core and its direct members.
func (t *tree) claims() ([]spec.Property[Clocks], []spec.Measure[Clocks]) {
	// Each claim is made of bounds on the difference of two clocks, and only a
	// step by the one that is ahead can break such a bound.
	everyone := make([][]int, len(t.Members))
	for i := range everyone {
		everyone[i] = []int{i}
	}
	var cores [][]int
	for _, i := range t.cores {
		cores = append(cores, everyone[i])
	}
	bounds := t.tierBounds()
	tierText := "lags behind the root are within the sum of max_delays"
	if t.Report == scenario.Tail {
		tierText = "lags behind the root are within the root's max_delay"
	}
	properties := []spec.Property[Clocks]{{
		Name: "a.3", Text: "no member is ahead of its core", Watch: everyone,
		Holds:   func(c *Clocks) bool { return t.a3(*c) == none },
		Explain: t.explainA3,
	}, {
		Name: "b.3", Text: "no core is more than max_delay ahead of a member", Watch: cores,
		Holds:   func(c *Clocks) bool { return t.b3(*c) == none },
		Explain: t.explainB3,
	}, {
		Name: "c.3", Text: "every member trails its core by 0 to max_delay", Watch: everyone,
		Holds:   func(c *Clocks) bool { return t.a3(*c) == none && t.b3(*c) == none },
		Explain: func(c *Clocks) string { return t.explainA3(c) + t.explainB3(c) },
	}, {
		Name: "c.5", Text: "any two members of a core are within max_delay", Watch: everyone,
		Holds:   func(c *Clocks) bool { return t.c5(*c) == none },
		Explain: t.explainC5,
	}, {
		Name: "tier-bound", Text: tierText, Watch: everyone,
		Holds:   func(c *Clocks) bool { return tierBound(*c, bounds) == none },
		Explain: func(c *Clocks) string { return t.explainTierBound(*c, bounds) },
	}, {
		Name: "deadlock-free", Text: "the run never hangs", Kind: spec.DeadlockFree,
	}, {
		Name: "progress", Text: "every clock keeps advancing", Kind: spec.Progress,
	}, {
		Name: "e.1", Text: "core step + member step <= max_delay", Kind: spec.Initially, Advisory: true,
		Holds:   func(*Clocks) bool { return t.e1() == none },
		Explain: t.explainE1,
	}}
	return properties, []spec.Measure[Clocks]{{Name: "max_lag", Text: "largest lag behind a core", Value: t.lag, Watch: cores}}
}

// a3 is Ti <= Tc.
func (t *tree) a3(c Clocks) breach {
	for i := 1; i < len(t.parents); i++ {
		if c[i] > c[t.parents[i]] {
			return breach{i, t.parents[i]}
		}
	}
	return none
}

// b3 is Tc <= Ti + Dmax.
func (t *tree) b3(c Clocks) breach {
	for _, core := range t.cores {
		lowest := c[core] - t.Members[core].MaxDelay
		for _, i := range t.children[core] {
			if c[i] < lowest {
				return breach{core, i}
			}
		}
	}
	return none
}

// c5 is |Ti - Tj| <= Dmax.
func (t *tree) c5(c Clocks) breach {
	for _, core := range t.cores {
		lowest, highest := spec.Ticks(math.MaxInt64), spec.Ticks(math.MinInt64)
		for _, i := range t.children[core] {
			lowest, highest = min(lowest, c[i]), max(highest, c[i])
		}
		if highest-lowest > t.Members[core].MaxDelay {
			return breach{t.memberAt(c, core, highest), t.memberAt(c, core, lowest)}
		}
	}
	return none
}

func (t *tree) memberAt(c Clocks, core int, clock spec.Ticks) int {
	members := t.children[core]
	for c[members[0]] != clock {
		members = members[1:]
	}
	return members[0]
}

// tierBound is 0 <= Troot - Ti <= n Dmax, for a member n tiers down.
func tierBound(c Clocks, bounds []spec.Ticks) breach {
	for i, bound := range bounds {
		if lag := c[0] - c[i]; lag < 0 {
			return breach{i, 0}
		} else if lag > bound {
			return breach{0, i}
		}
	}
	return none
}

// tierBounds returns how far each member may trail the root: the sum of the
// max_delays above it or, when federates report their tail, the root's alone.
func (t *tree) tierBounds() []spec.Ticks {
	bounds := make([]spec.Ticks, len(t.Members))
	for i := 1; i < len(bounds); i++ {
		bounds[i] = bounds[t.parents[i]] + t.Members[t.parents[i]].MaxDelay
		if t.Report == scenario.Tail {
			bounds[i] = t.Members[0].MaxDelay
		}
	}
	return bounds
}

// e1 is dTi + dTc <= Dmax, the paper's design rule against deadlock.
func (t *tree) e1() breach {
	for i := 1; i < len(t.parents); i++ {
		if core := t.Members[t.parents[i]]; t.Members[i].Step+core.Step > core.MaxDelay {
			return breach{t.parents[i], i}
		}
	}
	return none
}

// lag is the paper's Di, for the member that trails its own core the most.
func (t *tree) lag(c *Clocks) (most spec.Ticks) {
	clocks := *c
	for i := 1; i < len(t.parents); i++ {
		most = max(most, clocks[t.parents[i]]-clocks[i])
	}
	return most
}
