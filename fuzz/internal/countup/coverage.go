package countup

import (
	"slices"

	model "github.com/taktsim/takt/model/countup"
	"github.com/taktsim/takt/spec"
)

// noteShape records what kind of tree the case has.
func (j *judge) noteShape() {
	members := j.setup.Members
	depths := make([]int, len(members))
	for i := 1; i < len(members); i++ {
		depths[i] = depths[members[i].Parent] + 1
	}

	tiers := slices.Max(depths)
	j.noteSteps()
	j.coverage.Note("50 members or more", len(members) >= 50)
	j.coverage.Note("federates", tiers > 1)
	j.coverage.Note("5 tiers or more", tiers >= 5)
}

// noteSteps records how the steps of members relate to those of their cores.
func (j *judge) noteSteps() {
	members := j.setup.Members
	hasCoprimeSteps := false
	for _, m := range members[1:] {
		coreStep := members[m.Parent].Step
		if min(m.Step, coreStep) > 1 && m.Step.GCD(coreStep) == 1 {
			hasCoprimeSteps = true
		}
	}
	j.coverage.Note("coprime steps", hasCoprimeSteps)
}

// noteBoundaries records how near to a limit the next step of member i would come. As a core,
// it sees its members at the clocks seen, and adds ahead to its own before it tests their lag.
func (j *judge) noteBoundaries(i int, seen model.Clocks, ahead spec.Ticks) {
	m := &j.setup.Members[i]
	afterStep := j.clocks[i] + m.Step

	if i != root {
		room := j.clocks[m.Parent] - afterStep
		j.coverage.Note("a step to one tick before the core", room == 1)
		j.coverage.Note("a step to exactly the core's time", room == 0)
		j.coverage.Note("a step to one tick past the core", room == -1)
	}

	if len(j.children[i]) > 0 {
		slowest := spec.MaxTicks
		for _, child := range j.children[i] {
			slowest = min(slowest, seen[child])
		}
		room := m.MaxDelay - (j.clocks[i] + ahead - slowest)
		j.coverage.Note("a lag of one tick under max_delay", room == 1)
		j.coverage.Note("a lag of exactly max_delay", room == 0)
		j.coverage.Note("a lag of one tick over max_delay", room == -1)
	}
}

// noteRules records which rule member i has just followed.
func (j *judge) noteRules(i int, progressed bool) {
	isCore := j.setup.Members[i].IsCore()
	j.coverage.Note("(a.1) an asset progresses", !isCore && progressed)
	j.coverage.Note("(a.2) an asset retains", !isCore && !progressed)
	j.coverage.Note("(b.1) a core progresses", isCore && progressed)
	j.coverage.Note("(b.2) a core retains", isCore && !progressed)
	j.coverage.NoteTime(j.clocks[i])
}
