package countup

import "github.com/taktsim/takt/spec"

// A state is stored as each member's lag behind its core. The rules and the claims look only at
// differences of clocks, so the absolute time can be dropped. That is what makes the model finite:
// the clocks grow for ever, but the lags are bounded. The root has no lag, and so no slot.

func slotOf(member int) int { return member - 1 }

func memberOf(slot int) int { return slot + 1 }

func (t *tree) packing() *spec.Packing[Clocks] {
	// coreOf has, for each slot, the core of that slot's member.
	coreOf := t.parents[1:]

	ranges := make([]spec.Range, len(coreOf))
	for slot := range ranges {
		core := &t.Members[coreOf[slot]]
		member := &t.Members[memberOf(slot)]
		ranges[slot] = spec.Range{
			// One step beyond max_delay is as far as any guard lets a core get.
			Max: int64(core.MaxDelay + core.Step),
			// Both clocks are sums of the two steps.
			Stride: int64(core.Step.GCD(member.Step)),
		}
	}

	return &spec.Packing[Clocks]{
		Ranges: ranges,
		Pack: func(clocks *Clocks, lags []int64) {
			c := *clocks
			for slot, core := range coreOf {
				lags[slot] = int64(c[core] - c[memberOf(slot)])
			}
		},
		Unpack: func(lags []int64, clocks *Clocks) {
			c := *clocks
			c[root] = 0
			for slot, core := range coreOf {
				c[memberOf(slot)] = c[core] - spec.Ticks(lags[slot])
			}
		},
		Footprint:  t.footprint,
		Symmetries: t.symmetries(),
	}
}

// maxFootprintMembers is the most members for which a core declares a footprint. A search remembers
// an action's effect for each combination of the lags in its footprint. With more members the same
// combination seldom comes again, so nothing would be gained.
const maxFootprintMembers = 3

// footprint returns the slots that the progress of member i touches: its own lag, which shrinks,
// and the lags of its members, which grow.
func (t *tree) footprint(i int) []int {
	if len(t.children[i]) > maxFootprintMembers {
		return nil
	}

	var slots []int
	if i != root {
		slots = append(slots, slotOf(i))
	}
	for _, member := range t.children[i] {
		slots = append(slots, slotOf(member))
	}
	return slots
}
