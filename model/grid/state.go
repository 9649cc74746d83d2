package grid

import (
	"image"
	"slices"
)

// State is the whole grid, between two steps or within one.
type State struct {
	shards []shardState
	// step counts the steps that are complete.
	step int
	// round is the generation that the step is working on.
	round int
	// turn says who acts next in the round. See schedule.go.
	turn int

	// The rest is not part of the protocol. It is what the fault budget and the claims must remember.

	// losses counts the messages lost at random, but only if the set-up bounds them.
	losses int
	// calmSteps counts the whole steps since the last lost message, up to mostCalmSteps.
	calmSteps int
	// stepIsFaulty says that a message has been lost in the step under way.
	stepIsFaulty bool
	// hadFault says that one was lost in some step that is complete.
	hadFault bool
	// markedBefore is how many cells were marked when the latest step began.
	markedBefore int
}

// mostCalmSteps is the longest calm that any claim asks about. Counting on would only add states.
const mostCalmSteps = 3

type shardState struct {
	// oldest is the number of the first generation in history.
	oldest int
	// history has each generation from the oldest to the present.
	history []generationState
}

// generationState is what a shard has of the field after some number of steps. It does not store
// what the logic makes of the entities, since that is a function of them.
type generationState struct {
	// entities are those that the shard owns, and those within reach of its area, ordered by ID.
	entities []Entity
	marks    []Mark
	// links has one entry for each of the shard's neighbours.
	links []linkState
}

// Mark is a cell that may be wrong, and has been marked for Age steps.
type Mark struct {
	Cell image.Point
	Age  int
}

// linkState is what a generation knows of one neighbour.
type linkState struct {
	// received says that a border has come from the neighbour.
	received bool
	// border is the last one that came.
	border borderData
	// acknowledged says that the neighbour is known to have this shard's final border.
	acknowledged bool
}

// borderData is what a shard tells a neighbour of a generation: the records and marks near it.
type borderData struct {
	records []entityRecord
	marks   []Mark
}

// isFinal reports that no correction can change the border.
func (b borderData) isFinal() bool { return len(b.marks) == 0 }

// at returns a shard's generation, or nil if the shard does not hold it.
func (s *State) at(shard, generation int) *generationState {
	sh := &s.shards[shard]
	i := generation - sh.oldest
	if i < 0 || i >= len(sh.history) {
		return nil
	}
	return &sh.history[i]
}

// present returns a shard's generation after the last complete step.
func (s *State) present(shard int) *generationState { return s.at(shard, s.step) }

// markedCells counts the marks of all shards' present generations.
func (s *State) markedCells() int {
	cells := 0
	for shard := range s.shards {
		cells += len(s.present(shard).marks)
	}
	return cells
}

// oldestHeld returns the number of the oldest generation that any shard holds.
func (s *State) oldestHeld() int {
	oldest := s.step
	for _, sh := range s.shards {
		oldest = min(oldest, sh.oldest)
	}
	return oldest
}

// ageOf returns for how many steps a cell has been marked, which is 0 if it has no mark.
func (g *generationState) ageOf(cell image.Point) int {
	for _, m := range g.marks {
		if m.Cell == cell {
			return m.Age
		}
	}
	return 0
}

func (g *generationState) isAcknowledged() bool {
	return !slices.ContainsFunc(g.links, func(l linkState) bool { return !l.acknowledged })
}

func (g *generationState) lacksBorder() bool {
	return slices.ContainsFunc(g.links, func(l linkState) bool { return !l.received })
}
