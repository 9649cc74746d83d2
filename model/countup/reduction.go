package countup

import (
	"fmt"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/scenario"
)

// packing stores each member's lag behind its core. The rules and the claims
// look only at differences of clocks, so the absolute time can be dropped.
func (t *tree) packing() *spec.Packing[Clocks] {
	parents := t.parents[1:]
	ranges := make([]spec.Range, len(parents))
	for slot, parent := range parents {
		core := t.Members[parent]
		// One step beyond max_delay is as far as any guard lets a core get.
		ranges[slot] = spec.Range{Max: int64(core.MaxDelay + core.Step), Stride: int64(core.Step.GCD(t.Members[slot+1].Step))}
	}
	return &spec.Packing[Clocks]{
		Ranges: ranges,
		Pack: func(clocks *Clocks, lags []int64) {
			c := *clocks
			for slot, parent := range parents {
				lags[slot] = int64(c[parent] - c[slot+1])
			}
		},
		Unpack: func(lags []int64, clocks *Clocks) {
			c := *clocks
			c[0] = 0
			for slot, parent := range parents {
				c[slot+1] = c[parent] - spec.Ticks(lags[slot])
			}
		},
		Footprint:  t.footprint,
		Symmetries: t.symmetries(),
	}
}

// footprint has a member's own lag and those of its members. Many of those seldom recur.
func (t *tree) footprint(i int) (slots []int) {
	const mostMembers = 3
	if len(t.children[i]) > mostMembers {
		return nil
	}
	for _, m := range append([]int{i}, t.children[i]...) {
		if m > 0 {
			slots = append(slots, m-1)
		}
	}
	return slots
}

// depends is the model's Depends. Other members' steps only ever loosen a guard,
// so a blocked member needs just one of those in its way, and an enabled one
// needs no one, unless the length of a catch-up is at stake.
func (t *tree) depends(clocks *Clocks, i int, dst []int) []int {
	c := *clocks
	switch {
	case !t.parentAllows(c, i):
		return append(dst, t.parents[i])
	case !t.mayProgress(c, i):
		slowest, _ := t.slowest(c, i)
		return append(dst, slowest)
	case t.catchesUp(i) && c[i]+t.Members[i].Step > c[t.parents[i]]:
		return append(dst, t.parents[i])
	case t.Advance == scenario.CatchUp:
		for _, m := range t.children[i] {
			if t.catchesUp(m) && (c[i]-c[m])%t.Members[m].Step != 0 {
				dst = append(dst, m)
			}
		}
	}
	return dst
}

// symmetries finds the members of a core that are alike, subtrees included.
func (t *tree) symmetries() []spec.Symmetry {
	type shape struct {
		step, maxDelay spec.Ticks
		members        string
	}
	var symmetries []spec.Symmetry
	kinds := map[shape]int{}
	kindOf := make([]int, len(t.Members))
	byKind := func(a, b int) int { return kindOf[a] - kindOf[b] }
	// sorted lists each core's members so that alike subtrees line up.
	sorted := make([][]int, len(t.Members))
	var collect func(i int, part *spec.Part)
	collect = func(i int, part *spec.Part) {
		part.Slots, part.Actors = append(part.Slots, i-1), append(part.Actors, i)
		for _, m := range sorted[i] {
			collect(m, part)
		}
	}
	for i, member := range slices.Backward(t.Members) {
		sorted[i] = slices.Clone(t.children[i])
		slices.SortStableFunc(sorted[i], byKind)
		var signature []byte
		for rest := sorted[i]; len(rest) > 0; {
			alike := 1
			for alike < len(rest) && kindOf[rest[alike]] == kindOf[rest[0]] {
				alike++
			}
			signature = fmt.Appendf(signature, "%d*%d ", alike, kindOf[rest[0]])
			if alike > 1 {
				parts := make(spec.Symmetry, alike)
				for k := range parts {
					collect(rest[k], &parts[k])
				}
				symmetries = append(symmetries, parts)
			}
			rest = rest[alike:]
		}
		s := shape{member.Step, member.MaxDelay, string(signature)}
		if _, known := kinds[s]; !known {
			kinds[s] = len(kinds)
		}
		kindOf[i] = kinds[s]
	}
	return symmetries
}
