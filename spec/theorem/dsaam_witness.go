package theorem

import (
	"slices"

	"github.com/taktsim/takt/spec"
)

// A node deals with its messages in the order of their timestamps, so nothing before a time t ever
// waits for anything from t on, except for room in a buffer, which consuming the earlier messages
// makes. Unless a circuit hangs before t, a run can therefore emit and consume exactly the messages
// before t, and come to rest there. A witness describes the long first stretch of a counterexample
// in that way, by counts of messages alone.

// Witness is a way to a violation. First each flow f emits Messages[f][k] messages with its k-th
// period, and all of them are consumed. An event flow has one count, of messages one quantum apart.
// Then Nodes move, in any order, until the violation shows.
//
// Deprecated: Only takt's own commands need this, to make traces. [DSAAMProof.Circuits] says where
// and when a system hangs.
type Witness struct {
	Messages [][]int64
	Nodes    []int
}

// coincidence is a time at which some flows of one part can all have a message.
type coincidence struct {
	time  ticks
	flows []int
}

// messagesBefore counts the messages that take parts up to their goals, which are given by the
// index of the part. The flows of a goal mix their periods so as to land on its time. The other
// flows of the part keep to their first period, and a part without a goal sends nothing.
func (p *DSAAMProof) messagesBefore(goals map[int]coincidence) [][]int64 {
	messages := make([][]int64, len(p.series))
	for f, s := range p.series {
		messages[f] = make([]int64, len(s.periods))
		if goal, exists := goals[p.partOfFlow(f)]; exists && goal.time > s.start {
			period := s.periods[0]
			messages[f][0] = int64(ceilTo(goal.time-s.start, period) / period)
		}
	}

	for _, goal := range goals {
		for _, f := range goal.flows {
			messages[f] = p.series[f].periodCounts(goal.time)
		}
	}
	return messages
}

// noMessage stands for the timestamp of the last message where none has been sent.
const noMessage ticks = -1

// CanSend reports that a run can emit and consume just these messages, given as in a [Witness] and
// with each flow's periods used in their order. That is so if they are all that each part has
// before some time, and the part cannot hang sooner. False means only that the theorems do not say
// so.
//
// Deprecated: Only takt's own replay needs this, for schedules that are too long to execute. Use
// [spec.System.Follow].
func (p *DSAAMProof) CanSend(messages [][]int64) bool {
	lastSent := slices.Repeat([]ticks{noMessage}, len(p.parts))
	firstUnsent := slices.Repeat([]ticks{spec.MaxTicks}, len(p.parts))
	for f, s := range p.series {
		last, next, valid := s.timestampsAfter(messages[f])
		if !valid {
			return false
		}
		i := p.partOfFlow(f)
		lastSent[i] = max(lastSent[i], last)
		firstUnsent[i] = min(firstUnsent[i], next)
	}

	for i, part := range p.parts {
		if lastSent[i] == noMessage {
			continue
		}
		if !part.fullySearched || lastSent[i] >= firstUnsent[i] {
			return false
		}
		if part.canHang() && lastSent[i] >= part.circuit.Time {
			return false
		}
	}
	return true
}

// timestampsAfter returns the timestamps of a flow's last message and of its next, once it has sent
// counts[k] messages with its k-th period. They are not valid if a count is negative, or if they
// would reach spec.MaxTicks.
func (s *series) timestampsAfter(counts []int64) (last, next ticks, valid bool) {
	last = noMessage
	next = s.start
	for k, period := range s.periods {
		count := ticks(counts[k])
		if count < 0 {
			return 0, 0, false
		}
		if count == 0 {
			continue
		}

		span := cappedProduct(period, count)
		if span >= spec.MaxTicks-next {
			return 0, 0, false
		}
		next += span
		last = next - period
	}
	return last, next, true
}
