package grid

import (
	"fmt"
	"image"
	"slices"

	"github.com/taktsim/takt/model/internal/claim"
	"github.com/taktsim/takt/spec"
)

// judge compares states with the run without shards or faults.
type judge struct {
	*rules
	// truth has every generation of that run.
	truth [][]Entity
}

func newJudge(r *rules) judge { return judge{rules: r, truth: r.unsharded(r.Until)} }

// properties returns the claims. Each function that is passed to claim.Never says what is wrong with
// a state, or returns "".
func (j judge) properties() []spec.Property[State] {
	return []spec.Property[State]{
		claim.Never("marked", "whatever differs from the fault-free run is marked", j.unmarkedDifference),
		claim.Never("converges", "a step without faults leaves every shard consistent", unconverged),
		claim.Never("conserved", "consistent shards have every entity once", j.miscounted),
		claim.Never("no-reflection", "inconsistency does not return to a corrected shard", j.reflection),
		claim.Never("no-growth", "inconsistency does not grow after its cause is gone", growth),
		claim.Tested("diverges", "some run really differs, which tests marked", j.differs),
		claim.Tested("heals", "some run heals after a mark, which tests converges", hasJustHealed),
		claim.Tested("calms", "some run has three calm steps after a fault, which tests the rest", hasCalmed),
	}
}

func (j judge) unmarkedDifference(s *State) string { return j.difference(s, true) }

func (j judge) differs(s *State) bool { return j.difference(s, false) != "" }

// difference names the first cell that is wrong, in any generation that a shard holds.
func (j judge) difference(s *State, skipMarked bool) string {
	for shard, sh := range s.shards {
		cells := cellsOf(j.CellsOf(shard))
		for i := range sh.history {
			g := &sh.history[i]
			number := sh.oldest + i
			for _, cell := range cells {
				if skipMarked && g.ageOf(cell) > 0 {
					continue
				}
				area := j.Area(image.Rectangle{Min: cell, Max: cell.Add(image.Pt(1, 1))})
				got := within(g.entities, area)
				want := within(j.truth[number], area)
				if !slices.EqualFunc(got, want, Entity.equal) {
					const format = "in generation %d, the cell %v of %s has %v, and should have %v"
					return fmt.Sprintf(format, number, cell, nameOf(shard), got, want)
				}
			}
		}
	}
	return ""
}

// unconverged names a shard that still has a mark or a past generation after a step without faults.
func unconverged(s *State) string {
	if s.turn != betweenSteps || s.calmSteps == 0 {
		return ""
	}
	for shard, sh := range s.shards {
		marks := s.present(shard).marks
		if len(marks) > 0 || len(sh.history) > 1 {
			const format = "nothing was lost in the last step, but %s has its generations from %d on, " +
				"and marks on %d of its cells"
			return fmt.Sprintf(format, nameOf(shard), sh.oldest, len(marks))
		}
	}
	return ""
}

// miscounted names an entity that is lost or doubled although no cell is marked.
func (j judge) miscounted(s *State) string {
	if s.markedCells() > 0 {
		return ""
	}
	copies := make([]int, j.Entities)
	for shard := range s.shards {
		for _, e := range j.owned(s, shard) {
			copies[e.ID]++
		}
	}
	for id, count := range copies {
		if count != 1 {
			return fmt.Sprintf("entity %d is there %d times", id, count)
		}
	}
	return ""
}

// causeIsGone reports that nothing is left that could justify a new mark: the last two steps lost
// nothing, and no past generation lacks a border. It holds only between steps.
func causeIsGone(s *State) bool {
	if s.turn != betweenSteps || s.calmSteps < 2 {
		return false
	}
	for _, sh := range s.shards {
		past := sh.history[:len(sh.history)-1]
		for i := range past {
			if past[i].lacksBorder() {
				return false
			}
		}
	}
	return true
}

// reflection names a shard that has marks again after a generation without any, with no cause.
func (j judge) reflection(s *State) string {
	if !causeIsGone(s) {
		return ""
	}
	for shard := range s.shards {
		before := s.at(shard, s.step-1)
		wasConsistent := before != nil && len(before.marks) == 0
		if !wasConsistent || len(s.present(shard).marks) == 0 {
			continue
		}
		// Blame the first neighbour whose border has marks. If later borders have replaced all of
		// those, blame the first neighbour.
		link := slices.IndexFunc(before.links, func(l linkState) bool { return !l.border.isFinal() })
		sender := j.neighbours[shard][max(link, 0)]
		const format = "%s was consistent and no border is missing, but %s has sent the inconsistency back"
		return fmt.Sprintf(format, nameOf(shard), nameOf(sender))
	}
	return ""
}

// growth reports that the last step added marks, although their cause was gone.
func growth(s *State) string {
	if !causeIsGone(s) || s.calmSteps < mostCalmSteps || s.markedCells() <= s.markedBefore {
		return ""
	}
	const format = "no border is missing, and nothing was lost for three steps, " +
		"but the marked cells have grown from %d to %d"
	return fmt.Sprintf(format, s.markedBefore, s.markedCells())
}

// hasJustHealed holds after the first step without faults, if that step began with marks.
func hasJustHealed(s *State) bool {
	return s.turn == betweenSteps && s.calmSteps == 1 && s.markedBefore > 0
}

func hasCalmed(s *State) bool { return s.hadFault && s.calmSteps == mostCalmSteps }
