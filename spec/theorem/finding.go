package theorem

import "github.com/taktsim/takt/spec"

// engine is the name under which results are reported.
const engine = "proof"

// horizon is as far as a run is followed. Every other clock is then within MaxTicks.
const horizon = spec.MaxTicks / 2

// workBudget bounds each calculation that is not a closed form, in visits to a
// member or flow. It is a count and not a time, so that results are repeatable.
const workBudget = 12_000_000

func holds(reason string) spec.Finding { return spec.Finding{Status: spec.Holds, Reason: reason} }

// tooLate is a violation that is certain, but that no trace can show.
func tooLate(what string) spec.Finding {
	return spec.Finding{Status: spec.Violated, Reason: what + ", but only after more than 2^61 ticks, which no trace can hold"}
}

// conclude adds f to r as the finding for a property. Findings may share a run.
func conclude(r *spec.Result, property string, f spec.Finding) {
	f.Name = property
	if f.Trace != nil {
		trace := *f.Trace
		trace.Property, f.Trace = property, &trace
	}
	if f.Status == spec.Inconclusive {
		r.Incomplete = "no theorem settles everything in this scenario"
	} else {
		f.Engine = engine
	}
	r.Findings = append(r.Findings, f)
}
