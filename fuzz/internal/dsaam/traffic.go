package dsaam

import (
	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/fuzz/internal/wire"
)

// traffic counts the messages that the implementation has emitted and consumed.
type traffic struct {
	counts map[flowEnd]int
	// most is the highest count, and total their sum.
	most, total int
}

// flowEnd is an input or an output of a node.
type flowEnd struct {
	node int
	flow string
}

func newTraffic() traffic { return traffic{counts: map[flowEnd]int{}} }

// judgeStep has the referee check a step of a node, and counts its message.
func (t *traffic) judgeStep(r *referee, node int, step wire.Reply) *suite.Deviation {
	if d := r.checkStep(node, step); d != nil {
		t.mention(d)
		return d
	}

	if step.Did != "wait" {
		end := flowEnd{node: node, flow: step.Flow}
		t.counts[end]++
		t.most = max(t.most, t.counts[end])
		t.total++
	}
	return nil
}

// mention adds the count so far to a deviation, if there is one.
func (t *traffic) mention(d *suite.Deviation) {
	suite.MentionCount(d, t.most, "messages", "the busiest flow")
}

// noteLong counts the inputs and outputs that have passed the wrap.
func (t *traffic) noteLong(coverage suite.Coverage) {
	for _, count := range t.counts {
		coverage.Note(longLabel, count > suite.Wrap)
	}
}
