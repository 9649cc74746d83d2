package dsaam

import (
	"slices"

	"github.com/taktsim/takt/internal/run"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// scaleOf estimates how many messages are emitted and consumed in a tick, if every flow is as fast as
// it can be.
func scaleOf(setup *setups.DSAAM) run.Scale {
	var scale run.Scale
	quantum := setup.Quantum()
	rates := make([]float64, len(setup.Flows))
	for f, flow := range setup.Flows {
		gaps := flow.Periods
		if flow.Kind == setups.Event {
			gaps = []spec.Ticks{max(flow.Lookahead, quantum)}
		}
		scale.LongestStep = max(scale.LongestStep, slices.Max(gaps), flow.Start)
		rates[f] = 1 / float64(slices.Min(gaps))
	}

	limitByCauses(setup, rates)
	for f, flow := range setup.Flows {
		scale.EventRate += float64(1+len(flow.To)) * rates[f]
	}
	return scale
}

// limitByCauses lowers the rates of event flows to what their sources can cause.
//
// However short its lookahead is, an event flow has a message only when its source has done something:
// an event perhaps, and the promise that no other comes before the next cause. Each round carries
// that limit one flow further along a chain. Around a circuit of event flows it does not fall, and
// rightly, since promises there creep on by the lookaheads.
func limitByCauses(setup *setups.DSAAM, rates []float64) {
	const (
		messagesPerCause = 2
		mostRounds       = 16
	)
	for range mostRounds {
		causes := causeRates(setup, rates)
		isLowered := false
		for f, flow := range setup.Flows {
			limit := messagesPerCause * causes[flow.From]
			if flow.Kind == setups.Event && limit > 0 && limit < rates[f] {
				rates[f] = limit
				isLowered = true
			}
		}
		if !isLowered {
			return
		}
	}
}

// causeRates returns how often each node consumes, or emits on a periodic flow.
func causeRates(setup *setups.DSAAM, rates []float64) []float64 {
	causes := make([]float64, len(setup.Nodes))
	for f, flow := range setup.Flows {
		if flow.Kind != setups.Event {
			causes[flow.From] += rates[f]
		}
		for _, sink := range flow.To {
			causes[sink] += rates[f]
		}
	}
	return causes
}
