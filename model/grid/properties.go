package grid

import (
	"fmt"
	"image"
	"slices"

	"github.com/taktsim/takt/model/internal/claim"
	"github.com/taktsim/takt/spec"
)

// judge holds states against the run without shards or faults.
type judge struct {
	*rules
	truth [][]Entity
}

func (j judge) properties() []spec.Property[State] {
	return []spec.Property[State]{
		claim.Never("marked", "whatever differs from the fault-free run is marked", func(s *State) string { return j.difference(s, false) }),
		claim.Never("converges", "a step without faults leaves every shard consistent", j.unconverged),
		claim.Never("conserved", "consistent shards have every entity once", j.miscounted),
		claim.Never("no-reflection", "inconsistency does not return to a corrected shard", j.reflection),
		claim.Never("no-growth", "inconsistency does not grow after its cause is gone", j.growth),
		claim.Tested("diverges", "some run really differs, which tests marked", func(s *State) bool { return j.difference(s, true) != "" }),
		claim.Tested("heals", "some run heals after a mark, which tests converges", func(s *State) bool { return s.turn == 0 && s.calm == 1 && s.markedBefore > 0 }),
		claim.Tested("calms", "some run has three calm steps after a fault, which tests the rest", func(s *State) bool { return s.troubled && s.calm == mostCalm }),
	}
}

// difference names a cell of any generation that is wrong, among the unmarked ones or among all.
func (j judge) difference(s *State, evenMarked bool) string {
	for shard, sh := range s.shards {
		for i, g := range sh.history {
			for _, cell := range cellsOf(j.CellsOf(shard)) {
				if !evenMarked && slices.ContainsFunc(g.marks, func(m Mark) bool { return m.Cell == cell }) {
					continue
				}
				area := j.Area(image.Rectangle{Min: cell, Max: cell.Add(image.Pt(1, 1))})
				if has, should := within(g.entities, area), within(j.truth[sh.oldest+i], area); !slices.EqualFunc(has, should, Entity.equal) {
					return fmt.Sprintf("in generation %d, the cell %v of %s has %v, and should have %v", sh.oldest+i, cell, nameOf(shard), has, should)
				}
			}
		}
	}
	return ""
}

func (judge) unconverged(s *State) string {
	for shard, sh := range s.shards {
		if marks := s.at(shard, s.step).marks; s.turn == 0 && s.calm > 0 && (len(marks) > 0 || len(sh.history) > 1) {
			return fmt.Sprintf("nothing was lost in the last step, but %s has its generations from %d on, and marks on %d of its cells", nameOf(shard), sh.oldest, len(marks))
		}
	}
	return ""
}

func (j judge) miscounted(s *State) string {
	if s.marked() > 0 {
		return ""
	}
	copies := make([]int, j.Entities)
	for shard := range s.shards {
		for _, e := range j.owned(s, shard) {
			copies[e.ID]++
		}
	}
	if id := slices.IndexFunc(copies, func(n int) bool { return n != 1 }); id >= 0 {
		return fmt.Sprintf("entity %d is there %d times", id, copies[id])
	}
	return ""
}

// causeIsGone holds between steps, if the last two lost nothing and no shard lacks a border.
func causeIsGone(s *State) bool {
	lacks := func(g generationState) bool {
		return slices.ContainsFunc(g.links, func(l linkState) bool { return !l.received })
	}
	return s.turn == 0 && s.calm >= 2 && !slices.ContainsFunc(s.shards, func(sh shardState) bool { return slices.ContainsFunc(sh.history[:len(sh.history)-1], lacks) })
}

func (j judge) reflection(s *State) string {
	for shard := range s.shards {
		if before := s.at(shard, s.step-1); causeIsGone(s) && before != nil && len(before.marks) == 0 && len(s.at(shard, s.step).marks) > 0 {
			n := slices.IndexFunc(before.links, func(l linkState) bool { return len(l.border.marks) > 0 })
			return fmt.Sprintf("%s was consistent and no border is missing, but %s has sent the inconsistency back", nameOf(shard), nameOf(j.neighbours[shard][max(n, 0)]))
		}
	}
	return ""
}

func (judge) growth(s *State) string {
	if causeIsGone(s) && s.calm == mostCalm && s.marked() > s.markedBefore {
		return fmt.Sprintf("no border is missing, and nothing was lost for three steps, but the marked cells have grown from %d to %d", s.markedBefore, s.marked())
	}
	return ""
}
