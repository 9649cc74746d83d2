package theorem

import (
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// Among the states in which a core shows a given time there is a least one, where
// everyone else trails as far as they can at once. A bound on how far anyone
// trails that core therefore needs a look at only these states, for one period of
// the lags. That decides what has no closed form, as far as the budget goes.

// scan visits the least state for each time of core from a start on, until
// visit returns false. It reports whether no state was left out before that.
func (t *tree) scan(core int, start ticks, budget *int, visit func(clocks []ticks) bool) (complete bool) {
	if t.Advance == scenario.CatchUp || *budget <= 0 {
		return false
	}
	period := ticks(1)
	for i := 0; i < len(t.Members) && period < spec.MaxTicks; i++ {
		period = times(period/period.GCD(t.Members[i].Step), t.Members[i].Step)
	}
	*budget -= len(t.Members)
	clocks, step := make([]ticks, len(t.Members)), t.Members[core].Step
	for now := ceilTo(start, step); now <= t.furthest[core]; now += step {
		if *budget <= 0 {
			return false
		}
		clocks[core] = now
		t.raise(clocks, budget)
		// Once every clock is a period on, each state is an earlier one shifted.
		if !visit(clocks) || slices.Min(clocks) >= period {
			return true
		}
	}
	return t.fate == hangs
}

// refute scans these cores for a state that breach turns into a counterexample.
// No lag exceeds max_delay before the core's clock does.
func (t *tree) refute(cores []int, breach func(core int, clocks []ticks) []ticks) (shortest *spec.Trace, complete bool) {
	budget := workBudget
	complete = true
	for _, core := range cores {
		complete = t.scan(core, t.Members[core].MaxDelay+1, &budget, func(clocks []ticks) bool {
			state := breach(core, clocks)
			if state != nil {
				shortest = shorter(shortest, t.schedule(state))
			}
			return state == nil
		}) && complete
	}
	return shortest, complete
}

func shorter(a, b *spec.Trace) *spec.Trace {
	if a == nil || b.Len().Cmp(a.Len()) < 0 {
		return b
	}
	return a
}

func (t *tree) lagBehind(core int, clocks []ticks) (most ticks) {
	for _, i := range t.children[core] {
		most = max(most, clocks[core]-clocks[i])
	}
	return most
}

// breachOfB3 returns clocks if a member trails core by more than max_delay.
func (t *tree) breachOfB3(core int, clocks []ticks) []ticks {
	if t.lagBehind(core, clocks) > t.Members[core].MaxDelay {
		return clocks
	}
	return nil
}

// breachOfC5 returns the state in which one member of core has run more than
// max_delay ahead of another that stayed where clocks has it, if there is one.
func (t *tree) breachOfC5(core int, clocks []ticks) []ticks {
	slowest := slices.Clone(t.children[core])
	slices.SortStableFunc(slowest, func(a, b int) int { return int(min(max(clocks[a]-clocks[b], -1), 1)) })
	for _, ahead := range t.children[core] {
		behind := slowest[0]
		if behind == ahead {
			behind = slowest[1]
		}
		goal := ceilTo(clocks[behind]+t.Members[core].MaxDelay+1, t.Members[ahead].Step)
		if goal <= min(clocks[core], t.furthest[ahead]) {
			state := slices.Clone(clocks)
			state[ahead] = max(state[ahead], goal)
			t.raise(state, new(int))
			return state
		}
	}
	return nil
}

// tierBounds returns the sum of this quantity over the cores above each member
// or, when federates report their tail, the root's alone.
func (t *tree) tierBounds(of func(core int) ticks) []ticks {
	bounds := make([]ticks, len(t.Members))
	for i := 1; i < len(bounds); i++ {
		if parent := t.Members[i].Parent; t.tails {
			bounds[i] = of(0)
		} else {
			bounds[i] = bounds[parent] + of(parent)
		}
	}
	return bounds
}
