package scenario

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// delayUntilPolled rounds a flow's start and periods up to the times at which it is polled. The set-up
// then has the real ones, so no model, runtime or export needs to know of polling.
func delayUntilPolled(flow *setups.Flow) {
	if flow.PolledEvery == 0 {
		return
	}
	flow.Start = nextPoll(flow.Start, flow.PolledEvery)

	var periods []spec.Ticks
	for _, typed := range flow.Periods {
		periods = append(periods, nextPoll(typed, flow.PolledEvery))
	}
	// Two periods may have become one. The first stays first, since a runtime uses it by default.
	seen := map[spec.Ticks]bool{}
	flow.Periods = slices.DeleteFunc(periods, func(period spec.Ticks) bool {
		isRepeat := seen[period]
		seen[period] = true
		return isRepeat
	})
}

// nextPoll returns the least multiple of every that is at least t.
func nextPoll(t, every spec.Ticks) spec.Ticks { return (t + every - 1) / every * every }

// pollingNotes tells of the first few flows that polling keeps from firing as the file has it.
func (r *flowReader) pollingNotes() []string {
	const mostNotes = 5
	var notes []string
	for i, written := range r.written {
		if change := r.changeByPolling(written); change != "" {
			notes = append(notes, fmt.Sprintf("%s is polled every %s, so %s",
				r.setup.Flows[i].Name, written.polled.text, change))
		}
	}
	if len(notes) <= mostNotes+1 {
		return notes
	}
	return append(notes[:mostNotes], fmt.Sprintf("polling delays %d more flows", len(notes)-mostNotes))
}

// changeByPolling words the first of a flow's times that polling changes, or returns "".
func (r *flowReader) changeByPolling(written writtenFlow) string {
	every := written.polled.ticks()
	if every == 0 {
		return ""
	}
	base := r.setup.Time
	for _, typed := range written.periods {
		if period := nextPoll(typed.ticks(), every); period != typed.ticks() {
			return fmt.Sprintf("its period of %s is really %s%s", typed.text, base.Format(period), rateOf(base, period))
		}
	}
	if start := nextPoll(written.start.ticks(), every); start != written.start.ticks() {
		return fmt.Sprintf("its start at %s is really at %s", written.start.text, base.Format(start))
	}
	return ""
}

// rateOf gives the rate of a period to four digits, in brackets. Bare ticks have none.
func rateOf(base spec.Timebase, period spec.Ticks) string {
	if base.Unit == "" {
		return ""
	}
	seconds := new(big.Rat).Mul(base.Tick, big.NewRat(int64(period), 1))
	hertz, _ := seconds.Inv(seconds).Float64()
	if hertz >= 1000 {
		return fmt.Sprintf(" (%.0f Hz)", hertz)
	}
	return fmt.Sprintf(" (%.4g Hz)", hertz)
}
