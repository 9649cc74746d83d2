package dsaam

import (
	"iter"
	"slices"

	"github.com/taktsim/takt/fuzz/internal/suite"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// shrinking has the methods of [suite.Suite] that the two suites share.
type shrinking struct{}

// Size implements [suite.Suite]. The parts are the inputs: each flow counts once for each sink.
func (shrinking) Size(setup setups.Setup) suite.Size {
	var size suite.Size
	for _, f := range setup.(*setups.DSAAM).Flows {
		size.Parts += len(f.To)
		size.AddNumbers(float64(f.Kind), float64(f.Start), float64(f.Lookahead), float64(f.Buffer))
		for _, period := range f.Periods {
			size.AddNumbers(float64(period))
		}
	}
	return size
}

// Simpler implements [suite.Suite]. The changes that gain most come first.
func (shrinking) Simpler(setup setups.Setup) iter.Seq[setups.Setup] {
	original := setup.(*setups.DSAAM)
	flows := len(original.Flows)
	quantum := original.Quantum()

	var edits []edit
	for span := max(flows/2, 1); span > 0; span /= 2 {
		for from := 0; from < flows; from += span {
			edits = append(edits, edit{from: from, to: from + span, change: disconnect})
		}
	}
	edits = append(edits, edit{from: 0, to: flows, change: divideTimes(quantum)})
	for i, flow := range original.Flows {
		for _, change := range simplerFlows(flow, quantum) {
			edits = append(edits, edit{from: i, to: i + 1, change: change})
		}
	}

	return func(yield func(setups.Setup) bool) {
		for _, e := range edits {
			if !yield(e.apply(original)) {
				return
			}
		}
	}
}

// flowChange changes a flow in place.
type flowChange func(*setups.Flow)

// edit is a change to the flows from one index to before another.
type edit struct {
	from, to int
	change   flowChange
}

// apply returns an edited copy of a set-up. It leaves out the flows that then have no sinks, and the
// nodes that have no flows.
func (e edit) apply(original *setups.DSAAM) *setups.DSAAM {
	edited := &setups.DSAAM{}
	for i, f := range original.Flows {
		f.Periods = slices.Clone(f.Periods)
		if e.from <= i && i < e.to {
			e.change(&f)
		}

		var sinks []string
		for _, sink := range f.To {
			sinks = append(sinks, original.Nodes[sink])
		}
		if len(sinks) > 0 {
			connect(edited, f, original.Nodes[f.From], sinks...)
		}
	}
	return edited
}

func disconnect(f *setups.Flow) { f.To = nil }

func divideTimes(divisor spec.Ticks) flowChange {
	return func(f *setups.Flow) {
		f.Start /= divisor
		f.Lookahead /= divisor
		for k := range f.Periods {
			f.Periods[k] /= divisor
		}
	}
}

// simplerFlows returns the changes that may make one flow simpler.
func simplerFlows(flow setups.Flow, quantum spec.Ticks) []flowChange {
	changes := []flowChange{
		func(f *setups.Flow) { f.To = f.To[1:] },
		func(f *setups.Flow) { f.To = f.To[:1] },
		func(f *setups.Flow) { makePlainState(f, quantum) },
		keepFirstPeriod,
		func(f *setups.Flow) { f.Buffer = (f.Buffer + 1) / 2 },
	}

	// Times stay multiples of the quantum, which keeps the possible instants of an event few.
	for lower := range suite.LowerTimes(flow.Start/quantum, 0) {
		changes = append(changes, func(f *setups.Flow) { f.Start = lower * quantum })
	}
	for lower := range suite.LowerTimes(flow.Lookahead/quantum, 0) {
		changes = append(changes, func(f *setups.Flow) { f.Lookahead = lower * quantum })
	}
	for k, period := range flow.Periods {
		for lower := range suite.LowerTimes(period/quantum, 1) {
			changes = append(changes, func(f *setups.Flow) { f.Periods[k] = lower * quantum })
		}
	}
	return changes
}

// makePlainState turns f into a state flow with one period: its first, or else the quantum.
func makePlainState(f *setups.Flow, quantum spec.Ticks) {
	f.Kind = setups.State
	f.Lookahead = 0
	if len(f.Periods) == 0 {
		f.Periods = []spec.Ticks{quantum}
	}
	keepFirstPeriod(f)
}

func keepFirstPeriod(f *setups.Flow) {
	if len(f.Periods) > 1 {
		f.Periods = f.Periods[:1]
	}
}
