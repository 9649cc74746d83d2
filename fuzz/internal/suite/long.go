package suite

import (
	"context"
	"fmt"

	"github.com/taktsim/takt/fuzz/internal/draw"
	"github.com/taktsim/takt/fuzz/internal/wire"
	"github.com/taktsim/takt/spec/setups"
)

const (
	// Wrap is where a 16-bit counter goes back to 0.
	Wrap = 1 << 16
	// LongGoal is how far a long case takes its busiest member or flow. It leaves the harm of a
	// wrapped counter some time to show, and takes those that keep pace past Wrap too.
	LongGoal = Wrap + 256

	// MostLongCalls bounds a long case. It is enough for 17 members that all take as many steps.
	MostLongCalls = 1_200_000
	// MostLongParts bounds the members or flows of a long case, since each call may look at them all.
	MostLongParts = 200

	// longestShortCase is more calls than any case that is not a long one makes.
	longestShortCase = 2000
)

// LongRunner is a [Suite] that has long cases too, in which some member or flow passes [Wrap].
//
// A drawn schedule will not do for that. It spends many of its requests on limits, and cannot know
// what the implementation will choose, so it would have to be several times as long and might still
// fall short. A long case is planned a little at a time, from where the model stands after the
// replies so far. Its calls are those of an ordinary case, so Run can repeat and shrink them.
type LongRunner interface {
	// LongSetup is like Setup. It returns nil if the pinned set-up is too large to run so long.
	LongSetup(src draw.Source, pinned setups.Setup) setups.Setup
	// RunLong plans and executes a long case.
	RunLong(ctx context.Context, src draw.Source, setup setups.Setup, target wire.Target) (Outcome, error)
	// LongLabel is the label of the coverage under which RunLong counts those that passed Wrap.
	LongLabel() string
	// WithoutIdle returns the schedule of some calls, without those that moved nothing.
	WithoutIdle(calls []wire.Call) []Op
}

// ConverseLong is like [Converse], but calls plan for the next operations whenever all are answered.
// It ends when there are none, or after [MostLongCalls].
func ConverseLong(
	ctx context.Context, j Judge, plan func() []Op, target wire.Target, coverage Coverage,
) (Outcome, error) {
	c := conversation{judge: j, target: target, coverage: coverage, calls: make([]wire.Call, 0, mostUnderWay)}
	return c.hold(ctx, nil, func() []Op {
		if c.count > MostLongCalls {
			return nil
		}
		return plan()
	})
}

// Probes draws whether a long case, whose busiest member or flow is at this count, now spends a request
// on a limit. That is seldom, but always around the counts at which counters wrap.
func Probes(src draw.Source, count int) bool {
	const period, reach = 1 << 13, 256
	return (count+reach)%period < 2*reach || draw.OneIn(src, 32)
}

// MentionCount adds to a deviation how many steps or messages came before it, if only a long case has
// that many. A number such as 65535 is then the best clue to the bug.
func MentionCount(d *Deviation, count int, what, whose string) {
	if d != nil && count > longestShortCase {
		d.Why += fmt.Sprintf(" (after %d %s of %s)", count, what, whose)
	}
}
